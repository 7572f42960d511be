//! Builds the tree from the simple YAML that nearly all files are, several times faster than the
//! full parser. It reads only what every dialect reads alike, and reports nothing: at anything else,
//! valid or not, it gives up and the full parser starts over. Tests compare the trees of the two.

use super::simple_scalars as scalars;
use crate::files::Span;
use crate::tree::{Dialect, Document, Map, Node, Value};

/// Larger and deeper files go to the full parser, which knows the limits.
const LONGEST_TEXT: usize = 1_000_000;
const DEEPEST_INDENTATION: usize = 40;

pub(super) fn parse(file: &str, part: Span, dialect: Dialect) -> Option<Document> {
    let text = &file[part.range()];
    if text.len() > LONGEST_TEXT || has_odd_character(text) {
        return None;
    }
    let mut reader = Reader { file: &file[..part.end], dialect, next: part.start, comments: Vec::new() };
    let first = reader.peek().filter(|line| line.column == 0)?;
    let root = reader.map(first)?;
    reader.peek().is_none().then(|| Document { comments: reader.comments, ..root.into() })
}

/// Tabs, control characters, and what some dialect takes for a line break or a byte-order mark.
fn has_odd_character(text: &str) -> bool {
    let has_control = text.bytes().fold(false, |found, byte| found | (byte < b' ' && byte != b'\n') | (byte == 0x7F));
    let is_odd =
        |c: char| matches!(c, '\u{80}'..='\u{9F}' | '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}');
    has_control || (!text.is_ascii() && text.contains(is_odd))
}

/// What is left of a line, from its next character that is no space.
#[derive(Clone, Copy)]
struct Line<'f> {
    text: &'f str,
    start: usize,
    column: usize,
}

impl Line<'_> {
    fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// The rest after `length` bytes and any spaces.
    fn after(self, length: usize) -> Self {
        let skipped = length + self.text.bytes().skip(length).take_while(|&byte| byte == b' ').count();
        Self { text: &self.text[skipped..], start: self.start + skipped, column: self.column + skipped }
    }

    fn is_item(self) -> bool {
        self.text.starts_with("- ")
    }

    /// The length of the key that it starts with.
    fn key_length(self) -> Option<usize> {
        const LONGEST: usize = 200;
        let is_in_key = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | b'/');
        let length = self.text.bytes().take(LONGEST).take_while(is_in_key).count();
        let is_key = matches!(self.text.as_bytes()[length..], [b':'] | [b':', b' ', ..]);
        (is_key && self.text.starts_with(|c: char| c.is_ascii_alphabetic())).then_some(length)
    }
}

struct Reader<'f> {
    /// It ends where the YAML does.
    file: &'f str,
    dialect: Dialect,
    /// Where the first line starts that has not been read.
    next: usize,
    comments: Vec<Span>,
}

