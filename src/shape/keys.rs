//! The keys of a mapping: those that it repeats or lacks. `unknown_key` does the others.

use super::checker::check;
use super::place::{Place, Role};
use super::unknown_key::{UNKNOWN_KEY, UnknownKeyCheck};
use super::{ANY, Field, Modifier, Object, Shape, Variant};
use crate::check::Context;
use crate::finding::{Basis, Finding, any_of, rule};
use crate::tree::{Entry, Node, Str};

rule! {
    /// The tool needs the key and has no default for it.
    pub MISSING_KEY = "shape/missing-key", Refused, "A required key is missing",
    bad: "-- apm.yml --\nname: kit",
    good: "-- apm.yml --\nname: kit\nversion: 1.0.0";

    /// Some tools refuse the file. The others keep the last value and silently drop the first.
    pub DUPLICATE_KEY = "shape/duplicate-key", Suspect, "A key appears twice in one mapping",
    bad: "license: MIT\nlicense: Apache-2.0",
    good: "license: MIT OR Apache-2.0";
}

/// A key that an object lacks, and that has not been reported yet.
pub struct MissingKey<'a> {
    pub name: &'static str,
    pub mapping: &'a Node,
    cause: Cause<'a>,
    place: Place<'a>,
}

/// Why a key must be there.
#[derive(Clone, Copy)]
enum Cause<'a> {
    Required(&'static Field),
    /// The variant that this value of the tag chooses needs it.
    Tag {
        key: &'static str,
        value: Str<'a>,
    },
    /// The variant that applies without a tag needs it.
    DefaultVariant,
}

pub(super) fn check_by_key(
    alternatives: &[(&str, Shape)],
    otherwise: Option<&Shape>,
    node: &Node,
    place: Place<'_>,
    cx: &mut Context<'_>,
) -> bool {
    let chosen = alternatives.iter().find(|(key, _)| node.has(key)).map(|(_, shape)| shape);
    if let Some(shape) = chosen.or(otherwise) {
        return check(shape, node, place, cx);
    }
    let keys = alternatives.iter().map(|(key, _)| *key);
    let message = format!("{} needs one of the keys {}", place.describe(), any_of(keys.clone()));
    let finding = cx.report(&MISSING_KEY, place.head(node), message).basis(place.basis);
    for written in node.keys() {
        finding.suggest(written, keys.clone());
    }
    false
}

pub(super) fn check_object(object: &Object, mapping: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    let variant = object.variant_for(mapping);
    let fields = object.fields_with(variant);
    let mut missing: Vec<&Field> =
        fields.iter().copied().filter(|field| field.required && is_absent(field, mapping, place)).collect();

    let mut unknown_keys = UnknownKeyCheck::new(object, variant, &fields, mapping, place);
    for entry in mapping.entries() {
        if let Some(field) = fields.iter().find(|field| field.is_named(&entry.name())) {
            let place = Place { siblings: Some((&fields, mapping)), ..place.under(entry) };
            check_field(field, entry, mapping, place, cx);
        } else if object.keys_in_any_case
            && let Some(field) = fields.iter().find(|field| field.name.eq_ignore_ascii_case(&entry.name()))
        {
            missing.retain(|other| other.name != field.name || entry.value.is_null());
            note_letter_case(field, entry.name(), cx);
            check_field(field, entry, mapping, place.under(entry), cx);
        } else {
            check_repeats(entry, place.table.repeated_key, cx);
            check(&ANY, &entry.value, place.under(entry), cx);
            unknown_keys.check(entry, &mut missing, cx);
        }
    }
    for field in missing {
        MissingKey { name: field.name, mapping, cause: Cause::Required(field), place }.hand_over(object, cx);
    }
    if let Some(variant) = variant {
        check_variant(object, variant, mapping, place, cx);
    }
}

fn note_letter_case(field: &Field, key: Str<'_>, cx: &mut Context<'_>) {
    cx.report(&UNKNOWN_KEY, key, format!("`{key}` works, but the schema spells it `{}`", field.name))
        .basis(Basis::Advice)
        .help(format!("write `{}`", field.name));
}

fn is_absent(field: &Field, mapping: &Node, place: Place<'_>) -> bool {
    let mut entries = field.names().filter_map(|name| mapping.entry(name));
    entries.all(|entry| entry.value.is_null() && place.takes_null_for_absent(field))
}

