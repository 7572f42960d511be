//! Replacing a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::{Found, Repo, RepoPath, Source};

impl Repo {
    /// Whether `path` is a regular file with no link on the way to it.
    pub fn is_plain_file(&self, path: &RepoPath) -> bool {
        self.resolve(path) == (Found::File, path.clone())
    }

    /// Replaces the file that `before` was read from, unless it has changed since.
    pub fn replace(&self, before: &Source, content: &[u8]) -> io::Result<()> {
        let native = self.native(&before.path);
        if !self.is_plain_file(&before.path)
            || Source::decode(before.path.clone(), fs::read(&native)?).text != before.text
        {
            return Err(io::Error::other("it changed while it was being checked"));
        }
        write_atomically(&native, content)
    }
}

/// Keeps the mode of a file that is there. A link is replaced, not followed.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any new file, so that the umask and not tempfile's 0600 gives it its mode.
    let mut file =
        tempfile::Builder::new().prefix(".manifest-lint").make_in(folder, |path| fs::File::create_new(path))?;
    match fs::symlink_metadata(path) {
        Ok(old) if old.is_file() => file.as_file().set_permissions(old.permissions())?,
        Ok(old) if !old.is_symlink() => return Err(io::Error::other("it is not a regular file")),
        _ => {}
    }
    file.write_all(content)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
