//! What a field table allows at the cursor, in a document that need not parse.
//!
//! The word at the cursor gives way to a marker, as a value or as a key. Ever smaller parts of the
//! text are then parsed until the marker turns up in a tree, and the table is followed down to it.

use crate::check::front_matter;
use crate::files::{Source, Span};
use crate::shape::{Field, Shape, Table};
use crate::text::indentation;
use crate::tree::{self, Dialect, Node, Syntax};

const MARKER: &str = "manifest-lint-cursor";

#[derive(Clone, Copy)]
pub struct Format {
    pub table: &'static Table,
    pub syntax: Syntax,
}

pub struct Spot<'a> {
    pub source: &'a Source,
    pub syntax: Syntax,
    /// The word at the cursor, with any quotes. It may be empty.
    pub word: Span,
    /// The keys that could stand there, and are not in their mapping yet.
    pub fields: Vec<&'static Field>,
    pub strings: Vec<&'static str>,
    pub takes_boolean: bool,
}

pub fn locate(source: &Source, offset: usize, Format { table, syntax }: Format) -> Option<Spot<'_>> {
    let word = word_at(source, offset);
    let (data, syntax) = match syntax {
        Syntax::FrontMatter => (front_matter_around(source, word)?, Syntax::Yaml(Dialect::Core)),
        _ => (Span::at(0, source.text.len()), syntax),
    };
    let (before, after) = (&source.text[data.start..word.start], &source.text[word.end..data.end]);
    let is_yaml = matches!(syntax, Syntax::Yaml(_));
    let lenient = if is_yaml { syntax } else { Syntax::JsonWithComments };
    let outline = if is_yaml { outline(before) } else { String::new() };
    let (closers, outline_closers) = (closers(before), closers(&outline));

    let parts = [(before, after), (before, &closers), (&outline, &outline_closers)];
    let texts = parts.into_iter().take(if is_yaml { 3 } else { 2 }).flat_map(|(head, tail)| {
        let is_key = after.trim_start_matches(' ').starts_with(':');
        let endings: &[&str] = if is_key && tail != after { &[": null"] } else { &["", ": null"] };
        endings.iter().map(move |ending| format!("{head}\"{MARKER}\"{ending}{tail}"))
    });
    let root = texts.filter_map(|text| Some(tree::parse(&text, lenient).ok()?.root)).find(holds_marker)?;

    let mut spot = Spot { source, syntax, word, fields: Vec::new(), strings: Vec::new(), takes_boolean: false };
    // In YAML, a value alone on its line may be the first key of a mapping.
    let may_open_mapping =
        is_yaml && source.slice(source.line_at(offset).start..word.start).trim_matches([' ', '-']).is_empty();
    spot.descend(&table.root, &root, may_open_mapping);
    Some(spot)
}

impl Spot<'_> {
    /// `node` is the marker, or holds it.
    fn descend(&mut self, shape: &'static Shape, node: &Node, may_open_mapping: bool) {
        let is_marker = node.is(MARKER);
        let entry = node.entries().find(|entry| holds_marker(&entry.value));
        match shape.bare() {
            Shape::Either(alternatives) => {
                alternatives.iter().for_each(|shape| self.descend(shape, node, may_open_mapping));
            }
            Shape::ByKey { alternatives, otherwise } => {
                let chosen = alternatives.iter().find(|(key, _)| node.has(key)).map(|(_, shape)| shape);
                match chosen.or(*otherwise) {
                    Some(shape) => self.descend(shape, node, may_open_mapping),
                    None => alternatives.iter().for_each(|(_, shape)| self.descend(shape, node, may_open_mapping)),
                }
            }
            Shape::OneOf(choices) if is_marker => self.strings.extend(choices.named()),
            Shape::Bool if is_marker => self.takes_boolean = true,
            Shape::Object(object) if node.has(MARKER) || is_marker && may_open_mapping => {
                self.fields.extend(object.fields_for(node).into_iter().filter(|field| field.entry_in(node).is_none()));
            }
            Shape::Object(object) => {
                if let Some(entry) = entry
                    && let Some(field) = object.fields_for(node).iter().find(|field| field.is_named(&entry.name()))
                {
                    self.descend(&field.shape, &entry.value, may_open_mapping);
                }
            }
            Shape::Map { values, .. } => {
                entry.into_iter().for_each(|entry| self.descend(values, &entry.value, may_open_mapping))
            }
            Shape::List(item) => {
                let holder = node.items().iter().find(|item| holds_marker(item));
                holder.into_iter().for_each(|holder| self.descend(item, holder, may_open_mapping));
            }
            _ => {}
        }
    }
}

