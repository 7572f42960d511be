//! Decides which findings are reported, how severe each is, and in what order.

mod baseline;
mod comments;
pub mod config;
pub mod ignores;
mod pattern_lists;
mod policy;

use std::collections::{BTreeMap, HashSet};

pub use baseline::Baseline;
use ignores::Ignores;
pub use policy::Policy;

use crate::check::reading::{INVALID_SYNTAX, PAST_LIMIT};
use crate::files::{Position, RepoPath, Span};
use crate::finding::{Finding, Severity};
use crate::scan::Checked;

/// Longer lines say little about which finding is meant.
const LONGEST_CONTEXT: usize = 200;

/// The result of a run, ready to be shown.
#[derive(Default)]
pub struct Outcome {
    /// Each manifest's path and kind, sorted.
    pub manifests: Vec<(RepoPath, &'static str)>,
    /// Sorted by place.
    pub findings: Vec<Reported>,
    /// Findings that an ignore comment or the baseline hides.
    pub suppressed: usize,
    /// With a baseline: how many of its findings no longer occur.
    pub stale: Option<usize>,
    /// What `--fix` changed, sorted by place.
    pub fixed: Vec<Fixed>,
}

/// A finding that `--fix` fixed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Fixed {
    pub path: RepoPath,
    /// In the file as it is now.
    pub line: usize,
    pub rule: &'static str,
    pub message: String,
}

pub struct Reported {
    pub finding: Finding,
    pub severity: Severity,
    /// The manifest that led to it.
    pub manifest: RepoPath,
    /// The finding before it is the same, reached from another manifest.
    pub is_repeat: bool,
}

impl Outcome {
    /// The findings, with one in a file that several manifests share given once.
    pub fn distinct(&self) -> impl Iterator<Item = &Reported> + Clone {
        self.findings.iter().filter(|reported| !reported.is_repeat)
    }
}

impl Reported {
    pub fn path(&self) -> &RepoPath {
        &self.finding.source.path
    }

    /// Where it starts, and one past where it ends.
    pub fn range(&self) -> (Position, Position) {
        let Finding { source, span, .. } = &self.finding;
        (source.position(span.start), source.position(span.end))
    }

    /// With the rule and the path, this identifies a finding across moved lines, new indentation
    /// and reworded messages. It holds no secret.
    pub fn context(&self) -> String {
        let Finding { source, span, subject, .. } = &self.finding;
        let line = source.line_at(span.start);
        let around = match *span {
            Span::FILE => "",
            _ if line.range().len() <= 4 * LONGEST_CONTEXT => &source.shown()[line.range()],
            _ => &source.shown()[span.range()],
        };
        let words = subject.as_deref().into_iter().chain(around.trim_end().trim_end_matches(',').split_whitespace());
        words.flat_map(|word| word.chars().chain([' '])).take(LONGEST_CONTEXT).collect::<String>().trim_end().to_owned()
    }

    fn key(&self) -> (&RepoPath, Span, &str, &str) {
        (self.path(), self.finding.span, self.finding.rule.id, &self.finding.message)
    }
}

/// Applies the config and the ignore comments. A baseline is applied to the result.
pub fn triage(manifests: Vec<Checked>, policy: &Policy) -> Outcome {
    let mut outcome = Outcome::default();
    // Each file's comments, with the first manifest that led to it.
    let mut ignores: BTreeMap<RepoPath, (Ignores, RepoPath)> = BTreeMap::new();
    let mut found: Vec<(Finding, RepoPath)> = Vec::new();
    for Checked { kind, manifest, findings, visited } in manifests {
        outcome.manifests.push((manifest.path.clone(), kind.name));
        for source in visited.values().flatten() {
            ignores.entry(source.path.clone()).or_insert_with(|| (Ignores::read(source), manifest.path.clone()));
        }
        found.extend(findings.into_iter().map(|finding| (finding, manifest.path.clone())));
    }

    let is_fatal = |finding: &Finding| [INVALID_SYNTAX.id, PAST_LIMIT.id].contains(&finding.rule.id);
    let unread: HashSet<RepoPath> =
        found.iter().filter(|(finding, _)| is_fatal(finding)).map(|(finding, _)| finding.source.path.clone()).collect();
    let mut silenced = Vec::new();
    let mut sort = |finding: Finding, manifest: RepoPath, ignores: Option<&mut Ignores>| {
        let is_silenced = ignores.is_some_and(|ignores| ignores.silences(&finding));
        if let Some(severity) = policy.severity(&finding, &manifest) {
            if is_silenced { &mut silenced } else { &mut outcome.findings }.push(Reported {
                finding,
                severity,
                manifest,
                is_repeat: false,
            });
        }
    };
    for (finding, manifest) in found {
        let ignores = ignores.get_mut(&finding.source.path).map(|(ignores, _)| ignores);
        sort(finding, manifest, ignores);
    }
    for (path, (ignores, manifest)) in &mut ignores {
        for fault in ignores.faults(!unread.contains(path)) {
            sort(fault, manifest.clone(), Some(ignores));
        }
    }

    put_in_order(&mut outcome.findings);
    put_in_order(&mut silenced);
    outcome.suppressed = silenced.iter().filter(|reported| !reported.is_repeat).count();
    outcome
}

fn put_in_order(findings: &mut Vec<Reported>) {
    findings.sort_by(|a, b| (a.key(), b.severity, &a.manifest).cmp(&(b.key(), a.severity, &b.manifest)));
    // A value that is reached twice, by an alias or from two lists, has one fault.
    findings.dedup_by(|a, b| a.key() == b.key() && a.manifest == b.manifest);
    for index in 1..findings.len() {
        findings[index].is_repeat = findings[index].key() == findings[index - 1].key();
    }
}
