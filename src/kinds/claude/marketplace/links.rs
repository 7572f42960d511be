//! Where one entry names another: renames and dependencies.

use std::collections::{HashMap, HashSet};

use crate::check::graph::strong_components;
use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::kinds::claude::dependencies::Needed;
use crate::kinds::claude::values::{FAILS_INSTALL, FAILS_VALIDATION};
use crate::parts::plugin::PluginManifest;
use crate::tree::{Node, Str};

rule! {
    /// `renames` moves the users of an old name to a new one. Each chain of names must end at a plugin
    /// that is listed, or at null for one that is gone.
    INVALID_RENAME = "claude/invalid-rename", Refused, "A rename leads to no plugin",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "renames": { "memos": "note" } }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "renames": { "memos": "notes" } }"#;

    /// A dependency is installed from the same marketplace, or from one that
    /// `allowCrossMarketplaceDependenciesOn` lists, and dependencies cannot form a loop. If the
    /// missing name is in the plugin's own manifest, the plugin installs and stays switched off.
    UNRESOLVED_DEPENDENCY = "claude/unresolved-dependency", Refused, "A plugin depends on one that cannot be installed with it",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes", "dependencies": ["search@other"] }] }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes", "dependencies": ["search@other"] }],
          "allowCrossMarketplaceDependenciesOn": ["other"] }"#;
}

/// The entries of a marketplace, by name.
pub struct Listing<'m> {
    marketplace: &'m Node,
    index_by_name: HashMap<&'m str, usize>,
}

impl<'m> Listing<'m> {
    pub fn of(marketplace: &'m Node) -> Self {
        let entries = marketplace["plugins"].items().iter().enumerate();
        let index_by_name = entries.filter_map(|(index, entry)| Some((entry["name"].as_str()?.text, index))).collect();
        Self { marketplace, index_by_name }
    }

    fn names(&self) -> impl Iterator<Item = &'m str> + use<'m> {
        self.marketplace["plugins"].items().iter().filter_map(|entry| Some(entry["name"].as_str()?.text))
    }

    pub fn check_renames(&self, cx: &mut Context<'_>) {
        let renames = &self.marketplace["renames"];
        // A chain that joins an earlier one shares its fate, and its finding.
        let mut followed = HashSet::new();
        for rename in renames.entries() {
            declare::redirects(&rename.name(), cx);
            let mut chain = HashSet::new();
            let mut name = rename.name();
            while let Some(next) = renames[name.text].as_str().filter(|_| followed.insert(name.text)) {
                chain.insert(name.text);
                if chain.contains(next.text) {
                    cx.report(
                        &INVALID_RENAME,
                        next,
                        format!("the renames of `{next}` form a loop; {FAILS_VALIDATION}"),
                    )
                    .help("end the chain at a listed plugin, or at null");
                } else if !renames.has(&next) && !self.index_by_name.contains_key(next.text) {
                    cx.report(&INVALID_RENAME, next, format!("no plugin is named `{next}`; {FAILS_VALIDATION}"))
                        .help("name a listed plugin, or write null if it is gone")
                        .suggest(&next, self.names());
                }
                name = next;
            }
        }
    }

    /// The other marketplace that `needed` is in.
    fn elsewhere<'n>(&self, needed: Needed<'n>) -> Option<Str<'n>> {
        needed.marketplace.filter(|name| !self.marketplace["name"].is(name))
    }

    fn index_of(&self, needed: Needed<'_>) -> Option<usize> {
        self.index_by_name.get(needed.name.text).copied().filter(|_| self.elsewhere(needed).is_none())
    }

    pub fn check_dependencies(&self, cx: &mut Context<'_>) {
        let entries = self.marketplace["plugins"].items();
        let edges: Vec<Vec<usize>> = entries
            .iter()
            .map(|entry| Needed::all(entry).filter_map(|needed| self.index_of(needed)).collect())
            .collect();
        let loops = strong_components(&edges).group;
        let allowed = &self.marketplace["allowCrossMarketplaceDependenciesOn"];
        for (index, entry) in entries.iter().enumerate() {
            for needed in Needed::all(entry) {
                let name = needed.name;
                let (fault, help) = match (self.elsewhere(needed), self.index_of(needed)) {
                    (Some(other), _) if !allowed.strings().any(|each| each.text == other.text) => (
                        format!("`{name}` is in another marketplace"),
                        format!("add `{other}` to `allowCrossMarketplaceDependenciesOn`"),
                    ),
                    (None, None) => (format!("no entry is named `{name}`"), "add an entry for it".to_owned()),
                    (_, Some(to)) if loops[to] == loops[index] => {
                        (format!("`{name}` leads back to this plugin"), "remove one dependency of the loop".to_owned())
                    }
                    _ => continue,
                };
                cx.report(&UNRESOLVED_DEPENDENCY, name, format!("{fault}; {FAILS_INSTALL}")).help(help);
            }
        }
    }

    /// The dependencies in the manifest of the plugin that is listed at `source`.
    pub fn check_dependencies_of(&self, plugin: &PluginManifest, source: Str<'_>, cx: &mut Context<'_>) {
        let is_missing = |needed: &Needed<'_>| self.elsewhere(*needed).is_none() && self.index_of(*needed).is_none();
        for Needed { name, .. } in Needed::all(&plugin.root).filter(is_missing) {
            let message = format!("this plugin needs `{name}`, which is not listed, so it installs without it");
            cx.report(&UNRESOLVED_DEPENDENCY, source, message)
                .basis(Basis::Suspect)
                .subject(name.text)
                .related_in(&plugin.source, name, "needed here")
                .help("add an entry for it, or name its marketplace as `name@marketplace`");
        }
    }
}