/// The front matter, if `word` is in it. While it is being typed, it may lack its closing fence.
fn front_matter_around(source: &Source, word: Span) -> Option<Span> {
    let is_opened = source.slice(source.line(1)).trim() == "---";
    let unclosed = is_opened.then(|| Span::from(source.line(2).start..source.text.len()));
    let span = front_matter::span(source).or(unclosed)?;
    let is_inside = word.start > source.line(1).end && (word.end < span.end || span.end == source.text.len());
    is_inside.then_some(span)
}

fn holds_marker(node: &Node) -> bool {
    node.is(MARKER)
        || node.has(MARKER)
        || node.items().iter().chain(node.entries().map(|entry| &entry.value)).any(holds_marker)
}

fn word_at(source: &Source, offset: usize) -> Span {
    let is_part = |c: char| c.is_alphanumeric() || "_-.$".contains(c);
    let (before, after) = source.text.split_at(offset);
    let head = before[before.trim_end_matches(is_part).len()..].trim_start_matches('-');
    let word = Span::from(offset - head.len()..source.text.len() - after.trim_start_matches(is_part).len());
    match source.text[..word.start].chars().next_back() {
        Some(quote @ ('"' | '\'')) => {
            (word.start - 1..word.end + usize::from(source.text[word.end..].starts_with(quote))).into()
        }
        _ => word,
    }
}

/// What closes the brackets that are open at the end of `text`.
fn closers(text: &str) -> String {
    let mut open = Vec::new();
    for line in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        let unescaped = line.replace("\\\\", "").replace("\\\"", "");
        for c in unescaped.split('"').step_by(2).flat_map(str::chars) {
            match c {
                '[' => open.push(']'),
                '{' => open.push('}'),
                ']' | '}' => drop(open.pop()),
                _ => {}
            }
        }
    }
    open.into_iter().rev().collect()
}

/// The last line of some YAML, under only the lines that it is nested in. A fault elsewhere is left out.
fn outline(text: &str) -> String {
    // An item may stand at the indentation of its key, and is deeper all the same.
    let depth = |line: &str| 2 * indentation(line).len() + usize::from(line.trim_start().starts_with('-'));
    let mut lines = text.rsplit('\n');
    let mut kept: Vec<&str> = lines.next().into_iter().collect();
    for line in lines.filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#')) {
        if kept.last().is_some_and(|inner| depth(line) < depth(inner)) {
            kept.push(line);
        }
    }
    kept.reverse();
    kept.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::RepoPath;
    use crate::finding::Basis;
    use crate::shape::{Null, STRING, closed, moved, one_of, optional, required, variant};

    static SERVER: Table = Table {
        tool: "Acme",
        root: closed(&[optional("type", one_of(&["stdio", "http"]), ""), moved("tags", "")]).tagged(
            "type",
            &[
                variant(&["stdio"], &[required("command", STRING, "")]).by_default(),
                variant(&["http"], &[required("url", STRING, ""), optional("method", one_of(&["GET"]), "")]),
            ],
        ),
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Refused,
        repeated_key: Basis::Refused,
    };

    /// The keys and values that are allowed at the `|` in `json`.
    fn offered(json: &str) -> Vec<&'static str> {
        let source = Source::decode(RepoPath::root().child("a.json"), json.replace('|', "").into());
        let spot = locate(&source, json.find('|').unwrap(), Format { table: &SERVER, syntax: Syntax::Json }).unwrap();
        spot.fields.iter().map(|field| field.name).chain(spot.strings).collect()
    }

    #[test]
    fn the_tag_of_a_union_decides_what_is_offered() {
        assert_eq!(offered(r#"{"|"}"#), ["type", "command"]);
        assert_eq!(offered(r#"{"type": "|"}"#), ["stdio", "http"]);
        assert_eq!(offered(r#"{"type": "http", "|"}"#), ["url", "method"]);
        assert_eq!(offered(r#"{"method": "|", "type": "http"}"#), ["GET"]);
    }
}
