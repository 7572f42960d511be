//! The values on one line of [simple YAML](super::simple). Each function gives `None` for all that
//! is not simple. `line` is the rest of a line, and is written at `start` in `file`.

use crate::files::Span;
use crate::tree::{Dialect, Node, Value, scalars};

/// The text without quotes at the start of `line`, up to any comment.
pub(super) fn plain_text(line: &str) -> Option<&str> {
    if line.bytes().next().is_none_or(|first| b"-?:,[]{}#&*!|>'\"%@`=<~".contains(&first)) {
        return None;
    }
    let bytes = line.as_bytes();
    let mut end = line.len();
    for at in memchr::memchr2_iter(b':', b'#', bytes) {
        match bytes[at - 1..] {
            [_, b':'] | [_, b':', b' ', ..] => return None,
            [b' ', b'#', ..] => {
                end = at;
                break;
            }
            _ => {}
        }
    }
    Some(line[..end].trim_end_matches(' '))
}

pub(super) fn plain(text: &str, span: Span, file: &str, dialect: Dialect) -> Option<Node> {
    let value = scalars::resolve(text, dialect).ok()?;
    Some(value.map_or_else(|| Node::string(text, span, file), |value| Node::new(value, span)))
}

pub(super) fn quoted(line: &str, start: usize, file: &str) -> Option<Node> {
    let bytes = line.as_bytes();
    let quote = bytes[0];
    let (mut unescaped, mut from) = (String::new(), 1);
    loop {
        let escape = if quote == b'"' { b'\\' } else { quote };
        let at = from + memchr::memchr2(quote, escape, &bytes[from..])?;
        let text = &line[from..at];
        let escaped = match bytes[at..] {
            [b'\'', b'\'', ..] => "'",
            [b'\\', b'n', ..] => "\n",
            [b'\\', b'"' | b'\\', ..] => &line[at + 1..at + 2],
            [b'\\', ..] => return None,
            _ if from == 1 => return Some(Node::string(text, Span::at(start, at + 1), file)),
            _ => return Some(Node::string(&(unescaped + text), Span::at(start, at + 1), file)),
        };
        unescaped.extend([text, escaped]);
        from = at + 2;
    }
}

/// Such as `[a, "b c"]`.
pub(super) fn flow_list(line: &str, start: usize, file: &str, dialect: Dialect) -> Option<Node> {
    let offset_of = |rest: &str| start + line.len() - rest.len();
    let mut items = Vec::new();
    let mut rest = line[1..].trim_start_matches(' ');
    while !rest.starts_with(']') {
        if !items.is_empty() {
            rest = rest.strip_prefix(',')?.trim_start_matches(' ');
        }
        let item = if rest.starts_with(['"', '\'']) {
            quoted(rest, offset_of(rest), file)?
        } else {
            let length =
                rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b" _-./".contains(byte)).count();
            let text = plain_text(&rest[..length])?;
            plain(text, Span::at(offset_of(rest), text.len()), file, dialect)?
        };
        rest = rest[item.span.range().len()..].trim_start_matches(' ');
        items.push(item);
    }
    Some(Node::new(Value::list(items), (start..offset_of(rest) + 1).into()))
}
