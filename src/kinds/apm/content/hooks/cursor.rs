//! Hooks for Cursor. APM refuses whatever it cannot translate exactly.

use super::routing::Route;
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, any_of, rule};
use crate::kinds::apm::targets::Targets;
use crate::package::At;
use crate::parts::hooks;
use crate::tools;
use crate::tree::{Node, Str, Value};

rule! {
    /// For the target `cursor`, `apm install` fails on any event, key or matcher that has no exact
    /// counterpart in Cursor. Cursor has one tool for both `Edit` and `Write`, so a matcher names both
    /// or neither. A file named `claude-hooks.json` goes to Claude Code alone.
    UNSUPPORTED_HOOK = "apm/unsupported-cursor-hook", Refused, "A hook cannot be translated for Cursor",
    bad: r#"
        targets: [cursor]
        -- .apm/hooks/format.json --
        { "hooks": { "PostToolUse": [{ "matcher": "Edit", "command": "make format" }] } }"#,
    good: r#"
        targets: [cursor]
        -- .apm/hooks/format.json --
        { "hooks": { "PostToolUse": [{ "matcher": "Edit|Write", "command": "make format" }] } }"#;

    /// Cursor also imports Claude Code's hooks. So `apm install` fails if a package would give both
    /// targets a hook for the same event, even from separate files.
    OVERLAPPING_HOOKS = "apm/overlapping-hooks", Refused, "A hook would run twice in Cursor",
    bad: r#"
        targets: [claude, cursor]
        -- .apm/hooks/log.json --
        { "hooks": { "Stop": [{ "type": "command", "command": "date" }] } }"#,
    good: r#"
        targets: [claude, cursor]
        -- .apm/hooks/claude-hooks.json --
        { "hooks": { "Stop": [{ "type": "command", "command": "date" }] } }"#;
}

/// Claude Code's events that Cursor has too, each with Cursor's name.
const SHARED_EVENTS: [(&str, &str); 8] = [
    ("PreToolUse", "preToolUse"),
    ("PostToolUse", "postToolUse"),
    ("UserPromptSubmit", "beforeSubmitPrompt"),
    ("Stop", "stop"),
    ("SubagentStop", "subagentStop"),
    ("SessionStart", "sessionStart"),
    ("SessionEnd", "sessionEnd"),
    ("PreCompact", "preCompact"),
];
const OWN_EVENTS: [&str; 13] = [
    "postToolUseFailure",
    "subagentStart",
    "beforeShellExecution",
    "afterShellExecution",
    "beforeMCPExecution",
    "afterMCPExecution",
    "beforeReadFile",
    "afterFileEdit",
    "afterAgentResponse",
    "afterAgentThought",
    "beforeTabFileRead",
    "afterTabFileEdit",
    "workspaceOpen",
];
const TOOLS: [&str; 8] = ["Bash", "Read", "Edit", "Write", "Grep", "Task", "WebFetch", "WebSearch"];

/// Something that APM refuses, as in "the key `bash`".
struct Fault {
    at: Span,
    what: String,
    help: Option<String>,
}

impl Fault {
    fn new(at: impl Into<Span>, what: impl Into<String>) -> Self {
        Self { at: at.into(), what: what.into(), help: None }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    fn key(key: Str<'_>) -> Self {
        Self::new(key, format!("the key `{key}`"))
    }
}

pub fn check(document: &Node, events: &Node, basis: Basis, cx: &mut Context<'_>) {
    let mut faults = top_level_faults(document);
    for entry in events.entries() {
        let event = entry.name();
        match native_name(&event) {
            Some(_) => faults.extend(entry.value.items().iter().flat_map(|group| entry_faults(&event, group))),
            None => faults.push(Fault::new(event, format!("the event `{event}`"))),
        }
    }
    // Where the package may never be installed for Cursor, one example is enough.
    let shown = if basis == Basis::Refused { faults.len() } else { 1 };
    for Fault { at, what, help } in faults.into_iter().take(shown) {
        cx.report(&UNSUPPORTED_HOOK, at, format!("{} refuses {what} for the target `cursor`", tools::APM))
            .basis(basis)
            .help(help.as_deref().unwrap_or("remove it, or name the file for its targets, as in `claude-hooks.json`"));
    }
}

fn native_name(event: &str) -> Option<&'static str> {
    let shared = SHARED_EVENTS.iter().find(|(claude, cursor)| event == *claude || event == *cursor);
    shared.map(|(_, cursor)| *cursor).or_else(|| OWN_EVENTS.into_iter().find(|own| *own == event))
}

fn is_claude_event(event: &str) -> bool {
    SHARED_EVENTS.iter().any(|(claude, _)| *claude == event)
}

fn top_level_faults(document: &Node) -> Vec<Fault> {
    let entries = document.entries().filter(|_| document.has("hooks"));
    let faults = entries.filter_map(|entry| match entry.name().text {
        "version" | "hooks" => None,
        "description" if entry.value.as_str().is_some() => None,
        "description" => Some(Fault::new(entry.name(), "a `description` that is no string")),
        _ => Some(Fault::key(entry.name())),
    });
    faults.collect()
}

