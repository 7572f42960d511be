//! Field tables: the structure of a format as data. One table drives the type checks, "did you
//! mean", the exported JSON Schema and completion in editors.

mod checker;
mod keys;
mod schema;

pub use checker::{DUPLICATE_KEY, EMPTY_VALUE, UNKNOWN_VALUE, WRONG_TYPE};
pub use keys::{MISSING_KEY, UNKNOWN_KEY};

use crate::check::Context;
use crate::finding::{Basis, join_with};
use crate::tree::{Node, Str, Value};

/// The shape of a whole file, and how its tool treats departures from it.
#[derive(Clone, Copy)]
pub struct Table {
    /// Who reads the file, as the subject of a message: "APM ignores the key".
    pub tool: &'static str,
    pub root: Shape,
    /// Of every fault, unless a [`Shape::graded`] above it says otherwise.
    pub basis: Basis,
    /// What a null value means for a field that does not say.
    pub null: Null,
    /// Of a key that stands twice in an object that lists it.
    pub repeated_field: Basis,
    /// Of any other key that stands twice.
    pub repeated_key: Basis,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Null {
    /// As if the key were not there.
    Absent,
    /// A value like any other, and so of the wrong type.
    Value,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Any,
    String,
    /// A string that is not blank.
    Text,
    Bool,
    Integer {
        least: i128,
        most: i128,
    },
    /// An integer as JavaScript and JSON Schema see it, for which `1.0` is one too.
    Whole {
        least: i128,
        most: i128,
    },
    Number,
    OneOf(Choices),
    List(&'static Shape),
    /// A mapping with free keys.
    Map(&'static Shape),
    Object(Object),
    /// The first alternative that has the value's type.
    Either(&'static [Shape]),
    /// The first alternative whose key the mapping has. A last one with no key takes any other mapping.
    Keyed(&'static [(&'static str, Shape)]),
    /// A string, list or mapping with something in it.
    Filled(&'static Shape),
    /// Faults in here have this basis.
    Graded(Basis, &'static Shape),
    /// A rule for what a table cannot say. It runs if the value has the right type.
    Ruled(&'static Shape, fn(&Node, &mut Context<'_>)),
    /// The same for a string.
    Checked(&'static Shape, fn(Str<'_>, &mut Context<'_>)),
}

#[derive(Clone, Copy)]
pub struct Choices {
    pub values: &'static [&'static str],
    pub matching: Matching,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Exact,
    Trimmed,
    TrimmedAnyCase,
    /// Anything passes here. The values are for editors; a rule does the checking.
    Open,
    /// The same, where the rule takes only the values and these, in any case, with commas between.
    Ruled(&'static [&'static str]),
}

#[derive(Clone, Copy)]
pub struct Object {
    pub fields: &'static [Field],
    pub unknown: Unknown,
    /// Keys that pass although they are not listed, such as `x-…`.
    pub passes: Option<fn(&str) -> bool>,
}

/// What becomes of a key that an object does not list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Refused,
    /// The tool warns, or loses something by it.
    Warned,
    /// A note, or a warning where it is a known key misspelt or at the wrong depth.
    Ignored,
    /// No finding, except for the warning of [`Self::Ignored`].
    Tolerated,
    /// Never a finding: the table lists only some of the keys.
    Free,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub shape: Shape,
    /// One sentence, for editors.
    pub doc: &'static str,
    pub required: bool,
    pub null: Option<Null>,
    /// It gives the package a permission, so no fix may bring it or its content into force.
    pub grants: bool,
}

pub const ANY: Shape = Shape::Any;
pub const STRING: Shape = Shape::String;
pub const TEXT: Shape = Shape::Text;
pub const BOOL: Shape = Shape::Bool;
pub const NUMBER: Shape = Shape::Number;
pub const INTEGER: Shape = Shape::Integer { least: i128::MIN, most: i128::MAX };
pub const COUNT: Shape = Shape::Integer { least: 0, most: u64::MAX as i128 };
pub const STRINGS: Shape = list(&STRING);

pub const fn list(item: &'static Shape) -> Shape {
    Shape::List(item)
}

pub const fn map(value: &'static Shape) -> Shape {
    Shape::Map(value)
}

pub const fn either(alternatives: &'static [Shape]) -> Shape {
    Shape::Either(alternatives)
}

pub const fn one_of(values: &'static [&'static str]) -> Shape {
    choices(Matching::Exact, values)
}

