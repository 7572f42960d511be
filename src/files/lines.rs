//! Byte offsets to lines and columns, in a time that does not grow with the line's length.

/// Bytes between two running counts of characters.
const STRIDE: usize = 256;

/// Both count from 1; the column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug)]
pub(super) struct LineIndex {
    /// Where each line starts. LF, CRLF and a lone CR all end a line.
    pub starts: Vec<usize>,
    /// The characters before each multiple of [`STRIDE`].
    characters: Vec<usize>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let totals = bytes.chunks(STRIDE).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        });
        Self {
            starts: std::iter::once(0).chain(ends.map(|at| at + 1)).collect(),
            characters: std::iter::once(0).chain(totals).collect(),
        }
    }

    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let before =
            |at: usize| self.characters[at / STRIDE] + count_characters(&text.as_bytes()[at - at % STRIDE..at]);
        let line = self.line(offset);
        Position { line, column: before(offset) - before(self.starts[line - 1]) + 1 }
    }
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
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
