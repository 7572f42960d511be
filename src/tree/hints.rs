//! The likely causes of common syntax errors.

use super::ParseError;
use crate::files::Span;

/// Line ends in YAML 1.1, and in few editors.
pub(super) const OLD_BREAKS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// What the YAML parser tripped on, as far as the advice depends on it.
pub(super) enum Trouble {
    Colon,
    Alias,
    Escape,
    Indentation,
    Other,
}

/// What is the cause in a file that does not parse, wherever the parser gave up.
pub(super) fn foreign_text(text: &str) -> Option<ParseError> {
    let fence = text.trim_start().starts_with("```").then(|| {
        ParseError::new(Span::at(text.len() - text.trim_start().len(), 3), "this file is inside a Markdown code fence")
            .help("delete the fence's first and last line")
    });
    fence.or_else(|| conflict_marker(text))
}

fn conflict_marker(text: &str) -> Option<ParseError> {
    let is_marker = |&at: &usize| {
        (at == 0 || text[..at].ends_with('\n')) && text[at + 7..].chars().next().is_none_or(char::is_whitespace)
    };
    let at = ["<<<<<<<", ">>>>>>>"]
        .iter()
        .find_map(|marker| text.match_indices(marker).map(|(at, _)| at).find(is_marker))?;
    Some(
        ParseError::new(Span::at(at, 7), "this file has an unresolved merge conflict")
            .help("keep one side and delete the conflict markers"),
    )
}

/// A line break of YAML 1.1 that editors do not show, on the line of an error or the one above.
pub(super) fn old_break(text: &str, error_at: usize) -> Option<ParseError> {
    let (at, c) = text[..error_at].char_indices().rfind(|(_, c)| OLD_BREAKS.contains(c))?;
    let message = format!("invalid YAML: the invisible character U+{:04X} ends the line here", u32::from(c));
    (text[at..error_at].matches('\n').count() <= 1)
        .then(|| ParseError::new(Span::at(at, c.len_utf8()), message).help("replace it with a space"))
}

pub(super) fn tab(at: usize) -> ParseError {
    ParseError::new(Span::at(at, 1), "invalid YAML: a tab cannot stand here")
        .help("use spaces; a tab is safe only inside quotes")
}

pub(super) fn yaml(text: &str, at: usize, cause: &str, trouble: Trouble) -> ParseError {
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let indentation = &line[..line.len() - line.trim_start().len()];
    if let Some(offset) = indentation.find('\t').or_else(|| line.find('\t').filter(|_| cause.contains("tab"))) {
        return tab(start + offset);
    }
    // A key that is not set off from its value is a string, and the parser stumbles a line later.
    let above = text[..start].trim_end().rfind(['\n', '\r']).map_or(0, |end| end + 1);
    if let Some(error) = [start, above].into_iter().find_map(|start| bad_gap(text, start)) {
        return error;
    }
    let found = text[at..].chars().next();
    let cause = if cause.starts_with("unexpected character") { "unexpected character" } else { cause };
    let error = ParseError::new(Span::at(at, found.map_or(0, char::len_utf8)), format!("invalid YAML: {cause}"));
    match (found, trouble) {
        (Some(c @ ('@' | '`' | '%')), _) => error.help(format!("a value that starts with {c} needs quotes")),
        _ if line.contains(['\u{201C}', '\u{201D}']) => {
            error.help("typographic quotes do not quote; use straight ones")
        }
        (Some('{'), _) if text[..at].ends_with('$') => {
            error.help("inside `[...]` or `{...}`, a value with `${...}` needs quotes")
        }
        (_, Trouble::Indentation) if line.contains(": [") && text[..at].trim_end_matches(' ').ends_with(']') => {
            error.help("a value that starts with `[` and is no list needs quotes")
        }
        (_, Trouble::Colon) => {
            error.help("a value that holds `: ` needs quotes; if this is a key, check its indentation")
        }
        (_, Trouble::Alias) => error.help("a value that starts with `*` or `&` needs quotes"),
        (_, Trouble::Escape) => {
            error.help("inside double quotes a backslash starts an escape; use single quotes, or double it")
        }
        (_, Trouble::Indentation) => error.help("check that this line is indented like its neighbours"),
        (_, Trouble::Other) => error,
    }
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

pub(super) fn json(text: &str, span: Span, cause: &str) -> ParseError {
    let cause = cause.to_lowercase();
    let error = ParseError::new(span, format!("invalid JSON: {cause}"));
    match text.get(span.start..).and_then(|rest| rest.chars().next()) {
        _ if cause.contains("comment") => error.help("JSON has no comments; delete it"),
        _ if cause.contains("trailing comma") => error.help("delete the comma"),
        _ if cause.contains("escape") => error.help("write a backslash as `\\\\`"),
        Some('\u{A0}') => error.help("this is a no-break space; use a plain one"),
        Some('N' | 'I') if ["NaN", "Infinity"].iter().any(|word| text[span.start..].starts_with(word)) => {
            error.help("JSON has no `NaN` or `Infinity`")
        }
        Some('\'' | '\u{201C}' | '\u{201D}') => error.help("JSON takes only straight double quotes"),
        _ => error,
    }
}
