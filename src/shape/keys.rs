//! The keys of an object: those it lacks, and those the tool does not know.

use super::checker::{Place, check, check_repeats};
use super::{ANY, Field, Null, Object, Shape, Unknown};
use crate::check::Context;
use crate::finding::{Basis, any_of, rule, spelling};
use crate::tree::{Entry, Node};

rule! {
    /// The tool needs the key and has no default for it.
    pub MISSING_KEY = "shape/missing-key", Refused, "A required key is missing",
    bad: "-- apm.yml --\nname: kit",
    good: "-- apm.yml --\nname: kit\nversion: 1.0.0";

    /// Where the tool refuses unknown keys this is an error. Where it ignores them, a key that is
    /// a known one misspelt or at the wrong depth is a warning, since what it says has no effect,
    /// and any other is a note at most.
    pub UNKNOWN_KEY = "shape/unknown-key", Suspect, "A key is not one that the tool knows",
    bad: "dependancies:\n  apm: [acme/kit#v1.0.0]",
    good: "dependencies:\n  apm: [acme/kit#v1.0.0]";
}

pub(super) fn check_keyed(alternatives: &[(&str, Shape)], node: &Node, place: Place<'_>, cx: &mut Context<'_>) -> bool {
    if let Some((_, shape)) = alternatives.iter().find(|(key, _)| key.is_empty() || node.has(key)) {
        return check(shape, node, place, cx);
    }
    let keys = any_of(alternatives.iter().map(|(key, _)| *key));
    let finding =
        cx.report(&MISSING_KEY, place.head(node), format!("{} needs one of the keys {keys}", place.describe()));
    for written in node.keys() {
        finding.suggest(written, alternatives.iter().map(|(key, _)| *key));
    }
    finding.basis(place.basis);
    false
}