fn check_field(field: &Field, entry: &Entry, mapping: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    let repeat_basis = if is_enforced(field, place) { place.table.repeated_field } else { place.table.repeated_key };
    check_repeats(entry, repeat_basis, cx);
    if !field.aliases.is_empty()
        && let Some(other) = field.entry_in(mapping).filter(|other| other.name().text != entry.name().text)
    {
        let message = format!("`{}` is another name for `{}`, which is here too", entry.name(), other.name());
        cx.report(&DUPLICATE_KEY, entry.name(), message)
            .basis(repeat_basis)
            .related(other.name(), "the same field")
            .help("keep one of them");
    }
    if !(entry.value.is_null() && place.takes_null_for_absent(field)) {
        let place = Place { grants: place.grants || field.grants, ..place };
        cx.under_key(entry.key.span, |cx| check(&field.shape, &entry.value, place, cx));
    }
}

/// A field with a basis of its own is one that the tool does not enforce, so it does not notice a
/// repeat either.
fn is_enforced(field: &Field, place: Place<'_>) -> bool {
    let has_own_basis = match field.shape {
        Shape::Modified(_, Modifier::Basis(_)) => true,
        Shape::Modified(_, Modifier::Consequence(basis, _)) => basis != Basis::Refused,
        _ => false,
    };
    place.basis == place.table.basis && place.consequence.is_none_or(|basis| basis == Basis::Refused) && !has_own_basis
}

fn check_variant(object: &Object, variant: &Variant, mapping: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    let tag = object.tag_field().and_then(|field| Some((field.name, field.entry_in(mapping)?.value.as_str()?)));
    let cause = tag.map_or(Cause::DefaultVariant, |(key, value)| Cause::Tag { key, value });
    for &name in variant.needed_keys {
        if object.field(name).is_some_and(|field| is_absent(field, mapping, place)) {
            MissingKey { name, mapping, cause, place }.hand_over(object, cx);
        }
    }
    if let Some(rule) = variant.rule {
        rule(mapping, cx);
    }
}

pub(super) fn check_repeats(entry: &Entry, basis: Basis, cx: &mut Context<'_>) {
    let Some((&first, later)) = entry.earlier().split_first() else { return };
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

impl<'a> MissingKey<'a> {
    /// The value of the tag, if the key is one that its variant is [needing](Variant::needing).
    pub fn tag(&self) -> Option<Str<'a>> {
        match self.cause {
            Cause::Tag { value, .. } => Some(value),
            Cause::Required(_) | Cause::DefaultVariant => None,
        }
    }

    /// Reports it in the usual words.
    pub fn report<'c>(&self, cx: &'c mut Context<'_>) -> &'c mut Finding {
        let Self { name, mapping, place, .. } = *self;
        let (at, message) = match (self.cause, mapping.entry(name)) {
            (Cause::Tag { key, value }, _) => {
                (value.span, format!("an entry whose `{key}` is `{value}` needs the key `{name}`"))
            }
            (_, Some(entry)) => (entry.key.span, format!("`{name}` is required and has no value")),
            _ if place.key.is_none() && place.role == Role::Value => {
                (place.head(mapping), format!("the required key `{name}` is missing"))
            }
            _ => (place.head(mapping), format!("{} lacks the required key `{name}`", place.describe())),
        };
        let finding = cx.report(&MISSING_KEY, at, message).basis(place.basis).subject(name);
        finding.help = match self.cause {
            Cause::Required(field) if field.doc.is_empty() => None,
            Cause::Required(field) => Some(format!("add `{name}`: {}", as_clause(field.doc))),
            Cause::Tag { .. } | Cause::DefaultVariant => Some(format!("add `{name}`")),
        };
        finding
    }

    /// Passes it to the object's own reporter, or else reports it.
    fn hand_over(&self, object: &Object, cx: &mut Context<'_>) {
        match object.on_missing_key {
            Some(report) => report(self, cx),
            None => {
                self.report(cx);
            }
        }
    }
}

/// A field's description, to follow a colon. A first word such as `HTTP` keeps its capitals.
fn as_clause(doc: &str) -> String {
    let mut clause = doc.trim_end_matches('.').to_owned();
    let first_word = doc.split(' ').next().unwrap_or_default();
    if !first_word.chars().skip(1).any(char::is_uppercase)
        && let Some(initial) = clause.get_mut(..1)
    {
        initial.make_ascii_lowercase();
    }
    clause
}
