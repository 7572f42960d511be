//! What every rule is given: the repository, the manifest, and a place to report.

pub mod front_matter;
pub mod paths;
pub mod programs;
pub mod reading;
pub mod repeats;
pub mod versions;

use std::collections::BTreeMap;
use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rayon::prelude::*;

use crate::files::{Repo, RepoPath, Source, Span};
use crate::finding::{Finding, Rule};
use crate::progress::Progress;
use crate::tree::Document;

/// What every ignore comment holds.
pub const IGNORE_MARKER: &str = "manifest-lint";

/// What all checks of one run share.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub repo: &'a Repo,
    pub progress: &'a Progress,
    /// False with `--no-cache`.
    pub use_cache: bool,
}

/// The check of one manifest.
pub struct Context<'a> {
    pub run: Run<'a>,
    pub repo: &'a Repo,
    pub manifest: Arc<Source>,
    /// The manifest's folder.
    pub folder: RepoPath,
    /// The parsed manifest. A kind's rules run only where it parsed and is a mapping.
    pub document: Arc<Document>,
    /// The file that [`Self::report`] points into: the manifest, except within [`Self::in_file`].
    pub source: Arc<Source>,
    pub findings: Vec<Finding>,
    /// The shipped files that the safety checks have read, each once however often it is named.
    pub scanned: HashSet<RepoPath>,
    /// Every file that was checked, and its text if it may hold an ignore comment.
    pub visited: BTreeMap<RepoPath, Option<Arc<Source>>>,
}

impl<'a> Context<'a> {
    pub fn new(run: Run<'a>, manifest: Arc<Source>, document: Arc<Document>) -> Self {
        let (folder, source) = (manifest.path.folder(), Arc::clone(&manifest));
        let mut cx = Self {
            run,
            repo: run.repo,
            manifest,
            folder,
            document,
            source,
            findings: Vec::new(),
            scanned: HashSet::new(),
            visited: BTreeMap::new(),
        };
        cx.visit();
        cx
    }

    fn visit(&mut self) {
        let source = &self.source;
        if !source.text.is_empty() && !self.visited.contains_key(&source.path) {
            let has_marker = memchr::memmem::find(source.text.as_bytes(), IGNORE_MARKER.as_bytes()).is_some();
            self.visited.insert(source.path.clone(), has_marker.then(|| Arc::clone(source)));
        }
    }

    /// Quote values in backticks and in full: secrets are hidden and long ones cut later.
    pub fn report(&mut self, rule: &'static Rule, at: impl Into<Span>, message: impl Into<String>) -> &mut Finding {
        self.findings.push_mut(Finding::new(rule, &self.source, at.into(), message.into()))
    }

    /// What `rule` has already reported at `at` in the current file, to add advice or a fix to it.
    pub fn reported(&mut self, rule: &Rule, at: Span) -> Option<&mut Finding> {
        let is_it = |finding: &&mut Finding| {
            finding.rule.id == rule.id && finding.span == at && Arc::ptr_eq(&finding.source, &self.source)
        };
        self.findings.iter_mut().rfind(is_it)
    }

    /// Runs `check` with its findings going to another file of the package.
    pub fn in_file<T>(&mut self, source: &Arc<Source>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.source, Arc::clone(source));
        self.visit();
        let result = check(self);
        self.source = outer;
        result
    }

    /// Runs `check`, turning a panic into a finding so that one manifest never hides the others.
    pub fn guarded<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| check(self))).ok();
        if result.is_none() {
            self.source = Arc::clone(&self.manifest);
            self.report(&reading::UNREADABLE, Span::FILE, "manifest-lint failed while checking this manifest")
                .help("this is a bug in manifest-lint; please report it with the file");
        }
        result
    }
}

/// Runs `check` on each manifest in parallel. A result is `None` where it panicked.
pub fn each<T: Send>(manifests: &mut [Context<'_>], check: impl Fn(&mut Context<'_>) -> T + Sync) -> Vec<Option<T>> {
    if let Some(first) = manifests.first() {
        first.run.progress.expect(manifests.len());
    }
    let run = |cx: &mut Context<'_>| {
        let result = cx.guarded(&check);
        cx.run.progress.advance();
        result
    };
    manifests.par_iter_mut().map(run).collect()
}
