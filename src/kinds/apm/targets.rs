//! `target` and `targets`, which take slightly different names, and the targets of a dependency.

use crate::check::Context;
use crate::finding::{Basis, any_of, rule};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// Target names are in lower case. APM can detect `minimal`, but a manifest cannot set it, and experimental
    /// targets can be chosen only on the command line.
    UNKNOWN_TARGET = "apm/unknown-target", Refused, "A target is not one that APM knows",
    bad: "targets: [claude-code]",
    good: "targets: [claude]";

    /// `agents` and `agy` are old names that `apm install` accepts under `target` but `apm pack` refuses. `agents`
    /// means Copilot, not the `.agents` folder. `all` changes its meaning as APM gains targets.
    DEPRECATED_TARGET = "apm/deprecated-target", Suspect, "A target's name is deprecated or in the wrong case",
    bad: "
        -- apm.yml --
        name: kit
        version: 1.0.0
        target: agents",
    good: "
        -- apm.yml --
        name: kit
        version: 1.0.0
        target: copilot";

    /// The specification lets `targets` win over `target`, but APM refuses a manifest with both.
    /// It also refuses `all` beside a name that `all` already covers.
    CONFLICTING_TARGETS = "apm/conflicting-targets", Refused, "The manifest sets its targets in two conflicting ways",
    bad: "
        target: claude
        targets: [cursor]",
    good: "targets: [claude, cursor]";
}

const STABLE: &[&str] = &[
    "agent-skills",
    "antigravity",
    "claude",
    "codex",
    "copilot",
    "cursor",
    "gemini",
    "grok-bot",
    "grok-build",
    "hermes",
    "kiro",
    "opencode",
    "vscode",
    "windsurf",
];
const EXPERIMENTAL: &[&str] = &["copilot-app", "copilot-cowork", "grok-cloud", "openclaw"];
/// `all` does not cover these, so they may stand beside it.
const BEYOND_ALL: &[&str] = &["agent-skills", "antigravity", "grok-bot", "hermes"];

pub const TAKE_INSTRUCTIONS: &[&str] =
    &["antigravity", "claude", "copilot", "cursor", "grok-build", "kiro", "windsurf"];
pub const TAKE_AGENTS: &[&str] = &["claude", "codex", "copilot", "cursor", "grok-build", "kiro", "opencode"];
/// These get each prompt as a command.
pub const TAKE_COMMANDS: &[&str] = &["claude", "cursor", "gemini", "grok-build", "opencode", "windsurf"];
pub const TAKE_HOOKS: &[&str] = &["antigravity", "claude", "codex", "copilot", "cursor", "gemini", "kiro", "windsurf"];

const NAME: Shape = word_list(STABLE, &["all", "agents", "agy"]);
pub const TARGET: Shape = either(&[NAME, list(&NAME)]).non_empty().with_rule(check_singular);
pub const TARGETS: Shape = either(&[list(&NAME), NAME]).non_empty().with_rule(check_plural);
pub const OF_DEPENDENCY: Shape =
    list(&word_list(STABLE, EXPERIMENTAL).with_string_rule(check_of_dependency)).non_empty();
pub const OF_COMPILATION: Shape = either(&[NAME, list(&NAME)]).with_rule(check_of_compilation);

/// Each name of a string with commas, or of a list.
fn names(value: &Node) -> Vec<Str<'_>> {
    let in_string = value.as_str().into_iter().flat_map(|text| text.text.split(',').map(move |name| text.part(name)));
    in_string.chain(value.strings()).map(Str::trimmed).filter(|name| !name.is_empty()).collect()
}

/// The targets that the manifest names, by their stable names. Empty if APM has to detect them.
pub fn declared(root: &Node) -> Vec<String> {
    let written = names(&root["targets"]).into_iter().chain(names(&root["target"]));
    written.map(|name| stable_name(&name).map_or_else(|| name.to_lowercase(), str::to_owned)).collect()
}

/// The targets that a package is installed for. With none, APM detects them in each project.
pub struct Targets(Vec<&'static str>);

impl Targets {
    pub fn of(root: &Node) -> Self {
        let declared = declared(root);
        let is_named =
            |target: &str| declared.iter().any(|name| name == target || (name == "vscode" && target == "copilot"));
        if !is_named("all") {
            return Self(STABLE.iter().copied().filter(|target| is_named(target)).collect());
        }
        // Under `targets`, APM reads `all` as if no target were named.
        let is_covered = |target: &&str| root.has("target") && (is_named(target) || !BEYOND_ALL.contains(target));
        Self(STABLE.iter().copied().filter(is_covered).collect())
    }

    pub fn has(&self, target: &str) -> bool {
        self.0.contains(&target)
    }

    /// Whether one of `targets` is named, or could be detected.
    pub fn may_have_any(&self, targets: &[&str]) -> bool {
        self.0.is_empty() || targets.iter().any(|target| self.has(target))
    }

    /// The basis for what only `target` refuses. If no target is named, that is a warning where APM
    /// would detect this one by its folder, and else a note, since most packages never meet it.
    pub fn refusal_by(&self, target: &str, cx: &Context<'_>) -> Option<Basis> {
        if !self.0.is_empty() {
            return self.has(target).then_some(Basis::Refused);
        }
        let is_detected = cx.repo.is_folder(&cx.folder.child(&format!(".{target}")));
        Some(if is_detected { Basis::Suspect } else { Basis::Advice })
    }
}

/// False if every declared target is one that `apm compile` writes no `AGENTS.md` for.
pub fn may_write_agents_md(root: &Node) -> bool {
    let declared = declared(root);
    declared.is_empty() || declared.iter().any(|name| !matches!(name.as_str(), "agent-skills" | "claude" | "grok-bot"))
}

fn stable_name(name: &str) -> Option<&'static str> {
    match name.to_lowercase().as_str() {
        "agents" => Some("copilot"),
        "agy" => Some("antigravity"),
        lower => STABLE.iter().copied().find(|stable| *stable == lower),
    }
}

