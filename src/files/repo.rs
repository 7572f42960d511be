//! Look-ups and reads that cannot leave the repository.
//!
//! Paths are resolved against cached folder listings, not by the system. So a link is judged before
//! it is followed, and letter case counts on macOS and Windows as it does on Linux.

use std::fmt;
use std::hash::Hash;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use foldhash::HashMap;

use super::disk::Disk;
use super::gitignore::{IgnoreFiles, Visibility};
use super::index::Index;
use super::kept::KeptTexts;
use super::listing::{EntryType, Listing};
use super::path::encode_name;
use super::store::Store;
use super::{RepoPath, Source};

/// As many links as Linux follows in one path.
const MOST_LINKS: usize = 40;

/// What a path leads to once links are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    File,
    Folder,
    /// A pipe, socket or device.
    Special,
    /// Nothing, a broken link or a loop of links.
    Missing,
    /// Somewhere beyond the repository, or in `.git`; we did not look.
    Outside,
}

#[derive(Debug)]
pub enum ReadError {
    NotAFile(Found),
    TooLarge { limit: u64 },
    Io(io::Error),
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAFile(Found::Missing) => f.write_str("it does not exist"),
            Self::NotAFile(Found::Folder) => f.write_str("it is a folder"),
            Self::NotAFile(Found::Outside) => f.write_str("it leads out of the repository"),
            Self::NotAFile(_) => f.write_str("it is not a regular file"),
            Self::TooLarge { limit } => write!(f, "it is larger than the limit of {} MB", limit / 1_000_000),
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for ReadError {}

pub(super) struct Cache<K, V>(RwLock<HashMap<K, V>>);

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    pub fn new() -> Self {
        Self(RwLock::default())
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.peek(key, V::clone)
    }

    /// What `look` makes of the value, which is not copied.
    fn peek<T>(&self, key: &K, look: impl FnOnce(&V) -> T) -> Option<T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(key).map(look)
    }

    pub fn get_or(&self, key: &K, make: impl FnOnce() -> V) -> V {
        self.get(key).unwrap_or_else(|| {
            let value = make();
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(key.clone(), value.clone());
            value
        })
    }

    pub fn entries(&self) -> Vec<(K, V)> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone().into_iter().collect()
    }

    fn remove(&self, key: &K) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).remove(key);
    }
}

pub struct Repo {
    root: PathBuf,
    pub(super) store: Arc<dyn Store>,
    /// The folders that may be read: the root, unless one run spans several repositories.
    pub(super) tops: Vec<RepoPath>,
    /// Content that stands in for what is on disk: unsaved buffers, and fixes not yet written.
    overlay: HashMap<RepoPath, Vec<u8>>,
    kept: KeptTexts,
    listings: Cache<RepoPath, Arc<Listing>>,
    /// For each folder, the nearest ones in it or above it.
    pub(super) ignore_files: Cache<RepoPath, Option<Arc<IgnoreFiles>>>,
    /// Another version of the repository, whose `.ignore` files stand in for this one's.
    pub(super) dot_ignores_from: Option<Box<Self>>,
    pub(super) folder_visibility: Cache<RepoPath, Visibility>,
    /// By the top of each checkout.
    pub(super) indexes: Cache<RepoPath, Arc<Index>>,
}

impl Repo {
    pub(super) fn new(root: PathBuf, tops: Vec<RepoPath>) -> Self {
        Self::with_store(Arc::new(Disk::at(&root)), root, tops)
    }

