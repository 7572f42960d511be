//! Decides which findings are reported, how severe each is, and in what order.

mod baseline;
mod comments;
pub mod config;
pub mod ignores;
mod pattern_lists;
mod policy;
mod repeats;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub use baseline::Baseline;
use ignores::Ignores;
pub use policy::Policy;

use crate::check::CheckedPackage;
use crate::check::reading::{INVALID_SYNTAX, PAST_LIMIT};
use crate::files::{Position, RepoPath, Span};
use crate::finding::{Finding, Severity};
use crate::package::{Package, PackageChange};

/// Longer lines say little about which finding is meant.
const LONGEST_CONTEXT: usize = 200;

/// The result of a run, ready to be shown.
#[derive(Clone, Default)]
pub struct Triaged {
    /// Sorted by the path of the manifest.
    pub packages: Arc<Vec<Package>>,
    /// Sorted by place. A finding in a file that several packages share is here once.
    pub findings: Vec<Reported>,
    /// Findings that an ignore comment or the baseline hides.
    pub suppressed: usize,
    /// With a baseline: how many of its findings no longer occur.
    pub stale: Option<usize>,
    /// What `--fix` changed, sorted by place.
    pub fixed: Vec<Fixed>,
    /// With `--since`.
    pub review: Option<Review>,
}

/// How the working tree differs from the base of a change.
#[derive(Clone)]
pub struct Review {
    /// As the user named it.
    pub revision: String,
    /// The full hash of the merge base.
    pub commit: String,
    /// Sorted by manifest.
    pub changes: Vec<PackageChange>,
    /// The findings that the base had too. They are not among [`Triaged::findings`].
    pub existing: Vec<Reported>,
    /// Whether a `change/*` finding fails the run by the base's `fail-on`.
    pub fails_by_base: bool,
}

/// A finding that `--fix` fixed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fixed {
    pub path: RepoPath,
    /// In the file as it is now.
    pub line: usize,
    pub rule: &'static str,
    pub message: String,
}

#[derive(Clone)]
pub struct Reported {
    pub finding: Finding,
    pub severity: Severity,
    /// The manifest that led to it. Of several, it is the innermost.
    pub manifest: RepoPath,
    /// The same fault, as each other package that ships the file reports it.
    pub repeats: Vec<Reported>,
}

impl Triaged {
    /// For findings that were added one by one.
    pub fn merge_repeats(&mut self) {
        self.findings = repeats::merge(std::mem::take(&mut self.findings));
    }

    /// Adds findings of other rules.
    pub fn absorb(&mut self, other: Self) {
        self.suppressed += other.suppressed;
        self.findings.extend(other.findings);
        self.findings.sort_by(|a, b| repeats::by_place(a).cmp(&repeats::by_place(b)));
    }

    /// The findings that `--since` hides.
    pub fn existing(&self) -> &[Reported] {
        self.review.as_ref().map_or(&[], |review| &review.existing)
    }

    pub fn package(&self, manifest: &RepoPath) -> Option<&Package> {
        let index = self.packages.binary_search_by(|package| package.manifest.cmp(manifest)).ok()?;
        Some(&self.packages[index])
    }

    /// Each finding once for every package that it is in.
    pub fn with_repeats(&self) -> impl Iterator<Item = &Reported> + Clone {
        self.findings.iter().flat_map(|reported| std::iter::once(reported).chain(&reported.repeats))
    }
}

impl Reported {
    pub fn new(finding: Finding, severity: Severity, manifest: RepoPath) -> Self {
        Self { finding, severity, manifest, repeats: Vec::new() }
    }

    pub fn path(&self) -> &RepoPath {
        &self.finding.source.path
    }

    /// Where it starts, and one past where it ends.
    pub fn range(&self) -> (Position, Position) {
        let Finding { source, span, .. } = &self.finding;
        (source.position(span.start), source.position(span.end))
    }
}

/// With the rule and the path, this identifies a finding across moved lines, new indentation and
/// reworded messages. It holds no secret.
pub fn context_of(finding: &Finding) -> String {
    context_in(finding.source.shown(), finding)
}

/// `text` is that of the finding's file, with or without its secrets masked.
fn context_in(text: &str, finding: &Finding) -> String {
    let Finding { source, span, subject, .. } = finding;
    let line = source.line_at(span.start);
    let around = match *span {
        Span::FILE => "",
        _ if line.range().len() <= 4 * LONGEST_CONTEXT => &text[line.range()],
        _ => &text[span.range()],
    };
    let words = subject.as_deref().into_iter().chain(around.trim_end().trim_end_matches(',').split_whitespace());
    words.flat_map(|word| word.chars().chain([' '])).take(LONGEST_CONTEXT).collect::<String>().trim_end().to_owned()
}

/// The ignore comments of one file.
struct CommentedFile {
    ignores: Ignores,
    /// The first manifest that led to it.
    manifest: RepoPath,
}

/// The findings whose rule is on, by whether a comment silences them.
#[derive(Default)]
struct Piles {
    reported: Vec<Reported>,
    silenced: Vec<Reported>,
}

/// Applies the config and the ignore comments. A baseline is applied to the result.
pub fn triage(checked: Vec<CheckedPackage>, policy: &Policy) -> Triaged {
    let mut commented = read_ignore_comments(&checked);
    let mut unparsed: HashSet<RepoPath> = HashSet::new();
    let mut packages = Vec::with_capacity(checked.len());
    let mut piles = Piles::default();
    for CheckedPackage { package, findings, .. } in checked {
        for finding in findings {
            if [INVALID_SYNTAX.id, PAST_LIMIT.id].contains(&finding.rule.id) {
                unparsed.insert(finding.source.path.clone());
            }
            piles.add(finding, &package.manifest, &mut commented, policy);
        }
        packages.push(package);
    }

    // Only now is it known which comments silence nothing.
    let mut faults_of_comments = Vec::new();
    for (path, CommentedFile { ignores, manifest }) in &mut commented {
        let faults = ignores.faults(!unparsed.contains(path));
        faults_of_comments.extend(faults.into_iter().map(|fault| (fault, manifest.clone())));
    }
    for (fault, manifest) in faults_of_comments {
        piles.add(fault, &manifest, &mut commented, policy);
    }

    let suppressed = repeats::merge(piles.silenced).len();
    Triaged { packages: packages.into(), findings: repeats::merge(piles.reported), suppressed, ..Triaged::default() }
}

fn read_ignore_comments(checked: &[CheckedPackage]) -> BTreeMap<RepoPath, CommentedFile> {
    let mut files = BTreeMap::new();
    for CheckedPackage { package, visited, .. } in checked {
        for source in visited.values().flatten() {
            let read = || CommentedFile { ignores: Ignores::read(source), manifest: package.manifest.clone() };
            files.entry(source.path.clone()).or_insert_with(read);
        }
    }
    files
}

impl Piles {
    fn add(
        &mut self,
        finding: Finding,
        manifest: &RepoPath,
        commented: &mut BTreeMap<RepoPath, CommentedFile>,
        policy: &Policy,
    ) {
        let mut is_silenced = false;
        for form in finding.with_former_forms() {
            is_silenced |= commented.get_mut(&form.source.path).is_some_and(|file| file.ignores.silences(form));
        }
        if let Some(severity) = policy.severity(&finding, manifest) {
            let pile = if is_silenced { &mut self.silenced } else { &mut self.reported };
            pile.push(Reported::new(finding, severity, manifest.clone()));
        }
    }
}
