//! Hook files. APM rewrites each for every target that gets it, so what fails depends on those.

mod cursor;
mod installed;
mod pack;
mod routing;
mod scripts;

pub use installed::check as check_installed;

use super::layout::{Layout, Role};
use super::markdown;
use crate::check::Context;
use crate::files::{Encoding, RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::kinds::apm::targets::{TAKE_HOOKS, Targets};
use crate::parts::hooks::{self, HookReader};
use crate::parts::launch::Launcher;
use crate::shape::*;
use crate::tree::{Entry, Node, Syntax};
use installed::UNAUDITABLE_HOOK;
use pack::Bundle;
use routing::Route;
use scripts::{COMMAND_KEYS, ROOT_VARIABLES};

rule! {
    /// APM translates the events that all targets share, and copies any other name as it is. Claude
    /// Code, Codex and Gemini CLI write events as in `PreToolUse`, and Copilot as in `preToolUse`, so
    /// a hook in the other style is installed but may never run.
    UNTRANSLATED_EVENT = "apm/untranslated-hook-event", Suspect, "A hook's event is in another target's style",
    bad: r#"
        targets: [claude]
        -- .apm/hooks/log.json --
        { "hooks": { "sessionEnd": [{ "type": "command", "command": "date" }] } }"#,
    good: r#"
        targets: [claude]
        -- .apm/hooks/log.json --
        { "hooks": { "SessionEnd": [{ "type": "command", "command": "date" }] } }"#;
}

/// The variables that APM or the target fills in with a folder.
pub const PLACEHOLDERS: &[&str] =
    &["PLUGIN_ROOT", "CLAUDE_PLUGIN_ROOT", "CURSOR_PLUGIN_ROOT", "KIRO_PLUGIN_ROOT", "CLAUDE_PROJECT_DIR"];

/// `scripts` looks for the files, because APM copies every path in a command, not only the program.
const READER: HookReader = HookReader {
    launcher: Launcher { tool: "APM", root_variables: &ROOT_VARIABLES, ..Launcher::FACTS_ONLY },
    command_keys: &COMMAND_KEYS,
    ..HookReader::PLAIN
};

static EVENTS: Table = Table {
    tool: "APM",
    root: map(&list(&open(Mention::Never, &[optional("hooks", list(&map(&ANY)), "The handlers.")]))),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

/// The targets whose events start with a capital, each with the others that APM translates for it.
const CAPITALISED: [(&str, &[&str]); 3] = [
    ("claude", &["preToolUse", "postToolUse", "sessionStart", "agentStop"]),
    ("codex", &[]),
    ("gemini", &["preToolUse", "postToolUse"]),
];
const TRANSLATED_FOR_COPILOT: [&str; 8] = [
    "PreToolUse",
    "PostToolUse",
    "UserPromptSubmit",
    "SessionStart",
    "Stop",
    "AgentStop",
    "PreTaskExecution",
    "PostTaskExecution",
];

/// Returns the folders that APM copies because a hook names a script in them.
pub fn check(root: &Node, layout: &Layout, targets: &Targets, cx: &mut Context<'_>) -> Vec<RepoPath> {
    let bundle = Bundle::of(root, cx);
    let mut script_folders = Vec::new();
    let mut overlap = cursor::Overlap::default();
    for route in routing::routes(layout.paths(Role::Hooks), targets) {
        let encoding = if route.may_reach_any(TAKE_HOOKS) { Basis::Refused } else { Basis::Suspect };
        let bundle = bundle.as_ref();
        markdown::in_text_file(route.path, encoding, cx, |cx| {
            let document = parse(&route, bundle, cx)?;
            let events = events_in(&document, &route, cx)?;
            READER.check(events, cx);
            if cx.source.encoding == Encoding::Utf8WithBom {
                return None;
            }
            check_events(&document, events, &route, cx);
            route.report_shadowed(cx);
            overlap.add(events, &route, cx);
            if let Some(bundle) = bundle {
                bundle.report_left_out(cx);
            }
            script_folders.extend(scripts::check(events, bundle.filter(|bundle| bundle.has_hooks(route.path)), cx));
            Some(())
        });
    }
    overlap.report(targets, cx);
    script_folders
}

/// The current file, if it is a JSON object.
fn parse(route: &Route<'_>, bundle: Option<&Bundle>, cx: &mut Context<'_>) -> Option<Node> {
    let (basis, consequence) = match bundle {
        Some(bundle) if bundle.insists_on(route.path) => (Basis::Refused, "`apm pack` fails"),
        _ => when_dropped(route),
    };
    cx.with_consequence(basis, consequence, |cx| {
        cx.refuse_bom(Basis::Refused);
        let document = cx.parse(Syntax::Json, Basis::Refused)?.root;
        if !document.is_map() {
            cx.report(&WRONG_TYPE, Span::FILE, format!("a hook file must be an object, not {}", document.type_name()));
            return None;
        }
        Some(document)
    })
}

/// The basis and the consequence of a file in which APM finds no events.
fn when_dropped(route: &Route<'_>) -> (Basis, &'static str) {
    if route.reaches("cursor") {
        (Basis::Refused, "`apm install` fails for the target `cursor`")
    } else {
        (Basis::Suspect, "APM installs no hook from this file")
    }
}

/// The events stand under `hooks`, or at the top level if every value there is a list.
fn events_in<'d>(document: &'d Node, route: &Route<'_>, cx: &mut Context<'_>) -> Option<&'d Node> {
    let (basis, consequence) = when_dropped(route);
    if let Some(entry) = document.entry("hooks") {
        if !entry.value.is_map() {
            let message = format!("`hooks` must be an object, not {}; {consequence}", entry.value.type_name());
            cx.report(&WRONG_TYPE, entry.name(), message).basis(basis).help("make each event a key of it");
        }
        return entry.value.is_map().then_some(&entry.value);
    }
    let has_events = document.entries().any(|entry| entry.value.items().iter().any(Node::is_map));
    match document.entries().find(|entry| !entry.value.is_list()) {
        None if !document.is_falsy() => return Some(document),
        Some(other) if has_events => {
            let message = format!("`{}` is no list, so the keys beside it are not read as events", other.name());
            cx.report(&WRONG_TYPE, other.name(), format!("{message}; {consequence}"))
                .basis(basis)
                .help("put the events under a `hooks` key");
        }
        // The scripts beside a hook file may need it, and only Cursor's install minds.
        _ if route.path.name() == "package.json" && basis != Basis::Refused => {}
        _ => {
            cx.report(&MISSING_KEY, Span::FILE, format!("this file has no `hooks` key; {consequence}"))
                .basis(basis)
                .subject("hooks")
                .help("APM takes every JSON file in this folder for hooks, so move other data to a subfolder");
        }
    }
    None
}

