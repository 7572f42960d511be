//! The files as they are on disk.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::path::encode_name;
use super::store::Store;
use super::{EntryType, RepoPath};

pub(super) struct Disk {
    /// Empty for the current folder.
    root: PathBuf,
}

impl Disk {
    pub fn at(root: &Path) -> Self {
        // The system looks up each segment of a path every time, so a relative one opens faster. Windows
        // needs the root's `\\?\` for long paths.
        let is_current = cfg!(unix) && std::env::current_dir().is_ok_and(|current| current == root);
        Self { root: if is_current { PathBuf::new() } else { root.to_owned() } }
    }

    fn native(&self, path: &RepoPath) -> PathBuf {
        match self.root.as_os_str().is_empty() {
            true if path.is_root() => PathBuf::from("."),
            true => path.to_native(),
            false => self.root.join(path.to_native()),
        }
    }
}

impl Store for Disk {
    fn list(&self, folder: &RepoPath) -> io::Result<Vec<(String, EntryType)>> {
        let describe = |entry: fs::DirEntry| {
            let entry_type = match entry.file_type().ok()? {
                found if found.is_file() => EntryType::File,
                found if found.is_dir() => EntryType::Folder,
                found if found.is_symlink() => EntryType::Link,
                _ => EntryType::Special,
            };
            Some((encode_name(&entry.file_name()), entry_type))
        };
        Ok(fs::read_dir(self.native(folder))?.flatten().filter_map(describe).collect())
    }

    fn link_target(&self, link: &RepoPath) -> io::Result<PathBuf> {
        fs::read_link(self.native(link))
    }

    fn size(&self, file: &RepoPath) -> io::Result<u64> {
        Ok(fs::metadata(self.native(file))?.len())
    }

    fn read(&self, file: &RepoPath, length: u64) -> io::Result<Vec<u8>> {
        let file = File::open(self.native(file))?;
        // Stopping at the known size spares the system call that would find the end of the file.
        let length = file.metadata()?.len().min(length);
        read_up_to(file, usize::try_from(length).unwrap_or_default())
    }

    #[cfg(unix)]
    fn is_executable(&self, file: &RepoPath) -> Option<bool> {
        let metadata = fs::metadata(self.native(file)).ok()?;
        Some(std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 != 0)
    }

    #[cfg(not(unix))]
    fn is_executable(&self, _file: &RepoPath) -> Option<bool> {
        None
    }

    fn is_all_tracked(&self) -> bool {
        false
    }
}

/// One system call, unless the file has just been cut short. `read_to_end` would read it in parts.
#[cfg(unix)]
fn read_up_to(file: File, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length);
    let read = |bytes: &mut Vec<u8>| rustix::io::read(&file, rustix::buffer::spare_capacity(bytes));
    while bytes.len() < length && rustix::io::retry_on_intr(|| read(&mut bytes))? > 0 {}
    bytes.truncate(length);
    Ok(bytes)
}

#[cfg(not(unix))]
fn read_up_to(file: File, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length);
    io::Read::read_to_end(&mut io::Read::take(file, length as u64), &mut bytes)?;
    Ok(bytes)
}
