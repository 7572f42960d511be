//! `grammar.toml`, which Homeboy reads on first use and drops without a word if it has a fault.

use super::patterns;
use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Span};
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::{Node, Syntax};

const PAIRS: Shape = list(&STRINGS.with_rule(pair));

static GRAMMAR: Table = Table {
    tool: "Homeboy",
    root: open(
        Mention::Typos,
        &[
            required(
                "language",
                open(
                    Mention::Typos,
                    &[
                        required("id", STRING, "The language's name."),
                        required("extensions", STRINGS, "The extensions of its files."),
                        optional("import_parser", STRING, "How imports are read."),
                    ],
                ),
                "A table with the language's id and extensions.",
            ),
            required(
                "comments",
                open(
                    Mention::Typos,
                    &[
                        optional("line", STRINGS, "What starts a line comment."),
                        optional("doc", STRINGS, "What starts a doc comment."),
                        optional("block", PAIRS, "What opens and closes a block comment."),
                    ],
                ),
                "A table of comment markers, which may be empty.",
            ),
            required(
                "strings",
                open(
                    Mention::Typos,
                    &[
                        optional("quotes", STRINGS, "What quotes a string."),
                        optional("escape", STRING, "What escapes a character."),
                        optional("multiline", PAIRS, "What opens and closes a string of several lines."),
                    ],
                ),
                "A table of string markers, which may be empty.",
            ),
            required("patterns", map(&PATTERN), "A table of regexes by concept, which may be empty."),
            optional(
                "fingerprint",
                open(Mention::Never, &[optional("namespace_derivation", NAMESPACE, "How a path becomes a namespace.")]),
                "What the fingerprint engine needs to know of the language.",
            ),
            optional("blocks", ANY, "What opens and closes a block."),
            optional("contract", ANY, "How the contracts of functions are read."),
        ],
    ),
    basis: Basis::Suspect,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const PATTERN: Shape = open(
    Mention::Typos,
    &[
        required("regex", STRING.with_string_rule(patterns::regex), "The regex that finds the concept."),
        optional("captures", map(&COUNT), "The number of the group for each name."),
        optional("context", STRING, "Where it applies."),
        optional("require_capture", STRING, "The capture that must not be empty."),
        optional("skip_comments", BOOL, "Whether comments are skipped."),
        optional("skip_strings", BOOL, "Whether strings are skipped."),
    ],
);

const NAMESPACE: Shape = open(
    Mention::Typos,
    &[
        optional("prefix", STRING, "What starts each namespace."),
        optional("separator", STRING, "What joins its segments."),
        optional("strip_leading_segments", COUNT, "How many segments of the path are dropped."),
        optional("include_file_stem_when_root", BOOL, "Whether a file at the root gives its own name."),
    ],
)
.with_rule(separator);

pub fn check(cx: &mut Context<'_>) {
    let files = [("grammar.toml", Syntax::Toml), ("grammar.json", Syntax::Json)];
    let mut files = files.into_iter().map(|(name, syntax)| (cx.folder.child(name), syntax));
    let Some((path, syntax)) = files.find(|(path, _)| *path != cx.manifest.path && cx.repo.is_file(path)) else {
        return;
    };
    let Some(source) = cx.read(&path, MANIFEST_LIMIT, Span::FILE) else { return };
    cx.in_file(&source, |cx| {
        if syntax == Syntax::Json {
            cx.refuse_bom(Basis::Suspect);
        }
        if let Some(grammar) = cx.parse(syntax, Basis::Suspect) {
            GRAMMAR.check(&grammar.root, cx);
        }
    });
}

fn pair(pair: &Node, cx: &mut Context<'_>) {
    if pair.items().len() != 2 {
        cx.report(&WRONG_TYPE, pair, "this must be a pair of strings")
            .basis(Basis::Suspect)
            .help("write the opening and the closing marker, as in `[\"/*\", \"*/\"]`");
    }
}

fn separator(derivation: &Node, cx: &mut Context<'_>) {
    if !derivation.has("separator") {
        cx.report(
            &MISSING_KEY,
            derivation,
            "without `separator`, Homeboy joins a namespace's segments with no separator",
        )
        .basis(Basis::Advice)
        .help("add `separator = \"::\"`; the default that the published schema promises is not applied");
    }
}
