//! Common slips in how dependencies are written down, each with its repair.

use super::grammar::{is_meant_as_range, is_range, is_word};
use super::reference::{self, HostType};
use crate::check::Context;
use crate::files::{Source, Span};
use crate::finding::{Basis, Finding, rule};
use crate::shape::{UNKNOWN_KEY, UnknownKey, WrongType};
use crate::shell::is_commit_hash;
use crate::tree::Node;

rule! {
    /// In YAML a `#` after a space starts a comment. APM never sees the ref and installs the default branch. If
    /// there is also a space after the `#`, it is treated as a real comment and is not reported.
    REF_IN_COMMENT = "apm/ref-in-comment", Suspect, "A space before `#` turns the ref into a comment",
    bad: "
        dependencies:
          apm:
            - acme/kit #v1.2.0",
    good: "
        dependencies:
          apm:
            - acme/kit#v1.2.0";
}

/// `owner/repo #v1.2.0`. True if it was reported.
pub fn ref_in_comment(entry: &Node, cx: &mut Context<'_>) -> bool {
    let Some(text) = entry.as_str() else { return false };
    let source = cx.source.clone();
    let after = source.slice(text.span.end..source.line_at(text.span.end).end);
    let Some(comment) = after.trim_start().strip_prefix('#') else { return false };
    let word = comment.split(' ').next().unwrap_or_default();
    let is_tag = is_word(&word.replace(['/', '@'], ""))
        && word.contains(char::is_numeric)
        && (word.contains('.') || word.starts_with('v'));
    let is_alone = comment.trim_end() == word;
    let is_branch = is_alone && matches!(word, "main" | "master" | "develop" | "dev");
    if !(is_commit_hash(word) || is_tag || is_range(word) || is_branch) {
        return false;
    }
    let end = text.span.end + after.len() - comment.len() + word.len();
    let finding = cx.report(
        &REF_IN_COMMENT,
        end - word.len() - 1..end,
        format!("`#{word}` is a comment, so APM installs the default branch"),
    );
    finding.help(format!("delete the space: `{text}#{word}`"));
    if let Some(inner) = text.editable().filter(|_| is_alone) {
        finding.edit(inner.end..end, format!("#{word}{}", source.slice(inner.end..text.span.end)));
    }
    true
}

/// The key is `ref` for git and `version` for a registry.
pub fn report_key_of_git_entry(fault: &UnknownKey<'_>, cx: &mut Context<'_>) {
    let key = fault.entry.name();
    let finding = fault.report(cx);
    if key.text == "version" {
        finding.help("for a git dependency, use `ref`");
        let is_valid_ref = fault.entry.value.as_text().is_some_and(|text| !is_meant_as_range(&text) || is_range(&text));
        if is_valid_ref && !fault.mapping.has("ref") {
            finding.rewrite(key, "ref");
        }
    }
}

/// `git` is a key that APM knows, but not for a package from a registry.
pub fn report_key_of_registry_entry(fault: &UnknownKey<'_>, cx: &mut Context<'_>) {
    let key = fault.entry.name();
    if key.text != "git" {
        fault.report(cx);
        return;
    }
    let other = if fault.mapping.has("id") { "id" } else { "registry" };
    cx.report(&UNKNOWN_KEY, key, format!("`git` and `{other}` cannot be used together"))
        .basis(Basis::Refused)
        .help("keep `git` for a repository, or `id` and `version` for a package from a registry");
}

/// `mcp: {}` in place of `mcp: []` loses nothing.
pub fn report_list_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if fault.value.is_map() && fault.value.is_falsy() {
        finding.basis(Basis::Advice).help("an empty list is written `[]`");
    }
}

/// The usual slip is a list right under `dependencies`, without `apm:`.
pub fn report_block_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let source = cx.source.clone();
    let finding = fault.report(cx);
    if let Some(key) = fault.key()
        && fault.value.is_list()
    {
        finding.help("put the list under the key `apm`, or under `mcp` for servers");
        nest_under_apm(fault.value, key.span, &source, finding);
    }
}

/// Adds the fix, if the list holds only packages.
fn nest_under_apm(list: &Node, key: Span, source: &Source, finding: &mut Finding) {
    let is_package = |item: &Node| {
        item.as_str().map_or_else(
            || item.has("git") || item.has("path"),
            |text| {
                [text.to_string(), text.replace('@', "#")]
                    .iter()
                    .any(|text| reference::parse(text, HostType::Unstated).is_ok())
            },
        )
    };
    let key_line = source.position(key.start).line;
    let last_line = source.position(list.span.end).line;
    if !list.items().iter().all(is_package) || list.span.start < key.end {
        return;
    }
    if source.slice(list).starts_with('[') {
        finding.edit(Span::at(list.span.start, 0), "{apm: ").edit(Span::at(list.span.end, 0), "}");
        return;
    }
    let lines: Vec<Span> =
        (key_line + 1..=last_line).map(|number| source.line(number)).filter(|line| !line.is_empty()).collect();
    let indentation = lines
        .iter()
        .find_map(|&line| source.slice(line).split_once('-').filter(|(before, _)| before.trim().is_empty()))
        .map_or("", |(before, _)| before);
    let (own, added) = if indentation.is_empty() { ("  ", "    ") } else { (indentation, indentation) };
    for (index, line) in lines.iter().enumerate() {
        let opening = if index == 0 { format!("{own}apm:{}", source.newline()) } else { String::new() };
        finding.edit(Span::at(line.start, 0), opening + added);
    }
}
