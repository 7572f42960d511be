//! What the change does to each package.

use rayon::prelude::*;

use super::loaded::Loaded;
use super::pairs::Pair;
use super::versions::{self, Versions};
use super::{Raised, Sides, facts, gains};
use crate::package::{FactChanges, Package, PackageChange, Status};

/// The changes, sorted by manifest, and the findings about them.
pub fn compare(sides: &Sides<'_>) -> (Vec<PackageChange>, Vec<Raised>) {
    let (loaded, versions) = (Loaded::new(sides), Versions::new(sides));
    let kept: Vec<_> =
        sides.pairs.kept.par_iter().filter_map(|&pair| compare_kept(pair, &loaded, &versions, sides)).collect();
    let (mut changes, raised): (Vec<PackageChange>, Vec<Vec<Raised>>) = kept.into_iter().unzip();
    let mut raised: Vec<Raised> = raised.into_iter().flatten().collect();

    for &new in &sides.pairs.added {
        let facts = FactChanges { gained: facts::all_of(new), ..FactChanges::default() };
        raised.extend(gains::check(new, &facts).into_iter().map(|finding| Raised::under(&new.manifest, finding)));
        let version_after = versions.after(new).map(|version| version.value.clone());
        changes.push(PackageChange { version_after, facts, ..bare_change(Status::Added, new) });
    }
    for &old in &sides.pairs.removed {
        let facts = FactChanges { lost: facts::all_of(old), ..FactChanges::default() };
        let version_before = versions.before(old).map(|version| version.value.clone());
        changes.push(PackageChange { version_before, facts, ..bare_change(Status::Removed, old) });
    }
    raised.extend(versions::check_entries_without_manifest(&loaded, sides));
    changes.sort_by(|a, b| a.manifest.cmp(&b.manifest));
    (changes, raised)
}

/// `None` if the change leaves the package as it was.
fn compare_kept(
    pair: Pair<'_>,
    loaded: &Loaded<'_>,
    versions: &Versions<'_>,
    sides: &Sides<'_>,
) -> Option<(PackageChange, Vec<Raised>)> {
    let Pair { old, new } = pair;
    let facts = facts::compare(pair, sides);
    let scripts = gains::edited_scripts(pair, &facts.gained, sides);
    let files = loaded.changed_files(pair);

    let mut findings = gains::check(new, &facts);
    findings.extend(scripts.iter().map(|script| gains::report_edited_script(new, script, sides)));
    let (version_fault, finding) = versions.check(pair, &files).unzip();
    findings.extend(finding);

    let change = PackageChange {
        moved_from: (old.root != new.root).then(|| old.root.clone()),
        renamed_from: old.name().filter(|name| new.name().is_some_and(|now| now != *name)).map(str::to_owned),
        version_before: versions.before(old).map(|version| version.value.clone()),
        version_after: versions.after(new).map(|version| version.value.clone()),
        version_fault,
        is_compared: true,
        facts,
        edited_scripts: scripts.into_iter().map(|edited| edited.script.path).collect(),
        files,
        ..bare_change(Status::Changed, new)
    };
    if !change.is_notable() && change.files.is_empty() && old.is_complete == new.is_complete {
        return None;
    }
    let raised = findings.into_iter().map(|finding| Raised::under(&new.manifest, finding)).collect();
    Some((PackageChange { is_compared: old.is_complete && new.is_complete, ..change }, raised))
}

fn bare_change(status: Status, package: &Package) -> PackageChange {
    PackageChange {
        status,
        kind: package.kind,
        root: package.root.clone(),
        manifest: package.manifest.clone(),
        name: package.name().map(str::to_owned),
        moved_from: None,
        renamed_from: None,
        version_before: None,
        version_after: None,
        version_fault: None,
        is_compared: package.is_complete,
        facts: FactChanges::default(),
        edited_scripts: Vec::new(),
        files: Vec::new(),
    }
}
