//! Documentation shows what a key looks like far more often than it leaks one. A value there gets a
//! note, not a warning, if the text around it presents an example.

use super::literals::names_a_secret;
use crate::files::{RepoPath, Source, Span};

/// How far back, in bytes, the words that introduce an example are looked for.
const REACH: usize = 1200;
/// Longer lines are paragraphs or data, not the title of what follows.
const LONGEST_TITLE: usize = 100;
/// In English and Chinese, which nearly all public skills are written in.
const TITLE_WORDS: [&str; 11] =
    ["example", "examples", "sample", "response", "returns", "output", "示例", "样例", "响应", "返回", "输出"];
/// These hold copies of other people's manuals.
const REFERENCE_FOLDERS: [&str; 3] = ["references", "reference", "resources"];

/// For a value that has no vendor's prefix.
pub fn is_shown_as_example(source: &Source, value: Span) -> bool {
    let name = source.path.name().to_ascii_lowercase();
    if name.contains("openapi") || name.contains("swagger") {
        return is_prose(&source.path) || matches!(source.path.extension(), Some("json" | "yaml" | "yml"));
    }
    let written = source.slice(value);
    is_prose(&source.path)
        && (is_copied_manual(source) || is_made_of_words(written) || alternates(written) || has_title(source, value))
}

/// Then even a token with a vendor's prefix is made up.
pub fn is_called_an_example(source: &Source, value: Span) -> bool {
    let line_so_far = source.slice(source.line_at(value.start).start..value.start);
    let near = &line_so_far[line_so_far.ceil_char_boundary(line_so_far.len().saturating_sub(LONGEST_TITLE))..];
    is_page_of_examples(&source.path) || (is_prose(&source.path) && near.to_ascii_lowercase().contains("example:"))
}

fn is_page_of_examples(path: &RepoPath) -> bool {
    is_prose(path) && path.name().to_ascii_lowercase().contains("example")
}

fn is_prose(path: &RepoPath) -> bool {
    matches!(path.extension(), Some("md" | "mdc" | "mdx" | "txt" | "rst"))
}

/// A page that the author wrote to set up the skill is short. A service's manual is long, or is named so.
fn is_copied_manual(source: &Source) -> bool {
    const LONG: usize = 5000;
    let is_reference = |path: &RepoPath| path.segments().any(|folder| REFERENCE_FOLDERS.contains(&folder));
    let is_manual = source.text.len() > LONG || source.path.name().to_ascii_lowercase().contains("api");
    is_page_of_examples(&source.path) || (is_reference(&source.path) && is_manual)
}

/// Such as `Str0ngP@ss2026`.
fn is_made_of_words(value: &str) -> bool {
    const LONGEST: usize = 24;
    value.len() <= LONGEST && (names_a_secret(value) || value.contains("Str0ng"))
}

/// Such as `a3f7c9b2d8e1`. People and models invent keys like this, and generators hardly ever do.
fn alternates(value: &str) -> bool {
    const LEAST_CHANGES: usize = 11;
    let body = value.rsplit(['_', '-']).next().unwrap_or(value).as_bytes();
    let changes = body.windows(2).take_while(|pair| pair[0].is_ascii_digit() != pair[1].is_ascii_digit());
    changes.count() >= LEAST_CHANGES
}

/// Whether a short line above the value, up to the nearest heading, calls what follows an example or a response.
fn has_title(source: &Source, value: Span) -> bool {
    let before = &source.text[source.text.ceil_char_boundary(value.start.saturating_sub(REACH))..value.start];
    for line in before.rsplit('\n').skip(1) {
        // Lines of code and data are indented, or have one of these signs.
        let is_title = line.len() <= LONGEST_TITLE
            && !line.starts_with(' ')
            && !line.trim_start_matches("// ").contains(['=', '/', '"']);
        if is_title && has_title_word(&line.to_ascii_lowercase()) {
            return true;
        }
        if line.starts_with("##") {
            break;
        }
    }
    false
}

fn has_title_word(line: &str) -> bool {
    let is_whole = |word: &str| {
        line.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').any(|own| own.trim_matches('.') == word)
    };
    TITLE_WORDS.iter().any(|word| if word.is_ascii() { is_whole(word) } else { line.contains(word) })
}
