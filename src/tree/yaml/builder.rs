//! Builds the tree from the parser's events.

use std::collections::HashMap;
use std::ops::Range;

use granit_parser::{Event, Parser, ScalarStyle, ScanError, Tag};

use super::patched::Patched;
use super::pyyaml::{self, STAND_IN, is_anchor_character};
use crate::files::Span;
use crate::tree::scalars::{self, Dialect};
use crate::tree::{Construct, DEPTH_LIMIT, Document, Map, Node, ParseError, Value};

/// Values and characters that aliases may add to a document.
const EXPANSION_LIMIT: usize = 5_000_000;
/// Entries that `<<` may copy in a document.
const MERGE_LIMIT: usize = 100_000;
/// Keys, lists and mappings in a document. They take the most memory for the least text, and a
/// real lockfile of the largest size has about half as many.
const STRUCTURE_LIMIT: usize = 2_000_000;

/// A finished value, with what it would measure if its aliases were written out.
#[derive(Clone)]
struct Built {
    node: Node,
    weight: usize,
    height: usize,
}

/// A collection that is still open.
struct Frame {
    children: Children,
    in_flow: bool,
    start: usize,
    /// Where its last value so far ends.
    end: Option<usize>,
    anchor: usize,
    weight: usize,
    height: usize,
}

enum Children {
    List(Vec<Node>),
    Map(OpenMap),
}

#[derive(Default)]
struct OpenMap {
    map: Map,
    /// The key whose value comes next.
    key: Option<Node>,
    /// Each `<<` with its value. They are merged last, because the mapping's own keys win.
    merges: Vec<(Span, Node)>,
}

impl Frame {
    fn is_map(&self) -> bool {
        matches!(self.children, Children::Map(_))
    }

    fn expects_key(&self) -> bool {
        matches!(self.children, Children::Map(OpenMap { key: None, .. }))
    }
}

pub struct Builder<'a> {
    file: &'a str,
    dialect: Dialect,
    open: Vec<Frame>,
    anchors: HashMap<usize, Built>,
    anchor_ids: HashMap<&'a str, usize>,
    expanded: usize,
    merged: usize,
    /// Keys, lists and mappings so far.
    structures: usize,
    documents: usize,
    /// Quoted and block scalars that have a tab: with comments, the places where PyYAML takes a tab.
    literals: Vec<Span>,
    pub document: Document,
}

impl<'a> Builder<'a> {
    pub fn new(file: &'a str, part: Span, dialect: Dialect, comments: Vec<Span>) -> Self {
        Self {
            file,
            dialect,
            open: Vec::new(),
            anchors: HashMap::new(),
            anchor_ids: HashMap::new(),
            expanded: 0,
            merged: 0,
            structures: 0,
            documents: 0,
            literals: Vec::new(),
            document: Document { comments, ..Node::new(Value::Null, Span::at(part.start, 0)).into() },
        }
    }

    /// The outer error is the parser's, the inner one ours.
    pub fn read(&mut self, patched: &Patched<'_>, part: Span) -> Result<Result<(), ParseError>, ScanError> {
        let options = granit_parser::options! {
            emit_anchor_events: true,
            bom_inside_document_as_content: true,
            block_scalar_eof_without_line_feed: self.dialect == Dialect::PyYaml,
            block_scalar_indent_at_least_one: self.dialect == Dialect::PyYaml,
            max_buffered_comment_events: usize::MAX,
        };
        let locate = |span: granit_parser::Span| patched.span_in_file(span.byte_range().unwrap_or_default());
        for event in Parser::new_from_str_with_options(&patched.text, options) {
            let (event, span) = event?;
            if let Some(tag) = span.tag_span() {
                self.document.constructs.push((Construct::Tag, locate(tag)));
            }
            if let Err(error) = self.take(event, locate(span)) {
                return Ok(Err(error));
            }
        }
        self.document.comments.sort();
        if self.dialect != Dialect::PyYaml {
            return Ok(Ok(()));
        }
        self.literals.extend(&self.document.comments);
        self.literals.sort();
        Ok(pyyaml::refuse_tabs(self.file, part, &self.literals))
    }

