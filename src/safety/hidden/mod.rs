//! Characters that a model or a compiler reads and a reviewer does not see.

mod strays;
mod terminal;

use std::ops::Range;

use unicode_properties::{GeneralCategory, UnicodeEmoji, UnicodeGeneralCategory};

use self::strays::is_stray;
pub(super) use self::terminal::allows_colours;
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, rule};
use crate::package::HiddenText;
use crate::tree::Str;

rule! {
    /// Tag characters spell out text that only a model reads, direction controls make a line look different from
    /// how it runs, zero-width characters hide inside names, and a raw escape character makes a terminal hide or
    /// overwrite text. Emoji sequences and the joiners of Persian and Indic writing are ordinary text, and a stray
    /// zero-width character between words is a note, as are the direction marks of right-to-left text.
    /// Where the format's tool has a scan of its own, its verdict is given, and what it refuses is an error.
    HIDDEN_CHARACTER = "safety/hidden-character", Security, "Text contains invisible or direction-changing characters",
    bad: r#"description: "Reviews code.\U000E0068\U000E0069""#,
    good: "description: Reviews code.";
}

/// The tag text in the flags of England, Scotland and Wales.
const FLAGS: [&str; 3] = ["gbeng", "gbsct", "gbwls"];
/// The command whose judgement [`HiddenText::Audited`] mirrors.
const AUDIT: &str = "apm audit";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Tag,
    Direction,
    /// A variation selector from the supplement: 240 of them, enough to encode bytes.
    Selector,
    Invisible,
    /// A letter or mark with no shape, such as the Hangul filler. The audit does not know these.
    Filler,
}

impl Class {
    fn is_grave(self) -> bool {
        matches!(self, Self::Tag | Self::Direction | Self::Selector)
    }
}

fn classify(c: char) -> Option<Class> {
    Some(match u32::from(c) {
        0xE0001..=0xE007F => Class::Tag,
        0x202A..=0x202E | 0x2066..=0x2069 => Class::Direction,
        0xE0100..=0xE01EF => Class::Selector,
        0xAD
        | 0x61C
        | 0x200B..=0x200F
        | 0x2060..=0x2064
        | 0x206A..=0x206F
        | 0xFE00..=0xFE0E
        | 0xFEFF
        | 0xFFF9..=0xFFFB => Class::Invisible,
        0x34F | 0x115F | 0x1160 | 0x3164 | 0xFFA0 => Class::Filler,
        _ => return None,
    })
}

/// Each character that has a [`Class`]. Only those that start with a few pairs of bytes are decoded.
fn classified(text: &str) -> Vec<(usize, char)> {
    const BLOCK: usize = 64;
    // Arrows and the lines of boxes, which are frequent, start with 0xE2 too.
    let may_start_one = |first: u8, second: u8| match first {
        0xE2 => second <= 0x81,
        _ => matches!(first, 0xC2 | 0xCD | 0xD8 | 0xE1 | 0xE3 | 0xEF | 0xF3),
    };
    let bytes = text.as_bytes();
    let mut found = Vec::new();
    for (index, block) in bytes.chunks(BLOCK).enumerate().filter(|(_, block)| !block.is_ascii()) {
        for (at, &first) in (index * BLOCK..).zip(block) {
            // Such a byte starts a character of several bytes.
            if first >= 0xC2 && may_start_one(first, bytes[at + 1]) {
                found.extend(text[at..].chars().next().filter(|&c| classify(c).is_some()).map(|c| (at, c)));
            }
        }
    }
    found
}

impl HiddenText {
    /// The characters that are raw in the current file.
    pub fn check_file(self, cx: &mut Context<'_>) {
        let source = cx.source.clone();
        let runs = self.runs(&source.text);
        for line in runs.chunk_by(|a, b| !source.text[a.end..b.start].contains('\n')) {
            // One finding for a line, unless a later run is worse. Strays count only if there is nothing else.
            let has_only_strays = line.iter().all(|run| is_stray(&source.text, run));
            let mut reported = None;
            for run in
                line.iter().filter(|run| self == Self::Audited || has_only_strays || !is_stray(&source.text, run))
            {
                let rank = Some(weight(&source.text, run));
                if rank > reported {
                    reported = rank;
                    self.report(&source.text, run.clone(), run.clone().into(), cx);
                }
            }
        }
        terminal::check(cx);
    }

    /// A string of the current file's tree, raw or escaped.
    pub fn check_value(self, value: Str<'_>, cx: &mut Context<'_>) {
        if let Some(run) = self.runs(&value).into_iter().max_by_key(|run| (weight(&value, run), !is_stray(&value, run)))
        {
            self.report(&value, run.clone(), value.slice(run).span, cx);
        }
    }

    /// The same where [`Self::check_file`] has had the raw ones.
    pub fn check_escaped(self, value: Str<'_>, cx: &mut Context<'_>) {
        if value.editable().is_none() && !value.is_ascii() && self.runs(cx.source.slice(value)).is_empty() {
            self.check_value(value, cx);
        }
    }

