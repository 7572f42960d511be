//! Checks a tree against its table: types and values. `keys` does the keys of objects.

use super::{Choices, Matching, Object, Shape, Table};
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, any_of, rule};
use crate::tree::{Entry, Node, Str, Value};

rule! {
    /// The tools convert nothing. In YAML an unquoted `1.0` is a number and `2026-01-05` a date,
    /// and some tools read `yes`, `no`, `on` and `off` as booleans.
    pub WRONG_TYPE = "shape/wrong-type", Refused, "A value has the wrong type",
    bad: "version: 1.0",
    good: "version: 1.0.0";

    /// The field takes one of a fixed set of values, or a number in a fixed range.
    pub UNKNOWN_VALUE = "shape/unknown-value", Refused, "A value is not one of those allowed",
    bad: "type: skills",
    good: "type: skill";

    /// The field needs content: an empty one is not taken as left out.
    pub EMPTY_VALUE = "shape/empty-value", Refused, "A string, list or mapping is empty",
    bad: "name: ''",
    good: "name: kit";

    /// Some tools refuse the file. The others keep the last value and lose the first in silence.
    pub DUPLICATE_KEY = "shape/duplicate-key", Suspect, "A key stands twice in one mapping",
    bad: "license: MIT\nlicense: Apache-2.0",
    good: "license: MIT OR Apache-2.0";
}

/// Where in the table and the file a value stands.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub table: &'a Table,
    /// The nearest key above; `None` at the top.
    pub key: Option<Str<'a>>,
    /// The value is an item of the list under `key`.
    pub is_item: bool,
    /// The object that has this value as a field, and its mapping.
    pub parent: Option<(&'a Object, &'a Node)>,
    pub basis: Basis,
    pub grants: bool,
}

impl<'a> Place<'a> {
    pub fn describe(&self) -> String {
        match (self.key, self.is_item) {
            (Some(key), false) => format!("`{key}`"),
            (Some(key), true) => format!("this entry of `{key}`"),
            (None, false) => "the top level".to_owned(),
            (None, true) => "this entry".to_owned(),
        }
    }

    /// Where a fault of the value as a whole is shown.
    pub fn head(&self, node: &Node) -> Span {
        match self.key {
            _ if self.is_item => node.span,
            Some(key) => key.span,
            None => Span::FILE,
        }
    }

    pub fn under(self, entry: &'a Entry) -> Self {
        Self { key: Some(entry.name()), is_item: false, parent: None, ..self }
    }
}

impl Table {
    /// Checks `root`, which stands in the current file. False if not even its type is right.
    pub fn check(&self, root: &Node, cx: &mut Context<'_>) -> bool {
        let place = Place { table: self, key: None, is_item: false, parent: None, basis: self.basis, grants: false };
        check(&self.root, root, place, cx)
    }
}

/// True if the value itself is sound, whatever is inside it.
pub(super) fn check(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    match (shape, &node.value) {
        (Shape::Graded(basis, inner), _) => return check(inner, node, Place { basis: *basis, ..place }, cx),
        (Shape::Ruled(inner, _) | Shape::Checked(inner, _) | Shape::Filled(inner), _)
            if !check(inner, node, place, cx) =>
        {
            return false;
        }
        (Shape::Ruled(_, rule), _) => rule(node, cx),
        (Shape::Checked(_, rule), _) => node.as_str().into_iter().for_each(|text| rule(text, cx)),
        (Shape::Filled(_), Value::String(_) | Value::List(_) | Value::Map(_)) if node.is_falsy() => {
            return report_empty(node, place, cx);
        }
        (Shape::Filled(_), _) => {}
        _ if !shape.has_type_of(node) => return report_type(shape, node, place, cx),
        (Shape::Text, Value::String(text)) if text.trim().is_empty() => return report_empty(node, place, cx),
        (Shape::OneOf(choices), _) => return node.as_str().is_some_and(|text| check_choice(choices, text, place, cx)),
        (&(Shape::Integer { least, most } | Shape::Whole { least, most }), _)
            if node.as_whole().is_some_and(|number| !(least..=most).contains(&number)) =>
        {
            let allowed = describe_range(least, most, node.as_whole().unwrap_or_default());
            cx.report(&UNKNOWN_VALUE, node, format!("{} must be {allowed}", place.describe())).basis(place.basis);
            return false;
        }
        (Shape::Either(alternatives), _) => {
            return alternatives
                .iter()
                .find(|shape| shape.has_type_of(node))
                .is_some_and(|shape| check(shape, node, place, cx));
        }
        (Shape::Keyed(alternatives), _) => return super::keys::check_keyed(alternatives, node, place, cx),
        (Shape::Object(object), _) => super::keys::check_object(object, node, place, cx),
        (Shape::List(inner) | Shape::Map(inner), _) => check_children(inner, node, place, cx),
        (Shape::Any, _) => check_children(shape, node, place, cx),
        _ => {}
    }
    true
}

