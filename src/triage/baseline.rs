//! The file of known findings. Version 1 is kept for good, and so is how [`Reported::context`]
//! identifies a finding.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::{Outcome, Reported};
use crate::files::{RepoPath, Source};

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
    fn of(reported: &Reported) -> Self {
        Self {
            path: reported.path().to_string(),
            rule: reported.finding.rule.id.to_owned(),
            context: reported.context(),
        }
    }
}

impl Baseline {
    pub fn of(outcome: &Outcome) -> Self {
        Self::from_counts(outcome.distinct().map(|reported| (Key::of(reported), 1)))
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
    pub fn apply(&self, outcome: &mut Outcome, was_checked: impl Fn(&RepoPath) -> bool) {
        let (mut left, mut is_known) = (self.0.clone(), false);
        outcome.findings.retain(|reported| {
            if !reported.is_repeat {
                is_known =
                    left.get_mut(&Key::of(reported)).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
                outcome.suppressed += usize::from(is_known);
            }
            !is_known
        });
        let stale =
            left.iter().filter(|(key, _)| RepoPath::root().join(&key.path).is_some_and(|path| was_checked(&path)));
        outcome.stale = Some(stale.fold(0, |total: usize, (_, count)| total.saturating_add(*count)));
    }
}

fn is_conflict_marker(line: &str) -> bool {
    ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
}
