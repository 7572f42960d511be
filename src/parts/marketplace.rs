//! What the vendors' marketplaces have in common: entries with a name and a source.

use super::plugin::{PathReader, PluginManifest};
use crate::check::paths::Want;
use crate::check::repeats::repeats;
use crate::check::{Context, declare};
use crate::files::{Repo, RepoPath};
use crate::finding::{Basis, rule};
use crate::package::{Dependency, Fact};
use crate::shell::Registry;
use crate::tree::{Node, Str};

rule! {
    /// Users install a plugin by its name, so only one of the two entries can be reached.
    DUPLICATE_ENTRY = "marketplace/duplicate-entry", Refused, "Two entries of a marketplace have the same name",
    bad: r#"{ "plugins": [{ "name": "notes", "source": "./notes" }, { "name": "notes", "source": "./notes" }] }"#,
    good: r#"{ "plugins": [{ "name": "notes", "source": "./notes" }] }"#;

    /// Users install a plugin by its entry's name, while its own manifest names its commands and
    /// skills. Codex refuses to install a plugin whose two names differ.
    pub MISMATCHED_NAME = "marketplace/mismatched-name", Suspect, "An entry and its plugin have different names",
    bad: r#"{ "plugins": [{ "name": "memos", "source": "./notes" }] }"#,
    good: r#"{ "plugins": [{ "name": "notes", "source": "./notes" }] }"#;

    /// The version in the plugin's own manifest wins. If a release raises only the entry's, users
    /// are told that they already have the latest version.
    MISMATCHED_VERSION = "marketplace/mismatched-version", Suspect, "An entry and its plugin have different versions",
    bad: r#"{ "plugins": [{ "name": "notes", "source": "./notes", "version": "1.3.0" }] }"#,
    good: r#"{ "plugins": [{ "name": "notes", "source": "./notes" }] }"#;
}

pub fn check_unique_names(entries: &Node, basis: Basis, cx: &mut Context<'_>) {
    for (name, first) in repeats(entries.items().iter().filter_map(|entry| entry["name"].as_str())) {
        cx.report(&DUPLICATE_ENTRY, name, format!("two entries are named `{name}`"))
            .basis(basis)
            .related(first, "the first one")
            .help("rename or delete one of them");
    }
}

/// The folder that a local source names in `base`, if it can be looked into. The marketplace then
/// holds it. A fault of the path is reported.
pub fn local_folder(reader: &PathReader, base: &RepoPath, written: Str<'_>, cx: &mut Context<'_>) -> Option<RepoPath> {
    let folder = if written.text == "." {
        base.clone()
    } else if base.join(&written).is_some_and(|path| is_left_out_of_checkout(&path, base, cx.repo)) {
        reader.check_form(base, written, cx);
        return None;
    } else {
        reader.resolve(base, written, Want::Folder, cx)?
    };
    cx.declare(Fact::Holds(folder.clone()), written);
    Some(folder)
}

/// Whether `path` is a build product that git ignores, or lies in a submodule that is not checked out.
fn is_left_out_of_checkout(path: &RepoPath, base: &RepoPath, repo: &Repo) -> bool {
    if repo.is_file(path) || !repo.list(path).is_empty() {
        return false;
    }
    // A submodule that is not checked out is an empty folder.
    let nearest_folder = path.ancestors().find(|above| repo.is_folder(above));
    let is_in_submodule = nearest_folder.is_some_and(|folder| repo.list(&folder).is_empty())
        && repo.is_file(&repo.top_of(base).child(".gitmodules"));
    is_in_submodule || (repo.is_ignored(path, true) && !repo.is_ignored(base, true))
}

pub fn check_name(entry: &Node, plugin: &PluginManifest, basis: Basis, cx: &mut Context<'_>) {
    let (Some(listed), Some(own)) = (entry["name"].as_text(), plugin.root["name"].as_text()) else { return };
    if listed.text != own.text {
        cx.report(&MISMATCHED_NAME, listed, format!("this entry is named `{listed}`, and its plugin `{own}`"))
            .basis(basis)
            .related_in(&plugin.source, own, "the plugin's name")
            .help("give both the same name");
    }
}

pub fn check_version(entry: &Node, plugin: &PluginManifest, cx: &mut Context<'_>) {
    let (Some(listed), Some(own)) = (entry["version"].as_text(), plugin.root["version"].as_text()) else { return };
    if listed.text != own.text {
        let message = format!("this entry says `{listed}`, but users get the plugin's own version, `{own}`");
        cx.report(&MISMATCHED_VERSION, listed, message)
            .related_in(&plugin.source, own, "the plugin's version")
            .help("make them the same, or delete `version` from the entry");
    }
}

/// Declares a source in the git repository at `address`, pinned by the source's `sha` or `ref`.
pub fn needs_git(address: Str<'_>, source: &Node, cx: &mut Context<'_>) {
    let reference = source["sha"].as_text().or_else(|| source["ref"].as_text());
    declare::needs(Dependency::git(&address, reference.map(|reference| reference.text)), address, cx);
    if address.starts_with("http://") {
        declare::endpoint(address, cx);
    }
}

/// Declares a source with a `package`, and perhaps a `version` and a `registry`.
pub fn needs_npm(source: &Node, cx: &mut Context<'_>) {
    if let Some(package) = source["package"].as_text() {
        let version = source["version"].as_text().map(|version| version.text);
        declare::needs(Dependency::public(Registry::Npm, &package, version), package, cx);
    }
    if let Some(registry) = source["registry"].as_text() {
        declare::endpoint(registry, cx);
    }
}
