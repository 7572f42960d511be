//! The walk. It picks candidates by path alone and opens none of them.

use std::collections::HashSet;

use ignore::gitignore::Gitignore;
use rayon::prelude::*;

use crate::files::{EntryType, Found, ReadError, Repo, RepoPath, Targets, Visibility};
use crate::kinds::{self, Kind, Naming};
use crate::tree::Syntax;

/// Waking another thread takes longer than listing fewer folders than this.
const FOLDERS_PER_THREAD: usize = 8;
/// How many of the skipped checkouts the notice names.
const MOST_NAMED: usize = 10;

/// Which files a run looks at.
pub struct Selection {
    /// `--kind`.
    pub kind: Option<&'static Kind>,
    /// `--skip-kind`, and the config's `skip-kinds`.
    pub skipped_kinds: Vec<String>,
    pub exclude: Gitignore,
    /// The config's `kinds`: files that are of a kind whatever their name and content.
    pub declared: Vec<(Gitignore, &'static Kind)>,
    pub use_ignore_files: bool,
}

/// A file to open.
#[derive(Clone)]
pub struct DiscoveredFile {
    pub path: RepoPath,
    /// Named on the command line.
    pub is_named: bool,
    /// The kind that the user says it is, whatever its name and content.
    pub declared: Option<&'static Kind>,
}

#[derive(Default)]
pub struct Discovered {
    /// Sorted, each once.
    pub picks: Vec<DiscoveredFile>,
    /// What was not scanned, and why. For standard error.
    pub notices: Vec<String>,
}

impl Selection {
    pub fn kinds(&self) -> impl Iterator<Item = &'static Kind> {
        kinds::ALL.iter().copied().filter(|kind| match self.kind {
            Some(only) => only.name == kind.name,
            None => !self.is_skipped(kind),
        })
    }

    pub fn is_skipped(&self, kind: &Kind) -> bool {
        self.skipped_kinds.iter().any(|name| name == kind.name)
    }

    /// How much of `path` the walk sees, given how much it sees of the folder that holds it.
    fn visibility(&self, repo: &Repo, path: &RepoPath, is_folder: bool, of_folder: Visibility) -> Visibility {
        let is_foreign = |name: &str| {
            matches!(name, ".git" | "node_modules")
                || kinds::ALL.iter().any(|kind| kind.install_folders.contains(&name))
        };
        if (is_folder && is_foreign(path.name())) || self.exclude.matched(path.as_str(), is_folder).is_ignore() {
            Visibility::Hidden
        } else if self.use_ignore_files {
            repo.visibility(path, is_folder, of_folder)
        } else {
            of_folder
        }
    }

    /// Whether `exclude` matches the file or a folder above it.
    pub fn is_excluded(&self, file: &RepoPath) -> bool {
        self.exclude.matched_path_or_any_parents(file.as_str(), false).is_ignore()
    }

    pub fn declared_kind(&self, path: &RepoPath) -> Option<&'static Kind> {
        self.declared
            .iter()
            .rfind(|(pattern, _)| pattern.matched(path.as_str(), false).is_ignore())
            .map(|&(_, kind)| kind)
    }

    /// Whether a kind takes the file without a look at its content.
    pub fn is_certain_by_name(&self, path: &RepoPath) -> bool {
        self.kinds()
            .any(|kind| (kind.candidate)(path) == Some(Naming::Usual) && (kind.syntax)(path) == Syntax::FrontMatter)
    }

    fn pick(&self, path: RepoPath) -> Option<DiscoveredFile> {
        let declared = self.declared_kind(&path);
        let is_candidate = self.kinds().any(|kind| {
            declared.map_or_else(|| (kind.candidate)(&path).is_some(), |declared| declared.name == kind.name)
        });
        is_candidate.then_some(DiscoveredFile { path, is_named: false, declared })
    }

    /// What a walk from the root would make of a file, which need not be on disk yet.
    pub fn pick_unsaved(&self, repo: &Repo, path: &RepoPath) -> Option<DiscoveredFile> {
        let pick = self.pick(path.clone())?;
        let steps: Vec<_> = path.ancestors().filter(|step| !step.is_root()).collect();
        let visibility = steps
            .iter()
            .rev()
            .fold(Visibility::Visible, |of_folder, step| self.visibility(repo, step, step != path, of_folder));
        (visibility != Visibility::Hidden).then_some(pick)
    }
}

pub fn discover(targets: &Targets, selection: &Selection) -> Discovered {
    let mut found = Walk { targets, selection }.run();
    // To name a skill's folder is to name the skill.
    let named_folders: HashSet<&RepoPath> = targets.folders.iter().filter(|folder| !folder.is_root()).collect();
    for pick in found.picks.iter_mut().filter(|pick| named_folders.contains(&pick.path.folder())) {
        pick.is_named = selection.is_certain_by_name(&pick.path);
    }
    found.picks.extend(targets.files.iter().map(|path| DiscoveredFile {
        path: path.clone(),
        is_named: true,
        declared: selection.kind.or_else(|| selection.declared_kind(path)),
    }));
    found.picks.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_named.cmp(&a.is_named)));
    found.picks.dedup_by(|a, b| a.path == b.path);
    found.notices.sort();
    found.notices.dedup();
    found
}

struct Walk<'a> {
    targets: &'a Targets,
    selection: &'a Selection,
}

