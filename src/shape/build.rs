//! The words in which a table is written. Objects and sets of values have files of their own.

use super::{Modifier, Shape, TypeReporter};
use crate::check::Context;
use crate::finding::{Basis, Rule};
use crate::tree::{Node, Str};

pub const ANY: Shape = Shape::Any;
pub const STRING: Shape = Shape::String;
pub const NON_BLANK: Shape = Shape::NonBlank;
pub const STRINGS: Shape = list(&STRING);
pub const BOOL: Shape = Shape::Bool;
pub const NUMBER: Shape = Shape::Number;
pub const POSITIVE_NUMBER: Shape = Shape::PositiveNumber;
pub const INTEGER: Shape = integer(i128::MIN, i128::MAX);
pub const COUNT: Shape = integer(0, u64::MAX as i128);

pub const fn integer(least: i128, most: i128) -> Shape {
    Shape::Integer { least, most }
}

/// An integer for a tool that also takes `1.0` for one.
pub const fn js_integer(least: i128, most: i128) -> Shape {
    Shape::JsInteger { least, most }
}

pub const fn list(item: &'static Shape) -> Shape {
    Shape::List(item)
}

/// A mapping whose keys the author chooses.
pub const fn map(values: &'static Shape) -> Shape {
    Shape::Map { keys: None, values }
}

/// The first alternative that has the value's type.
pub const fn either(alternatives: &'static [Shape]) -> Shape {
    Shape::Either(alternatives)
}

/// The first alternative whose key the mapping has. Where a key's *value* decides, see [`Shape::tagged`].
pub const fn by_key(alternatives: &'static [(&'static str, Shape)]) -> Shape {
    Shape::ByKey { alternatives, otherwise: None }
}

/// What is allowed.
impl Shape {
    /// The shape of each key of a [`map`].
    pub const fn with_keys(self, keys: &'static Self) -> Self {
        let Self::Map { values, .. } = self else { panic!("`with_keys` must directly follow `map`") };
        Self::Map { keys: Some(keys), values }
    }

    /// The shape of a mapping that has none of the keys of [`by_key`].
    pub const fn otherwise(self, shape: &'static Self) -> Self {
        let Self::ByKey { alternatives, .. } = self else { panic!("`otherwise` must directly follow `by_key`") };
        Self::ByKey { alternatives, otherwise: Some(shape) }
    }

    /// A string, list or mapping must have something in it.
    pub const fn non_empty(&'static self) -> Self {
        Self::Modified(self, Modifier::NonEmpty)
    }

    /// Bounds the characters of a string, the items of a list or the entries of a mapping.
    pub const fn length(&'static self, least: usize, most: usize) -> Self {
        Self::Modified(self, Modifier::Length { least, most })
    }

    pub const fn max_length(&'static self, most: usize) -> Self {
        self.length(0, most)
    }

    /// A string must match `regex`. `meaning` completes the message "`key` must be …". The regex goes
    /// into the JSON Schema, so it must mean the same in Rust and in JavaScript.
    pub const fn matching(&'static self, regex: &'static str, meaning: &'static str) -> Self {
        Self::Modified(self, Modifier::Pattern { regex, meaning })
    }

    /// A value of another type passes unchecked.
    pub const fn or_any_type(&'static self) -> Self {
        Self::Modified(self, Modifier::OrAnyType)
    }

    /// Adds a rule for what a table cannot say. It runs if the value itself is sound.
    pub const fn with_rule(&'static self, rule: fn(&Node, &mut Context<'_>)) -> Self {
        Self::Modified(self, Modifier::Rule(rule))
    }

    /// [`Self::with_rule`] for a string.
    pub const fn with_string_rule(&'static self, rule: fn(Str<'_>, &mut Context<'_>)) -> Self {
        Self::Modified(self, Modifier::StringRule(rule))
    }
}

/// How a fault is reported.
impl Shape {
    /// The basis of each fault that the table finds in here. Rules choose their own.
    pub const fn with_basis(&'static self, basis: Basis) -> Self {
        Self::Modified(self, Modifier::Basis(basis))
    }

    /// The basis for a wrong type of this very value.
    pub const fn with_type_basis(&'static self, basis: Basis) -> Self {
        Self::Modified(self, Modifier::TypeBasis(basis))
    }

    /// The basis for all faults in here but a wrong type of this very value.
    pub const fn with_value_basis(&'static self, basis: Basis) -> Self {
        Self::Modified(self, Modifier::ValueBasis(basis))
    }

    /// Checks this value within [`Context::with_consequence`], which also covers its rules.
    pub const fn with_consequence(&'static self, basis: Basis, consequence: &'static str) -> Self {
        Self::Modified(self, Modifier::Consequence(basis, consequence))
    }

    /// `rule` takes the place of `shape/unknown-value` and `shape/empty-value` in here. If its usual
    /// basis is not a refusal, that basis is used.
    pub const fn reported_as(&'static self, rule: &'static Rule) -> Self {
        Self::Modified(self, Modifier::ReportedAs(rule))
    }

    /// The help for a wrong type of this value, where the usual advice and its fix would not work.
    pub const fn with_type_help(&'static self, help: &'static str) -> Self {
        Self::Modified(self, Modifier::TypeHelp(help))
    }

    /// Leaves it to `report` to report a wrong type of this value.
    pub const fn on_wrong_type(&'static self, report: TypeReporter) -> Self {
        Self::Modified(self, Modifier::OnWrongType(report))
    }

    /// [`Self::on_wrong_type`] for each value in here that has no reporter of its own.
    pub const fn on_wrong_type_inside(&'static self, report: TypeReporter) -> Self {
        Self::Modified(self, Modifier::OnWrongTypeInside(report))
    }
}