    fn take(&mut self, event: Event<'_>, span: Span) -> Result<(), ParseError> {
        match event {
            Event::DocumentStart { version, .. } => {
                self.documents += 1;
                if self.documents > 1 {
                    let error = ParseError::new(span, "a second YAML document starts here, and only one is allowed");
                    return Err(error.help("`---` opens a document; it does not close one"));
                }
                if let Some(version) = version {
                    let directive = self.file[..span.start].rfind("%YAML").map_or(span, |at| Span::at(at, 5));
                    self.document.constructs.push((Construct::Version(version.major, version.minor), directive));
                }
            }
            Event::Comment { .. } => self.document.comments.push(span),
            Event::Anchor { anchor_id, .. } => self.anchor(anchor_id, span)?,
            Event::Alias { anchor_id, .. } => self.alias(anchor_id, span)?,
            // Only a stand-in starts so.
            Event::Scalar { style: ScalarStyle::Plain { .. }, value, .. }
                if value.starts_with(STAND_IN) && self.file[span.range()].starts_with('*') =>
            {
                let anchor = self.anchor_ids.get(&self.file[span.range()][1..]).copied();
                self.alias(anchor.ok_or_else(|| ParseError::new(span, "this alias has no anchor"))?, span)?;
            }
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                let node = match value.strip_prefix('?') {
                    Some(key) if plain && self.may_start_explicit_key() => self.explicit_key(key, span)?,
                    _ => self.scalar(&value, plain, tag.as_deref(), span)?,
                };
                let height = usize::from(node.is_map());
                self.attach(Built { node, weight: 1 + value.len(), height }, anchor_id)?;
            }
            Event::SequenceStart { anchor_id, tag, .. } => {
                self.open(Children::List(Vec::new()), anchor_id, tag.as_deref(), span)?
            }
            Event::MappingStart { anchor_id, tag, .. } => {
                self.open(Children::Map(OpenMap::default()), anchor_id, tag.as_deref(), span)?
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(span)?,
            _ => {}
        }
        Ok(())
    }

    /// Inside brackets PyYAML needs no space after the `?` of an explicit key.
    fn may_start_explicit_key(&self) -> bool {
        let is_at_entry = |frame: &Frame| frame.in_flow && (!frame.is_map() || frame.expects_key());
        self.dialect == Dialect::PyYaml && self.open.last().is_some_and(is_at_entry)
    }

    /// `?name` at `span`. In a mapping it is the key `name`, and in a list the item `{name: null}`.
    fn explicit_key(&mut self, name: &str, span: Span) -> Result<Node, ParseError> {
        let key = self.scalar(name, true, None, (span.start + 1..span.end).into())?;
        if self.open.last().is_some_and(Frame::is_map) {
            return Ok(key);
        }
        let mut map = Map::default();
        map.insert(key, Node::new(Value::Null, Span::at(span.end, 0)), self.file);
        Ok(map.into_node(span))
    }

    fn scalar(&mut self, text: &str, plain: bool, tag: Option<&Tag>, span: Span) -> Result<Node, ParseError> {
        let invalid = |message: String| ParseError::new(span, message).help("put the value in quotes");
        // The parser spells a value that was left out as `~`, and gives it the span of a neighbour.
        if plain && (text.is_empty() || (text == "~" && &self.file[span.range()] != "~")) {
            let empty = Span::at(span.start, 0);
            let is_string = self.tag_name(tag, span)? == Some("str");
            return Ok(if is_string { Node::string("", empty, self.file) } else { Node::new(Value::Null, empty) });
        }
        let text = if text == STAND_IN && &self.file[span.range()] == "-" { "-" } else { text };
        if !plain && self.file[span.range()].contains('\t') {
            self.literals.push(span);
        }
        if self.dialect == Dialect::PyYaml {
            let is_key = self.open.last().is_some_and(Frame::expects_key);
            let in_flow = self.open.last().is_some_and(|frame| frame.in_flow);
            if plain && matches!(text, "=" | "<<") && !is_key && tag.is_none() {
                return Err(invalid(format!("an unquoted `{text}` has a special meaning in YAML 1.1")));
            }
            if in_flow && plain {
                pyyaml::refuse_signs_in_brackets(self.file, text, span)?;
            }
            if in_flow && is_key {
                pyyaml::refuse_wrapped_key(self.file, span)?;
            }
        }
        let typed = match self.tag_name(tag, span)? {
            Some("int" | "float" | "bool" | "null" | "timestamp") => true,
            Some(_) => false,
            None => plain,
        };
        match typed.then(|| scalars::resolve(text, self.dialect)).transpose().map_err(invalid)?.flatten() {
            None => Ok(Node::string(text, span, self.file)),
            Some(value) => Ok(Node::new(value, span)),
        }
    }

