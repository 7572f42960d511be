//! Builds the tree from TOML.

use ::toml::de::{DeTable, DeValue};

use super::{Map, Node, ParseError, Value};
use crate::files::Span;

/// The parser's own limit, which is below that of YAML and JSON and cannot be raised.
const DEPTH_LIMIT: usize = 80;

pub(super) fn parse(text: &str) -> Result<Node, ParseError> {
    let root = DeTable::parse(text).map_err(|error| {
        let span = error.span().map_or(Span::FILE, Span::from);
        // The parser's errors have no kinds to match on.
        if error.message().contains("recursion") {
            return ParseError::too_deep(span, DEPTH_LIMIT);
        }
        ParseError::new(span, format!("invalid TOML: {}", error.message()))
    })?;
    table(root.get_ref(), root.span().into(), text, 0)
}

fn table(table: &DeTable<'_>, span: Span, text: &str, depth: usize) -> Result<Node, ParseError> {
    let mut map = Map::default();
    for (key, value) in table {
        let value = convert(value.get_ref(), value.span().into(), text, depth + 1)?;
        map.insert(Node::string(key.get_ref(), key.span().into(), text), value, text);
    }
    Ok(map.into_node(span))
}

fn convert(value: &DeValue<'_>, span: Span, text: &str, depth: usize) -> Result<Node, ParseError> {
    let value = match value {
        DeValue::String(string) => return Ok(Node::string(string, span, text)),
        DeValue::Integer(integer) => {
            Value::int(i128::from_str_radix(integer.as_str(), integer.radix()).unwrap_or(i128::MAX))
        }
        DeValue::Float(float) => Value::Float(float.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(boolean) => Value::Bool(*boolean),
        DeValue::Datetime(_) => Value::Date,
        // Dotted keys and brackets together can go deeper than the parser allows for either.
        _ if depth >= super::DEPTH_LIMIT => return Err(ParseError::too_deep(span, super::DEPTH_LIMIT)),
        DeValue::Array(items) => Value::list(
            items
                .iter()
                .map(|item| convert(item.get_ref(), item.span().into(), text, depth + 1))
                .collect::<Result<_, _>>()?,
        ),
        DeValue::Table(inner) => return table(inner, span, text, depth),
    };
    Ok(Node::new(value, span))
}
