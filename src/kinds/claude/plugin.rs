//! A plugin with a manifest of its own.

use std::sync::Arc;

use super::marketplace::source_folder;
use super::values::MARKETPLACE_FILE;
use super::{components, dependencies, layout, names, options};
use crate::check::Context;
use crate::files::{Repo, RepoPath, Span};
use crate::finding::Basis;
use crate::parts::plugin::{self, PluginManifest};
use crate::shape::{MISSING_KEY, UNKNOWN_KEY};
use crate::tree::Node;

/// The optional keys that `claude plugin validate` asks for, and what is lost without each.
const RECOMMENDED: [(&str, &str); 3] = [
    ("version", "every commit is an update"),
    ("description", "users cannot tell what it does"),
    ("author", "users cannot tell who makes it"),
];

pub fn check(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let manifest = &document.root;
    check_keys(manifest, cx);
    check_name(manifest, cx);
    dependencies::declare_all(manifest, cx);
    options::declare_all(manifest, cx);

    let listed = components::resolve(manifest, cx);
    components::check_hooks(manifest, &listed, cx);
    components::check_monitors(manifest, &listed, cx);
    components::check_servers(manifest, &listed, cx);
    components::check_default_prompts(cx);
    components::check_listed_prompts(manifest, &listed, cx);
    layout::check(manifest, &listed, cx);

    components::declare_loaded(&listed, cx);
    plugin::ships_folder(cx);
}

fn check_keys(manifest: &Node, cx: &mut Context<'_>) {
    for (key, loss) in RECOMMENDED.into_iter().filter(|(key, _)| !manifest.has(key)) {
        cx.report(&MISSING_KEY, Span::FILE, format!("the plugin has no `{key}`, so {loss}"))
            .basis(Basis::Advice)
            .subject(key)
            .help(format!("add `{key}`"));
    }
    for key in ["themes", "monitors"].into_iter().filter(|key| manifest.has(key)) {
        cx.report(&UNKNOWN_KEY, manifest.key_span(key), format!("`{key}` still works here, but is deprecated"))
            .help("move it under `experimental`");
    }
}

fn check_name(manifest: &Node, cx: &mut Context<'_>) {
    if let Some(name) = manifest["name"].as_str()
        && let Some(likeness) = names::likeness_to_vendor(&name)
        && !is_listed_by_vendor(&cx.folder, cx.repo)
    {
        names::report_likeness(name, likeness, cx);
    }
}

/// Whether one of Anthropic's marketplaces, in `folder` or above it, lists the plugin there.
fn is_listed_by_vendor(folder: &RepoPath, repo: &Repo) -> bool {
    folder.ancestors().any(|root| {
        let Some(PluginManifest { root: marketplace, .. }) = PluginManifest::read(&root, &[MARKETPLACE_FILE], repo)
        else {
            return false;
        };
        let is_this_plugin = |entry: &Node| source_folder(entry, &marketplace, &root).as_ref() == Some(folder);
        names::has_vendor_name(&marketplace) && marketplace["plugins"].items().iter().any(is_this_plugin)
    })
}
