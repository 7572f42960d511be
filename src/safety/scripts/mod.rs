//! What shell code does, wherever a package keeps it.

mod clues;
mod decoding;
mod downloads;
mod feeding;
mod powershell;
mod sockets;
#[cfg(test)]
mod tests;
mod uploads;

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use clues::Clues;
pub(super) use clues::needles;

use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, RepoPath, Source, Span};
use crate::finding::{Basis, Finding, Rule};
use crate::needles::{Hit, Needles};
use crate::shell::{self, Code, Command, Language, Script};
use crate::tree::{self, Dialect, Str, Syntax};

/// Hooks, server lists and workflows keep their commands under these keys.
const COMMAND_KEYS: [&str; 7] = ["command", "args", "run", "cmd", "script", "bash", "powershell"];

/// One harmful thing that a script does.
struct Hazard {
    rule: &'static Rule,
    /// Where the program or method that does it is named.
    at: Range<usize>,
    message: String,
    help: &'static str,
}

impl Hazard {
    fn report<'c>(self, at: Span, cx: &'c mut Context<'_>) -> &'c mut Finding {
        cx.report(self.rule, at, self.message).help(self.help)
    }
}

/// A command line or script that is a string of the current file.
pub fn check_value(line: Str<'_>, cx: &mut Context<'_>) {
    let clues = Clues::of(line.as_bytes());
    if !clues.may_hold_hazard() {
        return;
    }
    // A script of several lines is not spelt in the file as it reads, but the names come in the same order.
    let read = clues.places();
    let written = Clues::of(cx.source.slice(line).as_bytes()).places();
    for hazard in find(&line, Language::Shell.shell_code(&line, 0..line.len())) {
        let index = read.binary_search_by_key(&hazard.at.start, |name| name.start).ok();
        let at = match index.filter(|_| read.len() == written.len()) {
            Some(index) => Span::at(line.span.start + written[index].start, hazard.at.len()),
            None => line.slice(hazard.at.clone()).span,
        };
        hazard.report(at, cx);
    }
}

/// The current file, if it is of a type that can hold commands. `hits` are those of a search for [`needles`].
pub fn check_file(hits: &[Hit], cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let text = source.text.as_str();
    let clues = Clues::among(text.as_bytes(), hits);
    match source.path.extension() {
        _ if clues.is_empty() => {}
        Some("md" | "mdc") => check_markdown(&clues, cx),
        Some("json") => check_settings(Syntax::JsonWithComments, cx),
        Some("yaml" | "yml") => check_settings(Syntax::Yaml(Dialect::Core), cx),
        _ => {
            if let Some(language) = Language::of_file(&source.path, text) {
                report_all(find(text, language.shell_code(text, 0..text.len())), cx);
            }
        }
    }
}

fn report_all(hazards: Vec<Hazard>, cx: &mut Context<'_>) {
    for hazard in hazards {
        let at = hazard.at.clone().into();
        hazard.report(at, cx);
    }
}

/// What the host runs by itself gets a warning. A plain code block gets a note, since it may be an
/// instruction to the agent or only an example.
fn check_markdown(clues: &Clues<'_>, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let text = source.text.as_str();
    let mut run: Vec<Code> = Vec::new();
    let mut shown: Vec<Code> = Vec::new();
    let is_loaded = is_loaded_by_hosts(&source.path);
    if is_loaded {
        check_front_matter_hooks(cx);
        run.extend(shell::inline_commands(text));
    }
    for block in shell::code_blocks(text, |part| clues.may_hold_hazard_in(part)) {
        if block.is_inline_command && is_loaded { run.extend(block.parts) } else { shown.extend(block.parts) }
    }
    let run = find(text, run);
    let mut shown = find(text, shown);
    shown.retain(|hazard| run.binary_search_by_key(&hazard.at.start, |other| other.at.start).is_err());
    report_all(run, cx);
    for hazard in shown {
        let at = hazard.at.clone().into();
        hazard.report(at, cx).basis(Basis::Advice);
    }
}

/// Whether it is a skill, a command or an agent, and not a page that one refers to.
pub(super) fn is_loaded_by_hosts(path: &RepoPath) -> bool {
    path.name().eq_ignore_ascii_case("SKILL.md")
        || path.name().ends_with(".prompt.md")
        || path.folder().segments().any(|folder| matches!(folder, "commands" | "agents"))
}

fn check_front_matter_hooks(cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let Some(span) = crate::check::front_matter::span(&source) else { return };
    if source.slice(span).contains("hooks")
        && span.range().len() as u64 <= MANIFEST_LIMIT
        && let Ok(document) = tree::parse_embedded_yaml(&source.text, span, Dialect::Core)
    {
        check_command_keys(&document.root["hooks"], cx);
    }
}

fn check_settings(syntax: Syntax, cx: &mut Context<'_>) {
    if cx.source.text.len() as u64 > MANIFEST_LIMIT || !has_command_key(&cx.source) {
        return;
    }
    let Ok(document) = tree::parse(&cx.source.text, syntax) else { return };
    check_command_keys(&document.root, cx);
    if cx.source.path.name() == "package.json" {
        let scripts = document.root["scripts"].entries().filter_map(|script| script.value.as_str());
        scripts.for_each(|line| check_value(line, cx));
    }
}

/// Catalogues and other data name programs too, and are large. This spares them the parser.
fn has_command_key(source: &Source) -> bool {
    static SEARCH: LazyLock<Needles> = LazyLock::new(|| Needles::new(COMMAND_KEYS));
    let is_key = |hit: &Hit| {
        let after = &source.text[hit.end()..];
        after.strip_prefix(['"', '\'']).unwrap_or(after).trim_start().starts_with([':', '/', '#'])
    };
    source.path.name() == "package.json" || SEARCH.find(source.text.as_bytes()).iter().any(is_key)
}

fn check_command_keys(root: &tree::Node, cx: &mut Context<'_>) {
    root.walk(&mut |entry, node| {
        if entry.is_some_and(|entry| COMMAND_KEYS.contains(&entry.name().text)) {
            node.as_str().into_iter().chain(node.strings()).for_each(|line| check_value(line, cx));
        }
    });
}

/// The hazards of `parts`, which are taken from `text`, in order.
fn find(text: &str, parts: impl IntoIterator<Item = Code>) -> Vec<Hazard> {
    let suspects = parts.into_iter().filter(|part| Clues::of(part.bytes()).may_hold_hazard());
    let mut hazards: Vec<Hazard> = suspects.flat_map(|part| parse_and_find(text, part)).collect();
    hazards.sort_by_key(|hazard| hazard.at.start);
    hazards.dedup_by_key(|hazard| hazard.at.start);
    hazards
}

fn parse_and_find(text: &str, part: Code) -> Vec<Hazard> {
    let mut hazards = powershell::find(&part);
    let script = Script::parse_parts(text, [part]);
    hazards.extend(sockets::find(&script));
    for command in script.commands() {
        hazards.extend(downloads::find(&script, command));
        hazards.extend(decoding::find(&script, command));
        hazards.extend(uploads::find(&script, command));
    }
    hazards
}

/// Where the name of the command's program is written, without its folder.
fn program_at(command: &Command<'_>) -> Range<usize> {
    let Some(word) = command.invocation().first() else { return 0..0 };
    let start = word.start + word.rfind(command.program()).unwrap_or_default();
    start..start + command.program().len()
}
