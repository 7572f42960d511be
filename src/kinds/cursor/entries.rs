//! The entries of a marketplace, and the folders that they name.

use super::components;
use crate::check::{Context, declare};
use crate::files::RepoPath;
use crate::finding::{Basis, rule};
use crate::package::Dependency;
use crate::parts::marketplace;
use crate::parts::plugin::{self, Globs, PathReader, PluginManifest};
use crate::shape::{EMPTY_VALUE, UNKNOWN_VALUE};
use crate::tree::{Node, Str};

rule! {
    /// Cursor's reference lets the entry stand in for the manifest, but both of Cursor's validation
    /// scripts refuse a plugin that has none.
    MISSING_MANIFEST = "cursor/missing-manifest", Advice, "An entry's folder has no `.cursor-plugin/plugin.json`",
    bad: r#"
        -- .cursor-plugin/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "memos"}]}
        -- memos/README.md --
        # Memos"#,
    good: r#"
        -- .cursor-plugin/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "memos"}]}
        -- memos/.cursor-plugin/plugin.json --
        {"name": "memos"}"#;
}

pub const PLUGIN_MANIFEST: &str = ".cursor-plugin/plugin.json";
const MOST_ENTRIES: usize = 500;
const SOURCES: PathReader = PathReader { globs: Globs::Literal, missing: Basis::Refused, ..components::PATHS };

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let entries = &root["plugins"];
    check_count(entries, root, cx);
    marketplace::check_unique_names(entries, Basis::Suspect, cx);

    let top = cx.folder.clone();
    let plugin_root = match root["metadata"]["pluginRoot"].as_text() {
        Some(written) if SOURCES.check_form(&top, written, cx) => top.join(&written),
        Some(_) => None,
        None => Some(top),
    };
    for entry in entries.items() {
        check_entry(entry, plugin_root.as_ref(), cx);
    }
}

fn check_count(entries: &Node, root: &Node, cx: &mut Context<'_>) {
    let (count, at) = (entries.items().len(), root.key_span("plugins"));
    if count > MOST_ENTRIES {
        let message = format!("this marketplace has {count} plugins, and Cursor's reference allows {MOST_ENTRIES}");
        cx.report(&UNKNOWN_VALUE, at, message).basis(Basis::Suspect).help("split it into several marketplaces");
    } else if count == 0 && entries.is_list() {
        cx.report(&EMPTY_VALUE, at, "this marketplace has no plugins").basis(Basis::Advice);
    }
}

/// `plugin_root` is `None` if it is not valid, in which case no folder is looked for.
fn check_entry(entry: &Node, plugin_root: Option<&RepoPath>, cx: &mut Context<'_>) {
    let source = &entry["source"];
    let folder = match source.as_text().or_else(|| source["path"].as_text()) {
        Some(url) if url.starts_with("https://") || url.starts_with("http://") => {
            // Cursor documents no way to pin it, so it is not declared as a git ref that could be.
            declare::needs(Dependency::other(&url, None), url, cx);
            if url.starts_with("http://") {
                declare::endpoint(url, cx);
            }
            None
        }
        Some(path) => plugin_root.and_then(|plugin_root| Some((local_folder(path, plugin_root, cx)?, path))),
        None => None,
    };
    let Some(name) = entry["name"].as_text() else { return };
    declare::offers(name, cx).root = folder.as_ref().map(|(folder, _)| folder.clone());

    let Some((folder, path)) = folder else { return };
    if let Some(manifest) = PluginManifest::read(&folder, &[PLUGIN_MANIFEST], cx.repo) {
        return marketplace::check_name(entry, &manifest, Basis::Suspect, cx);
    }
    cx.report(&MISSING_MANIFEST, path, format!("`{path}` has no `{PLUGIN_MANIFEST}`"))
        .help("add one if you submit the marketplace to Cursor");
    // The entry's paths are not known to be checked by anything but the loader.
    plugin::stand_in(&folder, cx, |cx| cx.with_consequence(Basis::Suspect, "", |cx| components::check(entry, cx)));
}

/// One of Cursor's scripts does not know `pluginRoot`, so a folder at the plain source passes too.
fn local_folder(path: Str<'_>, plugin_root: &RepoPath, cx: &mut Context<'_>) -> Option<RepoPath> {
    let is_folder_in = |base: &RepoPath| base.join(&path).is_some_and(|folder| cx.repo.is_folder(&folder));
    let repeats_root = cx.folder.join(&path).is_some_and(|folder| folder.is_within(plugin_root));
    let is_plain = !is_folder_in(plugin_root) && (repeats_root || is_folder_in(&cx.folder));
    let base = if is_plain { cx.folder.clone() } else { plugin_root.clone() };
    marketplace::local_folder(&SOURCES, &base, path, cx)
}
