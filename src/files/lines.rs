//! Byte offsets to lines and columns, in a time that does not grow with the line's length.

/// Bytes between two running counts of characters.
const STRIDE: usize = 256;

/// Both count from 1; the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct Length {
    characters: usize,
    utf16: usize,
}

#[derive(Debug)]
pub(super) struct LineIndex {
    /// Where each line starts. LF, CRLF and a lone CR all end a line.
    pub starts: Vec<usize>,
    /// The lengths of the text before each multiple of [`STRIDE`].
    lengths: Vec<Length>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let totals = bytes.chunks(STRIDE).scan(Length::default(), |total, chunk| {
            *total = total.plus(chunk);
            Some(*total)
        });
        Self {
            starts: std::iter::once(0).chain(ends.map(|at| at + 1)).collect(),
            lengths: std::iter::once(Length::default()).chain(totals).collect(),
        }
    }

    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let line = self.line(offset);
        Position {
            line,
            column: self.before(text, offset).characters - self.before(text, self.starts[line - 1]).characters + 1,
        }
    }

    pub fn utf16_column(&self, text: &str, offset: usize) -> usize {
        self.before(text, offset).utf16 - self.before(text, self.starts[self.line(offset) - 1]).utf16
    }

    fn before(&self, text: &str, offset: usize) -> Length {
        self.lengths[offset / STRIDE].plus(&text.as_bytes()[offset - offset % STRIDE..offset])
    }
}

impl Length {
    fn plus(self, bytes: &[u8]) -> Self {
        if bytes.is_ascii() {
            return Self { characters: self.characters + bytes.len(), utf16: self.utf16 + bytes.len() };
        }
        let characters = bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let pairs = bytes.iter().filter(|&&byte| byte >= 0xF0).count();
        Self { characters: self.characters + characters, utf16: self.utf16 + characters + pairs }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_after_any_line_end() {
        let text = format!("a\r\nb\rc\n{}x", "é".repeat(300));
        let index = LineIndex::new(&text);
        assert_eq!(index.position(&text, 3), Position { line: 2, column: 1 });
        assert_eq!(index.position(&text, 5), Position { line: 3, column: 1 });
        assert_eq!(index.position(&text, text.len() - 1), Position { line: 4, column: 301 });
    }
}
