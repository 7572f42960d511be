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
        let Some((_, reported)) =
            sources.get_mut(&Arc::as_ptr(&finding.source)).filter(|_| finding.rule.id == HARDCODED_SECRET.id)
        else {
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
    let Some(values) = searcher(&values) else { return };
    for finding in findings {
        let labels = finding.related.iter_mut().map(|related| &mut related.label);
        for text in labels
            .chain([&mut finding.message])
            .chain(&mut finding.help)
            .chain(&mut finding.label)
            .chain(&mut finding.subject)
        {
            let mut hidden = String::new();
            values.replace_all_with(text, &mut hidden, |_, _, hidden| {
                hidden.push_str("****");
                true
            });
            *text = hidden;
        }
    }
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

/// Masks the secrets of `edited`, and whatever is masked in the `original` that it was made from.
pub fn mask_like(edited: &Source, original: &Source) {
    let mut values = Vec::new();
    let mut at = 0;
    let pairs: Vec<bool> =
        original.text.bytes().zip(original.shown().bytes()).map(|(real, shown)| real != shown).collect();
    for run in pairs.chunk_by(|a, b| a == b) {
        values.extend(run[0].then(|| &original.text[at..at + run.len()]));
        at += run.len();
    }
    let known: Vec<Span> = searcher(&values)
        .iter()
        .flat_map(|values| values.find_iter(&edited.text))
        .map(|found| found.range().into())
        .collect();
    mask(edited, known.into_iter());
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
