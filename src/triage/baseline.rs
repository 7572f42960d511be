//! The file of known findings. Version 1 is kept for good, and so is how [`context_of`]
//! identifies a finding.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::{Reported, Triaged, context_in, context_of};
use crate::files::{RepoPath, Source};
use crate::finding::Finding;

const VERSION: u64 = 1;
const NO_BASELINE: &str = "it is not a baseline that --write-baseline wrote";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    path: String,
    rule: String,
    context: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    findings: Vec<Entry>,
}

/// How many of each finding are known.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Baseline(BTreeMap<Key, usize>);

impl Key {
    fn of(finding: &Finding) -> Self {
        Self { path: finding.source.path.to_string(), rule: finding.rule.id.to_owned(), context: context_of(finding) }
    }
}

impl Baseline {
    pub fn of(triaged: &Triaged) -> Self {
        Self::from_counts(triaged.findings.iter().map(|reported| (Key::of(&reported.finding), 1)))
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        let text = Source::decode(RepoPath::root(), bytes).text;
        if let Some(index) = text.lines().position(is_conflict_marker) {
            bail!("line {} is a merge conflict marker; resolve the conflict, or run --write-baseline again", index + 1);
        }
        Self::from_json(&text)
    }

    /// The baseline that `--write-baseline` is about to replace. It may be empty, and of a merge
    /// conflict both sides count.
    pub fn parse_to_replace(bytes: Vec<u8>) -> Result<Self> {
        let text = Source::decode(RepoPath::root(), bytes).text;
        if text.trim().is_empty() {
            return Ok(Self::default());
        }
        if !text.lines().any(is_conflict_marker) {
            return Self::from_json(&text);
        }
        let mut both = Self::default();
        let entries = text.lines().filter_map(|line| serde_json::from_str(line.trim_end().trim_end_matches(',')).ok());
        entries.for_each(|Entry { key, count }| both.raise(key, count));
        ensure!(!both.0.is_empty(), NO_BASELINE);
        Ok(both)
    }

    fn from_json(text: &str) -> Result<Self> {
        let Header { version } = serde_json::from_str(text).context(NO_BASELINE)?;
        if version != VERSION {
            bail!("its format is version {version}, and this release reads version {VERSION}; upgrade manifest-lint");
        }
        let Body { findings } = serde_json::from_str(text).context(NO_BASELINE)?;
        Ok(Self::from_counts(findings.into_iter().map(|entry| (entry.key, entry.count))))
    }

    fn from_counts(counts: impl Iterator<Item = (Key, usize)>) -> Self {
        let mut totals = BTreeMap::<Key, usize>::new();
        for (key, count) in counts {
            let total = totals.entry(key).or_default();
            *total = total.saturating_add(count);
        }
        Self(totals)
    }

    fn raise(&mut self, key: Key, least: usize) {
        let count = self.0.entry(key).or_default();
        *count = least.max(*count);
    }

    /// How many findings it records.
    pub fn total(&self) -> usize {
        self.0.values().fold(0, |total, count| total.saturating_add(*count))
    }

    /// Adds the entries of `old` about files that this run did not check.
    pub fn keep_unchecked(&mut self, old: Self, was_checked: impl Fn(&RepoPath) -> bool) {
        for (key, count) in old.0 {
            if RepoPath::root().join(&key.path).is_some_and(|path| !was_checked(&path)) {
                self.raise(key, count);
            }
        }
    }

    /// JSON with one sorted entry on each line, so that a diff shows what was added.
    pub fn to_text(&self) -> Result<String> {
        let entries = self
            .0
            .iter()
            .map(|(key, &count)| Ok(format!("\n    {}", serde_json::to_string(&Entry { key: key.clone(), count })?)));
        Ok(format!(
            "{{\n  \"version\": {VERSION},\n  \"findings\": [{}\n  ]\n}}\n",
            entries.collect::<Result<Vec<_>>>()?.join(",")
        ))
    }

    /// Takes the known findings out of `triaged`. Entries left over are stale if `was_checked`
    /// says that the run would have found them.
    pub fn apply(&self, triaged: &mut Triaged, was_checked: impl Fn(&RepoPath) -> bool) {
        let mut left = Unused::new(self);
        let before = triaged.findings.len();
        triaged.findings.retain(|reported| !left.take(reported));
        triaged.suppressed += before - triaged.findings.len();
        let stale = left
            .counts
            .iter()
            .filter(|(key, _)| RepoPath::root().join(&key.path).is_some_and(|path| was_checked(&path)));
        triaged.stale = Some(stale.fold(0, |total: usize, (_, count)| total.saturating_add(*count)));
    }
}

/// The entries that no finding has matched yet.
struct Unused {
    counts: BTreeMap<Key, usize>,
    /// The keys in which a secret is masked.
    masked: BTreeSet<Key>,
}

impl Unused {
    fn new(baseline: &Baseline) -> Self {
        let masked = baseline.0.keys().filter(|key| key.context.contains("****")).cloned().collect();
        Self { counts: baseline.0.clone(), masked }
    }

    /// Uses up an entry that records `reported`, in its current form or in one of an earlier release.
    fn take(&mut self, reported: &Reported) -> bool {
        let findings = std::iter::once(reported).chain(&reported.repeats).map(|each| &each.finding);
        let key = findings.flat_map(Finding::with_former_forms).find_map(|form| self.key_for(form));
        key.and_then(|key| self.counts.get_mut(&key)).map(|count| *count -= 1).is_some()
    }

    /// Releases differ in what they take for a secret, so an entry may mask more or less of the line.
    fn key_for(&self, finding: &Finding) -> Option<Key> {
        let is_left = |key: &Key| self.counts.get(key).is_some_and(|count| *count > 0);
        let current = Key::of(finding);
        if is_left(&current) {
            return Some(current);
        }
        let unmasked = Key { context: context_in(&finding.source.text, finding), ..current };
        if is_left(&unmasked) {
            return Some(unmasked);
        }
        let first_of_rule = Key { context: String::new(), ..unmasked.clone() };
        let of_rule = self.masked.range(first_of_rule..);
        let mut of_rule = of_rule.take_while(|key| key.path == unmasked.path && key.rule == unmasked.rule);
        of_rule.find(|key| is_masked_form(&key.context, &unmasked.context) && is_left(key)).cloned()
    }
}

fn is_masked_form(masked: &str, text: &str) -> bool {
    masked.len() == text.len() && masked.bytes().zip(text.bytes()).all(|(shown, real)| shown == real || shown == b'*')
}

fn is_conflict_marker(line: &str) -> bool {
    ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
}
