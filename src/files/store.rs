//! Where a [`Repo`](super::Repo) gets its files: from the disk, or from a git tree.

use std::io;
use std::path::PathBuf;

use super::{EntryType, RepoPath};

/// A store only answers. `Repo` follows links, confines paths and sets limits, so each path that it
/// passes here is inside the repository and has no link on the way to it.
pub(super) trait Store: Send + Sync {
    /// In any order.
    fn list(&self, folder: &RepoPath) -> io::Result<Vec<(String, EntryType)>>;

    fn link_target(&self, link: &RepoPath) -> io::Result<PathBuf>;

    /// In bytes.
    fn size(&self, file: &RepoPath) -> io::Result<u64>;

    /// At most the first `length` bytes.
    fn read(&self, file: &RepoPath, length: u64) -> io::Result<Vec<u8>>;

    /// `None` if this store has no executable bits.
    fn is_executable(&self, file: &RepoPath) -> Option<bool>;

    /// Whether everything in the store is committed, so that no `.gitignore` hides it.
    fn is_all_tracked(&self) -> bool;
}
