//! What parent and worker say to each other: one line of JSON each way. Offsets count bytes.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The one argument that makes this binary a worker.
pub const WORKER_ARGUMENT: &str = "--internal-typescript-worker";

pub const MEMORY_LIMIT: usize = 1_000_000_000;

/// Some ten times what real files need, so that a busy machine gives the same verdict.
pub fn time_limit(length: usize) -> Duration {
    Duration::from_secs((10 + length as u64 / 50_000).min(30))
}

/// Why a worker ends in the middle of a file. The value is its exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhausted {
    Time = 71,
    Memory = 72,
    Stack = 73,
    /// The system gave less memory than the limit allows.
    SystemMemory = 74,
}

#[derive(Serialize, Deserialize)]
pub struct Request<Text> {
    /// Stands for the file's path, and keeps only what of it can change the verdict.
    pub name: String,
    pub settings: Settings,
    pub text: Text,
}

/// `None` leaves that tool out; the file is still parsed.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Settings {
    pub format: Option<Arc<FormatOptions>>,
    pub lint: Option<Arc<LintOptions>>,
}

/// Departures from Deno's style, under the formatter's own names.
pub type FormatOptions = Vec<(String, String)>;

#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LintOptions {
    /// Sorted.
    pub rules: Vec<String>,
    /// Plugins are never run, so an ignore comment may name a rule that we do not know.
    pub has_plugins: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Verdict {
    pub syntax: Vec<SyntaxError>,
    pub unformatted: Option<Unformatted>,
    pub problems: Vec<Problem>,
    pub imports: Vec<Import>,
    /// The names that other modules can import, sorted, or `None` if the file alone does not tell.
    pub exports: Option<Vec<String>>,
    pub powers: Vec<(Power, Range<usize>)>,
}

#[derive(Serialize, Deserialize)]
pub struct SyntaxError {
    pub range: Range<usize>,
    pub message: String,
    /// False where Deno only warns.
    pub is_fatal: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Unformatted {
    /// The first byte that differs.
    pub at: usize,
    /// How its line should read, with its line end. Empty where the file should have ended.
    pub line: String,
    /// What gives a text that the formatter leaves alone; empty if it never settles.
    pub edits: Vec<(Range<usize>, String)>,
}

/// A finding of the linter.
#[derive(PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Problem {
    pub range: Range<usize>,
    pub code: String,
    pub message: String,
    pub hint: Option<String>,
}

/// A static import or re-export.
#[derive(Serialize, Deserialize)]
pub struct Import {
    /// Inside the quotes.
    pub range: Range<usize>,
    pub specifier: String,
    /// False if only types are taken from it, so that compiling removes it.
    pub is_loaded: bool,
    /// The imported names that the module uses as values, as the other module exports them.
    pub used_names: Vec<(String, Range<usize>)>,
}

/// A way of running code that is not in the file.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Power {
    Eval,
    /// `x.eval` or `x.constructor(…)`, which can lead to `eval` or `Function`, and usually do not.
    PossibleEval,
    Subprocess,
    DynamicImport,
}