pub(super) fn check_object(object: &Object, node: &Node, place: Place<'_>, cx: &mut Context<'_>) {
    let is_absent =
        |field: &Field| node.entry(field.name).is_none_or(|entry| entry.value.is_null() && is_nullable(field, place));
    let mut missing: Vec<&Field> = object.fields.iter().filter(|field| field.required && is_absent(field)).collect();

    // The fields that a misspelt key could still be meant as.
    let mut free: Vec<&Field> = Vec::new();
    if node.keys().any(|key| object.field(key).is_none()) {
        free.extend(object.fields.iter().filter(|field| !node.has(field.name)));
    }

    for entry in node.entries() {
        let field = object.field(&entry.name());
        // A graded field is one that the tool does not enforce, so it does not notice a repeat either.
        let is_enforced =
            place.basis == place.table.basis && field.is_some_and(|field| !matches!(field.shape, Shape::Graded(..)));
        check_repeats(entry, if is_enforced { place.table.repeated_field } else { place.table.repeated_key }, cx);
        match field {
            Some(field) if is_absent(field) => {}
            Some(field) => {
                let place =
                    Place { parent: Some((object, node)), grants: place.grants || field.grants, ..place.under(entry) };
                cx.under_key(entry.key.span, |cx| check(&field.shape, &entry.value, place, cx));
            }
            None => {
                check(&ANY, &entry.value, place.under(entry), cx);
                if object.unknown != Unknown::Free && !object.passes.is_some_and(|passes| passes(&entry.name())) {
                    report_unknown(object, entry, &mut free, &mut missing, place, cx);
                }
            }
        }
    }
    for field in missing {
        let finding = match node.entry(field.name) {
            Some(entry) => {
                cx.report(&MISSING_KEY, entry.name(), format!("`{}` is required and has no value", field.name))
            }
            None if place.key.is_none() => {
                cx.report(&MISSING_KEY, place.head(node), format!("the required key `{}` is missing", field.name))
            }
            None => cx.report(
                &MISSING_KEY,
                place.head(node),
                format!("{} lacks the required key `{}`", place.describe(), field.name),
            ),
        };
        finding.basis(place.basis).subject(field.name);
        if !field.doc.is_empty() {
            finding.help(format!("add `{}`: {}", field.name, as_clause(field.doc)));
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

fn is_nullable(field: &Field, place: Place<'_>) -> bool {
    field.null.unwrap_or(place.table.null) == Null::Absent
}

/// A required key that is only misspelt leaves `missing`: that is one fault, not two.
fn report_unknown(
    object: &Object,
    entry: &Entry,
    free: &mut Vec<&Field>,
    missing: &mut Vec<&Field>,
    place: Place<'_>,
    cx: &mut Context<'_>,
) {
    let key = entry.name();
    let meant = spelling::nearest(&key, free.iter().map(|field| field.name))
        .and_then(|near| Some((object.field(near.name)?, near.is_certain)));
    free.retain(|field| meant.is_none_or(|(meant, _)| meant.name != field.name));
    let home = meant.is_none().then(|| proper_home(object, entry, place)).flatten();
    // Beside the key that it resembles, what it says is lost all the same.
    let twin = spelling::nearest(&key, object.fields.iter().map(|field| field.name)).filter(|near| {
        meant.is_none()
            && home.is_none()
            && object.field(near.name).is_some_and(|field| field.shape.has_type_of(&entry.value))
    });
    let stands_for_required =
        meant.is_some_and(|(meant, _)| missing.extract_if(.., |field| field.name == meant.name).count() > 0);

    let tool = place.table.tool;
    let (basis, message) = match object.unknown {
        Unknown::Refused => (place.basis, format!("{tool} refuses the unknown key `{key}`")),
        _ if stands_for_required => {
            (place.basis, format!("{tool} does not know the key `{key}`, and a required one is missing"))
        }
        unknown => {
            let basis = match unknown {
                _ if meant.is_some() || home.is_some() || twin.is_some() => Basis::Suspect,
                Unknown::Warned => Basis::Suspect,
                Unknown::Ignored => Basis::Advice,
                _ => return,
            };
            (basis, format!("{tool} ignores the key `{key}`"))
        }
    };
    let finding = cx.report(&UNKNOWN_KEY, key, message).basis(basis);
    if let Some((field, is_certain)) = meant {
        finding.help(format!("did you mean `{}`?", field.name));
        if is_certain && !place.grants && !field.grants && field.shape.has_type_of(&entry.value) {
            finding.rewrite(key, field.name);
        }
    } else if let Some(home) = home {
        finding.help(home);
    } else if let Some(twin) = twin {
        finding.help(format!("did you mean `{}`? It is here already, so merge the two", twin.name));
    } else if (1..=16).contains(&object.fields.len()) {
        finding.help(format!("a key here is one of {}", any_of(object.fields.iter().map(|field| field.name))));
    }
}

/// Where the key would be known, below or above, as advice.
fn proper_home(object: &Object, entry: &Entry, place: Place<'_>) -> Option<String> {
    let key = entry.name();
    let fits = |object: &Object| object.field(&key).is_some_and(|field| field.shape.has_type_of(&entry.value));
    let inner = |object: &Object| object.fields.iter().filter_map(|field| Some((field.name, as_object(&field.shape)?)));
    if let Some((name, _)) = inner(object).find(|(_, inner)| fits(inner)) {
        return Some(format!("`{key}` belongs under `{name}`"));
    }
    // Two levels down, a plain word such as `name` would always find a home.
    let mut deeper =
        inner(object).flat_map(|(outer, middle)| inner(middle).map(move |(name, object)| (outer, name, object)));
    if let Some((outer, name, _)) = deeper.find(|(_, _, object)| key.contains('_') && fits(object)) {
        return Some(format!("`{key}` belongs under `{outer}.{name}`"));
    }
    let (parent, beside) = place.parent?;
    (fits(parent) && !beside.has(&key)).then(|| format!("`{key}` belongs one level up, beside {}", place.describe()))
}

fn as_object(shape: &'static Shape) -> Option<&'static Object> {
    match shape.bare() {
        Shape::Object(object) => Some(object),
        Shape::Either(alternatives) => alternatives.iter().find_map(as_object),
        _ => None,
    }
}
