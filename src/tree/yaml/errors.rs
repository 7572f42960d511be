//! Says in plain words why the parser gave up, and what to do about it.

use granit_parser::{ErrorKind, ScanError};

use crate::files::Span;
use crate::text::{self};
use crate::tree::{DEPTH_LIMIT, ParseError, hints};

const CHECK_INDENTATION: &str = "check that this line is indented like its neighbours";
const QUOTE_IT: &str = "if it is part of a value, put the value in quotes";

/// `at` is where in the file the parser stopped.
pub fn explain(error: &ScanError, file: &str, at: usize) -> ParseError {
    if *error.kind() == ErrorKind::RecursionLimitExceeded {
        return ParseError::too_deep(Span::at(at, 0), DEPTH_LIMIT);
    }
    let place = Place::new(file, at);
    if let Some(error) = bad_whitespace(error, &place) {
        return error;
    }
    let (cause, help) = describe(error, &place);
    let span = Span::at(at, place.found.map_or(0, char::len_utf8));
    ParseError::new(span, format!("invalid YAML: {cause}")).help(likely_slip(&place).unwrap_or(help))
}

/// Where the parser stopped.
struct Place<'a> {
    file: &'a str,
    before: &'a str,
    found: Option<char>,
    line_start: usize,
    line: &'a str,
}

impl<'a> Place<'a> {
    fn new(file: &'a str, at: usize) -> Self {
        let before = &file[..at];
        let line_start = start_of_last_line(before);
        let line = file[line_start..].lines().next().unwrap_or_default();
        Self { file, before, found: file[at..].chars().next(), line_start, line }
    }
}

fn start_of_last_line(text: &str) -> usize {
    text.rfind(['\n', '\r']).map_or(0, |end| end + 1)
}

/// The cause and the usual cure.
fn describe(error: &ScanError, place: &Place<'_>) -> (String, &'static str) {
    use ErrorKind::*;

    let found = place.found.unwrap_or(' ');
    let (cause, help) = match error.kind() {
        MappingValueNotAllowed | InvalidColonPlacement => (
            "a `:` is not allowed here",
            "a value that contains `: ` needs quotes; if this is a key, check its indentation",
        ),
        UnknownAnchor => ("this alias has no anchor", "a value that starts with `*` or `&` needs quotes"),
        MissingAnchorOrAliasName => {
            ("this starts an alias or an anchor with no name", "a value that starts with `*` or `&` needs quotes")
        }
        UnknownQuotedScalarEscape | InvalidQuotedScalarHexEscape | InvalidUnicodeEscape => (
            "this string has an invalid escape",
            "inside double quotes a backslash starts an escape; use single quotes, or double it",
        ),
        ExpectedBlockMappingKey => ("expected a key here", CHECK_INDENTATION),
        ExpectedBlockSequenceEntry => ("expected a list item, which starts with `- `", CHECK_INDENTATION),
        InvalidIndentation | InvalidQuotedScalarIndent | InvalidFlowScalarIndent => {
            ("this line is wrongly indented", CHECK_INDENTATION)
        }
        InvalidBlockScalarIndent => (
            "this line is indented less than the block that it is in",
            "indent it further, or delete the spaces on the blank lines above it",
        ),
        SimpleKeyExpected | InvalidSimpleKey => {
            ("expected `key: value` here", "add the missing `: `, or indent the line if it continues the value above")
        }
        InvalidBlockScalarHeader | ZeroBlockScalarIndent => (
            "`>` and `|` start a block, whose text goes on the lines below",
            "a value that starts with `>` or `|`, such as a version range, needs quotes",
        ),
        CommentNotSeparated => ("there is no space before this comment", "add a space before the `#`"),
        CommentInterceptedScalar => (
            "a comment ends the value, but the value goes on below",
            "move the comment; if the `#` is part of the text, put the value in quotes",
        ),
        UnclosedQuotedScalar | DocumentIndicatorInQuotedScalar => ("a quote is never closed", "add the closing quote"),
        InvalidTrailingSingleQuotedScalar => (
            "there is text after the closing quote",
            "quote the whole value; inside single quotes, an apostrophe is written `''`, not `\\'`",
        ),
        InvalidTrailingDoubleQuotedScalar => (
            "there is text after the closing quote",
            "quote the whole value; inside double quotes, a double quote is written `\\\"`",
        ),
        BlockSequenceEntryNotAllowed => (
            "a list item cannot start here",
            "start the list on a new line; a value that starts with `- ` needs quotes",
        ),
        BlockEntryInFlowCollection => {
            ("a list item with `-` cannot be inside brackets", "separate the items with commas, or close the bracket")
        }
        FlowMappingValueAdjacentCollection => ("there is no space after this colon", "add one"),
        MappingKeyNotAllowed => ("a `?` is not allowed here", "a value that starts with `? ` needs quotes"),
        UnclosedFlowCollection { open } => {
            return (
                format!("a `{open}` is never closed"),
                "close it; a value that starts with a bracket needs quotes",
            );
        }
        MismatchedFlowCollectionEnd { open, close } => {
            return (format!("a `{open}` is closed by `{close}`"), "close `[` with `]`, and `{` with `}`");
        }
        MisplacedFlowCollectionEnd => ("this bracket closes nothing", "delete it, or put the value in quotes"),
        ExpectedFlowSequenceSeparator => ("expected `,` or `]` here", "add a comma, or put the item in quotes"),
        ExpectedFlowMappingSeparator => ("expected `,` or `}` here", "add a comma, or put the value in quotes"),
        // The parser speaks of the end of the file wherever a value is missing.
        ExpectedNodeContent
        | UnexpectedEof
        | UnexpectedEofFlowSequence
        | UnexpectedEofFlowMapping
        | UnexpectedEofImplicitFlowMapping
        | UnexpectedEofBlockSequence
        | UnexpectedEofBlockMapping => match found {
            ',' => {
                ("there is no value before this comma", "delete the comma; a value that starts with one needs quotes")
            }
            _ => ("a value is missing here", "add one, and check that every bracket is closed"),
        },
        ExpectedDocumentStart | InvalidDocumentEnd => (
            "there is more text after the end of the document",
            "check that the first line is indented like the other top-level keys",
        ),
        UnexpectedCharacter { character } => return (format!("`{character}` is not allowed here"), QUOTE_IT),
        // What is left is rare: directives, tags and surrogates. Drop the "while scanning …, ".
        _ => {
            let info = error.info();
            let cause = info.strip_prefix("while ").and_then(|rest| rest.split_once(", "));
            return (cause.map_or(&*info, |(_, cause)| cause).to_owned(), QUOTE_IT);
        }
    };
    (cause.to_owned(), help)
}