/// `entry` is a handler, or a group of handlers with a matcher.
fn entry_faults(event: &str, entry: &Node) -> Vec<Fault> {
    let mut faults: Vec<Fault> = matcher_fault(event, entry).into_iter().collect();
    if !entry.has("hooks") {
        faults.extend(handler_fault(event, entry));
        return faults;
    }
    let keys = entry.entries().map(|entry| entry.name());
    faults.extend(keys.filter(|key| !matches!(key.text, "hooks" | "matcher" | "_apm_source")).map(Fault::key));
    for handler in entry["hooks"].items() {
        if handler.has("matcher") && (is_claude_event(event) || entry.has("matcher")) {
            faults.push(Fault::new(handler.key_span("matcher"), "a `matcher` inside a handler"));
        }
        faults.extend(handler_fault(event, handler));
    }
    faults
}

fn matcher_fault(event: &str, entry: &Node) -> Option<Fault> {
    let value = entry.entry("matcher")?;
    let Some(matcher) = value.value.as_str() else {
        return Some(Fault::new(value.name(), "a `matcher` that is no string"));
    };
    if !is_claude_event(event) || matches!(matcher.text, "" | "*" | ".*") {
        return None;
    }
    let names: Vec<&str> = matcher.text.split('|').collect();
    let help = if !matches!(event, "PreToolUse" | "PostToolUse") {
        format!("`{event}` takes no matcher in Cursor")
    } else if !names.iter().all(|name| TOOLS.contains(name)) {
        format!("join only {} with `|`, without spaces", any_of(TOOLS))
    } else if names.contains(&"Edit") != names.contains(&"Write") {
        "Cursor has one tool for both, so write `Edit|Write`".to_owned()
    } else {
        return None;
    };
    Some(Fault::new(matcher, format!("the matcher `{matcher}`")).help(help))
}

/// The first fault of a handler. The type of its command is checked for all targets.
fn handler_fault(event: &str, handler: &Node) -> Option<Fault> {
    let is_prompt = handler["type"].is("prompt");
    let fault = handler.entries().find_map(|entry| {
        let (key, value) = (entry.name(), &entry.value);
        let is_sound = match key.text {
            "type" => is_prompt || value.is("command"),
            "command" if !is_prompt => true,
            "prompt" | "model" if is_prompt => value.as_str().is_some(),
            "timeoutSec" if handler.has("timeout") => return Some(Fault::new(key, "a second timeout")),
            "timeout" | "timeoutSec" => is_positive(value),
            "failClosed" => value.as_bool().is_some(),
            "loop_limit" if matches!(native_name(event), Some("stop" | "subagentStop")) => {
                value.is_null() || value.as_int().is_some_and(|limit| limit >= 0)
            }
            "matcher" | "_apm_source" => true,
            _ => return Some(Fault::key(key)),
        };
        (!is_sound).then(|| Fault::new(key, format!("this value of `{key}`")))
    });
    let needed = if is_prompt { "prompt" } else { "command" };
    let lacks_content = handler.is_map() && !handler.has(needed);
    fault.or_else(|| lacks_content.then(|| Fault::new(handler, format!("a hook without a `{needed}`"))))
}

fn is_positive(number: &Node) -> bool {
    number.as_int().is_some_and(|seconds| seconds > 0) || matches!(number.value, Value::Float(seconds) if seconds > 0.0)
}

/// The events for which each of the two targets gets a hook, by Cursor's names.
#[derive(Default)]
pub struct Overlap {
    for_claude: Vec<At<&'static str>>,
    for_cursor: Vec<At<&'static str>>,
}

impl Overlap {
    /// Adds the `events` of the current file.
    pub fn add(&mut self, events: &Node, route: &Route<'_>, cx: &Context<'_>) {
        for event in hooks::each(events).map(|hook| hook.event) {
            // Cursor imports only what Claude Code's settings have under one of Claude Code's names.
            let imported = match event.text {
                "AgentStop" | "agentStop" => Some("stop"),
                "preToolUse" | "postToolUse" | "sessionStart" => native_name(&event),
                name => native_name(name).filter(|_| is_claude_event(name)),
            };
            for (list, name, target) in
                [(&mut self.for_claude, imported, "claude"), (&mut self.for_cursor, native_name(&event), "cursor")]
            {
                if let Some(name) = name.filter(|name| list.iter().all(|earlier| earlier.value != *name))
                    && route.may_reach_any(&[target])
                {
                    list.push(cx.here(name, event));
                }
            }
        }
    }

    /// One finding for the package, since there is one cure.
    pub fn report(&self, targets: &Targets, cx: &mut Context<'_>) {
        let basis = match (targets.refusal_by("claude", cx), targets.refusal_by("cursor", cx)) {
            (Some(Basis::Refused), Some(Basis::Refused)) => Basis::Refused,
            (Some(Basis::Suspect), Some(Basis::Suspect)) => Basis::Suspect,
            _ => return,
        };
        let twin = |own: &At<&str>| self.for_claude.iter().find(|imported| imported.value == own.value);
        let Some((own, imported)) = self.for_cursor.iter().find_map(|own| Some((own, twin(own)?))) else { return };
        cx.in_file(&own.source, |cx| {
            let message =
                "both `claude` and `cursor` get a hook for this event, so `apm install` fails for the two together";
            let finding = cx.report(&OVERLAPPING_HOOKS, own.span, message).basis(basis);
            finding
                .help("Cursor imports Claude Code's hooks, so keep only one file for both, named `claude-hooks.json`");
            if imported.path() != own.path() {
                finding.related_in(&imported.source, imported.span, "the hook for `claude`");
            }
        });
    }
}
