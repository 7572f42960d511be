//! Packages inside other packages.

use foldhash::HashMap;
use rayon::prelude::*;

use crate::check::Context;
use crate::files::RepoPath;
use crate::package::{At, Fact};

/// A package holds each package whose manifest it ships. Lying in its folder is not enough: tests
/// and examples do that. Two vendors' manifests of one folder do not hold each other.
pub fn declare_held_packages(packages: &mut [Context<'_>]) {
    let root_by_manifest: HashMap<RepoPath, RepoPath> =
        packages.iter().map(|cx| (cx.package.manifest.clone(), cx.package.root.clone())).collect();
    packages.par_iter_mut().map(|cx| &mut cx.package).for_each(|package| {
        for file in &package.files {
            if let Some(root) = root_by_manifest.get(&file.value.path).filter(|root| **root != package.root) {
                package.facts.push(At {
                    value: Fact::Holds(root.clone()),
                    source: file.source.clone(),
                    span: file.span,
                });
            }
        }
    });
}
