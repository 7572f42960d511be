//! The files of one commit.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};
use foldhash::HashMap;
use gix::ObjectId;
use gix::objs::TreeRefIter;
use gix::objs::tree::EntryKind;

use super::objects::{OBJECT_LIMIT, Objects};
use crate::files::disk::Disk;
use crate::files::index::Index;
use crate::files::path::{encode_bytes, native_name};
use crate::files::repo::Cache;
use crate::files::store::Store;
use crate::files::{EntryType, RepoPath};

/// A few small trees that name each other can stand for billions of files.
const MOST_ENTRIES: usize = 5_000_000;
/// A folder takes far more time and memory to walk than a file.
const MOST_FOLDERS: usize = 250_000;
/// In bytes, as on Linux. It also limits the depth of folders.
const LONGEST_PATH: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Item {
    File {
        id: ObjectId,
        is_executable: bool,
    },
    Link(ObjectId),
    Folder(ObjectId),
    /// A submodule at this commit, whose files are in another repository.
    Submodule(ObjectId),
    /// In a submodule that the change leaves at its commit, so the disk has the same files.
    OnDisk,
}

type Folder = HashMap<String, Item>;

pub(super) struct GitTree {
    objects: Objects,
    top: ObjectId,
    /// Where the scanned root lies in the checkout. It is the top, unless `--root` says otherwise.
    root_from_top: RepoPath,
    pub disk: Disk,
    pub index: Index,
    folders: Cache<ObjectId, Option<Arc<Folder>>>,
    entries_listed: AtomicUsize,
    folders_listed: AtomicUsize,
    failure: OnceLock<String>,
}

impl GitTree {
    pub fn new(objects: Objects, top: ObjectId, checkout: &Path, root_from_top: RepoPath) -> Self {
        Self {
            objects,
            top,
            disk: Disk::at(&checkout.join(root_from_top.to_native())),
            root_from_top,
            index: Index::of_checkout(checkout),
            folders: Cache::new(),
            entries_listed: AtomicUsize::new(0),
            folders_listed: AtomicUsize::new(0),
            failure: OnceLock::new(),
        }
    }

    pub fn first_failure(&self) -> Option<&str> {
        self.failure.get().map(String::as_str)
    }

    /// `path` as git names it.
    pub fn path_from_top(&self, path: &RepoPath) -> RepoPath {
        if path.is_root() { self.root_from_top.clone() } else { self.root_from_top.child(path.as_str()) }
    }

    pub fn item(&self, path: &RepoPath) -> io::Result<Item> {
        let from_top = self.path_from_top(path);
        let steps: Vec<RepoPath> = from_top.ancestors().filter(|step| !step.is_root()).collect();
        let mut item = Item::Folder(self.top);
        for step in steps.iter().rev() {
            let Item::Folder(id) = item else { return Err(ErrorKind::NotFound.into()) };
            item = *self.folder(id, &step.folder())?.get(step.name()).ok_or(ErrorKind::NotFound)?;
            if matches!(item, Item::Submodule(commit) if self.index.id_of(step) == Some(commit)) {
                return Ok(Item::OnDisk);
            }
        }
        Ok(item)
    }

    fn folder(&self, id: ObjectId, path: &RepoPath) -> io::Result<Arc<Folder>> {
        let read =
            || self.recorded(path, self.objects.read(id).and_then(|bytes| parse_folder(&bytes))).ok().map(Arc::new);
        self.folders.get_or(&id, read).ok_or_else(|| io::Error::other("git's tree cannot be read"))
    }

    /// Keeps the first failure for [`Self::first_failure`], since a check may take it for a missing file.
    fn recorded<T>(&self, path: &RepoPath, result: Result<T>) -> io::Result<T> {
        result.map_err(|error| {
            self.failure.get_or_init(|| format!("cannot read {path} as it was: {error}"));
            io::Error::other(error)
        })
    }

    fn blob(&self, id: ObjectId, path: &RepoPath) -> io::Result<Vec<u8>> {
        if self.recorded(path, self.objects.size(id))? > OBJECT_LIMIT {
            return Err(ErrorKind::FileTooLarge.into());
        }
        self.recorded(path, self.objects.read(id))
    }
}

