//! The arguments. Their doc comments are `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, ColorChoice, Parser, Subcommand, ValueEnum};

use crate::kinds::{self, Kind};
use crate::parts::skill::hosts;
use crate::report::Format;
use crate::triage::config::FailOn;

const EXIT_CODES: &str = "Exit codes:
  0  No finding is as severe as --fail-on
  1  At least one finding is as severe as --fail-on
  2  The run failed, for example because of an invalid flag or config";

fn long_footer() -> String {
    let tools: Vec<String> = crate::tools::ALL.iter().map(ToString::to_string).collect();
    format!("{EXIT_CODES}\n\nThe checks follow these versions: {}.", tools.join(", "))
}

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true, args_override_self = true, max_term_width = 100)]
#[command(after_help = EXIT_CODES, after_long_help = long_footer())]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub lint: Lint,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the rules
    Rules {
        /// The format of the list
        #[arg(long, value_enum, default_value_t = ListFormat::Text)]
        format: ListFormat,
        /// List only this kind's own rules and the shared ones
        #[arg(long, value_parser = kind_parser())]
        kind: Option<&'static Kind>,
    },
    /// Explain what a rule checks and why, with examples
    Explain {
        /// A rule id, such as shape/unknown-key
        rule: String,
    },
    /// Print the JSON Schema of a kind's manifest, of another file of its tool, or of the config
    Schema {
        #[arg(value_parser = PossibleValuesParser::new(schema_names()))]
        kind: String,
    },
    /// Start the language server on standard input and output
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(group = ArgGroup::new("fixing").args(["fix", "diff"]).multiple(true))]
pub struct Lint {
    /// Folders to scan and files to check [default: .]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// The format of the report on standard output
    #[arg(long, value_enum, default_value_t = Format::Text, help_heading = "Reports")]
    pub format: Format,
    /// Also write a report to a file; repeatable
    #[arg(long, value_name = "FORMAT=FILE", value_parser = parse_output, help_heading = "Reports")]
    pub output: Vec<(Format, PathBuf)>,
    /// List what each package runs, reaches, reads, may use and needs
    #[arg(long, help_heading = "Reports")]
    pub inventory: bool,
    /// Review the change since this commit or branch: hide old findings, and list what each package gains
    #[arg(long, value_name = "REV", conflicts_with_all = ["fixing", "write_baseline"], help_heading = "Reports")]
    pub since: Option<String>,
    /// When to use colour
    #[arg(long, value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto, help_heading = "Reports")]
    pub color: ColorChoice,
    /// Show only errors and other findings that fail the run (text format only)
    #[arg(short, long, conflicts_with = "verbose", help_heading = "Reports")]
    pub quiet: bool,
    /// Show notes too
    #[arg(short, long, help_heading = "Reports")]
    pub verbose: bool,

    /// The lowest severity that gives exit code 1 [default: error]
    #[arg(long, value_name = "SEVERITY", value_enum, help_heading = "Severity")]
    pub fail_on: Option<FailOn>,
    /// Treat specification violations and security findings as errors
    #[arg(long, help_heading = "Severity")]
    pub strict: bool,
    /// Turn off --strict, even if the config turns it on
    #[arg(long, overrides_with = "strict", help_heading = "Severity")]
    pub no_strict: bool,
    /// A host that every skill must load in; repeatable [default: decided by each skill's folder]
    #[arg(long, value_parser = PossibleValuesParser::new(hosts::IDS), help_heading = "Severity")]
    pub host: Vec<String>,
    /// The config to use [default: .manifest-lint.yaml at the repository root]
    #[arg(long, value_name = "FILE", help_heading = "Severity")]
    pub config: Option<PathBuf>,
    /// Hide the findings that are recorded in this baseline file
    #[arg(long, value_name = "FILE", help_heading = "Severity")]
    pub baseline: Option<PathBuf>,
    /// Ignore the baseline that the config names
    #[arg(long, overrides_with = "baseline", help_heading = "Severity")]
    pub no_baseline: bool,
    /// Record the current findings in this baseline file
    #[arg(long, value_name = "FILE", conflicts_with = "diff", help_heading = "Severity")]
    pub write_baseline: Option<PathBuf>,

    /// Fix the mistakes that have only one possible correction, then report the rest
    #[arg(long, help_heading = "Fixes")]
    pub fix: bool,
    /// Print a diff of what --fix would change, instead of the report
    #[arg(long, help_heading = "Fixes")]
    pub diff: bool,
    /// Exit with 1 if --fix changed a file, or --diff shows a change
    #[arg(long, requires = "fixing", help_heading = "Fixes")]
    pub fail_on_fix: bool,

    /// The repository root [default: the nearest folder with a .git]
    #[arg(long, value_name = "DIR", help_heading = "Files")]
    pub root: Option<PathBuf>,
    /// Check only this kind of manifest; named files are checked as this kind
    #[arg(long, value_parser = kind_parser(), help_heading = "Files")]
    pub kind: Option<&'static Kind>,
    /// Skip this kind of manifest; repeatable
    #[arg(long, value_name = "KIND", value_parser = PossibleValuesParser::new(kinds::NAMES), help_heading = "Files")]
    pub skip_kind: Vec<String>,
    /// Skip paths that match this .gitignore-style pattern; repeatable
    #[arg(long, value_name = "GLOB", help_heading = "Files")]
    pub exclude: Vec<String>,
    /// Also scan paths that .gitignore and .ignore match
    #[arg(long, help_heading = "Files")]
    pub no_ignore: bool,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Speed")]
    pub threads: Option<NonZeroUsize>,
    /// Do not read or write the cache of results for TypeScript files
    #[arg(long, help_heading = "Speed")]
    pub no_cache: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ListFormat {
    Text,
    Json,
}

fn kind_parser() -> impl TypedValueParser<Value = &'static Kind> {
    PossibleValuesParser::new(kinds::NAMES).try_map(|name| kinds::named(&name).ok_or("no such kind"))
}

fn parse_output(text: &str) -> Result<(Format, PathBuf), String> {
    let (format, file) = text
        .split_once('=')
        .filter(|(_, file)| !file.is_empty())
        .ok_or("expected FORMAT=FILE, as in sarif=results.sarif")?;
    if file == "-" {
        return Err("the report on standard output is chosen with --format".to_owned());
    }
    let names = || {
        Format::value_variants()
            .iter()
            .filter_map(|format| Some(format.to_possible_value()?.get_name().to_owned()))
            .collect::<Vec<_>>()
    };
    let format = Format::from_str(format, false).map_err(|_| format!("the formats are {}", names().join(", ")))?;
    Ok((format, file.into()))
}

fn schema_names() -> impl Iterator<Item = &'static str> {
    kinds::NAMES.into_iter().chain(kinds::COMPANIONS.map(|companion| companion.name)).chain(["config"])
}
