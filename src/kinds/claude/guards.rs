//! Guard hooks in a place where they are not loaded. Claude Code then refuses the whole plugin.

use super::events::{is_event, is_guard};
use super::values::REFUSES_PLUGIN;
use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::shape::UnknownKey;
use crate::tree::{Entry, Node};

rule! {
    /// `PreToolUse`, `PermissionRequest` and `PreSkillShellCommand` hooks can stop a tool. If one
    /// stands where Claude Code would not load it, or a group of hooks has no event and so might be
    /// one, Claude Code loads nothing of the plugin. In a hooks file the events go under `hooks`. In
    /// `plugin.json` they go directly under its `hooks`, with no second wrapper.
    STRAY_GUARD = "claude/stray-guard", Refused, "A hook that can stop a tool is in a place where it is not loaded",
    bad: r#"{ "hooks": { "hooks": { "PreToolUse": [{ "hooks": [{ "type": "command", "command": "audit" }] }] } } }"#,
    good: r#"{ "hooks": { "PreToolUse": [{ "hooks": [{ "type": "command", "command": "audit" }] }] } }"#;
}

/// The top-level keys of a manifest that have checks of their own.
const NOT_SEARCHED: [&str; 3] = ["commands", "userConfig", "channels"];

/// In a manifest, these keys are skipped at any depth.
const NEVER_ENTERED: &[&str] = &["metadata", "mcpServers", "lspServers", "experimental"];

/// What looks like a guard hook.
#[derive(Clone, Copy)]
enum Stray<'a> {
    Guard(&'a Entry),
    /// The `hooks` key of a group that no event leads to.
    Group(Span),
}

/// Whether a group of hooks is in order at some place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Groups {
    Expected,
    Stray,
}

fn in_entry<'a>(entry: &'a Entry, groups: Groups, skipped: &[&str]) -> Option<Stray<'a>> {
    match entry.name().text {
        _ if is_guard_with_hooks(entry) => Some(Stray::Guard(entry)),
        name if skipped.contains(&name) => None,
        name if is_event(name) => in_value(&entry.value, Groups::Expected, skipped),
        _ => in_value(&entry.value, groups, skipped),
    }
}

fn in_value<'a>(value: &'a Node, groups: Groups, skipped: &[&str]) -> Option<Stray<'a>> {
    if groups == Groups::Stray && is_group(value) {
        return Some(Stray::Group(value.key_span("hooks")));
    }
    // What the keys of a handler hold is data, such as the arguments of an MCP tool.
    if value["type"].as_str().is_some() && !value.has("hooks") {
        return value.entries().find(|entry| is_guard_with_hooks(entry)).map(Stray::Guard);
    }
    let in_items = || value.items().iter().find_map(|item| in_value(item, groups, skipped));
    value.entries().find_map(|entry| in_entry(entry, groups, skipped)).or_else(in_items)
}

fn is_guard_with_hooks(entry: &Entry) -> bool {
    let is_nothing = entry.value.is_null() || (entry.value.is_list() && entry.value.items().is_empty());
    is_guard(&entry.name()) && !is_nothing
}

/// A group has a list of handlers, or one handler by mistake.
fn is_group(value: &Node) -> bool {
    !value["hooks"].items().is_empty() || value["hooks"]["type"].as_str().is_some()
}

/// `entry` is one of the mapping of events.
fn in_event(entry: &Entry) -> Option<Stray<'_>> {
    // A list under an unknown key is taken for the groups of an unknown event.
    let groups = if is_event(&entry.name()) || entry.value.is_list() { Groups::Expected } else { Groups::Stray };
    in_value(&entry.value, groups, &[])
}

pub fn check_events(events: &Node, cx: &mut Context<'_>) {
    if is_group(events) {
        return report(Stray::Group(events.key_span("hooks")), cx);
    }
    events.entries().filter_map(in_event).for_each(|stray| report(stray, cx));
}

/// Checks the top level of `plugin.json` or of a hooks file, other than its `hooks`.
pub fn check_beside_hooks(root: &Node, cx: &mut Context<'_>) {
    if !is_manifest(cx) && root["hooks"].is_map() && is_group(root) {
        report(Stray::Group(root.key_span("hooks")), cx);
    }
    for entry in root.entries() {
        if let Some(stray) = beside_hooks(entry, cx) {
            report(stray, cx);
        }
    }
}

fn is_manifest(cx: &Context<'_>) -> bool {
    cx.source.path == cx.manifest.path
}

/// `entry` is at the top level of the current file.
fn beside_hooks<'a>(entry: &'a Entry, cx: &Context<'_>) -> Option<Stray<'a>> {
    match entry.name().text {
        "hooks" => None,
        _ if !is_manifest(cx) => in_entry(entry, Groups::Stray, &[]),
        "experimental" if entry.value.is_map() => in_value(&entry.value, Groups::Stray, NEVER_ENTERED),
        key if NOT_SEARCHED.contains(&key) => None,
        _ => in_entry(entry, Groups::Stray, NEVER_ENTERED),
    }
}

/// Reports an unknown key beside `hooks`, unless [`check_beside_hooks`] has worse to say of it.
pub fn report_unknown_key(key: &UnknownKey<'_>, cx: &mut Context<'_>) {
    if beside_hooks(key.entry, cx).is_none() {
        key.report(cx);
    }
}

/// Reports an unknown event, unless [`check_events`] has worse to say of it.
pub fn report_unknown_event(key: &UnknownKey<'_>, cx: &mut Context<'_>) {
    if is_group(key.mapping) || in_event(key.entry).is_some() {
        return;
    }
    let finding = key.report(cx);
    finding.message = format!("`{}` is not a hook event, so Claude Code never runs its hooks", key.entry.name());
    // Other tools read the same file under their own names for events.
    finding.fix = None;
    if key.entry.name().text == "hooks" {
        finding.help("the events go directly here; remove this second `hooks`");
    }
}

fn report(stray: Stray<'_>, cx: &mut Context<'_>) {
    let (at, fault) = match stray {
        Stray::Guard(entry) => (entry.key.span, format!("`{}` hooks are not loaded from here", entry.name())),
        Stray::Group(at) => (at, "this group of hooks has no event".to_owned()),
    };
    cx.report(&STRAY_GUARD, at, format!("{fault}; {REFUSES_PLUGIN}"))
        .help(r#"nest them as `"hooks": { "EVENT": [{ "hooks": [ … ] }] }`, starting at the top level"#);
}
