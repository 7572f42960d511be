//! Each entry of a marketplace, and a local one against its folder.

use std::collections::HashSet;
use std::sync::Arc;

use super::links::Listing;
use super::sources;
use crate::check::paths::{self, ESCAPES};
use crate::check::{Context, declare};
use crate::files::RepoPath;
use crate::finding::{Basis, rule};
use crate::kinds::claude::components::{self, Component, Listed};
use crate::kinds::claude::values::{FAILS_INSTALL, PLUGIN_FILE, REFUSES_PLUGIN};
use crate::kinds::claude::{hooks, layout, names, options, table};
use crate::parts::marketplace;
use crate::parts::plugin::{self, PluginManifest};
use crate::shape::{UNKNOWN_KEY, WRONG_TYPE};
use crate::tree::{Node, Str, Syntax};

rule! {
    /// With `"strict": false` the entry alone lists the plugin's components. If the folder also has
    /// a `plugin.json`, Claude Code does not choose between the two, and the plugin does not load.
    CONFLICTING_ENTRY = "claude/conflicting-entry", Refused, "An entry and a `plugin.json` both define one plugin",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes", "strict": false, "commands": [] }] }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes", "commands": [] }] }"#;

    /// A folder needs no manifest to be installed, so a source that points one level too high or too
    /// low installs without complaint and gives the user nothing.
    EMPTY_PLUGIN = "claude/empty-plugin", Suspect, "An entry's folder holds no plugin",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes/.claude-plugin" }] }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "./notes" }] }"#;

    /// A plugin's manifest is `.claude-plugin/plugin.json`. One that lies directly in the plugin's
    /// folder is never used. The installer still reads it, and stops at a fault in it.
    LOOSE_MANIFEST = "claude/loose-manifest", Suspect, "A `plugin.json` lies outside `.claude-plugin/`",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "memos", "source": "./memos", "commands": [] }] }
        -- memos/plugin.json --
        { "name": "memos" }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "memos", "source": "./memos", "commands": [] }] }
        -- memos/.claude-plugin/plugin.json --
        { "name": "memos" }"#;
}

/// The components that an entry adds to its plugin. The loader looks for their paths.
const ADDED: [Component; 5] =
    [Component::Commands, Component::Agents, Component::Skills, Component::OutputStyles, Component::Themes];
/// The keys of an entry that count only if the plugin has no manifest.
const OVERRIDDEN: [&str; 4] = ["mcpServers", "lspServers", "userConfig", "channels"];

/// An entry whose folder is in this repository.
struct LocalEntry<'m> {
    entry: &'m Node,
    source: Str<'m>,
    /// Its paths that lead to something.
    listed: Vec<Listed<'m>>,
}

pub fn check_all(marketplace: &Node, listing: &Listing<'_>, cx: &mut Context<'_>) {
    let is_vendors = names::has_vendor_name(marketplace);
    let mut checked_folders = HashSet::new();
    for entry in marketplace["plugins"].items().iter().filter(|entry| entry.is_map()) {
        if let Some(name) = entry["name"].as_str().filter(|_| !is_vendors)
            && let Some(likeness) = names::likeness_to_vendor(&name)
        {
            names::report_likeness(name, likeness, cx);
        }
        check_hooks_form(entry, cx);
        check_headers(entry, cx);
        let source = entry["source"].as_str();
        let folder = source.and_then(|source| sources::local_folder(source, marketplace, cx));
        let (Some(source), Some(folder)) = (source, folder) else {
            check_remote(entry, cx);
            continue;
        };
        let local = LocalEntry { entry, source, listed: cx.in_folder(&folder, |cx| resolve_paths(entry, cx)) };
        let added = local.listed.iter().map(|each| each.path.clone()).filter(|path| *path != folder);
        declare_offer(entry, Some(folder.clone()), added.collect(), cx);
        if let Some(plugin) = PluginManifest::read(&folder, &[PLUGIN_FILE], cx.repo) {
            cx.in_folder(&folder, |cx| local.check_against(&plugin, cx));
            listing.check_dependencies_of(&plugin, source, cx);
        } else {
            plugin::stand_in(&folder, cx, |cx| {
                local.check_as_manifest(cx);
                if checked_folders.insert(folder.clone()) {
                    local.check_folder(cx);
                }
            });
        }
    }
}

