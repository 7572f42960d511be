//! The protocol's positions: lines from 0, and columns in UTF-16 units.

use lsp_types::{Position, Range};

use crate::files::{Source, Span};

pub fn range(source: &Source, span: Span) -> Range {
    let position = |offset: usize| {
        let number = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        Position::new(number(source.position(offset).line - 1), number(source.utf16_column(offset)))
    };
    Range::new(position(span.start), position(span.end))
}

/// A position past the end of its line is at that end.
pub fn offset(source: &Source, position: Position) -> usize {
    let (line, mut units) = (source.line(position.line as usize + 1), 0);
    let reaches = |&(_, c): &(usize, char)| {
        units += c.len_utf16();
        units > position.character as usize
    };
    source.slice(line).char_indices().find(reaches).map_or(line.end, |(at, _)| line.start + at)
}
