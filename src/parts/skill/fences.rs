//! Where each host thinks that the front matter starts and ends.

use crate::files::Span;

pub const FENCE: &str = "---";

#[derive(Clone, Copy)]
pub struct Fences {
    pub opening: Opening,
    pub closing: Closing,
    /// False if the host loads a file in which it finds no front matter.
    pub are_required: bool,
}

/// What the first line may be.
#[derive(Clone, Copy)]
pub enum Opening {
    /// `---` and nothing else.
    Exact,
    /// Whitespace may follow.
    TrailingSpace,
    /// It may also be indented.
    Trimmed,
    /// Whitespace or the word `yaml` may follow.
    WithLanguage,
}

/// What ends the front matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Closing {
    /// The next `---`, even inside a line.
    Anywhere,
    /// A line that is `---` once trimmed.
    Trimmed,
    /// The same, if it is not indented.
    TrailingSpace,
    /// The same, but not the line right after the opening fence.
    TrailingSpaceAfterALine,
    /// A line that starts with `---`.
    LineStart,
    /// The same, but not the line right after the opening fence.
    LineStartAfterALine,
    /// A line that starts with `---`, or else the end of the file.
    LineStartOrEnd,
}

/// The front matter as one reader delimits it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Block {
    /// Without the line end before the closing fence.
    pub yaml: Span,
    /// The three dashes. It is empty where the end of the file closed the block.
    pub closer: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NoBlock {
    NotOpened,
    NotClosed,
}

impl Fences {
    pub fn find(self, text: &str) -> Result<Block, NoBlock> {
        let (first, _) = text.split_once('\n').ok_or(NoBlock::NotOpened)?;
        if !self.opening.accepts(first.strip_suffix('\r').unwrap_or(first)) {
            return Err(NoBlock::NotOpened);
        }
        let start = first.len() + 1;
        let closer = self.closing.find(text, start).ok_or(NoBlock::NotClosed)?;
        let before = &text[start..closer.start];
        let yaml = match before.trim_end_matches([' ', '\t']).strip_suffix('\n') {
            Some(lines) => lines.strip_suffix('\r').unwrap_or(lines),
            None => before,
        };
        Ok(Block { yaml: Span::at(start, yaml.len()), closer })
    }
}

/// The block that the author most likely meant, whether or not every host finds it.
pub fn intended(text: &str) -> Result<Block, NoBlock> {
    let find = |opening, closing| Fences { opening, closing, are_required: true }.find(text);
    let opening = if text.starts_with(FENCE) { Opening::WithLanguage } else { Opening::Trimmed };
    find(opening, Closing::LineStart).or_else(|_| find(opening, Closing::Trimmed))
}

impl Block {
    /// All that follows the closing fence.
    pub fn body(self, text: &str) -> Span {
        (self.closer.end..text.len()).into()
    }
}

impl Opening {
    pub fn accepts(self, line: &str) -> bool {
        match self {
            Self::Exact => line == FENCE,
            Self::TrailingSpace => line.trim_end() == FENCE,
            Self::Trimmed => line.trim() == FENCE,
            Self::WithLanguage => line.strip_prefix(FENCE).is_some_and(|rest| matches!(rest.trim(), "" | "yaml")),
        }
    }
}

impl Closing {
    fn find(self, text: &str, start: usize) -> Option<Span> {
        if self == Self::Anywhere {
            return text[start..].find(FENCE).map(|at| Span::at(start + at, FENCE.len()));
        }
        let skipped = usize::from(matches!(self, Self::TrailingSpaceAfterALine | Self::LineStartAfterALine));
        let closer = lines(text, (start..text.len()).into()).skip(skipped).find(|line| self.accepts(line.text));
        match closer {
            Some(line) => Some(Span::at(line.start + line.indentation(), FENCE.len())),
            None => (self == Self::LineStartOrEnd).then(|| Span::at(text.len(), 0)),
        }
    }

    fn accepts(self, line: &str) -> bool {
        match self {
            Self::Trimmed => line.trim() == FENCE,
            Self::TrailingSpace | Self::TrailingSpaceAfterALine => line.trim_end() == FENCE,
            Self::Anywhere | Self::LineStart | Self::LineStartAfterALine | Self::LineStartOrEnd => {
                line.starts_with(FENCE)
            }
        }
    }
}

/// A line without its line end.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub start: usize,
    pub text: &'a str,
}

impl Line<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// The bytes of whitespace that it starts with.
    pub fn indentation(self) -> usize {
        self.text.len() - self.text.trim_start().len()
    }

    pub fn is_blank(self) -> bool {
        self.text.trim().is_empty()
    }

    /// Where `tail`, which runs to the end of the line, stands without the whitespace around it.
    pub fn trimmed_span_of(self, tail: &str) -> Span {
        Span::at(self.end() - tail.trim_start().len(), tail.trim().len())
    }
}

/// The lines of `part`. As for the hosts, a carriage return alone ends no line.
pub fn lines(text: &str, part: Span) -> impl Iterator<Item = Line<'_>> {
    text[part.range()].split('\n').scan(part.start, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some(Line { start, text: line.strip_suffix('\r').unwrap_or(line) })
    })
}
