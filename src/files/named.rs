//! Files that the command line names: a config, a baseline, a report. The user chose the name, but
//! a scanned repository may hold a link of that name, which must not lead a read or write out of it.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Found, ReadError, Repo, RepoPath};

impl Repo {
    pub fn read_named(&self, path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
        match self.path_inside(path) {
            Some(inside) => self.read_bytes(&inside, limit),
            None => fs::read(path).map_err(ReadError::Io),
        }
    }

    /// Creates its folder too. A link in the repository is replaced, not followed.
    pub fn create_named(&self, path: &Path) -> io::Result<File> {
        self.create_folder_of(path)?;
        if self.path_inside(path).is_some() && path.is_symlink() {
            fs::remove_file(path)?;
        }
        File::create(path)
    }

    /// Fails where a link in the repository would put the file outside it.
    pub fn create_folder_of(&self, path: &Path) -> io::Result<()> {
        let Some(folder) = path.parent() else { return Ok(()) };
        if self.path_inside(folder).is_some_and(|inside| self.find(&inside) == Found::Outside) {
            return Err(io::Error::other("its folder is a link that leads out of the repository"));
        }
        fs::create_dir_all(folder)
    }

    /// `path` from the root, if it is written as a path into a scanned repository, outside `.git`.
    /// Links below the root are not resolved.
    pub fn path_inside(&self, path: &Path) -> Option<RepoPath> {
        let path = std::path::absolute(path).ok()?;
        // The outermost, since the root may itself be reached through a link.
        let top = path.ancestors().filter(|above| above.canonicalize().is_ok_and(|real| real == self.root())).last()?;
        let inside = RepoPath::root().join(RepoPath::from_native(path.strip_prefix(top).ok()?).as_str())?;
        let is_scanned = self.tops.iter().any(|top| inside.is_within(top));
        (is_scanned && !inside.segments().any(|name| name == ".git")).then_some(inside)
    }
}
