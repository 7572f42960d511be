//! Vendors: their `x-` keys, and their own plugin manifests in the package.

use std::sync::Arc;

use super::names::{self, LONGEST_TAG};
use crate::check::Context;
use crate::finding::{any_of, rule, spelling};
use crate::parts::plugin::PluginManifest;
use crate::shape::{UNKNOWN_KEY, WRONG_TYPE};
use crate::tree::{Node, Str};

rule! {
    /// After `x-` comes a vendor's id of up to 32 lower-case letters, digits and hyphens.
    INVALID_VENDOR_KEY = "uaaps/invalid-vendor-key", Refused, "A vendor key is not valid",
    bad: r#"{ "x-Claude": {} }"#,
    good: r#"{ "x-claude": {} }"#;

    /// Registries index only the keys of known platforms. A private key should be named after the
    /// package's scope, so that it cannot clash with a future platform.
    UNKNOWN_VENDOR = "uaaps/unknown-vendor", Spec, "A vendor key names neither a platform nor the package's scope",
    bad: r#"{ "x-acme": {} }"#,
    good: r#"{ "name": "@acme/notes", "x-acme": {} }"#;

    /// A manifest should have at most five vendor keys.
    MANY_VENDOR_KEYS = "uaaps/too-many-vendor-keys", Spec, "There are more than five vendor keys",
    bad: r#"{ "x-claude": {}, "x-claude-code": {}, "x-cursor": {}, "x-copilot": {}, "x-codex": {}, "x-acme": {} }"#,
    good: r#"{ "x-claude": {}, "x-cursor": {}, "x-copilot": {}, "x-codex": {} }"#;

    /// Claude Code and Cursor read their own `plugin.json`. If its name or version differs from the
    /// manifest's, users of those platforms see another package. The plugin's name may leave out
    /// the scope.
    MISMATCHED_PLUGIN = "uaaps/mismatched-plugin", Suspect, "A `plugin.json` disagrees with the manifest",
    bad: r#"
        -- .claude-plugin/plugin.json --
        { "name": "notes", "version": "1.1.0" }"#,
    good: r#"
        -- .claude-plugin/plugin.json --
        { "name": "notes", "version": "1.2.0" }"#;
}

/// The platform is `claude-code`, but the specification's own examples say `x-claude`.
pub const PLATFORMS: [&str; 5] = ["claude", "claude-code", "cursor", "copilot", "codex"];
const PLUGIN_FILES: [&str; 3] = [".claude-plugin/plugin.json", ".cursor-plugin/plugin.json", "plugin.json"];
const MOST_KEYS: usize = 5;

pub fn is_vendor_key(key: &str) -> bool {
    key.starts_with("x-")
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    check_keys(root, cx);
    PLUGIN_FILES.iter().for_each(|file| check_plugin(file, root, cx));
}

fn check_keys(root: &Node, cx: &mut Context<'_>) {
    let scope = root["name"].as_str().and_then(|name| names::split_scope(name.text)).map(|(scope, _)| scope);
    let vendors = root.entries().filter_map(|entry| Some((entry, entry.name().text.strip_prefix("x-")?)));
    for (index, (entry, id)) in vendors.enumerate() {
        let key = entry.name();
        if let Some(fault) = names::slug_fault(id, LONGEST_TAG) {
            cx.report(&INVALID_VENDOR_KEY, key, format!("the vendor's id in `{key}` {fault}"))
                .help("after `x-`, use up to 32 lower-case letters, digits and hyphens");
        } else if !PLATFORMS.contains(&id) && scope != Some(id) {
            report_unknown_vendor(key, id, scope, cx);
        }
        if !entry.value.is_map() {
            cx.report(&WRONG_TYPE, key, format!("`{key}` must be a mapping, not {}", entry.value.type_name()))
                .help("put the value under a key of its own");
        }
        if index == MOST_KEYS {
            cx.report(&MANY_VENDOR_KEYS, key, format!("there are more than {MOST_KEYS} vendor keys"))
                .help("merge some of them");
        }
    }
}

fn report_unknown_vendor(key: Str<'_>, id: &str, scope: Option<&str>, cx: &mut Context<'_>) {
    let message = format!("`{id}` is not a known platform, so registries will not index `{key}`");
    let finding = cx.report(&UNKNOWN_VENDOR, key, message);
    let platforms = any_of(PLATFORMS);
    // A scope can be longer than a vendor's id, and can hold `_`.
    match scope.and_then(|scope| Some((scope, names::slug_fault(scope, LONGEST_TAG)?))) {
        Some((scope, fault)) => finding
            .help(format!("use {platforms}; the scope `{scope}` cannot serve, since as a vendor's id it {fault}"))
            .suggest(id, PLATFORMS),
        None => finding
            .help(format!("use the package's own scope, or {platforms}"))
            .suggest(id, PLATFORMS.into_iter().chain(scope)),
    };
}

pub fn engines(engines: &Node, cx: &mut Context<'_>) {
    check_platform_keys(engines, &PLATFORMS, cx);
}

pub fn install_modes(modes: &Node, cx: &mut Context<'_>) {
    check_platform_keys(modes, &[&PLATFORMS[..], &["default"]].concat(), cx);
}

/// Any platform may be named, but a near miss of a known one applies to nothing.
fn check_platform_keys(map: &Node, known: &[&str], cx: &mut Context<'_>) {
    for key in names::keys(map).filter(|key| !known.contains(&key.text)) {
        if let Some(near) = spelling::nearest(&key, known.iter().copied()) {
            cx.report(&UNKNOWN_KEY, key, format!("`{key}` is not a known platform"))
                .help(format!("did you mean `{}`?", near.name));
        }
    }
}

/// A plugin manifest that does not parse is its platform's business.
fn check_plugin(file: &str, root: &Node, cx: &mut Context<'_>) {
    let Some(plugin) = PluginManifest::read(&cx.folder, &[file], cx.repo) else { return };
    let manifest = Arc::clone(&cx.manifest);
    for key in ["name", "version"] {
        let (Some(ours), Some(theirs)) = (root[key].as_str(), plugin.root[key].as_str()) else { continue };
        // Plugin names cannot hold `@` or `/`, so the scope is dropped or joined with hyphens.
        let is_unscoped = names::split_scope(&ours).is_some_and(|(scope, name)| {
            theirs.text == name || [format!("{scope}-{name}"), format!("{scope}--{name}")].contains(&theirs.to_string())
        });
        if ours.text != theirs.text && !is_unscoped {
            cx.in_file(&plugin.source, |cx| {
                cx.report(
                    &MISMATCHED_PLUGIN,
                    theirs,
                    format!("the plugin's {key} is `{theirs}`, and the package's is `{ours}`"),
                )
                .related_in(&manifest, ours, format!("the package's {key}"))
                .help("make them the same");
            });
        }
    }
}
