//! What hosts do with front matter that does not parse. Each looks at one line at a time, so a
//! value that goes on to a second line is usually beyond them.

use super::fences::{self, Block, Line, Opening};
use super::yaml::{self, Library};
use crate::files::{Encoding, Span};
use crate::finding::Edit;
use crate::tree::{Dialect, Node, ParseError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    /// Quotes each top-level value that holds a character with a meaning in YAML, and turns
    /// leading tabs into spaces.
    QuoteSpecialValues,
    /// Quotes each value, at any depth, that holds `: ` or starts like invalid flow syntax. It
    /// also tries this when a value has the wrong type.
    QuoteProse,
    /// Turns each top-level value that holds a colon into a block.
    MakeBlocks,
    /// Gives up on YAML, and takes the text of the lines that start with `name:` and
    /// `description:`. It also tries this when either is absent or not a string.
    PickLines,
}

impl Repair {
    pub fn follows_wrong_types(self) -> bool {
        matches!(self, Self::QuoteProse | Self::PickLines)
    }

    /// The second attempt, or `None` if this repair finds nothing to change.
    pub fn parse(
        self,
        library: Library,
        file: &str,
        block: Block,
        encoding: Encoding,
    ) -> Option<Result<Node, ParseError>> {
        let lines = fences::lines(file, block.yaml);
        let edits: Vec<Edit> = match self {
            Self::QuoteSpecialValues => {
                let skips_crlf = gives_up_on_crlf(file, block);
                let is_skipped = |line: Line<'_>| skips_crlf && file[line.end()..].starts_with('\r');
                let repair = |line| quote_special(line).filter(|_| !is_skipped(line)).or_else(|| expand_tabs(line));
                lines.filter_map(repair).collect()
            }
            Self::QuoteProse => outside_blocks(lines).filter_map(quote_prose).collect(),
            Self::MakeBlocks if has_exact_fences(file, block, encoding) => lines.filter_map(make_block).collect(),
            Self::MakeBlocks => Vec::new(),
            Self::PickLines => vec![pick_lines(file, block.yaml)],
        };
        (!edits.is_empty()).then(|| library.parse(file, block.yaml, &edits))
    }
}

/// `text` as a YAML string, in whichever quotes need no backslash.
pub fn quoted(text: &str) -> String {
    if text.contains(['"', '\\']) { format!("'{}'", text.replace('\'', "''")) } else { format!("\"{text}\"") }
}

/// What stands between the quotes, if `text` starts and ends with the same one.
pub fn unquoted(text: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}

pub fn expand_tabs(line: Line<'_>) -> Option<Edit> {
    let tabs = line.text.len() - line.text.trim_start_matches('\t').len();
    (tabs > 0).then(|| Edit { span: Span::at(line.start, tabs), text: "  ".repeat(tabs) })
}

fn quote_special(line: Line<'_>) -> Option<Edit> {
    const SPECIAL: [char; 13] = ['{', '}', '[', ']', '*', '&', '#', '!', '|', '>', '%', '@', '`'];
    let (key, rest) = line.text.split_once(':')?;
    let value = rest.trim_start();
    let is_key = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphabetic() || matches!(c, '_' | '-'));
    let is_special = value.contains(": ") || value.contains(SPECIAL);
    if !is_key || !rest.starts_with(char::is_whitespace) || !is_special || unquoted(value).is_some() {
        return None;
    }
    let is_bracketed = value.starts_with('[') && value.ends_with(']');
    let is_list = is_bracketed && yaml::parse_as(Dialect::Core, value).is_ok_and(|node| node.is_list());
    (!is_list).then(|| Edit { span: line.trimmed_span_of(value), text: quoted(value.trim_end()) })
}

/// Lines that end in CRLF get no quotes if a value looks like the start of a YAML construct.
fn gives_up_on_crlf(file: &str, block: Block) -> bool {
    let starts_construct = |value: &str| match value.as_bytes() {
        [b'>' | b'|' | b'"' | b'\'' | b'&', ..] => true,
        [b'*', next, ..] => next.is_ascii_alphanumeric(),
        [b'[', ..] => !value.ends_with(']'),
        [b'{', ..] => !value.contains('}'),
        _ => false,
    };
    file[..block.yaml.start].ends_with("\r\n")
        && fences::lines(file, block.yaml)
            .filter_map(quote_special)
            .any(|edit| starts_construct(&file[edit.span.range()]))
}

