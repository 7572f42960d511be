//! A file's decoded text, and places in it.

use std::ops::Range;
use std::sync::OnceLock;

use super::RepoPath;
use super::lines::{LineIndex, Position};

/// Byte offsets into [`Source::text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// Where a finding about a whole file stands.
    pub const FILE: Self = Self { start: 0, end: 0 };

    /// `len` bytes from `start`.
    pub fn at(start: usize, len: usize) -> Self {
        Self { start, end: start + len }
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start, end: range.end }
    }
}

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithBom,
    Utf16,
    /// A legacy code page, or not text. Bad bytes read as U+FFFD, the first at this offset.
    Unknown(usize),
}

impl Encoding {
    pub fn is_utf8(self) -> bool {
        matches!(self, Self::Utf8 | Self::Utf8WithBom)
    }
}

#[derive(Debug)]
pub struct Source {
    pub path: RepoPath,
    /// Without any byte-order mark.
    pub text: String,
    pub encoding: Encoding,
    lines: OnceLock<LineIndex>,
    masked: OnceLock<String>,
}

impl Source {
    pub fn decode(path: RepoPath, bytes: Vec<u8>) -> Self {
        let (text, encoding) = decode(bytes);
        Self { path, text, encoding, lines: OnceLock::new(), masked: OnceLock::new() }
    }

    /// Stands for a file that a finding is about but that was not read.
    pub fn empty(path: RepoPath) -> Self {
        Self::decode(path, Vec::new())
    }

    pub fn slice(&self, span: impl Into<Span>) -> &str {
        self.text.get(span.into().range()).unwrap_or_default()
    }

    pub fn position(&self, offset: usize) -> Position {
        self.index().position(&self.text, offset.min(self.text.len()))
    }

    /// The UTF-16 units before `offset` on its line, as editors count.
    pub fn utf16_column(&self, offset: usize) -> usize {
        self.index().utf16_column(&self.text, offset.min(self.text.len()))
    }

    /// Line `number`, counted from 1, without its line end. Past the last line, the end of the text.
    pub fn line(&self, number: usize) -> Span {
        let start_of = |index: usize| self.index().starts.get(index).copied().unwrap_or(self.text.len());
        let start = start_of(number.saturating_sub(1));
        Span::at(start, self.text[start..start_of(number)].trim_end_matches(['\r', '\n']).len())
    }

    /// The line that holds `offset`, without its line end.
    pub fn line_at(&self, offset: usize) -> Span {
        self.short_line_at(offset).unwrap_or_else(|| self.line(self.index().line(offset)))
    }

    /// Most files need only a line or two, and finding those is faster than indexing them all.
    fn short_line_at(&self, offset: usize) -> Option<Span> {
        const REACH: usize = 2048;
        let (before, after) = self.text.as_bytes().split_at_checked(offset)?;
        let from = offset.saturating_sub(REACH);
        let start =
            memchr::memrchr2(b'\n', b'\r', &before[from..]).map(|at| from + at + 1).or((from == 0).then_some(0))?;
        let end = offset + memchr::memchr2(b'\n', b'\r', &after[..after.len().min(REACH)])?;
        let is_inside_line_end = before.ends_with(b"\r") && after.starts_with(b"\n");
        (!is_inside_line_end).then(|| (start..end).into())
    }

    /// Each line without its line end, and where it stands.
    pub fn lines(&self) -> impl Iterator<Item = (Span, &str)> {
        (1..=self.index().starts.len()).map(|number| self.line(number)).map(|span| (span, self.slice(span)))
    }

    /// The line end that this file uses.
    pub fn newline(&self) -> &'static str {
        if self.text[self.line(1).end..].starts_with("\r\n") { "\r\n" } else { "\n" }
    }

    /// The part of `span` on its first line, on character boundaries. Code scanning shows an alert
    /// in a pull request only if all its lines changed, and annotations lose their columns.
    pub fn clip(&self, span: Span) -> Span {
        let start = self.text.floor_char_boundary(span.start);
        let line = self.line_at(start);
        let start = start.min(line.end);
        Span { start, end: self.text.ceil_char_boundary(span.end).clamp(start, line.end) }
    }

    /// Blanks out `secrets` in [`Self::shown`]. Offsets stay as they are.
    pub fn mask(&self, secrets: &[Span]) {
        self.masked.get_or_init(|| {
            let mut bytes = self.text.clone().into_bytes();
            for secret in secrets {
                let printable = bytes[secret.range()].iter_mut().filter(|byte| byte.is_ascii_graphic());
                printable.for_each(|byte| *byte = b'*');
            }
            String::from_utf8_lossy(&bytes).into_owned()
        });
    }

    /// The text that a report may quote.
    pub fn shown(&self) -> &str {
        self.masked.get().unwrap_or(&self.text)
    }

    fn index(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }
}

/// Whether a file that starts like this is surely no text. Decoding it to find out would be slow.
pub fn is_binary(start: &[u8]) -> bool {
    // The last character may only be cut off.
    let breaks_utf8 = || str::from_utf8(start).is_err_and(|error| error.error_len().is_some());
    memchr::memchr(0, start).is_some() && utf16_of(start).is_none() && breaks_utf8()
}

fn utf16_of(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(encoding_rs::UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(encoding_rs::UTF_16BE),
        _ => None,
    }
}

fn decode(mut bytes: Vec<u8>) -> (String, Encoding) {
    if let Some(utf16) = utf16_of(&bytes)
        && let (text, false) = utf16.decode_with_bom_removal(&bytes)
    {
        return (text.into_owned(), Encoding::Utf16);
    }
    let mut encoding = Encoding::Utf8;
    if bytes.starts_with(b"\xEF\xBB\xBF") {
        bytes.drain(..3);
        encoding = Encoding::Utf8WithBom;
    }
    match String::from_utf8(bytes) {
        Ok(text) => (text, encoding),
        Err(error) => (
            String::from_utf8_lossy(error.as_bytes()).into_owned(),
            Encoding::Unknown(error.utf8_error().valid_up_to()),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_editors_save() {
        for (bytes, text, encoding) in [
            (&b"\xEF\xBB\xBFab"[..], "ab", Encoding::Utf8WithBom),
            (b"\xFF\xFEa\0b\0", "ab", Encoding::Utf16),
            (b"\0a\0b", "ab", Encoding::Utf16),
            (b"a\xE9b", "a\u{FFFD}b", Encoding::Unknown(1)),
        ] {
            assert_eq!(decode(bytes.to_vec()), (text.to_owned(), encoding));
        }
    }

    #[test]
    fn text_with_zeros_is_not_binary() {
        assert!(is_binary(b"\x89PNG\r\n\x1A\n\0"));
        for text in [&b"\xFF\xFEa\0"[..], b"a\0b", b"ab\0\xC3", b"a\xE9b"] {
            assert!(!is_binary(text), "{text:?}");
        }
    }

    proptest::proptest! {
        #[test]
        fn a_line_is_the_same_with_and_without_the_index(text in "[aé\r\n]{0,12}", offset in 0..30_usize) {
            let source = Source::decode(RepoPath::root(), text.into());
            assert_eq!(source.line_at(offset), source.line(source.index().line(offset)));
        }
    }

    #[test]
    fn clip_keeps_the_first_line_and_whole_characters() {
        let source = Source::decode(RepoPath::root(), "aéb\r\nc".into());
        assert_eq!(source.clip((2..7).into()), (1..4).into());
        assert_eq!(source.clip((50..60).into()), (7..7).into());
    }
}
