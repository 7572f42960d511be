//! `.gitignore` and `.ignore`.
//!
//! The walker could read these itself, but it would follow one that is a link, block on one that is
//! a pipe, and look above the root.

use std::fs;
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::{MANIFEST_LIMIT, Repo, RepoPath};

impl Repo {
    /// Whether the ignore files hide `path` or a folder above it.
    pub fn is_ignored(&self, path: &RepoPath, is_folder: bool) -> bool {
        // Only folders that really exist are asked for their ignore files.
        let mut from_top: Vec<_> = path.ancestors().collect();
        from_top.reverse();
        let real = from_top.iter().take_while(|above| self.is_folder(above) && !self.is_link(above)).count();
        let matches = |step: &RepoPath| self.matches(step, is_folder || step != path, from_top[..real].iter().rev());
        from_top.iter().skip(1).any(matches)
    }

    /// The same for a walk, which has already judged the folders above.
    pub fn is_entry_ignored(&self, path: &RepoPath, is_folder: bool) -> bool {
        self.matches(path, is_folder, path.folder().ancestors().collect::<Vec<_>>().iter())
    }

    fn matches<'a>(&self, path: &RepoPath, is_folder: bool, nearest_first: impl Iterator<Item = &'a RepoPath>) -> bool {
        let mut verdicts = nearest_first.filter_map(|folder| {
            let below = path.below(folder).filter(|below| !below.is_empty())?;
            let patterns = self.gitignores.get_or(folder, || self.read_patterns(folder))?;
            let verdict = patterns.matched(below, is_folder);
            (!verdict.is_none()).then(|| verdict.is_ignore())
        });
        verdicts.next().unwrap_or(false)
    }

    fn read_patterns(&self, folder: &RepoPath) -> Option<Arc<Gitignore>> {
        if !self.fences.iter().any(|fence| folder.is_within(fence)) {
            return None;
        }
        let mut builder = None;
        // Later patterns win, so `.ignore` overrides `.gitignore`.
        for path in [".gitignore", ".ignore"].map(|name| folder.child(name)) {
            if fs::symlink_metadata(self.native(&path)).is_ok_and(|file| file.is_file())
                && let Ok(source) = self.read(&path, MANIFEST_LIMIT)
            {
                let builder = builder.get_or_insert_with(|| GitignoreBuilder::new("."));
                for line in source.text.lines() {
                    // git, too, passes over a pattern that it cannot read.
                    let _ = builder.add_line(None, line);
                }
            }
        }
        builder?.build().ok().map(Arc::new)
    }
}
