//! Which of the files that a package's tool loads or runs have changed.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rayon::prelude::*;

use super::Sides;
use super::mentions::{files_below, files_of_commands};
use super::pairs::Pair;
use crate::files::{Difference, MANIFEST_LIMIT, Repo, RepoPath};
use crate::package::{Fact, Loads, Offer, Package, Updates};
use crate::tree::{self, Dialect, Node, Syntax, Value};

/// In upper case, and without an extension.
const DOCUMENTS: [&str; 11] = [
    "README",
    "CHANGELOG",
    "CHANGES",
    "HISTORY",
    "LICENSE",
    "LICENCE",
    "COPYING",
    "NOTICE",
    "AUTHORS",
    "CONTRIBUTING",
    "CONTRIBUTORS",
];
const TEST_FOLDERS: [&str; 5] = ["test", "tests", "__tests__", "evals", "fixtures"];

/// The packages of one side by their root.
struct Side<'a> {
    repo: &'a Repo,
    by_root: HashMap<&'a RepoPath, Vec<&'a Package>>,
}

pub struct Loaded<'a> {
    sides: &'a Sides<'a>,
    before: Side<'a>,
    after: Side<'a>,
}

impl<'a> Loaded<'a> {
    pub fn new(sides: &'a Sides<'a>) -> Self {
        let before = Side::new(sides.files.before, sides.pairs.former());
        Self { sides, before, after: Side::new(sides.files.after, sides.pairs.current()) }
    }

    /// Sorted, by their present paths.
    pub fn changed_files(&self, pair: Pair<'_>) -> Vec<RepoPath> {
        let Pair { old, new } = pair;
        let loaded = self.after.files_of(new);
        let mut finder = files_of_commands(new, self.after.repo);
        let mut changed = self.changed_among(pair, &self.before.files_of(old), &loaded | &finder.files);
        // This reads every prompt, so it is done only where it can decide whether users get the change.
        let delivery = new.delivery;
        if changed.is_empty() && delivery.updates == Updates::ByVersion && delivery.loads == Loads::DeclaredFiles {
            loaded.iter().for_each(|path| finder.follow_file(path));
            finder.files.retain(|path| !loaded.contains(path) && !self.after.is_incidental(path));
            changed = self.changed_among(pair, &BTreeSet::new(), finder.files);
        }
        changed
    }

    /// The same for what a marketplace's entry loads.
    pub fn changed_files_of_entry(&self, marketplace: Pair<'_>, old: &Offer, new: &Offer) -> Vec<RepoPath> {
        self.changed_among(marketplace, &self.before.expand(&old.loaded), self.after.expand(&new.loaded))
    }

    fn changed_among(&self, pair: Pair<'_>, old: &BTreeSet<RepoPath>, new: BTreeSet<RepoPath>) -> Vec<RepoPath> {
        let files = self.sides.files;
        let mut old_by_new: BTreeMap<RepoPath, RepoPath> =
            old.iter().map(|old| (pair.new_path(old, files), old.clone())).collect();
        for new in new {
            old_by_new.entry(new).or_insert_with_key(|new| pair.old_path(new, files));
        }
        let differs = |(new, old): &(RepoPath, RepoPath)| match files.of_file(old, new) {
            Some(Difference::Edited) => !self.is_same_data(old, new),
            difference => difference.is_some(),
        };
        old_by_new.into_par_iter().filter(differs).map(|(new, _)| new).collect()
    }

    /// Whether a JSON or YAML file differs only in its layout, its comments or the order of its keys.
    fn is_same_data(&self, old: &RepoPath, new: &RepoPath) -> bool {
        let syntax = match new.extension() {
            Some("json") => Syntax::JsonWithComments,
            Some("yaml" | "yml") => Syntax::Yaml(Dialect::Core),
            _ => return false,
        };
        let parse = |path, repo: &Repo| tree::parse(&repo.read(path, MANIFEST_LIMIT).ok()?.text, syntax).ok();
        match (parse(old, self.before.repo), parse(new, self.after.repo)) {
            (Some(old), Some(new)) => is_same_value(&old.root, &new.root),
            _ => false,
        }
    }
}

