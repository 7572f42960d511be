//! What is wrong with a skill although hosts load it.

use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::audience::Audience;
use super::bad_keys::{INVALID_NAME, NAME_HELP, on_key_line};
use super::table::FIELDS;
use crate::check::{Context, IGNORE_MARKER, front_matter};
use crate::files::Span;
use crate::finding::{Basis, join_with, rule, spelling};
use crate::parts::skill::hosts::CLAUDE;
use crate::parts::skill::verdict::{Cause, Verdict};
use crate::shape::{MISSING_KEY, UNKNOWN_KEY, UNKNOWN_VALUE, WRONG_TYPE};
use crate::tree::{Entry, Node};

rule! {
    /// The model decides from the description whether to use a skill, and here it sees only a part.
    /// In a value without quotes, ` #` starts a comment, and a first word that starts with `&` or
    /// `!` is YAML syntax. Claude Code also ends the front matter at the first `---`, even inside a
    /// line or inside quotes.
    LOST_TEXT = "skill/lost-text", Suspect, "Hosts silently drop a part of a skill's front matter",
    bad: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: Tidies the notes in the #releases channel.
        ---",
    good: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: 'Tidies the notes in the #releases channel.'
        ---";

    /// The specification wants the two to be the same. No host checks this, so users may see the
    /// skill under either name.
    MISMATCHED_NAME = "skill/mismatched-name", Spec, "A skill's name is not the name of its folder",
    bad: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: clean-up
        description: Tidies notes.
        ---",
    good: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: Tidies notes.
        ---";

    /// All of a skill is loaded into the model's context when it is used, so the specification
    /// recommends at most 500 lines. Detail can go into files that the skill links to.
    LONG_SKILL = "skill/long-skill", Advice, "A skill has more than 500 lines",
    bad: "
        -- .github/skills/tidy/SKILL.md (appended 500 times) --
        Check the next heading.",
    good: "
        -- .github/skills/tidy/SKILL.md (appended 20 times) --
        Check the next heading.";
}

const MOST_LINES: usize = 500;
const LONGEST_COMPATIBILITY: usize = 500;
/// Shorter keys are too easily another word, as `models` is beside `model`.
const SHORTEST_CORRECTED_KEY: usize = 9;
/// How many bytes of a description are quoted to show where it ends.
const LONGEST_ENDING: usize = 48;
/// How many unknown keys the note names.
const MOST_NAMED: usize = 5;

/// `reported` is where refusals have been reported.
pub fn check(
    verdict: &Verdict,
    folder_name: Option<&str>,
    reported: &[Span],
    audience: Audience,
    cx: &mut Context<'_>,
) {
    check_length(cx);
    check_cuts(verdict, audience, cx);
    check_undescribed(verdict, reported, audience, cx);
    let Some(root) = &verdict.root else { return };
    let source = Arc::clone(&cx.source);
    let is_unreported = |entry: &&Entry| {
        let extent = entry.key.span.start..=entry.value.span.end.max(source.line_at(entry.key.span.start).end);
        !reported.iter().any(|at| extent.contains(&at.start))
    };
    let mut unknown = Vec::new();
    for entry in root.entries().filter(is_unreported) {
        match entry.name().text {
            "name" => check_name(entry, folder_name, cx),
            "description" => check_description(entry, cx),
            "compatibility" => check_compatibility(entry, cx),
            "metadata" => check_metadata(entry, cx),
            key if FIELDS.iter().any(|field| field.name == key) => {}
            _ => unknown.push(entry),
        }
    }
    check_unknown_keys(unknown, root, cx);
}

fn check_length(cx: &mut Context<'_>) {
    let lines = memchr::memchr_iter(b'\n', cx.source.text.trim_end().as_bytes()).count() + 1;
    if lines > MOST_LINES {
        cx.report(&LONG_SKILL, Span::FILE, format!("this skill has {lines} lines"))
            .help(format!("keep it under {MOST_LINES}, and move detail into files that it links to"));
    }
}

