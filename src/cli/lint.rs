//! The main job: scan, fix if asked, report, and choose the exit code.

use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ColorChoice;

use super::args::Lint;
use super::outputs::{self, BaselineFile};
use super::{TROUBLE, flags, hints, print, tell};
use crate::check::progress::Progress;
use crate::files::RepoPath;
use crate::finding::counted;
use crate::fix::{self, Plan};
use crate::report::{self, Format, View, escape};
use crate::review::Reviewer;
use crate::scan::ScanResult;
use crate::scan::discover::{DiscoveredFile, discover};
use crate::scan::job::{ScanJob, files_checked};
use crate::triage::config::FailOn;
use crate::triage::{Fixed, Triaged};

/// More threads than this only cost memory.
const MOST_THREADS: usize = 256;

/// A scan of the files as they are on disk after any fixes.
struct Scanned {
    picks: Vec<DiscoveredFile>,
    scan: ScanResult,
    /// Empty unless the run writes a report or a baseline.
    checked: HashSet<RepoPath>,
    plan: Plan,
    /// The files that `--fix` could not write.
    unwritten: Vec<(RepoPath, io::Error)>,
}

pub fn run(args: &Lint) -> Result<ExitCode> {
    start_threads(args)?;
    let current = Path::new(".").canonicalize().context("cannot find the current folder")?;
    let (mut job, flags) = flags::job(args, &current)?;
    let cannot_review = || format!("cannot review the change since {}", args.since.as_deref().unwrap_or_default());
    let reviewer = args.since.as_deref().map(|revision| Reviewer::new(&job, &flags, revision));
    let reviewer = reviewer.transpose().with_context(cannot_review)?;
    let baseline_file = args.write_baseline.as_deref().map(|path| BaselineFile::open(path, &job.targets.repo));
    let baseline_file = baseline_file.transpose()?;

    let scanned = Progress::during(!args.quiet, |progress| scan_and_fix(args, &mut job, progress))?;
    tell_of_scan(args, &job, &scanned);
    let Scanned { scan, checked, plan, unwritten, .. } = scanned;
    let repo = &job.targets.repo;
    let mut triaged = match &reviewer {
        None => job.triage(scan.packages),
        Some(reviewer) => {
            reviewer.notices.iter().for_each(|notice| tell("warning", notice));
            let review = |progress: &Progress| reviewer.review(&job, &scan.packages, progress);
            Progress::during(!args.quiet, review).with_context(cannot_review)?
        }
    };
    if args.fix || args.diff {
        hints::unfixable_files(&triaged, repo);
    }
    if args.fix && !args.diff {
        triaged.fixed = plan.fixed();
        hints::dropped_fixes(&mut triaged, &unwritten.iter().map(|(path, _)| path).collect());
    }
    if let Some(file) = baseline_file {
        file.write(&mut triaged, &job, &checked, &current)?;
    }

    let notes = args.verbose || job.fail_on == FailOn::Note;
    let view = View {
        notes,
        quiet: false,
        fail_on: job.fail_on,
        color: false,
        inventory: args.inventory,
        root: repo.root(),
        current: &current,
    };
    if args.diff {
        print_diff(&plan)?;
    } else {
        print_report(args, &triaged, view)?;
    }
    for (format, path) in &args.output {
        outputs::write_report(*format, path, &triaged, view, repo)?;
    }

    let has_failing_finding = triaged.findings.iter().any(|reported| job.fail_on.is_met_by(reported.severity));
    let has_failing_fix = args.fail_on_fix && !plan.changes.is_empty();
    let has_failing_review = triaged.review.as_ref().is_some_and(|review| review.fails_by_base);
    let fails = has_failing_finding || has_failing_fix || has_failing_review;
    if args.diff && !fails && !plan.changes.is_empty() {
        tell("note", "add --fail-on-fix to exit with 1 when there is something to fix");
    }
    // The process ends now, and freeing each value first would only delay that.
    std::mem::forget((triaged, job));
    Ok(ExitCode::from(if unwritten.is_empty() { u8::from(fails) } else { TROUBLE }))
}

fn start_threads(args: &Lint) -> Result<()> {
    let threads = args.threads.map_or(0, |threads| threads.get().min(MOST_THREADS));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().context("cannot start threads")
}

fn scan_and_fix(args: &Lint, job: &mut ScanJob, progress: &Progress) -> Result<Scanned> {
    let found = discover(&job.targets, &job.selection);
    let mut scan = job.scan(&found.picks, progress);
    let writes_files = !args.output.is_empty() || args.write_baseline.is_some();
    let checked = if writes_files { files_checked(&scan.packages) } else { HashSet::new() };
    // Before any fix is written, so that a refused run changes nothing.
    outputs::check_reports(args, job, &checked)?;

    let mut plan =
        if args.fix || args.diff { fix::plan(job, &found.picks, &scan.packages, progress) } else { Plan::default() };
    let unwritten = if args.diff { Vec::new() } else { plan.carry_out(&job.targets.repo) };
    if !args.diff && !plan.changes.is_empty() {
        scan = job.scan(&found.picks, progress);
    }
    scan.notices.extend(found.notices);
    Ok(Scanned { picks: found.picks, scan, checked, plan, unwritten })
}

fn tell_of_scan(args: &Lint, job: &ScanJob, Scanned { picks, scan, unwritten, .. }: &Scanned) {
    if args.config.is_none() {
        hints::unread_configs(job, &scan.packages);
    }
    unwritten.iter().for_each(|(path, cause)| tell("error", &format!("cannot fix {path}: {cause}")));
    scan.notices.iter().for_each(|notice| tell("warning", notice));
    if scan.packages.is_empty() {
        hints::no_manifest_found(job, picks);
    }
}

fn print_diff(plan: &Plan) -> Result<()> {
    print(|out| report::write_diff(plan, out))?;
    let (findings, files) = (counted(plan.fixed().len(), "finding"), counted(plan.changes.len(), "file"));
    tell("note", &format!("--fix would fix {findings} in {files}"));
    Ok(())
}

fn print_report(args: &Lint, triaged: &Triaged, view: View<'_>) -> Result<()> {
    // Only the text report has a place for the list of fixes.
    if args.format != Format::Text && !args.quiet {
        for Fixed { path, line, rule, message } in &triaged.fixed {
            tell(&format!("fixed[{rule}]"), &format!("{path}:{line}: {}", escape::message(message)));
        }
    }
    let view = View { quiet: args.quiet, color: wants_color(args.color), ..view };
    print(|out| report::write(args.format, triaged, view, out))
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
