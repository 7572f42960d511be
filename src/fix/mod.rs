//! `--fix` and `--diff`: applies fixes in memory, checking again after each round, until none is left.

mod batch;

use std::collections::{BTreeMap, HashSet};
use std::io;
use std::sync::Arc;

use batch::Batch;

use crate::check::CheckedPackage;
use crate::check::progress::Progress;
use crate::check::reading::INVALID_SYNTAX;
use crate::files::{Repo, RepoPath, Source};
use crate::finding::{Finding, Severity};
use crate::scan::discover::DiscoveredFile;
use crate::scan::job::ScanJob;
use crate::triage::{Fixed, Reported};

/// One fix can uncover the next, as a respelt key does the faults beneath it. Real chains are short.
const MOST_ROUNDS: usize = 10;
/// Of one manifest's fixes, how many are tried alone to find which does harm.
const MOST_TRIALS: usize = 32;

pub struct Change {
    pub before: Arc<Source>,
    pub after: Vec<u8>,
    /// The findings that it fixes, each with its offset in the text of `after`.
    fixed: Vec<(usize, Finding)>,
}

#[derive(Default)]
pub struct Plan {
    pub changes: BTreeMap<RepoPath, Change>,
    /// Each manifest's faults once the changes are made.
    faults: BTreeMap<RepoPath, FaultCounts>,
}

impl Plan {
    /// The findings that it fixes, sorted by their place in the changed files.
    pub fn fixed(&self) -> Vec<Fixed> {
        let mut all = Vec::new();
        for (path, change) in &self.changes {
            let after = Source::decode(path.clone(), change.after.clone());
            all.extend(change.fixed.iter().map(|(offset, finding)| Fixed {
                path: path.clone(),
                line: after.position(*offset).line,
                rule: finding.rule.id,
                message: finding.message.clone(),
            }));
        }
        all.sort();
        all
    }

    /// Writes the changes. Those that cannot be written leave the plan, and are returned with the cause.
    pub fn carry_out(&mut self, repo: &Repo) -> Vec<(RepoPath, io::Error)> {
        let mut failures = Vec::new();
        self.changes.retain(|path, change| {
            let written = repo.replace(&change.before, &change.after);
            written.map_err(|error| failures.push((path.clone(), error))).is_ok()
        });
        failures
    }
}

/// Suppressed ones count too: the format's own tool knows nothing of our config.
#[derive(Clone, Copy)]
struct FaultCounts {
    errors: usize,
    unparsable: usize,
}

/// Names a fix across rounds, in which its place moves.
#[derive(Clone, PartialEq, Eq, Hash)]
struct FixId {
    path: RepoPath,
    rule: &'static str,
    text: String,
}

/// Works out the changes; nothing is written. `checked` is the scan of `picks`. A fix is dropped if
/// it leaves a file unparsable or its manifest with more errors than before.
pub fn plan(job: &mut ScanJob, picks: &[DiscoveredFile], checked: &[CheckedPackage], progress: &Progress) -> Plan {
    let before = count_faults(checked);
    let mut offered: BTreeMap<RepoPath, Vec<FixId>> = BTreeMap::new();
    for reported in job.triage(checked.to_vec()).with_repeats().filter(|reported| reported.finding.fix.is_some()) {
        offered.entry(reported.manifest.clone()).or_default().push(FixId::of(reported));
    }
    let picks: Vec<DiscoveredFile> = picks.iter().filter(|pick| offered.contains_key(&pick.path)).cloned().collect();
    let is_harmed = |plan: &Plan, manifest: &RepoPath| match (before.get(manifest), plan.faults.get(manifest)) {
        (Some(before), Some(after)) => after.errors > before.errors || after.unparsable > before.unparsable,
        _ => true,
    };

    let harmed_by = |plan: &Plan| picks.iter().filter(|pick| is_harmed(plan, &pick.path)).collect::<Vec<_>>();

    let mut banned: HashSet<FixId> = HashSet::new();
    let with_all_fixes = settle(job, &picks, &banned, progress);
    let harmed = harmed_by(&with_all_fixes);
    if harmed.is_empty() {
        return with_all_fixes;
    }

    // Try each fix of a harmed manifest alone, to find those that do the harm.
    for pick in harmed {
        let fixes = &offered[&pick.path];
        for fix in fixes {
            let others = || fixes.iter().filter(|other| *other != fix).cloned().collect();
            let is_too_costly_to_try = fixes.len() > MOST_TRIALS;
            if is_too_costly_to_try
                || is_harmed(&settle(job, std::slice::from_ref(pick), &others(), progress), &pick.path)
            {
                banned.insert(fix.clone());
            }
        }
    }
    let with_harmless_fixes = settle(job, &picks, &banned, progress);
    let still_harmed = harmed_by(&with_harmless_fixes);
    if still_harmed.is_empty() {
        return with_harmless_fixes;
    }

    // These fixes do harm only together, so their manifests get none.
    banned.extend(still_harmed.into_iter().flat_map(|pick| offered[&pick.path].iter().cloned()));
    settle(job, &picks, &banned, progress)
}

fn settle(job: &mut ScanJob, picks: &[DiscoveredFile], banned: &HashSet<FixId>, progress: &Progress) -> Plan {
    let mut plan = Plan::default();
    for round in 0..=MOST_ROUNDS {
        let checked = job.scan(picks, progress).packages;
        plan.faults = count_faults(&checked);
        let triaged = job.triage(checked);
        let fixable: Vec<&Reported> = triaged
            .findings
            .iter()
            .filter(|reported| reported.finding.fix.is_some() && !banned.contains(&FixId::of(reported)))
            .collect();
        if fixable.is_empty() || round == MOST_ROUNDS {
            break;
        }
        for in_file in fixable.chunk_by(|a, b| a.path() == b.path()) {
            let source = &in_file[0].finding.source;
            let batch = Batch::of(source, in_file.iter().map(|reported| &reported.finding));
            let Some(after) = batch.apply(source) else { continue };
            job.targets.repo.overlay(source.path.clone(), after.clone());
            let untouched = || Change { before: Arc::clone(source), after: Vec::new(), fixed: Vec::new() };
            let change = plan.changes.entry(source.path.clone()).or_insert_with(untouched);
            change.after = after;
            change.fixed.extend(batch.findings.iter().map(|&finding| (finding.span.start, finding.clone())));
            batch.move_offsets(change.fixed.iter_mut().map(|(offset, _)| offset));
        }
    }
    job.targets.repo.forget();
    plan
}

fn count_faults(checked: &[CheckedPackage]) -> BTreeMap<RepoPath, FaultCounts> {
    let count = |CheckedPackage { package, findings, .. }: &CheckedPackage| {
        let errors = findings.iter().filter(|finding| finding.basis.severity(false) == Severity::Error).count();
        let unparsable = findings.iter().filter(|finding| finding.rule.id == INVALID_SYNTAX.id).count();
        (package.manifest.clone(), FaultCounts { errors, unparsable })
    };
    checked.iter().map(count).collect()
}

impl FixId {
    fn of(reported: &Reported) -> Self {
        let finding = &reported.finding;
        Self {
            path: reported.path().clone(),
            rule: finding.rule.id,
            text: finding.source.slice(finding.span).to_owned(),
        }
    }
}
