//! A field table as a JSON Schema. Only what the table makes an error constrains, so the schema
//! refuses no file that we accept; the rest is there for completion.

use serde_json::{Map, Value, json};

use super::choices::OtherValues;
use super::object::UnknownKeys;
use super::{Choices, Field, Modifier, Null, Object, Shape, Table, Variant};
use crate::finding::Basis;
use crate::tree::{Dialect, Syntax};

/// Editors read YAML 1.2, where these booleans of YAML 1.1 are strings.
const OLD_BOOLEANS: &str = "^([Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$";

type Schema = Map<String, Value>;

#[derive(Clone, Copy)]
struct Export<'a> {
    table: &'a Table,
    syntax: Syntax,
    basis: Basis,
    /// Nothing in here is an error, whatever its basis.
    is_capped: bool,
}

/// One choice of an `anyOf`.
struct Alternative {
    /// What a value must match to be checked against `schema`.
    selector: Schema,
    schema: Schema,
}

impl Table {
    /// In draft 7, which every editor reads.
    pub fn json_schema(&self, title: &str, syntax: Syntax) -> Value {
        let mut schema = keywords(json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": title }));
        schema.extend(Export { table: self, syntax, basis: self.basis, is_capped: false }.shape(&self.root));
        schema.into()
    }
}

impl Export<'_> {
    /// Whether a fault here is an error.
    fn is_enforced(self) -> bool {
        self.basis == Basis::Refused && !self.is_capped
    }

    fn with_basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// `constraints` where a fault is an error, and nothing elsewhere.
    fn if_enforced(self, constraints: Value) -> Schema {
        if self.is_enforced() { keywords(constraints) } else { Schema::new() }
    }

    fn shape(self, shape: &Shape) -> Schema {
        let beyond_type = match *shape {
            Shape::Modified(inner, modifier) => return self.modified(inner, modifier),
            Shape::Either(alternatives) => {
                return self.any_of(alternatives.iter().map(|shape| self.by_type(shape)).collect());
            }
            Shape::ByKey { alternatives, otherwise } => return self.by_key(alternatives, otherwise),
            Shape::Bool if self.has_old_booleans() => merged(
                self.if_enforced(json!({ "pattern": OLD_BOOLEANS })),
                keywords(json!({ "examples": [true, false] })),
            ),
            Shape::Any | Shape::String | Shape::Number | Shape::Bool | Shape::Null => Schema::new(),
            Shape::NonBlank => self.if_enforced(json!({ "minLength": 1 })),
            Shape::PositiveNumber => self.if_enforced(json!({ "exclusiveMinimum": 0 })),
            Shape::Integer { least, most } | Shape::JsInteger { least, most } => {
                let bounds = [("minimum", i64::try_from(least)), ("maximum", i64::try_from(most))].into_iter();
                self.if_enforced(bounds.filter_map(|(keyword, bound)| Some((keyword, bound.ok()?))).collect())
            }
            Shape::OneOf(choices) => self.choices(&choices),
            Shape::List(item) => keywords(json!({ "items": self.shape(item) })),
            Shape::Map { keys, values } => {
                let mut schema = keywords(json!({ "additionalProperties": self.shape(values) }));
                schema.extend(keys.map(|keys| ("propertyNames".to_owned(), self.shape(keys).into())));
                schema
            }
            Shape::Object(object) => self.object(&object),
        };
        merged(self.if_enforced(self.type_keyword(shape).into()), beyond_type)
    }

    fn modified(self, inner: &Shape, modifier: Modifier) -> Schema {
        match modifier {
            Modifier::NonEmpty => merged(self.lengths(inner, 1, usize::MAX), self.shape(inner)),
            Modifier::Length { least, most } => merged(self.lengths(inner, least, most), self.shape(inner)),
            Modifier::Pattern { regex, .. } => merged(self.shape(inner), self.if_enforced(json!({ "pattern": regex }))),
            Modifier::OrAnyType => self.with_basis(Basis::Advice).any_of(vec![self.by_type(inner)]),
            Modifier::Basis(basis) => self.with_basis(basis).shape(inner),
            Modifier::TypeBasis(basis) => self.with_basis(basis).any_of(vec![self.by_type(inner)]),
            Modifier::ValueBasis(basis) => self.any_of(vec![self.with_basis(basis).by_type(inner)]),
            Modifier::Consequence(basis, _) if basis != Basis::Refused => Self { is_capped: true, ..self }.shape(inner),
            Modifier::ReportedAs(rule) if rule.basis != Basis::Refused => Self { is_capped: true, ..self }.shape(inner),
            _ => self.shape(inner),
        }
    }