pub fn check_one_key(root: &Node, cx: &mut Context<'_>) {
    if let (Some(singular), Some(plural)) = (root.entry("target"), root.entry("targets")) {
        let first = singular.key.span.min(plural.key.span);
        let second = singular.key.span.max(plural.key.span);
        cx.report(&CONFLICTING_TARGETS, second, "APM refuses a manifest with both `target` and `targets`")
            .related(first, "the other one")
            .help("keep `targets`");
    }
}

/// The names of a key that must have one.
fn require_names<'a>(value: &'a Node, cx: &mut Context<'_>) -> Vec<Str<'a>> {
    let names = names(value);
    if names.is_empty() && value.items().iter().all(|item| item.as_str().is_some()) {
        cx.report(&EMPTY_VALUE, value, "this lists no target").help("name one, or leave the key out");
    }
    names
}

fn check_singular(value: &Node, cx: &mut Context<'_>) {
    let names = require_names(value, cx);
    let covered = names.iter().find(|name| stable_name(name).is_some_and(|name| !BEYOND_ALL.contains(&name)));
    for &name in &names {
        match covered.filter(|_| name.eq_ignore_ascii_case("all")) {
            Some(other) => {
                cx.report(&CONFLICTING_TARGETS, name, format!("`all` cannot be combined with `{other}`"))
                    .help("list the targets by name");
            }
            None => check_name(name, Basis::Suspect, cx),
        }
    }
}

fn check_plural(value: &Node, cx: &mut Context<'_>) {
    let names = require_names(value, cx);
    let Some(text) = value.as_str().filter(|_| !names.is_empty()) else {
        return names.into_iter().for_each(|name| check_name(name, Basis::Refused, cx));
    };
    let as_list = format!("[{}]", names.iter().map(|name| name.text).collect::<Vec<_>>().join(", "));
    let is_plain = names.iter().all(|name| STABLE.contains(&name.text));
    if !is_plain && !text.contains(',') {
        return check_name(text.trimmed(), Basis::Refused, cx);
    }
    // Unlike `target`, it is not split on commas.
    let basis = if text.contains(',') { Basis::Refused } else { Basis::Spec };
    let finding = cx
        .report(&WRONG_TYPE, text, "`targets` must be a list, not a string")
        .basis(basis)
        .help(format!("write `{as_list}`"));
    if is_plain {
        finding.edit(text, as_list);
    }
}

/// `loose` is the basis for an alias or a wrong letter case.
fn check_name(name: Str<'_>, loose: Basis, cx: &mut Context<'_>) {
    match stable_name(&name) {
        Some(stable) if stable == name.text => {}
        Some(stable) => {
            let fault = if stable.eq_ignore_ascii_case(&name) { "is not in lower case" } else { "is an old name" };
            cx.report(&DEPRECATED_TARGET, name, format!("the target `{name}` {fault}"))
                .basis(loose)
                .help(format!("write `{stable}`"))
                .rewrite(name, stable);
        }
        None if name.text == "all" || (name.eq_ignore_ascii_case("all") && loose != Basis::Refused) => {
            cx.report(&DEPRECATED_TARGET, name, "the target `all` is deprecated").help("list the targets by name");
        }

        None => report_unknown(name, STABLE, Basis::Refused, cx),
    }
}

fn check_of_dependency(name: Str<'_>, cx: &mut Context<'_>) {
    let allowed: Vec<_> = STABLE.iter().chain(EXPERIMENTAL).copied().filter(|name| *name != "vscode").collect();
    if !allowed.contains(&name.trim().to_lowercase().as_str()) {
        report_unknown(name, &allowed, Basis::Refused, cx);
    }
}

fn check_of_compilation(value: &Node, cx: &mut Context<'_>) {
    for name in names(value).into_iter().filter(|name| name.text != "all" && stable_name(name).is_none()) {
        report_unknown(name, STABLE, Basis::Spec, cx);
    }
}

fn report_unknown(name: Str<'_>, allowed: &[&str], basis: Basis, cx: &mut Context<'_>) {
    let finding =
        cx.report(&UNKNOWN_TARGET, name, format!("`{name}` is not a target that APM takes here")).basis(basis);
    let product = match name.to_lowercase().as_str() {
        "claude-code" => Some("claude"),
        "github-copilot" | "vscode" | "agents" => Some("copilot"),
        "gemini-cli" => Some("gemini"),
        "codex-cli" | "openai-codex" => Some("codex"),
        _ => None,
    };
    match product {
        Some(target) => finding.help(format!("did you mean `{target}`?")).rewrite(name, target),
        None if EXPERIMENTAL.contains(&name.text) || name.text == "intellij" => {
            finding.help("it can be chosen only with `--target` on the command line")
        }
        None => finding.help(format!("use {}", any_of(allowed.iter().copied()))).respell(name, allowed.iter().copied()),
    };
}
