//! Mappings, which remember where a key was repeated.

use std::sync::Arc;

use ecow::EcoString;
use foldhash::HashMap;

use super::{Node, Str, Value};
use crate::files::Span;

/// Up to this many entries, a search is about as fast as an index and takes no memory.
const MOST_WITHOUT_INDEX: usize = 16;

/// Entries in the order written. Of a repeated key, the last value counts.
#[derive(Clone, Debug, Default)]
pub struct Map {
    entries: Vec<Entry>,
    index: Option<Box<Index>>,
}

/// Each key's position among the entries.
#[derive(Clone, Debug, Default)]
struct Index(HashMap<EcoString, usize>);

#[derive(Clone, Debug)]
pub struct Entry {
    /// In YAML this may be a number, a boolean and so on.
    pub key: Node,
    pub value: Node,
    oddities: Option<Box<Oddities>>,
}

/// What few entries have, kept apart so that the others do not pay for it.
#[derive(Clone, Debug, Default)]
struct Oddities {
    /// How the file spells a key that is not a string.
    written_key: EcoString,
    earlier: Vec<Span>,
}

impl Map {
    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(super) fn get(&self, name: &str) -> Option<&Entry> {
        self.position(name).map(|at| &self.entries[at])
    }

    pub(super) fn insert(&mut self, key: Node, value: Node, file: &str) {
        let mut entry = Entry { key, value, oddities: None };
        if entry.key.as_str().is_none() {
            entry.oddities.get_or_insert_default().written_key = file.get(entry.key.span.range()).unwrap_or("").into();
        }
        let Some(at) = self.position(&entry.name()) else { return self.push(entry) };
        let lost = &mut self.entries[at];
        let mut earlier = lost.oddities.take().map(|oddities| oddities.earlier).unwrap_or_default();
        earlier.push(lost.key.span);
        entry.oddities.get_or_insert_default().earlier = earlier;
        *lost = entry;
    }

    /// YAML's `<<`: keys that are already here win.
    pub(super) fn merge(&mut self, other: &Node) {
        for entry in other.entries() {
            if self.position(&entry.name()).is_none() {
                self.push(entry.clone());
            }
        }
    }

    pub(super) fn into_node(mut self, span: Span) -> Node {
        self.entries.shrink_to_fit();
        Node::new(Value::Map(Arc::new(self)), span)
    }

    fn position(&self, name: &str) -> Option<usize> {
        match &self.index {
            Some(index) => index.0.get(name).copied(),
            None => self.entries.iter().position(|entry| entry.name().text == name),
        }
    }

    /// For a key that is not here yet.
    pub(super) fn push(&mut self, entry: Entry) {
        self.entries.push(entry);
        if self.entries.len() > MOST_WITHOUT_INDEX {
            let Index(positions) = &mut **self.index.get_or_insert_default();
            for at in positions.len()..self.entries.len() {
                positions.insert(self.entries[at].name().text.into(), at);
            }
        }
    }
}

impl Entry {
    /// A copy whose key and value are moved by `move_node`, and whose other spans by `place`.
    pub(super) fn relocated(&self, place: &dyn Fn(Span) -> Span, mut move_node: impl FnMut(&Node) -> Node) -> Self {
        let mut oddities = self.oddities.clone();
        oddities.iter_mut().flat_map(|oddities| &mut oddities.earlier).for_each(|span| *span = place(*span));
        Self { key: move_node(&self.key), value: move_node(&self.value), oddities }
    }

    /// The key as text, whatever its type.
    pub fn name(&self) -> Str<'_> {
        let written = || self.oddities.as_ref().map_or("", |oddities| &oddities.written_key);
        self.key.as_str().unwrap_or_else(|| Str::encoded(written(), self.key.span))
    }

    /// Earlier keys of the same name, whose values are lost.
    pub fn earlier(&self) -> &[Span] {
        self.oddities.as_ref().map_or(&[], |oddities| &oddities.earlier)
    }
}
