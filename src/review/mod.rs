//! `--since`: what a change does. The base is scanned as the working tree is, and the two results
//! are compared. This reads packages and findings, and knows no format.

mod existing;
mod facts;
mod gains;
mod lines;
mod loaded;
mod loosened;
mod mentions;
mod names;
mod packages;
mod pairs;
mod silencing;
mod untouched;
mod versions;

use std::collections::{BTreeSet, HashSet};

use anyhow::Result;

use crate::check::CheckedPackage;
use crate::check::progress::Progress;
use crate::files::{Base, Comparison, RepoPath};
use crate::finding::Finding;
use crate::safety;
use crate::scan::discover::discover;
use crate::scan::job::{Flags, ScanJob};
use crate::triage::{Review, Triaged};
use pairs::Pairs;

/// The base of a change, and the run that its own config defines.
pub struct Reviewer {
    revision: String,
    base: Base,
    base_job: ScanJob,
    /// For standard error.
    pub notices: Vec<String>,
}

/// Both sides of a change.
struct Sides<'a> {
    files: Comparison<'a>,
    base_job: &'a ScanJob,
    job: &'a ScanJob,
    pairs: Pairs<'a>,
    /// What the scan of the base found, sorted by manifest.
    base_scanned: &'a [CheckedPackage],
}

/// A `change/*` finding, with the manifest that it is listed under.
struct Raised {
    finding: Finding,
    manifest: RepoPath,
}

/// What the change does to the files that steer a run.
struct EditedSettings {
    has_edited_config: bool,
    has_edited_baseline: bool,
    dot_ignores: BTreeSet<RepoPath>,
}

impl Reviewer {
    pub fn new(job: &ScanJob, flags: &Flags, revision: &str) -> Result<Self> {
        let base = Base::find(&job.targets.repo, revision)?;
        let (base_job, notices) = ScanJob::of_base(base.targets(&job.targets), flags)?;
        base.ensure_all_was_read()?;
        Ok(Self { revision: revision.to_owned(), base, base_job, notices })
    }

    /// Triages what `job` found, hides what the base had too, and adds what the change does.
    pub fn review(&self, job: &ScanJob, scanned: &[CheckedPackage], progress: &Progress) -> Result<Triaged> {
        let Self { base, base_job, .. } = self;
        let mut triaged = job.triage(scanned.to_vec());
        let mut base_picks = discover(&base_job.targets, &base_job.selection).picks;
        let files = Comparison { base, before: &base_job.targets.repo, after: &job.targets.repo };
        let settings = EditedSettings {
            has_edited_config: job.config_path().is_some_and(|path| files.has_changed(&path)),
            has_edited_baseline: job.baseline != base_job.baseline,
            dot_ignores: files.changed_dot_ignores(),
        };

        // A change that edits what is scanned must not decide what is reviewed.
        let may_hide_files = settings.has_edited_config || !settings.dot_ignores.is_empty();
        let unhidden = may_hide_files.then(|| base.work_as_base_sees_it(&job.targets));
        let rescanned = unhidden.as_ref().map(|targets| {
            let picks = discover(targets, &base_job.selection).picks;
            base_job.scan_in(&targets.repo, &picks, &|_| false, progress).packages
        });
        let reviewed = rescanned.as_deref().unwrap_or(scanned);
        let files = Comparison { after: unhidden.as_ref().map_or(files.after, |targets| &targets.repo), ..files };

        let skipped = if may_hide_files || settings.has_edited_baseline {
            HashSet::new()
        } else {
            untouched::manifests(scanned, &triaged, job.fail_on, files)
        };
        base_picks.retain(|pick| !skipped.contains(&pick.path) && !files.is_left_out(&pick.path));
        let clean = untouched::files_without_findings(reviewed);
        let is_known_clean = |path: &RepoPath| clean.contains(path) && !files.has_changed(path);
        let base_scanned = base_job.scan_in(files.before, &base_picks, &is_known_clean, progress).packages;
        let base_triaged = base_job.triage(base_scanned.clone());

        let pairs = Pairs::new(&base_scanned, reviewed, &skipped, files);
        let sides = Sides { files, base_job, job, pairs, base_scanned: &base_scanned };
        let (changes, mut raised) = packages::compare(&sides);
        raised.extend(names::check(&sides));
        let before = loosened::Outcome { scanned: &base_scanned, triaged: &base_triaged };
        let after = loosened::Outcome { scanned, triaged: &triaged };
        raised.extend(loosened::check(&sides, &settings, reviewed, before, after));
        let existing = existing::take_from(&mut triaged, &base_triaged, &skipped, &sides);

        let reported = silencing::triage(without_secrets(raised), &sides);
        let fails_by_base = reported.findings.iter().any(|each| base_job.fail_on.is_met_by(each.severity));
        triaged.absorb(reported);
        base.ensure_all_was_read()?;
        let (revision, commit) = (self.revision.clone(), base.commit.clone());
        triaged.review = Some(Review { revision, commit, changes, existing, fails_by_base });
        Ok(triaged)
    }
}

impl Raised {
    fn under(manifest: &RepoPath, finding: Finding) -> Self {
        Self { finding, manifest: manifest.clone() }
    }
}

fn without_secrets(raised: Vec<Raised>) -> Vec<Raised> {
    let (mut findings, manifests): (Vec<Finding>, Vec<RepoPath>) =
        raised.into_iter().map(|each| (each.finding, each.manifest)).unzip();
    safety::hide_secrets(&mut findings);
    findings.into_iter().zip(manifests).map(|(finding, manifest)| Raised { finding, manifest }).collect()
}
