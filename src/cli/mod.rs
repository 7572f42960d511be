//! The command line: arguments, subcommands and the exit code.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "arguments name paths on the disk")]

mod args;
mod flags;
mod hints;
mod lint;
mod outputs;
mod rules;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};

use crate::files::RepoPath;
use crate::kinds;
use crate::lsp;
use crate::report::escape;
use crate::triage::config::{self, Faults};
use args::{Cli, Command};

/// The job could not be done. Findings are 1.
const TROUBLE: u8 = 2;

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let triaged = match cli.command {
        None => lint::run(&cli.lint),
        Some(command) => run_command(command),
    };
    triaged.unwrap_or_else(|error| {
        match error.downcast_ref::<Faults>() {
            Some(faults) => faults.lines().for_each(|fault| tell("error", &fault)),
            None => tell("error", &format!("{error:#}")),
        }
        ExitCode::from(TROUBLE)
    })
}

fn run_command(command: Command) -> Result<ExitCode> {
    match command {
        Command::Rules { format, kind } => print(|out| rules::list(format, kind, out))?,
        Command::Explain { rule } => rules::explain(&rule)?,
        Command::Schema { kind } => print(|out| escape::write_json(&schema(&kind), out))?,
        Command::Lsp { .. } => return Ok(lsp::serve()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), env!("CARGO_PKG_NAME"), &mut script);
            print(|out| out.write_all(&script))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Of a kind's manifest or companion file, or else of our config.
fn schema(name: &str) -> serde_json::Value {
    if let Some(companion) = kinds::COMPANIONS.iter().find(|companion| companion.name == name) {
        return companion.table.json_schema(name, companion.syntax);
    }
    match kinds::named(name) {
        Some(kind) => kind.table.json_schema(&format!("{} manifest", kind.name), (kind.syntax)(&RepoPath::root())),
        None => {
            let mut schema = config::TABLE.json_schema("manifest-lint config", config::SYNTAX);
            // It may be empty.
            schema["type"] = serde_json::json!(["object", "null"]);
            schema
        }
    }
}

/// Writes to standard output. A reader that stops early, such as `head`, is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        triaged => triaged.context("cannot write to standard output"),
    }
}

/// One line on standard error.
fn tell(level: &str, text: &str) {
    // There is nowhere left to say that standard error is closed.
    let _ = writeln!(io::stderr(), "{level}: {}", escape::line(text));
}