/// A folder that the walk has yet to list.
struct Pending {
    path: RepoPath,
    visibility: Visibility,
    /// A folder above it, as far up as the walk started, is a checkout or lies in one.
    is_in_checkout: bool,
    /// A folder above it has a candidate, whose checks are likely to list this folder again.
    is_in_package: bool,
}

/// What the walk finds in a folder.
enum Seen {
    Candidate(DiscoveredFile),
    Folder(Pending),
    /// The folder is a checkout inside another, so it is not entered.
    InnerCheckout(RepoPath),
    Notice(String),
}

impl Walk<'_> {
    /// Lists one level of the tree at a time, so that no depth of folders can exhaust the stack.
    fn run(&self) -> Discovered {
        let Targets { repo, folders, .. } = self.targets;
        let start = |path: &RepoPath| Pending {
            path: path.clone(),
            visibility: Visibility::Visible,
            is_in_checkout: repo.is_checkout(path),
            is_in_package: false,
        };
        let mut level: Vec<Pending> = folders.iter().map(start).collect();
        let mut found = Discovered::default();
        let mut inner_checkouts = Vec::new();
        while !level.is_empty() {
            let folders = std::mem::take(&mut level).into_par_iter().with_min_len(FOLDERS_PER_THREAD);
            for seen in folders.flat_map_iter(|folder| self.visit(&folder)).collect::<Vec<_>>() {
                match seen {
                    Seen::Candidate(pick) => found.picks.push(pick),
                    Seen::Folder(folder) => level.push(folder),
                    Seen::InnerCheckout(path) => inner_checkouts.push(path),
                    Seen::Notice(notice) => found.notices.push(notice),
                }
            }
        }
        found.notices.extend(describe_inner_checkouts(inner_checkouts));
        found.notices.extend(repo.unreadable_indexes().into_iter().map(|(top, cause)| {
            let index = if top.is_root() { "git's index".to_owned() } else { format!("git's index for {top}") };
            format!("cannot read {index}: {cause}; files that .gitignore matches are skipped even if committed")
        }));
        found
    }

    fn visit(&self, folder: &Pending) -> Vec<Seen> {
        let repo = &self.targets.repo;
        let listing = repo.open_folder(&folder.path);
        if let Some(error) = &listing.error {
            return vec![Seen::Notice(format!("{} was not scanned: {error}", folder.path))];
        }
        if folder.is_in_checkout && listing.is_top_of_checkout() && !self.targets.folders.contains(&folder.path) {
            return vec![Seen::InnerCheckout(folder.path.clone())];
        }

        let mut seen: Vec<Seen> = listing
            .entries()
            .filter(|(_, entry_type)| matches!(entry_type, EntryType::File | EntryType::Link))
            .filter_map(|(name, entry_type)| self.visit_file(folder.path.child(name), entry_type, folder))
            .collect();
        // A manifest at the top says nothing about the rest of what may be a very large repository.
        let is_package = !seen.is_empty() && !folder.path.is_root() && !listing.is_top_of_checkout();
        let is_in_package = folder.is_in_package || is_package;
        let is_in_checkout = folder.is_in_checkout || listing.is_top_of_checkout();
        for (name, _) in listing.entries().filter(|(_, entry_type)| *entry_type == EntryType::Folder) {
            let path = folder.path.child(name);
            let visibility = self.selection.visibility(repo, &path, true, folder.visibility);
            if visibility != Visibility::Hidden {
                seen.push(Seen::Folder(Pending { path, visibility, is_in_checkout, is_in_package }));
            }
        }
        if seen.is_empty() && !is_in_package {
            repo.release_folder(&folder.path);
        }
        seen
    }

    fn visit_file(&self, path: RepoPath, entry_type: EntryType, folder: &Pending) -> Option<Seen> {
        let repo = &self.targets.repo;
        let pick = self.selection.pick(path)?;
        if self.selection.visibility(repo, &pick.path, false, folder.visibility) == Visibility::Hidden {
            return None;
        }
        let found = if entry_type == EntryType::Link { repo.find(&pick.path) } else { Found::File };
        let cause = match found {
            Found::File => return Some(Seen::Candidate(pick)),
            Found::Folder | Found::Special => return None,
            Found::Missing | Found::Outside if self.selection.is_certain_by_name(&pick.path) => {
                return Some(Seen::Candidate(pick));
            }
            Found::Missing => "it is a broken link".to_owned(),
            Found::Outside => ReadError::NotAFile(found).to_string(),
        };
        // With no content to go by, it may be another tool's file, so this is not a finding.
        Some(Seen::Notice(format!("{} was not checked: {cause}", pick.path)))
    }
}

fn describe_inner_checkouts(mut paths: Vec<RepoPath>) -> Option<String> {
    paths.sort();
    paths.dedup();
    let mut names = paths.iter().take(MOST_NAMED).map(RepoPath::to_string).collect::<Vec<_>>().join(", ");
    if paths.len() > MOST_NAMED {
        names += &format!(" and {} more", paths.len() - MOST_NAMED);
    }
    match paths.len() {
        0 => None,
        1 => Some(format!("{names} was not scanned: it is a submodule or another checkout; name it to scan it")),
        _ => Some(format!("{names} were not scanned: they are submodules or other checkouts; name one to scan it")),
    }
}
