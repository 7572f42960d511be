//! File modes.

use super::{Found, Repo, RepoPath};

impl Repo {
    /// Whether the file that `path` leads to has an executable bit. Where the file system has no
    /// such bit, as on Windows, git's index is asked. `None` if neither knows, or there is no file.
    pub fn executable_bit(&self, path: &RepoPath) -> Option<bool> {
        let (Found::File, real) = self.resolve(path) else { return None };
        self.store.is_executable(&real).or_else(|| self.is_executable_in_index(&real))
    }

    /// Whether the file is known to be executable.
    pub fn is_executable(&self, path: &RepoPath) -> bool {
        self.executable_bit(path) == Some(true)
    }
}
