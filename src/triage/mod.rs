//! Decides which findings are reported, how severe each is, and in what order.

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
    pub suppressed: usize,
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

pub fn triage(manifests: Vec<Checked>, strict: bool) -> Outcome {
    let mut outcome = Outcome::default();
    for Checked { kind, manifest, findings } in manifests {
        outcome.manifests.push((manifest.path.clone(), kind.name));
        for finding in findings {
            let severity = finding.basis.severity(strict);
            outcome.findings.push(Reported { finding, severity, manifest: manifest.path.clone(), is_repeat: false });
        }
    }
    let findings = &mut outcome.findings;
    findings.sort_by(|a, b| (a.key(), b.severity, &a.manifest).cmp(&(b.key(), a.severity, &b.manifest)));
    // A value that is reached twice, by an alias or from two lists, has one fault.
    findings.dedup_by(|a, b| a.key() == b.key() && a.manifest == b.manifest);
    for index in 1..findings.len() {
        findings[index].is_repeat = findings[index].key() == findings[index - 1].key();
    }
    outcome
}