fn check_cuts(verdict: &Verdict, audience: Audience, cx: &mut Context<'_>) {
    for &(at, hosts) in &verdict.cuts {
        let hosts = audience.among(hosts);
        if !hosts.is_empty() {
            cx.report(
                &LOST_TEXT,
                at,
                format!("{hosts} will end the front matter at this `---` and drop the rest of it"),
            )
            .help("write the text without `---`");
        }
    }
}

/// Claude Code loads a skill that has no description, so its users alone would hear nothing of it.
fn check_undescribed(verdict: &Verdict, reported: &[Span], audience: Audience, cx: &mut Context<'_>) {
    if audience.is_everyone() || !audience.includes(&CLAUDE) || !reported.is_empty() {
        return;
    }
    let consequence = "so Claude Code describes the skill by the start of its text";
    if CLAUDE.fences.find(&cx.source.text).is_err() {
        cx.report(
            &front_matter::MISSING,
            Span::FILE,
            format!("this file does not start with front matter, {consequence}"),
        )
        .basis(Basis::Suspect)
        .help("start it with a `---` line, `name: …`, `description: …` and another `---` line");
    } else if verdict.refusals.iter().any(|refusal| is_about_missing_description(&refusal.cause)) {
        cx.report(&MISSING_KEY, Span::FILE, format!("the front matter has no `description`, {consequence}"))
            .basis(Basis::Suspect)
            .subject("description")
            .help("add `description`: say what the skill does and when to use it");
    }
}

fn is_about_missing_description(cause: &Cause) -> bool {
    match cause {
        Cause::Key(bad) => bad.key == "description" && bad.entry.as_ref().is_none_or(|entry| entry.value.is_null()),
        Cause::NotAMapping(root) => root.is_null(),
        _ => false,
    }
}

fn check_name(entry: &Entry, folder_name: Option<&str>, cx: &mut Context<'_>) {
    let Some(name) = entry.value.as_text() else { return };
    let at = on_key_line(entry, &cx.source);
    let is_word = |word: &str| !word.is_empty() && word.nfkc().all(|c| c.is_alphanumeric() && !c.is_uppercase());
    if !name.split('-').all(is_word) {
        cx.report(
            &INVALID_NAME,
            at,
            format!("the specification does not allow the name `{name}`, although no host refuses it for that"),
        )
        .basis(Basis::Spec)
        .help(NAME_HELP);
    } else if let Some(folder) = folder_name.filter(|folder| *folder != name.text && !folder.nfkc().eq(name.nfkc())) {
        let message = format!(
            "the name `{name}` is not that of the folder, `{folder}`; the specification wants that, but no host checks"
        );
        cx.report(&MISMATCHED_NAME, at, message).help("rename one of the two");
    }
}

fn check_description(entry: &Entry, cx: &mut Context<'_>) {
    let Some(description) = entry.value.as_str() else { return };
    let source = Arc::clone(&cx.source);
    let written = source.slice(description);
    let before = source.slice(entry.key.span.end..description.span.start).trim_start_matches(':').trim();
    let is_plain = written.split_whitespace().eq(description.split_whitespace()) && !before.starts_with(['|', '>']);
    if !is_plain {
        return;
    }
    let is_used_anchor = before.strip_prefix('&').is_some_and(|anchor| source.text.contains(&format!(" *{anchor}")));
    if before.starts_with(['&', '!']) && !before.starts_with("!!") && !is_used_anchor {
        let message = format!("every host drops `{before}` from the start of this description, as YAML syntax");
        cx.report(&LOST_TEXT, entry.key.span, message).help("put the description in quotes");
    }

    let after = source.slice(description.span.end..source.line_at(description.span.end).end);
    let comment = after.trim();
    if comment.starts_with('#') && !comment.contains(IGNORE_MARKER) {
        let words: Vec<&str> = description.split_whitespace().collect();
        let last_words = words[words.len().saturating_sub(4)..].join(" ");
        // Some scripts have no spaces between words.
        let ending = &last_words[last_words.ceil_char_boundary(last_words.len().saturating_sub(LONGEST_ENDING))..];
        let at = Span::at(description.span.end + after.len() - after.trim_start().len(), comment.len());
        cx.report(
            &LOST_TEXT,
            at,
            format!("this `#` starts a comment, so for every host the description ends with `{ending}`"),
        )
        .help("put the description in quotes; a comment can follow the closing quote");
    }
}

