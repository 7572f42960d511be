//! Whether each entry of a marketplace can be installed.

use std::collections::HashSet;
use std::sync::Arc;

use super::{components, identity, plugin_table, sources};
use crate::check::{Context, declare};
use crate::files::RepoPath;
use crate::finding::{Basis, rule};
use crate::package::Fact;
use crate::parts::marketplace::{self, MISMATCHED_NAME};
use crate::parts::plugin::{self, PluginManifest};
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// Codex looks in the entry's folder for an Agent Plugins `plugin.json`, then for its own manifest,
    /// Claude Code's and Cursor's. With none of them, installing fails, unless the entry has a key
    /// beyond `name`, `source` and `policy`. Codex then makes a manifest from the entry; that is a note.
    MISSING_MANIFEST = "codex/missing-manifest", Refused, "An entry's folder has no plugin manifest",
    bad: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "./memos"}]}
        -- memos/README.md --
        # Memos"#,
    good: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "./memos"}]}
        -- memos/.codex-plugin/plugin.json --
        {"name": "memos"}"#;

    /// Where a plugin has no manifest for Codex, Codex reads another vendor's by its own rules. A
    /// manifest that works for that vendor can then fail with "missing or invalid plugin.json".
    UNUSABLE_MANIFEST = "codex/unusable-manifest", Refused, "Codex refuses the other vendor's manifest that it falls back on",
    bad: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "./memos"}]}
        -- memos/.cursor-plugin/plugin.json --
        {"name": "memos", "version": "1.0 beta"}"#,
    good: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "memos", "source": "./memos"}]}
        -- memos/.cursor-plugin/plugin.json --
        {"name": "memos", "version": "1.0.0-beta"}"#;
}

/// An entry whose source is a folder of this repository.
struct LocalEntry<'n> {
    fields: &'n Node,
    name: Str<'n>,
    path: Str<'n>,
    folder: RepoPath,
}

pub fn check(entries: &Node, cx: &mut Context<'_>) {
    marketplace::check_unique_names(entries, Basis::Suspect, cx);
    let mut names = HashSet::new();
    for entry in entries.items() {
        let Some(name) = entry["name"].as_str().filter(|name| identity::is_plugin_name(name)) else { continue };
        // Codex never uses a second entry of the same name.
        if names.insert(name.text) {
            check_entry(entry, name, cx);
        }
    }
}

fn check_entry(entry: &Node, name: Str<'_>, cx: &mut Context<'_>) {
    let source = &entry["source"];
    let path = if source["source"].is("local") { source["path"].as_str() } else { source.as_str() };
    let Some(path) = path.filter(|path| sources::is_local_path(path)) else {
        declare_remote(source, cx);
        declare::offers(name, cx);
        return;
    };

    let root = cx.folder.clone();
    let folder = if entry["policy"]["installation"].is("NOT_AVAILABLE") {
        let folder = root.join(&path).filter(|folder| cx.repo.is_folder(folder));
        folder.iter().for_each(|folder| cx.declare(Fact::Holds(folder.clone()), path));
        declare::offers(name, cx).root = folder;
        return;
    } else {
        marketplace::local_folder(&sources::PATHS, &root, path, cx)
    };
    declare::offers(name, cx).root.clone_from(&folder);
    if let Some(folder) = folder {
        check_plugin(&LocalEntry { fields: entry, name, path, folder }, cx);
    }
}

fn declare_remote(source: &Node, cx: &mut Context<'_>) {
    if source["source"].is("npm") {
        marketplace::needs_npm(source, cx);
    } else if let Some(url) = source["url"].as_text().filter(|url| !url.starts_with('.')) {
        marketplace::needs_git(url, source, cx);
    }
}

