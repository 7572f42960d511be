//! What `.gitignore` and `.ignore` hide.
//!
//! As in git, a `.gitignore` hides no tracked file and does not reach into another checkout. An
//! `.ignore` is written for tools like this one, so it does both.

use std::sync::Arc;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::path::name_bytes;
use super::patterns::{GitPatterns, Verdict};
use super::{EntryType, Found, MANIFEST_LIMIT, Repo, RepoPath, Source};

/// How much of a file or folder the ignore files leave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Visible,
    /// A `.gitignore` matches it or a folder above it, but git tracks it or something in it.
    TrackedOnly,
    Hidden,
}

/// The ignore files of one folder.
pub(super) struct IgnoreFiles {
    folder: RepoPath,
    gitignore: GitPatterns,
    dot_ignore: Option<Gitignore>,
    is_top_of_checkout: bool,
    /// Those of the nearest folder above that has any.
    above: Option<Arc<IgnoreFiles>>,
}

impl Repo {
    /// Whether the ignore files hide `path` or a folder above it. The path need not exist.
    pub fn is_ignored(&self, path: &RepoPath, is_folder: bool) -> bool {
        self.visibility_from_root(path, is_folder) == Visibility::Hidden
    }

    /// The same for a walk, which may have started in a hidden folder that the user named.
    pub fn is_entry_ignored(&self, path: &RepoPath, is_folder: bool) -> bool {
        let of_folder = match self.visibility_of_folder(&path.folder()) {
            Visibility::Hidden => Visibility::Visible,
            visibility => visibility,
        };
        self.visibility(path, is_folder, of_folder) == Visibility::Hidden
    }

    /// One step of a walk: the visibility of `path`, given that of the folder that holds it.
    pub fn visibility(&self, path: &RepoPath, is_folder: bool, of_folder: Visibility) -> Visibility {
        self.judge(path, is_folder, of_folder, self.ignore_files_for(&path.folder()).as_deref())
    }

    /// For a folder that exists. A walk asks once for each entry, so the answer is kept.
    fn visibility_of_folder(&self, folder: &RepoPath) -> Visibility {
        if folder.is_root() {
            return Visibility::Visible;
        }
        self.folder_visibility.get_or(folder, || match self.folder_visibility.get(&folder.folder()) {
            Some(of_parent) => self.visibility(folder, true, of_parent),
            None => self.visibility_from_root(folder, true),
        })
    }

    fn visibility_from_root(&self, path: &RepoPath, is_folder: bool) -> Visibility {
        let ignore_files = self.ignore_files_for(&path.folder());
        let steps: Vec<_> = path.ancestors().filter(|step| !step.is_root()).collect();
        steps.iter().rev().fold(Visibility::Visible, |of_folder, step| {
            self.judge(step, is_folder || step != path, of_folder, ignore_files.as_deref())
        })
    }

    /// The `nearest` ignore files may lie below `path`, and then only some of those above them count.
    fn judge(
        &self,
        path: &RepoPath,
        is_folder: bool,
        of_folder: Visibility,
        nearest: Option<&IgnoreFiles>,
    ) -> Visibility {
        if of_folder == Visibility::Hidden {
            return Visibility::Hidden;
        }
        let (mut by_dot_ignore, mut by_either) = (None, None);
        let mut is_same_checkout = true;
        let mut is_in_ignored_folder = of_folder == Visibility::TrackedOnly;
        for files in std::iter::successors(nearest, |files| files.above.as_deref()) {
            let Some(below) = path.below(&files.folder).filter(|below| !below.is_empty()) else { continue };
            // The nearest verdict wins, and within a folder `.ignore` overrides `.gitignore`.
            let of_dot_ignore = files.dot_ignore_verdict(below, is_folder);
            by_dot_ignore = by_dot_ignore.or(of_dot_ignore);
            by_either = by_either.or(of_dot_ignore);
            if is_same_checkout {
                by_either = by_either.or_else(|| files.gitignore.verdict(&name_bytes(below), is_folder));
            }
            if files.is_top_of_checkout {
                is_same_checkout = false;
                is_in_ignored_folder &= files.folder != path.folder();
            }
        }
        if by_either != Some(Verdict::Ignore) && !is_in_ignored_folder {
            Visibility::Visible
        } else if by_dot_ignore != Some(Verdict::Ignore) && self.is_tracked(path) {
            Visibility::TrackedOnly
        } else {
            Visibility::Hidden
        }
    }

    /// The `.ignore` files that have been needed so far.
    pub(super) fn dot_ignores_read(&self) -> impl Iterator<Item = RepoPath> {
        let read = self
            .ignore_files
            .entries()
            .into_iter()
            .filter_map(|(folder, files)| files.filter(|files| files.folder == folder));
        read.filter(|files| files.dot_ignore.is_some()).map(|files| files.folder.child(".ignore"))
    }

    /// Those of `folder`, or else of the nearest folder above it that has any.
    fn ignore_files_for(&self, folder: &RepoPath) -> Option<Arc<IgnoreFiles>> {
        let mut unknown = Vec::new();
        let mut nearest = None;
        for above in folder.ancestors() {
            if let Some(known) = self.ignore_files.get(&above) {
                nearest = known;
                break;
            }
            unknown.push(above);
        }
        unknown.iter().rev().fold(nearest, |above, folder| {
            self.ignore_files.get_or(folder, || self.read_ignore_files(folder, above.as_ref()).or(above))
        })
    }

    /// `None` if the folder changes nothing about what is hidden.
    fn read_ignore_files(&self, folder: &RepoPath, above: Option<&Arc<IgnoreFiles>>) -> Option<Arc<IgnoreFiles>> {
        let is_scanned = self.tops.iter().any(|top| folder.is_within(top));
        if !is_scanned || self.resolve(folder) != (Found::Folder, folder.clone()) {
            return None;
        }
        let listing = self.listing(folder);
        // Like git, read no ignore file that is a link.
        let read = |repo: &Self, name: &str| match repo.open_folder(folder).entry_type(name)? {
            EntryType::File => repo.read_bytes(&folder.child(name), MANIFEST_LIMIT).ok(),
            _ => None,
        };
        let gitignore = read(self, ".gitignore").map(|content| GitPatterns::parse(&content));
        let dot_ignore = read(self.dot_ignores_from.as_deref().unwrap_or(self), ".ignore");
        let dot_ignore = dot_ignore.and_then(|content| parse_dot_ignore(folder, content));
        let is_top_of_checkout = listing.is_top_of_checkout();
        (gitignore.is_some() || dot_ignore.is_some() || is_top_of_checkout).then(|| {
            let gitignore = gitignore.unwrap_or_default();
            Arc::new(IgnoreFiles {
                folder: folder.clone(),
                gitignore,
                dot_ignore,
                is_top_of_checkout,
                above: above.cloned(),
            })
        })
    }
}

impl IgnoreFiles {
    fn dot_ignore_verdict(&self, below: &str, is_folder: bool) -> Option<Verdict> {
        match self.dot_ignore.as_ref()?.matched(below, is_folder) {
            Match::None => None,
            Match::Ignore(_) => Some(Verdict::Ignore),
            Match::Whitelist(_) => Some(Verdict::Keep),
        }
    }
}

/// Git does not read `.ignore`, so its patterns are read as ripgrep reads them.
fn parse_dot_ignore(folder: &RepoPath, content: Vec<u8>) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for line in Source::decode(folder.child(".ignore"), content).text.lines() {
        // A bad pattern matches nothing, and the others still count.
        let _ = builder.add_line(None, line);
    }
    builder.build().ok()
}
