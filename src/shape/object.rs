//! Mappings whose keys the format defines: their fields, and the variants of a tagged union.

use super::{ANY, MissingKey, Null, Shape, UnknownKey};
use crate::check::Context;
use crate::tree::{Entry, Node};

#[derive(Clone, Copy)]
pub struct Object {
    own: &'static [Field],
    inherited: &'static [&'static [Field]],
    pub(super) unknown: UnknownKeys,
    pub(super) also_allows: Option<fn(&str) -> bool>,
    pub(super) keys_in_any_case: bool,
    pub(super) union: Option<Union>,
    pub(super) on_unknown_key: Option<fn(&UnknownKey<'_>, &mut Context<'_>)>,
    pub(super) on_missing_key: Option<fn(&MissingKey<'_>, &mut Context<'_>)>,
}

/// What the tool does with a key that an object does not list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnknownKeys {
    Refused,
    Ignored(Mention),
}

/// How loudly we report a key that the tool ignores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mention {
    /// The tool warns, or loses something by it.
    Warning,
    /// A note, or a warning where it is a known key misspelt or at the wrong depth.
    Note,
    /// Only the warning of [`Self::Note`].
    Typos,
    /// The table lists only some of the keys, so any key may be right.
    Never,
}

#[derive(Clone, Copy)]
pub(super) struct Union {
    /// The field whose value chooses the variant.
    pub tag: &'static str,
    pub variants: &'static [Variant],
}

#[derive(Clone, Copy)]
pub struct Variant {
    pub(super) tags: &'static [&'static str],
    pub(super) fields: &'static [Field],
    pub(super) needed_keys: &'static [&'static str],
    pub(super) is_default: bool,
    pub(super) rule: Option<fn(&Node, &mut Context<'_>)>,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    /// Other names under which the tool reads it.
    pub aliases: &'static [&'static str],
    pub shape: Shape,
    /// One sentence, for editors.
    pub doc: &'static str,
    pub required: bool,
    pub null: Option<Null>,
    /// It gives the package a permission, so no fix may bring it or its content into force.
    pub grants: bool,
    pub status: FieldStatus,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldStatus {
    Current,
    /// It is known and has no effect, so help does not recommend it.
    Unused,
    /// The tool does not know it. It reads the field of this name.
    RenamedTo(&'static str),
    /// The tool does not know it here. This help says where it goes.
    Moved(&'static str),
}

/// An object in which the tool refuses unknown keys.
pub const fn closed(fields: &'static [Field]) -> Shape {
    object(UnknownKeys::Refused, fields)
}

/// An object in which the tool ignores unknown keys.
pub const fn open(mention: Mention, fields: &'static [Field]) -> Shape {
    object(UnknownKeys::Ignored(mention), fields)
}

const fn object(unknown: UnknownKeys, own: &'static [Field]) -> Shape {
    Shape::Object(Object {
        own,
        inherited: &[],
        unknown,
        also_allows: None,
        keys_in_any_case: false,
        union: None,
        on_unknown_key: None,
        on_missing_key: None,
    })
}

/// Where the tag is one of `tags`, `fields` add to the object's fields or override them.
pub const fn variant(tags: &'static [&'static str], fields: &'static [Field]) -> Variant {
    Variant { tags, fields, needed_keys: &[], is_default: false, rule: None }
}

pub const fn optional(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    Field { name, aliases: &[], shape, doc, required: false, null: None, grants: false, status: FieldStatus::Current }
}

/// Optional, and null counts as absent.
pub const fn nullable(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    optional(name, shape, doc).null(Null::Absent)
}

pub const fn required(name: &'static str, shape: Shape, doc: &'static str) -> Field {
    Field { required: true, ..optional(name, shape, doc) }
}

/// A key that the tool does not read, and that is meant as the field `new`.
pub const fn renamed(old: &'static str, new: &'static str) -> Field {
    Field { status: FieldStatus::RenamedTo(new), ..optional(old, ANY, "") }
}

/// A key that the tool does not read here. `help` says where it goes.
pub const fn moved(name: &'static str, help: &'static str) -> Field {
    Field { status: FieldStatus::Moved(help), ..optional(name, ANY, "") }
}

impl Shape {
    /// Adds groups of fields. The object's own fields override them, and a later group an earlier one.
    pub const fn extends(self, inherited: &'static [&'static [Field]]) -> Self {
        Self::Object(Object { inherited, ..self.into_object() })
    }

    /// Keys that pass although they are not listed, such as `x-…`.
    pub const fn also_allows(self, is_allowed: fn(&str) -> bool) -> Self {
        Self::Object(Object { also_allows: Some(is_allowed), ..self.into_object() })
    }

    /// The tool finds a key in any letter case, as Go's JSON library does. Such a key gets a note.
    pub const fn keys_in_any_case(self) -> Self {
        Self::Object(Object { keys_in_any_case: true, ..self.into_object() })
    }

    /// Makes it a tagged union. `tag` is one of its fields, and is checked like any other. Where it
    /// chooses no variant, the keys of all variants pass unchecked, so that one fault is one finding.
    pub const fn tagged(self, tag: &'static str, variants: &'static [Variant]) -> Self {
        Self::Object(Object { union: Some(Union { tag, variants }), ..self.into_object() })
    }

    /// Leaves it to `report` to report each unknown key of this object.
    pub const fn on_unknown_key(self, report: fn(&UnknownKey<'_>, &mut Context<'_>)) -> Self {
        Self::Object(Object { on_unknown_key: Some(report), ..self.into_object() })
    }

    /// Leaves it to `report` to report each key that this object lacks.
    pub const fn on_missing_key(self, report: fn(&MissingKey<'_>, &mut Context<'_>)) -> Self {
        Self::Object(Object { on_missing_key: Some(report), ..self.into_object() })
    }

    const fn into_object(self) -> Object {
        let Self::Object(object) = self else { panic!("this method must directly follow `closed` or `open`") };
        object
    }
}

