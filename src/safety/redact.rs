//! Keeps secrets out of every report, also out of findings that are about something else.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use aho_corasick::{AhoCorasick, MatchKind};

use super::secrets;
use crate::check::CheckedPackage;
use crate::files::{RepoPath, Source, Span};
use crate::finding::Finding;

/// Knows the secrets that any package has reported. A file is masked only once, and several
/// packages can quote it, so each of them must mask all of its secrets.
pub struct Redactor {
    reported: HashMap<RepoPath, Vec<String>>,
}

impl Redactor {
    pub fn new<'f>(findings: impl IntoIterator<Item = &'f Finding>) -> Self {
        let mut reported: HashMap<RepoPath, Vec<String>> = HashMap::new();
        for finding in findings {
            if let Some(value) = secrets::reported_value(finding) {
                reported.entry(finding.source.path.clone()).or_default().push(finding.source.slice(value).to_owned());
            }
        }
        Self { reported }
    }

    /// Masks the files that a report may quote, and takes secrets out of the findings and the facts.
    pub fn redact(&self, checked: &mut CheckedPackage) {
        let known = self.redact_findings(&mut checked.findings);
        for source in checked.visited.values().flatten() {
            self.mask(source);
        }
        checked.package.shown_texts().for_each(|text| redact_text(text, known.as_ref()));
    }

    /// Returns a search for the secrets of the files that the findings quote.
    fn redact_findings(&self, findings: &mut [Finding]) -> Option<AhoCorasick> {
        let mut seen = HashSet::new();
        let quoted: Vec<Arc<Source>> = findings
            .iter()
            .flat_map(quoted_sources)
            .filter(|source| seen.insert(Arc::as_ptr(source)))
            .cloned()
            .collect();
        let values: Vec<&str> = quoted.iter().flat_map(|source| self.mask(source)).collect();
        let known = searcher(&values);
        for finding in findings {
            let labels = finding.related.iter_mut().map(|related| &mut related.label);
            let optional = [&mut finding.help, &mut finding.label, &mut finding.subject].into_iter().flatten();
            for text in labels.chain(optional).chain([&mut finding.message]) {
                redact_text(text, known.as_ref());
            }
        }
        known
    }

    /// Masks the secrets of `source` wherever they recur in it, and returns them.
    fn mask<'s>(&self, source: &'s Source) -> Vec<&'s str> {
        // They are looked for again, since `source` may be only the start of its file.
        let reported = self
            .reported
            .get(&source.path)
            .and_then(|values| searcher(&values.iter().map(String::as_str).collect::<Vec<_>>()));
        let reported =
            reported.iter().flat_map(|values| values.find_iter(&source.text)).map(|found| Span::from(found.range()));
        let mut spans: Vec<Span> = secrets::find(source).iter().map(|secret| secret.span).chain(reported).collect();
        spans.retain(|&span| !source.slice(span).is_empty());
        let mut values: Vec<&str> = spans.iter().map(|&span| source.slice(span)).collect();
        values.sort_unstable();
        values.dedup();
        if let Some(values) = searcher(&values) {
            spans.extend(values.find_iter(&source.text).map(|found| Span::from(found.range())));
            source.mask(&spans);
        }
        values
    }
}

/// Redacts findings that belong to no package.
pub fn hide_secrets(findings: &mut [Finding]) {
    Redactor::new(&*findings).redact_findings(findings);
}

fn quoted_sources(finding: &Finding) -> impl Iterator<Item = &Arc<Source>> {
    let related = finding.related.iter().map(|related| &related.source);
    finding.with_former_forms().map(|form| &form.source).chain(related)
}

fn redact_text(text: &mut String, known: Option<&AhoCorasick>) {
    // A message may quote a value as it reads, which is not always as it is written.
    let own = secrets::find_in(text).into_iter().map(|secret| secret.span.range());
    let known = known.into_iter().flat_map(|values| values.find_iter(&*text)).map(|found| found.range());
    let mut is_secret = Vec::new();
    for range in own.chain(known) {
        is_secret.resize(text.len(), false);
        is_secret[range].fill(true);
    }
    if !is_secret.is_empty() {
        *text = runs(text, &is_secret).map(|(run, is_secret)| if is_secret { "****" } else { run }).collect();
    }
}

/// `text`, cut wherever the flag of its bytes changes.
fn runs<'t>(text: &'t str, flags: &[bool]) -> impl Iterator<Item = (&'t str, bool)> {
    flags.chunk_by(|a, b| a == b).scan(0, |at, run| {
        *at += run.len();
        Some((&text[*at - run.len()..*at], run[0]))
    })
}

/// Two versions of one file, each with all that is a secret in either masked.
pub fn masked_alike(original: &Source, edited: &Source) -> [String; 2] {
    let is_masked: Vec<bool> =
        original.text.bytes().zip(original.shown().bytes()).map(|(real, shown)| real != shown).collect();
    let mut values: Vec<&str> =
        runs(&original.text, &is_masked).filter(|(_, is_masked)| *is_masked).map(|(run, _)| run).collect();
    values.extend(
        [original, edited]
            .into_iter()
            .flat_map(|source| secrets::find(source).into_iter().map(|secret| source.slice(secret.span))),
    );
    values.retain(|value| !value.is_empty());
    let values = searcher(&values);
    [original, edited].map(|source| {
        let copy = Source::decode(source.path.clone(), source.text.clone().into_bytes());
        copy.mask(
            &values
                .iter()
                .flat_map(|values| values.find_iter(&copy.text))
                .map(|found| found.range().into())
                .collect::<Vec<_>>(),
        );
        copy.shown().to_owned()
    })
}

fn searcher(values: &[&str]) -> Option<AhoCorasick> {
    if values.is_empty() {
        return None;
    }
    let mut builder = AhoCorasick::builder();
    builder
        .ascii_case_insensitive(true)
        .match_kind(MatchKind::LeftmostLongest)
        .kind(Some(aho_corasick::AhoCorasickKind::NoncontiguousNFA));
    builder.build(values).ok()
}
