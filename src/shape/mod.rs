//! Field tables: the structure of a format as data. One table drives the type checks, "did you
//! mean", the exported JSON Schema and completion in editors.
//!
//! A table is written with the functions of `build`, `choices` and `object`:
//!
//! ```ignore
//! const SERVER: Shape = closed(&[
//!     required("name", NON_BLANK.max_length(64), "The server's name."),
//!     optional("transport", one_of(&["stdio", "http"]), "How it is reached."),
//!     optional("args", STRINGS.with_basis(Basis::Suspect), "Its arguments."),
//! ]);
//! ```

mod build;
mod checker;
mod choices;
mod keys;
mod object;
mod place;
mod schema;
mod unknown_key;
mod wrong_type;

pub use build::*;
pub use checker::{EMPTY_VALUE, UNKNOWN_VALUE};
pub use choices::*;
pub use keys::{DUPLICATE_KEY, MISSING_KEY, MissingKey};
pub use object::*;
pub use unknown_key::{UNKNOWN_KEY, UnknownKey};
pub use wrong_type::{WRONG_TYPE, WrongType};

use crate::check::Context;
use crate::finding::{Basis, Rule, join_with};
use crate::tree::{Node, Str, Value};

/// The shape of a whole file, and how its tool treats departures from it.
#[derive(Clone, Copy)]
pub struct Table {
    /// Who reads the file, as the subject of a message: "APM ignores the key".
    pub tool: &'static str,
    pub root: Shape,
    /// The basis of every fault, unless a [`Shape::with_basis`] above it says otherwise.
    pub basis: Basis,
    /// What a null value means for a field that does not say.
    pub null: Null,
    /// The basis for a key that is repeated in an object that lists it.
    pub repeated_field: Basis,
    /// The basis for any other repeated key.
    pub repeated_key: Basis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Null {
    /// As if the key were not there.
    Absent,
    /// A value like any other, and so of the wrong type.
    Value,
}

/// What checking a value against a table showed.
#[derive(Clone, Copy)]
pub struct Verdict {
    /// The value itself is as the table wants it, whatever is inside it.
    pub is_sound: bool,
    /// The table or one of its rules reported a refusal, at any depth.
    pub is_refused: bool,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Any,
    String,
    /// A string with more than whitespace in it.
    NonBlank,
    Bool,
    /// As an alternative for an item or a map's value. A field says what null means with `Field::null`.
    Null,
    Integer {
        least: i128,
        most: i128,
    },
    /// An integer as JavaScript and JSON Schema see it, for which `1.0` is one too.
    JsInteger {
        least: i128,
        most: i128,
    },
    Number,
    /// A number above 0.
    PositiveNumber,
    OneOf(Choices),
    List(&'static Shape),
    /// A mapping whose keys the author chooses.
    Map {
        keys: Option<&'static Shape>,
        values: &'static Shape,
    },
    /// A mapping whose keys the format defines.
    Object(Object),
    /// The first alternative that has the value's type.
    Either(&'static [Shape]),
    /// The first alternative whose key the mapping has.
    ByKey {
        alternatives: &'static [(&'static str, Shape)],
        otherwise: Option<&'static Shape>,
    },
    Modified(&'static Shape, Modifier),
}

/// What a method of [`Shape`] adds to the shape that it is called on. Each is described there.
#[derive(Clone, Copy)]
pub enum Modifier {
    NonEmpty,
    Length { least: usize, most: usize },
    Pattern { regex: &'static str, meaning: &'static str },
    OrAnyType,
    Basis(Basis),
    TypeBasis(Basis),
    ValueBasis(Basis),
    Consequence(Basis, &'static str),
    ReportedAs(&'static Rule),
    TypeHelp(&'static str),
    OnWrongType(TypeReporter),
    OnWrongTypeInside(TypeReporter),
    Rule(fn(&Node, &mut Context<'_>)),
    StringRule(fn(Str<'_>, &mut Context<'_>)),
}

pub type TypeReporter = fn(&WrongType<'_>, &mut Context<'_>);

impl Table {
    /// Whether `key` is a field of the top level.
    pub fn knows(&self, key: &str) -> bool {
        self.root.has_field(key)
    }
}

impl Shape {
    /// The shape beneath any modifiers.
    pub fn bare(&self) -> &Self {
        match self {
            Self::Modified(inner, _) => inner.bare(),
            _ => self,
        }
    }

    /// Its type in words: "a string or a list".
    pub fn describe(&self) -> String {
        match self {
            Self::Any => "any value".to_owned(),
            Self::String | Self::NonBlank | Self::OneOf(_) => "a string".to_owned(),
            Self::Bool => "a boolean".to_owned(),
            Self::Null => "null".to_owned(),
            Self::Integer { .. } | Self::JsInteger { .. } => "a whole number".to_owned(),
            Self::Number | Self::PositiveNumber => "a number".to_owned(),
            Self::List(_) => "a list".to_owned(),
            Self::Map { .. } | Self::Object(_) | Self::ByKey { .. } => "a mapping".to_owned(),
            Self::Either(alternatives) => join_with("or", alternatives.iter().map(Self::describe).collect()),
            Self::Modified(inner, _) => inner.describe(),
        }
    }

    /// Whether `node` has this shape's type, whatever is inside it.
    fn has_type_of(&self, node: &Node) -> bool {
        match self {
            Self::Any | Self::Modified(_, Modifier::OrAnyType) => true,
            Self::String | Self::NonBlank | Self::OneOf(_) => node.as_str().is_some(),
            Self::Bool => node.as_bool().is_some(),
            Self::Null => node.is_null(),
            Self::Integer { .. } => node.as_int().is_some(),
            Self::JsInteger { .. } => node.as_whole().is_some(),
            Self::Number | Self::PositiveNumber => matches!(node.value, Value::Int(_) | Value::Float(_)),
            Self::List(_) => node.is_list(),
            Self::Map { .. } | Self::Object(_) | Self::ByKey { .. } => node.is_map(),
            Self::Either(alternatives) => alternatives.iter().any(|shape| shape.has_type_of(node)),
            Self::Modified(inner, _) => inner.has_type_of(node),
        }
    }

    fn has_field(&self, key: &str) -> bool {
        match self.bare() {
            Self::Object(object) => object.field(key).is_some() || object.variants_with(key).next().is_some(),
            Self::ByKey { alternatives, otherwise } => {
                alternatives.iter().map(|(_, shape)| shape).chain(*otherwise).any(|shape| shape.has_field(key))
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests;
