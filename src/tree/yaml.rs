//! Builds the tree from YAML events. The only file that knows the parser.

use std::borrow::Cow;
use std::collections::HashMap;

use granit_parser::{ErrorKind, Event, Parser, ScalarStyle, ScanError, Tag};

use super::hints::{self, OLD_BREAKS, Trouble};
use super::scalars::{self, Dialect};
use super::{Construct, DEPTH_LIMIT, Document, Map, Node, ParseError, Value};
use crate::files::Span;

/// Values and characters that aliases may add to a document.
const EXPANSION_LIMIT: usize = 5_000_000;
/// Entries that `<<` may copy in a document.
const MERGE_LIMIT: usize = 100_000;

/// Each costs another reading of the file.
const MOST_RETRIES: usize = 50;
const STAND_IN: &str = "x";

/// A finished value, with what it would measure if its aliases were written out.
#[derive(Clone)]
struct Built {
    node: Node,
    weight: usize,
    height: usize,
}

/// A collection that is still open.
struct Frame {
    /// For a mapping, keys and values in turn.
    children: Vec<Node>,
    is_map: bool,
    in_flow: bool,
    start: usize,
    anchor: usize,
    weight: usize,
    height: usize,
}

struct Builder<'a> {
    file: &'a str,
    dialect: Dialect,
    open: Vec<Frame>,
    anchors: HashMap<usize, Built>,
    anchor_ids: HashMap<&'a str, usize>,
    expanded: usize,
    merged: usize,
    documents: usize,
    /// Quoted and block scalars: with comments, the places where PyYAML takes a tab.
    literals: Vec<Span>,
    document: Document,
}

pub(super) fn parse(file: &str, part: Span, dialect: Dialect) -> Result<Document, ParseError> {
    let text = &file[part.range()];
    if let Some((at, c)) = text.char_indices().find(|&(_, c)| is_forbidden(c)).filter(|_| dialect == Dialect::PyYaml) {
        let message = format!("YAML does not allow the control character U+{:04X}", u32::from(c));
        return Err(ParseError::new(Span::at(part.start + at, c.len_utf8()), message)
            .help("delete it, or write it as an escape inside double quotes"));
    }
    // The parser knows YAML 1.2 alone. What older libraries take beyond that is replaced by text as
    // long, so that spans stay true: three more line ends, a comment with no space before it, a
    // lone `-` in a flow list, and an alias with a `:` right after it.
    let mut text = Cow::Borrowed(text);
    if dialect == Dialect::PyYaml && !text.is_ascii() && text.contains(OLD_BREAKS) {
        text = text.replace('\u{85}', "\r\n").replace(OLD_BREAKS, " \r\n").into();
    }
    let (mut blanked, mut retries) = (Vec::new(), 0..MOST_RETRIES);
    loop {
        let mut builder = Builder::new(file, part, dialect, blanked.clone());
        let error = match builder.read(&text, part) {
            Ok(outcome) => return outcome.map(|()| builder.document),
            Err(error) => error,
        };
        let at = text.floor_char_boundary(error.marker().byte_offset().unwrap_or_default());
        match (error.kind(), dialect, retries.next()) {
            (ErrorKind::CommentNotSeparated, Dialect::PyYaml | Dialect::DenoStd, Some(_)) => {
                let length = text[at..].find(['\r', '\n']).unwrap_or(text.len() - at);
                text.to_mut().replace_range(at..at + length, &" ".repeat(length));
                blanked.push(whole_characters(file, Span::at(part.start + at, length)));
            }
            (ErrorKind::PlainScalarStartsWithDashFlowIndicator, Dialect::PyYaml, Some(_))
                if text[at..].starts_with('-') =>
            {
                text.to_mut().replace_range(at..=at, STAND_IN);
            }
            (_, Dialect::PyYaml, Some(_)) if is_alias_key(&text, at) => {
                text.to_mut().replace_range(at..=at, STAND_IN);
            }
            _ => {
                let error = explain(&error, file, part);
                return Err(hints::old_break(file, error.span.start)
                    .filter(|_| dialect == Dialect::PyYaml)
                    .unwrap_or(error));
            }
        }
    }
}

/// PyYAML's anchors have no others, where YAML 1.2 takes nearly any.
fn is_anchor_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

fn is_alias_key(text: &str, at: usize) -> bool {
    let Some((name, _)) = text[at..].strip_prefix('*').and_then(|rest| rest.split_once(':')) else { return false };
    !name.is_empty() && name.chars().all(is_anchor_character) && text[..at].contains(&format!("&{name}"))
}

fn whole_characters(file: &str, span: Span) -> Span {
    (file.floor_char_boundary(span.start)..file.floor_char_boundary(span.end.max(span.start))).into()
}

