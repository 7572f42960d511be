//! Agents. Most targets get a copy, while Kiro, OpenCode and Codex have rules of their own.

use std::collections::HashMap;

use super::layout::{Layout, Role, SKIPPED_FILE, is_readme};
use super::{markdown, prompts};
use crate::check::Context;
use crate::files::{Encoding, RepoPath, Span};
use crate::finding::{Basis, any_of, rule};
use crate::kinds::apm::targets::{TAKE_AGENTS, Targets};
use crate::parts::skill;
use crate::tools;
use crate::tree::Node;

rule! {
    /// Every Markdown file under `.apm/agents/` is installed as an agent, so a README there shows
    /// up in the user's list of agents.
    README_AS_AGENT = "apm/readme-as-agent", Suspect, "A README is installed as an agent",
    bad: "
        -- .apm/agents/README.md --
        # Our agents",
    good: "
        -- docs/agents.md --
        # Our agents";

    /// APM installs all agents into one folder, whatever folders they come from. Of two with the
    /// same file name, users get only the first.
    DUPLICATE_AGENT = "apm/duplicate-agent", Suspect, "Two agents are installed under one name",
    bad: "
        -- .apm/agents/api/reviewer.agent.md --
        Review the API.
        -- .apm/agents/web/reviewer.agent.md --
        Review the site.",
    good: "
        -- .apm/agents/api/api-reviewer.agent.md --
        Review the API.
        -- .apm/agents/web/web-reviewer.agent.md --
        Review the site.";

    /// Each target has its own form of `tools` and `color`. For Kiro, `apm install` fails on a tool
    /// that is not one of Kiro's tags. For OpenCode it warns, and OpenCode then rejects the agent.
    UNSUPPORTED_AGENT = "apm/unsupported-agent", Refused, "An agent's front matter does not suit one of the package's targets",
    bad: "
        targets: [kiro]
        -- .apm/agents/reviewer.agent.md --
        ---
        description: Reviews a change for risks.
        tools: [Read, Grep]
        ---
        List the risks of the change.",
    good: "
        targets: [kiro]
        -- .apm/agents/reviewer.agent.md --
        ---
        description: Reviews a change for risks.
        tools: [read]
        ---
        List the risks of the change.";
}

/// Front matter with none of these is taken for a document's.
const AGENT_KEYS: [&str; 9] =
    ["name", "description", "tools", "model", "color", "input", "allowed-tools", "argument-hint", "mcp_servers"];
const CODEX_KEYS: [&str; 6] =
    ["name", "description", "model", "model_reasoning_effort", "user-invocable", "visibility"];
const KIRO_TOOLS: [&str; 11] =
    ["read", "write", "shell", "web", "subagent", "knowledge", "context", "todo_list", "@mcp", "@builtin", "*"];
const OPENCODE_COLORS: [&str; 7] = ["primary", "secondary", "accent", "success", "warning", "error", "info"];

pub fn check(layout: &Layout, targets: &Targets, cx: &mut Context<'_>) {
    let encoding = if targets.may_have_any(TAKE_AGENTS) { Basis::Refused } else { Basis::Suspect };
    // Kiro alone keeps the folders.
    let is_flattened = TAKE_AGENTS.iter().any(|target| *target != "kiro" && targets.may_have_any(&[target]));
    let mut installed: HashMap<&str, &RepoPath> = HashMap::new();
    for path in layout.paths(Role::Agent) {
        markdown::in_text_file(path, encoding, cx, |cx| {
            check_file(targets, cx)?;
            let name = path.name().strip_suffix(".agent.md").or_else(|| path.name().strip_suffix(".md"))?;
            let first = *installed.entry(name).or_insert(path);
            if first != path && is_flattened {
                let message = format!("this agent is lost, because `{first}` is also installed as `{name}`");
                cx.report(&DUPLICATE_AGENT, Span::FILE, message).help("rename one of the files");
            }
            Some(())
        });
    }
}

/// `None` if the current file is no agent.
fn check_file(targets: &Targets, cx: &mut Context<'_>) -> Option<()> {
    let Some(file) = markdown::read(Basis::Suspect, "APM installs the agent as it is", cx) else { return Some(()) };
    let front_matter = &file.front_matter;
    if front_matter.keys().next().is_some() && !AGENT_KEYS.iter().any(|key| front_matter.has(key)) {
        cx.report(&SKIPPED_FILE, Span::FILE, "`apm install` skips this file, because it has none of an agent's keys")
            .help("add a `description`, or move the file out of `.apm/agents/`");
        return None;
    }
    if is_readme(cx.source.path.name()) {
        cx.report(&README_AS_AGENT, Span::FILE, "APM installs this README as an agent")
            .help("move it out of `.apm/agents/`");
        return None;
    }
    file.check(&["description"], cx);
    skill::declare_tools(&front_matter["tools"], cx);
    // For these targets APM finds front matter with a stricter pattern, and else sees none.
    if cx.source.encoding == Encoding::Utf8 && cx.source.slice(cx.source.line(1)).trim_end() == "---" {
        if let Some(basis) = targets.refusal_by("kiro", cx) {
            check_for_kiro(front_matter, basis, cx);
        }
        if targets.has("opencode") {
            check_for_opencode(front_matter, cx);
        }
        if targets.has("codex") {
            prompts::report_dropped(front_matter, &CODEX_KEYS, "codex", cx);
        }
    }
    Some(())
}

fn check_for_kiro(front_matter: &Node, basis: Basis, cx: &mut Context<'_>) {
    let value = &front_matter["tools"];
    let listed = if value.is_list() || value.is_null() { value.items() } else { std::slice::from_ref(value) };
    let is_tag = |tool: &Node| tool.as_text().is_some_and(|name| KIRO_TOOLS.contains(&name.text));
    let Some(unknown) = listed.iter().find(|tool| !is_tag(tool)) else { return };
    let what = unknown
        .as_str()
        .map_or_else(|| format!("{} as a tool", unknown.type_name()), |name| format!("the tool `{name}`"));
    let at = if value.is_map() { front_matter.key_span("tools") } else { unknown.span };
    cx.report(&UNSUPPORTED_AGENT, at, format!("{} refuses {what} for the target `kiro`", tools::APM))
        .basis(basis)
        .help(format!("list only {}, or name `targets` without `kiro`", any_of(KIRO_TOOLS)));
}

fn check_for_opencode(front_matter: &Node, cx: &mut Context<'_>) {
    let mut report = |key: &str, fault: &str, help: String| {
        let message = format!("`{key}` is not {fault}, so OpenCode rejects this agent");
        cx.report(&UNSUPPORTED_AGENT, front_matter.key_span(key), message).basis(Basis::Suspect).help(help);
    };
    let switches = &front_matter["tools"];
    let is_switches = switches.is_map() && switches.entries().all(|entry| entry.value.as_bool().is_some());
    if front_matter.has("tools") && !is_switches {
        report("tools", "a mapping of names to booleans", "write it as in `tools: {read: true}`".to_owned());
    }
    if front_matter.has("color") && !front_matter["color"].as_str().is_some_and(|color| is_opencode_color(&color)) {
        report("color", "a hex or theme color", format!("write `'#rrggbb'` in quotes, {}", any_of(OPENCODE_COLORS)));
    }
}

fn is_opencode_color(color: &str) -> bool {
    let is_hex = |digits: &str| matches!(digits.len(), 3 | 6) && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    OPENCODE_COLORS.contains(&color) || color.strip_prefix('#').is_some_and(is_hex)
}