fn declare_offer(entry: &Node, root: Option<RepoPath>, loaded: Vec<RepoPath>, cx: &mut Context<'_>) {
    let Some(name) = entry["name"].as_text() else { return };
    let version = entry["version"].as_text().map(|version| cx.here(version.to_string(), version));
    let offer = declare::offers(name, cx);
    offer.root = root;
    offer.version = version;
    offer.loaded = loaded;
}

/// An entry whose files cannot be seen.
fn check_remote(entry: &Node, cx: &mut Context<'_>) {
    sources::declare_remote(entry, cx);
    for component in Component::ALL {
        for written in component.written_in(entry) {
            component.check_form(written, cx);
        }
    }
    components::declare_inline(entry, cx);
    declare_offer(entry, None, Vec::new(), cx);
}

fn check_hooks_form(entry: &Node, cx: &mut Context<'_>) {
    let hooks = &entry["hooks"];
    if hooks.is_list() || hooks.as_str().is_some() {
        let is_local = entry["source"].as_str().is_some();
        cx.report(
            &WRONG_TYPE,
            entry.key_span("hooks"),
            "an entry's `hooks` cannot be a path or a list, so they are not loaded",
        )
        .basis(if is_local { Basis::Refused } else { Basis::Suspect })
        .help("write the events here, or put the file at `hooks/hooks.json` and delete this key");
    }
}

fn check_headers(entry: &Node, cx: &mut Context<'_>) {
    if !entry["source"]["source"].is("archive") {
        for key in ["headers", "headersHelper"].into_iter().filter(|key| entry.has(key)) {
            cx.report(
                &UNKNOWN_KEY,
                entry.key_span(key),
                format!("Claude Code ignores `{key}` unless the source is an archive"),
            )
            .help("delete it");
        }
    } else if entry.has("headersHelper") && entry["strict"].as_bool() != Some(false) {
        let message = format!("`headersHelper` needs `\"strict\": false`; {REFUSES_PLUGIN}");
        cx.report(&UNKNOWN_KEY, entry.key_span("headersHelper"), message)
            .basis(Basis::Refused)
            .help("add it, and list the plugin's components in this entry");
    }
}

/// The entry's paths start from the plugin's folder, which is the current one.
fn resolve_paths<'m>(entry: &'m Node, cx: &mut Context<'_>) -> Vec<Listed<'m>> {
    let folder = cx.folder.clone();
    let mut listed = Vec::new();
    for component in Component::ALL {
        let basis = if ADDED.contains(&component) { Basis::Refused } else { Basis::Suspect };
        for written in component.written_in(entry) {
            if !component.check_form(written, cx) || component == Component::Hooks {
                continue;
            }
            let path = cx.with_consequence(basis, "the plugin loads without it", |cx| {
                if folder.join(&written).is_some_and(|path| path.is_within(&folder)) {
                    return paths::require(&folder, written, component.want(), Basis::Refused, cx);
                }
                cx.report(&ESCAPES, written, format!("`{written}` leads out of the plugin's folder"))
                    .help("an entry's paths start from its `source`, and must stay inside it");
                None
            });
            listed.extend(path.map(|path| Listed { component, written, path }));
        }
    }
    listed
}

