//! `deno fmt --check` and `deno lint`, built in with Deno's own crates.
//!
//! A small file can make them use any amount of time, memory or stack, so they run in child
//! processes of this binary. `engine` is the child's side; the rest runs in the parent.

mod analyser;
mod cache;
mod config;
mod config_file;
mod engine;
mod exclude;
mod options;
mod pool;
mod protocol;
mod report;
mod schema;
mod workspace;

pub use analyser::{Analyser, Task};
pub use config::{DenoConfig, Mapping};
pub use config_file::config_in;
pub use engine::serve_if_asked;
pub use protocol::{Import, Power, Verdict};
pub use report::Variant;
