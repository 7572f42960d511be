//! Causes of syntax errors that no one parser names.

use super::ParseError;
use crate::files::Span;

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

pub(super) fn tab(at: usize) -> ParseError {
    ParseError::new(Span::at(at, 1), "invalid YAML: a tab is not allowed here")
        .help("use spaces; a tab is safe only inside quotes")
}
