//! Manifests that their kind opens itself. There can be thousands of them, each a long text, so
//! only as much of one stays in memory as a report can need.

use std::sync::Arc;

use super::Context;
use crate::files::{Source, Span};
use crate::finding::Basis;
use crate::package::Fact;

/// The bytes kept after the last place that matters. SARIF's fingerprint of a line covers the next ones.
const MARGIN: usize = 512;

impl Context<'_> {
    /// Reads the manifest and makes it the current file. False if that failed, which is reported.
    pub fn open_manifest(&mut self, limit: u64) -> bool {
        let path = self.manifest.path.clone();
        let Some(source) = self.read(&path, limit, Span::FILE) else { return false };
        self.source = Arc::clone(&source);
        self.manifest = source;
        self.visit();
        true
    }

    /// Drops the text that follows all that has been declared or noted in the manifest. A fix needs
    /// the whole file, so nothing is dropped where one has been offered or a later check could offer one.
    pub fn trim_manifest(&mut self) {
        let whole = Arc::clone(&self.manifest);
        let package = &mut self.package;
        let has_only_notes =
            self.findings.iter().all(|finding| finding.basis == Basis::Advice && finding.fix.is_none());
        if !has_only_notes || package.facts.iter().any(|fact| !matches!(fact.value, Fact::MayUse(_))) {
            return;
        }
        let findings = self.findings.iter_mut().map(|finding| (&mut finding.source, finding.span));
        let identity = package.name.iter_mut().chain(&mut package.version).map(|at| (&mut at.source, at.span));
        let facts = package.facts.iter_mut().map(|at| (&mut at.source, at.span));
        let files = package.files.iter_mut().map(|at| (&mut at.source, at.span));
        let mut users: Vec<_> = findings.chain(identity).chain(facts).chain(files).collect();
        users.retain(|(source, _)| Arc::ptr_eq(source, &whole));

        let needed = users.iter().map(|(_, span)| span.end).max().unwrap_or_default();
        let start = Arc::new(start_of(&whole, needed + MARGIN));
        for (source, _) in users {
            *source = Arc::clone(&start);
        }
        self.source = Arc::clone(&start);
        self.manifest = start;
    }
}

/// The whole lines that hold the first `length` bytes.
fn start_of(whole: &Source, length: usize) -> Source {
    let length = whole.text.ceil_char_boundary(length);
    let end = whole.text[length..].find('\n').map_or(whole.text.len(), |at| length + at + 1);
    let mut start = Source::empty(whole.path.clone());
    whole.text[..end].clone_into(&mut start.text);
    start.encoding = whole.encoding;
    start
}
