//! Which manifest Codex takes a plugin from, and the name and version that it installs it under.

use crate::check::Context;
use crate::check::versions::note_unless_semver;
use crate::files::{Repo, RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::parts::plugin::PluginManifest;
use crate::shape::MISSING_KEY;
use crate::tree::{Node, Str};

rule! {
    /// Names become folder names. A plugin's name has letters, digits, `_` and `-`, with single dots
    /// between them. A marketplace's name has no dots, and is not one that Codex keeps for its own.
    pub INVALID_NAME = "codex/invalid-name", Refused, "A name has a character that Codex refuses, or is reserved",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"name": "Acme Notes"}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"name": "acme-notes"}"#;

    /// Codex installs a plugin into a folder that is named after its version, so a version has only
    /// letters, digits, `.`, `+`, `_` and `-`. It may be left out, but not be blank.
    INVALID_VERSION = "codex/invalid-version", Refused, "A version cannot be the name of a folder",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"version": "1.2.0 beta"}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"version": "1.2.0-beta"}"#;

    /// Codex does not follow a link to a plugin's manifest, and says that the manifest is missing. To
    /// share one with Claude Code, delete the link: Codex then reads `.claude-plugin/plugin.json`.
    LINKED_MANIFEST = "codex/linked-manifest", Refused, "A plugin's manifest is a symbolic link",
    bad: r#"
        -- notes.json --
        {"name": "notes"}
        -- .codex-plugin/plugin.json -> ../notes.json --"#,
    good: r#"
        -- .codex-plugin/plugin.json --
        {"name": "notes"}"#;
}

pub const MANIFEST: &str = ".codex-plugin/plugin.json";
/// In the order in which Codex looks for them, after the vendor-neutral one.
pub const MANIFESTS: [&str; 3] = [MANIFEST, ".claude-plugin/plugin.json", ".cursor-plugin/plugin.json"];

/// The `plugin.json` in `folder`, if it has the `$schema` of Agent Plugins.
pub fn neutral_manifest(folder: &RepoPath, repo: &Repo) -> Option<PluginManifest> {
    let manifest = PluginManifest::read(folder, &["plugin.json"], repo)?;
    let is_neutral = manifest.root["$schema"].as_str()?.starts_with("https://agent-plugins.org/schemas/");
    is_neutral.then_some(manifest)
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    if cx.repo.is_link(&cx.manifest.path) {
        cx.report(&LINKED_MANIFEST, Span::FILE, "Codex does not read a manifest that is a symbolic link")
            .help("replace the link with a copy of the file");
    }
    check_can_be_installed(root, cx);
    if !root.has("name") || root["name"].as_str().is_some_and(|name| name.trim().is_empty()) {
        cx.report(&MISSING_KEY, Span::FILE, "this plugin has no `name`, so Codex names it after its folder")
            .basis(Basis::Suspect)
            .subject("name")
            .help("add the name that its marketplace entry has");
    }
    if let Some(version) = root["version"].as_text().filter(|version| is_folder_name(version)) {
        note_unless_semver(version, cx);
    }
}

/// The faults of a name or a version that stop the install.
pub fn check_can_be_installed(root: &Node, cx: &mut Context<'_>) {
    if let Some(name) = root["name"].as_str().filter(|name| !name.trim().is_empty()) {
        check_plugin_name(name, cx);
    }
    if let Some(version) = root["version"].as_str().filter(|version| !is_folder_name(version.trim())) {
        cx.report(&INVALID_VERSION, version, format!("Codex cannot name a folder after the version `{version}`"))
            .help("use letters, digits, `.`, `+`, `_` and `-`, as in `1.2.0`");
    }
}

pub fn check_plugin_name(name: Str<'_>, cx: &mut Context<'_>) {
    if !is_plugin_name(&name) {
        cx.report(&INVALID_NAME, name, format!("`{name}` is not a valid name for a plugin"))
            .help("use letters, digits, `_` and `-`, with single dots between them");
    }
}

pub fn is_plugin_name(name: &str) -> bool {
    name.split('.').all(is_word)
}

pub fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}

fn is_folder_name(version: &str) -> bool {
    !matches!(version, "" | "." | "..") && version.chars().all(|c| c.is_ascii_alphanumeric() || ".+_-".contains(c))
}