    fn lengths(self, shape: &Shape, least: usize, most: usize) -> Schema {
        let mut bounds = Schema::new();
        for name in self.types(shape) {
            let unit = match name {
                "string" => "Length",
                "array" => "Items",
                "object" => "Properties",
                _ => continue,
            };
            bounds.extend((least > 0).then(|| (format!("min{unit}"), least.into())));
            bounds.extend((most < usize::MAX).then(|| (format!("max{unit}"), most.into())));
        }
        self.if_enforced(bounds.into())
    }

    fn choices(self, choices: &Choices) -> Schema {
        let values: Vec<&str> = choices.named().chain(choices.allows_blank.then_some("")).collect();
        let is_exact = !choices.is_trimmed && !choices.ignores_case;
        let pattern = match choices.others {
            OtherValues::Refused if is_exact && self.is_enforced() => return keywords(json!({ "enum": values })),
            OtherValues::Refused => {
                let words = if choices.ignores_case { any_word_in_any_case(&values) } else { any_word(&values) };
                let padding = if choices.is_trimmed { r"\s*" } else { "" };
                json!({ "pattern": format!("^{padding}{words}{padding}$") })
            }
            OtherValues::WordList(also_allowed) => {
                let words = any_word_in_any_case(&[choices.values, also_allowed].concat());
                json!({ "pattern": format!(r"^[\s,]*({words}([\s,]+|$))*$") })
            }
            OtherValues::Unchecked => json!({}),
        };
        merged(self.if_enforced(pattern), keywords(json!({ "examples": choices.values })))
    }

    /// What differs between the variants of a union is under an `if` and `then` for each.
    fn object(self, object: &Object) -> Schema {
        let mut common = object.fields_with(None);
        let Some(tag) = object.tag_field() else {
            return merged(self.closure(object), self.fields(&common, &[]));
        };
        let variant_fields = || object.variants().iter().flat_map(|variant| variant.fields);
        common.retain(|field| variant_fields().all(|own| own.name != field.name));
        let mut schema = self.fields(&common, &[]);
        for variant in object.variants() {
            let condition = json!({ "if": selects(variant, tag), "then": self.variant(object, variant, &common) });
            require_also(&mut schema, condition);
        }
        schema
    }

