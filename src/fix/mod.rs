//! `--fix` and `--diff`: applies fixes in memory, checking again after each round, until none is left.

mod diff;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

pub use diff::write_diff;

use crate::check::reading::INVALID_SYNTAX;
use crate::discover::Pick;
use crate::files::{Encoding, Repo, RepoPath, Source};
use crate::finding::{Edit, Fix, Severity};
use crate::job::Job;
use crate::progress::Progress;
use crate::scan::Checked;
use crate::triage::Reported;

/// One fix can uncover the next, as a respelt key does the faults beneath it. Real chains are short.
const MOST_ROUNDS: usize = 10;
/// Of one manifest's fixes, how many are tried alone to find which does harm.
const MOST_TRIALS: usize = 32;

pub struct Change {
    pub before: Arc<Source>,
    pub after: Vec<u8>,
    /// How many findings it mends.
    fixed: usize,
}

#[derive(Default)]
pub struct Plan {
    pub changes: BTreeMap<RepoPath, Change>,
    /// Each manifest's faults once the changes are made.
    faults: BTreeMap<RepoPath, Faults>,
}

impl Plan {
    /// How many findings it mends.
    pub fn fixed(&self) -> usize {
        self.changes.values().map(|change| change.fixed).sum()
    }

    /// Writes the changes. Those that cannot be written leave the plan, and the causes are returned.
    pub fn carry_out(&mut self, repo: &Repo) -> Vec<String> {
        let mut failures = Vec::new();
        self.changes.retain(|path, change| {
            let written = repo.replace(&change.before, &change.after);
            written.map_err(|error| failures.push(format!("cannot fix {path}: {error}"))).is_ok()
        });
        failures
    }
}

/// Suppressed ones count too: the format's own tool knows nothing of our config.
#[derive(Clone, Copy)]
struct Faults {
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
pub fn plan(job: &mut Job, picks: &[Pick], checked: &[Checked], progress: &Progress) -> Plan {
    let before = count_faults(checked);
    let mut offered: BTreeMap<RepoPath, Vec<FixId>> = BTreeMap::new();
    for reported in job.triage(checked.to_vec()).findings.iter().filter(|reported| reported.finding.fix.is_some()) {
        offered.entry(reported.manifest.clone()).or_default().push(FixId::of(reported));
    }
    let picks: Vec<Pick> = picks.iter().filter(|pick| offered.contains_key(&pick.path)).cloned().collect();
    let is_harmed = |plan: &Plan, manifest: &RepoPath| match (before.get(manifest), plan.faults.get(manifest)) {
        (Some(before), Some(after)) => after.errors > before.errors || after.unparsable > before.unparsable,
        _ => true,
    };

    let mut banned: HashSet<FixId> = HashSet::new();
    for is_last_try in [false, true] {
        let plan = settle(job, &picks, &banned, progress);
        let harmed: Vec<&Pick> = picks.iter().filter(|pick| is_harmed(&plan, &pick.path)).collect();
        if harmed.is_empty() {
            return plan;
        }
        for pick in harmed {
            let fixes = &offered[&pick.path];
            for fix in fixes {
                let others = || fixes.iter().filter(|other| *other != fix).cloned().collect();
                if is_last_try
                    || fixes.len() > MOST_TRIALS
                    || is_harmed(&settle(job, std::slice::from_ref(pick), &others(), progress), &pick.path)
                {
                    banned.insert(fix.clone());
                }
            }
        }
    }
    settle(job, &picks, &banned, progress)
}

fn settle(job: &mut Job, picks: &[Pick], banned: &HashSet<FixId>, progress: &Progress) -> Plan {
    let mut plan = Plan::default();
    for round in 0..=MOST_ROUNDS {
        let checked = job.scan(picks, progress).manifests;
        plan.faults = count_faults(&checked);
        let outcome = job.triage(checked);
        let fixable: Vec<&Reported> = outcome
            .distinct()
            .filter(|reported| reported.finding.fix.is_some() && !banned.contains(&FixId::of(reported)))
            .collect();
        if fixable.is_empty() || round == MOST_ROUNDS {
            break;
        }
        for in_file in fixable.chunk_by(|a, b| a.path() == b.path()) {
            let source = &in_file[0].finding.source;
            let Some((after, fixed)) =
                apply(source, in_file.iter().filter_map(|reported| reported.finding.fix.as_ref()))
            else {
                continue;
            };
            job.targets.repo.overlay(source.path.clone(), after.clone());
            let untouched = || Change { before: Arc::clone(source), after: Vec::new(), fixed: 0 };
            let change = plan.changes.entry(source.path.clone()).or_insert_with(untouched);
            (change.after, change.fixed) = (after, change.fixed + fixed);
        }
    }
    job.targets.repo.forget();
    plan
}

/// The file with as many of `fixes` as do not overlap, and how many that is.
fn apply<'a>(source: &Source, fixes: impl Iterator<Item = &'a Fix>) -> Option<(Vec<u8>, usize)> {
    let (mut edits, mut encoding, mut applied) = (BTreeMap::<(usize, usize), &Edit>::new(), source.encoding, 0);
    for fix in fixes {
        let is_free = |edit: &Edit| {
            let clashes = edits
                .range(..=(edit.span.end, usize::MAX))
                .next_back()
                .is_some_and(|(_, other)| other.span.end >= edit.span.start);
            !clashes && source.text.get(edit.span.range()).is_some()
        };
        match fix {
            Fix::SaveAsUtf8 => encoding = Encoding::Utf8,
            // What clashes has its turn in the next round.
            Fix::Edits(own) if !own.iter().all(is_free) => continue,
            Fix::Edits(own) => {
                // A fix's own edits may start at one place, and keep their order.
                edits.extend(own.iter().enumerate().map(|(index, edit)| ((edit.span.start, index), edit)));
            }
        }
        applied += 1;
    }
    let mut text = String::from(match encoding {
        Encoding::Utf8 => "",
        Encoding::Utf8WithBom => "\u{FEFF}",
        Encoding::Utf16 | Encoding::Unknown(_) => return None,
    });
    let mut copied = 0;
    for edit in edits.values() {
        text.push_str(source.text.get(copied..edit.span.start)?);
        text.push_str(&edit.text);
        copied = edit.span.end;
    }
    text.push_str(&source.text[copied..]);
    Some((text.into_bytes(), applied))
}

fn count_faults(checked: &[Checked]) -> BTreeMap<RepoPath, Faults> {
    let count = |Checked { manifest, findings, .. }: &Checked| {
        let errors = findings.iter().filter(|finding| finding.basis.severity(false) == Severity::Error).count();
        let unparsable = findings.iter().filter(|finding| finding.rule.id == INVALID_SYNTAX.id).count();
        (manifest.path.clone(), Faults { errors, unparsable })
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