fn check_events(document: &Node, events: &Node, route: &Route<'_>, cx: &mut Context<'_>) {
    let strict_target = ["copilot", "cursor"].into_iter().find(|target| route.reaches(target));
    let (basis, consequence) = match strict_target {
        Some(_) => (Basis::Refused, "`apm install` fails"),
        None => (Basis::Suspect, "this hook does not run"),
    };
    cx.with_consequence(basis, consequence, |cx| EVENTS.check(events, cx));
    check_version(document, route, cx);
    for handler in scripts::entries_and_handlers(events) {
        check_command_types(handler, route, cx);
    }
    if let Some(basis) = route.refusal_by("cursor", cx) {
        cursor::check(document, events, basis, cx);
    }
    // Cursor's rules are the stricter, and have covered this.
    if !route.reaches("cursor") {
        hooks::each(events).for_each(|hook| check_handler(hook.handler, route, cx));
    }
    events.entries().for_each(|entry| check_event_style(entry, route, cx));
}

fn check_version(document: &Node, route: &Route<'_>, cx: &mut Context<'_>) {
    let Some(entry) = document.entry("version").filter(|_| document.has("hooks")) else { return };
    // To Python, `1.0` and `true` equal 1. Only Cursor's check asks for the type too.
    let equals_one = entry.value.as_whole() == Some(1) || entry.value.as_bool() == Some(true);
    let is_refused =
        (route.reaches("copilot") && !equals_one) || (route.reaches("cursor") && entry.value.as_int() != Some(1));
    if is_refused || (!equals_one && route.may_reach_any(&["copilot", "cursor"])) {
        cx.report(&UNKNOWN_VALUE, entry.name(), "`version` must be 1, or `apm install` fails for Copilot and Cursor")
            .basis(if is_refused { Basis::Refused } else { Basis::Suspect });
    }
}

fn check_command_types(handler: &Node, route: &Route<'_>, cx: &mut Context<'_>) {
    let basis = if TAKE_HOOKS.iter().any(|target| route.reaches(target)) { Basis::Refused } else { Basis::Suspect };
    for entry in COMMAND_KEYS.iter().filter_map(|key| handler.entry(key)) {
        if entry.value.as_str().is_none() {
            let message = format!("`{}` must be a string, not {}", entry.name(), entry.value.type_name());
            cx.report(&WRONG_TYPE, entry.name(), format!("{message}; `apm install` fails"))
                .basis(basis)
                .help("write the whole command line as one string");
        }
    }
}

/// APM installs such a handler, and then fails on it in the user's audit.
fn check_handler(handler: &Node, route: &Route<'_>, cx: &mut Context<'_>) {
    let mut takes_no_prompts = TAKE_HOOKS.iter().filter(|target| !matches!(**target, "claude" | "kiro"));
    let (at, fault) = match handler["type"].as_str() {
        Some(name) if matches!(name.text, "prompt" | "agent") => {
            match takes_no_prompts.find(|target| route.reaches(target)) {
                Some(target) => (name.span, format!("the target `{target}` has no hooks of type `{name}`")),
                None if handler["prompt"].as_str().is_none() => (name.span, "this hook has no `prompt`".to_owned()),
                None => return,
            }
        }
        Some(name) if name.text != "command" => (name.span, format!("APM does not know the hook type `{name}`")),
        _ if !handler.is_map() || COMMAND_KEYS.iter().any(|key| handler.has(key)) => return,
        _ => (handler.span, "this hook has no `command`".to_owned()),
    };
    cx.report(&UNAUDITABLE_HOOK, at, format!("{fault}, so `apm audit --ci` fails for whoever installs it"));
}

fn check_event_style(entry: &Entry, route: &Route<'_>, cx: &mut Context<'_>) {
    let event = entry.name();
    let target = if event.starts_with(char::is_uppercase) {
        Some("copilot").filter(|target| route.reaches(target) && !TRANSLATED_FOR_COPILOT.contains(&event.text))
    } else if event.starts_with(char::is_lowercase) && event.contains(char::is_uppercase) {
        let mut strangers = CAPITALISED.iter().filter(|(_, translated)| !translated.contains(&event.text));
        strangers.find(|(target, _)| route.reaches(target)).map(|(target, _)| *target)
    } else {
        None
    };
    if let Some(target) = target {
        let message = format!("APM does not translate `{event}` for the target `{target}`, which may not know it");
        cx.report(&UNTRANSLATED_EVENT, event, message)
            .help("use an event that all targets share, or give each target a file such as `claude-hooks.json`");
    }
}
