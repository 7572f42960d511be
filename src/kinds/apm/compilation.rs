//! The `compilation` block. APM swallows most faults here and keeps its defaults for the rest of
//! the block, so those are warnings.

use super::{BLOCKS, targets};
use crate::check::Context;
use crate::files::{Found, LARGE_FILE_LIMIT, RepoPath, Span};
use crate::finding::Basis::{Refused, Suspect};
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// `apm compile` refuses a pattern with more than five `**` segments, which could take
    /// exponential time to match.
    INVALID_EXCLUDE = "apm/invalid-exclude", Refused, "A compilation `exclude` pattern has too many `**`",
    bad: "
        compilation:
          exclude: ['**/a/**/b/**/c/**/d/**/e/**']",
    good: "
        compilation:
          exclude: ['**/a/**']";

    /// In `managed_section` mode APM rewrites only the text between the two markers, so they must differ, and an
    /// existing `AGENTS.md` must contain each exactly once, with the start marker first. The file cannot be a
    /// symbolic link. With the `single-file` strategy the file is `output`, and it must already exist.
    INVALID_MARKERS = "apm/invalid-markers", Refused, "The managed section of `AGENTS.md` cannot be found",
    bad: "
        targets: [codex]
        compilation:
          agents_md: {mode: managed_section}
        -- AGENTS.md --
        # Notes
        -- .apm/instructions/style.instructions.md --
        ---
        description: How to write.
        applyTo: '**'
        ---
        Be brief.",
    good: "
        targets: [codex]
        compilation:
          agents_md: {mode: managed_section}
        -- AGENTS.md --
        <!-- apm:start -->
        <!-- apm:end -->
        -- .apm/instructions/style.instructions.md --
        ---
        description: How to write.
        applyTo: '**'
        ---
        Be brief.";

    /// `chatmode` names an agent whose text goes first in the single file. If the agent does not exist, `apm
    /// compile` warns and continues without it. A package with dependencies is not checked, because one of them may
    /// provide the agent.
    UNKNOWN_CHATMODE = "apm/unknown-chatmode", Suspect, "`chatmode` is not the name of an agent in the package",
    bad: "
        targets: [codex]
        compilation:
          strategy: single-file
          chatmode: architect",
    good: "
        targets: [codex]
        compilation:
          strategy: single-file
          chatmode: architect
        -- .apm/agents/architect.agent.md --
        Plan before you build.";
}

const PATTERN: Shape = STRING.with_string_rule(check_pattern).with_basis(Refused);

pub const COMPILATION: Shape = open(
    Mention::Note,
    &[
        optional("target", targets::OF_COMPILATION, "The target to compile for; the top-level key overrides it."),
        optional("strategy", one_of(&["distributed", "single-file"]), "A file in each folder, or one for everything."),
        optional("single_file", BOOL, "The older form of `strategy: single-file`."),
        optional("output", STRING, "The file to write; AGENTS.md by default."),
        optional("chatmode", STRING, "The agent whose text goes first in the single file."),
        optional("resolve_links", BOOL, "Whether to resolve relative Markdown links."),
        optional("source_attribution", BOOL, "Whether to note where each instruction came from."),
        optional("exclude", either(&[list(&PATTERN), PATTERN]), "Globs of folders to skip."),
        optional(
            "placement",
            open(
                Mention::Note,
                &[optional(
                    "min_instructions_per_file",
                    INTEGER,
                    "The minimum number of instructions for a folder to get its own file.",
                )],
            ),
            "Where the files go.",
        ),
        optional("agents_md", AGENTS_MD, "How the top AGENTS.md is written."),
    ],
)
.with_rule(check)
.on_wrong_type_inside(report_wrong_type)
.with_basis(Suspect);

const AGENTS_MD: Shape = open(
    Mention::Note,
    &[
        optional(
            "mode",
            one_of(&["full", "managed_section"]).with_basis(Refused),
            "Rewrite the whole file, or only the part between the markers.",
        )
        .null(Null::Value),
        optional("start_marker", STRING, "Opens the managed part; `<!-- apm:start -->` by default."),
        optional("end_marker", STRING, "Closes the managed part; `<!-- apm:end -->` by default."),
    ],
);

fn check_pattern(pattern: Str<'_>, cx: &mut Context<'_>) {
    let mut segments: Vec<_> = pattern.split(['/', '\\']).collect();
    segments.dedup();
    if segments.iter().filter(|segment| **segment == "**").count() > 5 {
        cx.report(&INVALID_EXCLUDE, pattern, "this pattern has more than five `**` segments");
    }
}

/// Which files `apm compile` writes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Strategy {
    Distributed,
    SingleFile,
}

/// A marker's text, and the place to report on it.
#[derive(Clone, Copy)]
struct Marker<'a> {
    text: &'a str,
    span: Span,
}

fn strategy(block: &Node) -> Strategy {
    let is_single_file = block["strategy"].is("single-file") || !block["single_file"].is_falsy();
    if is_single_file { Strategy::SingleFile } else { Strategy::Distributed }
}

