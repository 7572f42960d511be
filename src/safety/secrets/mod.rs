//! Credentials written into a file. Found in the raw text, so that one in a comment or in a file
//! that does not parse is reported, and hidden, like any other.

mod examples;
mod literals;
mod named;
mod names;
#[cfg(test)]
mod tests;
mod urls;
mod vendors;

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use sha2::{Digest, Sha256};

use crate::check::Context;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Basis, Finding, rule};
use crate::needles::{Hit, Needles};
use crate::text::to_hex;
use crate::tree::Str;
use literals::{is_placeholder, is_random, is_secret_literal, without_scheme};
use named::Quoting;
use names::is_secret_name;

rule! {
    /// It is published with the package and stays in the repository's history. This rule finds tokens of well-known
    /// vendors, private keys, credentials in URLs, and long random literals under names like `API_KEY`.
    /// Placeholders and variable references pass. A value that documentation shows as an example gets a note.
    /// No report shows the value.
    pub HARDCODED_SECRET = "safety/hardcoded-secret", Security, "A credential is written into the package",
    bad: "scripts:\n  start: notes --password Vq72Lx94Rk51Tz83",
    good: "scripts:\n  start: notes --password $NOTES_PASSWORD";
}

const KEY_HEADER: &str = "-----BEGIN";
const KEY_HEADER_REACH: usize = 300;
/// A clue that leads nowhere after reading this much is not followed again within what it read.
const LONG_RUN: usize = 256;

static SEARCH: LazyLock<Needles> = LazyLock::new(|| Needles::new(needles()));

/// The words that are worth a closer look.
pub(super) fn needles() -> impl Iterator<Item = &'static str> {
    names::CLUES.into_iter().chain(urls::CLUES).chain(vendors::all().map(|vendor| vendor.prefix))
}

pub(super) struct Secret {
    pub span: Span,
    verdict: Verdict,
}

enum Verdict {
    /// With what it is, such as "a GitHub token".
    Real(String),
    /// The same for a value that no vendor's prefix gives away.
    Likely(String),
    PrivateKey,
    /// Not reported, yet hidden in case it is real after all.
    MadeUp,
}

impl Verdict {
    fn real_if(is_real: bool, what: impl Into<String>) -> Self {
        if is_real { Self::Real(what.into()) } else { Self::MadeUp }
    }

    fn likely_if(is_likely: bool, what: impl Into<String>) -> Self {
        if is_likely { Self::Likely(what.into()) } else { Self::MadeUp }
    }

    /// `None` for what is not reported.
    fn description(&self) -> Option<&str> {
        match self {
            Self::Real(what) | Self::Likely(what) => Some(what),
            Self::PrivateKey => Some("a private key"),
            Self::MadeUp => None,
        }
    }
}

/// What following one clue gave.
enum Lead<'t> {
    /// `value` is a part of the text that is searched.
    Secret { value: &'t str, verdict: Verdict },
    /// With how many bytes after the clue were read to decide.
    Nothing { read: usize },
}

impl Lead<'_> {
    const NOTHING: Self = Self::Nothing { read: 0 };
}

/// `hits` are those of a search of the current file for [`needles`].
pub(super) fn check_file(hits: &[Hit], cx: &mut Context<'_>) {
    for Secret { span, verdict } in find_among(&cx.source.text, hits, quoting_of(&cx.source.path)) {
        let Some(what) = verdict.description() else { continue };
        let source = cx.source.clone();
        let finding = report(span, what, cx);
        let is_example = match verdict {
            Verdict::Likely(_) => examples::is_shown_as_example(&source, span),
            _ => examples::is_called_an_example(&source, span),
        };
        if is_example {
            finding.basis(Basis::Advice).help("this seems to be an example; if it is real, revoke it");
        }
        // A key is known by its header, which is on a line above.
        let reach = source.text.floor_char_boundary(span.start.saturating_sub(KEY_HEADER_REACH));
        if let (Verdict::PrivateKey, Some(at)) = (&verdict, source.slice(reach..span.start).rfind(KEY_HEADER)) {
            finding.span = Span::at(reach + at, KEY_HEADER.len());
        }
    }
}

/// A string of the tree whose escapes hide a secret from the scan of the text.
pub(super) fn check_escaped(value: Str<'_>, cx: &mut Context<'_>) {
    let written = cx.source.slice(value);
    if value.editable().is_none() && written.starts_with('"') && find_in(written).is_empty() {
        for what in find_in(&value).iter().filter_map(|secret| secret.verdict.description()) {
            report(value.span, what, cx);
        }
    }
}

/// A value whose name does not stand right before it.
pub fn check_variable(name: &str, value: Str<'_>, cx: &mut Context<'_>) {
    let value = value.part(without_scheme(value.trim()));
    if is_secret_name(name) && is_secret_literal(name, &value) {
        report(value.span, &format!("the value of `{name}`"), cx);
    }
}

