//! The base of a change, read from git's objects.
//!
//! Only objects, refs and the index are read. Nothing here asks gix for a status, a diff, a filter
//! or a remote, since those can start the programs that a repository's config names.

mod comparison;
mod objects;
mod tree;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gix::ObjectId;

pub use comparison::{Comparison, Difference};

use super::{Repo, RepoPath, Targets};
use objects::Objects;
use tree::GitTree;

const FETCH_HISTORY: &str = "run `git fetch --unshallow`, or check out with `fetch-depth: 0` (GitLab: `GIT_DEPTH: 0`)";

/// The commit that a change is compared with.
pub struct Base {
    /// Its full hash.
    pub commit: String,
    tree: Arc<GitTree>,
}

impl Base {
    /// The merge base of `revision` and `HEAD`, in the checkout that holds `work`.
    pub fn find(work: &Repo, revision: &str) -> Result<Self> {
        let found = catch_unwind(AssertUnwindSafe(|| Self::find_unguarded(work, revision)));
        found.unwrap_or_else(|_| Err(anyhow!("the repository is damaged; `git fsck` says where")))
    }

    fn find_unguarded(work: &Repo, revision: &str) -> Result<Self> {
        ensure!(work.parts().len() == 1, "the paths lie in several repositories; review one at a time");
        let top = work.root().ancestors().find(|above| above.join(".git").symlink_metadata().is_ok());
        let top = top.with_context(|| format!("{} is not in a git repository", work.root().display()))?;
        let objects = Objects::open(top)?;
        let (commit, tree) = objects.with(|repository| {
            let commit = merge_base(repository, revision)?;
            let tree = repository.find_commit(commit).and_then(|commit| commit.tree_id());
            Ok((commit, tree.map_err(|error| anyhow!("cannot read commit {commit}: {error}"))?.detach()))
        })?;
        let root_from_top = RepoPath::from_native(work.root().strip_prefix(top)?);
        Ok(Self { commit: commit.to_string(), tree: Arc::new(GitTree::new(objects, tree, top, root_from_top)) })
    }

    /// The base's files, and those of the paths of `work` that it has.
    pub fn targets(&self, work: &Targets) -> Targets {
        let repo = self.repo(&work.repo);
        let files = work.files.iter().filter(|path| repo.is_file(path)).cloned().collect();
        let folders = work.folders.iter().filter(|path| repo.is_folder(path)).cloned().collect();
        Targets { repo, files, folders }
    }

    /// The working tree, with the base's `.ignore` files in place of its own. A `.gitignore` needs
    /// no such care, because it hides nothing that is committed.
    pub fn work_as_base_sees_it(&self, work: &Targets) -> Targets {
        let mut repo = Repo::new(work.repo.root().to_owned(), work.repo.parts().to_vec());
        repo.dot_ignores_from = Some(Box::new(self.repo(&work.repo)));
        Targets { repo, files: work.files.clone(), folders: work.folders.clone() }
    }

    fn repo(&self, work: &Repo) -> Repo {
        Repo::with_store(self.tree.clone(), work.root().to_owned(), work.parts().to_vec())
    }

    /// Fails if something that was asked of the base could not be read, since a review would then be wrong.
    pub fn ensure_all_was_read(&self) -> Result<()> {
        match self.tree.first_failure() {
            Some(failure) => bail!("{failure}"),
            None => Ok(()),
        }
    }
}

fn merge_base(repository: &gix::Repository, revision: &str) -> Result<ObjectId> {
    let is_shallow = repository.is_shallow().unwrap_or(false);
    let commit_named = |name: &str| {
        let object = repository.rev_parse_single(name).ok()?.object().ok()?;
        Some(object.peel_to_commit().ok()?.id)
    };
    let head = commit_named("HEAD").context("HEAD is no commit; commit something first")?;
    let other = match commit_named(revision) {
        Some(commit) => commit,
        None if is_shallow => bail!("this shallow clone has no such commit; fetch it and its history: {FETCH_HISTORY}"),
        None if commit_named(&format!("origin/{revision}")).is_some() => {
            bail!("there is no such commit; did you mean `origin/{revision}`?")
        }
        None => bail!("there is no such commit; name one branch, tag or commit, and fetch it if it is not here yet"),
    };
    match repository.merge_base(other, head) {
        Ok(Some(base)) => Ok(base.detach()),
        _ if is_shallow => bail!("this shallow clone lacks the history that joins it to HEAD; {FETCH_HISTORY}"),
        Ok(None) => bail!("it has no history in common with HEAD; name the branch that this one started from"),
        Err(error) => bail!("cannot read the history: {error}; `git fsck` says where it is damaged"),
    }
}
