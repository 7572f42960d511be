//! Common slips in how dependencies are written down, each with its repair.

use super::grammar::{is_meant_as_range, is_range, is_word};
use super::reference::{self, HostType};
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, rule};
use crate::shape::{UNKNOWN_KEY, WRONG_TYPE};
use crate::shell::is_commit_hash;
use crate::tree::{Entry, Node};

rule! {
    /// In YAML a `#` after a space starts a comment. APM never sees the ref and installs the
    /// default branch. A comment with a space after its `#` is taken to be one.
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
pub fn version_for_ref(entry: &Node, cx: &mut Context<'_>) {
    if let Some(version) = entry.entry("version")
        && let Some(finding) = cx.reported(&UNKNOWN_KEY, version.key.span)
    {
        finding.help("for a git dependency, use `ref`");
        if !entry.has("ref") && version.value.as_text().is_some_and(|text| !is_meant_as_range(&text) || is_range(&text))
        {
            finding.rewrite(version.name(), "ref");
        }
    }
}

/// `git` is a key that APM knows, but not for a package from a registry.
pub fn git_beside_registry(entry: &Node, cx: &mut Context<'_>) {
    if let Some(git) = entry.entry("git")
        && let Some(finding) = cx.reported(&UNKNOWN_KEY, git.key.span)
    {
        let other = if entry.has("id") { "id" } else { "registry" };
        finding.message = format!("`git` and `{other}` cannot be used together");
        finding.help("keep `git` for a repository, or `id` and `version` for a package from a registry");
    }
}

/// `mcp: {}` in place of `mcp: []` loses nothing.
pub fn empty_mappings(block: &Node, cx: &mut Context<'_>) {
    for list in block.entries().filter(|list| list.value.is_map() && list.value.is_falsy()) {
        if let Some(finding) = cx.reported(&WRONG_TYPE, list.key.span) {
            finding.basis(Basis::Advice).help("an empty list is written `[]`");
        }
    }
}

/// A list right under `dependencies`, without `apm:`.
pub fn flat_list(block: &Entry, cx: &mut Context<'_>) {
    let (list, source) = (&block.value, cx.source.clone());
    let Some(finding) = cx.reported(&WRONG_TYPE, block.key.span).filter(|_| list.is_list()) else { return };
    finding.help("put the list under the key `apm`, or under `mcp` for servers");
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
    let key_line = source.position(block.key.span.start).line;
    let last_line = source.position(list.span.end).line;
    if !list.items().iter().all(is_package) || list.span.start < block.key.span.end {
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
