//! Values that are known by the name before them, and private keys by their header.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use super::literals::{is_placeholder, is_secret_literal, take, without_scheme};
use super::names::{is_identifier, is_secret_name};
use super::{Lead, Verdict, vendors};
use crate::tree::Str;

const LONGEST_NAME: usize = 64;
const SHORTEST_SECRET: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// In code, where a value without quotes is an expression.
    Required,
    Optional,
}

/// What else can stand between a name and its value, besides a plain `:` or `=`.
static GAP: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"^(?:
        # get("NAME", "value")
          ["'] , \s* (?:default\s*=\s*)? ["']
        # env.NAME || "value", get("NAME") or "value"
        | (?:["'][)\]])? \s* (?: \|\|=? | \?\?=? | \bor\b ) \s* ["'`]
        # environ["NAME"] = "value"
        | ["']\] \s* = \s* ["'`]
        # NAME: str = "value"
        | :?\x20 [\w&\[\]|?.\x20]{1,30} = \s* ["'`]
        # **NAME**: `value`
        | (?: \*\*: | :\*\* | \*\*\x20\| ) \x20* [`"]?
        # <name>value</name>
        | > (?:<!\[CDATA\[)?
        # name: NAME, then value: value
        | ["']? ,? \s+ ["']? value ["']? [:=] \x20? ["']?
    )"#;
    RegexBuilder::new(pattern).unicode(false).ignore_whitespace(true).build().expect("the pattern is valid")
});

/// Follows the name that ends at `end`.
pub fn follow(text: &str, end: usize, quoting: Quoting) -> Lead<'_> {
    let (through_name, after) = text.split_at(end);
    if after.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_') {
        return Lead::NOTHING;
    }
    if let Some(header) = through_name.strip_suffix("PRIVATE KEY")
        && header.trim_end_matches(|c: char| c.is_ascii_uppercase() || c == ' ').ends_with("--")
    {
        return private_key(after);
    }
    let name = name_at_end(through_name);
    let near = &after[..after.floor_char_boundary(LONGEST_NAME)];
    let mut read = 0;
    let other_gap = std::iter::once_with(|| GAP.find(near.as_bytes()).map(|gap| &near[..gap.end()])).flatten();
    for gap in plain_gap(name, near, quoting).into_iter().chain(other_gap) {
        let value = value_at_start(name, &after[gap.len()..]);
        let is_literal = quoting == Quoting::Optional || gap.ends_with(['"', '\'', '`']);
        if value.len() < SHORTEST_SECRET || !is_secret_name(name) {
            continue;
        }
        if vendors::claims(value) {
            return Lead::NOTHING;
        }
        if is_literal && is_secret_literal(name, value) {
            let is_real = !is_given_as_example(through_name)
                && !is_public_link(through_name)
                && !is_identifier(name, value)
                && !is_mask(through_name, after, value);
            return Lead::Secret { value, verdict: Verdict::likely_if(is_real, format!("the value of `{name}`")) };
        }
        read = value.len();
    }
    Lead::Nothing { read }
}

/// A name of code, or a label such as `API key`.
fn name_at_end(text: &str) -> &str {
    let last_word = |text: &str| {
        let bytes = text.bytes().rev().take(LONGEST_NAME);
        bytes.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')).count()
    };
    let (before, name) = text.split_at(text.len() - last_word(text));
    match before.strip_suffix(' ') {
        Some(before) if name.eq_ignore_ascii_case("key") => &text[before.len() - last_word(before)..],
        _ => name,
    }
}

/// As in `NAME: value`, `"name": "value"`, `NAME=value` or `--name value`, the last also as two list items.
fn plain_gap<'t>(name: &str, after: &'t str, quoting: Quoting) -> Option<&'t str> {
    let is_option = name.starts_with("--");
    let gap = take(after, |c| match c {
        ' ' | '\t' | '"' | '\'' | '`' | ':' | '=' | '\\' => true,
        '\r' | '\n' => is_option || quoting == Quoting::Required,
        ',' | '-' => is_option,
        _ => false,
    });
    let separates_arguments = is_option && !gap.is_empty() && !gap.contains("--") && !gap.ends_with('-');
    (gap.contains([':', '=']) || separates_arguments).then_some(gap)
}

fn value_at_start<'t>(name: &str, text: &'t str) -> &'t str {
    let word = |text: &'t str| take(text, |c| c.is_ascii_graphic() && !"\"'`\\,;&)]}<".contains(c));
    if !name.eq_ignore_ascii_case("cookie") {
        return word(without_scheme(text));
    }
    // Of the cookies in a header, the session's is usually the longest.
    const LONGEST_HEADER: usize = 4096;
    let header = take(&text[..text.floor_char_boundary(LONGEST_HEADER)], |c| !"\n\"'`".contains(c));
    let values = header.split(';').filter_map(|cookie| Some(word(cookie.split_once('=')?.1)));
    values.max_by_key(|value| value.len()).unwrap_or_default()
}

/// A header alone is only a mention; a key has a body.
fn private_key(after: &str) -> Lead<'_> {
    let Some(rest) = after.trim_start_matches(" BLOCK").strip_prefix("-----") else { return Lead::NOTHING };
    let body = rest.find("-----").map_or(rest, |end| &rest[..end]);
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || c == '+' || c == '/';
    let mut lines = body.split(|c| !is_base64(c)).take(40);
    let Some(first) = lines.find(|line| line.len() >= 32 && !is_placeholder(line)) else { return Lead::NOTHING };
    let start = Str::verbatim(body, 0).part(first).span.start;
    let key = body[start..].trim_end();
    // Documentation shows how a key starts, and cuts it short.
    let is_cut_short = key.len() < 300 && key.contains("...");
    Lead::Secret { value: key, verdict: if is_cut_short { Verdict::MadeUp } else { Verdict::PrivateKey } }
}

/// Whether the line so far leads up to an example, as API descriptions do, or the lines above say
/// that this is how not to do it.
fn is_given_as_example(before: &str) -> bool {
    const REACH: usize = 300;
    const ON_THE_LINE: [&str; 6] = ["for example", "example:", "e.g.", "similar to", "such as", "looks like"];
    const ABOVE: [&str; 10] =
        ["**incorrect", "# bad", "// bad", "bad:", "# wrong", "// wrong", "vulnerable", "never do", "don't do", "❌"];
    let near = before[before.ceil_char_boundary(before.len().saturating_sub(REACH))..].to_ascii_lowercase();
    let has_cue = |lines: usize, cues: &[&str]| {
        near.rsplit('\n').take(lines).any(|line| cues.iter().any(|cue| line.contains(cue)))
    };
    has_cue(1, &ON_THE_LINE) || has_cue(4, &ABOVE)
}

/// The token in a Firebase Storage link opens that one file, which is what the link is for.
fn is_public_link(through_name: &str) -> bool {
    let Some(query) = through_name.strip_suffix("token") else { return false };
    ["alt=media&", "alt=media&amp;", "alt=media&#x26;", "alt=media\\&"].iter().any(|start| query.ends_with(start))
}

/// Such as `[PASSWORD:3f9a…]`, which a tool has put in the place of a secret.
fn is_mask(through_name: &str, after: &str, value: &str) -> bool {
    through_name.trim_end_matches(|c: char| c.is_ascii_uppercase() || c == '_').ends_with('[')
        && after.strip_prefix(':').and_then(|rest| rest.strip_prefix(value)).is_some_and(|rest| rest.starts_with(']'))
}
