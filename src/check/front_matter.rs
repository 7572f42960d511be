//! The YAML between `---` fences at the top of a Markdown file.

use std::sync::Arc;

use super::Context;
use crate::files::{Source, Span};
use crate::finding::{Basis, rule};
use crate::tree::{self, Dialect, Node};

const FENCE: &str = "---";

rule! {
    /// Skills, commands and the like are described by YAML between two `---` lines at the very top
    /// of their file. Without it the tool cannot tell what the file is called or when to use it.
    pub MISSING = "file/missing-front-matter", Refused, "A Markdown file has no front matter",
    bad: "-- skills/summarise.md --\nSummarise the page.",
    good: "-- skills/summarise.md --\n---\nname: summarise\ndescription: Sums up a page.\n---\nSummarise the page.";

    /// Front matter must be closed by a second `---` and contain a mapping of keys to values.
    pub INVALID = "file/invalid-front-matter", Refused, "Front matter is not closed, or is not a mapping",
    bad: "-- skills/summarise.md --\n---\nname: summarise\ndescription: Sums up a page.",
    good: "-- skills/summarise.md --\n---\nname: summarise\ndescription: Sums up a page.\n---";
}

/// How a tool finds the fences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fences {
    /// The first line and a later one, each `---` once trimmed.
    TrimmedLines,
    /// The same, but an indented `---` is content, as inside a block scalar.
    Lines,
    /// The file's first three bytes, then the next `---` anywhere, even in the middle of a line.
    /// What lies between is trimmed before it is parsed.
    Anywhere,
}

/// How one tool reads front matter.
#[derive(Clone, Copy)]
pub struct Reader {
    pub dialect: Dialect,
    pub fences: Fences,
    /// Of every fault.
    pub basis: Basis,
}

pub struct FrontMatter {
    /// A mapping, with spans in the whole file. Check its keys with a `shape::Table`.
    pub root: Node,
    /// All that follows the closing fence and the line end after it.
    pub body: Span,
}

/// What lies between the `---` lines that open a file, by the most usual reading.
pub fn span(source: &Source) -> Option<Span> {
    tree::front_matter_span(&source.text)
}

impl Reader {
    /// The front matter of the current file, or a finding that says why there is none. Whether the
    /// file must be UTF-8 is for the caller to say.
    pub fn read(self, cx: &mut Context<'_>) -> Option<FrontMatter> {
        let source = Arc::clone(&cx.source);
        let start = self.open(&source, cx)?;
        let Some(close) = self.close(&source, start) else {
            cx.report(&INVALID, source.line(1), "the front matter is never closed")
                .basis(self.basis)
                .help("end it with a line that contains only `---`");
            return None;
        };
        let is_cut = self.fences == Fences::Anywhere && source.line_at(close.start).start < close.start;
        let mut yaml = Span::from(start..close.start);
        if self.fences == Fences::Anywhere {
            let text = source.slice(yaml);
            yaml = Span::at(close.start - text.trim_start().len(), text.trim().len());
        }
        let fault = match tree::parse_embedded_yaml(&source.text, yaml, self.dialect) {
            Ok(document) if document.root.is_map() => {
                if is_cut {
                    self.report_cut(close, Basis::Suspect, cx);
                }
                let rest = &source.text[close.end..];
                let body = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix('\n')).unwrap_or(rest);
                let body = Span::at(source.text.len() - body.len(), body.len());
                return Some(FrontMatter { root: document.root, body });
            }
            fault => fault,
        };
        match fault {
            _ if is_cut => self.report_cut(close, self.basis, cx),
            Err(error) => cx.report_unparsed(error, self.basis),
            Ok(document) => {
                let (at, found) = match &document.root {
                    root if root.is_null() => (source.line(1), "empty"),
                    root => (root.span, root.type_name()),
                };
                cx.report(&INVALID, at, format!("the front matter is {found}; it must be a mapping"))
                    .basis(self.basis)
                    .help("write `key: value` lines between the fences");
            }
        }
        None
    }

    /// Where the YAML starts.
    fn open(self, source: &Source, cx: &mut Context<'_>) -> Option<usize> {
        let first = source.line(1);
        match self.fences {
            Fences::Anywhere if source.text.starts_with(FENCE) => {
                cx.refuse_bom(self.basis);
                return Some(FENCE.len());
            }
            Fences::Lines | Fences::TrimmedLines if self.is_fence(source.slice(first)) => return Some(first.end),
            _ => {}
        }
        let rest = source.text.trim_start();
        let blank = Span::at(0, source.text.len() - rest.len());
        if rest.lines().next().is_some_and(|line| line.trim_end() == FENCE) {
            cx.report(&MISSING, first, "the front matter does not start at the very top of the file")
                .basis(self.basis)
                .help("delete the whitespace before the first `---`")
                .edit(blank, "");
        } else {
            cx.report(&MISSING, first, "this file has no front matter")
                .basis(self.basis)
                .help("start it with a `---` line, then its keys as YAML, then another `---` line");
        }
        None
    }

    fn close(self, source: &Source, start: usize) -> Option<Span> {
        match self.fences {
            Fences::Anywhere => source.text[start..].find(FENCE).map(|at| Span::at(start + at, FENCE.len())),
            _ => source.lines().skip(1).find(|(_, line)| self.is_fence(line)).map(|(span, _)| span),
        }
    }

    fn is_fence(self, line: &str) -> bool {
        FENCE == if self.fences == Fences::TrimmedLines { line.trim() } else { line.trim_end() }
    }

    fn report_cut(self, close: Span, basis: Basis, cx: &mut Context<'_>) {
        cx.report(&INVALID, close, "this `---` ends the front matter, although it is inside a line")
            .basis(basis)
            .help("the tool stops at the first `---` that it meets; write the text without it");
    }
}
