//! A run as the flags and the config define it. The command line and the editor both use one.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::check::Run;
use crate::discover::{Pick, Selection};
use crate::files::{Found, ReadError, RepoPath, Targets};
use crate::kinds::{self, Kind};
use crate::progress::Progress;
use crate::scan::{Checked, Scan, scan};
use crate::triage::config::{Config, FailOn, patterns};
use crate::triage::{Baseline, Outcome, Policy, triage};

const BASELINE_LIMIT: u64 = 100_000_000;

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
    /// A new one is being written.
    Unused,
}

pub struct Job {
    pub targets: Targets,
    pub selection: Selection,
    pub fail_on: FailOn,
    pub baseline: Option<Baseline>,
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
            policy: Policy::new(&config, flags.strict)?,
            use_cache: !flags.no_cache,
        })
    }

    pub fn scan(&self, picks: &[Pick], progress: &Progress) -> Scan {
        scan(picks, &self.selection, Run { repo: &self.targets.repo, progress, use_cache: self.use_cache })
    }

    pub fn triage(&self, manifests: Vec<Checked>) -> Outcome {
        let mut outcome = triage(manifests, &self.policy);
        if let Some(baseline) = &self.baseline {
            baseline.apply(&mut outcome, |path| self.covers(path));
        }
        outcome
    }

    /// Whether this run looks at everything that could give a finding in `path`.
    fn covers(&self, path: &RepoPath) -> bool {
        let Targets { files, folders, .. } = &self.targets;
        let is_excluded = self.selection.exclude.matched_path_or_any_parents(path.as_str(), false).is_ignore();
        files.contains(path)
            || self.selection.kind.is_none() && !is_excluded && folders.iter().any(|folder| path.is_within(folder))
    }
}
