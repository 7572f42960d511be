//! The pipeline from the walk to the findings. Triage and the reports take it from there.

pub mod discover;
mod fix_guards;
pub mod job;
pub mod load;

use rayon::iter::Either;
use rayon::prelude::*;

use crate::check::{CheckedPackage, Context, Resources};
use crate::safety::{self, FileTest, Redactor};
use crate::{across, kinds};
use discover::{DiscoveredFile, Selection};
use load::{Manifest, load};

/// Few enough that no thread is left alone at the end.
const FILES_PER_TASK: usize = 8;

#[derive(Default)]
pub struct ScanResult {
    /// Sorted by the path of the manifest.
    pub packages: Vec<CheckedPackage>,
    /// For standard error.
    pub notices: Vec<String>,
}

pub fn scan(
    files: &[DiscoveredFile],
    selection: &Selection,
    resources: Resources<'_>,
    is_known_clean: FileTest<'_>,
) -> ScanResult {
    let (loaded, notices): (Vec<Option<Manifest<'_>>>, Vec<String>) = files
        .par_iter()
        .with_max_len(FILES_PER_TASK)
        .map(|file| load(file, selection, resources))
        .partition_map(|result| result.map_or_else(Either::Right, Either::Left));
    let mut packages = check_each_kind(loaded.into_iter().flatten());
    packages.par_sort_by(|a, b| a.package.manifest.cmp(&b.package.manifest));
    safety::check(&mut packages, &|path| selection.is_excluded(path), is_known_clean);
    across::check(&mut packages);

    let mut packages: Vec<CheckedPackage> = packages.into_par_iter().map(Context::finish).collect();
    packages.par_iter_mut().for_each(|checked| safety::drop_repeated_secrets(&mut checked.findings));
    across::link_findings_of_skills(&mut packages);
    let redactor = Redactor::new(packages.iter().flat_map(|checked| &checked.findings));
    packages.par_iter_mut().with_max_len(FILES_PER_TASK).for_each(|checked| {
        redactor.redact(checked);
        fix_guards::withdraw_harmful(checked, resources.repo);
    });
    ScanResult { packages, notices }
}

/// Runs each kind's rules on those of its manifests that are sound, and returns all of them.
fn check_each_kind<'a>(loaded: impl Iterator<Item = Manifest<'a>>) -> Vec<Context<'a>> {
    let mut by_kind: Vec<Vec<Context<'a>>> = kinds::ALL.iter().map(|_| Vec::new()).collect();
    let mut broken = Vec::new();
    for Manifest { kind, cx, is_sound } in loaded {
        match kinds::ALL.iter().position(|known| known.name == kind.name) {
            Some(index) if is_sound => by_kind[index].push(cx),
            _ => broken.push(cx),
        }
    }
    let present = kinds::ALL.par_iter().zip(&mut by_kind).with_max_len(1).filter(|(_, sound)| !sound.is_empty());
    present.for_each(|(kind, sound)| (kind.check)(sound));
    by_kind.into_iter().flatten().chain(broken).collect()
}
