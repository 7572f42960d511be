//! The tree's values. Accessors give nothing for a value of another type, so a rule never fires
//! on a value that the shape check has already reported.

use std::collections::HashMap;
use std::fmt;
use std::ops::{Deref, Index, Range};
use std::sync::Arc;

use ecow::EcoString;

use super::{Entry, Map};
use crate::files::Span;

/// A large lockfile has millions of these, so a test holds their size.
#[derive(Clone, Debug)]
pub struct Node {
    pub value: Value,
    pub span: Span,
}

/// Cheap to clone, so that an alias costs no memory.
#[derive(Clone, Debug)]
pub enum Value {
    Null,
    Bool(bool),
    Int(Integer),
    Float(f64),
    Date,
    String(Text),
    List(Arc<Vec<Node>>),
    Map(Arc<Map>),
}

/// An `i128` without the alignment that would make every [`Node`] larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(8))]
pub struct Integer(i128);

/// The text of a string. A short one takes no allocation.
#[derive(Clone, Debug)]
pub struct Text {
    text: EcoString,
    spelling: Spelling,
}

/// How the file spells a string.
#[derive(Clone, Copy, Debug)]
enum Spelling {
    Bare,
    Quoted,
    /// With escapes, or over several lines: an offset in the text says nothing about the file.
    Encoded,
}

/// A string of the tree, or a part of one, that knows where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Str<'a> {
    pub text: &'a str,
    pub span: Span,
    verbatim_at: Option<usize>,
}

/// A [`Str`] that outlives its tree.
#[derive(Clone, Debug)]
pub struct StrBuf {
    text: String,
    span: Span,
    verbatim_at: Option<usize>,
}

static ABSENT: Node = Node { value: Value::Null, span: Span::FILE };

impl Value {
    pub(super) fn int(number: i128) -> Self {
        Self::Int(Integer(number))
    }

    /// As JSON writes one.
    pub(super) fn number(written: &str) -> Self {
        written.parse().map_or_else(|_| Self::Float(written.parse().unwrap_or(f64::NAN)), Self::int)
    }

    pub(super) fn list(mut items: Vec<Node>) -> Self {
        items.shrink_to_fit();
        Self::List(Arc::new(items))
    }
}

impl Integer {
    pub fn get(self) -> i128 {
        self.0
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl Node {
    pub(super) fn new(value: Value, span: Span) -> Self {
        Self { value, span }
    }

    pub(super) fn string(text: &str, span: Span, file: &str) -> Self {
        let written = file.get(span.range()).unwrap_or_default();
        let unquoted = || written.strip_prefix(['"', '\'']).and_then(|rest| rest.strip_suffix(['"', '\'']));
        let spelling = if written == text {
            Spelling::Bare
        } else if unquoted() == Some(text) {
            Spelling::Quoted
        } else {
            Spelling::Encoded
        };
        Self::new(Value::String(Text { text: text.into(), spelling }), span)
    }

    /// Null, or absent from the mapping that was indexed.
    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Value::Map(_))
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self.value { Some(value) } else { None }
    }

    pub fn as_int(&self) -> Option<i128> {
        if let Value::Int(value) = self.value { Some(value.get()) } else { None }
    }

    /// An integer, or a float with nothing after the point.
    pub fn as_whole(&self) -> Option<i128> {
        match self.value {
            Value::Float(value) if value.fract() == 0.0 => Some(value as i128),
            _ => self.as_int(),
        }
    }

