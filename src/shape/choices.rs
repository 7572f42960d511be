//! Strings from a set of values.

use super::Shape;

#[derive(Clone, Copy)]
pub struct Choices {
    pub values: &'static [&'static str],
    pub(super) others: OtherValues,
    pub(super) is_trimmed: bool,
    pub(super) ignores_case: bool,
    pub(super) allows_blank: bool,
}

/// What becomes of a string that is not in the set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OtherValues {
    Refused,
    /// The table lets it pass.
    Unchecked,
    /// The same, but the schema knows that a rule takes only lists of the values and of these words.
    WordList(&'static [&'static str]),
}

pub const fn one_of(values: &'static [&'static str]) -> Shape {
    choices(values, OtherValues::Refused)
}

/// Any string. Editors offer the values.
pub const fn suggesting(values: &'static [&'static str]) -> Shape {
    choices(values, OtherValues::Unchecked)
}

/// Words with commas between them, in any case, each from `offered` or `also_allowed`. Only the
/// schema checks that, so the field needs a rule.
pub const fn word_list(offered: &'static [&'static str], also_allowed: &'static [&'static str]) -> Shape {
    choices(offered, OtherValues::WordList(also_allowed))
}

const fn choices(values: &'static [&'static str], others: OtherValues) -> Shape {
    Shape::OneOf(Choices { values, others, is_trimmed: false, ignores_case: false, allows_blank: false })
}

impl Shape {
    /// Whitespace around the value does not count.
    pub const fn trimmed(self) -> Self {
        Self::OneOf(Choices { is_trimmed: true, ..self.into_choices() })
    }

    pub const fn any_case(self) -> Self {
        Self::OneOf(Choices { ignores_case: true, ..self.into_choices() })
    }

    /// An empty string passes too.
    pub const fn or_blank(self) -> Self {
        Self::OneOf(Choices { allows_blank: true, ..self.into_choices() })
    }

    const fn into_choices(self) -> Choices {
        let Self::OneOf(choices) = self else { panic!("this method must directly follow `one_of`") };
        choices
    }
}

impl Choices {
    pub fn named(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.values.iter().copied()
    }

    /// The value that the tool reads `written` as. It is empty for a blank that passes.
    pub(super) fn find(&self, written: &str) -> Option<&'static str> {
        let written = if self.is_trimmed { written.trim() } else { written };
        let is_same = |value: &&str| *value == written || (self.ignores_case && value.eq_ignore_ascii_case(written));
        self.named().chain(self.allows_blank.then_some("")).find(is_same)
    }
}
