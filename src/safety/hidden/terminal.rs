//! Escape characters, with which text can hide itself in a terminal.

use super::HIDDEN_CHARACTER;
use crate::check::Context;
use crate::files::{RepoPath, Span};

const ESCAPE: u8 = 0x1B;

/// Scripts and saved logs use colours, and manuals quote those. Instructions for a model have no use for them.
pub fn allows_colours(path: &RepoPath) -> bool {
    !matches!(path.extension(), Some("md" | "mdc")) || path.segments().any(|folder| folder == "references")
}

/// Raw escape characters, once for a line. One that is spelt out, such as `\033`, hides nothing.
pub fn check(cx: &mut Context<'_>) {
    let source = cx.source.clone();
    let allows_colours = allows_colours(&source.path);
    let mut reported_to = 0;
    for at in memchr::memchr_iter(ESCAPE, source.text.as_bytes()) {
        let sequence = &source.text.as_bytes()[at + 1..];
        // Before a space it starts no sequence. There it is an arrow of the old PC character set.
        if at < reported_to || sequence.starts_with(b" ") || (allows_colours && !can_hide_text(sequence)) {
            continue;
        }
        reported_to = source.line_at(at).end;
        let message = "a raw escape character, U+001B, can make a terminal hide or overwrite text";
        cx.report(&HIDDEN_CHARACTER, Span::at(at, 1), message).help("delete it, or spell it out, as in `\\033`");
    }
}

/// Whether the sequence after an escape character does more than set a style that can be read.
fn can_hide_text(sequence: &[u8]) -> bool {
    const LONGEST: usize = 40;
    let rest = match sequence {
        [b'[', rest @ ..] => rest,
        // Strings that the terminal swallows, a reset, and moves of the cursor.
        [b']' | b'P' | b'X' | b'^' | b'_' | b'c' | b'8' | b'M', ..] => return true,
        _ => return false,
    };
    let length = rest.iter().take(LONGEST).take_while(|byte| byte.is_ascii_digit() || **byte == b';').count();
    if rest.get(length) != Some(&b'm') {
        return rest.get(length).is_some_and(u8::is_ascii_alphabetic);
    }
    let parameters = String::from_utf8_lossy(&rest[..length]);
    let mut codes = parameters.split(';').map(|code| code.parse::<u32>().unwrap_or(0));
    while let Some(code) = codes.next() {
        match code {
            // "Conceal".
            8 => return true,
            // A colour by number, or by red, green and blue.
            38 | 48 => {
                let last = if codes.next() == Some(2) { 2 } else { 0 };
                codes.nth(last);
            }
            _ => {}
        }
    }
    false
}