    fn runs(self, text: &str) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (at, c) in classified(text) {
            match runs.last_mut() {
                Some(run) if run.end == at => run.end += c.len_utf8(),
                _ => runs.push(at..at + c.len_utf8()),
            }
        }
        runs.retain(|run| !self.is_ordinary(text, run));
        runs
    }

    fn is_ordinary(self, text: &str, run: &Range<usize>) -> bool {
        let (before, run, after) = (&text[..run.start], &text[run.clone()], &text[run.end..]);
        let is_modifier = |c: &char| matches!(c, '\u{FE0F}' | '\u{1F3FB}'..='\u{1F3FF}');
        let (previous, next) = (before.chars().rev().take(4).find(|c| !is_modifier(c)), after.chars().next());
        let is_symbol = |c: char| {
            c.general_category() == GeneralCategory::OtherSymbol
                || (self == Self::InContext && !c.is_ascii() && c.is_emoji_char())
        };
        if run == "\u{200D}" && previous.is_some_and(is_symbol) && next.is_some_and(is_symbol) {
            return true;
        }
        if self == Self::Audited && run.chars().any(|c| classify(c) != Some(Class::Filler)) {
            return false;
        }
        // Hebrew, Arabic, the writing of South and South-East Asia, and Mongolian.
        let needs_marks =
            |c: char| matches!(u32::from(c), 0x590..=0x109F | 0x1780..=0x18AF | 0xFB1D..=0xFDFF | 0xFE70..=0xFEFC);
        let is_near =
            |within: usize| before.chars().rev().take(within).chain(after.chars().take(within)).any(needs_marks);
        let is_jamo = |c: char| matches!(u32::from(c), 0x1100..=0x11FF | 0x3131..=0x318E | 0xFFA1..=0xFFDC);
        let is_mark = |c: char| c.general_category() == GeneralCategory::NonspacingMark;
        let mut characters = run.chars();
        match (characters.next(), characters.next()) {
            (Some('\u{200B}'..='\u{200D}'), None) => is_near(1),
            (Some('\u{34F}'), None) => is_near(1) || next.is_some_and(is_mark),
            // A filler takes the place of a missing part of a Korean syllable.
            (Some('\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}'), None) => {
                previous.into_iter().chain(next).any(is_jamo)
            }
            (Some('\u{200E}' | '\u{200F}' | '\u{61C}'), None) => is_near(20),
            (Some('\u{FE00}'..='\u{FE0E}' | '\u{E0100}'..='\u{E01EF}'), None) => {
                previous.is_some_and(|c| !c.is_ascii() && !c.is_lowercase())
            }
            _ => previous == Some('\u{1F3F4}') && run.ends_with('\u{E007F}') && FLAGS.contains(&spell(run).as_str()),
        }
    }

    /// `run` is a range of `text`, and is written at `at` in the current file.
    fn report(self, text: &str, run: Range<usize>, at: Span, cx: &mut Context<'_>) {
        let is_normal_writing = self == Self::Audited && Self::InContext.is_ordinary(text, &run);
        let is_stray = self == Self::InContext && is_stray(text, &run);
        let run = &text[run];
        let grave = run.chars().find(|&c| classify(c).is_some_and(Class::is_grave));
        let Some(worst) = grave.or_else(|| run.chars().next()) else { return };
        let code = format!("U+{:04X}", u32::from(worst));
        if is_normal_writing {
            let (basis, verdict, help) = match grave {
                Some(_) => (Basis::Refused, "refuses it", "write the text without this character"),
                None => (Basis::Suspect, "warns of it", "keep it if the spelling needs it, and ignore this finding"),
            };
            let message = format!("the invisible {code} is normal in this writing, but `{AUDIT}` {verdict}");
            cx.report(&HIDDEN_CHARACTER, at, message).basis(basis).help(help);
            return;
        }
        let message = match classify(worst) {
            Some(Class::Tag) if !spell(run).is_empty() => {
                format!("invisible tag characters spell out `{}`", spell(run))
            }
            Some(Class::Direction) => {
                format!("the direction control {code} changes the order in which this line is shown")
            }
            Some(Class::Selector) => format!("the variation selector {code} is invisible and can carry hidden data"),
            _ => format!("there is an invisible character here, {code}"),
        };
        if is_stray {
            cx.report(&HIDDEN_CHARACTER, at, message).basis(Basis::Advice).help("delete it");
            return;
        }
        let basis = if self == Self::Audited && is_grave(run) { Basis::Refused } else { Basis::Security };
        cx.report(&HIDDEN_CHARACTER, at, message)
            .basis(basis)
            .help("delete it; if you did not put it there, find out who did");
    }
}

/// Orders runs by how much they deserve the one finding of their line.
fn weight(text: &str, run: &Range<usize>) -> (bool, bool) {
    (is_grave(&text[run.clone()]), !HiddenText::InContext.is_ordinary(text, run))
}

