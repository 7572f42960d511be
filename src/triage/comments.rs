//! Where the comments of a file are, so that the same words in a string are not taken for one.

use std::collections::BTreeMap;

use pulldown_cmark::{Event, Parser, Tag};

use crate::check::front_matter;
use crate::files::{Source, Span};
use crate::tree::{self, Dialect};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Yaml,
    /// Shell, Python, TOML.
    Hashes,
    /// TypeScript and its relatives.
    Slashes,
    Markdown,
    /// JSON, and what we do not know.
    NoComments,
}

impl Language {
    pub fn of(source: &Source) -> Self {
        match source.path.extension().unwrap_or_default().to_ascii_lowercase().as_str() {
            "yaml" | "yml" => Self::Yaml,
            "ts" | "tsx" | "mts" | "js" | "jsx" | "mjs" | "cjs" | "jsonc" => Self::Slashes,
            "md" | "mdc" | "markdown" | "html" => Self::Markdown,
            "json" | "lock" | "txt" => Self::NoComments,
            _ => Self::Hashes,
        }
    }

    /// What opens a comment, and what closes it before the line ends.
    pub fn delimiters(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Yaml | Self::Hashes => Some(("#", "")),
            Self::Slashes => Some(("//", "")),
            Self::Markdown => Some(("<!--", " -->")),
            Self::NoComments => None,
        }
    }
}

/// Each comment with its delimiters, in order.
pub fn find(source: &Source) -> Vec<Span> {
    let (text, whole) = (source.text.as_str(), Span::at(0, source.text.len()));
    match Language::of(source) {
        Language::Yaml => yaml(text, whole),
        Language::Hashes => hashes(text, whole),
        Language::Slashes => slashes(text),
        Language::Markdown => {
            let header = front_matter::span(source).unwrap_or_default();
            [yaml(text, header), markdown(source, header.end)].concat()
        }
        Language::NoComments => Vec::new(),
    }
}

/// The first and last line of each code block, if the file is Markdown.
pub fn code_blocks(source: &Source) -> BTreeMap<usize, usize> {
    if Language::of(source) != Language::Markdown {
        return BTreeMap::new();
    }
    let body = front_matter::span(source).unwrap_or_default().end;
    let line_of = |offset: usize| source.position(body + offset).line;
    Parser::new(&source.text[body..])
        .into_offset_iter()
        .filter(|(event, _)| matches!(event, Event::Start(Tag::CodeBlock(_))))
        .map(|(_, block)| {
            let last_character = source.text[body..].floor_char_boundary(block.end.saturating_sub(1));
            (line_of(block.start), line_of(last_character))
        })
        .collect()
}

fn yaml(text: &str, part: Span) -> Vec<Span> {
    tree::parse_embedded_yaml(text, part, Dialect::Core)
        .map_or_else(|_| hashes(text, part), |document| document.comments)
}

fn hashes(text: &str, part: Span) -> Vec<Span> {
    let (bytes, mut at, mut comments) = (&text.as_bytes()[..part.end], part.start, Vec::new());
    while let Some(&byte) = bytes.get(at) {
        let previous = at.checked_sub(1).map_or(b'\n', |before| bytes[before]);
        at = match byte {
            b'#' if previous.is_ascii_whitespace() => comments.push_mut(Span::from(at..line_end(bytes, at))).end,
            // An apostrophe inside a word opens nothing.
            b'"' | b'\'' if !previous.is_ascii_alphanumeric() => after_quoted(bytes, at),
            _ => at + 1,
        };
    }
    comments
}

fn slashes(text: &str) -> Vec<Span> {
    let (bytes, mut at, mut comments) = (text.as_bytes(), 0, Vec::new());
    // The open braces; true for one that began as `${` in a template.
    let (mut braces, mut previous) = (Vec::new(), b'\n');
    while let Some(&byte) = bytes.get(at) {
        at = match (byte, bytes.get(at + 1)) {
            (b'/', Some(b'/')) => comments.push_mut(Span::from(at..line_end(bytes, at))).end,
            (b'/', Some(b'*')) => text[at + 2..].find("*/").map_or(bytes.len(), |end| at + end + 4),
            // Where no value precedes it, a slash opens a regular expression.
            (b'/', _) if b"\n(,=:[!&|?{;>".contains(&previous) => after_quoted(bytes, at),
            (b'"' | b'\'', _) => after_quoted(bytes, at),
            (b'`', _) => after_template_text(bytes, at, &mut braces),
            (b'}', _) if braces.pop() == Some(true) => after_template_text(bytes, at, &mut braces),
            _ => {
                braces.extend((byte == b'{').then_some(false));
                at + 1
            }
        };
        if !byte.is_ascii_whitespace() {
            previous = byte;
        }
    }
    comments
}

fn after_template_text(bytes: &[u8], start: usize, braces: &mut Vec<bool>) -> usize {
    let mut at = start + 1;
    loop {
        match bytes.get(at..).unwrap_or_default() {
            [] | [b'`', ..] => return at + 1,
            [b'$', b'{', ..] => {
                braces.push(true);
                return at + 2;
            }
            [b'\\', ..] => at += 2,
            _ => at += 1,
        }
    }
}

/// Past the mate of the delimiter at `start`, or at the end of its line if it has none.
fn after_quoted(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    loop {
        match bytes.get(at) {
            None | Some(b'\n') => return at,
            Some(&byte) if byte == bytes[start] => return at + 1,
            Some(b'\\') => at += 2,
            Some(_) => at += 1,
        }
    }
}

fn line_end(bytes: &[u8], from: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &bytes[from..]).map_or(bytes.len(), |length| from + length)
}

/// Comments of one line, outside fenced and inline code.
fn markdown(source: &Source, from: usize) -> Vec<Span> {
    let (mut fence, mut comments) = (None, Vec::new());
    for (span, line) in source.lines().filter(|(span, _)| span.start >= from) {
        match (fence, ["```", "~~~"].into_iter().find(|marks| line.trim_start().starts_with(marks))) {
            (None, Some(marks)) => fence = Some(marks),
            (Some(_), marks) => fence = fence.filter(|_| marks != fence),
            (None, None) => {
                let Some(at) = line.rfind("<!--").filter(|&at| line[..at].matches('`').count().is_multiple_of(2))
                else {
                    continue;
                };
                comments.push(Span::at(span.start + at, line[at..].find("-->").map_or(line.len() - at, |end| end + 3)));
            }
        }
    }
    comments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::RepoPath;

    #[test]
    fn strings_and_code_hold_no_comments() {
        for (name, text, expected) in [
            ("a.yml", "a: '# no' # yes\nb: |\n  # no\n", "# yes"),
            ("a.yml", "a: \"x # no\nb: it's # yes\n", "# yes"),
            ("a.sh", "echo \"a # no\" ${#x} # yes\r\n", "# yes"),
            ("a.ts", "a = '// no' + `\n// no ${ {b: `// no`}.b }\n// no`; r = /\"\\//; /* // no */ // yes\n", "// yes"),
            ("a.md", "```\n<!-- no -->\n```\n`<!-- no -->`\n# no <!-- yes --> no\n", "<!-- yes -->"),
            ("a.md", "---\nname: a # yes\n---\n# no\n", "# yes"),
        ] {
            let source = Source::decode(RepoPath::root().child(name), text.into());
            assert_eq!(find(&source).iter().map(|&span| source.slice(span)).collect::<Vec<_>>(), [expected], "{text}");
        }
    }
}
