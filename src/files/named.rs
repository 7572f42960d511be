//! Files that the command line names: a config, a baseline, a report. The name is the user's, but
//! inside the repository what stands at it may be a stranger's link.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{ReadError, Repo, RepoPath};

impl Repo {
    pub fn read_named(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        match self.holding(path) {
            Some(inside) => self.read_bytes(&inside, limit),
            None => fs::read(path).map_err(ReadError::Io),
        }
    }

    /// A link in the repository is replaced, not followed.
    pub fn create_named(&self, path: &Path) -> io::Result<File> {
        if self.holding(path).is_some() && path.is_symlink() {
            fs::remove_file(path)?;
        }
        File::create(path)
    }

    /// Where `path` is, if it starts its way in the part of the repository that git tracks.
    fn holding(&self, path: &Path) -> Option<RepoPath> {
        let path = std::path::absolute(path).ok()?;
        // The outermost, since the root may itself be reached through a link.
        let top = path.ancestors().filter(|above| above.canonicalize().is_ok_and(|real| real == self.root())).last()?;
        let inside = RepoPath::root().join(RepoPath::from_native(path.strip_prefix(top).ok()?).as_str())?;
        let is_scanned = self.fences.iter().any(|fence| inside.is_within(fence));
        (is_scanned && !inside.segments().any(|name| name == ".git")).then_some(inside)
    }
}