    pub(super) fn with_store(store: Arc<dyn Store>, root: PathBuf, tops: Vec<RepoPath>) -> Self {
        Self {
            root,
            store,
            tops,
            overlay: HashMap::default(),
            kept: KeptTexts::default(),
            listings: Cache::new(),
            ignore_files: Cache::new(),
            folder_visibility: Cache::new(),
            dot_ignores_from: None,
            indexes: Cache::new(),
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The top of each repository that the run spans.
    pub fn parts(&self) -> &[RepoPath] {
        &self.tops
    }

    /// The path for the system. Nothing is resolved or confined.
    pub fn native(&self, path: &RepoPath) -> PathBuf {
        self.root.join(path.to_native())
    }

    /// From now on `path` reads as `content`.
    pub fn overlay(&mut self, path: RepoPath, content: Vec<u8>) {
        self.overlay.insert(path, content);
    }

    /// Drops the overlay: every path reads as it is on disk again.
    pub fn forget(&mut self) {
        self.overlay.clear();
    }

    pub fn find(&self, path: &RepoPath) -> Found {
        self.resolve(path).0
    }

    pub fn is_file(&self, path: &RepoPath) -> bool {
        self.find(path) == Found::File
    }

    pub fn is_folder(&self, path: &RepoPath) -> bool {
        self.find(path) == Found::Folder
    }

    /// Whether the last segment is itself a link.
    pub fn is_link(&self, path: &RepoPath) -> bool {
        let (found, folder) = self.resolve(&path.folder());
        found == Found::Folder && self.listing(&folder).entry_type(path.name()) == Some(EntryType::Link)
    }

    /// What `path` leads to, and where that really is. If missing or outside: how far it got.
    pub fn resolve(&self, path: &RepoPath) -> (Found, RepoPath) {
        if self.overlay.contains_key(path) && !self.is_link(path) {
            return (Found::File, path.clone());
        }
        self.resolve_in_listed_folder(path).unwrap_or_else(|| self.resolve_from_root(path))
    }

    /// The usual case, in one look-up. Only real folders are listed, so if the folder of `path` has a
    /// listing, no link leads there.
    fn resolve_in_listed_folder(&self, path: &RepoPath) -> Option<(Found, RepoPath)> {
        let name = path.name();
        if matches!(name, "" | "." | ".." | ".git") || !self.tops.iter().any(|top| path.is_within(top)) {
            return None;
        }
        let folder = path.folder();
        match self.listings.peek(&folder, |listing| listing.entry_type(name))? {
            None => Some((Found::Missing, folder)),
            Some(EntryType::File) => Some((Found::File, path.clone())),
            Some(EntryType::Folder) => Some((Found::Folder, path.clone())),
            Some(EntryType::Link | EntryType::Special) => None,
        }
    }

    fn resolve_from_root(&self, path: &RepoPath) -> (Found, RepoPath) {
        let mut pending: Vec<String> = path.segments().rev().map(str::to_owned).collect();
        let (mut found, mut here, mut links) = (Found::Folder, RepoPath::root(), 0);
        while let Some(name) = pending.pop() {
            match name.as_str() {
                _ if found != Found::Folder => return (Found::Missing, here),
                "." => continue,
                ".." if !here.is_root() => {
                    here = here.folder();
                    continue;
                }
                ".." | ".git" => return (Found::Outside, here),
                _ => {}
            }
            let next = here.child(&name);
            if !self.tops.iter().any(|top| next.is_within(top) || top.is_within(&next)) {
                return (Found::Outside, here);
            }
            match self.listing(&here).entry_type(&name) {
                None => return (Found::Missing, here),
                Some(EntryType::Link) => {
                    links += 1;
                    let Some(target) = self.store.link_target(&next).ok().filter(|_| links <= MOST_LINKS) else {
                        return (Found::Missing, here);
                    };
                    let relative = match target.strip_prefix(&self.root) {
                        Ok(from_root) => {
                            here = RepoPath::root();
                            from_root
                        }
                        Err(_) if target.has_root() || target.is_absolute() => return (Found::Outside, here),
                        Err(_) => &target,
                    };
                    pending.extend(relative.iter().rev().map(encode_name));
                }
                Some(EntryType::Folder) => here = next,
                Some(EntryType::File) => (found, here) = (Found::File, next),
                Some(EntryType::Special) => (found, here) = (Found::Special, next),
            }
        }
        (found, here)
    }

    /// What is in `folder`, sorted. Empty if it is no folder of this repository.
    pub fn list(&self, folder: &RepoPath) -> Vec<RepoPath> {
        self.open_folder(folder).entries().map(|(name, _)| folder.child(name)).collect()
    }

    /// The same as [`Self::list`], with the type of each entry.
    pub fn open_folder(&self, folder: &RepoPath) -> Arc<Listing> {
        // Only real folders have a listing, so this one needs no resolving.
        if self.tops.iter().any(|top| folder.is_within(top))
            && !self.overlay.contains_key(folder)
            && let Some(listing) = self.listings.get(folder)
        {
            return listing;
        }
        match self.resolve(folder) {
            (Found::Folder, real) => self.listing(&real),
            _ => Arc::default(),
        }
    }

    /// Frees the memory of a folder's listing. It is read again if it is needed after all.
    pub fn release_folder(&self, folder: &RepoPath) {
        self.listings.remove(folder);
    }

    /// Every file and link below `folder`, sorted. Enters no link, no `.git`, and no folder that
    /// `enter` declines.
    pub fn walk(&self, folder: &RepoPath, enter: impl Fn(&RepoPath) -> bool) -> Vec<RepoPath> {
        let (Found::Folder, real) = self.resolve(folder) else { return Vec::new() };
        let (mut pending, mut files) = (vec![(folder.clone(), real)], Vec::new());
        while let Some((folder, real)) = pending.pop() {
            for (name, entry_type) in self.listing(&real).entries().filter(|(name, _)| *name != ".git") {
                let path = folder.child(name);
                match entry_type {
                    EntryType::File | EntryType::Link => files.push(path),
                    EntryType::Folder if enter(&path) => pending.push((path, real.child(name))),
                    EntryType::Folder | EntryType::Special => {}
                }
            }
        }
        files.sort();
        files
    }

    /// The path that exists and differs from `path` in letter case alone.
    pub fn case_twin(&self, path: &RepoPath) -> Option<RepoPath> {
        let mut twin = RepoPath::root();
        for name in path.segments() {
            twin = twin.child(self.open_folder(&twin).name_in_any_case(name)?);
        }
        (twin != *path).then_some(twin)
    }

    /// The top of the repository that holds `folder`: a submodule is a repository of its own.
    pub fn top_of(&self, folder: &RepoPath) -> RepoPath {
        let is_top = |above: &RepoPath| self.tops.contains(above) || self.open_folder(above).is_top_of_checkout();
        folder.ancestors().find(is_top).unwrap_or_default()
    }

    /// Whether the top of the repository that holds `folder` is that of a git checkout, and not
    /// merely the folder that was scanned.
    pub fn is_checkout(&self, folder: &RepoPath) -> bool {
        self.open_folder(&self.top_of(folder)).is_top_of_checkout()
    }

    /// The size in bytes of the file that `path` leads to.
    pub fn size(&self, path: &RepoPath) -> Option<u64> {
        if let Some(kept) = self.kept_text(path) {
            return Some(kept.text.len() as u64);
        }
        let (Found::File, real) = self.resolve(path) else { return None };
        match self.overlay.get(&real) {
            Some(content) => Some(content.len() as u64),
            None => self.store.size(&real).ok(),
        }
    }

    pub fn read(&self, path: &RepoPath, limit: u64) -> Result<Arc<Source>, ReadError> {
        if let Some(kept) = self.kept_text(path).filter(|kept| kept.text.len() as u64 <= limit) {
            return Ok(kept);
        }
        let source = Arc::new(Source::decode(path.clone(), self.read_bytes(path, limit)?));
        self.kept.offer(&source);
        Ok(source)
    }

    /// While `scan` runs, [`Self::read`] keeps what it has read, up to a budget.
    pub fn keeping_texts<T>(&self, scan: impl FnOnce() -> T) -> T {
        self.kept.during(scan)
    }

    /// The file, if it has been read in this scan and is still in memory.
    pub fn kept_text(&self, path: &RepoPath) -> Option<Arc<Source>> {
        self.kept.get(path)
    }

    pub fn read_bytes(&self, path: &RepoPath, limit: u64) -> Result<Vec<u8>, ReadError> {
        let bytes = self.read_start(path, limit + 1)?;
        if bytes.len() as u64 > limit { Err(ReadError::TooLarge { limit }) } else { Ok(bytes) }
    }

    /// At most the first `length` bytes.
    pub fn read_start(&self, path: &RepoPath, length: u64) -> Result<Vec<u8>, ReadError> {
        let real = match self.resolve(path) {
            (Found::File, real) => real,
            (found, _) => return Err(ReadError::NotAFile(found)),
        };
        match self.overlay.get(&real) {
            Some(content) => Ok(content[..content.len().min(usize::try_from(length).unwrap_or(usize::MAX))].to_vec()),
            None => self.store.read(&real, length).map_err(ReadError::Io),
        }
    }

    /// `real` has no links in it.
    pub(super) fn listing(&self, real: &RepoPath) -> Arc<Listing> {
        self.listings.get_or(real, || Arc::new(Listing::new(self.store.list(real))))
    }
}
