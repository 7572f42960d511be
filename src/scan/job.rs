//! A run as the flags and the config define it. The command line and the editor both use one.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::check::progress::Progress;
use crate::check::{CheckedPackage, Resources};
use crate::files::{Found, ReadError, Repo, RepoPath, Targets};
use crate::kinds::{self, Kind};
use crate::safety::FileTest;
use crate::scan::discover::{DiscoveredFile, Selection};
use crate::scan::{ScanResult, scan};
use crate::triage::config::{Config, FILE_NAME, FailOn, patterns};
use crate::triage::{Baseline, Policy, Triaged, triage};

pub const BASELINE_LIMIT: u64 = 100_000_000;

/// What can override the config.
#[derive(Default)]
pub struct Flags {
    pub config: Option<PathBuf>,
    pub baseline: BaselineFlag,
    pub kind: Option<&'static Kind>,
    /// Skipped in addition to the config's `skip-kinds`.
    pub skipped_kinds: Vec<String>,
    /// If there are any, they replace the config's `hosts`.
    pub hosts: Vec<String>,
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
    /// Where the baseline is, if it is in the repository.
    pub baseline_path: Option<RepoPath>,
    pub policy: Policy,
    hosts: Vec<String>,
    use_cache: bool,
}

impl ScanJob {
    pub fn new(targets: Targets, flags: &Flags) -> Result<Self> {
        let config = Config::load(&targets.repo, flags.config.as_deref())?;
        let baseline = load_baseline(&targets.repo, flags, &config)?;
        Self::configured(targets, flags, &config, baseline)
    }

    /// For the base of a change, whose config or baseline may be missing or broken: the change may
    /// be what adds or repairs it. Also returns notices for standard error.
    pub fn of_base(targets: Targets, flags: &Flags) -> Result<(Self, Vec<String>)> {
        let mut notices = Vec::new();
        let config = Config::load(&targets.repo, flags.config.as_deref()).unwrap_or_else(|error| {
            if !matches!(error.downcast_ref(), Some(ReadError::NotAFile(Found::Missing))) {
                notices.push("the base's config is not valid, so the review uses the defaults".to_owned());
            }
            Config::default()
        });
        let baseline = load_baseline(&targets.repo, flags, &config).unwrap_or_default();
        Ok((Self::configured(targets, flags, &config, baseline)?, notices))
    }

    fn configured(targets: Targets, flags: &Flags, config: &Config, baseline: Option<Baseline>) -> Result<Self> {
        let declared = config.kinds.iter().flatten().filter_map(|(glob, name)| Some((glob, kinds::named(name)?)));
        let selection = Selection {
            kind: flags.kind,
            skipped_kinds: config.skip_kinds.iter().flatten().chain(&flags.skipped_kinds).cloned().collect(),
            exclude: patterns(config.exclude.iter().flatten().chain(&flags.exclude)).context("bad --exclude")?,
            declared: declared.map(|(glob, kind)| Ok((patterns([glob])?, kind))).collect::<Result<_>>()?,
            use_ignore_files: !flags.no_ignore,
        };
        let baseline_path = match &flags.baseline {
            BaselineFlag::File(path) => targets.repo.path_inside(path),
            BaselineFlag::AsConfigured => config.baseline.as_ref().and_then(|written| RepoPath::root().join(written)),
            BaselineFlag::Unused => None,
        };
        Ok(Self {
            targets,
            selection,
            fail_on: flags.fail_on.or(config.fail_on).unwrap_or(FailOn::Error),
            baseline,
            baseline_path,
            config_file: flags.config.clone(),
            hosts: if flags.hosts.is_empty() { config.hosts.clone().unwrap_or_default() } else { flags.hosts.clone() },
            policy: Policy::new(config, flags.strict)?,
            use_cache: !flags.no_cache,
        })
    }

    pub fn scan(&self, picks: &[DiscoveredFile], progress: &Progress) -> ScanResult {
        self.scan_in(&self.targets.repo, picks, &|_| false, progress)
    }

    /// The same in another version of the repository, where some files may be known to have no finding.
    pub fn scan_in(
        &self,
        repo: &Repo,
        picks: &[DiscoveredFile],
        is_known_clean: FileTest<'_>,
        progress: &Progress,
    ) -> ScanResult {
        let resources = Resources { repo, progress, use_cache: self.use_cache, hosts: &self.hosts };
        repo.keeping_texts(|| scan(picks, &self.selection, resources, is_known_clean))
    }

    /// Where the config is or would be, unless `--config` names one outside the repository.
    pub fn config_path(&self) -> Option<RepoPath> {
        match &self.config_file {
            Some(named) => self.targets.repo.path_inside(named),
            None => Some(RepoPath::root().child(FILE_NAME)),
        }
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
        let looks_for_every_kind = self.selection.kind.is_none() && self.selection.skipped_kinds.is_empty();
        let is_full_scan = looks_for_every_kind && folders.iter().any(RepoPath::is_root);
        is_full_scan && !self.selection.is_excluded(path) && repo.top_of(&path.folder()).is_root()
    }
}

fn load_baseline(repo: &Repo, flags: &Flags, config: &Config) -> Result<Option<Baseline>> {
    let (name, bytes) = match (&flags.baseline, &config.baseline) {
        (BaselineFlag::File(path), _) => (path.display().to_string(), repo.read_named(path, BASELINE_LIMIT)),
        (BaselineFlag::AsConfigured, Some(written)) => {
            let path = RepoPath::root().join(written).ok_or(ReadError::NotAFile(Found::Outside));
            (written.clone(), path.and_then(|path| repo.read_bytes(&path, BASELINE_LIMIT)))
        }
        _ => return Ok(None),
    };
    let baseline = bytes.map_err(anyhow::Error::from).and_then(Baseline::parse);
    baseline.map(Some).with_context(|| format!("cannot read the baseline {name}"))
}

/// The manifests, and the files that they led to.
pub fn files_checked(manifests: &[CheckedPackage]) -> HashSet<RepoPath> {
    manifests.iter().flat_map(|checked| checked.visited.keys().chain([&checked.package.manifest])).cloned().collect()
}