/// Whether `file`, in the format of `.env`, names some secrets and leaves all of them to be filled in.
pub(super) fn has_only_placeholders(file: &Source) -> bool {
    let variables = file.text.lines().filter_map(|line| line.split_once('='));
    let is_secret = |name: &str| is_secret_name(name.trim()) || name.trim().ends_with("PASS");
    // Such as `db_password`.
    let is_name_of_secret = |value: &str| is_secret_name(value) && !is_random(value);
    let mut values = variables
        .filter(|(name, _)| is_secret(name))
        .map(|(_, value)| value.trim().trim_matches(['"', '\'']))
        .peekable();
    values.peek().is_some()
        && values.all(|value| value.is_empty() || is_placeholder(value) || is_name_of_secret(value))
        && find(file).iter().all(|secret| secret.verdict.description().is_none())
}

/// Where the secret's value stands, if `finding` is about one.
pub(super) fn reported_value(finding: &Finding) -> Option<Span> {
    let is_value = finding.rule.id == HARDCODED_SECRET.id && finding.source.slice(finding.span) != KEY_HEADER;
    is_value.then_some(finding.span)
}

/// The scan of a file's text and that of its tree often find the same value. The first finding stays.
pub fn drop_repeats(findings: &mut Vec<Finding>) {
    /// A secret that has been reported: where it ends, and the index of its finding.
    struct Seen {
        end: usize,
        index: usize,
    }
    let mut seen_by_start: HashMap<RepoPath, BTreeMap<usize, Seen>> = HashMap::new();
    for finding in std::mem::take(findings) {
        if let Some(value) = reported_value(&finding) {
            let seen = seen_by_start.entry(finding.source.path.clone()).or_default();
            if let Some((_, first)) = seen.range(..value.end).next_back().filter(|(_, first)| first.end > value.start) {
                // A baseline may have recorded either of the two.
                findings[first.index].formerly.push(finding);
                continue;
            }
            seen.insert(value.start, Seen { end: value.end, index: findings.len() });
        }
        findings.push(finding);
    }
}

fn report<'c>(span: Span, what: &str, cx: &'c mut Context<'_>) -> &'c mut Finding {
    // Enough for a baseline to tell a new value from the masked one that it knows, and too little to guess either.
    let digest = Sha256::digest(cx.source.slice(span));
    cx.report(&HARDCODED_SECRET, span, format!("{what} is written here in full"))
        .subject(to_hex(&digest[..2]))
        .help("revoke it, and read it from an environment variable or a secret store")
}

/// In order, and apart from each other.
pub(super) fn find(source: &Source) -> Vec<Secret> {
    find_with(&source.text, quoting_of(&source.path))
}

/// The same for a text that is no file.
pub(super) fn find_in(text: &str) -> Vec<Secret> {
    find_with(text, Quoting::Optional)
}

fn quoting_of(file: &RepoPath) -> Quoting {
    match file.extension() {
        Some("ts" | "tsx" | "js" | "mjs" | "cjs" | "jsx" | "py" | "rb" | "php" | "go" | "rs" | "java" | "cs") => {
            Quoting::Required
        }
        _ => Quoting::Optional,
    }
}

fn find_with(text: &str, quoting: Quoting) -> Vec<Secret> {
    find_among(text, &SEARCH.find(text.as_bytes()), quoting)
}

fn find_among(text: &str, hits: &[Hit], quoting: Quoting) -> Vec<Secret> {
    let mut secrets = follow(text, hits, |hit| match hit.needle {
        word if urls::CLUES.contains(&word) => urls::follow(text, hit.range()),
        word if names::CLUES.contains(&word) => named::follow(text, hit.end(), quoting),
        _ => Lead::NOTHING,
    });
    secrets.extend(follow(text, hits, |hit| vendors::follow(text, hit.range())));
    secrets.sort_by_key(|secret| secret.span.start);
    secrets.dedup_by(|later, earlier| later.span.start < earlier.span.end);
    secrets
}

fn follow<'t>(text: &'t str, clues: &[Hit], lead_from: impl Fn(Hit) -> Lead<'t>) -> Vec<Secret> {
    let mut secrets = Vec::new();
    let mut read_to = 0;
    for &clue in clues {
        if clue.start < read_to {
            continue;
        }
        match lead_from(clue) {
            Lead::Secret { value, verdict } => {
                let span = Str::verbatim(text, 0).part(value).span;
                read_to = span.end;
                secrets.push(Secret { span, verdict });
            }
            Lead::Nothing { read } if read > LONG_RUN => read_to = clue.end() + read,
            Lead::Nothing { .. } => {}
        }
    }
    secrets
}