fn is_managed(block: &Node) -> bool {
    block["agents_md"]["mode"].is("managed_section")
}

fn check(block: &Node, cx: &mut Context<'_>) {
    let strategy = strategy(block);
    let markers = if is_managed(block) { markers(&block["agents_md"], cx) } else { None };
    if !targets::may_write_agents_md(&cx.document.root) {
        return;
    }
    if strategy == Strategy::SingleFile {
        check_chatmode(&block["chatmode"], cx);
    }
    if let Some(markers) = markers
        && let Some(path) = managed_file(block, strategy, cx)
    {
        check_managed_file(&path, markers, cx);
    }
}

/// APM checks no types here, and `apm compile` fails if it comes to use the value.
fn report_wrong_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let root = &cx.document.root;
    let block = &root["compilation"];
    let is_fatal = match fault.key().map(|key| key.text) {
        Some("min_instructions_per_file") => strategy(block) == Strategy::Distributed && fault.value.as_str().is_some(),
        Some("output") => strategy(block) == Strategy::SingleFile && targets::may_write_agents_md(root),
        Some("start_marker" | "end_marker") => is_managed(block) && targets::may_write_agents_md(root),
        _ => false,
    };
    let finding = fault.report(cx);
    if is_fatal {
        finding.basis(Refused);
    }
}

fn check_chatmode(chatmode: &Node, cx: &mut Context<'_>) {
    let Some(name) = chatmode.as_text() else { return };
    if BLOCKS.iter().any(|block| !cx.document.root[*block]["apm"].is_falsy()) {
        return;
    }
    let files = cx.repo.walk(&cx.folder, |folder| !matches!(folder.name(), ".git" | "node_modules"));
    let agents = files.iter().filter_map(|file| file.name().strip_suffix(".agent.md"));
    if !agents.clone().any(|agent| agent == name.text) {
        cx.report(&UNKNOWN_CHATMODE, name, format!("this package has no agent named `{name}`"))
            .help(format!("add `.apm/agents/{name}.agent.md`, or delete `chatmode`"))
            .suggest(&name, agents);
    }
}

/// The start and end markers, unless no file could satisfy them.
fn markers<'a>(settings: &'a Node, cx: &mut Context<'_>) -> Option<[Marker<'a>; 2]> {
    let marker = |key: &str, default| match &settings[key] {
        absent if absent.is_null() => Some(Marker { text: default, span: settings["mode"].span }),
        value => value.as_str().map(|text| Marker { text: text.text, span: text.span }),
    };
    let start = marker("start_marker", "<!-- apm:start -->")?;
    let end = marker("end_marker", "<!-- apm:end -->")?;
    if let Some(empty) = [start, end].into_iter().find(|marker| marker.text.is_empty()) {
        cx.report(&INVALID_MARKERS, empty.span, "a marker cannot be empty");
        return None;
    }
    if start.text == end.text {
        cx.report(&INVALID_MARKERS, start.span.max(end.span), "the start and end markers are the same")
            .help("APM needs two different ones");
        return None;
    }
    Some([start, end])
}

/// The file in which APM looks for the markers, if it gets that far.
fn managed_file(block: &Node, strategy: Strategy, cx: &mut Context<'_>) -> Option<RepoPath> {
    let name = match strategy {
        Strategy::SingleFile if !block["output"].is_null() => block["output"].as_str()?.text,
        _ => "AGENTS.md",
    };
    let path = cx.folder.join(name)?;
    let mode = &block["agents_md"]["mode"];
    if cx.repo.is_link(&path) {
        cx.report(&INVALID_MARKERS, mode, format!("APM cannot manage a section of `{name}`, which is a symbolic link"))
            .help("make it a regular file, and let the other name be the link");
        return None;
    }
    if strategy == Strategy::SingleFile && cx.repo.find(&path) == Found::Missing {
        cx.report(&INVALID_MARKERS, mode, format!("`{name}` does not exist, so it has no section to manage"))
            .help("create it with both markers; only the `distributed` strategy creates the file");
        return None;
    }
    Some(path)
}

fn check_managed_file(path: &RepoPath, [start, end]: [Marker<'_>; 2], cx: &mut Context<'_>) {
    let Ok(file) = cx.repo.read(path, LARGE_FILE_LIMIT) else { return };
    let name = path.name();
    for marker in [start, end] {
        let fault = match file.text.matches(marker.text).count() {
            1 => continue,
            0 => "does not hold".to_owned(),
            count => format!("holds {count} copies of"),
        };
        cx.report(&INVALID_MARKERS, marker.span, format!("`{name}` {fault} the marker `{}`", marker.text))
            .help("put each marker there once, around the part that APM may rewrite");
        return;
    }
    if file.text.find(start.text) > file.text.find(end.text) {
        cx.report(&INVALID_MARKERS, start.span, format!("in `{name}` the end marker comes before the start marker"));
    }
}
