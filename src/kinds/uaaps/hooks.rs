//! `hooks/hooks.json`.

use super::table::table;
use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Node, Str, Value};

rule! {
    /// A `matcher` is a regular expression. The specification names no dialect, so only what no
    /// dialect can read is reported. An empty matcher and `*` both select every tool.
    INVALID_MATCHER = "uaaps/invalid-matcher", Suspect, "A hook's matcher is not a regular expression",
    bad: r#"
        -- hooks/hooks.json --
        { "version": 1, "hooks": { "pre-tool-use": [{ "matcher": "(Write|Edit", "hooks": [] }] } }"#,
    good: r#"
        -- hooks/hooks.json --
        { "version": 1, "hooks": { "pre-tool-use": [{ "matcher": "Write|Edit", "hooks": [] }] } }"#;
}

pub static HOOKS: Table = table(open(
    Mention::Typos,
    &[
        required("version", js_integer(1, 1), "The version of this file's format, which is 1."),
        required(
            "hooks",
            open(Mention::Note, EVENTS).also_allows(is_vendor_event).with_rule(vendor_events),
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
        optional("matcher", STRING.with_string_rule(matcher), "A regex for the names of the tools that it applies to."),
        required("hooks", list(&HOOK), "What to run."),
    ],
));

const HOOK: Shape = open(
    Mention::Typos,
    &[
        required("type", one_of(&["command", "prompt"]).with_value_basis(Basis::Spec), "Either command or prompt."),
        optional("command", STRING.with_string_rule(declare::command_field), "The shell command to run."),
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

fn is_vendor_event(key: &str) -> bool {
    VENDOR_EVENTS.iter().any(|(name, _)| *name == key)
}

fn vendor_events(events: &Node, cx: &mut Context<'_>) {
    for (name, universal) in VENDOR_EVENTS.into_iter().filter(|(name, _)| events.has(name)) {
        cx.report(&UNKNOWN_KEY, events.key_span(name), format!("UAAPS ignores the key `{name}`"))
            .help(format!("the key is named `{universal}` here"));
    }
}

fn matcher(matcher: Str<'_>, cx: &mut Context<'_>) {
    if let Some(fault) = regex_fault(&matcher) {
        cx.report(&INVALID_MATCHER, matcher, format!("`{matcher}` is not a regular expression")).help(fault);
    }
}

/// A fault that every dialect refuses. The `regex` crate would also refuse look-arounds and more.
fn regex_fault(pattern: &str) -> Option<&'static str> {
    if pattern.starts_with('*') && pattern != "*" {
        return Some("`*` repeats what comes before it; write `.*` for any text");
    }
    let mut open_groups = 0_usize;
    let mut is_in_class = false;
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' if characters.next().is_none() => return Some("the last `\\` escapes nothing"),
            ']' => is_in_class = false,
            _ if is_in_class => {}
            '[' => is_in_class = true,
            '(' => open_groups += 1,
            ')' if open_groups == 0 => return Some("a `)` closes no group; write `\\)` for the character"),
            ')' => open_groups -= 1,
            _ => {}
        }
    }
    if is_in_class {
        return Some("a `[` is never closed");
    }
    (open_groups > 0).then_some("a `(` is never closed")
}
