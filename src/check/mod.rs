//! What every rule is given: the repository, the package, and a place to report.

pub mod declare;
pub mod front_matter;
pub mod graph;
mod opening;
pub mod paths;
pub mod programs;
pub mod progress;
pub mod reading;
pub mod references;
pub mod repeats;
mod scopes;
pub mod versions;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, LazyLock};

use memchr::memmem::Finder;
use rayon::prelude::*;

use crate::files::{Repo, RepoPath, Source, Span};
use crate::finding::{Finding, Rule};
use crate::package::{At, Fact, Package};
use crate::tree::Document;
use progress::Progress;

/// What every ignore comment holds.
pub const IGNORE_MARKER: &str = "manifest-lint";
static MARKER_SEARCH: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new(IGNORE_MARKER));

/// What all checks of one run share.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub repo: &'a Repo,
    pub progress: &'a Progress,
    /// False with `--no-cache`.
    pub use_cache: bool,
    /// The ids of the hosts that every skill must load in. If empty, a skill's place decides.
    pub hosts: &'a [String],
}

/// The files that were checked, each with its text if it may hold an ignore comment.
pub type Visited = BTreeMap<RepoPath, Option<Arc<Source>>>;

/// The check of one package.
pub struct Context<'a> {
    pub resources: Resources<'a>,
    pub repo: &'a Repo,
    pub manifest: Arc<Source>,
    /// The package's root. For most kinds it is the manifest's folder.
    pub folder: RepoPath,
    /// The parsed manifest. A kind's rules run only where it parsed and is a mapping.
    pub document: Arc<Document>,
    /// The file that [`Self::report`] points into: the manifest, except within [`Self::in_file`].
    pub source: Arc<Source>,
    /// What has been declared so far. Kinds add to it through [`declare`].
    pub package: Package,
    /// The variables that the package's tool fills in by itself, so that they are no facts.
    pub placeholders: &'static [&'static str],
    /// Private, so that a rule can only add to it. See `scopes` for what a kind may ask.
    findings: Vec<Finding>,
    pub visited: Visited,
    /// While a field table is checked: the keys that lead to the current value.
    keys: Vec<Span>,
}

/// A package, and all that was found in it.
#[derive(Clone)]
pub struct CheckedPackage {
    pub package: Package,
    pub findings: Vec<Finding>,
    pub visited: Visited,
}

impl<'a> Context<'a> {
    pub fn new(resources: Resources<'a>, package: Package, manifest: Arc<Source>, document: Arc<Document>) -> Self {
        let mut cx = Self {
            resources,
            repo: resources.repo,
            folder: package.root.clone(),
            source: Arc::clone(&manifest),
            manifest,
            document,
            package,
            placeholders: &[],
            findings: Vec::new(),
            visited: Visited::new(),
            keys: Vec::new(),
        };
        cx.visit();
        cx
    }

    /// For a file that is checked by itself, such as the config or a file that packages share.
    pub fn for_file(resources: Resources<'a>, source: Arc<Source>) -> Self {
        let package = Package::new("", source.path.folder(), source.path.clone());
        Self::new(resources, package, source, Arc::default())
    }

    pub fn finish(self) -> CheckedPackage {
        CheckedPackage { package: self.package, findings: self.findings, visited: self.visited }
    }

    /// `value`, as declared at `at` in the current file.
    pub fn here<T>(&self, value: T, at: impl Into<Span>) -> At<T> {
        At { value, source: Arc::clone(&self.source), span: at.into() }
    }

    pub fn declare(&mut self, fact: Fact, at: impl Into<Span>) {
        let fact = self.here(fact, at);
        self.package.facts.push(fact);
    }

    /// Runs `check` on the value of the key that is written at `key`.
    pub fn under_key<T>(&mut self, key: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        self.keys.push(key);
        let result = check(self);
        self.keys.pop();
        result
    }

    /// The keys that lead to the value that a field table is checking, from the top down.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.keys.iter().map(|&key| self.source.slice(key).trim_matches(['"', '\'']))
    }

    /// The same as one text, such as `lifecycle.post-install.run`.
    pub fn key_path(&self) -> String {
        self.keys().collect::<Vec<_>>().join(".")
    }

    fn visit(&mut self) {
        let source = &self.source;
        if !source.text.is_empty() && !self.visited.contains_key(&source.path) {
            let has_marker = MARKER_SEARCH.find(source.text.as_bytes()).is_some();
            self.visited.insert(source.path.clone(), has_marker.then(|| Arc::clone(source)));
        }
    }

    /// Quote values in backticks and in full: secrets are hidden and long ones cut later.
    pub fn report(&mut self, rule: &'static Rule, at: impl Into<Span>, message: impl Into<String>) -> &mut Finding {
        self.findings.push_mut(Finding::new(rule, &self.source, at.into(), message.into()))
    }

    /// Adds findings that were made elsewhere, such as in a file that packages share.
    pub fn adopt(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.findings.extend(findings);
    }

    /// Runs `check` with its findings going to another file of the package.
    pub fn in_file<T>(&mut self, source: &Arc<Source>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.source, Arc::clone(source));
        let outer_keys = std::mem::take(&mut self.keys);
        self.visit();
        let result = check(self);
        self.source = outer;
        self.keys = outer_keys;
        result
    }

    /// Runs `check` with `folder` as the root, for a package inside this one that has no manifest.
    pub fn in_folder<T>(&mut self, folder: &RepoPath, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.folder, folder.clone());
        let result = check(self);
        self.folder = outer;
        result
    }

    /// Runs `check`, turning a panic into a finding so that one manifest never hides the others.
    pub fn guarded<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = catch_unwind(AssertUnwindSafe(|| check(self))).ok();
        if result.is_none() {
            self.source = Arc::clone(&self.manifest);
            self.package.is_complete = false;
            self.report(&reading::UNREADABLE, Span::FILE, "manifest-lint failed while checking this manifest")
                .help("this is a bug in manifest-lint; please report it with the file");
        }
        result
    }
}

/// Runs `check` on each manifest in parallel. A result is `None` where it panicked.
pub fn each<T: Send>(manifests: &mut [Context<'_>], check: impl Fn(&mut Context<'_>) -> T + Sync) -> Vec<Option<T>> {
    if let Some(first) = manifests.first() {
        first.resources.progress.expect(manifests.len());
    }
    let check_one = |cx: &mut Context<'_>| {
        let result = cx.guarded(&check);
        cx.resources.progress.advance();
        result
    };
    // Packages differ so much in size that a thread must be able to take over any single one.
    manifests.par_iter_mut().with_max_len(1).map(check_one).collect()
}
