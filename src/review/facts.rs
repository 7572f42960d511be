//! The facts that a package gains and loses.

use std::collections::{HashMap, HashSet};
use std::mem::{Discriminant, discriminant};

use super::Sides;
use super::pairs::Pair;
use crate::check::reading::{PAST_LIMIT, UNREADABLE, WRONG_ENCODING};
use crate::check::{CheckedPackage, front_matter};
use crate::files::RepoPath;
use crate::package::{At, Fact, FactChanges, FactType, Listed, Origin, Package, Repinned};
use crate::shell::Registry;

/// Two facts that agree in this are the same, wherever they are declared.
#[derive(PartialEq, Eq, Hash)]
struct Identity<'p> {
    fact_type: FactType,
    value: String,
    when: Option<&'p str>,
    origin: Option<(Discriminant<Origin>, Option<Discriminant<Registry>>)>,
}

pub fn all_of(package: &Package) -> Vec<At<Fact>> {
    package.inventory().into_iter().map(|listed| listed.at.clone()).collect()
}

pub fn compare(Pair { old, new }: Pair<'_>, sides: &Sides<'_>) -> FactChanges {
    let (before, after) = (old.inventory(), new.inventory());
    let repinned = repinned(&before, &after);
    let old_identity = |listed| match Identity::of(listed, &repinned) {
        held @ Identity { fact_type: FactType::Holds, .. } => {
            let root = RepoPath::root().join(&held.value).unwrap_or_default();
            Identity { value: sides.pairs.new_path(&root).to_string(), ..held }
        }
        identity => identity,
    };
    let had: HashSet<Identity<'_>> = before.iter().map(old_identity).collect();
    let has: HashSet<Identity<'_>> = after.iter().map(|listed| Identity::of(listed, &repinned)).collect();

    // A file that did not parse declared nothing, so whatever it declares now may be old.
    let understood = understood_files(old, sides);
    let is_certain = |path: &RepoPath| {
        let path = sides.pairs.old_path(path);
        old.is_complete || understood.contains(&path) || !sides.files.before.is_file(&path)
    };
    let held_unseen = untouched_roots_held_by(old, sides);
    let is_gain = |listed: &&Listed<'_>| {
        let was_held = matches!(&listed.at.value, Fact::Holds(root) if held_unseen.contains(root));
        !was_held && !had.contains(&Identity::of(listed, &repinned)) && is_certain(listed.at.path())
    };
    let gained = after.iter().filter(is_gain).map(|listed| listed.at.clone()).collect();
    let lost = before.iter().filter(|listed| new.is_complete && !has.contains(&old_identity(listed)));
    let lost = lost.map(|listed| listed.at.clone()).collect();
    FactChanges { gained, lost, repinned }
}

/// The files of an incomplete package of the base whose facts are known all the same.
fn understood_files<'p>(old: &'p Package, sides: &Sides<'p>) -> HashSet<&'p RepoPath> {
    let position = sides.base_scanned.binary_search_by(|checked| checked.package.manifest.cmp(&old.manifest));
    let (false, Ok(position)) = (old.is_complete, position) else { return HashSet::new() };
    let CheckedPackage { findings, visited, .. } = &sides.base_scanned[position];
    let mut files: HashSet<&RepoPath> = visited.keys().collect();
    let unread = [&UNREADABLE, &PAST_LIMIT, &WRONG_ENCODING, &front_matter::INVALID].map(|rule| rule.id);
    for finding in findings
        .iter()
        .filter(|finding| unread.contains(&finding.rule.id) || finding.rule.id.ends_with("/invalid-syntax"))
    {
        files.remove(&finding.source.path);
    }
    if old.name.is_none() {
        files.remove(&old.manifest);
    }
    files.extend(old.facts.iter().map(At::path));
    files
}

/// The scan of the base skipped these packages, so it could not tell that `old` holds them.
fn untouched_roots_held_by<'p>(old: &Package, sides: &Sides<'p>) -> HashSet<&'p RepoPath> {
    let shipped: HashSet<&RepoPath> = old.files.iter().map(|file| &file.value.path).collect();
    sides.pairs.untouched.iter().filter(|held| shipped.contains(&held.manifest)).map(|held| &held.root).collect()
}

/// The dependencies that both sides have, with a pin that only the new side has.
fn repinned(before: &[Listed<'_>], after: &[Listed<'_>]) -> Vec<Repinned> {
    fn pins<'p>(side: &[Listed<'p>]) -> HashMap<Identity<'p>, Vec<Option<&'p str>>> {
        let mut pins: HashMap<_, Vec<_>> = HashMap::new();
        for listed in side.iter().filter(|listed| listed.dependency.is_some()) {
            pins.entry(Identity::of(listed, &[])).or_default().push(listed.pin());
        }
        pins
    }
    let (old_pins, new_pins) = (pins(before), pins(after));
    let changed = after.iter().filter(|listed| listed.dependency.is_some()).filter_map(|listed| {
        let identity = Identity::of(listed, &[]);
        let old = old_pins.get(&identity).filter(|old| !old.contains(&listed.pin()))?;
        let replaced = old.iter().find(|pin| !new_pins[&identity].contains(pin)).or(old.first())?;
        Some(Repinned {
            name: At { value: listed.value.to_owned(), source: listed.at.source.clone(), span: listed.at.span },
            before: replaced.map(str::to_owned),
            after: listed.pin().map(str::to_owned),
        })
    });
    changed.collect()
}

impl<'p> Identity<'p> {
    fn of(listed: &Listed<'p>, repinned: &[Repinned]) -> Self {
        let origin = listed.dependency.map(|dependency| match &dependency.origin {
            Origin::Public(registry) => (discriminant(&dependency.origin), Some(discriminant(registry))),
            origin => (discriminant(origin), None),
        });
        let value = match listed.fact_type {
            FactType::Runs => without_pins(&listed.value.replace("\r\n", "\n"), repinned),
            FactType::Reaches => listed.value.to_ascii_lowercase(),
            _ => listed.value.to_owned(),
        };
        Self { fact_type: listed.fact_type, value, when: listed.when, origin }
    }
}

/// A command line without the versions of the dependencies whose pin changed.
fn without_pins(line: &str, repinned: &[Repinned]) -> String {
    let without_pin = |word: &str| {
        let lower_case = word.to_lowercase();
        let Some(each) = repinned.iter().find(|each| lower_case.contains(&each.name.value.to_lowercase())) else {
            return word.to_owned();
        };
        let bare = word.trim_end_matches(['"', '\'', ';']);
        let pins = [each.before.as_deref(), each.after.as_deref(), Some("latest")].into_iter().flatten();
        let rest = pins.filter_map(|pin| bare.strip_suffix(pin)).min_by_key(|rest| rest.len()).unwrap_or(bare);
        format!("{}{}", rest.trim_end_matches(['@', ':', '=', '#']), &word[bare.len()..])
    };
    line.split(' ').map(without_pin).collect::<Vec<_>>().join(" ")
}
