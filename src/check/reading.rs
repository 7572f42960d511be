//! Reading and parsing a file, with each way of failing reported as a finding.

use std::sync::Arc;

use super::Context;
use crate::files::{Encoding, ReadError, RepoPath, Source, Span};
use crate::finding::{Basis, Fix, rule};
use crate::tree::{self, Document, ParseError, Syntax};

rule! {
    /// Nothing in the file was checked, so the run fails instead of passing silently. The usual causes are missing
    /// permissions and a link that leads out of the repository, which is never followed.
    pub UNREADABLE = "file/unreadable", Unchecked, "A file could not be read",
    bad: "-- apm.lock.yaml -> /etc/hosts --",
    good: "-- apm.lock.yaml --\nlockfile_version: '1'";

    /// Size, nesting and alias expansion are limited so that no repository can stall a run. The limits are far
    /// above what real packages need. A file that exceeds one is not checked.
    pub PAST_LIMIT = "file/past-limit", Unchecked, "A file is too large or too deeply nested to check",
    bad: "-- apm.yml (repeated 100000 times) --\ndescription: Over two megabytes.",
    good: "description: Under two megabytes.";

    /// The tools read UTF-8 only, and some refuse even its byte-order mark. Windows PowerShell
    /// writes UTF-16 when output is redirected to a file.
    pub WRONG_ENCODING = "file/wrong-encoding", Refused, "A file is not saved as UTF-8",
    bad: "-- apm.yml (UTF-16) --\nname: kit\nversion: 1.0.0",
    good: "-- apm.yml --\nname: kit\nversion: 1.0.0";

    /// The file is read as the format's own tool reads it, so YAML that another library accepts may still be
    /// refused. The rest of the file is checked once it parses.
    pub INVALID_SYNTAX = "file/invalid-syntax", Refused, "A file is not valid YAML, JSON or TOML",
    bad: "description: Review: style and tests",
    good: "description: 'Review: style and tests'";
}

impl Context<'_> {
    /// Reads a file of the package. A failure is reported at `named_at` in the current file.
    pub fn read(&mut self, path: &RepoPath, limit: u64, named_at: impl Into<Span>) -> Option<Arc<Source>> {
        self.repo.read(path, limit).map_err(|error| self.report_unread(path, &error, named_at.into())).ok()
    }

    pub fn report_unread(&mut self, path: &RepoPath, error: &ReadError, at: Span) {
        self.package.is_complete = false;
        let rule = if matches!(error, ReadError::TooLarge { .. }) { &PAST_LIMIT } else { &UNREADABLE };
        self.report(rule, at, format!("`{path}` was not checked: {error}")).subject(path.to_string());
    }

    /// Parses the current file, reporting a wrong encoding and bad syntax on `basis`.
    pub fn parse(&mut self, syntax: Syntax, basis: Basis) -> Option<Document> {
        self.require_utf8(basis);
        tree::parse(&self.source.text, syntax).map_err(|error| self.report_unparsed(error, basis)).ok()
    }

    pub fn report_unparsed(&mut self, error: ParseError, basis: Basis) {
        self.package.is_complete = false;
        // A byte of a legacy code page can look like a backslash or a control character.
        if let Encoding::Unknown(at) = self.source.encoding
            && self.source.line_at(at) == self.source.line_at(error.span.start)
            && self.findings.last().is_some_and(|last| last.rule.id == WRONG_ENCODING.id && last.basis == basis)
        {
            return;
        }
        let finding = if error.past_limit {
            self.report(&PAST_LIMIT, error.span, error.message)
        } else {
            self.report(&INVALID_SYNTAX, error.span, error.message).basis(basis)
        };
        finding.help = error.help;
    }

    pub fn require_utf8(&mut self, basis: Basis) {
        match self.source.encoding {
            Encoding::Utf8 | Encoding::Utf8WithBom => {}
            Encoding::Utf16 => {
                let finding = self.report(&WRONG_ENCODING, Span::FILE, "this file is saved as UTF-16");
                finding.basis(basis).help("save it as UTF-8").fix = Some(Fix::SaveAsUtf8);
            }
            Encoding::Unknown(at) => {
                self.report(
                    &WRONG_ENCODING,
                    Span::at(at, 1),
                    "this file is not UTF-8; it seems to be saved in a legacy code page",
                )
                .basis(basis)
                .label("the first byte that is not UTF-8")
                .help("save it as UTF-8");
            }
        }
    }

    /// For a tool that takes a byte-order mark for content.
    pub fn refuse_bom(&mut self, basis: Basis) {
        if self.source.encoding == Encoding::Utf8WithBom {
            let finding = self.report(&WRONG_ENCODING, Span::FILE, "this file starts with a byte-order mark (BOM)");
            finding.basis(basis).help("save it as UTF-8 without a BOM").fix = Some(Fix::SaveAsUtf8);
        }
    }
}