fn check_plugin(entry: &LocalEntry<'_>, cx: &mut Context<'_>) {
    if let Some(neutral) = identity::neutral_manifest(&entry.folder, cx.repo) {
        check_neutral_schema(entry, &neutral, cx);
        return marketplace::check_name(entry.fields, &neutral, Basis::Refused, cx);
    }
    let Some(manifest) = PluginManifest::read(&entry.folder, &identity::MANIFESTS, cx.repo) else {
        return check_without_manifest(entry, cx);
    };
    // A manifest that does not parse is the finding of its own package.
    if !manifest.root.is_map() {
        return;
    }
    if !plugin::is_at(&manifest.source.path, identity::MANIFEST) {
        check_foreign_manifest(entry, &manifest, cx);
    }
    match manifest.root["name"].as_text() {
        Some(own) if identity::is_plugin_name(&own) => {
            marketplace::check_name(entry.fields, &manifest, Basis::Refused, cx)
        }
        None if !manifest.root.has("name") || manifest.root["name"].as_str().is_some() => check_folder_name(entry, cx),
        _ => {}
    }
}

/// Other tools take later versions of Agent Plugins, so the plugin itself has only a warning for one.
fn check_neutral_schema(entry: &LocalEntry<'_>, manifest: &PluginManifest, cx: &mut Context<'_>) {
    let Some(schema) = manifest.root["$schema"].as_str() else { return };
    if let Some(version) =
        plugin::neutral_schema_version(&schema).filter(|version| *version > semver::Version::new(1, 0, 0))
    {
        let message = format!("{} cannot install `{}`, which is for Agent Plugins {version}", tools::CODEX, entry.name);
        cx.report(&UNUSABLE_MANIFEST, entry.path, message)
            .related_in(&manifest.source, schema, "the plugin's schema")
            .help("use the schema of 1.0.0");
    }
}

fn check_foreign_manifest(entry: &LocalEntry<'_>, manifest: &PluginManifest, cx: &mut Context<'_>) {
    let mut trial = Context::for_file(cx.resources, Arc::clone(&manifest.source));
    trial.refuse_bom(Basis::Refused);
    plugin_table::MANIFEST.check(&manifest.root, &mut trial);
    identity::check_can_be_installed(&manifest.root, &mut trial);
    if let Some(fault) = trial.finish().findings.into_iter().find(|finding| finding.basis == Basis::Refused) {
        let message =
            format!("Codex cannot install `{}` from `{}`: {}", entry.name, manifest.source.path, fault.message);
        cx.report(&UNUSABLE_MANIFEST, entry.path, message)
            .related_in(&manifest.source, fault.span, "Codex refuses this")
            .help(format!("correct it, or give the plugin a `{}`", identity::MANIFEST));
    }
}

/// The name of the repository's own folder depends on who clones it.
fn check_folder_name(entry: &LocalEntry<'_>, cx: &mut Context<'_>) {
    let (name, folder) = (entry.name, entry.folder.name());
    if entry.folder != cx.folder && folder != name.text {
        cx.report(
            &MISMATCHED_NAME,
            name,
            format!("this entry is named `{name}`, and its plugin `{folder}`, after its folder"),
        )
        .basis(Basis::Refused)
        .help(format!("write `\"name\": \"{name}\"` in the plugin's manifest"));
    }
}

fn check_without_manifest(entry: &LocalEntry<'_>, cx: &mut Context<'_>) {
    let path = entry.path;
    let can_make_one = entry.fields.keys().any(|key| !matches!(key, "name" | "source" | "policy"));
    let is_manifest_folder = entry.folder.name() == ".codex-plugin";
    let (basis, consequence) = match (can_make_one, is_manifest_folder) {
        (false, _) => (Basis::Refused, "installing fails"),
        (true, true) => (Basis::Suspect, "Codex installs an empty plugin"),
        (true, false) => (Basis::Advice, "Codex makes one from this entry"),
    };
    let help = if is_manifest_folder { "name the folder above it" } else { "add `.codex-plugin/plugin.json` there" };
    cx.report(&MISSING_MANIFEST, path, format!("`{path}` has no plugin manifest, so {consequence}"))
        .basis(basis)
        .help(help);
    if can_make_one {
        plugin::stand_in(&entry.folder, cx, |cx| {
            components::check_skills_and_servers(entry.fields, cx);
            components::check_hooks_and_apps(entry.fields, cx);
        });
    }
}
