//! How a file of the working tree differs from one of the base.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::Base;
use super::objects::OBJECT_LIMIT;
use super::tree::Item;
use crate::files::{EntryType, Found, Repo, RepoPath};
use crate::text::to_hex;

const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/v1\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    Added,
    Removed,
    /// In more than its line ends.
    Edited,
    /// Only in its executable bit.
    Mode,
}

#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub base: &'a Base,
    /// The base's files.
    pub before: &'a Repo,
    /// The working tree.
    pub after: &'a Repo,
}

impl Comparison<'_> {
    /// Links are followed. A file that git ignores, or that a sparse checkout leaves out, is no change.
    pub fn of_file(&self, old: &RepoPath, new: &RepoPath) -> Option<Difference> {
        match (self.before.resolve(old), self.after.resolve(new)) {
            ((Found::File, old), (Found::File, new)) => self.of_real_files(&old, &new),
            ((Found::File, old), _) => (!self.is_left_out(&old)).then_some(Difference::Removed),
            (_, (Found::File, _)) => (!self.after.is_ignored(new, false)).then_some(Difference::Added),
            _ => None,
        }
    }

    pub fn has_changed(&self, path: &RepoPath) -> bool {
        self.of_file(path, path).is_some()
    }

    /// Whether any file in `folder`, or below it, has changed.
    pub fn has_changes_below(&self, folder: &RepoPath) -> bool {
        let mut pending = vec![folder.clone()];
        while let Some(folder) = pending.pop() {
            let old = self.before.open_folder(&folder);
            let new = self.after.open_folder(&folder);
            let names: BTreeSet<&str> = old.entries().chain(new.entries()).map(|(name, _)| name).collect();
            for name in names.into_iter().filter(|name| *name != ".git") {
                let path = folder.child(name);
                let has_changed = match (old.entry_type(name), new.entry_type(name)) {
                    (None, Some(EntryType::Folder)) if self.after.is_ignored(&path, true) => false,
                    (None | Some(EntryType::Folder), None | Some(EntryType::Folder)) => {
                        pending.push(path);
                        false
                    }
                    // A link can lead anywhere, so it is safest to take it for changed.
                    (Some(EntryType::Link), _) | (_, Some(EntryType::Link)) => true,
                    (Some(old), Some(new)) if old != new => true,
                    _ => self.has_changed(&path),
                };
                if has_changed {
                    return true;
                }
            }
        }
        false
    }

    /// Whether a sparse checkout leaves `path` out of the working tree.
    pub fn is_left_out(&self, path: &RepoPath) -> bool {
        let tree = &self.base.tree;
        self.after.find(path) == Found::Missing && tree.index.is_skipped(&tree.path_from_top(path))
    }

    /// The `.ignore` files that differ, among those that either side has read so far.
    pub fn changed_dot_ignores(&self) -> BTreeSet<RepoPath> {
        let mut paths: BTreeSet<RepoPath> =
            [self.before, self.after].into_iter().flat_map(Repo::dot_ignores_read).collect();
        // One that hides itself has changed all the same.
        paths.retain(|path| self.before.is_file(path) != self.after.is_file(path) || self.has_changed(path));
        paths
    }

    fn of_real_files(&self, old: &RepoPath, new: &RepoPath) -> Option<Difference> {
        let tree = &self.base.tree;
        let (old_id, was_executable) = match tree.item(old) {
            Ok(Item::File { id, is_executable }) => (Some(id), Some(is_executable)),
            Ok(Item::OnDisk) if old == new => return None,
            _ => (None, None),
        };
        // The index knows the file as git stores it, after any filter, and saves reading it.
        let staged = tree.index.id_if_untouched(&tree.path_from_top(new), &self.after.native(new));
        let is_staged_alike = staged.is_some() && staged == old_id;
        if !is_staged_alike && !self.has_same_content(old, new) {
            return Some(Difference::Edited);
        }
        // Some file systems call every file executable, so only the index's word counts.
        let is_executable = self.after.is_executable_in_index(new);
        matches!((was_executable, is_executable), (Some(was), Some(is)) if was != is).then_some(Difference::Mode)
    }

    fn has_same_content(&self, old: &RepoPath, new: &RepoPath) -> bool {
        let Ok(old) = self.before.read_bytes(old, OBJECT_LIMIT) else { return false };
        let Ok(new) = self.after.read_bytes(new, OBJECT_LIMIT) else { return false };
        old == new || is_same_text(&old, &new) || is_lfs_pointer_to(&old, &new)
    }
}

fn is_same_text(old: &[u8], new: &[u8]) -> bool {
    fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
        text.split(|byte| *byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    }
    !old.contains(&0) && lines(old).eq(lines(new))
}

fn is_lfs_pointer_to(pointer: &[u8], content: &[u8]) -> bool {
    pointer.starts_with(LFS_POINTER) && {
        let hash = to_hex(&Sha256::digest(content));
        String::from_utf8_lossy(pointer).lines().any(|line| line.strip_prefix("oid sha256:") == Some(&hash))
    }
}
