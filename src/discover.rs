//! The walk. It picks candidates by path alone and opens none of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use ignore::gitignore::Gitignore;
use ignore::{DirEntry, WalkBuilder, WalkState};

use crate::files::{Repo, RepoPath, Targets};
use crate::kinds::{self, Kind};

/// In files and folders.
const SMALL_TREE: usize = 250;

/// Which files a run looks at.
pub struct Selection {
    /// `--kind`.
    pub kind: Option<&'static Kind>,
    pub exclude: Gitignore,
    /// The config's `kinds`: files that are of a kind whatever their name and content.
    pub declared: Vec<(Gitignore, &'static Kind)>,
    pub use_ignore_files: bool,
}

/// A file to open.
#[derive(Clone)]
pub struct Pick {
    pub path: RepoPath,
    /// Named on the command line.
    pub is_named: bool,
    /// The kind that the user says it is, whatever its name and content.
    pub declared: Option<&'static Kind>,
}

#[derive(Default)]
pub struct Discovered {
    /// Sorted, each once.
    pub picks: Vec<Pick>,
    /// Folders that could not be listed.
    pub notices: Vec<String>,
}

impl Selection {
    pub fn kinds(&self) -> impl Iterator<Item = &'static Kind> {
        kinds::ALL.iter().copied().filter(|kind| self.kind.is_none_or(|only| only.name == kind.name))
    }

    fn skips(&self, repo: &Repo, path: &RepoPath, is_folder: bool) -> bool {
        let is_foreign = |name: &str| {
            matches!(name, ".git" | "node_modules")
                || kinds::ALL.iter().any(|kind| kind.install_folders.contains(&name))
        };
        is_folder && is_foreign(path.name())
            || self.exclude.matched(path.as_str(), is_folder).is_ignore()
            || self.use_ignore_files && repo.is_entry_ignored(path, is_folder)
    }

    pub fn declared_kind(&self, path: &RepoPath) -> Option<&'static Kind> {
        self.declared
            .iter()
            .rfind(|(pattern, _)| pattern.matched(path.as_str(), false).is_ignore())
            .map(|&(_, kind)| kind)
    }

    fn pick(&self, path: RepoPath) -> Option<Pick> {
        let declared = self.declared_kind(&path);
        let is_candidate = self.kinds().any(|kind| {
            declared.map_or_else(|| (kind.candidate)(&path).is_some(), |declared| declared.name == kind.name)
        });
        is_candidate.then_some(Pick { path, is_named: false, declared })
    }

    /// What a walk from the root would make of a file, which need not be on disk yet.
    pub fn pick_unsaved(&self, repo: &Repo, path: &RepoPath) -> Option<Pick> {
        let is_skipped = || path.ancestors().any(|step| !step.is_root() && self.skips(repo, &step, step != *path));
        self.pick(path.clone()).filter(|_| !is_skipped())
    }
}

pub fn discover(targets: &Targets, selection: &Selection) -> Discovered {
    // The walker's idle threads sleep for a millisecond, in which one thread finishes a small tree.
    let tries = [(1, SMALL_TREE), (rayon::current_num_threads(), usize::MAX)];
    let mut found =
        tries.into_iter().find_map(|(threads, most)| walk(targets, selection, threads, most)).unwrap_or_default();
    found.picks.extend(targets.files.iter().map(|path| Pick {
        path: path.clone(),
        is_named: true,
        declared: selection.kind.or_else(|| selection.declared_kind(path)),
    }));
    found.picks.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_named.cmp(&a.is_named)));
    found.picks.dedup_by(|a, b| a.path == b.path);
    found.notices.sort();
    found
}

/// `None` if a thread meets more than `most` entries.
fn walk(
    Targets { repo, folders, .. }: &Targets,
    selection: &Selection,
    threads: usize,
    most: usize,
) -> Option<Discovered> {
    let Some((first, others)) = folders.split_first() else { return Some(Discovered::default()) };
    let mut walker = WalkBuilder::new(repo.native(first));
    for folder in others {
        walker.add(repo.native(folder));
    }
    let found = Mutex::new(Discovered::default());
    let lock = || found.lock().unwrap_or_else(PoisonError::into_inner);
    let visit = |entry: DirEntry| {
        let (Some(file_type), Ok(relative)) = (entry.file_type(), entry.path().strip_prefix(repo.root())) else {
            return WalkState::Continue;
        };
        let path = RepoPath::from_native(relative);
        if file_type.is_dir() && entry.depth() > 0 && selection.skips(repo, &path, true) {
            return WalkState::Skip;
        }
        if file_type.is_file()
            && let Some(pick) = selection.pick(path)
            && !selection.skips(repo, &pick.path, false)
        {
            lock().picks.push(pick);
        }
        WalkState::Continue
    };
    let is_cut = &AtomicBool::new(false);
    walker.standard_filters(false).threads(threads).build_parallel().run(|| {
        let mut seen = 0;
        Box::new(move |entry| {
            seen += 1;
            match entry {
                _ if seen > most => {
                    is_cut.store(true, Ordering::Relaxed);
                    WalkState::Quit
                }
                Ok(entry) => visit(entry),
                Err(error) => {
                    lock().notices.push(format!("not scanned: {error}"));
                    WalkState::Continue
                }
            }
        })
    });
    (!is_cut.load(Ordering::Relaxed)).then(|| std::mem::take(&mut *lock()))
}
