//! `hooks/hooks.json`.

use super::table::table;
use crate::check::Context;
use crate::finding::Basis;
use crate::parts::hooks::HookReader;
use crate::parts::plugin::has_vendor_manifest;
use crate::shape::*;
use crate::tree::{Node, Value};

pub static HOOKS: Table = table(open(
    Mention::Typos,
    &[
        required("version", js_integer(1, 1), "The version of this file's format, which is 1."),
        required(
            "hooks",
            open(Mention::Note, EVENTS)
                .also_allows(is_vendor_event)
                .on_unknown_key(report_unknown_event)
                .with_rule(check_events),
            "The hooks of each event.",
        ),
    ],
));

const EVENTS: &[Field] = &[
    optional("pre-tool-use", GROUPS, "Before a tool runs."),
    optional("permission-request", GROUPS, "When the user is asked for permission."),
    optional("post-tool-use", GROUPS, "After a tool has run."),
    optional("pre-prompt", GROUPS, "Before a prompt is sent."),
    optional("session-start", GROUPS, "When a conversation starts."),
    optional("session-end", GROUPS, "When a conversation ends."),
    optional("stop", GROUPS, "When the agent has finished."),
    optional("sub-agent-end", GROUPS, "When a sub-agent has finished."),
    optional("pre-compact", GROUPS, "Before the context is compacted."),
    optional("notification", GROUPS, "When the user is notified."),
];

/// The platforms' own names for events. Those that differ only in case and hyphens need no entry.
const VENDOR_EVENTS: [(&str, &str); 7] = [
    ("UserPromptSubmit", "pre-prompt"),
    ("userPromptSubmitted", "pre-prompt"),
    ("beforeSubmitPrompt", "pre-prompt"),
    ("SubagentStop", "sub-agent-end"),
    ("beforeShellCommand", "pre-tool-use"),
    ("beforeMcpCall", "pre-tool-use"),
    ("afterFileEdit", "post-tool-use"),
];

const GROUPS: Shape = list(&open(
    Mention::Typos,
    &[
        optional("matcher", STRING, "A regex for the names of the tools that it applies to."),
        required("hooks", list(&HOOK), "What to run."),
    ],
));

const HOOK: Shape = open(
    Mention::Typos,
    &[
        required("type", one_of(&["command", "prompt"]).with_value_basis(Basis::Spec), "Either command or prompt."),
        optional("command", STRING, "The shell command to run."),
        optional("prompt", STRING, "The prompt to evaluate."),
        optional("timeout", NUMBER.with_rule(timeout), "How long it may take, in seconds."),
    ],
)
.with_rule(hook);

fn hook(hook: &Node, cx: &mut Context<'_>) {
    for sort in ["command", "prompt"].into_iter().filter(|sort| hook["type"].is(sort) && !hook.has(sort)) {
        cx.report(&MISSING_KEY, hook, format!("this `{sort}` hook lacks the key `{sort}`")).subject(sort);
    }
}

fn timeout(timeout: &Node, cx: &mut Context<'_>) {
    let is_allowed = match timeout.value {
        Value::Float(seconds) => (1.0..=300.0).contains(&seconds),
        _ => timeout.as_int().is_some_and(|seconds| (1..=300).contains(&seconds)),
    };
    if !is_allowed {
        cx.report(&UNKNOWN_VALUE, timeout, "`timeout` should be from 1 to 300")
            .basis(Basis::Spec)
            .help("it is in seconds");
    }
}

fn report_unknown_event(key: &UnknownKey<'_>, cx: &mut Context<'_>) {
    // A vendor's plugin in this folder reads the same file, and needs its own names for events.
    let is_shared = has_vendor_manifest(&cx.folder, cx.repo);
    let finding = key.report(cx);
    if is_shared {
        finding.fix = None;
    }
}

fn is_vendor_event(key: &str) -> bool {
    VENDOR_EVENTS.iter().any(|(name, _)| *name == key)
}

fn check_events(events: &Node, cx: &mut Context<'_>) {
    for event in EVENTS.iter().filter_map(|field| field.entry_in(events)) {
        HookReader::PLAIN.check_event(event, cx);
    }
    for (name, universal) in VENDOR_EVENTS.into_iter().filter(|(name, _)| events.has(name)) {
        cx.report(&UNKNOWN_KEY, events.key_span(name), format!("UAAPS ignores the key `{name}`"))
            .help(format!("the key is named `{universal}` here"));
    }
}