fn check_compatibility(entry: &Entry, cx: &mut Context<'_>) {
    let value = &entry.value;
    let at = on_key_line(entry, &cx.source);
    let length = value.as_str().map(|text| text.trim_start().chars().count());
    let (rule, found) = match length {
        None if value.is_list() || value.is_map() || value.is_null() => (&WRONG_TYPE, value.type_name().to_owned()),
        Some(length) if !(1..=LONGEST_COMPATIBILITY).contains(&length) => {
            (&UNKNOWN_VALUE, format!("{length} characters"))
        }
        _ => return,
    };
    let message = format!(
        "the specification wants 1 to {LONGEST_COMPATIBILITY} characters of text in `compatibility`, not {found}; no host checks"
    );
    cx.report(rule, at, message).basis(Basis::Spec).help("say in one sentence what the skill needs of its environment");
}

fn check_metadata(metadata: &Entry, cx: &mut Context<'_>) {
    // `internal: true` tells the skills installer to hide a skill, and works only as a boolean.
    let is_odd = |entry: &&Entry| entry.value.as_str().is_none() && entry.name().text != "internal";
    if let Some(entry) = metadata.value.entries().find(is_odd) {
        let message = format!(
            "the specification wants strings in `metadata`, and `{}` is {}; no host checks",
            entry.name(),
            entry.value.type_name()
        );
        cx.report(&WRONG_TYPE, on_key_line(entry, &cx.source), message).basis(Basis::Advice);
    }
}

/// A misspelling nearly always does, and this is much cheaper than an edit distance.
fn shares_an_end(known: &str, written: &str) -> bool {
    let is_same = |a: Option<char>, b: Option<char>| a == b.map(|c| c.to_ascii_lowercase());
    is_same(known.chars().next(), written.chars().next()) || is_same(known.chars().last(), written.chars().last())
}

/// Nearly half of all skills have keys of their own, so these share one note.
fn check_unknown_keys(unknown: Vec<&Entry>, root: &Node, cx: &mut Context<'_>) {
    let mut others = Vec::new();
    for key in unknown.into_iter().map(Entry::name) {
        let known = FIELDS.iter().map(|field| field.name).filter(|name| shares_an_end(name, &key));
        match spelling::nearest(&key, known.filter(|name| name.len() >= SHORTEST_CORRECTED_KEY && !root.has(name))) {
            // No fix is offered, since it would change what hosts read.
            Some(near) => {
                cx.report(&UNKNOWN_KEY, key, format!("every host ignores the key `{key}`"))
                    .help(format!("did you mean `{}`?", near.name));
            }
            None => others.push(key),
        }
    }
    let Some(&first) = others.first() else { return };
    let mut names: Vec<String> = others.iter().take(MOST_NAMED).map(|key| format!("`{key}`")).collect();
    if others.len() > MOST_NAMED {
        names.push(format!("{} more", others.len() - MOST_NAMED));
    }
    let keys = if others.len() == 1 { "key" } else { "keys" };
    // A short key that is near a known one may be meant as it is, so it stays a note.
    let absent = || FIELDS.iter().map(|field| field.name).filter(|name| !root.has(name));
    let near = others.iter().take(MOST_NAMED).find_map(|key| {
        let alike = absent().filter(|name| name.len().abs_diff(key.len()) <= 1 && shares_an_end(name, key));
        Some((key, spelling::nearest(key, alike)?.name))
    });
    let help = match near {
        Some((key, meant)) => format!("did you mean `{meant}` by `{key}`?"),
        None => "the specification keeps keys of your own under `metadata`".to_owned(),
    };
    cx.report(&UNKNOWN_KEY, first, format!("every host ignores the {keys} {}", join_with("and", names)))
        .basis(Basis::Advice)
        .help(help);
}
