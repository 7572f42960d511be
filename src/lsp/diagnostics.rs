//! Findings as diagnostics, and what the editor has been told of them.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use lsp_types::notification::{PublishDiagnostics, ShowMessage};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, MessageType, NumberOrString,
    PublishDiagnosticsParams, ShowMessageParams, Url,
};

use super::workspace::{Findings, Workspace};
use super::{positions, wire};
use crate::finding::{Related, Severity};
use crate::report::{escape, full_message};
use crate::triage::Reported;

#[derive(Default)]
pub struct Published {
    /// By URI, with the version of the buffer that they are for.
    diagnostics: BTreeMap<Url, (Option<i32>, Vec<Diagnostic>)>,
    troubles: BTreeSet<String>,
}

impl Published {
    /// Tells the editor what has changed. An open manifest is answered even when it is clean.
    pub fn update(&mut self, findings: &Findings, workspace: &Workspace) -> io::Result<()> {
        let mut current = BTreeMap::new();
        for (uri, in_file) in &findings.by_uri {
            let relate = |related: &Related| {
                let uri = workspace.uri_of(findings.roots.get(uri)?, &related.source.path)?;
                let location = Location::new(uri, positions::range(&related.source, related.span));
                Some(DiagnosticRelatedInformation { location, message: escape::message(&related.label) })
            };
            let with_related = |reported: &Reported| {
                let related: Vec<_> = reported.finding.related.iter().filter_map(relate).collect();
                Diagnostic { related_information: (!related.is_empty()).then_some(related), ..diagnostic(reported) }
            };
            current.insert(uri.clone(), (None, in_file.iter().map(with_related).collect::<Vec<_>>()));
        }
        for (uri, buffer) in workspace.buffers() {
            if buffer.format.is_some() || current.contains_key(uri) {
                current.entry(uri.clone()).or_default().0 = Some(buffer.version);
            }
        }

        for uri in self.diagnostics.keys().filter(|uri| !current.contains_key(*uri)) {
            wire::notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None))?;
        }
        for (uri, (version, diagnostics)) in current.iter().filter(|(uri, now)| self.diagnostics.get(*uri) != Some(now))
        {
            let params = PublishDiagnosticsParams::new(uri.clone(), diagnostics.clone(), *version);
            wire::notify::<PublishDiagnostics>(params)?;
        }
        for trouble in findings.troubles.difference(&self.troubles) {
            wire::notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message: escape::line(trouble) })?;
        }
        *self = Self { diagnostics: current, troubles: findings.troubles.clone() };
        Ok(())
    }
}

pub fn diagnostic(reported: &Reported) -> Diagnostic {
    let finding = &reported.finding;
    Diagnostic {
        range: positions::range(&finding.source, finding.span),
        severity: Some(match reported.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(finding.rule.id.to_owned())),
        source: Some(env!("CARGO_PKG_NAME").to_owned()),
        message: full_message(finding),
        ..Diagnostic::default()
    }
}
