//! One value tree with spans, from YAML, JSON and TOML.

mod edited;
mod hints;
mod json;
mod map;
mod node;
mod scalars;
mod toml;
mod valid_json;
mod yaml;

use std::panic::{UnwindSafe, catch_unwind};

pub use edited::Edited;
pub use map::{Entry, Map};
pub use node::{Node, Str, StrBuf, Value};
pub use scalars::{Dialect, is_date};

use crate::files::Span;

/// Collections inside one another, aliases expanded. Real manifests stay below 15.
pub const DEPTH_LIMIT: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Yaml(Dialect),
    Json,
    /// As Deno reads it: comments, trailing commas and loose quoting pass, and an empty file is null.
    JsonWithComments,
    Toml,
    /// The YAML between `---` fences at the top of a Markdown file. Tools read it in different ways,
    /// so a kind with this syntax opens and parses its manifests itself.
    FrontMatter,
}

#[derive(Debug)]
pub struct Document {
    /// Null for an empty YAML file.
    pub root: Node,
    /// YAML's constructs that JSON lacks, for formats that forbid them.
    pub constructs: Vec<(Construct, Span)>,
    /// YAML comments in order, each from its `#`.
    pub comments: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    Anchor,
    Alias,
    MergeKey,
    Tag,
    /// A `%YAML` directive, with its major and minor version.
    Version(u32, u32),
}

#[derive(Debug)]
pub struct ParseError {
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// The text may be valid, but it is past one of our limits.
    pub past_limit: bool,
}

impl ParseError {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: None, past_limit: false }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    fn too_deep(span: Span, limit: usize) -> Self {
        Self {
            past_limit: true,
            ..Self::new(span, format!("values are nested deeper than the limit of {limit} levels"))
        }
    }
}

impl Default for Document {
    fn default() -> Self {
        Node::new(Value::Null, Span::FILE).into()
    }
}

impl From<Node> for Document {
    fn from(root: Node) -> Self {
        Self { root, constructs: Vec::new(), comments: Vec::new() }
    }
}

pub fn parse(text: &str, syntax: Syntax) -> Result<Document, ParseError> {
    let parsed = guarded(|| match syntax {
        Syntax::Yaml(dialect) => yaml::parse(text, Span::at(0, text.len()), dialect),
        Syntax::Json => json::parse(text, false).map(Document::from),
        Syntax::JsonWithComments => json::parse(text, true).map(Document::from),
        Syntax::FrontMatter => yaml::parse(text, front_matter_span(text).unwrap_or_default(), Dialect::Core),
        Syntax::Toml => toml::parse(text).map(Document::from),
    });
    parsed.map_err(|error| hints::foreign_text(text).unwrap_or(error))
}

/// What lies between the `---` lines that open a text, by the most usual reading.
pub fn front_matter_span(text: &str) -> Option<Span> {
    let mut lines = text.split_inclusive(['\n', '\r']);
    let first = lines.next().filter(|line| line.trim() == "---")?;
    let start = first.len() + usize::from(first.ends_with('\r') && text[first.len()..].starts_with('\n'));
    let mut end = first.len();
    for line in lines {
        if line.trim() == "---" {
            return Some((start..end).into());
        }
        end += line.len();
    }
    None
}

/// Parses YAML that stands inside a larger text, such as front matter. Spans are in the whole.
pub fn parse_embedded_yaml(text: &str, part: Span, dialect: Dialect) -> Result<Document, ParseError> {
    guarded(|| yaml::parse(text, part, dialect))
}

/// A file that trips a parser must not hide the others.
fn guarded(parse: impl FnOnce() -> Result<Document, ParseError> + UnwindSafe) -> Result<Document, ParseError> {
    catch_unwind(parse).unwrap_or_else(|_| {
        let error = ParseError::new(Span::FILE, "manifest-lint failed while parsing this file");
        Err(ParseError {
            past_limit: true,
            ..error.help("this is a bug in manifest-lint; please report it with the file")
        })
    })
}

#[cfg(test)]
mod tests;
