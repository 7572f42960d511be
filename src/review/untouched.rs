//! The packages that the change cannot have touched, so that the base need not be scanned for them.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::mentions;
use crate::check::CheckedPackage;
use crate::files::{Comparison, RepoPath};
use crate::finding::Severity;
use crate::package::Fact;
use crate::triage::Triaged;
use crate::triage::config::FailOn;

/// A package with an error or a warning is never skipped: the cause may be a file that was deleted
/// far from it, and only the base can tell.
pub fn manifests(
    packages: &[CheckedPackage],
    triaged: &Triaged,
    fail_on: FailOn,
    files: Comparison<'_>,
) -> HashSet<RepoPath> {
    let serious =
        triaged.with_repeats().filter(|each| each.severity > Severity::Note || fail_on.is_met_by(each.severity));
    let at_fault: HashSet<&RepoPath> = serious.map(|each| &each.manifest).collect();
    let is_needed =
        |checked: &&CheckedPackage| at_fault.contains(&checked.package.manifest) || is_touched(checked, files);
    let mut pending: Vec<&CheckedPackage> = packages.par_iter().filter(is_needed).collect();

    let neighbours = Neighbours::new(packages);
    let mut skipped: HashSet<RepoPath> = packages.iter().map(|checked| checked.package.manifest.clone()).collect();
    while let Some(checked) = pending.pop() {
        if skipped.remove(&checked.package.manifest) && !checked.findings.is_empty() {
            pending.extend(neighbours.of(checked));
        }
    }
    skipped
}

/// The shipped files with no finding. Those that the change leaves alone had none in the base either.
pub fn files_without_findings(packages: &[CheckedPackage]) -> HashSet<&RepoPath> {
    let shipped = packages.iter().flat_map(|checked| &checked.package.files);
    let mut files: HashSet<&RepoPath> = shipped.map(|file| &file.value.path).collect();
    for finding in packages.iter().flat_map(|checked| &checked.findings) {
        files.remove(&finding.source.path);
    }
    files
}

fn is_touched(CheckedPackage { package, visited, .. }: &CheckedPackage, files: Comparison<'_>) -> bool {
    let mut known = visited.keys().chain(package.files.iter().map(|file| &file.value.path)).chain([&package.manifest]);
    let is_changed_elsewhere = |path: &RepoPath| !path.is_within(&package.root) && files.has_changed(path);
    // Nearly every change touches a package that is the whole repository, and it is slow to make sure.
    package.root.is_root()
        || !files.before.is_file(&package.manifest)
        || files.has_changes_below(&package.root)
        || known.any(is_changed_elsewhere)
        || mentions::files_of_commands(package, files.after).files.iter().any(is_changed_elsewhere)
}

/// Finds the packages without which a scan of the base could give a package other findings.
struct Neighbours<'p> {
    by_root: HashMap<&'p RepoPath, Vec<&'p CheckedPackage>>,
    by_manifest: HashMap<&'p RepoPath, &'p CheckedPackage>,
    by_name: HashMap<(&'static str, &'p str), &'p CheckedPackage>,
}

impl<'p> Neighbours<'p> {
    fn new(packages: &'p [CheckedPackage]) -> Self {
        let mut neighbours = Self { by_root: HashMap::new(), by_manifest: HashMap::new(), by_name: HashMap::new() };
        for checked in packages {
            let package = &checked.package;
            neighbours.by_root.entry(&package.root).or_default().push(checked);
            neighbours.by_manifest.insert(&package.manifest, checked);
            neighbours.by_name.extend(package.name().map(|name| ((package.kind, name), checked)));
        }
        neighbours
    }

    /// Those around it, those that it depends on, and those that its findings point at.
    fn of(&self, CheckedPackage { package, findings, .. }: &'p CheckedPackage) -> Vec<&'p CheckedPackage> {
        let around = package.root.ancestors().filter_map(|above| self.by_root.get(&above)).flatten();
        let needed = package.facts.iter().filter_map(|fact| match &fact.value {
            Fact::Needs(dependency) => self.by_name.get(&(package.kind, dependency.name.as_str())),
            _ => None,
        });
        let related = findings.iter().flat_map(|finding| &finding.related);
        let pointed_at = related.filter_map(|related| self.by_manifest.get(&related.source.path));
        around.chain(needed).chain(pointed_at).copied().collect()
    }
}
