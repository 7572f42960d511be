//! A field table as a JSON Schema. Only what the table makes an error constrains, so the schema
//! refuses no file that we accept; the rest is there for completion.

use serde_json::{Map, Value, json};

use super::{Choices, Field, Matching, Null, Object, Shape, Table, Unknown};
use crate::finding::Basis;
use crate::tree::{Dialect, Syntax};

/// Editors read YAML 1.2, where these booleans of YAML 1.1 are strings.
const OLD_BOOLEANS: &str = "^([Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$";

type Schema = Map<String, Value>;

#[derive(Clone, Copy)]
struct Export<'a> {
    table: &'a Table,
    syntax: Syntax,
    /// A fault here is an error.
    is_enforced: bool,
}

impl Table {
    /// In draft 7, which every editor reads.
    pub fn json_schema(&self, title: &str, syntax: Syntax) -> Value {
        let mut schema = keywords(json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title }));
        schema.extend(Export { table: self, syntax, is_enforced: self.basis == Basis::Refused }.shape(&self.root));
        schema.into()
    }
}

impl Export<'_> {
    fn shape(self, shape: &Shape) -> Schema {
        let (constraints, structure) = match shape {
            Shape::Graded(basis, inner) => return Self { is_enforced: *basis == Basis::Refused, ..self }.shape(inner),
            Shape::Ruled(inner, _) | Shape::Checked(inner, _) => return self.shape(inner),
            Shape::Filled(inner) => {
                let least = self.types(inner).into_iter().filter_map(|name| match name {
                    "string" => Some("minLength"),
                    "array" => Some("minItems"),
                    "object" => Some("minProperties"),
                    _ => None,
                });
                (least.map(|keyword| (keyword, 1)).collect(), self.shape(inner).into())
            }
            Shape::Any | Shape::String | Shape::Number => (json!({}), json!({})),
            Shape::Text => (json!({ "minLength": 1 }), json!({})),
            Shape::Bool if self.has_old_booleans() => {
                (json!({ "pattern": OLD_BOOLEANS }), json!({ "examples": [true, false] }))
            }
            Shape::Bool => (json!({}), json!({})),
            Shape::Integer { least, most } | Shape::Whole { least, most } => {
                let bounds = [("minimum", least), ("maximum", most)].into_iter();
                (
                    bounds.filter_map(|(keyword, &bound)| Some((keyword, i64::try_from(bound).ok()?))).collect(),
                    json!({}),
                )
            }
            Shape::OneOf(choices) if self.is_enforced && choices.matching == Matching::Exact => {
                (json!({ "enum": choices.values }), json!({}))
            }
            Shape::OneOf(choices) => {
                let pattern = pattern(choices).map(|pattern| ("pattern", pattern));
                (pattern.into_iter().collect(), json!({ "examples": choices.named().collect::<Vec<_>>() }))
            }
            Shape::List(item) => (json!({}), json!({ "items": self.shape(item) })),
            Shape::Map(value) => (json!({}), json!({ "additionalProperties": self.shape(value) })),
            Shape::Object(object) => self.object(object),
            Shape::Either(alternatives) => {
                let typed = |shape: &Shape| (self.type_keyword(shape), self.shape(shape));
                return self.any_of(alternatives.iter().map(typed).collect());
            }
            Shape::Keyed(alternatives) => {
                let keyed = |(key, shape): &(&str, Shape)| {
                    let required = if key.is_empty() { json!([]) } else { json!([key]) };
                    (keywords(json!({ "type": "object", "required": required })), self.shape(shape))
                };
                return self.any_of(alternatives.iter().map(keyed).collect());
            }
        };
        let mut schema = Schema::new();
        if self.is_enforced {
            schema.extend(self.type_keyword(shape).into_iter().filter(|_| !matches!(shape, Shape::Filled(_))));
            schema.extend(keywords(constraints));
        }
        schema.extend(keywords(structure));
        schema
    }

    fn object(self, object: &Object) -> (Value, Value) {
        let required: Vec<_> = object.fields.iter().filter(|field| field.required).map(|field| field.name).collect();
        let is_closed = object.unknown == Unknown::Refused && object.passes.is_none();
        let constraints = [
            (!required.is_empty()).then(|| ("required", json!(required))),
            is_closed.then(|| ("additionalProperties", json!(false))),
        ];
        let properties: Value = object.fields.iter().map(|field| (field.name, self.field(field))).collect();
        (constraints.into_iter().flatten().collect(), json!({ "properties": properties }))
    }

    fn field(self, field: &Field) -> Schema {
        let mut schema = self.shape(&field.shape);
        if field.null.unwrap_or(self.table.null) == Null::Absent && !(field.required && self.is_enforced) {
            for (keyword, nothing) in
                [("type", json!("null")), ("enum", Value::Null), ("anyOf", json!({"type": "null"}))]
            {
                match schema.get_mut(keyword) {
                    Some(Value::Array(allowed)) => allowed.push(nothing),
                    Some(only) => *only = json!([only.take(), nothing]),
                    None => {}
                }
            }
        }
        if !field.doc.is_empty() {
            schema.shift_insert(0, "description".to_owned(), field.doc.into());
        }
        schema
    }

    /// Each alternative comes with what selects it. Unless enforced, a value that selects none passes.
    fn any_of(self, alternatives: Vec<(Schema, Schema)>) -> Schema {
        let selectors: Vec<_> = alternatives.iter().map(|(selector, _)| selector.clone()).collect();
        let merge = |(selector, schema): (Schema, Schema)| Value::Object(selector.into_iter().chain(schema).collect());
        let others = (!self.is_enforced).then(|| json!({ "not": { "anyOf": selectors } }));
        keywords(json!({ "anyOf": alternatives.into_iter().map(merge).chain(others).collect::<Vec<_>>() }))
    }

    fn type_keyword(self, shape: &Shape) -> Schema {
        keywords(match self.types(shape).as_slice() {
            [] => json!({}),
            [only] => json!({ "type": only }),
            several => json!({ "type": several }),
        })
    }

    /// Empty where any type will do.
    fn types(self, shape: &Shape) -> Vec<&'static str> {
        match shape.bare() {
            Shape::String | Shape::Text | Shape::OneOf(_) => vec!["string"],
            Shape::Bool if self.has_old_booleans() => vec!["boolean", "string"],
            Shape::Bool => vec!["boolean"],
            Shape::Integer { .. } | Shape::Whole { .. } => vec!["integer"],
            Shape::Number => vec!["number"],
            Shape::List(_) => vec!["array"],
            Shape::Map(_) | Shape::Object(_) | Shape::Keyed(_) => vec!["object"],
            Shape::Either(alternatives) if alternatives.iter().all(|shape| !self.types(shape).is_empty()) => {
                let mut types: Vec<_> = alternatives.iter().flat_map(|shape| self.types(shape)).collect();
                types.sort_unstable();
                types.dedup();
                types
            }
            _ => Vec::new(),
        }
    }

    fn has_old_booleans(self) -> bool {
        self.syntax == Syntax::Yaml(Dialect::PyYaml)
    }
}

/// JSON Schema's patterns have no flag for letter case.
fn pattern(choices: &Choices) -> Option<String> {
    let any_of = |extra: &[&str], any_case: bool| {
        let letter = |c: char| match c {
            _ if any_case && c.is_ascii_alphabetic() => {
                format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase())
            }
            _ if c.is_alphanumeric() || "-_ ".contains(c) => c.to_string(),
            _ => format!("[{c}]"),
        };
        let words = choices.values.iter().chain(extra).map(|value| value.chars().map(letter).collect::<String>());
        format!("({})", words.collect::<Vec<_>>().join("|"))
    };
    match choices.matching {
        Matching::Exact | Matching::Open => None,
        Matching::Trimmed => Some(format!(r"^\s*{}\s*$", any_of(&[], false))),
        Matching::TrimmedAnyCase => Some(format!(r"^\s*{}\s*$", any_of(&[], true))),
        Matching::Ruled(extra) => Some(format!(r"^[\s,]*({}([\s,]+|$))*$", any_of(extra, true))),
    }
}

fn keywords(object: Value) -> Schema {
    if let Value::Object(keywords) = object { keywords } else { Schema::new() }
}
