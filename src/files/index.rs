//! Git's index: which files a checkout tracks.
//!
//! Only the index file is opened, not the repository. So no git config is read, and nothing that a
//! config names (a filter, a file system monitor, a remote) can be started.

use std::fs;
use std::io::ErrorKind;
use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result, anyhow, ensure};
use gix::ObjectId;
use gix::bstr::ByteSlice;
use gix::index::entry::{Flags, Mode};
use gix::index::{Entry, State, decode};

use super::path::name_bytes;
use super::{Repo, RepoPath};

/// In bytes, for the file and for each allocation. It is enough for about five million files.
const INDEX_LIMIT: usize = 500_000_000;
const HASH: gix::hash::Kind = gix::hash::Kind::Sha1;

pub(super) enum Index {
    Read(Box<State>),
    /// There is no checkout, or nothing has been added to it yet.
    Missing,
    Unreadable(String),
}

impl Repo {
    /// Whether git tracks `path`, or a file below it.
    pub(super) fn is_tracked(&self, path: &RepoPath) -> bool {
        let is_listed = |state: &State, file: &[u8]| {
            let folder = [file, b"/"].concat();
            let holds_a_file = first_from(state, &folder).is_some_and(|entry| entry.path(state).starts_with(&folder));
            Some(holds_a_file || entry_of(state, file).is_some())
        };
        self.store.is_all_tracked() || self.ask_index(path, is_listed) == Some(true)
    }

    pub(super) fn is_executable_in_index(&self, path: &RepoPath) -> Option<bool> {
        self.ask_index(path, |state, file| Some(entry_of(state, file)?.mode == Mode::FILE_EXECUTABLE))
    }

    /// Calls `ask` with the index of the checkout that holds `path`, and with `path` as that index
    /// spells it. The first call for a checkout reads its index.
    fn ask_index<T>(&self, path: &RepoPath, ask: impl FnOnce(&State, &[u8]) -> Option<T>) -> Option<T> {
        let top = self.top_of(&path.folder());
        let index = self.indexes.get_or(&top, || Arc::new(Index::of_checkout(&self.native(&top))));
        let Index::Read(state) = &*index else { return None };
        ask(state, &name_bytes(path.below(&top)?))
    }

    /// Each checkout whose index was needed so far and could not be read, with the cause.
    pub fn unreadable_indexes(&self) -> Vec<(RepoPath, String)> {
        let with_cause = |(top, index): (RepoPath, Arc<Index>)| match &*index {
            Index::Unreadable(cause) => Some((top, cause.clone())),
            Index::Read(_) | Index::Missing => None,
        };
        self.indexes.entries().into_iter().filter_map(with_cause).collect()
    }
}

/// Entries are sorted by path. A file with a merge conflict has several.
fn first_from<'s>(state: &'s State, start: &[u8]) -> Option<&'s Entry> {
    state.entries().get(state.entries().partition_point(|entry| entry.path(state) < start.as_bstr()))
}

fn entry_of<'s>(state: &'s State, file: &[u8]) -> Option<&'s Entry> {
    first_from(state, file).filter(|entry| entry.path(state) == file.as_bstr())
}

impl Index {
    pub fn of_checkout(top: &Path) -> Self {
        match catch_unwind(|| read(top)).unwrap_or_else(|_| Err(anyhow!("it is damaged"))) {
            Ok(Some(state)) => Self::Read(Box::new(state)),
            Ok(None) => Self::Missing,
            Err(error) => Self::Unreadable(error.to_string()),
        }
    }

    /// The blob that is staged at `path`, or the commit of a submodule there.
    pub fn id_of(&self, path: &RepoPath) -> Option<ObjectId> {
        let Self::Read(state) = self else { return None };
        Some(entry_of(state, &path.to_bytes())?.id)
    }

    /// The same, if `file` on disk has not been written since it was staged or checked out.
    pub fn id_if_untouched(&self, path: &RepoPath, file: &Path) -> Option<ObjectId> {
        let Self::Read(state) = self else { return None };
        let entry = entry_of(state, &path.to_bytes())?;
        let metadata = fs::symlink_metadata(file).ok()?;
        let recorded = UNIX_EPOCH + Duration::new(entry.stat.mtime.secs.into(), entry.stat.mtime.nsecs);
        let is_as_recorded = metadata.len() == u64::from(entry.stat.size) && metadata.modified().ok()? == recorded;
        // A file that is as young as the index may have been written again within the same tick.
        let index_written = state.timestamp();
        let is_older = (i64::from(entry.stat.mtime.secs), entry.stat.mtime.nsecs)
            < (index_written.unix_seconds(), index_written.nanoseconds());
        (is_as_recorded && is_older && entry.stage_raw() == 0).then_some(entry.id)
    }

    /// Whether a sparse checkout skips `path`. A sparse index lists a skipped folder as one entry.
    pub fn is_skipped(&self, path: &RepoPath) -> bool {
        let Self::Read(state) = self else { return false };
        let folders = path.folder().ancestors().map(|folder| [&*folder.to_bytes(), b"/"].concat().into());
        let mut entries = std::iter::once(path.to_bytes()).chain(folders).filter_map(|name| entry_of(state, &name));
        entries.any(|entry| entry.flags.contains(Flags::SKIP_WORKTREE))
    }
}

fn read(top: &Path) -> Result<Option<State>> {
    let git_folder = git_folder(top)?;
    let path = git_folder.join("index");
    if fs::metadata(&path).is_err_and(|error| error.kind() == ErrorKind::NotFound) {
        return Ok(None);
    }
    let state = decode_file(&path)?;
    let Some(link) = state.link() else { return Ok(Some(state)) };

    // A split index. gix would wait on a shared part that is a pipe, and follow a circle of them forever.
    let shared = decode_file(&git_folder.join(format!("sharedindex.{}", link.shared_index_checksum)));
    ensure!(shared.is_ok_and(|shared| shared.link().is_none()), "its shared part is missing or damaged");
    // Like git, skip the checksum, which takes longer than all the rest.
    let skip_checksum = true;
    let joined = gix::index::File::at(path, HASH, skip_checksum, options()).context("it is damaged")?;
    Ok(Some(joined.into()))
}

/// In a submodule or a linked worktree, `.git` is a file that names the real folder.
pub(super) fn git_folder(top: &Path) -> Result<PathBuf> {
    let dot_git = top.join(".git");
    if !dot_git.is_file() {
        return Ok(dot_git);
    }
    let folder = gix::discover::path::from_gitdir_file(&dot_git).ok().filter(|folder| folder.is_dir());
    folder.context("the folder that `.git` names does not exist")
}

fn decode_file(path: &Path) -> Result<State> {
    let metadata = fs::metadata(path)?;
    ensure!(metadata.is_file(), "it is not a regular file");
    ensure!(metadata.len() <= INDEX_LIMIT as u64, "it is larger than the limit of {} MB", INDEX_LIMIT / 1_000_000);
    let decoded = State::from_bytes(&fs::read(path)?, metadata.modified()?.into(), HASH, options());
    let (state, _checksum) = decoded.context("it is damaged, or the repository uses SHA-256")?;
    Ok(state)
}

fn options() -> decode::Options {
    decode::Options { thread_limit: Some(1), alloc_limit_bytes: Some(INDEX_LIMIT), ..decode::Options::default() }
}
