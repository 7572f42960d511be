//! The YAML libraries that hosts use, and where they differ from our own parser.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use super::fences::{self, Line};
use super::repair;
use crate::files::Span;
use crate::finding::Edit;
use crate::text::{indentation, is_digits};
use crate::tree::{self, Dialect, Edited, Node, ParseError};

/// libyaml takes quadratic time on deep nesting, which our parser rules out only in text that it can read.
const LARGEST_SECOND_OPINION: usize = 16_384;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Library {
    /// YAML 1.2 to the letter, as npm's `yaml` reads it.
    Strict,
    /// The same, but a value may start with a comma.
    Bun,
    /// libyaml, as Rust's `serde_yaml` uses it.
    LibYaml,
    /// It knows dates, refuses unknown tags, and skips a tab at the start of a line.
    JsYaml,
}

impl Library {
    /// Parses `part` of `file` as it reads after `edits`. Spans are in the file.
    pub fn parse(self, file: &str, part: Span, edits: &[Edit]) -> Result<Node, ParseError> {
        parse_edited(file, part, edits, |text| match self {
            Self::Strict => parse_strictly(text),
            Self::Bun => parse_strictly(text).or_else(|error| parse_with_commas(text).ok_or(error)),
            Self::LibYaml => parse_as_libyaml(text),
            Self::JsYaml => parse_as_js_yaml(text),
        })
    }
}

pub fn parse_edited(
    file: &str,
    part: Span,
    edits: &[Edit],
    parse: impl Fn(&str) -> Result<Node, ParseError>,
) -> Result<Node, ParseError> {
    let edited = Edited::new(file, part, edits.iter().map(|edit| (edit.span, edit.text.as_str())));
    edited.place(parse(&edited.text))
}

pub fn parse_as(dialect: Dialect, text: &str) -> Result<Node, ParseError> {
    tree::parse_embedded_yaml(text, Span::at(0, text.len()), dialect).map(|document| document.root)
}

/// The tree, if the YAML is so ordinary that every library reads it alike. Nearly all front matter
/// is, which saves parsing it once for each host.
pub fn parse_if_ordinary(file: &str, part: Span) -> Option<Node> {
    let text = &file[part.range()];
    if text.contains(['\t', '\u{85}', '\u{2028}', '\u{2029}']) || text.contains("\\u") {
        return None;
    }
    let document = tree::parse_embedded_yaml(file, part, Dialect::Core).ok()?;
    let mut is_ordinary = document.constructs.is_empty() && unindented_continuation(&document.root, file).is_none();
    document.root.walk(&mut |entry, node| {
        let written = &file[node.span.range()];
        let is_flow_with_colon = written.starts_with(['[', '{']) && written.contains(':');
        let has_odd_key = entry.is_some_and(|entry| entry.key.as_str().is_none());
        is_ordinary &= !is_flow_with_colon && !has_odd_key;
    });
    let may_be_number_or_date = |key: &str| file[document.root[key].span.range()].starts_with(is_number_start);
    (is_ordinary && !may_be_number_or_date("name") && !may_be_number_or_date("description")).then_some(document.root)
}

fn is_number_start(c: char) -> bool {
    c.is_ascii_digit() || matches!(c, '+' | '-' | '.')
}

fn parse_strictly(text: &str) -> Result<Node, ParseError> {
    let root = parse_as(Dialect::Core, text)?;
    match unindented_continuation(&root, text) {
        None => Ok(root),
        Some(line) => Err(ParseError {
            span: line.trimmed_span_of(line.text),
            message: "invalid YAML: this line continues the value above, but is not indented".to_owned(),
            help: Some("indent it further than its key".to_owned()),
            past_limit: false,
        }),
    }
}

fn parse_with_commas(text: &str) -> Option<Node> {
    let whole = Span::at(0, text.len());
    let quote = |line: Line<'_>| {
        let (_, value) = line.text.split_once(": ").or_else(|| line.text.split_once("- "))?;
        let is_plain = value.trim_start().starts_with(',') && !value.contains(": ");
        is_plain.then(|| Edit { span: line.trimmed_span_of(value), text: repair::quoted(value.trim()) })
    };
    let quotes: Vec<Edit> = fences::lines(text, whole).filter_map(quote).collect();
    if quotes.is_empty() { None } else { parse_edited(text, whole, &quotes, parse_strictly).ok() }
}

/// The first line on which a value in quotes or brackets goes on at or left of its key's column.
fn unindented_continuation<'t>(node: &Node, text: &'t str) -> Option<Line<'t>> {
    if is_quoted_or_flow(node, text) {
        return None;
    }
    let entries = node.entries().map(|entry| (entry.key.span.start, &entry.value));
    let items = node.items().iter().map(|item| (item.span.start, item));
    // An alias leads back to a value that has been looked at where it is written.
    entries.chain(items).filter(|(owner, value)| value.span.start >= *owner.max(&node.span.start)).find_map(
        |(owner, value)| {
            if !is_quoted_or_flow(value, text) {
                return unindented_continuation(value, text);
            }
            let line_start = text[..owner].rfind('\n').map_or(0, |end| end + 1);
            let column = text[line_start..].len() - text[line_start..].trim_start_matches(' ').len();
            fences::lines(text, value.span).skip(1).find(|line| {
                !line.is_blank() && line.indentation() <= column && !line.text.trim_start().starts_with([']', '}', '#'])
            })
        },
    )
}

