//! The small part of JSON Schema in which an adapter describes its input and output.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use crate::files::Span;
use crate::finding::any_of;
use crate::tree::{Node, Value};

const LARGEST_SCHEMA: usize = 8192;
const DEEPEST: usize = 8;
const MOST_SCHEMAS: usize = 128;
const MOST_PROPERTIES: usize = 32;
const LONGEST_PROPERTY: usize = 128;
const MOST_CHOICES: usize = 32;
const TYPES: [&str; 6] = ["object", "array", "string", "integer", "boolean", "null"];

/// The first thing that Seraph would refuse. It stops there too.
pub struct Fault {
    pub at: Span,
    pub message: String,
}

fn fault<T>(at: impl Into<Span>, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { at: at.into(), message: message.into() })
}

/// The text whose digest a descriptor records: compact JSON with sorted keys.
pub fn canonical(node: &Node) -> String {
    to_json(node).to_string()
}

fn to_json(node: &Node) -> serde_json::Value {
    match &node.value {
        Value::Bool(flag) => (*flag).into(),
        Value::Int(number) => serde_json::Number::from_i128(number.get()).into(),
        Value::Float(number) => (*number).into(),
        Value::String(text) => (**text).into(),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(_) => {
            let sorted: BTreeMap<_, _> =
                node.entries().map(|entry| (entry.name().text, to_json(&entry.value))).collect();
            sorted.into_iter().collect()
        }
        Value::Null | Value::Date => serde_json::Value::Null,
    }
}

pub fn check_schema(schema: &Node) -> Result<(), Fault> {
    if canonical(schema).len() > LARGEST_SCHEMA {
        return fault(schema, format!("this schema is larger than {LARGEST_SCHEMA} bytes"));
    }
    visit(schema, 0, &mut 0)
}

fn visit(schema: &Node, depth: usize, visited: &mut usize) -> Result<(), Fault> {
    *visited += 1;
    if depth > DEEPEST || *visited > MOST_SCHEMAS {
        return fault(schema, format!("a schema may nest {DEEPEST} levels deep and have {MOST_SCHEMAS} parts"));
    }
    let type_name = schema["type"].as_str().map_or("", |name| name.text);
    let keywords: &[&str] = match type_name {
        "object" => {
            check_object(schema)?;
            for property in schema["properties"].entries() {
                visit(&property.value, depth + 1, visited)?;
            }
            &["properties", "required", "additionalProperties"]
        }
        "array" => {
            check_bounds(schema, ["minItems", "maxItems"], 0..=4096)?;
            if !schema.has("items") {
                return fault(schema, "a schema of type `array` needs `items`");
            }
            visit(&schema["items"], depth + 1, visited)?;
            &["items", "minItems", "maxItems"]
        }
        "string" => {
            check_bounds(schema, ["minLength", "maxLength"], 0..=65_536)?;
            check_enum(schema)?;
            &["minLength", "maxLength", "enum"]
        }
        "integer" => {
            check_bounds(schema, ["minimum", "maximum"], i64::MIN.into()..=i64::MAX.into())?;
            &["minimum", "maximum"]
        }
        "boolean" | "null" => &[],
        _ => return fault(schema, format!("this schema needs a `type` of {}", any_of(TYPES))),
    };
    if let Some(key) = schema.keys().find(|key| !matches!(*key, "type" | "const") && !keywords.contains(key)) {
        return fault(schema.key_span(key), format!("Seraph refuses `{key}` in a schema of type `{type_name}`"));
    }
    if schema.has("const") { check_value(schema, &schema["const"]) } else { Ok(()) }
}

fn check_object(schema: &Node) -> Result<(), Fault> {
    let properties = &schema["properties"];
    let required = &schema["required"];
    if !properties.is_map() || !required.is_list() || schema["additionalProperties"].as_bool() != Some(false) {
        return fault(
            schema,
            "a schema of type `object` needs `properties`, `required` and `\"additionalProperties\": false`",
        );
    }
    if properties.keys().count() > MOST_PROPERTIES {
        return fault(properties, format!("an object may have at most {MOST_PROPERTIES} properties"));
    }
    if let Some(name) = properties.keys().find(|name| !(1..=LONGEST_PROPERTY).contains(&name.len())) {
        return fault(
            properties.key_span(name),
            format!("a property's name must have from 1 to {LONGEST_PROPERTY} bytes"),
        );
    }
    let mut seen = HashSet::new();
    for item in required.items() {
        if !item.as_str().is_some_and(|name| properties.has(&name) && seen.insert(name.text)) {
            return fault(item, "each entry of `required` must name a different key of `properties`");
        }
    }
    Ok(())
}

