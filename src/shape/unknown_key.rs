//! A key that its object does not list: what the author likely meant, and how loudly to say so.

use super::object::UnknownKeys;
use super::place::Place;
use super::{Field, FieldStatus, Mention, Object, Shape, Variant};
use crate::check::Context;
use crate::finding::{Basis, Finding, any_of, rule, spelling};
use crate::tree::{Entry, Node};

rule! {
    /// Where the tool refuses unknown keys this is an error. Where it ignores them, a known key that is misspelt or
    /// nested at the wrong level is a warning, because it has no effect. Any other unknown key is a note at most.
    pub UNKNOWN_KEY = "shape/unknown-key", Suspect, "A key is not one that the tool knows",
    bad: "dependancies:\n  apm: [acme/kit#v1.0.0]",
    good: "dependencies:\n  apm: [acme/kit#v1.0.0]";
}

/// Help lists the keys of an object that has at most this many.
const MOST_KEYS_LISTED: usize = 16;

/// What the author most likely meant by an unknown key.
enum Likely {
    /// A field that the mapping lacks.
    Typo {
        meant: &'static Field,
        is_certain: bool,
    },
    /// A former name of a field that the mapping lacks.
    OldName {
        meant: &'static Field,
    },
    /// A field that the mapping has already. What is under the unknown key is lost all the same.
    Duplicate {
        of: &'static str,
    },
    /// A known key in the wrong place.
    Misplaced {
        advice: String,
    },
    /// A field that only other values of the tag have.
    OtherVariant {
        advice: String,
    },
    Nothing,
}

impl Likely {
    fn meant(&self) -> Option<&'static Field> {
        match *self {
            Self::Typo { meant, .. } | Self::OldName { meant } => Some(meant),
            _ => None,
        }
    }

    fn is_surely_a_mistake(&self) -> bool {
        !matches!(self, Self::OtherVariant { .. } | Self::Nothing)
    }
}

/// Goes through the unknown keys of one mapping.
pub(super) struct UnknownKeyCheck<'a> {
    object: &'a Object,
    variant: Option<&'static Variant>,
    fields: &'a [&'static Field],
    mapping: &'a Node,
    place: Place<'a>,
    /// The fields that earlier unknown keys were taken to mean. Two keys must not be fixed to one name.
    claimed: Vec<&'static str>,
}

/// An unknown key that has not been reported yet.
pub struct UnknownKey<'a> {
    pub entry: &'a Entry,
    pub mapping: &'a Node,
    basis: Basis,
    message: String,
    help: Option<String>,
    /// The name to which it can safely be changed.
    fix: Option<&'static str>,
}

impl UnknownKey<'_> {
    /// Reports it in the usual words.
    pub fn report<'c>(&self, cx: &'c mut Context<'_>) -> &'c mut Finding {
        let finding = cx.report(&UNKNOWN_KEY, self.entry.name(), &self.message).basis(self.basis);
        finding.help.clone_from(&self.help);
        match self.fix {
            Some(name) => finding.rewrite(self.entry.name(), name),
            None => finding,
        }
    }
}

