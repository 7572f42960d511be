//! Keeps text from scanned files, their names included, from acting on a terminal or a CI runner.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, PrettyFormatter};
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// The most characters shown of one quoted value, and of one message.
const LONGEST_QUOTE: usize = 160;
const LONGEST_MESSAGE: usize = 900;

/// One line with nothing invisible in it, and no command for a runner.
pub fn line(text: &str) -> String {
    line_but(text, &[])
}

/// The same, leaving `kept` as they are.
pub fn line_but(text: &str, kept: &[char]) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            _ if kept.contains(&c) => safe.push(c),
            '\n' => safe.push_str("\\n"),
            '\r' => safe.push_str("\\r"),
            '\t' => safe.push_str("\\t"),
            _ if is_unprintable(c) => safe.push_str(&format!("<U+{:04X}>", u32::from(c))),
            _ => safe.push(c),
        }
    }
    defuse(safe)
}

/// [`line`], with long values in backticks cut short.
pub fn message(text: &str) -> String {
    let pieces = text
        .split('`')
        .enumerate()
        .map(|(index, piece)| if index % 2 == 1 { shorten(piece, LONGEST_QUOTE) } else { piece.to_owned() });
    // In a quoted key or value, a no-break space is usually the fault.
    shorten(&line(&pieces.collect::<Vec<_>>().join("`")).replace('\u{A0}', "<U+00A0>"), LONGEST_MESSAGE)
}

/// GitHub's runner obeys `##[command]` anywhere in a line.
pub fn defuse(text: String) -> String {
    if text.contains("##[") { text.replace("##[", "##\\[") } else { text }
}

/// At most `most` characters, and an ellipsis if there were more.
pub fn shorten(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn is_unprintable(c: char) -> bool {
    use GeneralCategory::{Format, LineSeparator, ParagraphSeparator};
    c.is_control()
        || !c.is_ascii()
            && (matches!(c.general_category(), Format | LineSeparator | ParagraphSeparator)
                || ('\u{E0000}'..='\u{E01EF}').contains(&c))
}

/// Writes indented JSON whose strings are exact and yet safe in a log.
pub fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, LogSafe(PrettyFormatter::new())))?;
    writeln!(out)
}

struct LogSafe<'a>(PrettyFormatter<'a>);

macro_rules! delegate {
    ($($method:ident($($first:ident)?)),+) => {$(
        fn $method<W: ?Sized + Write>(&mut self, out: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(out $(, $first)?)
        }
    )+};
}

impl Formatter for LogSafe<'_> {
    delegate!(begin_array(), end_array(), begin_array_value(first), end_array_value());
    delegate!(begin_object(), end_object(), begin_object_key(first), begin_object_value(), end_object_value());

    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        let mut written = 0;
        for (at, c) in fragment
            .char_indices()
            .filter(|&(at, c)| is_unprintable(c) || c == '#' && fragment[at..].starts_with("##["))
        {
            out.write_all(&fragment.as_bytes()[written..at])?;
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            written = at + c.len_utf8();
        }
        out.write_all(&fragment.as_bytes()[written..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_holds_no_escape_and_no_command() {
        assert_eq!(line("a\n::error::\u{1b}[31m##[x]\u{202e}é"), "a\\n::error::<U+001B>[31m##\\[x]<U+202E>é");
    }

    #[test]
    fn json_stays_exact() {
        let (text, mut out) = ("###[x] \u{9b}\u{e0041}", Vec::new());
        write_json(&text, &mut out).unwrap();
        assert_eq!(out, b"\"#\\u0023#[x] \\u009b\\udb40\\udc41\"\n");
        assert_eq!(serde_json::from_slice::<String>(&out).unwrap(), text);
    }
}
