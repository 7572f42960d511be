//! The targets' own hook settings in this project, which `apm audit --ci` must be able to read.

use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Span};
use crate::finding::rule;
use crate::kinds::apm::targets::Targets;
use crate::tree::{self, Node, Syntax};

rule! {
    /// `apm audit --ci` reads every hook in a target's settings, to scan its prompts, and fails on
    /// one that it does not understand. It knows hooks of type `command`, and for Claude Code also
    /// `prompt` and `agent`. In the settings of Claude Code, Codex and Gemini CLI, a handler stands in
    /// an inner `hooks` list.
    pub UNAUDITABLE_HOOK = "apm/unauditable-hook", Suspect, "`apm audit --ci` fails on a hook",
    bad: r#"
        targets: [claude]
        -- .claude/settings.json --
        { "hooks": { "Stop": [{ "type": "command", "command": "date" }] } }"#,
    good: r#"
        targets: [claude]
        -- .claude/settings.json --
        { "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "date" }] }] } }"#;
}

struct Settings {
    target: &'static str,
    path: &'static str,
    form: Form,
    prompt_types: &'static [&'static str],
}

/// Where an event has its handlers.
#[derive(Clone, Copy)]
enum Form {
    InGroups,
    Directly,
}

const SETTINGS: [Settings; 4] = [
    Settings {
        target: "claude",
        path: ".claude/settings.json",
        form: Form::InGroups,
        prompt_types: &["prompt", "agent"],
    },
    Settings { target: "codex", path: ".codex/hooks.json", form: Form::InGroups, prompt_types: &[] },
    Settings { target: "gemini", path: ".gemini/settings.json", form: Form::InGroups, prompt_types: &[] },
    Settings { target: "cursor", path: ".cursor/hooks.json", form: Form::Directly, prompt_types: &["prompt"] },
];

pub fn check(lock: Option<&Node>, targets: &Targets, cx: &mut Context<'_>) {
    for settings in SETTINGS.iter().filter(|settings| targets.may_have_any(&[settings.target])) {
        let Some(path) = cx.folder.join(settings.path).filter(|path| !cx.repo.is_link(path)) else { continue };
        let Ok(source) = cx.repo.read(&path, MANIFEST_LIMIT) else { continue };
        let Ok(document) = tree::parse(&source.text, Syntax::Json) else { continue };
        cx.in_file(&source, |cx| {
            for entry in document.root["hooks"].entries().flat_map(|event| event.value.items()) {
                // A type that only APM does not know matters only to a project that it manages.
                let fault = settings.misplaced(entry).or_else(|| lock.and_then(|_| settings.unknown(entry)));
                if let Some((at, fault)) = fault {
                    cx.report(&UNAUDITABLE_HOOK, at, format!("{fault}, so `apm audit --ci` fails"));
                }
            }
        });
    }
}

impl Settings {
    fn misplaced(&self, entry: &Node) -> Option<(Span, String)> {
        let fault = match self.form {
            Form::InGroups if !entry["hooks"].is_list() => "this handler is not in an inner `hooks` list",
            Form::Directly if entry.has("hooks") => "Cursor's handlers take no inner `hooks` list",
            _ => return None,
        };
        Some((entry.span, fault.to_owned()))
    }

    fn unknown(&self, entry: &Node) -> Option<(Span, String)> {
        let handlers = if entry.has("hooks") { entry["hooks"].items() } else { std::slice::from_ref(entry) };
        handlers.iter().find_map(|handler| {
            let needed = match handler["type"].as_str() {
                Some(name) if self.prompt_types.contains(&name.text) => "prompt",
                Some(name) if name.text != "command" => {
                    return Some((name.span, format!("APM does not know the hook type `{name}` here")));
                }
                _ => "command",
            };
            handler[needed].as_str().is_none().then(|| (handler.span, format!("this hook has no `{needed}`")))
        })
    }
}