impl LocalEntry<'_> {
    fn check_against(&self, plugin: &PluginManifest, cx: &mut Context<'_>) {
        let entry = self.entry;
        marketplace::check_name(entry, plugin, Basis::Suspect, cx);
        marketplace::check_version(entry, plugin, cx);
        let added = ADDED.iter().chain([&Component::Hooks]).find_map(|component| component.entry_in(entry));
        if let Some(added) = added.filter(|_| entry["strict"].as_bool() == Some(false)) {
            let message = format!(
                "this entry has `{}` and `\"strict\": false`, but its folder has a `plugin.json`; {REFUSES_PLUGIN}",
                added.name()
            );
            cx.report(&CONFLICTING_ENTRY, added.name(), message)
                .help("delete `strict`, so that the entry adds to the manifest, or delete the entry's components");
        }
        for key in OVERRIDDEN.into_iter().filter(|key| entry.has(key) && entry[*key] != plugin.root[*key]) {
            // The default file is loaded anyway.
            let is_default =
                |each: &Listed<'_>| Some(&each.path) == components::default_of(each.component, cx).as_ref();
            if plugin.root.is_map() && !self.listed.iter().any(|each| each.component.key() == key && is_default(each)) {
                let message = format!("Claude Code ignores this `{key}`, because the plugin has a `plugin.json`");
                cx.report(&UNKNOWN_KEY, entry.key_span(key), message).help("move it into that manifest");
            }
        }
        hooks::check_inline(&entry["hooks"], cx);
    }

    /// The folder has no manifest, so the entry is the manifest.
    fn check_as_manifest(&self, cx: &mut Context<'_>) {
        let entry = self.entry;
        hooks::check_inline(&entry["hooks"], cx);
        options::declare_all(entry, cx);
        components::declare_loaded(&self.listed, cx);
        cx.with_consequence(Basis::Suspect, "", |cx| {
            components::check_servers(entry, &self.listed, cx);
            components::check_listed_prompts(entry, &self.listed, cx);
        });
        components::check_monitors(entry, &self.listed, cx);

        let has_component = |component: &Component| {
            component.entry_in(entry).is_some() || components::default_of(*component, cx).is_some()
        };
        let has_files = cx.repo.is_file(&cx.folder.child("SKILL.md")) || cx.repo.is_folder(&cx.folder.child("bin"));
        if !has_files && !entry.has("dependencies") && !Component::ALL.iter().any(has_component) {
            let message =
                format!("`{}` has no manifest and no components, so an empty plugin is installed", self.source);
            cx.report(&EMPTY_PLUGIN, self.source, message).help("name the folder that holds `.claude-plugin/`");
        } else {
            self.check_loose_manifest(cx);
        }
    }

    /// What is loaded from a folder with no manifest, whichever entry names it.
    fn check_folder(&self, cx: &mut Context<'_>) {
        if let Some(path) = components::default_of(Component::Hooks, cx) {
            hooks::check_file(&path, self.source.span, cx);
        }
        cx.with_consequence(Basis::Suspect, "", components::check_default_prompts);
        layout::check_misplaced(self.entry, &self.listed, self.source.span, cx);
    }

    fn check_loose_manifest(&self, cx: &mut Context<'_>) {
        let Some(loose) = PluginManifest::read(&cx.folder, &["plugin.json"], cx.repo) else { return };
        let path = &loose.source.path;
        // Its findings are not wanted, only whether the installer would stop.
        let mut trial = Context::for_file(cx.resources, Arc::clone(&loose.source));
        let (_, fault) = trial.first_refusal(|trial| {
            let Some(document) = trial.parse(Syntax::Json, Basis::Refused) else { return };
            table::INSTALLED.check(&document.root, trial);
            for component in Component::ALL {
                for written in component.written_in(&document.root) {
                    component.check_form(written, trial);
                }
            }
        });
        let finding = match fault {
            Some(fault) => cx
                .report(&LOOSE_MANIFEST, self.source, format!("`{path}` is not a valid manifest; {FAILS_INSTALL}"))
                .basis(Basis::Refused)
                .related_in(&loose.source, fault.span, fault.message),
            None => cx.report(&LOOSE_MANIFEST, self.source, format!("Claude Code does not use `{path}`")),
        };
        finding.help("Claude Code's manifest goes in `.claude-plugin/plugin.json`");
    }
}
