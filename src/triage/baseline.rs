//! The file of known findings. Version 1 is kept for good, and so is how [`Reported::context`]
//! identifies a finding.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};

use super::{Outcome, Reported};
use crate::files::{RepoPath, Source};

const VERSION: u64 = 1;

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
        const NO_BASELINE: &str = "it is not a baseline that --write-baseline wrote";
        let text = Source::decode(RepoPath::root(), bytes).text;
        let Header { version } = serde_json::from_str(&text).context(NO_BASELINE)?;
        if version != VERSION {
            bail!("its format is version {version}, and this release reads version {VERSION}; upgrade manifest-lint");
        }
        let Body { findings } = serde_json::from_str(&text).context(NO_BASELINE)?;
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
