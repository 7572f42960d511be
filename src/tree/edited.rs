//! Some tools rewrite YAML that does not parse, and parse it again. This is such a rewritten text,
//! which can place what was parsed from it in the original file.

use super::{Node, ParseError};
use crate::files::Span;

pub struct Edited<'f> {
    pub text: String,
    file: &'f str,
    /// Where in the file the text starts.
    start: usize,
    replacements: Vec<Replacement>,
}

struct Replacement {
    in_file: Span,
    in_text: Span,
}

impl<'f> Edited<'f> {
    /// `part` of `file` with the edits applied. They must be in order and must not overlap.
    pub fn new<'e>(file: &'f str, part: Span, edits: impl IntoIterator<Item = (Span, &'e str)>) -> Self {
        let mut edited = Self { text: String::new(), file, start: part.start, replacements: Vec::new() };
        let mut copied_up_to = part.start;
        for (in_file, new) in edits {
            edited.text.push_str(&file[copied_up_to..in_file.start]);
            edited.replacements.push(Replacement { in_file, in_text: Span::at(edited.text.len(), new.len()) });
            edited.text.push_str(new);
            copied_up_to = in_file.end;
        }
        edited.text.push_str(&file[copied_up_to..part.end]);
        edited
    }

    /// What was parsed from the text, with its spans moved to the file.
    pub fn place(&self, parsed: Result<Node, ParseError>) -> Result<Node, ParseError> {
        match parsed {
            Ok(root) => Ok(root.relocated(self.file, &|span| self.span_in_file(span))),
            Err(error) => Err(ParseError { span: self.span_in_file(error.span), ..error }),
        }
    }

    /// A span that starts or ends inside a replacement covers all that it replaced.
    fn span_in_file(&self, span: Span) -> Span {
        let start = self.offset_in_file(span.start, |replaced| replaced.start);
        let end = self.offset_in_file(span.end, |replaced| replaced.end);
        (start..end.max(start)).into()
    }

    fn offset_in_file(&self, offset: usize, if_inside: fn(Span) -> usize) -> usize {
        let started = self.replacements.partition_point(|each| each.in_text.start < offset);
        match self.replacements[..started].last() {
            None => self.start + offset,
            Some(last) if offset < last.in_text.end => if_inside(last.in_file),
            Some(last) => last.in_file.end + (offset - last.in_text.end),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{self, Dialect, Syntax};

    #[test]
    fn values_are_placed_where_the_file_has_them() {
        let file = "---\na: b: c\nd: [e]\n";
        let edited = Edited::new(file, (4..file.len()).into(), [(Span::at(7, 4), "'b: c'")]);
        let parsed = tree::parse(&edited.text, Syntax::Yaml(Dialect::Core));
        let root = edited.place(parsed.map(|document| document.root)).unwrap();
        assert_eq!(root["a"].as_str().unwrap().editable(), Some(Span::at(7, 4)));
        assert_eq!(&file[root["d"].items()[0].span.range()], "e");
        assert_eq!(&file[root.key_span("d").range()], "d");
    }
}
