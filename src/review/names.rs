//! The names that users install by, and that the change takes away.

use std::collections::HashSet;
use std::sync::Arc;

use super::pairs::Pair;
use super::{Raised, Sides, lines};
use crate::files::{Source, Span};
use crate::finding::{Finding, rule};
use crate::package::{InstalledBy, Offer, Package};

rule! {
    /// Users' settings hold the name of each plugin and of its marketplace. When a name goes, they
    /// get no more updates, or an error, and nothing tells them where the plugin went. A Claude
    /// Code marketplace can map the old name of an entry to a new one, or to `null`, under
    /// `renames`. In a registry, a new name makes a second package and strands the users of the first.
    NAME_GONE = "change/name-gone", Suspect, "A name that users install by was removed or changed",
    bad: "
        -- the change --
        -- manifest.yaml (excerpt) --
        name: \"@acme/repeat\"",
    good: "
        -- the change --
        -- manifest.yaml (excerpt) --
        version: \"2030.01.15.1\"";
}

pub fn check(sides: &Sides<'_>) -> Vec<Raised> {
    let pairs = &sides.pairs;
    let mut raised: Vec<Raised> = pairs.kept.iter().flat_map(|&pair| check_entries(pair, sides)).collect();

    // Users install a listed plugin by its entry's name, so the entry answers for it.
    let listed: HashSet<_> =
        pairs.former().flat_map(|package| &package.offers).filter_map(|offer| offer.root.as_ref()).collect();
    let redirected: HashSet<&str> =
        pairs.current().flat_map(|package| &package.redirected).map(String::as_str).collect();
    let current: HashSet<_> = pairs.current().map(|package| (package.kind, package.name())).collect();
    let is_gone = |old: &Package| {
        let is_listed = listed.contains(&old.root) && old.offers.is_empty();
        let is_redirected = old.name().is_some_and(|name| redirected.contains(name)) && old.offers.is_empty();
        !is_listed && !is_redirected && !current.contains(&(old.kind, old.name()))
    };
    for &Pair { old, new } in &pairs.kept {
        let (Some(before), Some(after)) = (&old.name, &new.name) else { continue };
        if old.delivery.installed_by != InstalledBy::Location && is_gone(old) {
            let message =
                format!("`{}` is now named `{}`, which strands those who installed it", before.value, after.value);
            let mut finding = Finding::new(&NAME_GONE, &after.source, after.span, message);
            finding.help("keep the name, or tell users to install it again under the new one");
            raised.push(Raised::under(&new.manifest, finding));
        }
    }
    for old in pairs.removed.iter().filter(|old| old.delivery.installed_by == InstalledBy::Name && is_gone(old)) {
        let Some(name) = &old.name else { continue };
        let message = format!("`{}` is removed, which strands those who installed it", name.value);
        let mut finding = Finding::new(&NAME_GONE, &Arc::new(Source::empty(old.manifest.clone())), Span::FILE, message);
        finding.help("keep it, or tell users to uninstall it");
        raised.push(Raised::under(&old.manifest, finding));
    }
    raised
}

fn check_entries(Pair { old, new }: Pair<'_>, sides: &Sides<'_>) -> Vec<Raised> {
    // A marketplace that does not parse offers nothing, and has a finding of its own.
    if new.offers.is_empty() && !new.is_complete {
        return Vec::new();
    }
    let names = |package: &Package| -> HashSet<String> {
        package.offers.iter().map(|offer| offer.name.value.clone()).collect()
    };
    let (before, after) = (names(old), names(new));
    let is_gone = |offer: &&Offer| !after.contains(&offer.name.value) && !new.redirected.contains(&offer.name.value);
    let report = |gone: &Offer| {
        let name = &gone.name.value;
        let root = gone.root.as_ref().map(|root| sides.pairs.new_path(root));
        let is_successor = |offer: &&Offer| root.is_some() && offer.root == root && !before.contains(&offer.name.value);
        let successor = new.offers.iter().find(is_successor).map(|offer| &offer.name);
        let mut finding = match successor {
            Some(now) => {
                let message =
                    format!("the entry `{name}` is now named `{}`, which strands those who installed it", now.value);
                Finding::new(&NAME_GONE, &now.source, now.span, message)
            }
            None => {
                let (source, span) = lines::first_edit(&new.manifest, sides);
                let message = format!("the entry `{name}` is removed, which strands those who installed it");
                Finding::new(&NAME_GONE, &source, span, message)
            }
        };
        finding.subject(name).help(match (new.delivery.redirects_under, successor) {
            (Some(key), Some(now)) => format!("add `\"{name}\": \"{}\"` to `{key}`", now.value),
            (Some(key), None) => format!("add `\"{name}\": null` to `{key}`, or map it there to its new name"),
            (None, _) => "keep the entry, or tell users what to install in its place".to_owned(),
        });
        Raised::under(&new.manifest, finding)
    };
    old.offers.iter().filter(is_gone).map(report).collect()
}
