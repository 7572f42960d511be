//! Keeps secrets out of every report, also out of findings that are about something else.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use aho_corasick::{AhoCorasick, MatchKind};

use super::secrets::{self, HARDCODED_SECRET};
use crate::files::{Source, Span};
use crate::finding::Finding;

/// Masks the secrets of every file that `findings` quote, and takes them out of the messages.
pub fn hide_secrets(findings: &mut Vec<Finding>) {
    let mut sources: HashMap<*const Source, (Arc<Source>, BTreeMap<usize, Span>)> = HashMap::new();
    findings.retain(|finding| {
        for source in finding.related.iter().map(|related| &related.source).chain([&finding.source]) {
            sources.entry(Arc::as_ptr(source)).or_insert_with(|| (Arc::clone(source), BTreeMap::new()));
        }
        let Some((_, reported)) = sources.get_mut(&Arc::as_ptr(&finding.source)).filter(|_| {
            finding.rule.id == HARDCODED_SECRET.id && finding.source.slice(finding.span) != secrets::KEY_HEADER
        }) else {
            return true;
        };
        // The scan of the text and that of the tree often find the same value.
        let is_new =
            reported.range(..finding.span.end).next_back().is_none_or(|(_, earlier)| earlier.end <= finding.span.start);
        if is_new {
            reported.insert(finding.span.start, finding.span);
        }
        is_new
    });

    let mut values = Vec::new();
    for (source, reported) in sources.values() {
        values.extend(mask(source, reported.values().copied()));
    }
    let values = searcher(&values);
    for finding in findings {
        let labels = finding.related.iter_mut().map(|related| &mut related.label);
        for text in labels
            .chain([&mut finding.message])
            .chain(&mut finding.help)
            .chain(&mut finding.label)
            .chain(&mut finding.subject)
        {
            // A message may quote a value as it reads, which is not always as it is written.
            let own = secrets::find_in(text, false).into_iter().map(|secret| secret.span.range());
            let known = values.iter().flat_map(|values| values.find_iter(&*text)).map(|found| found.range());
            let mut is_secret = Vec::new();
            for range in own.chain(known) {
                is_secret.resize(text.len(), false);
                is_secret[range].fill(true);
            }
            if !is_secret.is_empty() {
                *text = runs(text, &is_secret).map(|(run, is_secret)| if is_secret { "****" } else { run }).collect();
            }
        }
    }
}

/// `text`, cut wherever the flag of its bytes changes.
fn runs<'t>(text: &'t str, flags: &[bool]) -> impl Iterator<Item = (&'t str, bool)> {
    flags.chunk_by(|a, b| a == b).scan(0, |at, run| {
        *at += run.len();
        Some((&text[*at - run.len()..*at], run[0]))
    })
}

/// Masks the secrets of `source`, those at `known` too, wherever they recur in it. Returns them.
pub fn mask(source: &Source, known: impl Iterator<Item = Span>) -> Vec<&str> {
    let mut spans: Vec<Span> = secrets::find(source).iter().map(|secret| secret.span).chain(known).collect();
    let mut values: Vec<&str> =
        spans.iter().map(|&span| source.slice(span)).filter(|value| !value.is_empty()).collect();
    values.sort_unstable();
    values.dedup();
    if let Some(values) = searcher(&values) {
        spans.extend(values.find_iter(&source.text).map(|found| Span::from(found.range())));
        source.mask(&spans);
    }
    values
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