/// Help that the text suggests, whatever the parser was expecting.
fn likely_slip(place: &Place<'_>) -> Option<&'static str> {
    let follows_list = place.line.contains(": [") && place.before.trim_end_matches(' ').ends_with(']');
    match place.found {
        Some('@') => Some("a value that starts with @ needs quotes"),
        Some('`') => Some("a value that starts with ` needs quotes"),
        Some('%') => Some("a value that starts with % needs quotes"),
        _ if place.line.contains(['\u{201C}', '\u{201D}']) => {
            Some("YAML does not recognise curly quotes; use straight ones")
        }
        Some('{') if place.before.ends_with('$') => {
            Some("inside `[...]` or `{...}`, a value with `${...}` needs quotes")
        }
        Some(found) if follows_list && !matches!(found, ']' | '}' | '#') => {
            Some("a value that starts with `[` and is not a list needs quotes")
        }
        _ => None,
    }
}

fn bad_whitespace(error: &ScanError, place: &Place<'_>) -> Option<ParseError> {
    let indentation = text::indentation(place.line);
    let suspect = if error.info().contains("tab") { place.line } else { indentation };
    if let Some(offset) = suspect.find('\t') {
        return Some(hints::tab(place.line_start + offset));
    }
    // A key that is not set off from its value is a string, and the parser stumbles a line later.
    let line_above = start_of_last_line(place.file[..place.line_start].trim_end());
    [place.line_start, line_above].into_iter().find_map(|start| bad_gap(place.file, start))
}

/// A no-break space, or none, where the line at `start` needs a plain one.
fn bad_gap(text: &str, start: usize) -> Option<ParseError> {
    let line = text[start..].lines().next()?;
    let key = line.trim_start_matches([' ', '-']);
    let rest = key.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    let after_colon = rest.strip_prefix(':').filter(|_| rest.len() < key.len());
    let at = |tail: &str| start + line.len() - tail.len();
    if let Some(gap) = [Some(key), after_colon].into_iter().flatten().find(|tail| tail.starts_with('\u{A0}')) {
        let error = ParseError::new(Span::at(at(gap), 2), "invalid YAML: this is a no-break space");
        return Some(error.help("use a plain space"));
    }
    let is_item = line.trim_start().starts_with('-');
    after_colon
        .filter(|value| !is_item && !value.contains(':') && !value.is_empty() && !value.starts_with([' ', '\t', '/']))
        .map(|_| {
            ParseError::new(Span::at(at(rest), 1), "invalid YAML: there is no space after this colon").help("add one")
        })
}
