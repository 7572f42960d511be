//! What to say when a run probably does less than the user expects.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::CommandFactory;

use super::args::Cli;
use super::tell;
use crate::check::CheckedPackage;
use crate::files::{Repo, RepoPath};
use crate::finding::spelling;
use crate::scan::discover::DiscoveredFile;
use crate::scan::job::ScanJob;
use crate::scan::load;
use crate::triage::Triaged;
use crate::triage::config::FILE_NAME;

/// Names that a config at the root is likely to be given by mistake.
const WRONG_CONFIG_NAMES: [&str; 7] = [
    ".manifest-lint.yml",
    "manifest-lint.yaml",
    "manifest-lint.yml",
    ".manifest-lint.json",
    ".manifest-lint.toml",
    "manifest-lint.toml",
    ".manifestlint.yaml",
];
/// How many unrecognised files are named when no manifest is found.
const MOST_NAMED: usize = 3;

/// `manifest-lint check .` is how other linters are run.
pub fn refuse_unknown_command(paths: &[PathBuf]) -> Result<()> {
    let missing = paths.first().filter(|first| first.symlink_metadata().is_err());
    let Some(word) = missing.and_then(|path| path.to_str()) else { return Ok(()) };
    let rest: String = paths[1..].iter().map(|path| format!(" {}", path.display())).collect();
    let cli = Cli::command();
    let meant = match word {
        "check" | "lint" | "run" | "scan" | "validate" => rest,
        "fix" | "fmt" | "format" => format!(" --fix{rest}"),
        "version" => " --version".to_owned(),
        _ => match spelling::nearest(word, cli.get_subcommands().map(clap::Command::get_name)) {
            Some(near) => format!(" {}{rest}", near.name),
            None => return Ok(()),
        },
    };
    bail!("cannot scan {word}: there is no such path or subcommand; did you mean `manifest-lint{meant}`?")
}

/// Warns of the configs that look as if they applied to these manifests.
pub fn unread_configs(job: &ScanJob, manifests: &[CheckedPackage]) {
    let repo = &job.targets.repo;
    for name in WRONG_CONFIG_NAMES.iter().filter(|name| repo.is_file(&RepoPath::root().child(name))) {
        tell("warning", &format!("{name} is not read; the config is a YAML file named {FILE_NAME}"));
    }
    let starts = manifests.iter().map(|checked| checked.package.manifest.folder());
    let starts = starts.chain(job.targets.folders.iter().chain(repo.parts()).cloned());
    let mut seen = foldhash::HashSet::default();
    let mut with_config = BTreeSet::new();
    for start in starts {
        let folders = start.ancestors().take_while(|folder| !folder.is_root() && seen.insert(folder.clone()));
        with_config.extend(folders.filter(|folder| repo.is_file(&folder.child(FILE_NAME))));
    }
    for folder in &with_config {
        let path = folder.child(FILE_NAME);
        let advice = if repo.parts().contains(folder) {
            "as the paths lie in several repositories; use --config"
        } else {
            "as it is not at the repository root; use --config or --root, or `overrides` in the root's config"
        };
        tell("warning", &format!("{path} is not read, {advice}"));
    }
}

pub fn no_manifest_found(job: &ScanJob, picks: &[DiscoveredFile]) {
    tell("warning", "no manifest found");
    if job.targets.folders.is_empty() {
        // Each named file has had its own notice.
        return;
    }
    tell("note", "looked for these kinds of manifest:");
    let mut kinds: Vec<_> = job.selection.kinds().collect();
    kinds.sort_by_key(|kind| kind.name);
    kinds.iter().for_each(|kind| tell(&format!("  {}", kind.name), kind.file_names));
    let unrecognised =
        picks.iter().filter(|pick| !pick.is_named && load::has_manifest_name(&pick.path, &job.selection));
    for DiscoveredFile { path, .. } in unrecognised.take(MOST_NAMED) {
        let why = if job.selection.is_certain_by_name(path) {
            "is taken for a test or a template; to check it, pass its path"
        } else {
            "is named like a manifest but was not recognised; to check it, pass its path and --kind"
        };
        tell("note", &format!("{path} {why}"));
    }
    let below_root = job.targets.folders.iter().filter(|folder| !folder.is_root());
    let above: BTreeSet<RepoPath> =
        below_root.filter_map(|folder| load::manifest_above(&folder.folder(), &job.targets.repo)).collect();
    for manifest in above {
        tell("note", &format!("there is a manifest in a folder above, {manifest}; scan that to check its package"));
    }
}

/// Names the files that have findings and that `--fix` never changes.
pub fn unfixable_files(triaged: &Triaged, repo: &Repo) {
    let sources: BTreeMap<_, _> = triaged.findings.iter().map(|found| (found.path(), &found.finding.source)).collect();
    for (path, source) in sources {
        if let Some(cause) = repo.why_unfixable(source) {
            tell("warning", &format!("--fix does not change {path}: {cause}"));
        }
    }
}

/// After `--fix`: names the fixes that it dropped, and stops offering them, since another run would
/// drop them again. Those in files that could not be written are still on offer.
pub fn dropped_fixes(triaged: &mut Triaged, unwritten: &HashSet<&RepoPath>) {
    for reported in triaged.findings.iter_mut().filter(|reported| !unwritten.contains(reported.path())) {
        reported.repeats.iter_mut().for_each(|repeat| repeat.finding.fix = None);
        if reported.finding.fix.take().is_some() {
            let place = format!("{}:{}", reported.path(), reported.range().0.line);
            tell("note", &format!("{place} was not fixed: the change would lead to other errors"));
        }
    }
}
