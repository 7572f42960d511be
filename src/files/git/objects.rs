//! Opens a repository so that its config has as little say as possible.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use gix::ObjectId;

use crate::files::index::git_folder;

/// In bytes. Git stores an object compressed, so even its first bytes cost all of it in memory.
pub const OBJECT_LIMIT: u64 = 128_000_000;
const PACK_CACHE_BYTES: usize = 32_000_000;

thread_local! {
    /// A `gix::Repository` cannot move between threads, so each thread opens its own.
    static OPENED: RefCell<Option<(PathBuf, gix::Repository)>> = const { RefCell::new(None) };
}

pub struct Objects {
    top: PathBuf,
}

impl Objects {
    /// `top` is the folder with the `.git`.
    pub fn open(top: &Path) -> Result<Self> {
        refuse_unreadable_layout(&git_folder(top)?)?;
        Ok(Self { top: top.to_owned() })
    }

    pub fn with<T>(&self, use_it: impl FnOnce(&gix::Repository) -> Result<T>) -> Result<T> {
        OPENED.with_borrow_mut(|opened| {
            let (_, repository) = match opened.take().filter(|(top, _)| *top == self.top) {
                Some(same) => opened.insert(same),
                None => opened.insert((self.top.clone(), open(&self.top)?)),
            };
            use_it(repository)
        })
    }

    /// Without reading the object itself.
    pub fn size(&self, id: ObjectId) -> Result<u64> {
        self.with(|repository| Ok(repository.find_header(id).map_err(|_| unreadable(repository, id))?.size()))
    }

    pub fn read(&self, id: ObjectId) -> Result<Vec<u8>> {
        self.with(|repository| Ok(repository.find_object(id).map_err(|_| unreadable(repository, id))?.detach().data))
    }
}

fn open(top: &Path) -> Result<gix::Repository> {
    let settings = [
        format!("gitoxide.objects.allocLimit={OBJECT_LIMIT}"),
        format!("core.deltaBaseCacheLimit={PACK_CACHE_BYTES}"),
        // A replacement would show another base than the one that the commit's hash stands for.
        "core.useReplaceRefs=false".to_owned(),
        "core.commitGraph=false".to_owned(),
    ];
    let options = gix::open::Options::isolated().with_enforced_trust(gix::sec::Trust::Reduced);
    gix::open_opts(top, options.config_overrides(settings)).map_err(|error| {
        anyhow!("cannot open the repository, which is damaged or uses SHA-256 ({error}); review a SHA-1 clone of it")
    })
}

/// gix would find no branch in a reftable, and would wait forever on a file that is a pipe.
fn refuse_unreadable_layout(git_folder: &Path) -> Result<()> {
    if git_folder.join("reftable").is_dir() {
        bail!("the repository keeps its refs in a reftable; convert it with `git refs migrate --ref-format=files`");
    }
    for name in ["HEAD", "config", "config.worktree", "commondir", "packed-refs", "shallow", "objects/info/alternates"]
    {
        let path = git_folder.join(name);
        ensure!(!path.exists() || path.is_file(), "{} is not a regular file", path.display());
    }
    Ok(())
}

fn unreadable(repository: &gix::Repository, id: ObjectId) -> anyhow::Error {
    if repository.has_object(id) {
        anyhow!("git's object {id} is damaged or too large; `git fsck` finds damage")
    } else {
        anyhow!("this clone lacks git's object {id}; if it is partial, run `git fetch --refetch --no-filter`")
    }
}