/// A bound that only comes from the width of the tool's integers is named only if `number` is past it.
fn describe_range(least: i128, most: i128, number: i128) -> String {
    if least == most {
        least.to_string()
    } else if most < i128::from(i32::MAX) {
        format!("from {least} to {most}")
    } else if number < least {
        format!("{least} or more")
    } else {
        format!("at most {most}")
    }
}

fn check_children(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    for item in node.items() {
        check(shape, item, Place { is_item: true, parent: None, ..place }, cx);
    }
    for entry in node.entries() {
        check_repeats(entry, place.table.repeated_key, cx);
        cx.under_key(entry.key.span, |cx| check(shape, &entry.value, place.under(entry), cx));
    }
}

pub(super) fn check_repeats(entry: &Entry, basis: Basis, cx: &mut Context<'_>) {
    let Some((&first, later)) = entry.earlier.split_first() else { return };
    for &again in later.iter().chain([&entry.key.span]) {
        cx.report(&DUPLICATE_KEY, again, format!("the key `{}` is repeated", entry.name()))
            .basis(basis)
            .related(first, "first written here")
            .help(if basis == Basis::Refused {
                "keep one of them"
            } else {
                "only the last value counts; keep one of them"
            });
    }
}

fn check_choice(choices: &Choices, text: Str<'_>, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let is_match = |value: &&str| match choices.matching {
        Matching::Exact => *value == text.text,
        Matching::Trimmed => *value == text.trim(),
        Matching::TrimmedAnyCase => value.eq_ignore_ascii_case(text.trim()),
        Matching::Open | Matching::Ruled(_) => true,
    };
    if choices.values.iter().any(is_match) {
        return true;
    }
    let values = choices.named();
    let finding = cx.report(&UNKNOWN_VALUE, text, format!("{} cannot be `{text}`", place.describe()));
    finding.basis(place.basis).help(format!("use {}", any_of(values.clone())));
    if place.grants {
        finding.suggest(&text, values)
    } else {
        finding.respell(text, values)
    };
    false
}

fn report_empty(node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    cx.report(&EMPTY_VALUE, node, format!("{} is empty", place.describe())).basis(place.basis);
    false
}

fn report_type(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let is_scalar = !node.is_map() && !node.is_list();
    let at = if is_scalar && !node.span.is_empty() { node.span } else { place.head(node) };
    let written = if is_scalar { cx.source.slice(node).to_owned() } else { String::new() };
    let message = match (&node.value, place.key) {
        (Value::Null, None) if written.is_empty() && !place.is_item => {
            format!("there is nothing here; expected {}", shape.describe())
        }
        (Value::Null, _) if written.is_empty() => {
            format!("{} has no value; it must be {}", place.describe(), shape.describe())
        }
        (Value::Float(_), _) if matches!(shape.bare(), Shape::Integer { .. } | Shape::Whole { .. }) => {
            format!("{} must be a whole number, with no point or exponent", place.describe())
        }
        _ => format!("{} must be {}, not {}", place.describe(), shape.describe(), node.type_name()),
    };
    let finding = cx.report(&WRONG_TYPE, at, message).basis(place.basis);
    finding.help = match (shape.bare(), &node.value) {
        (Shape::String | Shape::Text, Value::Int(_) | Value::Float(_) | Value::Bool(_) | Value::Date) => {
            if !place.grants {
                finding.edit(node, format!("\"{written}\""));
            }
            Some(format!("put it in quotes: `\"{written}\"`"))
        }
        (Shape::OneOf(choices), _) => Some(format!("use {}", any_of(choices.named()))),
        (Shape::Bool, Value::String(_)) => Some("write `true` or `false`, without quotes".to_owned()),
        (Shape::Integer { .. } | Shape::Whole { .. } | Shape::Number, Value::String(text))
            if text.parse::<f64>().is_ok() =>
        {
            Some("remove the quotes".to_owned())
        }
        (Shape::Integer { .. }, Value::Float(_)) => Some("write only digits, with no point or exponent".to_owned()),
        (Shape::List(item), _) if is_scalar && !node.is_null() && item.has_type_of(node) => {
            Some(format!("write a list of one: `[{written}]`"))
        }
        _ => None,
    };
    false
}

#[cfg(test)]
mod tests {
    use super::describe_range;

    #[test]
    fn the_limit_of_an_integer_type_is_named_only_when_it_is_passed() {
        let most = i128::from(u32::MAX);
        assert_eq!(describe_range(0, i128::from(u64::MAX), -1), "0 or more");
        assert_eq!(describe_range(0, most, most + 1), "at most 4294967295");
        assert_eq!(describe_range(0, 255, -1), "from 0 to 255");
    }
}
