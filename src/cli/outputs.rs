//! The files that a run is asked to write: reports and a baseline. None may replace a user's file.

use std::collections::HashSet;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::is_same_file;

use super::args::Lint;
use super::tell;
use crate::files::{Found, ReadError, Repo, RepoPath, Targets, write_atomically};
use crate::finding::counted;
use crate::report::{self, Format, View};
use crate::scan::job::{BASELINE_LIMIT, ScanJob};
use crate::scan::load;
use crate::triage::config::Config;
use crate::triage::{Baseline, Triaged};

/// Files that steer a run, and that it reads without checking them.
const SETTINGS: [&str; 5] = [".gitignore", ".ignore", "deno.json", "deno.jsonc", "package.json"];

/// Fails if a report would replace something that is needed. `checked` are the files of this run.
pub fn check_reports(args: &Lint, job: &ScanJob, checked: &HashSet<RepoPath>) -> Result<()> {
    let mut taken: HashSet<PathBuf> = args.write_baseline.iter().map(|path| normal_form(path)).collect();
    for (_, path) in &args.output {
        let is_pipe_or_device = path.exists() && !path.is_file();
        if !is_pipe_or_device && !taken.insert(normal_form(path)) {
            bail!("two outputs cannot both be written to {}", path.display());
        }
        if let Some(what) = what_would_be_lost(path, job, checked) {
            bail!("cannot write a report to {}: it is {what}; choose another file", path.display());
        }
    }
    Ok(())
}

/// The same for every spelling of a path, whether or not the file exists.
fn normal_form(path: &Path) -> PathBuf {
    let full = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolved = full
        .ancestors()
        .skip(1)
        .find_map(|above| Some(above.canonicalize().ok()?.join(full.strip_prefix(above).ok()?)));
    resolved.unwrap_or(full)
}

fn what_would_be_lost(path: &Path, job: &ScanJob, checked: &HashSet<RepoPath>) -> Option<&'static str> {
    let repo = &job.targets.repo;
    // A pipe or a device holds nothing, and reading it could block.
    if !path.is_file() {
        return None;
    }
    let content = match repo.read_named(path, BASELINE_LIMIT) {
        // A link that leads out of the repository is replaced, and its target is left alone.
        Err(ReadError::NotAFile(_)) => return None,
        Err(_) => Vec::new(),
        // A package that ships its whole folder has the last run's reports checked too.
        Ok(content) if content.trim_ascii().is_empty() || is_report(&content) => return None,
        Ok(content) => content,
    };
    let name = path.file_name()?.to_string_lossy();
    let is_yaml = name.ends_with(".yaml") || name.ends_with(".yml");
    let is_this_file = |other: &RepoPath| is_same_file(repo.native(other), path).unwrap_or(false);
    if is_manifest(path, job) {
        Some("a manifest")
    } else if !content.is_empty() && Baseline::parse_to_replace(content).is_ok() {
        Some("a baseline")
    } else if name.starts_with(".manifest-lint.y") || (is_yaml && Config::load(repo, Some(path)).is_ok()) {
        Some("a config")
    } else if SETTINGS.contains(&&*name)
        || job.config_file.as_ref().is_some_and(|config| is_same_file(config, path).unwrap_or(false))
        || checked.iter().chain(&job.targets.files).filter(|file| repo.is_file(file)).any(is_this_file)
    {
        Some("a file that manifest-lint reads")
    } else {
        None
    }
}

/// Whatever this run's paths, `--kind` and exclusions are.
fn is_manifest(path: &Path, job: &ScanJob) -> bool {
    let full = normal_form(path);
    let is_in =
        |repo: &Repo, file: &RepoPath| load::is_manifest(file, repo) || load::has_manifest_name(file, &job.selection);
    match full.strip_prefix(job.targets.repo.root()).map(RepoPath::from_native) {
        Ok(file) => job.selection.declared_kind(&file).is_some() || is_in(&job.targets.repo, &file),
        Err(_) => Targets::locate(std::slice::from_ref(&full), job.targets.repo.root())
            .is_ok_and(|other| other.files.iter().any(|file| is_in(&other.repo, file))),
    }
}

/// Whether it begins as one of the reports does.
fn is_report(content: &[u8]) -> bool {
    const BEGINNINGS: [&str; 15] = [
        "error[",
        "warning[",
        "note[",
        "fixed[",
        "Checked",
        "Changessince",
        r#"{"version":1,"manifests":"#,
        r#"{"$schema":"https://docs.oasis-open.org/sarif/"#,
        r#"{"$schema":"http://cyclonedx.org/schema/"#,
        "::error",
        "::warning",
        "::notice",
        r#"[{"description":"#,
        r#"<?xmlversion="1.0"encoding="UTF-8"?><testsuitesname="manifest-lint""#,
        "##manifest-lintChecked",
    ];
    let start: Vec<u8> = content.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).take(100).collect();
    let is_review = start.starts_with(b"##manifest-lint") && start.windows(13).any(|words| words == b"changedsince`");
    start == b"[]" || is_review || BEGINNINGS.iter().any(|beginning| start.starts_with(beginning.as_bytes()))
}

pub fn write_report(format: Format, path: &Path, triaged: &Triaged, view: View<'_>, repo: &Repo) -> Result<()> {
    let write = || {
        let mut out = BufWriter::new(repo.create_named(path)?);
        report::write(format, triaged, view, &mut out)?;
        out.flush()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// The target of `--write-baseline`, which holds a baseline or nothing.
pub struct BaselineFile<'a> {
    path: &'a Path,
    old: Baseline,
}

impl<'a> BaselineFile<'a> {
    pub fn open(path: &'a Path, repo: &Repo) -> Result<Self> {
        let old = match path.is_file().then(|| repo.read_named(path, BASELINE_LIMIT)) {
            None | Some(Err(ReadError::NotAFile(Found::Outside))) => Ok(Baseline::default()),
            Some(content) => content.map_err(anyhow::Error::from).and_then(Baseline::parse_to_replace),
        };
        match old {
            Ok(old) => Ok(Self { path, old }),
            Err(error) => bail!("--write-baseline will not replace {}: {error}", path.display()),
        }
    }

    /// Records the findings of `outcome` and hides them in it. Entries about other files stay.
    pub fn write(
        self,
        triaged: &mut Triaged,
        job: &ScanJob,
        checked: &HashSet<RepoPath>,
        current: &Path,
    ) -> Result<()> {
        let repo = &job.targets.repo;
        // Without `.git` a scanned subfolder is the root, and older entries start at the folder above it.
        let is_from_above = |path: &RepoPath| {
            repo.root().starts_with(current) && !repo.is_file(path) && current.join(path.to_native()).is_file()
        };
        let mut baseline = Baseline::of(triaged);
        let found = baseline.total();
        baseline.keep_unchecked(self.old, |path| job.covers(path, checked) && !is_from_above(path));
        let text = baseline.to_text()?;
        repo.create_folder_of(self.path)
            .and_then(|()| write_atomically(self.path, text.as_bytes()))
            .with_context(|| format!("cannot write {}", self.path.display()))?;

        let mut note = format!("recorded {} in {}", counted(found, "finding"), self.path.display());
        if let kept @ 1.. = baseline.total() - found {
            note += &format!(", and kept {kept} from files that this run did not check");
        }
        tell("note", &note);
        baseline.apply(triaged, |_| false);
        Ok(())
    }
}