impl Variant {
    /// It also applies where the tag is left out.
    pub const fn by_default(self) -> Self {
        Self { is_default: true, ..self }
    }

    /// Optional fields of the object that this variant needs. One that is missing is reported on the tag.
    pub const fn needing(self, needed_keys: &'static [&'static str]) -> Self {
        Self { needed_keys, ..self }
    }

    pub const fn with_rule(self, rule: fn(&Node, &mut Context<'_>)) -> Self {
        Self { rule: Some(rule), ..self }
    }
}

impl Field {
    pub const fn null(self, null: Null) -> Self {
        Self { null: Some(null), ..self }
    }

    pub const fn grants(self) -> Self {
        Self { grants: true, ..self }
    }

    /// Other names under which the tool reads it. Two names in one mapping are a repeated key.
    pub const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// It has no effect, so help does not recommend it.
    pub const fn unused(self) -> Self {
        Self { status: FieldStatus::Unused, ..self }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    pub fn is_named(&self, key: &str) -> bool {
        self.name == key || self.aliases.contains(&key)
    }

    /// Its entry in `mapping`, under any of its names.
    pub fn entry_in<'n>(&self, mapping: &'n Node) -> Option<&'n Entry> {
        self.names().find_map(|name| mapping.entry(name))
    }

    /// False for a key that is listed only to say what became of it.
    pub fn is_known_to_tool(&self) -> bool {
        matches!(self.status, FieldStatus::Current | FieldStatus::Unused)
    }
}

impl Object {
    /// The fields that the tool knows in `mapping`, given its tag.
    pub fn fields_for(&self, mapping: &Node) -> Vec<&'static Field> {
        self.fields_with(self.variant_for(mapping))
    }

    /// The fields that the tool knows in `variant`, or those common to all for `None`.
    pub(super) fn fields_with(&self, variant: Option<&'static Variant>) -> Vec<&'static Field> {
        let mut fields: Vec<&Field> = Vec::new();
        for group in self.groups(variant) {
            fields.retain(|earlier| group.iter().all(|field| field.name != earlier.name));
            fields.extend(group.iter().filter(|field| field.is_known_to_tool()));
        }
        fields
    }

    /// The field `key` that is common to all variants.
    pub(super) fn field(&self, key: &str) -> Option<&'static Field> {
        self.listed(key, None).filter(|field| field.is_known_to_tool())
    }

    /// What the table says of `key`, which may be that it was renamed or moved.
    pub(super) fn listed(&self, key: &str, variant: Option<&'static Variant>) -> Option<&'static Field> {
        self.groups(variant).rev().flatten().find(|field| field.is_named(key))
    }

    /// A field of a later group overrides one of an earlier group.
    fn groups(&self, variant: Option<&'static Variant>) -> impl DoubleEndedIterator<Item = &'static [Field]> + use<> {
        self.inherited.iter().copied().chain([self.own]).chain(variant.map(|variant| variant.fields))
    }

    pub(super) fn variants(&self) -> &'static [Variant] {
        self.union.map_or(&[], |union| union.variants)
    }

    /// The variants that have `key` as a field of their own.
    pub(super) fn variants_with(&self, key: &str) -> impl Iterator<Item = &'static Variant> {
        let is_it = move |field: &Field| field.is_named(key) && field.is_known_to_tool();
        self.variants().iter().filter(move |variant| variant.fields.iter().any(is_it))
    }

    pub(super) fn tag_field(&self) -> Option<&'static Field> {
        self.field(self.union?.tag)
    }

    pub(super) fn variant_for(&self, mapping: &Node) -> Option<&'static Variant> {
        let field = self.tag_field()?;
        let written = field.entry_in(mapping).map(|entry| &entry.value).filter(|value| !value.is_null());
        let Some(written) = written else { return self.variants().iter().find(|variant| variant.is_default) };
        let tag = match field.shape.bare() {
            Shape::OneOf(choices) => choices.find(&written.as_str()?)?,
            _ => written.as_str()?.text,
        };
        self.variants().iter().find(|variant| variant.tags.contains(&tag) || (tag.is_empty() && variant.is_default))
    }
}