    pub fn as_str(&self) -> Option<Str<'_>> {
        let Value::String(text) = &self.value else { return None };
        let verbatim_at = match text.spelling {
            Spelling::Bare => Some(self.span.start),
            Spelling::Quoted => Some(self.span.start + 1),
            Spelling::Encoded => None,
        };
        Some(Str { text, span: self.span, verbatim_at })
    }

    /// The string, trimmed, unless it is blank.
    pub fn as_text(&self) -> Option<Str<'_>> {
        self.as_str().map(Str::trimmed).filter(|text| !text.is_empty())
    }

    /// Whether this is the string `text`.
    pub fn is(&self, text: &str) -> bool {
        self.as_str().is_some_and(|own| own.text == text)
    }

    /// Python's and JavaScript's shared idea of nothing, with empty collections as in Python.
    pub fn is_falsy(&self) -> bool {
        match &self.value {
            Value::Null | Value::Bool(false) => true,
            Value::Int(number) => number.get() == 0,
            Value::Float(number) => *number == 0.0,
            Value::String(text) => text.is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Map(map) => map.entries().is_empty(),
            _ => false,
        }
    }

    /// The items of a list; none for anything else.
    pub fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value { items } else { &[] }
    }

    /// The items of a list that are strings.
    pub fn strings(&self) -> impl Iterator<Item = Str<'_>> + Clone {
        self.items().iter().filter_map(Node::as_str)
    }

    /// The entries of a mapping; none for anything else.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.as_map().into_iter().flat_map(Map::entries)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> + Clone {
        self.entries().map(|entry| entry.name().text)
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.as_map()?.get(key)
    }

    /// Whether the key is there, even with a null value.
    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// Where `key` is written or, failing that, where this value is.
    pub fn key_span(&self, key: &str) -> Span {
        self.entry(key).map_or(self.span, |entry| entry.key.span)
    }

    /// Calls `visit` on this value and all below it, each with the entry whose value it is.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Option<&'a Entry>, &'a Node)) {
        let mut pending = vec![(None, self)];
        while let Some((entry, node)) = pending.pop() {
            visit(entry, node);
            let first = pending.len();
            pending.extend(node.items().iter().map(|item| (None, item)));
            pending.extend(node.entries().map(|entry| (Some(entry), &entry.value)));
            pending[first..].reverse();
        }
    }

    /// The same tree with each span moved by `place`, to where it is in `file`.
    pub(super) fn relocated(&self, file: &str, place: &dyn Fn(Span) -> Span) -> Self {
        self.relocate(file, place, &mut HashMap::new())
    }

    /// `moved` has each collection by its address, so that aliases go on sharing theirs.
    fn relocate(&self, file: &str, place: &dyn Fn(Span) -> Span, moved: &mut HashMap<*const (), Value>) -> Self {
        let span = place(self.span);
        let address: *const () = match &self.value {
            Value::String(text) => return Self::string(text, span, file),
            Value::List(items) if !items.is_empty() => Arc::as_ptr(items).cast(),
            Value::Map(map) => Arc::as_ptr(map).cast(),
            other => return Self::new(other.clone(), span),
        };
        if let Some(value) = moved.get(&address) {
            return Self::new(value.clone(), span);
        }
        let value = if self.is_list() {
            Value::list(self.items().iter().map(|item| item.relocate(file, place, moved)).collect())
        } else {
            let mut map = Map::default();
            self.entries().for_each(|entry| map.push(entry.relocated(place, |node| node.relocate(file, place, moved))));
            map.into_node(span).value
        };
        moved.insert(address, value.clone());
        Self::new(value, span)
    }

    /// "a list", for messages.
    pub fn type_name(&self) -> &'static str {
        match self.value {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Int(_) | Value::Float(_) => "a number",
            Value::Date => "a date",
            Value::String(_) => "a string",
            Value::List(_) => "a list",
            Value::Map(_) => "a mapping",
        }
    }

    fn as_map(&self) -> Option<&Map> {
        if let Value::Map(map) = &self.value { Some(map) } else { None }
    }
}

/// Null where the key is absent or this is no mapping, so that look-ups chain.
impl Index<&str> for Node {
    type Output = Node;

    fn index(&self, key: &str) -> &Node {
        self.entry(key).map_or(&ABSENT, |entry| &entry.value)
    }
}

/// Equal as data: wherever they stand, and whatever the order of keys.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        match (&self.value, &other.value) {
            (Value::Null, Value::Null) | (Value::Date, Value::Date) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Float(a), Value::Float(b)) => a.total_cmp(b).is_eq(),
            (Value::String(a), Value::String(b)) => a.text == b.text,
            (Value::List(a), Value::List(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => {
                let is_in_both = |entry: &Entry| b.get(&entry.name()).is_some_and(|twin| twin.value == entry.value);
                a.entries().len() == b.entries().len() && a.entries().iter().all(is_in_both)
            }
            _ => false,
        }
    }
}

impl<'a> Str<'a> {
    /// Text that stands in its file exactly as it reads, from the offset `start`.
    pub fn verbatim(text: &'a str, start: usize) -> Self {
        Self { text, span: Span::at(start, text.len()), verbatim_at: Some(start) }
    }

    /// A text that cannot be edited in place at `span`.
    pub(super) fn encoded(text: &'a str, span: Span) -> Self {
        Self { text, span, verbatim_at: None }
    }

    /// A part by byte offsets. Its span is exact if the string is verbatim, else that of the whole.
    pub fn slice(self, range: Range<usize>) -> Str<'a> {
        let verbatim_at = self.verbatim_at.map(|at| at + range.start);
        let span = verbatim_at.map_or(self.span, |at| Span::at(at, range.len()));
        Str { text: &self.text[range], span, verbatim_at }
    }

    /// The same for `inner`, a piece cut from this text by `split`, `trim` or the like.
    pub fn part(self, inner: &str) -> Str<'a> {
        let start = (inner.as_ptr() as usize).wrapping_sub(self.text.as_ptr() as usize);
        match start.checked_add(inner.len()) {
            Some(end) if end <= self.text.len() && inner.len() < self.text.len() => self.slice(start..end),
            _ => self,
        }
    }

    pub fn trimmed(self) -> Str<'a> {
        self.part(self.text.trim())
    }

    /// Where the text stands, without its quotes, if it can be edited in place.
    pub fn editable(self) -> Option<Span> {
        self.verbatim_at.map(|at| Span::at(at, self.text.len()))
    }
}

impl StrBuf {
    pub fn as_str(&self) -> Str<'_> {
        Str { text: &self.text, span: self.span, verbatim_at: self.verbatim_at }
    }
}

impl From<Str<'_>> for StrBuf {
    fn from(text: Str<'_>) -> Self {
        Self { text: text.text.to_owned(), span: text.span, verbatim_at: text.verbatim_at }
    }
}

impl Deref for Str<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.text
    }
}

impl fmt::Display for Str<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl From<Str<'_>> for Span {
    fn from(text: Str<'_>) -> Self {
        text.span
    }
}

impl From<&Node> for Span {
    fn from(node: &Node) -> Self {
        node.span
    }
}