/// Escapes for the worst characters in a file that is not parsed, such as `"\u202e"` in code.
/// `read` are the strings, in order, that have been parsed and checked.
pub(super) fn check_escapes(read: &[Span], cx: &mut Context<'_>) {
    let source = cx.source.clone();
    let (text, mut end) = (&source.text, 0);
    for at in memchr::memchr_iter(b'\\', text.as_bytes()) {
        if at < end || text[..at].ends_with('\\') {
            continue;
        }
        let (mut run, mut rest) = (String::new(), &text[at..]);
        while let Some((c, after)) = unescape(rest).filter(|&(c, _)| classify(c).is_some()) {
            run.push(c);
            rest = after;
        }
        end = text.len() - rest.len();
        if !is_grave(&run) || read.get(read.partition_point(|span| span.end <= at)).is_some_and(|span| span.start <= at)
        {
            continue;
        }
        // Code that strips such characters, or matches emoji flags, has to name them: in patterns,
        // in ranges and one by one. What is left is a message, or a control inside a word.
        let spelt = spell(&run);
        let is_message = spelt.len() > 1 && !FLAGS.iter().any(|flag| flag.contains(&spelt));
        let before = &text.as_bytes()[at.saturating_sub(10)..at];
        let follows_word =
            before.last().is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b' ') && !before.contains(&b'\\');
        let is_in_text =
            (follows_word && !rest.starts_with("-\\")) || rest.starts_with(|c: char| c.is_ascii_alphanumeric());
        if is_message || (is_in_text && run.chars().any(|c| classify(c) == Some(Class::Direction))) {
            HiddenText::InContext.report(&run, 0..run.len(), (at..end).into(), cx);
        }
    }
}

/// Whether `text` may spell a hidden character with an escape of JSON or YAML.
pub(super) fn has_escaped_character(text: &str) -> bool {
    memchr::memchr_iter(b'\\', text.as_bytes()).any(|at| {
        let is_soft_hyphen = text.get(at..at + 4).is_some_and(|escape| escape.eq_ignore_ascii_case("\\xAD"));
        is_soft_hyphen || unescape(&text[at..]).is_some_and(|(c, _)| classify(c).is_some())
    })
}

/// `\uXXXX`, a surrogate pair of them, `\u{X}` or `\UXXXXXXXX` at the start of `text`.
fn unescape(text: &str) -> Option<(char, &str)> {
    fn unit(text: &str) -> Option<(u32, &str)> {
        let (digits, rest) = match text.as_bytes() {
            [b'\\', b'u', b'{', ..] => {
                let length = text[3..].bytes().take(7).position(|byte| byte == b'}')?;
                (&text[3..3 + length], &text[4 + length..])
            }
            [b'\\', b'u', ..] => text[2..].split_at_checked(4)?,
            [b'\\', b'U', ..] => text[2..].split_at_checked(8)?,
            _ => return None,
        };
        Some((u32::from_str_radix(digits, 16).ok()?, rest))
    }
    let (first, rest) = unit(text)?;
    char::from_u32(first).map(|c| (c, rest)).or_else(|| {
        let (second, rest) = unit(rest)?;
        Some((char::decode_utf16([u16::try_from(first).ok()?, u16::try_from(second).ok()?]).next()?.ok()?, rest))
    })
}

fn is_grave(run: &str) -> bool {
    run.chars().any(|c| classify(c).is_some_and(Class::is_grave))
}

/// The ASCII text that tag characters stand for.
fn spell(run: &str) -> String {
    run.chars()
        .filter_map(|c| char::from_u32(u32::from(c).checked_sub(0xE0000)?))
        .filter(|c| (' '..='~').contains(c))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::HiddenText::{Audited, InContext};

    #[test]
    fn a_character_is_found_at_any_offset() {
        for at in 0..300 {
            let text = format!("{}\u{202E}\u{E0041}b", "a".repeat(at));
            assert_eq!(InContext.runs(&text).first(), Some(&(at..at + 7)));
        }
    }

    #[test]
    fn the_first_bytes_lose_no_character() {
        for c in ('\0'..=char::MAX).filter(|&c| super::classify(c).is_some()) {
            assert_eq!(super::classified(&c.to_string()), [(0, c)]);
        }
    }

    #[test]
    fn ordinary_writing_is_told_from_hidden_text() {
        let england = "🏴\u{E0067}\u{E0062}\u{E0065}\u{E006E}\u{E0067}\u{E007F}";
        for (text, in_context, audited) in [
            ("👩🏽\u{200D}💻 ❤\u{FE0F}\u{200D}🔥 a\u{A0}b", 0, 0),
            ("می\u{200C}خواهم क्\u{200D}ष", 0, 2),
            ("葛\u{E0100}城", 0, 1),
            (england, 0, 1),
            ("🏴\u{E0072}\u{E006D}\u{E007F}", 1, 1),
            ("ad\u{200D}min pass\u{200B}word", 2, 2),
            ("😀\u{E0100}\u{E0101}", 1, 1),
            ("ad\u{3164}min \u{FFA0} a\u{34F}b", 3, 3),
            ("\u{3164}ㄱㅏ ᄀ\u{1160} u\u{34F}\u{308}", 0, 0),
            ("שלום\u{202E}abc", 1, 1),
        ] {
            assert_eq!((InContext.runs(text).len(), Audited.runs(text).len()), (in_context, audited), "{text:?}");
        }
    }
}