pub const fn choices(matching: Matching, values: &'static [&'static str]) -> Shape {
    Shape::OneOf(Choices { values, matching })
}

pub const fn object(unknown: Unknown, fields: &'static [Field]) -> Shape {
    Shape::Object(Object { fields, unknown, passes: None })
}

pub const fn closed(fields: &'static [Field]) -> Shape {
    object(Unknown::Refused, fields)
}

pub const fn open(fields: &'static [Field]) -> Shape {
    object(Unknown::Ignored, fields)
}

pub const fn tolerant(fields: &'static [Field]) -> Shape {
    object(Unknown::Tolerated, fields)
}

pub const fn optional(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    Field { name, shape, doc, required: false, null: None, grants: false }
}

/// Optional, and null counts as absent.
pub const fn nullable(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    optional(name, shape, doc).null(Null::Absent)
}

pub const fn required(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    Field { required: true, ..optional(name, shape, doc) }
}

impl Table {
    /// Whether `key` is a field of the top level.
    pub fn knows(&self, key: &str) -> bool {
        match self.root.bare() {
            Shape::Keyed(alternatives) => alternatives.iter().any(|&(_, root)| Self { root, ..*self }.knows(key)),
            shape => matches!(shape, Shape::Object(top) if top.field(key).is_some()),
        }
    }
}

impl Field {
    pub const fn null(self, null: Null) -> Self {
        Self { null: Some(null), ..self }
    }

    pub const fn grants(self) -> Self {
        Self { grants: true, ..self }
    }
}

impl Shape {
    pub const fn filled(&'static self) -> Self {
        Self::Filled(self)
    }

    pub const fn graded(&'static self, basis: Basis) -> Self {
        Self::Graded(basis, self)
    }

    pub const fn ruled(&'static self, rule: fn(&Node, &mut Context<'_>)) -> Self {
        Self::Ruled(self, rule)
    }

    pub const fn checked(&'static self, rule: fn(Str<'_>, &mut Context<'_>)) -> Self {
        Self::Checked(self, rule)
    }

    /// The shape beneath any grades and rules.
    pub fn bare(&self) -> &Self {
        match self {
            Self::Filled(inner) | Self::Graded(_, inner) | Self::Ruled(inner, _) | Self::Checked(inner, _) => {
                inner.bare()
            }
            _ => self,
        }
    }

    /// Its type in words: "a string or a list".
    pub fn describe(&self) -> String {
        match self.bare() {
            Self::Any => "any value".to_owned(),
            Self::String | Self::Text | Self::OneOf(_) => "a string".to_owned(),
            Self::Bool => "a boolean".to_owned(),
            Self::Integer { .. } | Self::Whole { .. } => "a whole number".to_owned(),
            Self::Number => "a number".to_owned(),
            Self::List(_) => "a list".to_owned(),
            Self::Either(alternatives) => join_with("or", alternatives.iter().map(Self::describe).collect()),
            _ => "a mapping".to_owned(),
        }
    }

    /// Whether `node` has this shape's type, whatever is inside it.
    fn has_type_of(&self, node: &Node) -> bool {
        match (self.bare(), &node.value) {
            (Self::Either(alternatives), _) => alternatives.iter().any(|shape| shape.has_type_of(node)),
            (Self::Whole { .. }, _) => node.as_whole().is_some(),
            (Self::Any, _)
            | (Self::String | Self::Text | Self::OneOf(_), Value::String(_))
            | (Self::Bool, Value::Bool(_))
            | (Self::Integer { .. } | Self::Number, Value::Int(_))
            | (Self::Number, Value::Float(_))
            | (Self::List(_), Value::List(_))
            | (Self::Map(_) | Self::Object(_) | Self::Keyed(_), Value::Map(_)) => true,
            _ => false,
        }
    }
}

impl Choices {
    /// The values to offer. An empty one among them only says that a blank string passes.
    pub fn named(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.values.iter().copied().filter(|value| !value.is_empty())
    }
}

impl Object {
    pub fn field(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.name == name)
    }
}
