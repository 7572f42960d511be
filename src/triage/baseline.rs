//! The file of known findings. Version 1 is kept for good, and so is how [`context_of`]
//! identifies a finding.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::{Reported, Triaged, context_of};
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
#[derive(Clone, Default)]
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

    /// Takes the known findings out of `outcome`. Entries left over are stale if `was_checked`
    /// says that the run would have found them.
    pub fn apply(&self, triaged: &mut Triaged, was_checked: impl Fn(&RepoPath) -> bool) {
        let mut left = self.0.clone();
        let before = triaged.findings.len();
        triaged.findings.retain(|reported| !take_entry(reported, &mut left));
        triaged.suppressed += before - triaged.findings.len();
        let stale =
            left.iter().filter(|(key, _)| RepoPath::root().join(&key.path).is_some_and(|path| was_checked(&path)));
        triaged.stale = Some(stale.fold(0, |total: usize, (_, count)| total.saturating_add(*count)));
    }
}

/// Uses up an entry that records `reported`, in its current form or in one of an earlier release.
fn take_entry(reported: &Reported, left: &mut BTreeMap<Key, usize>) -> bool {
    let findings = std::iter::once(reported).chain(&reported.repeats).map(|each| &each.finding);
    for form in findings.flat_map(Finding::with_former_forms) {
        if let Some(count @ 1..) = left.get_mut(&Key::of(form)) {
            *count -= 1;
            return true;
        }
    }
    false
}

fn is_conflict_marker(line: &str) -> bool {
    ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
}