impl Store for GitTree {
    fn list(&self, folder: &RepoPath) -> io::Result<Vec<(String, EntryType)>> {
        if folder.as_str().len() > LONGEST_PATH {
            return Err(ErrorKind::InvalidFilename.into());
        }
        // The review is lost after one failure, and a walk of a damaged tree could go on for long.
        if self.failure.get().is_some() {
            return Err(ErrorKind::Other.into());
        }
        let dot_git = (".git".to_owned(), EntryType::File);
        let items = match self.item(folder)? {
            Item::Folder(id) => self.folder(id, folder)?,
            Item::OnDisk => return self.disk.list(folder),
            Item::Submodule(_) => return Ok(vec![dot_git]),
            Item::File { .. } | Item::Link(_) => return Err(ErrorKind::NotADirectory.into()),
        };
        if self.entries_listed.fetch_add(items.len(), Ordering::Relaxed) > MOST_ENTRIES {
            return self.recorded(folder, Err(anyhow!("the commit has more than {MOST_ENTRIES} files and folders")));
        }
        let subfolders = items.values().filter(|item| matches!(item, Item::Folder(_))).count();
        if self.folders_listed.fetch_add(subfolders, Ordering::Relaxed) > MOST_FOLDERS {
            return self.recorded(folder, Err(anyhow!("the commit has more than {MOST_FOLDERS} folders")));
        }
        let mut entries: Vec<_> = items.iter().map(|(name, item)| (name.clone(), item.entry_type())).collect();
        // Checks ask whether a folder is the top of a checkout, and must get the same answer as on disk.
        if self.path_from_top(folder).is_root() {
            entries.push(dot_git);
        }
        Ok(entries)
    }

    fn link_target(&self, link: &RepoPath) -> io::Result<PathBuf> {
        match self.item(link)? {
            Item::Link(id) => Ok(native_name(&encode_bytes(&self.blob(id, link)?)).into()),
            Item::OnDisk => self.disk.link_target(link),
            _ => Err(ErrorKind::InvalidInput.into()),
        }
    }

    fn size(&self, file: &RepoPath) -> io::Result<u64> {
        match self.item(file)? {
            Item::File { id, .. } => self.recorded(file, self.objects.size(id)),
            Item::OnDisk => self.disk.size(file),
            _ => Err(ErrorKind::InvalidInput.into()),
        }
    }

    fn read(&self, file: &RepoPath, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = match self.item(file)? {
            Item::File { id, .. } => self.blob(id, file)?,
            Item::OnDisk => return self.disk.read(file, length),
            _ => return Err(ErrorKind::InvalidInput.into()),
        };
        bytes.truncate(usize::try_from(length).unwrap_or(usize::MAX));
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    fn is_executable(&self, file: &RepoPath) -> Option<bool> {
        match self.item(file).ok()? {
            Item::File { is_executable, .. } => Some(is_executable),
            Item::OnDisk => self.disk.is_executable(file),
            _ => None,
        }
    }

    fn is_all_tracked(&self) -> bool {
        true
    }
}

impl Item {
    fn entry_type(self) -> EntryType {
        match self {
            Self::File { .. } => EntryType::File,
            Self::Link(_) => EntryType::Link,
            Self::Folder(_) | Self::Submodule(_) | Self::OnDisk => EntryType::Folder,
        }
    }
}

fn parse_folder(bytes: &[u8]) -> Result<Folder> {
    let mut folder = Folder::default();
    for entry in TreeRefIter::from_bytes(bytes, gix::hash::Kind::Sha1) {
        let entry = entry.map_err(|_| anyhow!("its tree is damaged; `git fsck` says where"))?;
        let (name, id) = (encode_bytes(entry.filename), entry.oid.to_owned());
        let item = match entry.mode.kind() {
            EntryKind::Blob => Item::File { id, is_executable: false },
            EntryKind::BlobExecutable => Item::File { id, is_executable: true },
            EntryKind::Link => Item::Link(id),
            EntryKind::Tree => Item::Folder(id),
            EntryKind::Commit => Item::Submodule(id),
        };
        // Git refuses to check out such names.
        if !matches!(name.as_str(), "" | "." | ".." | ".git") && !name.contains('/') {
            folder.insert(name, item);
        }
    }
    Ok(folder)
}
