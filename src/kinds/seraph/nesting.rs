//! Other files named `manifest.yaml` inside a pack.

use std::sync::Arc;

use super::types::TYPES;
use super::{MANIFESTS, YAML, has_signs};
use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source, Span};
use crate::finding::rule;
use crate::kinds::Candidate;
use crate::tree;

rule! {
    /// Seraph loads every `manifest.yaml` and `manifest.yml` below a pack as another pack, unless it is in a
    /// contribution folder. One that belongs to another tool fails to load, and the validation of the outer pack
    /// fails with it.
    FOREIGN_MANIFEST = "seraph/foreign-manifest", Refused, "A pack contains another tool's `manifest.yaml`",
    bad: "-- deploy/manifest.yaml --\napiVersion: v1\nkind: Service",
    good: "-- deploy/service.yaml --\napiVersion: v1\nkind: Service";
}

/// Whether `path` is a contributed file of a pack above it, whatever its name.
pub fn is_contribution(path: &RepoPath, repo: &Repo) -> bool {
    let mut above = path.folder().ancestors().filter(|root| is_in_contribution_folder(path, root));
    above.any(|root| MANIFESTS.iter().any(|name| read(&root.child(name), repo).is_some_and(|(_, is_ours)| is_ours)))
}

pub fn check(cx: &mut Context<'_>) {
    let (repo, manifest) = (cx.repo, Arc::clone(&cx.manifest));
    // What git ignores is not in the pack that others get.
    for path in repo.walk(&cx.folder, |folder| !repo.is_entry_ignored(folder, true)) {
        if MANIFESTS.contains(&path.name())
            && path != manifest.path
            && !is_in_contribution_folder(&path, &cx.folder)
            && !repo.is_entry_ignored(&path, false)
            && let Some((source, false)) = read(&path, repo)
        {
            cx.in_file(&source, |cx| {
                cx.report(&FOREIGN_MANIFEST, Span::FILE, "Seraph tries to load this file as a second pack, and fails")
                    .related_in(&manifest, Span::FILE, "it is inside this pack")
                    .help("rename it, or move it out of the pack's folder");
            });
        }
    }
}

/// Seraph looks for the folder's name anywhere between the root and the file.
fn is_in_contribution_folder(path: &RepoPath, root: &RepoPath) -> bool {
    let between = format!("/{}/", path.folder().below(root).unwrap_or_default());
    TYPES.iter().any(|known| between.contains(&format!("/{}/", known.folder)))
}

/// The file, and whether it is a Seraph manifest.
fn read(path: &RepoPath, repo: &Repo) -> Option<(Arc<Source>, bool)> {
    let source = repo.read(path, MANIFEST_LIMIT).ok()?;
    let document = tree::parse(&source.text, YAML).ok();
    let is_ours = has_signs(&Candidate { repo, source: &source, root: document.as_ref().map(|parsed| &parsed.root) });
    Some((source, is_ours))
}
