//! A run as the flags and the config define it. The command line and the editor both use one.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::check::progress::Progress;
use crate::check::{CheckedPackage, Resources};
use crate::files::{Found, ReadError, RepoPath, Targets};
use crate::kinds::{self, Kind};
use crate::scan::discover::{DiscoveredFile, Selection};
use crate::scan::{ScanResult, scan};
use crate::triage::config::{Config, FailOn, patterns};
use crate::triage::{Baseline, Policy, Triaged, triage};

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

pub struct ScanJob {
    pub targets: Targets,
    pub selection: Selection,
    pub fail_on: FailOn,
    pub baseline: Option<Baseline>,
    /// `--config`.
    pub config_file: Option<PathBuf>,
    policy: Policy,
    use_cache: bool,
}

impl ScanJob {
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

    pub fn scan(&self, picks: &[DiscoveredFile], progress: &Progress) -> ScanResult {
        let repo = &self.targets.repo;
        scan(picks, &self.selection, Resources { repo, progress, use_cache: self.use_cache })
    }

    pub fn triage(&self, manifests: Vec<CheckedPackage>) -> Triaged {
        let baseline = self.baseline.as_ref().map(|baseline| (baseline, files_checked(&manifests)));
        let mut triaged = triage(manifests, &self.policy);
        if let Some((baseline, checked)) = baseline {
            baseline.apply(&mut triaged, |path| self.covers(path, &checked));
        }
        triaged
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
        is_full_scan && !self.selection.is_excluded(path) && repo.top_of(&path.folder()).is_root()
    }
}

/// The manifests, and the files that they led to.
pub fn files_checked(manifests: &[CheckedPackage]) -> HashSet<RepoPath> {
    manifests.iter().flat_map(|checked| checked.visited.keys().chain([&checked.package.manifest])).cloned().collect()
}