impl<'a> UnknownKeyCheck<'a> {
    pub fn new(
        object: &'a Object,
        variant: Option<&'static Variant>,
        fields: &'a [&'static Field],
        mapping: &'a Node,
        place: Place<'a>,
    ) -> Self {
        Self { object, variant, fields, mapping, place, claimed: Vec::new() }
    }

    /// A required field that `entry` is meant as leaves `missing`: that is one fault, not two.
    pub fn check(&mut self, entry: &Entry, missing: &mut Vec<&'static Field>, cx: &mut Context<'_>) {
        let key = entry.name();
        let likely = match self.retired(&key) {
            Some(likely) => likely,
            None if self.passes(&key) => return,
            None => self.guess(entry),
        };
        let meant = likely.meant().map(|field| field.name);
        self.claimed.extend(meant);
        let required = missing.iter().position(|field| Some(field.name) == meant).map(|index| missing.remove(index));
        let Some((basis, message)) = self.verdict(&key, &likely, required) else { return };

        let fix = self.safe_fix(entry, &likely);
        let fault = UnknownKey { entry, mapping: self.mapping, basis, message, help: self.help(likely), fix };
        match self.object.on_unknown_key {
            Some(report) => report(&fault, cx),
            None => {
                fault.report(cx);
            }
        }
    }

    fn passes(&self, key: &str) -> bool {
        let may_be_of_intended_variant = self.variant.is_none() && self.object.variants_with(key).next().is_some();
        self.object.unknown == UnknownKeys::Ignored(Mention::Never)
            || self.object.also_allows.is_some_and(|is_allowed| is_allowed(key))
            || may_be_of_intended_variant
    }

    /// What the table says of a key that was renamed or moved.
    fn retired(&self, key: &str) -> Option<Likely> {
        match self.object.listed(key, self.variant)?.status {
            FieldStatus::RenamedTo(new) => Some(match self.vacant_fields().find(|field| field.name == new) {
                Some(meant) => Likely::OldName { meant },
                None => Likely::Duplicate { of: new },
            }),
            FieldStatus::Moved(advice) => Some(Likely::Misplaced { advice: advice.to_owned() }),
            FieldStatus::Current | FieldStatus::Unused => None,
        }
    }

    fn guess(&self, entry: &Entry) -> Likely {
        let key = entry.name();
        let field = |name: &str| self.fields.iter().copied().find(|field| field.name == name);
        if let Some(advice) = self.other_variants(&key) {
            return Likely::OtherVariant { advice };
        }
        if let Some(near) = spelling::nearest(&key, self.vacant_fields().map(|field| field.name))
            && let Some(meant) = field(near.name)
        {
            return Likely::Typo { meant, is_certain: near.is_certain };
        }
        if let Some(advice) = self.proper_place(entry) {
            return Likely::Misplaced { advice };
        }
        match spelling::nearest(&key, self.fields.iter().map(|field| field.name)).and_then(|near| field(near.name)) {
            Some(similar) if similar.shape.has_type_of(&entry.value) => Likely::Duplicate { of: similar.name },
            _ => Likely::Nothing,
        }
    }

    /// The fields that an unknown key could still be meant as.
    fn vacant_fields(&self) -> impl Iterator<Item = &'static Field> {
        let is_vacant = |field: &&Field| field.entry_in(self.mapping).is_none() && !self.claimed.contains(&field.name);
        self.fields.iter().copied().filter(is_vacant)
    }

    fn other_variants(&self, key: &str) -> Option<String> {
        let tag = self.object.union?.tag;
        let values: Vec<&str> = self.object.variants_with(key).flat_map(|variant| variant.tags).copied().collect();
        (!values.is_empty()).then(|| format!("`{key}` applies only where `{tag}` is {}", any_of(values)))
    }

    /// Where the key would be known, below or above, as advice.
    fn proper_place(&self, entry: &Entry) -> Option<String> {
        let key = entry.name();
        let takes_entry = |field: &Field| field.is_named(&key) && field.shape.has_type_of(&entry.value);
        let holds_entry = |object: &Object| object.field(&key).is_some_and(takes_entry);
        if let Some((name, _)) = objects_among(self.fields).find(|(_, object)| holds_entry(object)) {
            return Some(format!("`{key}` belongs under `{name}`"));
        }
        // Two levels down, a plain word such as `name` would always be found somewhere.
        if key.contains('_') {
            for (outer, object) in objects_among(self.fields) {
                let fields = object.fields_with(None);
                if let Some((inner, _)) = objects_among(&fields).find(|(_, object)| holds_entry(object)) {
                    return Some(format!("`{key}` belongs under `{outer}.{inner}`"));
                }
            }
        }
        let (outer_fields, outer_mapping) = self.place.siblings?;
        let fits_above = outer_fields.iter().any(|field| takes_entry(field)) && !outer_mapping.has(&key);
        fits_above.then(|| format!("`{key}` belongs one level up, beside {}", self.place.describe()))
    }

    /// The basis and message, or `None` if the key is not worth a finding.
    fn verdict(&self, key: &str, likely: &Likely, required: Option<&Field>) -> Option<(Basis, String)> {
        let Place { table, basis, consequence, .. } = self.place;
        let tool = table.tool;
        let basis_if_ignored = |mention: Mention| match mention {
            _ if likely.is_surely_a_mistake() => Some(Basis::Suspect),
            Mention::Warning => Some(Basis::Suspect),
            Mention::Note => Some(Basis::Advice),
            Mention::Typos | Mention::Never => None,
        };
        Some(match self.object.unknown {
            // The consequence follows, and says what the tool does.
            UnknownKeys::Refused if consequence.is_some() => (basis, format!("there is no setting `{key}`")),
            UnknownKeys::Refused => (basis, format!("{tool} refuses the unknown key `{key}`")),
            _ if required.is_some() => {
                (basis, format!("{tool} does not know the key `{key}`, and a required one is missing"))
            }
            UnknownKeys::Ignored(mention) => (basis_if_ignored(mention)?, format!("{tool} ignores the key `{key}`")),
        })
    }

    fn safe_fix(&self, entry: &Entry, likely: &Likely) -> Option<&'static str> {
        let (Likely::Typo { meant, is_certain: true } | Likely::OldName { meant }) = likely else { return None };
        let grants = self.place.grants || meant.grants;
        (!grants && meant.shape.has_type_of(&entry.value)).then_some(meant.name)
    }

    fn help(&self, likely: Likely) -> Option<String> {
        match likely {
            Likely::Typo { meant, .. } => Some(format!("did you mean `{}`?", meant.name)),
            Likely::OldName { meant } => Some(format!("the key is named `{}`", meant.name)),
            Likely::Duplicate { of } => Some(format!("did you mean `{of}`? It is here already, so merge the two")),
            Likely::Misplaced { advice } | Likely::OtherVariant { advice } => Some(advice),
            Likely::Nothing => self.list_of_keys(),
        }
    }

    fn list_of_keys(&self) -> Option<String> {
        let current = self.fields.iter().filter(|field| field.status == FieldStatus::Current);
        let names: Vec<&str> = current.map(|field| field.name).collect();
        match names[..] {
            [only] if self.fields.len() > 1 => {
                Some(format!("the only key that {} reads here is `{only}`", self.place.table.tool))
            }
            _ if (1..=MOST_KEYS_LISTED).contains(&names.len()) => {
                Some(format!("the key must be one of {}", any_of(names)))
            }
            _ => None,
        }
    }
}

/// The fields that hold objects, by name.
fn objects_among(fields: &[&'static Field]) -> impl Iterator<Item = (&'static str, &'static Object)> {
    fields.iter().filter_map(|field| Some((field.name, as_object(&field.shape)?)))
}

fn as_object(shape: &'static Shape) -> Option<&'static Object> {
    match shape.bare() {
        Shape::Object(object) => Some(object),
        Shape::Either(alternatives) => alternatives.iter().find_map(as_object),
        _ => None,
    }
}
