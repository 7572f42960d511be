//! Prompts. Copilot and Kiro get a copy; the other targets get a command with only some of the keys.

use super::markdown;
use crate::check::Context;
use crate::files::RepoPath;
use crate::finding::{Basis, join_with, rule};
use crate::kinds::apm::targets::{TAKE_COMMANDS, Targets};
use crate::parts::skill;
use crate::shape::UNKNOWN_VALUE;
use crate::tree::{Node, Str};

rule! {
    /// APM turns a prompt into a command for most targets, and an agent into TOML for Codex. Only
    /// some keys survive that, and everyone who installs the package gets a warning about the rest.
    /// Without its `tools`, an agent can use every tool.
    pub DROPPED_KEY = "apm/dropped-key", Suspect, "A front matter key is lost for one of the package's targets",
    bad: "
        targets: [claude]
        -- .apm/prompts/release.prompt.md --
        ---
        description: Drafts release notes.
        tools: [search]
        ---
        Draft the release notes.",
    good: "
        targets: [claude]
        -- .apm/prompts/release.prompt.md --
        ---
        description: Drafts release notes.
        allowed-tools: [Grep]
        ---
        Draft the release notes.";
}

const COMMAND_KEYS: [&str; 7] =
    ["description", "model", "input", "allowed-tools", "allowedTools", "argument-hint", "argumentHint"];
/// A prompt with one of these is a scheduled workflow of the Copilot app, and never a command.
const SCHEDULE_KEYS: [&str; 3] = ["interval", "schedule_hour", "schedule_day"];

pub fn check(path: &RepoPath, targets: &Targets, cx: &mut Context<'_>) {
    let makes_commands = targets.may_have_any(TAKE_COMMANDS);
    let encoding = if makes_commands || targets.has("copilot") { Basis::Refused } else { Basis::Suspect };
    let consequence = if makes_commands { "APM makes no command of this prompt" } else { "APM copies it as it is" };
    markdown::in_text_file(path, encoding, cx, |cx| {
        let file = markdown::read(Basis::Suspect, consequence, cx)?;
        let front_matter = &file.front_matter;
        file.check(&["description"], cx);
        ["allowed-tools", "allowedTools", "tools"].iter().for_each(|key| skill::declare_tools(&front_matter[*key], cx));
        if targets.may_have_any(&["claude"]) {
            skill::declare_inline_shell(file.body, cx);
        }
        // Gemini's commands are made another way, with no warnings.
        let target = TAKE_COMMANDS.iter().find(|target| **target != "gemini" && targets.has(target));
        if let Some(target) = target.filter(|_| !SCHEDULE_KEYS.iter().any(|key| front_matter.has(key))) {
            report_dropped(front_matter, &COMMAND_KEYS, target, cx);
            check_input(&front_matter["input"], cx);
        }
        Some(())
    });
}

/// One finding for a file, as APM gives one warning.
pub fn report_dropped(front_matter: &Node, kept: &[&str], target: &str, cx: &mut Context<'_>) {
    let keys = front_matter.entries().map(|entry| entry.name());
    let dropped: Vec<Str<'_>> = keys.filter(|key| !kept.contains(&key.text)).collect();
    let Some(&first) = dropped.first() else { return };
    let quoted = |keys: &mut dyn Iterator<Item = &str>| join_with("and", keys.map(|key| format!("`{key}`")).collect());
    let names = quoted(&mut dropped.iter().map(|key| key.text));
    let finding = cx.report(&DROPPED_KEY, first, format!("APM drops {names} for the target `{target}`"));
    finding.help(format!("it keeps only {}", quoted(&mut kept.iter().copied())));
    if dropped.len() == 1 {
        finding.suggest(&first, kept.iter().copied());
    }
}

/// `input` is a name, a mapping with names as keys, or a list of either.
fn check_input(input: &Node, cx: &mut Context<'_>) {
    let holders = std::iter::once(input).chain(input.items());
    let names = holders.flat_map(|holder| holder.as_text().into_iter().chain(holder.entries().map(|each| each.name())));
    for name in names.filter(|name| !is_input_name(name.trim())) {
        cx.report(&UNKNOWN_VALUE, name, format!("`{name}` is not an input name, so APM drops it"))
            .basis(Basis::Suspect)
            .help("start with a letter, and use at most 64 letters, digits, `_` and `-`");
    }
}

fn is_input_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().count() <= 64
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
}