fn is_quoted_or_flow(node: &Node, text: &str) -> bool {
    let written = &text[node.span.range()];
    match node.as_str() {
        Some(value) => written.starts_with(['"', '\'']) && !value.starts_with(written.lines().next().unwrap_or("")),
        None => written.starts_with(['[', '{']),
    }
}

/// The real library says whether the text is valid; our parser gives the tree and the wording.
fn parse_as_libyaml(text: &str) -> Result<Node, ParseError> {
    let own = parse_as(Dialect::Core, text);
    if own.as_ref().is_err_and(|error| error.past_limit || text.len() > LARGEST_SECOND_OPINION) {
        return own;
    }
    match serde_yaml::from_str::<IgnoredAny>(text) {
        Ok(_) => match own {
            Ok(root) => with_zero_padded_text(root, text),
            // The host loads it, so a rough tree is better than a false refusal.
            Err(_) => parse_as(Dialect::PyYaml, text).or_else(|_| {
                let whole = Span::at(0, text.len());
                parse_edited(text, whole, &[repair::pick_lines(text, whole)], |text| parse_as(Dialect::Core, text))
            }),
        },
        Err(error) => own.and_then(|_| Err(describe_libyaml_error(&error, text))),
    }
}

/// For `serde_yaml`, digits that start with a zero, as in `name: 007`, are a string.
fn with_zero_padded_text(root: Node, text: &str) -> Result<Node, ParseError> {
    let is_padded = |digits: &str| digits.len() > 1 && digits.starts_with('0') && is_digits(digits);
    let Some(span) = root.entries().map(|entry| entry.value.span).find(|span| is_padded(&text[span.range()])) else {
        return Ok(root);
    };
    let quotes = Edit { span, text: format!("'{}'", &text[span.range()]) };
    parse_edited(text, Span::at(0, text.len()), &[quotes], |text| parse_as(Dialect::Core, text))
}

fn describe_libyaml_error(error: &serde_yaml::Error, text: &str) -> ParseError {
    let at = text.floor_char_boundary(error.location().map_or(0, |place| place.index()));
    let said = error.to_string();
    // Its line numbers count from the start of the front matter.
    let cause = said.split(" at line ").next().unwrap_or(&said);
    let help = if text[at..].starts_with('\t') { "use spaces" } else { "write the value as plain text in quotes" };
    ParseError {
        span: Span::at(at, text[at..].chars().next().map_or(0, char::len_utf8)),
        message: format!("invalid YAML: {cause}"),
        help: Some(help.to_owned()),
        past_limit: false,
    }
}

fn parse_as_js_yaml(text: &str) -> Result<Node, ParseError> {
    let whole = Span::at(0, text.len());
    let skipped_tabs: Vec<Edit> = fences::lines(text, whole)
        .filter(|line| line.start > 0 && !line.text.trim_start().starts_with('-'))
        .filter_map(|line| {
            let first_tab = line.text[..line.indentation()].find('\t')?;
            Some(Edit { span: (line.start + first_tab..line.start + line.indentation()).into(), text: String::new() })
        })
        .collect();
    parse_edited(text, whole, &skipped_tabs, |text| {
        parse_as(Dialect::DenoStd, text).or_else(|error| {
            let at = error.span.start;
            parse_with_second_key(text, at).or_else(|| parse_without_comma(text, at)).ok_or(error)
        })
    })
}

/// js-yaml takes a comma too many inside brackets, as in `[a,, b]`, for an item that is null.
fn parse_without_comma(text: &str, at: usize) -> Option<Node> {
    if !text[at..].starts_with(',') || !text[..at].trim_end().ends_with([',', '[']) {
        return None;
    }
    let deletion = Edit { span: Span::at(at, 1), text: String::new() };
    parse_edited(text, Span::at(0, text.len()), &[deletion], |text| parse_as(Dialect::DenoStd, text)).ok()
}

/// js-yaml lets another key follow a closing quote or bracket on the same line: `a: "b" c: d`.
fn parse_with_second_key(text: &str, at: usize) -> Option<Node> {
    let before = text[..at].rsplit('\n').next().filter(|before| before.trim_end().ends_with(['"', '\'', ']', '}']))?;
    let line_break = Edit { span: Span::at(at, 0), text: format!("\n{}", indentation(before)) };
    parse_edited(text, Span::at(0, text.len()), &[line_break], |text| parse_as(Dialect::DenoStd, text)).ok()
}

/// The characters that YAML forbids, although some libraries let them pass.
pub fn is_control(c: char) -> bool {
    (c.is_control() && !matches!(c, '\t' | '\n' | '\r' | '\u{85}')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
}

/// The file with letters in place of the control characters in `part`. Offsets stay as they are.
pub fn without_controls(file: &str, part: Span) -> Cow<'_, str> {
    if !file[part.range()].contains(is_control) {
        return Cow::Borrowed(file);
    }
    let mut cleaned = file[..part.start].to_owned();
    for c in file[part.range()].chars() {
        if is_control(c) { cleaned.push_str(&"x".repeat(c.len_utf8())) } else { cleaned.push(c) }
    }
    Cow::Owned(cleaned + &file[part.end..])
}
