//! The only door to a scanned repository: confinement to its root, size limits and decoding.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "this is the door")]

mod disk;
mod git;
mod gitignore;
mod index;
mod interrupts;
mod kept;
mod lines;
mod listing;
mod mode;
mod named;
mod path;
mod patterns;
mod repo;
mod roots;
mod source;
mod store;
mod writing;

pub use git::{Base, Comparison, Difference};
pub use gitignore::Visibility;
pub use lines::Position;
pub use listing::EntryType;
pub use path::{RepoPath, climbs, is_absolute};
pub use repo::{Found, ReadError, Repo};
pub use roots::Targets;
pub use source::{Encoding, Source, Span, is_binary};
pub use writing::write_atomically;

/// The most we read of a manifest or of a structured file that it refers to.
pub const MANIFEST_LIMIT: u64 = 2_000_000;
/// The most we read of a lockfile or of a shipped file.
pub const LARGE_FILE_LIMIT: u64 = 20_000_000;
