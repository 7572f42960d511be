//! Checks a tree against its table: types and values. `keys` does the keys of objects.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use regex::Regex;

use super::choices::OtherValues;
use super::place::{OwnType, Place, Role};
use super::{ANY, Choices, Modifier, Shape, Table, Verdict, keys, wrong_type};
use crate::check::Context;
use crate::finding::{Basis, any_of, counted, rule};
use crate::tree::{Entry, Node, Str, Value};

rule! {
    /// The field takes one of a fixed set of values, a number in a fixed range, or a value of a
    /// certain length or form.
    pub UNKNOWN_VALUE = "shape/unknown-value", Refused, "A value is not one of those allowed",
    bad: "type: skills",
    good: "type: skill";

    /// The field needs content. The tool does not treat an empty value as a missing one.
    pub EMPTY_VALUE = "shape/empty-value", Refused, "A string, list or mapping is empty",
    bad: "name: ''",
    good: "name: kit";
}

impl Table {
    /// Checks `root`, which stands in the current file.
    pub fn check(&self, root: &Node, cx: &mut Context<'_>) -> Verdict {
        judge(&self.root, root, Place::top(self), cx)
    }

    /// Checks a part of the current file, the value of `entry`, against `shape`.
    pub fn check_entry(&self, shape: &Shape, entry: &Entry, cx: &mut Context<'_>) -> Verdict {
        cx.under_key(entry.key.span, |cx| judge(shape, &entry.value, Place::top(self).under(entry), cx))
    }

    /// Checks a part of the current file, an item of a list, against `shape`.
    pub fn check_item(&self, shape: &Shape, item: &Node, cx: &mut Context<'_>) -> Verdict {
        judge(shape, item, Place::top(self).inner(Role::Item), cx)
    }
}