/// The lines that are not the content of a `|` or `>` block.
fn outside_blocks<'a>(lines: impl Iterator<Item = Line<'a>>) -> impl Iterator<Item = Line<'a>> {
    let mut header_indentation: Option<usize> = None;
    lines.filter(move |line| {
        if header_indentation.is_some_and(|header| line.is_blank() || line.indentation() > header) {
            return false;
        }
        let opens_block = line.text.split_once(':').is_some_and(|(_, rest)| rest.trim_start().starts_with(['|', '>']));
        header_indentation = opens_block.then(|| line.indentation());
        !opens_block
    })
}

fn quote_prose(line: Line<'_>) -> Option<Edit> {
    let (key, rest) = line.text.split_once(':')?;
    if key.trim().is_empty() || !rest.starts_with(char::is_whitespace) {
        return None;
    }
    let comment = rest.match_indices('#').map(|(at, _)| at).find(|&at| rest[..at].ends_with(char::is_whitespace));
    let value = rest[..comment.unwrap_or(rest.len())].trim();
    let has_colon = value.match_indices(':').any(|(at, _)| value[at + 1..].starts_with(char::is_whitespace));
    let is_bad_flow = || {
        value.starts_with(['[', '{', '@', '`']) && Library::LibYaml.parse(value, Span::at(0, value.len()), &[]).is_err()
    };
    (!value.starts_with(['"', '\'']) && (has_colon || is_bad_flow()))
        .then(|| Edit { span: Span::at(line.trimmed_span_of(rest).start, value.len()), text: quoted(value) })
}

/// The repair looks for the front matter again, with a stricter pattern than the first reading.
fn has_exact_fences(file: &str, block: Block, encoding: Encoding) -> bool {
    let first = file.lines().next().unwrap_or_default();
    encoding != Encoding::Utf8WithBom && Opening::Exact.accepts(first) && !block.closer.is_empty()
}

fn make_block(line: Line<'_>) -> Option<Edit> {
    let (key, rest) = line.text.split_once(':')?;
    let key = key.trim_end();
    let is_key =
        key.starts_with(|c: char| !c.is_ascii_digit()) && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let value = rest.trim();
    (is_key && value.contains(':') && !value.starts_with(['"', '\'']))
        .then(|| Edit { span: (line.start + key.len()..line.end()).into(), text: format!(": |-\n  {value}") })
}

/// Replaces `part` with just the two keys, as far as it has lines for them. The last line of each counts.
pub fn pick_lines(file: &str, part: Span) -> Edit {
    let lines: Vec<Line<'_>> = fences::lines(file, part).collect();
    let mut picked = serde_json::Map::new();
    for (index, line) in lines.iter().enumerate() {
        if let Some(name) = value_of("name", *line) {
            picked.insert("name".to_owned(), unquoted(name).unwrap_or(name).into());
        } else if let Some(first) = value_of("description", *line) {
            let is_header = matches!(first, ">" | ">-" | ">+" | "|" | "|-" | "|+");
            let more = lines[index + 1..].iter().take_while(|next| continues_description(**next, line.indentation()));
            let pieces = (!is_header && !first.is_empty()).then_some(first).into_iter();
            let text = pieces.chain(more.map(|next| next.text.trim())).collect::<Vec<_>>().join(" ");
            picked.insert("description".to_owned(), unquoted(&text).unwrap_or(&text).into());
        }
    }
    Edit { span: part, text: serde_json::Value::Object(picked).to_string() }
}

fn value_of<'a>(key: &str, line: Line<'a>) -> Option<&'a str> {
    let (written, rest) = line.text.split_once(':')?;
    written.trim_matches([' ', '\t']).eq_ignore_ascii_case(key).then(|| rest.trim())
}

fn continues_description(line: Line<'_>, key_indentation: usize) -> bool {
    let is_word = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    let is_other_key =
        line.indentation() <= key_indentation && line.text.split_once(':').is_some_and(|(key, _)| is_word(key.trim()));
    let is_picked = value_of("name", line).or(value_of("description", line)).is_some();
    !(line.is_blank() || line.text.trim_start().starts_with('#') || is_other_key || is_picked)
}