    fn variant(self, object: &Object, variant: &'static Variant, common: &[&'static Field]) -> Schema {
        let mut own = object.fields_with(Some(variant));
        own.retain(|field| common.iter().all(|shared| shared.name != field.name));
        let needed: Vec<&Field> = variant.needed_keys.iter().filter_map(|key| object.field(key)).collect();
        let closure = self.closure(object);
        let mut schema = self.fields(&own, &needed);
        // `additionalProperties` sees only the `properties` beside it.
        if !closure.is_empty()
            && let Some(Value::Object(properties)) = schema.get_mut("properties")
        {
            properties.extend(common.iter().flat_map(|field| field.names()).map(|name| (name.to_owned(), json!({}))));
        }
        merged(closure, schema)
    }

    /// Forbids unknown keys, if the tool does.
    fn closure(self, object: &Object) -> Schema {
        let is_closed = object.unknown == UnknownKeys::Refused && object.also_allows.is_none();
        if is_closed { self.if_enforced(json!({ "additionalProperties": false })) } else { Schema::new() }
    }

    fn fields(self, fields: &[&'static Field], also_required: &[&'static Field]) -> Schema {
        let mut schema = Schema::new();
        if self.is_enforced() {
            let required = fields.iter().filter(|field| field.required).chain(also_required);
            let (plain, aliased): (Vec<&Field>, Vec<&Field>) = required.partition(|field| field.aliases.is_empty());
            if !plain.is_empty() {
                schema.insert("required".to_owned(), plain.iter().map(|field| field.name).collect());
            }
            for field in aliased {
                require_also(&mut schema, has_field(field).into());
            }
        }
        let properties = fields.iter().flat_map(|field| field.names().map(|name| (name, self.field(field))));
        schema.insert("properties".to_owned(), properties.collect());
        schema
    }

    fn field(self, field: &Field) -> Schema {
        let mut schema = self.shape(&field.shape);
        if field.null.unwrap_or(self.table.null) == Null::Absent && !(field.required && self.is_enforced()) {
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

    fn by_type(self, shape: &Shape) -> Alternative {
        Alternative { selector: self.type_keyword(shape), schema: self.shape(shape) }
    }

    fn by_key(self, alternatives: &[(&str, Shape)], otherwise: Option<&Shape>) -> Schema {
        let alternative = |keys: &[&str], shape: &Shape| Alternative {
            selector: keywords(json!({ "type": "object", "required": keys })),
            schema: self.shape(shape),
        };
        let keyed = alternatives.iter().map(|(key, shape)| alternative(&[key], shape));
        self.any_of(keyed.chain(otherwise.map(|shape| alternative(&[], shape))).collect())
    }

    /// Unless enforced, a value that selects no alternative passes.
    fn any_of(self, alternatives: Vec<Alternative>) -> Schema {
        let selectors: Vec<&Schema> = alternatives.iter().map(|alternative| &alternative.selector).collect();
        let others = (!self.is_enforced()).then(|| keywords(json!({ "not": { "anyOf": selectors } })));
        let selected = alternatives.into_iter().map(|Alternative { selector, schema }| merged(selector, schema));
        keywords(json!({ "anyOf": selected.chain(others).collect::<Vec<_>>() }))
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
        match shape {
            Shape::String | Shape::NonBlank | Shape::OneOf(_) => vec!["string"],
            Shape::Bool if self.has_old_booleans() => vec!["boolean", "string"],
            Shape::Bool => vec!["boolean"],
            Shape::Null => vec!["null"],
            Shape::Integer { .. } | Shape::JsInteger { .. } => vec!["integer"],
            Shape::Number | Shape::PositiveNumber => vec!["number"],
            Shape::List(_) => vec!["array"],
            Shape::Map { .. } | Shape::Object(_) | Shape::ByKey { .. } => vec!["object"],
            Shape::Either(alternatives) if alternatives.iter().all(|shape| !self.types(shape).is_empty()) => {
                let mut types: Vec<_> = alternatives.iter().flat_map(|shape| self.types(shape)).collect();
                types.sort_unstable();
                types.dedup();
                types
            }
            Shape::Any | Shape::Either(_) | Shape::Modified(_, Modifier::OrAnyType) => Vec::new(),
            Shape::Modified(inner, _) => self.types(inner),
        }
    }

    fn has_old_booleans(self) -> bool {
        self.syntax == Syntax::Yaml(Dialect::PyYaml)
    }
}

/// The condition under which `variant` applies.
fn selects(variant: &Variant, tag: &Field) -> Schema {
    let properties: Value = tag.names().map(|name| (name, json!({ "enum": variant.tags }))).collect();
    let has_tag = if variant.is_default { Schema::new() } else { has_field(tag) };
    merged(keywords(json!({ "properties": properties })), has_tag)
}

fn has_field(field: &Field) -> Schema {
    let has_key = |name: &str| json!({ "required": [name] });
    keywords(match field.aliases {
        [] => has_key(field.name),
        _ => json!({ "anyOf": field.names().map(has_key).collect::<Value>() }),
    })
}

fn require_also(schema: &mut Schema, condition: Value) {
    if let Value::Array(conditions) = schema.entry("allOf").or_insert_with(|| json!([])) {
        conditions.push(condition);
    }
}

fn any_word(words: &[&str]) -> String {
    alternation(words, literal)
}

/// JSON Schema's patterns have no flag for letter case.
fn any_word_in_any_case(words: &[&str]) -> String {
    alternation(words, |c| match c {
        'a'..='z' | 'A'..='Z' => format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase()),
        _ => literal(c),
    })
}

fn alternation(words: &[&str], spell: fn(char) -> String) -> String {
    let spelt: Vec<String> = words.iter().map(|word| word.chars().map(spell).collect()).collect();
    format!("({})", spelt.join("|"))
}

fn literal(c: char) -> String {
    if c.is_alphanumeric() || "-_ ".contains(c) { c.to_string() } else { format!("[{c}]") }
}

fn merged(mut first: Schema, second: Schema) -> Schema {
    first.extend(second);
    first
}

fn keywords(object: Value) -> Schema {
    if let Value::Object(keywords) = object { keywords } else { Schema::new() }
}
