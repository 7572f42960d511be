//! The command line: arguments, subcommands and the exit code.

mod args;
mod lint;
mod rules;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use crate::report::escape;
use crate::triage::config::Faults;
use args::{Cli, Command};

/// The job could not be done. Findings are 1.
const TROUBLE: u8 = 2;

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        None => lint::run(&cli.lint),
        Some(command) => run_command(command).map(|()| ExitCode::SUCCESS),
    };
    outcome.unwrap_or_else(|error| {
        match error.downcast_ref::<Faults>() {
            Some(Faults(faults)) => faults.iter().for_each(|fault| tell("error", fault)),
            None => tell("error", &format!("{error:#}")),
        }
        ExitCode::from(TROUBLE)
    })
}

fn run_command(command: Command) -> Result<()> {
    match command {
        Command::Rules { format } => print(|out| rules::list(format, out)),
        Command::Explain { rule } => rules::explain(&rule),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), env!("CARGO_PKG_NAME"), &mut script);
            print(|out| out.write_all(&script))
        }
    }
}

/// Writes to standard output. A reader that stops early, such as `head`, is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// One line on standard error.
fn tell(level: &str, text: &str) {
    // There is nowhere left to say that standard error is closed.
    let _ = writeln!(io::stderr(), "{level}: {}", escape::line(text));
}
