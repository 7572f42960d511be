//! The `compilation` block. APM swallows a fault here and keeps its defaults for the rest of the
//! block, so most are warnings.

use super::targets;
use crate::check::Context;
use crate::files::LARGE_FILE_LIMIT;
use crate::finding::Basis::{Refused, Suspect};
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// `apm compile` refuses a pattern with more than five `**` segments, which could take
    /// exponential time to match.
    INVALID_EXCLUDE = "apm/invalid-exclude", Refused, "A compilation `exclude` pattern has too many `**`",
    bad: "compilation:\n  exclude: ['**/a/**/b/**/c/**/d/**/e/**']",
    good: "compilation:\n  exclude: ['**/a/**']";

    /// In `managed_section` mode APM rewrites only the text between the two markers, so they must
    /// differ, and an existing `AGENTS.md` must hold each exactly once, the start first.
    INVALID_MARKERS = "apm/invalid-markers", Refused, "The managed section of `AGENTS.md` cannot be found",
    bad: "compilation:\n  agents_md: {mode: managed_section}\n-- AGENTS.md --\n# Notes",
    good: "compilation:\n  agents_md: {mode: managed_section}\n-- AGENTS.md --\n<!-- apm:start -->\n<!-- apm:end -->";
}

const PATTERN: Shape = STRING.checked(check_pattern).graded(Refused);

pub const COMPILATION: Shape = object(
    Unknown::Ignored,
    &[
        optional("target", targets::OF_COMPILATION, "The target to compile for; the top-level key overrides it."),
        optional("strategy", one_of(&["distributed", "single-file"]), "A file in each folder, or one for everything."),
        optional("single_file", BOOL, "The older form of `strategy: single-file`."),
        optional("output", STRING, "The file to write; AGENTS.md by default."),
        optional("chatmode", STRING, "Compile only for this chat mode."),
        optional("resolve_links", BOOL, "Whether to resolve relative Markdown links."),
        optional("source_attribution", BOOL, "Whether to note where each instruction came from."),
        optional("exclude", either(&[list(&PATTERN), PATTERN]), "Globs of folders to pass over."),
        optional(
            "placement",
            object(
                Unknown::Ignored,
                &[optional(
                    "min_instructions_per_file",
                    INTEGER,
                    "The fewest instructions that earn a folder its own file.",
                )],
            ),
            "Where the files go.",
        ),
        optional("agents_md", AGENTS_MD.ruled(check_markers), "How the top AGENTS.md is written."),
    ],
)
.graded(Suspect);

const AGENTS_MD: Shape = object(
    Unknown::Ignored,
    &[
        optional(
            "mode",
            one_of(&["full", "managed_section"]).graded(Refused),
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

fn check_markers(settings: &Node, cx: &mut Context<'_>) {
    if !settings["mode"].is("managed_section") {
        return;
    }
    let marker = |key: &str, default| {
        settings[key].as_str().map_or((default, settings["mode"].span), |text| (text.text, text.span))
    };
    let (start, end) = (marker("start_marker", "<!-- apm:start -->"), marker("end_marker", "<!-- apm:end -->"));
    if let Some((_, at)) = [start, end].into_iter().find(|(text, _)| text.is_empty()) {
        cx.report(&INVALID_MARKERS, at, "a marker cannot be empty");
        return;
    }
    if start.0 == end.0 {
        cx.report(&INVALID_MARKERS, start.1.max(end.1), "the start and end markers are the same")
            .help("APM needs two different ones");
        return;
    }
    let Ok(file) = cx.repo.read(&cx.folder.child("AGENTS.md"), LARGE_FILE_LIMIT) else { return };
    let miscounted = [start, end]
        .into_iter()
        .map(|(text, at)| (text, at, file.text.matches(text).count()))
        .find(|&(_, _, count)| count != 1);
    if let Some((text, at, count)) = miscounted {
        let fault = if count == 0 { "does not hold".to_owned() } else { format!("holds {count} copies of") };
        cx.report(&INVALID_MARKERS, at, format!("`AGENTS.md` {fault} the marker `{text}`"))
            .help("put each marker there once, around the part that APM may rewrite");
    } else if file.text.find(start.0) > file.text.find(end.0) {
        cx.report(&INVALID_MARKERS, start.1, "in `AGENTS.md` the end marker comes before the start marker");
    }
}