impl<'f> Reader<'f> {
    fn next_line(&self) -> Option<Line<'f>> {
        let rest = self.file.get(self.next..).filter(|rest| !rest.is_empty())?;
        let text = &rest[..memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())];
        Some(Line { text, start: self.next, column: 0 }.after(0))
    }

    fn finish(&mut self, line: Line<'_>) {
        self.next = line.end() + 1;
    }

    /// Reads blank lines and comments, and returns the line after them.
    fn peek(&mut self) -> Option<Line<'f>> {
        loop {
            let line = self.next_line()?;
            if self.finish_if_blank(line).is_none() {
                return Some(line);
            }
        }
    }

    fn finish_if_blank(&mut self, rest: Line<'_>) -> Option<()> {
        let is_comment = rest.text.starts_with('#') && (rest.column == 0 || self.file[..rest.start].ends_with(' '));
        if is_comment {
            self.comments.push((rest.start..rest.end()).into());
        }
        (is_comment || rest.text.is_empty()).then(|| self.finish(rest))
    }

    fn map(&mut self, first: Line<'f>) -> Option<Node> {
        let (mut map, mut line) = (Map::default(), first);
        loop {
            let length = line.key_length().filter(|_| line.column <= DEEPEST_INDENTATION)?;
            let key = scalars::plain(&line.text[..length], Span::at(line.start, length), self.file, self.dialect)?;
            let value = self.value_of_key(line.after(length + 1), first.column)?;
            let span = Span::from(first.start..value.span.end);
            map.insert(Some(key).filter(|key| key.as_str().is_some())?, value, self.file);
            match self.peek() {
                Some(next) if next.column > first.column => return None,
                Some(next) if next.column == first.column => line = next,
                _ => return Some(map.into_node(span)),
            }
        }
    }

    fn value_of_key(&mut self, rest: Line<'f>, column: usize) -> Option<Node> {
        if self.finish_if_blank(rest).is_none() {
            return self.inline_value(rest, column);
        }
        match self.peek()? {
            line if line.column > column && line.is_item() => self.list(line, line.start),
            // For the full parser, a list that is not indented starts with its first item.
            line if line.column == column && line.is_item() => self.list(line, line.after(1).start),
            line if line.column > column => self.map(line),
            _ => None,
        }
    }

    fn list(&mut self, first: Line<'f>, start: usize) -> Option<Node> {
        let (mut items, mut line) = (Vec::new(), first);
        loop {
            let rest = line.after(1);
            let item =
                if rest.key_length().is_some() { self.map(rest)? } else { self.inline_value(rest, first.column)? };
            let span = Span::from(start..item.span.end);
            items.push(item);
            match self.peek() {
                Some(next) if next.column > first.column => return None,
                Some(next) if next.column == first.column && next.is_item() => line = next,
                _ => return Some(Node::new(Value::list(items), span)),
            }
        }
    }

    /// A value that starts at `rest`, in the mapping or list at `column`.
    fn inline_value(&mut self, rest: Line<'f>, column: usize) -> Option<Node> {
        let value = match rest.text.as_bytes().first()? {
            b'|' | b'>' => return self.block_scalar(rest, column),
            b'"' | b'\'' => scalars::quoted(rest.text, rest.start, self.file)?,
            b'[' => scalars::flow_list(rest.text, rest.start, self.file, self.dialect)?,
            _ => return self.plain_scalar(rest, column),
        };
        self.finish_if_blank(rest.after(value.span.range().len()))?;
        Some(value)
    }

    fn plain_scalar(&mut self, first: Line<'f>, column: usize) -> Option<Node> {
        let mut line = first;
        let mut earlier = String::new();
        loop {
            let text = scalars::plain_text(line.text)?;
            let rest = line.after(text.len());
            self.finish_if_blank(rest)?;
            let goes_on = |next: &Line<'_>| rest.text.is_empty() && next.column > column && !next.text.is_empty();
            let span = Span::from(first.start..line.start + text.len());
            match self.next_line().filter(goes_on) {
                Some(next) => line = next,
                None if earlier.is_empty() => return scalars::plain(text, span, self.file, self.dialect),
                None => return scalars::plain(&(earlier + text), span, self.file, self.dialect),
            }
            earlier.extend([text, " "]);
        }
    }

    fn block_scalar(&mut self, header: Line<'f>, column: usize) -> Option<Node> {
        let is_folded = header.text.starts_with('>');
        let ending = match &header.text[1..] {
            "" => "\n",
            "-" => "",
            _ => return None,
        };
        self.finish(header);
        let first = self.next_line().filter(|line| line.column > column && !line.text.is_empty())?;
        let (mut text, mut breaks) = (String::new(), 0);
        while let Some(line) = self.next_line().filter(|line| line.column >= first.column || line.text.is_empty()) {
            let is_indented = line.column > first.column;
            if line.end() == self.file.len() || (is_indented && (is_folded || line.text.is_empty())) {
                return None;
            }
            if !line.text.is_empty() {
                match breaks {
                    1 if is_folded => text.push(' '),
                    _ => text.extend((usize::from(is_folded)..breaks).map(|_| '\n')),
                }
                text.push_str(&self.file[self.next + first.column..line.end()]);
                breaks = 0;
            }
            breaks += 1;
            self.finish(line);
        }
        let end = self.next_line().map_or(self.file.len(), |line| line.start);
        Some(Node::string(&(text + ending), (first.start..end).into(), self.file))
    }
}
