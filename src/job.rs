//! A run as the flags and the config define it. The command line and the editor both use one.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rayon::prelude::*;

use crate::check::Run;
use crate::discover::{Pick, Selection};
use crate::files::{Found, ReadError, RepoPath, Targets};
use crate::fix;
use crate::kinds::{self, Kind};
use crate::progress::Progress;
use crate::scan::{Checked, Scan, scan};
use crate::triage::config::{Config, FailOn, patterns};
use crate::triage::{Baseline, Outcome, Policy, triage};

pub const BASELINE_LIMIT: u64 = 100_000_000;

/// What can override the config.
#[derive(Default)]
pub struct Flags {
    pub config: Option<PathBuf>,
    pub baseline: BaselineFlag,
    pub kind: Option<&'static Kind>,
    /// Patterns from the repository root.
    pub exclude: Vec<String>,
    pub fail_on: Option<FailOn>,
    pub strict: Option<bool>,
    pub no_ignore: bool,
    pub no_cache: bool,
}

#[derive(Default)]
pub enum BaselineFlag {
    #[default]
    AsConfigured,
    File(PathBuf),
    /// `--no-baseline`, or a new one is being written.
    Unused,
}

pub struct Job {
    pub targets: Targets,
    pub selection: Selection,
    pub fail_on: FailOn,
    pub baseline: Option<Baseline>,
    /// `--config`.
    pub config_file: Option<PathBuf>,
    policy: Policy,
    use_cache: bool,
}

impl Job {
    pub fn new(targets: Targets, flags: &Flags) -> Result<Self> {
        let config = Config::load(&targets.repo, flags.config.as_deref())?;
        let declared = config.kinds.iter().flatten().filter_map(|(glob, name)| Some((glob, kinds::named(name)?)));
        let selection = Selection {
            kind: flags.kind,
            exclude: patterns(config.exclude.iter().flatten().chain(&flags.exclude)).context("bad --exclude")?,
            declared: declared.map(|(glob, kind)| Ok((patterns([glob])?, kind))).collect::<Result<_>>()?,
            use_ignore_files: !flags.no_ignore,
        };
        let baseline = match (&flags.baseline, &config.baseline) {
            (BaselineFlag::File(path), _) => {
                Some((path.display().to_string(), targets.repo.read_named(path, BASELINE_LIMIT)))
            }
            (BaselineFlag::AsConfigured, Some(written)) => {
                let path = RepoPath::root().join(written).ok_or(ReadError::NotAFile(Found::Outside));
                Some((written.clone(), path.and_then(|path| targets.repo.read_bytes(&path, BASELINE_LIMIT))))
            }
            _ => None,
        };
        let baseline = baseline.map(|(name, bytes)| {
            let baseline = bytes.map_err(anyhow::Error::from).and_then(Baseline::parse);
            baseline.with_context(|| format!("cannot read the baseline {name}"))
        });
        Ok(Self {
            targets,
            selection,
            fail_on: flags.fail_on.or(config.fail_on).unwrap_or(FailOn::Error),
            baseline: baseline.transpose()?,
            config_file: flags.config.clone(),
            policy: Policy::new(&config, flags.strict)?,
            use_cache: !flags.no_cache,
        })
    }

    pub fn scan(&self, picks: &[Pick], progress: &Progress) -> Scan {
        let repo = &self.targets.repo;
        let mut scan = scan(picks, &self.selection, Run { repo, progress, use_cache: self.use_cache });
        scan.manifests.par_iter_mut().for_each(|checked| fix::withdraw_harmful(checked, repo));
        scan
    }

    pub fn triage(&self, manifests: Vec<Checked>) -> Outcome {
        let baseline = self.baseline.as_ref().map(|baseline| (baseline, files_checked(&manifests)));
        let mut outcome = triage(manifests, &self.policy);
        if let Some((baseline, checked)) = baseline {
            baseline.apply(&mut outcome, |path| self.covers(path, &checked));
        }
        outcome
    }

    /// Whether this run, which `checked` these files, would have given every finding in `path`.
    pub fn covers(&self, path: &RepoPath, checked: &HashSet<RepoPath>) -> bool {
        let Targets { repo, files, folders } = &self.targets;
        if files.contains(path) {
            return true;
        }
        if !folders.iter().any(|folder| path.is_within(folder)) {
            return false;
        }
        if checked.contains(path) || repo.find(path) == Found::Missing {
            return true;
        }
        // The file is there and was not checked. Only a full scan shows that no manifest leads to it.
        let is_full_scan = self.selection.kind.is_none() && folders.iter().any(RepoPath::is_root);
        let is_excluded = self.selection.exclude.matched_path_or_any_parents(path.as_str(), false).is_ignore();
        is_full_scan && !is_excluded && repo.top_of(&path.folder()).is_root()
    }
}

/// The manifests, and the files that they led to.
pub fn files_checked(manifests: &[Checked]) -> HashSet<RepoPath> {
    manifests.iter().flat_map(|checked| checked.visited.keys().chain([&checked.manifest.path])).cloned().collect()
}
