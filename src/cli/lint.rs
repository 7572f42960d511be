//! The main job: scan, mend if asked, report, and choose the exit code.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::ColorChoice;

use super::args::Lint;
use super::{TROUBLE, print, tell};
use crate::discover::discover;
use crate::files::{Repo, RepoPath, Targets, write_atomically};
use crate::finding::counted;
use crate::fix::{self, Plan};
use crate::job::{BaselineFlag, Flags, Job};
use crate::progress::Progress;
use crate::report::{self, Format, View};
use crate::scan::Scan;
use crate::triage::config::{self, FailOn};
use crate::triage::{Baseline, Outcome};

/// More threads than this only cost memory.
const MOST_THREADS: usize = 256;

pub fn run(args: &Lint) -> Result<ExitCode> {
    let threads = args.threads.map_or(0, |threads| threads.get().min(MOST_THREADS));
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .use_current_thread()
        .build_global()
        .context("cannot start threads")?;
    let current = Path::new(".").canonicalize().context("cannot find the current folder")?;
    let targets = locate(args, &current)?;
    if args.config.is_none() {
        warn_of_unread_configs(&targets.repo);
    }
    let mut outputs = HashSet::new();
    if let Some((_, path)) = args.output.iter().find(|(_, path)| !outputs.insert(path)) {
        bail!("two reports cannot both be written to {}", path.display());
    }
    let flags = flags(args, current.strip_prefix(targets.repo.root()).ok());
    let mut job = Job::new(targets, &flags)?;

    let (scan, plan, failures) = Progress::during(!args.quiet, |progress| scan_and_mend(args, &mut job, progress));
    failures.iter().for_each(|failure| tell("error", failure));
    scan.notices.iter().for_each(|notice| tell("warning", notice));
    if scan.manifests.is_empty() {
        tell("warning", "no manifest found");
    }
    let mut outcome = job.triage(scan.manifests);
    outcome.fixed = if args.diff { 0 } else { plan.fixed() };
    if let Some(path) = &args.write_baseline {
        let baseline = Baseline::of(&outcome);
        write_atomically(path, baseline.to_text()?.as_bytes())
            .with_context(|| format!("cannot write {}", path.display()))?;
        tell("note", &format!("recorded {} in {}", counted(outcome.distinct().count(), "finding"), path.display()));
        baseline.apply(&mut outcome, |_| false);
    }

    let notes = args.verbose || job.fail_on == FailOn::Note;
    let view = View { notes, quiet: false, color: false, root: job.targets.repo.root(), current: &current };
    if args.diff {
        print(|out| fix::write_diff(&plan, out))?;
        tell(
            "note",
            &format!(
                "--fix would mend {} in {}",
                counted(plan.fixed(), "finding"),
                counted(plan.changes.len(), "file")
            ),
        );
    } else {
        print(|out| {
            report::write(
                args.format,
                &outcome,
                View { quiet: args.quiet, color: wants_color(args.color), ..view },
                out,
            )
        })?;
    }
    for (format, path) in &args.output {
        job.targets
            .repo
            .create_named(path)
            .and_then(|file| write_file(*format, &outcome, view, file))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    let fails = outcome.findings.iter().any(|reported| job.fail_on.is_met_by(reported.severity));
    Ok(ExitCode::from(if failures.is_empty() { u8::from(fails) } else { TROUBLE }))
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

fn warn_of_unread_configs(repo: &Repo) {
    if repo.is_file(&RepoPath::root().child(".manifest-lint.yml")) {
        tell("warning", &format!(".manifest-lint.yml is not read; name it {}", config::FILE_NAME));
    }
    for path in repo.parts().iter().filter(|part| !part.is_root()).map(|part| part.child(config::FILE_NAME)) {
        if repo.is_file(&path) {
            tell("warning", &format!("{path} is not read, as the paths lie in several repositories; use --config"));
        }
    }
}

/// `current` is the current folder from the repository root.
fn flags(args: &Lint, current: Option<&Path>) -> Flags {
    // A pattern with a folder in it may be meant from here, as the shell would complete it.
    let here = current.map(RepoPath::from_native).filter(|here| !here.is_root());
    let from_here = args.exclude.iter().filter_map(|glob| {
        Some(format!("/{}/{}", globset::escape(here.as_ref()?.as_str()), glob.trim_start_matches("./")))
    });
    Flags {
        config: args.config.clone(),
        baseline: match (&args.write_baseline, &args.baseline) {
            (Some(_), _) => BaselineFlag::Unused,
            (None, Some(path)) => BaselineFlag::File(path.clone()),
            (None, None) => BaselineFlag::AsConfigured,
        },
        kind: args.kind,
        exclude: from_here.chain(args.exclude.iter().cloned()).collect(),
        fail_on: args.fail_on,
        strict: (args.strict || args.no_strict).then_some(args.strict),
        no_ignore: args.no_ignore,
        no_cache: args.no_cache,
    }
}

/// The scan of the files as they are on disk afterwards, the fixes, and why any could not be written.
fn scan_and_mend(args: &Lint, job: &mut Job, progress: &Progress) -> (Scan, Plan, Vec<String>) {
    let found = discover(&job.targets, &job.selection);
    let mut scan = job.scan(&found.picks, progress);
    let mut plan =
        if args.fix || args.diff { fix::plan(job, &found.picks, &scan.manifests, progress) } else { Plan::default() };
    let failures = if args.diff { Vec::new() } else { plan.carry_out(&job.targets.repo) };
    if !args.diff && !plan.changes.is_empty() {
        scan = job.scan(&found.picks, progress);
    }
    if args.fix && !args.diff && failures.is_empty() {
        // Those that are left were dropped, and another run would drop them again.
        scan.manifests.iter_mut().flat_map(|checked| &mut checked.findings).for_each(|finding| finding.fix = None);
    }
    scan.notices.extend(found.notices);
    (scan, plan, failures)
}

fn wants_color(choice: ColorChoice) -> bool {
    match choice {
        ColorChoice::Auto => {
            anstream::AutoStream::auto(std::io::stdout()).current_choice() == anstream::ColorChoice::AlwaysAnsi
        }
        ColorChoice::Always => true,
        ColorChoice::Never => false,
    }
}

fn write_file(format: Format, outcome: &Outcome, view: View<'_>, file: File) -> std::io::Result<()> {
    let mut out = BufWriter::new(file);
    report::write(format, outcome, view, &mut out)?;
    out.flush()
}
