//! The parser knows only YAML 1.2. Where an older library accepts more, the parser is given a
//! patched copy of the text, and its offsets are mapped back to the file.

use std::borrow::Cow;
use std::ops::Range;

use granit_parser::{ErrorKind, ScanError};

use super::pyyaml::{self, OLD_BREAKS, STAND_IN};
use crate::files::Span;
use crate::tree::Dialect;

pub struct Patched<'a> {
    pub text: Cow<'a, str>,
    /// Comments that the parser no longer sees, as spans in the file.
    pub hidden_comments: Vec<Span>,
    file: &'a str,
    /// Where in the file the text starts.
    start: usize,
    dialect: Dialect,
    /// Where in `text` a space was inserted, in order. Every other patch keeps the length.
    inserted: Vec<usize>,
}

impl<'a> Patched<'a> {
    pub fn new(file: &'a str, part: Span, dialect: Dialect) -> Self {
        let mut text = Cow::Borrowed(&file[part.range()]);
        if dialect == Dialect::PyYaml && !text.is_ascii() && text.contains(OLD_BREAKS) {
            text = text.replace('\u{85}', "\r\n").replace(OLD_BREAKS, " \r\n").into();
        }
        Self { text, hidden_comments: Vec::new(), file, start: part.start, dialect, inserted: Vec::new() }
    }

    /// Where an offset of the patched text is in the file.
    pub fn offset_in_file(&self, offset: usize) -> usize {
        let added = self.inserted.partition_point(|&at| at < offset);
        self.file.floor_char_boundary(self.start + offset - added)
    }

    pub fn span_in_file(&self, range: Range<usize>) -> Span {
        (self.offset_in_file(range.start)..self.offset_in_file(range.end.max(range.start))).into()
    }

    /// Patches what the parser refused. False if the dialect's library refuses it too.
    pub fn work_around(&mut self, error: &ScanError) -> bool {
        use Dialect::{DenoStd, PyYaml};

        let at = self.text.floor_char_boundary(error.marker().byte_offset().unwrap_or_default());
        let (before, rest) = self.text.split_at(at);
        match (self.dialect, error.kind()) {
            (PyYaml, ErrorKind::CommentNotSeparated) if pyyaml::ends_in_block_header(before) => return false,
            (PyYaml | DenoStd, ErrorKind::CommentNotSeparated) => self.hide_comment(at, " "),
            // The comment ends an empty block. Spaces in its place could become the block's content.
            (PyYaml, ErrorKind::InvalidBlockScalarIndent) if rest.starts_with('#') => self.hide_comment(at, "\n"),
            (PyYaml, ErrorKind::FlowMappingValueAdjacentCollection) if rest.starts_with(':') => {
                self.insert_space(at + 1)
            }
            (PyYaml, ErrorKind::SimpleKeyExpected | ErrorKind::InvalidSimpleKey)
                if pyyaml::is_block_header_below_key(before, rest) =>
            {
                self.insert_space(at);
            }
            (PyYaml, ErrorKind::PlainScalarStartsWithDashFlowIndicator) if rest.starts_with('-') => self.stand_in(at),
            (PyYaml, _) if pyyaml::is_alias_key(&self.text, at) => self.stand_in(at),
            _ => return false,
        }
        true
    }

    fn hide_comment(&mut self, at: usize, filler: &str) {
        let length = self.text[at..].find(['\r', '\n']).unwrap_or(self.text.len() - at);
        self.text.to_mut().replace_range(at..at + length, &filler.repeat(length));
        self.hidden_comments.push(self.span_in_file(at..at + length));
    }

    fn insert_space(&mut self, at: usize) {
        self.text.to_mut().insert(at, ' ');
        self.inserted.push(at);
    }

    fn stand_in(&mut self, at: usize) {
        self.text.to_mut().replace_range(at..=at, STAND_IN);
    }
}
