//! File modes.

use super::{Found, Repo, RepoPath};

impl Repo {
    /// Whether the file that `path` leads to has an executable bit. Windows has no such bit.
    pub fn is_executable(&self, path: &RepoPath) -> bool {
        let (Found::File, real) = self.resolve(path) else { return false };
        std::fs::metadata(self.native(&real)).is_ok_and(|file| has_executable_bit(&file))
    }
}

#[cfg(unix)]
fn has_executable_bit(file: &std::fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(file) & 0o111 != 0
}

#[cfg(not(unix))]
fn has_executable_bit(_: &std::fs::Metadata) -> bool {
    false
}
