//! Replacing a file whole or not at all, and keeping its owner and mode.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use super::{Encoding, Found, Repo, RepoPath, Source, interrupts};

impl Repo {
    /// Whether `path` is a regular file with no link on the way to it.
    pub fn is_plain_file(&self, path: &RepoPath) -> bool {
        self.resolve(path) == (Found::File, path.clone())
    }

    /// Why no fix may change this file, if none may.
    pub fn why_unfixable(&self, source: &Source) -> Option<&'static str> {
        let metadata = fs::symlink_metadata(self.native(&source.path)).ok().filter(|_| self.is_file(&source.path))?;
        if !self.is_plain_file(&source.path) {
            Some("it is reached through a symbolic link")
        } else if has_other_names(&metadata) {
            Some("it has another hard link, which may be outside the repository")
        } else if matches!(source.encoding, Encoding::Unknown(_)) {
            Some("its encoding is unknown; save it as UTF-8 first")
        } else {
            None
        }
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

/// A symbolic link is replaced, not followed. Where a new file could not keep the old one's owner or
/// hard links, the old one is overwritten instead.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = fs::symlink_metadata(path).ok().filter(|old| !old.is_symlink());
    if let Some(old) = &old {
        require_writable(path, old)?;
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    interrupts::deferred(|| {
        // Created like any new file, so that the umask and not tempfile's 0600 gives it its mode.
        let mut new =
            tempfile::Builder::new().prefix(".manifest-lint").make_in(folder, |path| File::create_new(path))?;
        let keeps_identity = old.as_ref().is_none_or(|old| take_over(new.as_file(), old));
        // Written in either case, so that a full disk shows before the old file is touched.
        new.write_all(content)?;
        new.as_file().sync_all()?;
        if keeps_identity {
            new.persist(path).map(drop).map_err(|error| error.error)
        } else {
            drop(new);
            overwrite(path, content)
        }
    })
}

/// Renaming over a file needs no permission to write to it, and root needs none at all.
fn require_writable(path: &Path, file: &Metadata) -> io::Result<()> {
    if !file.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if file.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    File::options().write(true).open(path).map(drop)
}

/// Gives `new` the owner and mode of `old`, and says whether it can now replace it unnoticed.
fn take_over(new: &File, old: &Metadata) -> bool {
    // The owner comes first, since changing it clears the set-user-ID bit.
    let has_owner = copy_owner(new, old).is_ok();
    let has_mode = new.set_permissions(old.permissions()).is_ok();
    has_owner && has_mode && !has_other_names(old)
}

fn overwrite(path: &Path, content: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    file.write_all(content)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}

#[cfg(unix)]
fn copy_owner(new: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = new.metadata()?;
    if (own.uid(), own.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(new, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn copy_owner(_new: &File, _old: &Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_file: &Metadata) -> bool {
    false
}