fn check_enum(schema: &Node) -> Result<(), Fault> {
    let Some(entry) = schema.entry("enum") else { return Ok(()) };
    let choices = entry.value.items();
    let distinct: HashSet<_> = entry.value.strings().map(|choice| choice.text).collect();
    if !(1..=MOST_CHOICES).contains(&choices.len()) || distinct.len() < choices.len() {
        return fault(&entry.key, format!("`enum` must list from 1 to {MOST_CHOICES} different strings"));
    }
    entry
        .value
        .strings()
        .try_for_each(|choice| check_within(choice.len() as i128, schema, ["minLength", "maxLength"], choice.span))
}

fn check_bounds(schema: &Node, [lower, upper]: [&str; 2], allowed: RangeInclusive<i128>) -> Result<(), Fault> {
    let (Some(least), Some(most)) = (schema[lower].as_int(), schema[upper].as_int()) else {
        return fault(schema, format!("this schema needs the whole numbers `{lower}` and `{upper}`"));
    };
    if least > most {
        fault(&schema[lower], format!("`{lower}` is greater than `{upper}`"))
    } else if least < *allowed.start() {
        fault(&schema[lower], format!("`{lower}` must be at least {}", allowed.start()))
    } else if most > *allowed.end() {
        fault(&schema[upper], format!("`{upper}` must be at most {}", allowed.end()))
    } else {
        Ok(())
    }
}

/// Whether `value` fits `schema`, which must have passed [`check_schema`].
pub fn check_value(schema: &Node, value: &Node) -> Result<(), Fault> {
    let type_name = schema["type"].as_str().map_or("", |name| name.text);
    match (type_name, &value.value) {
        ("object", Value::Map(_)) => {
            if let Some(key) = schema["required"].strings().find(|key| !value.has(key)) {
                return fault(value, format!("this object lacks `{key}`, which its schema requires"));
            }
            for entry in value.entries() {
                match schema["properties"].entry(&entry.name()) {
                    Some(property) => check_value(&property.value, &entry.value)?,
                    None => return fault(&entry.key, format!("the schema has no property `{}`", entry.name())),
                }
            }
        }
        ("array", Value::List(items)) => {
            check_within(items.len() as i128, schema, ["minItems", "maxItems"], value.span)?;
            items.iter().try_for_each(|item| check_value(&schema["items"], item))?;
        }
        ("string", Value::String(text)) => {
            check_within(text.len() as i128, schema, ["minLength", "maxLength"], value.span)?;
            if schema.has("enum") && !schema["enum"].items().iter().any(|choice| choice.is(text)) {
                return fault(value, "this string is not in its schema's `enum`");
            }
        }
        ("integer", Value::Int(number)) => check_within(number.get(), schema, ["minimum", "maximum"], value.span)?,
        ("boolean", Value::Bool(_)) | ("null", Value::Null) => {}
        _ => return fault(value, format!("this is {}, and its schema has the type `{type_name}`", value.type_name())),
    }
    if schema.has("const") && to_json(value) != to_json(&schema["const"]) {
        return fault(value, "this value differs from its schema's `const`");
    }
    Ok(())
}

fn check_within(measure: i128, schema: &Node, [lower, upper]: [&str; 2], at: Span) -> Result<(), Fault> {
    match (schema[lower].as_int(), schema[upper].as_int()) {
        (Some(least), _) if measure < least => {
            fault(at, format!("this value is below its schema's `{lower}` of {least}"))
        }
        (_, Some(most)) if measure > most => fault(at, format!("this value is above its schema's `{upper}` of {most}")),
        _ => Ok(()),
    }
}