fn judge(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> Verdict {
    let (is_sound, tally) = cx.tally(|cx| check(shape, node, place, cx));
    Verdict { is_sound, is_refused: tally.is_refused() }
}

/// True if the value itself is sound, whatever is inside it.
pub(super) fn check(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    match *shape {
        Shape::Modified(inner, modifier) => return check_modified(inner, modifier, node, place, cx),
        _ if !shape.has_type_of(node) => {
            wrong_type::report(shape, node, place, cx);
            return false;
        }
        Shape::NonBlank if node.as_text().is_none() => return report_empty(node, place, cx),
        Shape::String | Shape::NonBlank | Shape::Bool | Shape::Null | Shape::Number => {}
        Shape::PositiveNumber => return check_positive(node, place, cx),
        Shape::Integer { least, most } | Shape::JsInteger { least, most } => {
            return check_range(least, most, node, place, cx);
        }
        Shape::OneOf(choices) => return node.as_str().is_some_and(|text| check_choice(&choices, text, place, cx)),
        Shape::Either(alternatives) => {
            let chosen = alternatives.iter().find(|shape| shape.has_type_of(node));
            return chosen.is_some_and(|shape| check(shape, node, place, cx));
        }
        Shape::ByKey { alternatives, otherwise } => {
            return keys::check_by_key(alternatives, otherwise, node, place, cx);
        }
        Shape::Object(ref object) => keys::check_object(object, node, place, cx),
        Shape::Map { keys, values } => {
            if let Some(key_shape) = keys {
                for entry in node.entries() {
                    check(key_shape, &entry.key, place.inner(Role::Key), cx);
                }
            }
            check_children(values, node, place, cx);
        }
        Shape::List(item) => check_children(item, node, place, cx),
        Shape::Any => check_children(&ANY, node, place, cx),
    }
    true
}

fn check_modified(inner: &Shape, modifier: Modifier, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let place = adjusted(place, modifier);
    let is_sound = match modifier {
        Modifier::OrAnyType if !inner.has_type_of(node) => check(&ANY, node, place, cx),
        Modifier::Consequence(basis, text) => cx.with_consequence(basis, text, |cx| check(inner, node, place, cx)),
        _ => check(inner, node, place, cx),
    };
    if !is_sound {
        return false;
    }
    match (modifier, node.as_str()) {
        (Modifier::NonEmpty, _) => return check_length(1, usize::MAX, node, place, cx),
        (Modifier::Length { least, most }, _) => return check_length(least, most, node, place, cx),
        (Modifier::Pattern { regex, meaning }, Some(text)) if !compiled(regex).is_match(&text) => {
            place.report_value(&UNKNOWN_VALUE, node.span, format!("{} must be {meaning}", place.describe()), cx);
            return false;
        }
        (Modifier::Rule(rule), _) => rule(node, cx),
        (Modifier::StringRule(rule), Some(text)) => rule(text, cx),
        _ => {}
    }
    true
}

/// Applies a modifier that says how faults are reported.
fn adjusted(place: Place<'_>, modifier: Modifier) -> Place<'_> {
    let own = place.own_type;
    match modifier {
        Modifier::Basis(basis) => Place { basis, ..place },
        Modifier::TypeBasis(basis) => Place { own_type: OwnType { basis: Some(basis), ..own }, ..place },
        Modifier::ValueBasis(basis) => {
            Place { basis, own_type: OwnType { basis: own.basis.or(Some(place.basis)), ..own }, ..place }
        }
        Modifier::Consequence(basis, _) if place.consequence.is_none_or(|outer| outer == Basis::Refused) => {
            Place { consequence: Some(basis), ..place }
        }
        Modifier::ReportedAs(rule) => Place { value_rule: Some(rule), ..place },
        Modifier::TypeHelp(help) => Place { own_type: OwnType { help: Some(help), ..own }, ..place },
        Modifier::OnWrongType(reporter) => Place { own_type: OwnType { reporter: Some(reporter), ..own }, ..place },
        Modifier::OnWrongTypeInside(reporter) => Place { type_reporter: Some(reporter), ..place },
        _ => place,
    }
}

fn check_children(shape: &Shape, node: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    for item in node.items() {
        check(shape, item, place.inner(Role::Item), cx);
    }
    for entry in node.entries() {
        keys::check_repeats(entry, place.table.repeated_key, cx);
        cx.under_key(entry.key.span, |cx| check(shape, &entry.value, place.under(entry), cx));
    }
}

fn check_positive(node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let is_positive = match node.value {
        Value::Float(number) => number > 0.0,
        _ => node.as_int().is_some_and(|number| number > 0),
    };
    if !is_positive {
        place.report_value(&UNKNOWN_VALUE, node.span, format!("{} must be above 0", place.describe()), cx);
    }
    is_positive
}

fn check_range(least: i128, most: i128, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let Some(number) = node.as_whole().filter(|number| !(least..=most).contains(number)) else { return true };
    let allowed = describe_range(least, most, number);
    place.report_value(&UNKNOWN_VALUE, node.span, format!("{} must be {allowed}", place.describe()), cx);
    false
}

/// A bound that only comes from the width of the tool's integers is named only if `number` is past it.
pub(super) fn describe_range(least: i128, most: i128, number: i128) -> String {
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

fn check_length(least: usize, most: usize, node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    let (length, unit, at) = match &node.value {
        Value::String(text) => (text.chars().count(), "character", node.span),
        Value::List(items) => (items.len(), "item", place.head(node)),
        Value::Map(_) => (node.entries().count(), "key", place.head(node)),
        _ => return true,
    };
    if (least..=most).contains(&length) {
        return true;
    }
    if length == 0 {
        return report_empty(node, place, cx);
    }
    let limit = if length < least { format!("the minimum is {least}") } else { format!("the maximum is {most}") };
    let message = format!("{} has {}, and {limit}", place.describe(), counted(length, unit));
    place.report_value(&UNKNOWN_VALUE, at, message, cx);
    false
}

fn report_empty(node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    place.report_value(&EMPTY_VALUE, node.span, format!("{} is empty", place.describe()), cx);
    false
}

/// Tables are constants and cannot hold a compiled regex, so each is compiled at its first use and kept.
fn compiled(pattern: &'static str) -> &'static Regex {
    static COMPILED: LazyLock<Mutex<HashMap<&str, &Regex>>> = LazyLock::new(Mutex::default);
    let compile = || &*Box::leak(Box::new(Regex::new(pattern).expect("a table's pattern is a valid regex")));
    COMPILED.lock().unwrap_or_else(PoisonError::into_inner).entry(pattern).or_insert_with(compile)
}

fn check_choice(choices: &Choices, text: Str<'_>, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    if choices.find(&text).is_some() {
        return true;
    }
    match choices.others {
        OtherValues::Refused => report_refused_choice(choices, text, place, cx),
        OtherValues::Unchecked | OtherValues::WordList(_) => {}
    }
    choices.others != OtherValues::Refused
}

fn report_refused_choice(choices: &Choices, text: Str<'_>, place: Place<'_>, cx: &mut Context<'_>) {
    let message = format!("{} cannot be `{text}`", place.describe());
    let finding = place.report_value(&UNKNOWN_VALUE, text.span, message, cx);
    finding.help(format!("use {}", any_of(choices.named())));
    if place.grants {
        finding.suggest(&text, choices.named());
    } else {
        finding.respell(text, choices.named());
    }
}
