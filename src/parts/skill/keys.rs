//! What hosts refuse in the keys of front matter.

use super::hosts::{Host, RepeatedKeys};
use crate::files::Span;
use crate::tree::{Entry, Node, Value};

/// Something that can be wrong with a key's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Absent,
    Null,
    /// `""`
    Empty,
    /// Empty, or only whitespace.
    Blank,
    /// A number, a boolean or a date.
    OtherScalar,
    /// A list or a mapping.
    Collection,
    NotBoolean,
    /// Not a mapping, unless nothing at all follows the colon.
    NotMapping,
    /// Not null, a string or a list of strings.
    NotStrings,
    /// Not null or one of these words, in any letter case.
    NotOneOf(&'static [&'static str]),
    /// In characters, with each run of whitespace counted as one.
    LongerThan(usize),
    MoreUtf16UnitsThan(usize),
    /// Not `[A-Za-z0-9][A-Za-z0-9_.: -]*`.
    NotPlainAscii,
}

/// A key for which a host refuses the skill.
#[derive(Clone)]
pub struct BadKey {
    pub key: &'static str,
    pub flaw: Flaw,
    /// `None` if the key is absent.
    pub entry: Option<Entry>,
}

/// A key that a mapping has more than once.
#[derive(Clone, PartialEq, Eq)]
pub struct RepeatedKey {
    pub name: String,
    pub last: Span,
    pub first: Span,
}

/// What the checks of keys need to know beside the tree.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The name of the skill's folder, if it has one of its own.
    pub folder_name: Option<&'a str>,
    /// Where the text of the front matter ends.
    pub end: usize,
}

pub fn bad_keys(host: &Host, root: &Node, around: Surroundings<'_>) -> Vec<BadKey> {
    let judge = |&(key, flaws): &(&'static str, &[Flaw])| {
        let Some(entry) = entry_at(root, key) else {
            // A host that needs no name takes the folder's, and holds that to the same rules.
            let stand_in = around.folder_name.filter(|_| key == "name");
            let is_refused = |flaw: &Flaw| *flaw == Flaw::Absent || stand_in.is_some_and(|name| flaw.is_in_text(name));
            return flaws.iter().any(is_refused).then_some(BadKey { key, flaw: Flaw::Absent, entry: None });
        };
        let flaw = *flaws.iter().find(|flaw| flaw.is_in(&entry.value, around))?;
        Some(BadKey { key, flaw, entry: Some(entry.clone()) })
    };
    host.keys.iter().filter_map(judge).collect()
}

pub fn repeated_keys(host: &Host, root: &Node) -> Vec<RepeatedKey> {
    let describe = |entry: &Entry| {
        Some(RepeatedKey { first: *entry.earlier().first()?, last: entry.key.span, name: entry.name().to_string() })
    };
    let mut repeated = Vec::new();
    match host.repeated_keys {
        RepeatedKeys::Pass => {}
        RepeatedKeys::Refused => root.walk(&mut |entry, _| repeated.extend(entry.and_then(describe))),
        RepeatedKeys::RefusedIfRead => {
            repeated.extend(host.keys.iter().filter_map(|(key, _)| describe(entry_at(root, key)?)));
        }
    }
    repeated
}

fn entry_at<'n>(root: &'n Node, path: &str) -> Option<&'n Entry> {
    match path.split_once('.') {
        Some((outer, inner)) => root[outer].entry(inner),
        None => root.entry(path),
    }
}

impl Flaw {
    fn is_in(self, node: &Node, around: Surroundings<'_>) -> bool {
        let is_string = |node: &Node| node.as_str().is_some();
        match (self, &node.value) {
            (Self::Null, Value::Null)
            | (Self::OtherScalar, Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Date)
            | (Self::Collection, Value::List(_) | Value::Map(_)) => true,
            (Self::NotBoolean, _) => node.as_bool().is_none(),
            (Self::NotMapping, Value::Null) => !node.span.is_empty(),
            (Self::NotMapping, _) => !node.is_map(),
            (Self::NotStrings | Self::NotOneOf(_), Value::Null) => false,
            (Self::NotStrings, Value::List(items)) => !items.iter().all(is_string),
            (Self::NotStrings, _) => !is_string(node),
            // The host cuts the front matter off before its last line end, so a last block has none.
            (Self::MoreUtf16UnitsThan(_), Value::String(text)) if node.span.end >= around.end => {
                self.is_in_text(text.strip_suffix('\n').unwrap_or(text))
            }
            (_, Value::String(text)) => self.is_in_text(text),
            (Self::NotOneOf(_), _) => true,
            _ => false,
        }
    }

    fn is_in_text(self, text: &str) -> bool {
        match self {
            Self::Empty => text.is_empty(),
            Self::Blank => text.trim().is_empty(),
            Self::NotOneOf(words) => !words.iter().any(|word| word.eq_ignore_ascii_case(text.trim())),
            Self::LongerThan(most) => {
                text.split_whitespace().map(|word| word.chars().count() + 1).sum::<usize>() > most + 1
            }
            Self::MoreUtf16UnitsThan(most) => text.len() > most && text.encode_utf16().count() > most,
            Self::NotPlainAscii => {
                let name = text.trim();
                !name.starts_with(|c: char| c.is_ascii_alphanumeric())
                    || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_.: -".contains(c))
            }
            _ => false,
        }
    }
}

impl BadKey {
    /// Hosts word their rules differently, but one value that is empty or of the wrong type is one fault.
    pub fn is_same_fault(&self, other: &Self) -> bool {
        let is_empty = |flaw: Flaw| matches!(flaw, Flaw::Empty | Flaw::Blank);
        self.key == other.key && (self.flaw == other.flaw || (is_empty(self.flaw) && is_empty(other.flaw)))
    }
}
