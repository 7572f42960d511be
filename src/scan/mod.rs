//! The pipeline from the walk to the findings. Triage and the reports take it from there.

pub mod discover;
mod fix_guards;
pub mod job;
pub mod load;

use rayon::prelude::*;

use crate::check::{CheckedPackage, Context, Resources};
use crate::safety::{self, FileTest, Redactor};
use crate::{across, kinds};
use discover::{DiscoveredFile, Selection};
use load::{Manifest, load};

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
    let mut notices = Vec::new();
    let mut loaded: Vec<Manifest<'_>> = Vec::new();
    for result in files.par_iter().map(|file| load(file, selection, resources)).collect::<Vec<_>>() {
        match result {
            Ok(manifest) => loaded.extend(manifest),
            Err(notice) => notices.push(notice),
        }
    }

    let mut packages = check_each_kind(loaded);
    packages.sort_by(|a, b| a.package.manifest.cmp(&b.package.manifest));
    safety::check(&mut packages, &|path| selection.is_excluded(path), is_known_clean);
    across::check(&mut packages);

    let mut packages: Vec<CheckedPackage> = packages.into_par_iter().map(Context::finish).collect();
    packages.iter_mut().for_each(|checked| safety::drop_repeated_secrets(&mut checked.findings));
    across::link_findings_of_skills(&mut packages);
    let redactor = Redactor::new(packages.iter().flat_map(|checked| &checked.findings));
    packages.par_iter_mut().for_each(|checked| {
        redactor.redact(checked);
        fix_guards::withdraw_harmful(checked, resources.repo);
    });
    ScanResult { packages, notices }
}

/// Runs each kind's rules on those of its manifests that are sound, and returns all of them.
fn check_each_kind(mut loaded: Vec<Manifest<'_>>) -> Vec<Context<'_>> {
    let mut packages = Vec::with_capacity(loaded.len());
    for &kind in kinds::ALL {
        let sound = loaded.extract_if(.., |manifest| manifest.kind.name == kind.name && manifest.is_sound);
        let mut sound: Vec<Context<'_>> = sound.map(|manifest| manifest.cx).collect();
        if !sound.is_empty() {
            (kind.check)(&mut sound);
        }
        packages.extend(sound);
    }
    packages.extend(loaded.into_iter().map(|broken| broken.cx));
    packages
}