    /// The name of a standard tag. Any other is an error where the library has no type for it.
    fn tag_name(&self, tag: Option<&Tag>, span: Span) -> Result<Option<&'static str>, ParseError> {
        const STANDARD: [&str; 12] =
            ["str", "int", "float", "bool", "null", "timestamp", "binary", "seq", "map", "set", "omap", "pairs"];
        let Some(tag) = tag else { return Ok(None) };
        let name = tag.suffix_in_namespace("tag:yaml.org,2002:");
        match STANDARD.into_iter().find(|standard| name.as_deref() == Some(standard)) {
            Some(standard) => Ok(Some(standard)),
            None if self.dialect == Dialect::Core || tag.original() == "!" => Ok(Some("str")),
            None => {
                let written = self.document.constructs.iter().rev().find(|(construct, _)| *construct == Construct::Tag);
                let error = ParseError::new(
                    written.map_or(span, |&(_, span)| span),
                    format!("unknown YAML tag `{}`", tag.original()),
                );
                Err(error.help("if the `!` is part of the value, put the value in quotes"))
            }
        }
    }

    fn anchor(&mut self, anchor: usize, span: Span) -> Result<(), ParseError> {
        self.document.constructs.push((Construct::Anchor, span));
        if self.dialect != Dialect::PyYaml {
            return Ok(());
        }
        let written = &self.file[span.range()];
        let name = written.strip_prefix('&').unwrap_or(written);
        // PyYAML ends the name at `:` or `?`, and what it makes of the rest depends on the place.
        if let Some(stray) = name.chars().find(|&c| !is_anchor_character(c)).filter(|c| !":?".contains(*c)) {
            return Err(ParseError::new(span, format!("the name of an anchor cannot contain `{stray}`"))
                .help("use letters, digits, `-` and `_`; a value that starts with `&` needs quotes"));
        }
        if self.anchor_ids.insert(name, anchor).is_some() {
            return Err(ParseError::new(span, format!("the anchor `{written}` is defined twice"))
                .help("give each anchor its own name"));
        }
        Ok(())
    }

    fn alias(&mut self, anchor: usize, span: Span) -> Result<(), ParseError> {
        self.document.constructs.push((Construct::Alias, span));
        let built = self
            .anchors
            .get(&anchor)
            .cloned()
            .ok_or_else(|| ParseError::new(span, "this alias is inside the value that it refers to"))?;
        self.expanded += built.weight;
        if self.expanded > EXPANSION_LIMIT {
            let message = format!("aliases expand past the limit of {EXPANSION_LIMIT} values and characters");
            return Err(ParseError { past_limit: true, ..ParseError::new(span, message) });
        }
        if built.height + self.open.len() > DEPTH_LIMIT {
            return Err(ParseError::too_deep(span, DEPTH_LIMIT));
        }
        self.attach(built, 0)
    }

    fn open(&mut self, children: Children, anchor: usize, tag: Option<&Tag>, span: Span) -> Result<(), ParseError> {
        self.tag_name(tag, span)?;
        if self.open.len() >= DEPTH_LIMIT {
            return Err(ParseError::too_deep(span, DEPTH_LIMIT));
        }
        let in_flow =
            self.open.last().is_some_and(|frame| frame.in_flow) || matches!(&self.file[span.range()], "[" | "{");
        self.open.push(Frame { children, in_flow, start: span.start, end: None, anchor, weight: 1, height: 0 });
        Ok(())
    }

    fn close(&mut self, closer: Span) -> Result<(), ParseError> {
        let Some(frame) = self.open.pop() else { return Ok(()) };
        let last = frame.end.unwrap_or(closer.end);
        let span = Span::from(frame.start..frame.start.max(if frame.in_flow { closer.end } else { last }));
        let node = match frame.children {
            Children::List(items) => Node::new(Value::list(items), span),
            Children::Map(open) => self.merge(open)?.into_node(span),
        };
        self.attach(Built { node, weight: frame.weight, height: frame.height + 1 }, frame.anchor)
    }

    fn merge(&mut self, OpenMap { mut map, merges, .. }: OpenMap) -> Result<Map, ParseError> {
        for (span, value) in merges.iter().rev() {
            for source in if value.is_list() { value.items() } else { std::slice::from_ref(value) } {
                if !source.is_map() {
                    return Err(ParseError::new(
                        *span,
                        format!("`<<` merges mappings, and this is {}", source.type_name()),
                    ));
                }
                self.merged += source.entries().count();
                if self.merged > MERGE_LIMIT {
                    let message = format!("`<<` merges more than the limit of {MERGE_LIMIT} entries");
                    return Err(ParseError { past_limit: true, ..ParseError::new(*span, message) });
                }
                map.merge(source);
            }
        }
        Ok(map)
    }

    fn attach(&mut self, built: Built, anchor: usize) -> Result<(), ParseError> {
        let is_key = self.open.last().is_some_and(Frame::expects_key);
        self.structures += usize::from(is_key || built.node.is_list() || built.node.is_map());
        if self.structures > STRUCTURE_LIMIT {
            let message = format!("there are more keys, lists and mappings than the limit of {STRUCTURE_LIMIT}");
            return Err(ParseError { past_limit: true, ..ParseError::new(built.node.span, message) });
        }
        if anchor != 0 {
            self.anchors.insert(anchor, built.clone());
        }
        let Some(frame) = self.open.last_mut() else {
            self.document.root = built.node;
            return Ok(());
        };
        frame.weight += built.weight;
        frame.height = frame.height.max(built.height);
        frame.end = Some(built.node.span.end);
        let open = match &mut frame.children {
            Children::List(items) => {
                reserve_for_long_list(items, frame.start..built.node.span.end, self.file.len());
                items.push(built.node);
                return Ok(());
            }
            Children::Map(open) => open,
        };
        let Some(key) = open.key.take() else {
            open.key = Some(built.node);
            return Ok(());
        };
        if self.dialect == Dialect::PyYaml {
            pyyaml::refuse_odd_key(self.file, &key)?;
        }
        let is_merge_key = &self.file[key.span.range()] == "<<";
        if is_merge_key {
            self.document.constructs.push((Construct::MergeKey, key.span));
        }
        if is_merge_key && self.dialect != Dialect::Core {
            open.merges.push((key.span, built.node));
        } else {
            open.map.insert(key, built.node, self.file);
        }
        Ok(())
    }
}

/// A list that doubles is copied, and for a moment takes twice its memory. So a long one, which has
/// filled `read` of the file so far, gets room at once for as many items as the rest may have.
fn reserve_for_long_list(items: &mut Vec<Node>, read: Range<usize>, file_length: usize) {
    const LONG: usize = 65_536;
    if items.len() >= LONG && items.len() == items.capacity() {
        let bytes_per_item = (read.len() / items.len()).max(2);
        items.reserve(file_length.saturating_sub(read.end) / bytes_per_item + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_lists_and_mappings_count_towards_the_limit() {
        let file = "a: [1, 2, 3]\nb: 4\n";
        let read_with_room = |room: usize| {
            let part = Span::at(0, file.len());
            let mut builder = Builder::new(file, part, Dialect::Core, Vec::new());
            builder.structures = STRUCTURE_LIMIT - room;
            builder.read(&Patched::new(file, part, Dialect::Core), part).unwrap()
        };
        assert!(read_with_room(4).is_ok());
        assert!(read_with_room(3).unwrap_err().past_limit);
    }
}
