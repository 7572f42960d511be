//! The files as they are on disk.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::PathBuf;

use super::path::encode_name;
use super::store::Store;
use super::{EntryType, RepoPath};

pub(super) struct Disk {
    pub root: PathBuf,
}

impl Disk {
    fn native(&self, path: &RepoPath) -> PathBuf {
        self.root.join(path.to_native())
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
        let mut bytes = Vec::with_capacity(usize::try_from(length).unwrap_or_default());
        file.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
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