impl<'a> Side<'a> {
    fn new(repo: &'a Repo, packages: impl Iterator<Item = &'a Package>) -> Self {
        let mut by_root: HashMap<_, Vec<_>> = HashMap::new();
        packages.for_each(|package| by_root.entry(&package.root).or_default().push(package));
        Self { repo, by_root }
    }

    fn files_of(&self, package: &Package) -> BTreeSet<RepoPath> {
        let mut files = self.own_files(package);
        // What it holds goes out under its version. A marketplace's plugins have their own.
        if package.delivery.updates == Updates::ByVersion {
            let held_roots = package.facts.iter().filter_map(|fact| match &fact.value {
                Fact::Holds(root) => self.by_root.get(root),
                _ => None,
            });
            // A manifest that merely lies in a copied folder, such as an example's, is not loaded.
            let held: Vec<_> = held_roots.flatten().filter(|held| files.contains(&held.manifest)).collect();
            files.extend(held.into_iter().flat_map(|held| self.own_files(held)));
        }
        files
    }

    fn own_files(&self, package: &Package) -> BTreeSet<RepoPath> {
        let mut files = self.expand(&package.loaded);
        if package.delivery.loads == Loads::ShippedFiles {
            let shipped = package.files.iter().map(|file| &file.value.path);
            files.extend(shipped.filter(|path| !self.is_incidental(path)).cloned());
        }
        files.extend(package.facts.iter().map(|fact| fact.path().clone()));
        files.insert(package.manifest.clone());
        files
    }

    /// Each path that is no folder, and the files in those that are.
    fn expand(&self, paths: &[RepoPath]) -> BTreeSet<RepoPath> {
        let mut files = BTreeSet::new();
        for path in paths {
            if self.repo.is_folder(path) {
                files.extend(files_below(path, self.repo).into_iter().filter(|file| !self.is_incidental(file)));
            } else {
                files.insert(path.clone());
            }
        }
        files
    }

    /// Whether it is a README, a changelog, a licence, a test or a hidden file of the innermost
    /// package that holds it. A command or a skill may well be called `changelog` or `test`.
    fn is_incidental(&self, path: &RepoPath) -> bool {
        let root = path.folder().ancestors().find(|above| self.by_root.contains_key(above)).unwrap_or_default();
        let folders: Vec<&str> = path.below(&root).unwrap_or_default().split('/').rev().skip(1).collect();
        let name = path.name();
        let is_prose = matches!(path.extension(), None | Some("md" | "txt" | "rst"));
        let first_word = name.split(['.', '-', '_']).next().unwrap_or_default();
        let is_document = if folders.is_empty() || first_word.eq_ignore_ascii_case("readme") {
            DOCUMENTS.contains(&first_word.to_ascii_uppercase().as_str())
        } else {
            DOCUMENTS.contains(&first_word)
        };
        let is_test = if is_prose {
            folders.last().is_some_and(|outermost| TEST_FOLDERS.contains(outermost))
        } else {
            let has_test_name =
                name.starts_with("test_") || ["_test.", ".test.", ".spec."].iter().any(|part| name.contains(part));
            has_test_name || folders.iter().any(|folder| TEST_FOLDERS.contains(folder))
        };
        let is_for_git = name.starts_with(".git") || name == ".DS_Store";
        (is_prose && is_document) || is_test || is_for_git
    }
}

fn is_same_value(old: &Node, new: &Node) -> bool {
    match (&old.value, &new.value) {
        _ if old.is_map() && new.is_map() => {
            old.keys().count() == new.keys().count()
                && old.entries().all(|entry| {
                    new.entry(&entry.name()).is_some_and(|other| is_same_value(&entry.value, &other.value))
                })
        }
        _ if old.is_list() && new.is_list() => {
            old.items().len() == new.items().len()
                && old.items().iter().zip(new.items()).all(|(old, new)| is_same_value(old, new))
        }
        (Value::Null, Value::Null) => true,
        (Value::Bool(old), Value::Bool(new)) => old == new,
        (Value::Int(old), Value::Int(new)) => old == new,
        (Value::Float(old), Value::Float(new)) => old.to_bits() == new.to_bits(),
        _ => matches!((old.as_str(), new.as_str()), (Some(old), Some(new)) if old.text == new.text),
    }
}
