//! The pipeline: discover, load, check. Triage and the reports take it from there.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use crate::check::{Context, Run};
use crate::discover::{Pick, Selection};
use crate::files::{RepoPath, Source};
use crate::finding::Finding;
use crate::kinds::{self, Kind};
use crate::load::{Manifest, load};
use crate::safety;

/// A manifest and all that was found by way of it.
#[derive(Clone)]
pub struct Checked {
    pub kind: &'static Kind,
    pub manifest: Arc<Source>,
    pub findings: Vec<Finding>,
    /// The files that were checked, each with its text if it may hold an ignore comment.
    pub visited: BTreeMap<RepoPath, Option<Arc<Source>>>,
}

#[derive(Default)]
pub struct Scan {
    /// Sorted by path.
    pub manifests: Vec<Checked>,
    /// For standard error.
    pub notices: Vec<String>,
}

pub fn scan(picks: &[Pick], selection: &Selection, run: Run<'_>) -> Scan {
    let mut scan = Scan::default();
    let mut loaded: Vec<Manifest<'_>> = Vec::new();
    for outcome in picks.par_iter().map(|pick| load(pick, selection, run)).collect::<Vec<_>>() {
        match outcome {
            Ok(manifest) => loaded.extend(manifest),
            Err(notice) => scan.notices.push(notice),
        }
    }

    for &kind in kinds::ALL {
        let mut take = |is_sound: bool| -> Vec<Context<'_>> {
            loaded
                .extract_if(.., |manifest| manifest.kind.name == kind.name && manifest.is_sound == is_sound)
                .map(|manifest| manifest.cx)
                .collect()
        };
        let (mut sound, broken) = (take(true), take(false));
        if !sound.is_empty() {
            (kind.check)(&mut sound);
        }
        scan.manifests.par_extend(sound.into_par_iter().chain(broken).map(|cx| finish(kind, cx)));
    }
    scan.manifests.sort_by(|a, b| a.manifest.path.cmp(&b.manifest.path));
    scan
}

fn finish(kind: &'static Kind, mut cx: Context<'_>) -> Checked {
    cx.guarded(|cx| safety::manifest(kind.hidden_text, cx));
    safety::hide_secrets(&mut cx.findings);
    for source in cx.visited.values().flatten() {
        safety::mask(source, std::iter::empty());
    }
    Checked { kind, manifest: cx.manifest, findings: cx.findings, visited: cx.visited }
}
