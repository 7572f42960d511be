//! Where PyYAML's syntax differs from YAML 1.2.

use crate::files::Span;
use crate::tree::{Node, ParseError, hints};

/// Line ends in YAML 1.1, and in few editors.
pub const OLD_BREAKS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];

/// Shown to the parser in place of a lone `-` in brackets, or of the `*` of an alias that is a key.
pub const STAND_IN: &str = "x";

/// PyYAML's reader refuses these before it parses anything.
pub fn refuse_control_characters(file: &str, part: Span) -> Result<(), ParseError> {
    let is_forbidden = |c: char| {
        (c.is_control() && !matches!(c, '\t' | '\n' | '\r' | '\u{85}')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
    };
    let Some((at, c)) = file[part.range()].char_indices().find(|&(_, c)| is_forbidden(c)) else { return Ok(()) };
    let message = format!("YAML does not allow the control character U+{:04X}", u32::from(c));
    Err(ParseError::new(Span::at(part.start + at, c.len_utf8()), message)
        .help("delete it, or write it as an escape inside double quotes"))
}

/// PyYAML takes a tab only inside `allowed`: quoted values, blocks and comments, in order.
pub fn refuse_tabs(file: &str, part: Span, allowed: &[Span]) -> Result<(), ParseError> {
    let is_bare = |at: &usize| {
        let started = &allowed[..allowed.partition_point(|span| span.start <= *at)];
        started.last().is_none_or(|span| span.end <= *at)
    };
    let mut tabs = memchr::memchr_iter(b'\t', file[part.range()].as_bytes()).map(|at| part.start + at);
    tabs.find(is_bare).map_or(Ok(()), |at| Err(hints::tab(at)))
}

/// A line break of YAML 1.1 that editors do not show, on the line of an error or the one above.
pub fn old_break(text: &str, error_at: usize) -> Option<ParseError> {
    let (at, c) = text[..error_at].char_indices().rfind(|(_, c)| OLD_BREAKS.contains(c))?;
    let message = format!("invalid YAML: the invisible character U+{:04X} ends the line here", u32::from(c));
    (text[at..error_at].matches('\n').count() <= 1)
        .then(|| ParseError::new(Span::at(at, c.len_utf8()), message).help("replace it with a space"))
}

/// PyYAML allows only these in the name of an anchor. YAML 1.2 allows nearly any character.
pub fn is_anchor_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

/// Whether `*name:` is at `at`. YAML 1.2 takes the colon for part of the name.
pub fn is_alias_key(text: &str, at: usize) -> bool {
    let Some((name, _)) = text[at..].strip_prefix('*').and_then(|rest| rest.split_once(':')) else { return false };
    !name.is_empty() && name.chars().all(is_anchor_character) && text[..at].contains(&format!("&{name}"))
}

/// Whether `text` ends in `|` or `>`, with or without indicators such as `-`.
pub fn ends_in_block_header(text: &str) -> bool {
    text.trim_end_matches(|c: char| c.is_ascii_digit() || c == '+' || c == '-').ends_with(['|', '>'])
}

/// Whether `rest` starts with a `|` or `>` on the line below its key. PyYAML needs no indentation there.
pub fn is_block_header_below_key(before: &str, rest: &str) -> bool {
    rest.starts_with(['|', '>']) && before.trim_end_matches(' ').ends_with('\n') && before.trim_end().ends_with(':')
}

/// YAML 1.2 allows a list, a mapping or nothing at all as a key.
pub fn refuse_odd_key(file: &str, key: &Node) -> Result<(), ParseError> {
    if key.is_map() || key.is_list() {
        let error = ParseError::new(key.span, format!("{} cannot be a key", key.type_name()));
        return Err(error.help("a value that starts with `{{` or `[` needs quotes"));
    }
    if key.span.is_empty() && is_keyless_colon(file, key.span.start) {
        return Err(ParseError::new(Span::at(key.span.start, 1), "invalid YAML: this `:` has no key"));
    }
    Ok(())
}

/// Whether the `:` at `at` has no key before it, not even an explicit `?`, an anchor or a tag.
fn is_keyless_colon(file: &str, at: usize) -> bool {
    let before = file[..at].trim_end_matches(' ');
    let last_word = before.trim_end().rsplit([' ', '\n', ',', '[', '{']).next().unwrap_or_default();
    let starts_entry = before.ends_with(['\n', ',', '[', '{']) || before.is_empty() || last_word == "-";
    file[at..].starts_with(':') && starts_entry && !last_word.ends_with('?') && !last_word.starts_with(['&', '!'])
}

/// Inside brackets, PyYAML takes any `?`, and a `:` at the start, for syntax and not for text.
pub fn refuse_signs_in_brackets(file: &str, text: &str, span: Span) -> Result<(), ParseError> {
    let message = if text.contains('?') {
        "an unquoted value inside `[...]` or `{...}` cannot contain `?`"
    } else if text.starts_with(':') && !follows_question_mark(file, span.start) {
        "an unquoted value inside `[...]` or `{...}` cannot start with `:`"
    } else {
        return Ok(());
    };
    Err(ParseError::new(span, message).help("put the value in quotes"))
}

/// Inside brackets, PyYAML finds a key only if it starts on the line of its colon.
pub fn refuse_wrapped_key(file: &str, key: Span) -> Result<(), ParseError> {
    let mut rest = file[key.end..].trim_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, below)| below.trim_start());
    }
    let colon = file.len() - rest.len();
    if rest.starts_with(':') && file[key.start..colon].contains('\n') && !follows_question_mark(file, key.start) {
        let error = ParseError::new(Span::at(colon, 1), "invalid YAML: the key of this `:` starts on an earlier line");
        return Err(error.help("keep a key and its colon on one line; is a comma missing before the key?"));
    }
    Ok(())
}

/// Whether the entry in brackets that has reached `at` began with `?`, which marks an explicit key.
fn follows_question_mark(file: &str, at: usize) -> bool {
    file[..at].chars().rfind(|c| matches!(c, '?' | ',' | '[' | '{' | ':')) == Some('?')
}
