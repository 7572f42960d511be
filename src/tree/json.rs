//! Builds the tree from JSON.

use jsonc_parser::ast::{self, ObjectPropName};
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions};

use super::{DEPTH_LIMIT, Map, Node, ParseError, Value, valid_json};
use crate::files::Span;

pub(super) fn parse(text: &str, lenient: bool) -> Result<Node, ParseError> {
    valid_json::parse(text).map_or_else(|| parse_any(text, lenient), Ok)
}

/// Also reads what only a lenient reader allows, and explains every error.
pub(super) fn parse_any(text: &str, lenient: bool) -> Result<Node, ParseError> {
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
            ParseErrorKind::NestingDepthExceeded => ParseError::too_deep(span, DEPTH_LIMIT),
            kind => explain(kind, text, span),
        }
    })?;
    let root = match parsed.value {
        Some(value) => convert(&value, text, 0)?,
        None if lenient => Node::new(Value::Null, Span::FILE),
        None => return Err(ParseError::new(Span::FILE, "invalid JSON: the file is empty")),
    };
    // The parser with spans lets a few things through, such as a raw line break in a string.
    if !lenient && let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(text) {
        return Err(explain_strict(&error, text));
    }
    Ok(root)
}

fn convert(value: &ast::Value<'_>, text: &str, depth: usize) -> Result<Node, ParseError> {
    let span = Span::from(value.start()..value.end());
    Ok(match value {
        ast::Value::NullKeyword(_) => Node::new(Value::Null, span),
        ast::Value::BooleanLit(literal) => Node::new(Value::Bool(literal.value), span),
        ast::Value::StringLit(literal) => Node::string(&literal.value, span, text),
        ast::Value::NumberLit(literal) => Node::new(Value::number(literal.value), span),
        _ if depth >= DEPTH_LIMIT => return Err(ParseError::too_deep(span, DEPTH_LIMIT)),
        ast::Value::Array(array) => {
            let items = array.elements.iter().map(|item| convert(item, text, depth + 1));
            Node::new(Value::list(items.collect::<Result<_, _>>()?), span)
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

fn invalid(span: Span, cause: &str, help: &str) -> ParseError {
    ParseError::new(span, format!("invalid JSON: {cause}")).help(help)
}

/// Says in plain words why the parser gave up at `span`, and what to do about it.
fn explain(kind: &ParseErrorKind, text: &str, span: Span) -> ParseError {
    use ParseErrorKind::*;

    let rest = text.get(span.start..).unwrap_or_default();
    let word = rest.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
    let parser_says = kind.to_string().to_lowercase();
    let (cause, help) = match kind {
        CommentsNotAllowed | UnterminatedCommentBlock => {
            ("comments are not allowed", "JSON has no comments; delete it")
        }
        TrailingCommasNotAllowed => ("trailing commas are not allowed", "delete the comma"),
        _ if rest.starts_with('#') => ("comments are not allowed", "JSON has no comments; delete it"),
        _ if rest.starts_with('\u{A0}') => ("this is a no-break space", "use a plain space"),
        _ if rest.starts_with(['\'', '\u{201C}', '\u{201D}']) => {
            ("these quotes are not allowed", "JSON takes only straight double quotes")
        }
        ExpectedStringObjectProperty => ("this key has no quotes", "put it in double quotes"),
        _ if matches!(word, "NaN" | "Infinity") => ("this is not a number", "JSON has no `NaN` or `Infinity`"),
        UnexpectedWord | UnexpectedToken if !word.is_empty() => {
            let help = match word.to_ascii_lowercase().as_str() {
                "none" | "nil" | "null" | "undefined" => "write `null`",
                "true" => "write `true`, in lower case",
                "false" => "write `false`, in lower case",
                _ => "put text in double quotes",
            };
            return invalid(span, &format!("`{word}` is not a JSON value"), help);
        }
        MultipleRootJsonValues => {
            ("there is more text after the end of the document", "look for an extra `}` or `]`, here or above")
        }
        ExpectedComma => ("a comma is missing here", "add one; a double quote inside a string is written `\\\"`"),
        UnexpectedComma => ("there is no value before this comma", "delete the comma, or add the value"),
        UnexpectedTokenInObject if rest.starts_with(',') => ("there is no entry before this comma", "delete the comma"),
        UnexpectedTokenInObject => ("expected a key or `}` here", "check that the brackets above are paired"),
        ExpectedColonAfterObjectKey => ("this key has no `:` after it", "write `\"key\": value`"),
        UnexpectedColon => ("a `:` is not allowed here", "`\"key\": value` belongs inside `{...}`; is a `]` missing?"),
        ExpectedObjectValue | UnexpectedCloseBrace | UnexpectedCloseBracket => {
            ("expected a value here", "add one, or check that the brackets above are paired")
        }
        UnterminatedArray => ("a `[` is never closed", "add the missing `]`"),
        UnterminatedObject => ("a `{` is never closed", "add the missing `}`"),
        String(_) if parser_says.contains("unterminated") => ("a quote is never closed", "add the closing quote"),
        String(_) => ("this string has an invalid escape", "write a backslash as `\\\\`"),
        UnexpectedWord | UnexpectedToken => ("this character is not allowed here", "put text in double quotes"),
        _ => (parser_says.as_str(), "write a number as in `-1.5`, and put anything else in double quotes"),
    };
    invalid(span, cause, help)
}

/// The same for what only the stricter parser refuses.
fn explain_strict(error: &serde_json::Error, text: &str) -> ParseError {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = text.floor_char_boundary((line_start + error.column()).saturating_sub(1));
    let span = Span::at(at, 0);
    let said = error.to_string();
    let cause = said.split(" at line ").next().unwrap_or_default();
    if cause.contains("control character") {
        let help = "close the quote, or write a line break as `\\n` and a tab as `\\t`";
        invalid(span, "a string cannot contain a line break, a tab or another control character", help)
    } else if cause.contains("escape") {
        invalid(span, "this string has an invalid escape", "write a backslash as `\\\\`")
    } else if text[at..].starts_with('\u{A0}') {
        invalid(span, "this is a no-break space", "use a plain space")
    } else {
        ParseError::new(span, format!("invalid JSON: {cause}"))
    }
}
