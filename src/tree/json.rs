//! Builds the tree from JSON.

use jsonc_parser::ast::{self, ObjectPropName};
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions};

use super::{DEPTH_LIMIT, Map, Node, ParseError, Value, hints};
use crate::files::Span;

pub(super) fn parse(text: &str, lenient: bool) -> Result<Node, ParseError> {
    let options = ParseOptions {
        allow_comments: lenient,
        allow_trailing_commas: lenient,
        allow_loose_object_property_names: lenient,
        allow_missing_commas: lenient,
        allow_single_quoted_strings: lenient,
        allow_hexadecimal_numbers: lenient,
        allow_unary_plus_numbers: lenient,
        allow_bare_decimal_point_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    let parsed = jsonc_parser::parse_to_ast(text, &CollectOptions::default(), &options).map_err(|error| {
        let span = Span::from(error.range().start..error.range().end);
        match error.kind() {
            ParseErrorKind::NestingDepthExceeded => ParseError::too_deep(span),
            kind => hints::json(text, span, &kind.to_string()),
        }
    })?;
    let root = match parsed.value {
        Some(value) => convert(&value, text, 0)?,
        None if lenient => Node::new(Value::Null, Span::FILE),
        None => return Err(ParseError::new(Span::FILE, "invalid JSON: the file is empty")),
    };
    // The parser with spans lets a few things through, such as a raw line break in a string.
    if !lenient && let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text) {
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = text.floor_char_boundary((line_start + error.column()).saturating_sub(1));
        let cause = error.to_string();
        return Err(hints::json(text, Span::at(at, 0), cause.split(" at line ").next().unwrap_or_default()));
    }
    Ok(root)
}

fn convert(value: &ast::Value<'_>, text: &str, depth: usize) -> Result<Node, ParseError> {
    let span = Span::from(value.start()..value.end());
    Ok(match value {
        ast::Value::NullKeyword(_) => Node::new(Value::Null, span),
        ast::Value::BooleanLit(literal) => Node::new(Value::Bool(literal.value), span),
        ast::Value::StringLit(literal) => Node::string(&literal.value, span, text),
        ast::Value::NumberLit(literal) => {
            let float = || Value::Float(literal.value.parse().unwrap_or(f64::NAN));
            Node::new(literal.value.parse().map_or_else(|_| float(), Value::Int), span)
        }
        _ if depth >= DEPTH_LIMIT => return Err(ParseError::too_deep(span)),
        ast::Value::Array(array) => {
            let items = array.elements.iter().map(|item| convert(item, text, depth + 1));
            Node::new(Value::List(items.collect::<Result<_, _>>()?), span)
        }
        ast::Value::Object(object) => {
            let mut map = Map::default();
            for property in &object.properties {
                let name: &ObjectPropName<'_> = &property.name;
                let key = Node::string(name.as_str(), (name.start()..name.end()).into(), text);
                map.insert(key, convert(&property.value, text, depth + 1)?, text);
            }
            map.into_node(span)
        }
    })
}
