//! Which package of the base is which package of the working tree.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use crate::check::CheckedPackage;
use crate::files::{Comparison, Found, MANIFEST_LIMIT, Repo, RepoPath};
use crate::package::Package;

#[derive(Clone, Copy)]
pub struct Pair<'p> {
    pub old: &'p Package,
    pub new: &'p Package,
}

pub struct Pairs<'p> {
    pub kept: Vec<Pair<'p>>,
    pub added: Vec<&'p Package>,
    pub removed: Vec<&'p Package>,
    /// The same on both sides, and scanned only in the working tree.
    pub untouched: Vec<&'p Package>,
    /// The new path of each root and manifest that is kept, by its old path.
    new_by_old: HashMap<&'p RepoPath, &'p RepoPath>,
    old_by_new: HashMap<&'p RepoPath, &'p RepoPath>,
    files: Comparison<'p>,
}

impl<'p> Pair<'p> {
    /// The old and the new path of its root and of its manifest.
    fn moves(self) -> [(&'p RepoPath, &'p RepoPath); 2] {
        [(&self.old.root, &self.new.root), (&self.old.manifest, &self.new.manifest)]
    }

    /// Where a file of the base is now, if it moved with this package. A skill that moves within a
    /// plugin is the same skill, but to the plugin its files have come and gone.
    pub fn new_path(self, old: &RepoPath, files: Comparison<'_>) -> RepoPath {
        follow(old, &self.moves().into(), files.after)
    }

    /// The other way round.
    pub fn old_path(self, new: &RepoPath, files: Comparison<'_>) -> RepoPath {
        follow(new, &self.moves().map(|(old, new)| (new, old)).into(), files.before)
    }
}

impl<'p> Pairs<'p> {
    pub fn new(
        before: &'p [CheckedPackage],
        after: &'p [CheckedPackage],
        skipped: &HashSet<RepoPath>,
        files: Comparison<'p>,
    ) -> Self {
        let (untouched, added) =
            after.iter().map(|checked| &checked.package).partition(|package| skipped.contains(&package.manifest));
        let removed = before.iter().map(|checked| &checked.package).collect();
        let (new_by_old, old_by_new) = (HashMap::new(), HashMap::new());
        let mut pairs = Self { kept: Vec::new(), added, removed, untouched, new_by_old, old_by_new, files };

        // From the surest sign to the weakest.
        pairs.pair_by(|package, _| Some((&package.manifest, package.name())));
        pairs.pair_by(|package, _| Some((package.name()?, package.root.name())));
        pairs.pair_by(|package, _| package.name());
        pairs.pair_by(|package, _| Some(&package.manifest));
        pairs.pair_by(manifest_without_name);

        // Packages can share a root, and only one of them may have moved. So the moved ones come last.
        pairs.kept.sort_by_key(|pair| pair.old.root != pair.new.root);
        for pair in &pairs.kept {
            pairs.new_by_old.extend(pair.moves());
            pairs.old_by_new.extend(pair.moves().map(|(old, new)| (new, old)));
        }
        pairs
    }

    /// Pairs each removed package with an added one of the same kind and key.
    fn pair_by<K: Eq + Hash>(&mut self, key_of: impl Fn(&'p Package, &Repo) -> Option<K>) {
        if self.added.is_empty() {
            return;
        }
        let mut waiting: HashMap<(&str, K), Vec<&'p Package>> = HashMap::new();
        for &old in self.removed.iter().rev() {
            if let Some(key) = key_of(old, self.files.before) {
                waiting.entry((old.kind, key)).or_default().push(old);
            }
        }
        if waiting.is_empty() {
            return;
        }
        let mut paired = HashSet::new();
        self.added.retain(|&new| {
            let old = key_of(new, self.files.after).and_then(|key| waiting.get_mut(&(new.kind, key))?.pop());
            let Some(old) = old else { return true };
            paired.insert(&old.manifest);
            self.kept.push(Pair { old, new });
            false
        });
        self.removed.retain(|old| !paired.contains(&old.manifest));
    }

    /// Every package of the working tree.
    pub fn current(&self) -> impl Iterator<Item = &'p Package> {
        self.kept.iter().map(|pair| pair.new).chain(self.added.iter().copied()).chain(self.untouched.iter().copied())
    }

    /// Every package of the base.
    pub fn former(&self) -> impl Iterator<Item = &'p Package> {
        self.kept.iter().map(|pair| pair.old).chain(self.removed.iter().copied()).chain(self.untouched.iter().copied())
    }

    /// Where a file or folder of the base is now, if it moved with the innermost package around it.
    pub fn new_path(&self, old: &RepoPath) -> RepoPath {
        follow(old, &self.new_by_old, self.files.after)
    }

    /// The other way round.
    pub fn old_path(&self, new: &RepoPath) -> RepoPath {
        follow(new, &self.old_by_new, self.files.before)
    }
}

/// The path on the `other` side.
fn follow(path: &RepoPath, moves: &HashMap<&RepoPath, &RepoPath>, other: &Repo) -> RepoPath {
    let with_package = path.ancestors().find_map(|above| moves.get(&above)?.join(path.below(&above)?));
    let exists = |path: &RepoPath| other.find(path) != Found::Missing;
    // A package that moves out of the repository's root leaves some files behind.
    with_package.filter(|moved| moved == path || exists(moved) || !exists(path)).unwrap_or_else(|| path.clone())
}

/// Recognises a package that was moved and renamed at once. A manifest with little but a name could be any package's.
fn manifest_without_name(package: &Package, repo: &Repo) -> Option<String> {
    const LEAST_BYTES: usize = 60;
    let text = repo.read(&package.manifest, MANIFEST_LIMIT).ok()?.text.replace('\r', "");
    let rest = package.name().map_or_else(|| text.clone(), |name| text.replace(name, ""));
    (package.name.is_none() || rest.len() >= LEAST_BYTES).then_some(rest)
}
