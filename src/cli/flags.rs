//! From the arguments to the job that they ask for.

use std::path::Path;

use anyhow::Result;

use super::args::Lint;
use super::{hints, tell};
use crate::files::{RepoPath, Targets};
use crate::scan::job::{BaselineFlag, Flags, ScanJob};

/// `current` is the canonical current folder.
pub fn job(args: &Lint, current: &Path) -> Result<(ScanJob, Flags)> {
    hints::refuse_unknown_command(&args.paths)?;
    let targets = locate(args, current)?;
    let root = targets.repo.root();
    // The patterns as written come last, so that a negated one has the last word.
    let respelt = args.exclude.iter().filter_map(|glob| exclude_from_root(glob, root, current));
    let flags = Flags {
        config: args.config.clone(),
        baseline: match &args.baseline {
            _ if args.no_baseline || args.write_baseline.is_some() => BaselineFlag::Unused,
            Some(path) => BaselineFlag::File(path.clone()),
            None => BaselineFlag::AsConfigured,
        },
        kind: args.kind,
        skipped_kinds: args.skip_kind.clone(),
        hosts: args.host.clone(),
        exclude: respelt.chain(args.exclude.iter().cloned()).collect(),
        fail_on: args.fail_on,
        strict: (args.strict || args.no_strict).then_some(args.strict),
        no_ignore: args.no_ignore,
        no_cache: args.no_cache,
    };
    Ok((ScanJob::new(targets, &flags)?, flags))
}

fn locate(args: &Lint, current: &Path) -> Result<Targets> {
    let paths_or = |default: &Path| if args.paths.is_empty() { vec![default.to_owned()] } else { args.paths.clone() };
    let here = Path::new(".");
    match &args.root {
        None => Targets::locate(&paths_or(here), current),
        Some(root) => {
            let is_here_inside = root.canonicalize().is_ok_and(|real| current.starts_with(real));
            Targets::below_root(root, &paths_or(if is_here_inside { here } else { root }))
        }
    }
}

/// An `--exclude` may be a path as the shell completes it: absolute, or from the current folder.
/// This is the same pattern from the root, if that differs.
fn exclude_from_root(glob: &str, root: &Path, current: &Path) -> Option<String> {
    let written = Path::new(glob);
    let ending = if glob.ends_with('/') { "/" } else { "" };
    let below_root = |full: &Path| {
        let top = full.ancestors().filter(|above| above.canonicalize().is_ok_and(|real| real == root)).last()?;
        Some(format!("/{}{ending}", RepoPath::from_native(full.strip_prefix(top).ok()?).as_str()))
    };
    if written.is_absolute() {
        if let Some(pattern) = below_root(written) {
            return Some(pattern);
        }
        // A short one such as `/tmp` is more likely meant from the root.
        if written.components().count() > 2 && written.exists() && !root.join(glob.trim_start_matches('/')).exists() {
            tell("warning", &format!("--exclude {glob} has no effect: it is not inside {}", root.display()));
        }
    }
    match current.strip_prefix(root).map(RepoPath::from_native) {
        Ok(here) if here.is_root() => None,
        Ok(here) => {
            let here = RepoPath::root().child(&globset::escape(here.as_str()));
            Some(format!("/{}{ending}", here.join(glob.trim_start_matches('/'))?.as_str()))
        }
        Err(_) => below_root(&current.join(written)),
    }
}
