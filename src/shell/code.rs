//! Text that a shell will read, and where each byte of it is written.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

/// What stands in for a byte that the parser is not to see. It is part of any word.
const FILLER: u8 = b'_';

/// What hosts and authors put into a command that is no shell syntax: `{{name}}`, `${{ name }}`,
/// `${input:name}`, `${config.name}`, `${/}` and `<name>`.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?-u)\$?\{\{[^{}\n]{0,200}\}\}|\$\{(?:\w+[.:][A-Za-z][\w.-]*|/)\}|<[A-Za-z][\w-]{0,60}>")
        .expect("the pattern is valid")
});

/// Shell code inside a larger text. Quotes and escapes have been taken off it, so it may be shorter
/// than what is written.
#[derive(Clone, Default)]
pub struct Code {
    bytes: Vec<u8>,
    /// For each byte, its offset in the larger text.
    origins: Vec<usize>,
}

impl Code {
    /// A part of `text`, as it is written.
    pub fn verbatim(text: &str, range: Range<usize>) -> Self {
        Self { bytes: text.as_bytes()[range.clone()].to_vec(), origins: range.collect() }
    }

    pub fn push(&mut self, byte: u8, origin: usize) {
        self.bytes.push(byte);
        self.origins.push(origin);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Each byte, with its offset in the larger text.
    pub(super) fn located_bytes(&self) -> impl Iterator<Item = (u8, usize)> {
        self.bytes.iter().copied().zip(self.origins.iter().copied())
    }

    pub(super) fn part(&self, range: Range<usize>) -> Self {
        Self { bytes: self.bytes[range.clone()].to_vec(), origins: self.origins[range].to_vec() }
    }

    /// Where `range` of this code is written in the larger text.
    pub fn origin(&self, range: Range<usize>) -> Range<usize> {
        let start = self.origins.get(range.start).or(self.origins.last()).copied().unwrap_or_default();
        if range.is_empty() { start..start } else { start..self.origins[range.end - 1] + 1 }
    }

    pub(super) fn fill(&mut self, range: Range<usize>) {
        self.bytes[range].fill(FILLER);
    }

    /// Covers what the grammar would trip over, keeping every offset.
    pub(super) fn prepare(&mut self) {
        // The grammar's scanner hands characters to C's `isdigit`, which is undefined beyond a byte.
        self.bytes.iter_mut().filter(|byte| !byte.is_ascii() || **byte == 0).for_each(|byte| *byte = FILLER);
        let may_have_placeholder = self.bytes.iter().any(|byte| matches!(byte, b'{' | b'<'));
        if may_have_placeholder {
            let placeholders: Vec<_> = PLACEHOLDER.find_iter(&self.bytes).map(|found| found.range()).collect();
            for range in placeholders {
                // `<<END>file` is a here-document.
                if !self.bytes[..range.start].ends_with(b"<") {
                    self.fill(range);
                }
            }
        }
        // The grammar lacks `<>`, which opens a file to read and write.
        for at in memchr::memmem::find_iter(&self.bytes, "<>").collect::<Vec<_>>() {
            self.bytes[at + 1] = b' ';
        }
    }

    /// What a program gets when this is one word of its command.
    pub(super) fn unquoted(&self) -> Self {
        let mut value = Self::default();
        let mut quote = None;
        let mut bytes = self.located_bytes().peekable();
        while let Some((byte, origin)) = bytes.next() {
            match (quote, byte) {
                (None, b'"' | b'\'') => quote = Some(byte),
                (Some(open), _) if open == byte => quote = None,
                (None | Some(b'"'), b'\\') => {
                    match bytes.next_if(|(next, _)| quote.is_none() || b"\"\\$`\n".contains(next)) {
                        Some((b'\n', _)) => {}
                        Some((escaped, origin)) => value.push(escaped, origin),
                        None => value.push(byte, origin),
                    }
                }
                _ => value.push(byte, origin),
            }
        }
        value
    }
}

/// The lines of `code`, where one that ends in a backslash or a pipe goes on with the next.
pub fn logical_lines(code: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let goes_on = |end: usize| matches!(code[..end].last(), Some(b'\\' | b'|')) || code[..end].ends_with(b"\\\r");
    let ends = memchr::memchr_iter(b'\n', code).filter(move |&end| !goes_on(end)).map(|end| end + 1);
    ends.chain([code.len()]).scan(0, |start, end| Some(std::mem::replace(start, end)..end))
}

/// Cuts `code` into pieces of at most `limit` bytes, at line ends where there are any.
pub(super) fn pieces(code: &[u8], limit: usize) -> Vec<Range<usize>> {
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for line in logical_lines(code) {
        match pieces.last_mut() {
            Some(piece) if line.end - piece.start <= limit => piece.end = line.end,
            _ => pieces.extend(line.clone().step_by(limit).map(|start| start..line.end.min(start + limit))),
        }
    }
    pieces
}
