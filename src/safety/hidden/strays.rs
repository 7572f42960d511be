//! Invisible characters that word processors and web pages leave behind. They get only a note.

use std::ops::Range;

use super::{Class, classify};

/// How many characters on either side tell what kind of text this is.
const PARAGRAPH: usize = 200;
/// Text is written from right to left where it has more than this many such letters nearby.
const LEAST_LETTERS: usize = 20;

/// Invisible characters in a row, and the text around them.
struct Place<'t> {
    before: &'t str,
    run: &'t str,
    after: &'t str,
}

pub fn is_stray(text: &str, run: &Range<usize>) -> bool {
    let place = Place { before: &text[..run.start], run: &text[run.clone()], after: &text[run.end..] };
    place.is_between_words() || place.is_hyphenation() || place.is_usual_embedding()
}

impl Place<'_> {
    fn nearby(&self) -> impl Iterator<Item = char> {
        self.before.chars().rev().take(PARAGRAPH).chain(self.after.chars().take(PARAGRAPH))
    }

    /// One or two zero-width characters are too few to carry a message, and here they split no name.
    fn is_between_words(&self) -> bool {
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        let splits_name = self.before.ends_with(is_in_name) && self.after.starts_with(is_in_name);
        // JavaScript takes these two for a part of the name that they follow.
        let extends_name = self.before.ends_with(is_in_name) && self.run.contains(['\u{200C}', '\u{200D}']);
        self.run.chars().count() <= 2
            && self.run.chars().all(|c| classify(c) == Some(Class::Invisible))
            && !splits_name
            && !extends_name
    }

    /// A soft hyphen, in a language that has long words.
    fn is_hyphenation(&self) -> bool {
        self.run == "\u{AD}" && self.nearby().any(|c| c.is_alphabetic() && !c.is_ascii())
    }

    /// Text that mixes directions needs embeddings and isolates, but never an override. And web pages wrap
    /// text in a left-to-right embedding, which reorders nothing by itself.
    fn is_usual_embedding(&self) -> bool {
        let controls = || self.nearby().chain(self.run.chars()).filter(|&c| classify(c) == Some(Class::Direction));
        let is_right_to_left = |c: &char| matches!(u32::from(*c), 0x5D0..=0x6FF | 0xFB1D..=0xFDFF | 0xFE70..=0xFEFC);
        let is_left_to_right_only = || controls().all(|c| matches!(c, '\u{202A}' | '\u{202C}'));
        let is_in_mixed_text = || self.nearby().filter(is_right_to_left).nth(LEAST_LETTERS).is_some();
        self.run.chars().all(|c| classify(c) == Some(Class::Direction))
            && !controls().any(|c| matches!(c, '\u{202D}' | '\u{202E}'))
            && (is_left_to_right_only() || is_in_mixed_text())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_embedding_that_surprises_nobody_is_stray() {
        const PERSIAN: &str = "این یک جمله بلند به زبان فارسی است";
        let starts_with_stray = |text: &str| is_stray(text, &(0..3));
        assert!(starts_with_stray(&format!("\u{202B}{PERSIAN}\u{202C}")));
        assert!(starts_with_stray("\u{202A}English\u{202C}"));
        assert!(!starts_with_stray(&format!("\u{202E}{PERSIAN}\u{202C}")));
        assert!(!starts_with_stray(&format!("\u{202B}{PERSIAN}\u{202E}")));
        assert!(!starts_with_stray("\u{2067}return\u{2069} א"));
    }
}
