//! Reports a value of the wrong type, with advice for the usual slips.

use super::Shape;
use super::place::{Place, Role};
use crate::check::Context;
use crate::finding::{Finding, any_of, rule};
use crate::tree::{Node, Str, Value};

rule! {
    /// The tools do not convert values to the expected type. In YAML an unquoted `1.0` is a number and `2026-01-05`
    /// a date, and some tools read `yes`, `no`, `on` and `off` as booleans.
    pub WRONG_TYPE = "shape/wrong-type", Refused, "A value has the wrong type",
    bad: "version: 1.0",
    good: "version: 1.0.0";
}

/// A value of the wrong type that has not been reported yet.
pub struct WrongType<'a> {
    pub value: &'a Node,
    expected: &'a Shape,
    place: Place<'a>,
}

pub(super) fn report(expected: &Shape, value: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    let fault = WrongType { value, expected, place };
    match place.own_type.reporter.or(place.type_reporter) {
        Some(report) => report(&fault, cx),
        None => {
            fault.report(cx);
        }
    }
}

impl<'a> WrongType<'a> {
    /// The nearest key above the value.
    pub fn key(&self) -> Option<Str<'a>> {
        self.place.key
    }

    /// The steps from the top to the value: a key, or `None` for an item of a list.
    pub fn path(&self) -> Vec<Option<&'a str>> {
        let mut steps = Vec::new();
        let mut place = &self.place;
        while let Some(outer) = place.outer {
            steps.push(place.key.filter(|_| place.role == Role::Value).map(|key| key.text));
            place = outer;
        }
        steps.reverse();
        steps
    }

    /// Reports it in the usual words.
    pub fn report<'c>(&self, cx: &'c mut Context<'_>) -> &'c mut Finding {
        let Self { value, place, .. } = self;
        let is_scalar = !value.is_map() && !value.is_list();
        let at = if is_scalar && !value.span.is_empty() { value.span } else { place.head(value) };
        let written = if is_scalar { cx.source.slice(*value).to_owned() } else { String::new() };
        let finding = cx.report(&WRONG_TYPE, at, self.message(&written));
        finding.basis(place.own_type.basis.unwrap_or(place.basis));
        if let Some(help) = place.own_type.help {
            return finding.help(help);
        }
        if self.lacks_only_quotes() && !place.grants {
            finding.edit(*value, format!("\"{written}\""));
        }
        finding.help = self.help(&written);
        finding
    }

    fn message(&self, written: &str) -> String {
        let subject = self.place.describe();
        let expected = self.expected.describe();
        let is_top = self.place.key.is_none() && self.place.role == Role::Value;
        match self.value.value {
            Value::Null if written.is_empty() && is_top => format!("there is nothing here; expected {expected}"),
            Value::Null if written.is_empty() => format!("{subject} has no value; it must be {expected}"),
            Value::Float(_) if matches!(self.expected, Shape::Integer { .. } | Shape::JsInteger { .. }) => {
                format!("{subject} must be a whole number, with no point or exponent")
            }
            _ => format!("{subject} must be {expected}, not {}", self.value.type_name()),
        }
    }

    fn lacks_only_quotes(&self) -> bool {
        matches!(self.expected, Shape::String | Shape::NonBlank)
            && matches!(self.value.value, Value::Int(_) | Value::Float(_) | Value::Bool(_) | Value::Date)
    }

    fn help(&self, written: &str) -> Option<String> {
        let help = match (self.expected, &self.value.value) {
            _ if self.lacks_only_quotes() => format!("put it in quotes: `\"{written}\"`"),
            (Shape::OneOf(choices), _) => format!("use {}", any_of(choices.named())),
            (Shape::Bool, Value::String(_)) => "write `true` or `false`, without quotes".to_owned(),
            (
                Shape::Integer { .. } | Shape::JsInteger { .. } | Shape::Number | Shape::PositiveNumber,
                Value::String(text),
            ) if text.parse::<f64>().is_ok() => "remove the quotes".to_owned(),
            (Shape::Integer { .. }, Value::Float(_)) => "write only digits, with no point or exponent".to_owned(),
            (Shape::List(_), Value::Null | Value::Map(_)) => return None,
            (Shape::List(item), _) if item.has_type_of(self.value) => format!("write it as a list: `[{written}]`"),
            _ => return None,
        };
        Some(help)
    }
}