impl<'a> Builder<'a> {
    fn new(file: &'a str, part: Span, dialect: Dialect, comments: Vec<Span>) -> Self {
        Self {
            file,
            dialect,
            open: Vec::new(),
            anchors: HashMap::new(),
            anchor_ids: HashMap::new(),
            expanded: 0,
            merged: 0,
            documents: 0,
            literals: Vec::new(),
            document: Document { comments, ..Node::new(Value::Null, Span::at(part.start, 0)).into() },
        }
    }

    /// The outer error is the parser's, the inner one ours.
    fn read(&mut self, text: &str, part: Span) -> Result<Result<(), ParseError>, ScanError> {
        let options = granit_parser::options! {
            emit_anchor_events: true,
            bom_inside_document_as_content: true,
            block_scalar_eof_without_line_feed: self.dialect == Dialect::PyYaml,
            max_buffered_comment_events: usize::MAX,
        };
        let file = self.file;
        let locate = |span: granit_parser::Span| {
            let range = span.byte_range().unwrap_or_default();
            whole_characters(file, (part.start + range.start..part.start + range.end).into())
        };
        for event in Parser::new_from_str_with_options(text, options) {
            let (event, span) = event?;
            if let Some(tag) = span.tag_span() {
                self.document.constructs.push((Construct::Tag, locate(tag)));
            }
            if let Err(error) = self.take(event, locate(span)) {
                return Ok(Err(error));
            }
        }
        self.document.comments.sort();
        Ok(if self.dialect == Dialect::PyYaml { self.refuse_tabs(part) } else { Ok(()) })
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
                let node = self.scalar(&value, matches!(style, ScalarStyle::Plain { .. }), tag.as_deref(), span)?;
                self.attach(Built { node, weight: 1 + value.len(), height: 0 }, anchor_id)?;
            }
            Event::SequenceStart { anchor_id, tag, .. } => self.open(false, anchor_id, tag.as_deref(), span)?,
            Event::MappingStart { anchor_id, tag, .. } => self.open(true, anchor_id, tag.as_deref(), span)?,
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(span)?,
            _ => {}
        }
        Ok(())
    }

    fn scalar(&mut self, text: &str, plain: bool, tag: Option<&Tag>, span: Span) -> Result<Node, ParseError> {
        let invalid = |message: String| ParseError::new(span, message).help("put the value in quotes");
        // The parser spells a value that was left out as `~`, and gives it the span of a neighbour.
        if plain && text == "~" && &self.file[span.range()] != "~" || plain && text.is_empty() {
            let empty = Span::at(span.start, 0);
            let is_string = self.tag_name(tag, span)? == Some("str");
            return Ok(if is_string { Node::string("", empty, self.file) } else { Node::new(Value::Null, empty) });
        }
        let text = if text == STAND_IN && &self.file[span.range()] == "-" { "-" } else { text };
        let frame = self.open.last();
        if !plain {
            self.literals.push(span);
        } else if self.dialect == Dialect::PyYaml {
            let is_key = frame.is_some_and(|frame| frame.is_map && frame.children.len() % 2 == 0);
            if matches!(text, "=" | "<<") && !is_key && tag.is_none() {
                return Err(invalid(format!("an unquoted `{text}` has a special meaning in YAML 1.1")));
            }
            if frame.is_some_and(|frame| frame.in_flow) && text.contains('?') {
                return Err(invalid("an unquoted `?` cannot stand inside `[...]` or `{...}`".into()));
            }
        }
        let typed = match self.tag_name(tag, span)? {
            Some("int" | "float" | "bool" | "null" | "timestamp") => true,
            Some(_) => false,
            None => plain,
        };
        match typed.then(|| scalars::resolve(text, self.dialect)).transpose().map_err(invalid)? {
            None | Some(Value::String(_)) => Ok(Node::string(text, span, self.file)),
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
            return Err(ParseError::new(span, format!("the name of an anchor cannot hold `{stray}`"))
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
            .ok_or_else(|| ParseError::new(span, "this alias stands inside the value that it refers to"))?;
        self.expanded += built.weight;
        if self.expanded > EXPANSION_LIMIT {
            let message = format!("aliases expand past the limit of {EXPANSION_LIMIT} values and characters");
            return Err(ParseError { past_limit: true, ..ParseError::new(span, message) });
        }
        if built.height + self.open.len() > DEPTH_LIMIT {
            return Err(ParseError::too_deep(span));
        }
        self.attach(built, 0)
    }

    fn open(&mut self, is_map: bool, anchor: usize, tag: Option<&Tag>, span: Span) -> Result<(), ParseError> {
        self.tag_name(tag, span)?;
        if self.open.len() >= DEPTH_LIMIT {
            return Err(ParseError::too_deep(span));
        }
        let in_flow =
            self.open.last().is_some_and(|frame| frame.in_flow) || matches!(&self.file[span.range()], "[" | "{");
        self.open.push(Frame {
            children: Vec::new(),
            is_map,
            in_flow,
            start: span.start,
            anchor,
            weight: 1,
            height: 0,
        });
        Ok(())
    }

    fn close(&mut self, closer: Span) -> Result<(), ParseError> {
        let Some(frame) = self.open.pop() else { return Ok(()) };
        let last = frame.children.last().map_or(closer.end, |child| child.span.end);
        let span = Span::from(frame.start..frame.start.max(if frame.in_flow { closer.end } else { last }));
        let node = if frame.is_map {
            self.mapping(frame.children)?.into_node(span)
        } else {
            Node::new(Value::List(frame.children.into()), span)
        };
        self.attach(Built { node, weight: frame.weight, height: frame.height + 1 }, frame.anchor)
    }

    fn mapping(&mut self, children: Vec<Node>) -> Result<Map, ParseError> {
        let (mut map, mut merges, mut children) = (Map::default(), Vec::new(), children.into_iter());
        while let (Some(key), Some(value)) = (children.next(), children.next()) {
            if self.dialect == Dialect::PyYaml && (key.is_map() || key.is_list()) {
                let error = ParseError::new(key.span, format!("{} cannot be a key", key.type_name()));
                return Err(error.help("a value that starts with `{{` or `[` needs quotes"));
            }
            if self.dialect == Dialect::PyYaml && key.span.is_empty() && self.follows_nothing(key.span.start) {
                return Err(ParseError::new(Span::at(key.span.start, 1), "invalid YAML: this `:` has no key"));
            }
            if &self.file[key.span.range()] == "<<" {
                self.document.constructs.push((Construct::MergeKey, key.span));
                if self.dialect != Dialect::Core {
                    merges.push((key.span, value));
                    continue;
                }
            }
            map.insert(key, value, self.file);
        }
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

    /// Whether the `:` at `at` starts its line, and does not answer an explicit `?`.
    fn follows_nothing(&self, at: usize) -> bool {
        let before = self.file[..at].trim_end_matches(' ');
        self.file[at..].starts_with(':') && before.ends_with('\n') && !before.trim_end().ends_with('?')
    }

    fn attach(&mut self, built: Built, anchor: usize) -> Result<(), ParseError> {
        if anchor != 0 {
            self.anchors.insert(anchor, built.clone());
        }
        match self.open.last_mut() {
            Some(frame) => {
                frame.weight += built.weight;
                frame.height = frame.height.max(built.height);
                frame.children.push(built.node);
            }
            None => self.document.root = built.node,
        }
        Ok(())
    }

    fn refuse_tabs(&mut self, part: Span) -> Result<(), ParseError> {
        self.literals.extend(&self.document.comments);
        self.literals.sort();
        let is_bare = |at: &usize| {
            self.literals[..self.literals.partition_point(|span| span.start <= *at)]
                .last()
                .is_none_or(|span| span.end <= *at)
        };
        let mut tabs = memchr::memchr_iter(b'\t', self.file[part.range()].as_bytes()).map(|at| part.start + at);
        tabs.find(is_bare).map_or(Ok(()), |at| Err(hints::tab(at)))
    }
}

/// What PyYAML's reader refuses before it parses anything.
fn is_forbidden(c: char) -> bool {
    c.is_control() && !matches!(c, '\t' | '\n' | '\r' | '\u{85}') || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

fn explain(error: &ScanError, file: &str, part: Span) -> ParseError {
    let at = file.floor_char_boundary(part.start + error.marker().byte_offset().unwrap_or_default());
    let trouble = match error.kind() {
        ErrorKind::RecursionLimitExceeded => return ParseError::too_deep(Span::at(at, 0)),
        ErrorKind::MappingValueNotAllowed | ErrorKind::InvalidColonPlacement => Trouble::Colon,
        ErrorKind::UnknownAnchor | ErrorKind::MissingAnchorOrAliasName => Trouble::Alias,
        ErrorKind::UnknownQuotedScalarEscape | ErrorKind::InvalidQuotedScalarHexEscape => Trouble::Escape,
        ErrorKind::ExpectedBlockMappingKey | ErrorKind::ExpectedBlockSequenceEntry | ErrorKind::InvalidIndentation => {
            Trouble::Indentation
        }
        _ => Trouble::Other,
    };
    hints::yaml(file, at, &error.info(), trouble)
}
