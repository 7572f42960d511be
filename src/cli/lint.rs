//! The main job: scan, report, and choose the exit code.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ColorChoice;
use ignore::gitignore::GitignoreBuilder;

use super::args::{FailOn, Lint};
use super::{print, tell};
use crate::check::Run;
use crate::discover::{Selection, discover};
use crate::files::Targets;
use crate::progress::Progress;
use crate::report::{self, Format, View};
use crate::scan::scan;
use crate::triage::{Outcome, triage};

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
    let targets = Targets::locate(&args.paths, &current)?;
    let mut exclude = GitignoreBuilder::new(".");
    for glob in &args.exclude {
        exclude.add_line(None, glob).context("bad --exclude")?;
    }
    let selection = Selection { kind: args.kind, exclude: exclude.build()?, use_ignore_files: !args.no_ignore };

    let (mut notices, scan) = Progress::during(!args.quiet, |progress| {
        let found = discover(&targets, &selection);
        (
            found.notices,
            scan(&found.picks, &selection, Run { repo: &targets.repo, progress, use_cache: !args.no_cache }),
        )
    });
    notices.extend(scan.notices);
    if scan.manifests.is_empty() {
        notices.push("no manifest found".to_owned());
    }
    notices.iter().for_each(|notice| tell("warning", notice));
    let outcome = triage(scan.manifests, args.strict);

    let fail_on = args.fail_on.unwrap_or(FailOn::Error);
    let view = View {
        notes: args.verbose || fail_on == FailOn::Note,
        quiet: false,
        color: false,
        root: targets.repo.root(),
        current: &current,
    };
    print(|out| {
        report::write(args.format, &outcome, View { quiet: args.quiet, color: wants_color(args.color), ..view }, out)
    })?;
    for (format, path) in &args.output {
        write_file(*format, &outcome, view, path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(ExitCode::from(u8::from(outcome.findings.iter().any(|reported| fail_on.is_met_by(reported.severity)))))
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

fn write_file(format: Format, outcome: &Outcome, view: View<'_>, path: &Path) -> std::io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    report::write(format, outcome, view, &mut out)?;
    out.flush()
}
