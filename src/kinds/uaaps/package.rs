//! The files of one package: where the manifest says that they are, and which have been read.

use std::collections::HashSet;
use std::sync::Arc;

use super::packlist::Packlist;
use crate::check::paths::{self, Want};
use crate::check::{Context, programs};
use crate::files::{MANIFEST_LIMIT, RepoPath, Source, Span};
use crate::finding::Basis;
use crate::tree::{Node, Str};

pub struct Package<'m> {
    pub manifest: &'m Node,
    pub packlist: Packlist<'m>,
    read: HashSet<RepoPath>,
}

impl<'m> Package<'m> {
    pub fn new(manifest: &'m Node, cx: &mut Context<'_>) -> Self {
        Self { manifest, packlist: Packlist::of(manifest, cx), read: HashSet::new() }
    }

    /// Where a path in the manifest leads. Reports unless that exists and is packed.
    pub fn require(&mut self, written: Str<'_>, want: Want, basis: Basis, cx: &mut Context<'_>) -> Option<RepoPath> {
        let path = self.packlist.locate(&cx.folder.clone(), written, want, basis, cx)?;
        self.packlist.require_packed(&path, written.span, basis, cx);
        Some(path)
    }

    /// The folder that the manifest names under `key`, which must exist. Without the key it is the
    /// folder called `key`, which a package is free not to have.
    pub fn folder_for(&mut self, key: &str, cx: &mut Context<'_>) -> Option<RepoPath> {
        let written = &self.manifest[key];
        if written.is_null() {
            return Some(cx.folder.child(key));
        }
        self.require(written.as_str()?, Want::Folder, Basis::Spec, cx)
    }

    /// The file that the manifest names under `key`, which must exist. Without the key it is
    /// `default`, which a package is free not to have.
    pub fn file_for(&mut self, key: &str, default: &str, cx: &mut Context<'_>) -> Option<RepoPath> {
        let written = &self.manifest[key];
        if written.is_null() {
            return Some(cx.folder.child(default));
        }
        self.require(written.as_str()?, Want::File, Basis::Refused, cx)
    }

    /// Reports unless the program exists and is packed. One that git ignores may come from a build,
    /// so it is skipped.
    pub fn require_program(&mut self, written: Str<'_>, cx: &mut Context<'_>) {
        let Some(path) = cx.folder.join(&written) else { return };
        if !path.is_within(&cx.folder) || cx.repo.is_ignored(&path, false) {
            return;
        }
        if let Some(path) = programs::require(written, cx) {
            self.packlist.require_packed(&path, written.span, Basis::Suspect, cx);
        }
    }

    /// The text at `path`, if that is a file of the package and has not been read before.
    pub fn read_once(&mut self, path: &RepoPath, cx: &mut Context<'_>) -> Option<Arc<Source>> {
        let is_own_file = cx.repo.is_file(path) && !paths::links_out(path, &cx.folder, cx.repo);
        if !is_own_file || !self.read.insert(path.clone()) {
            return None;
        }
        cx.read(path, MANIFEST_LIMIT, Span::FILE)
    }
}
