//! `--format gitlab`: a Code Quality report for merge requests.

use std::collections::HashMap;
use std::io::{self, Write};

use serde::Serialize;
use sha2::{Digest, Sha256};

use super::{View, escape, full_message};
use crate::finding::{Basis, Severity};
use crate::text::to_hex;
use crate::triage::{Reported, Triaged, context_of};

#[derive(Serialize)]
struct Issue {
    description: String,
    check_name: &'static str,
    fingerprint: String,
    severity: &'static str,
    location: Location,
}

#[derive(Serialize)]
struct Location {
    path: String,
    lines: Lines,
}

#[derive(Serialize)]
struct Lines {
    begin: usize,
}

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (mut issues, mut seen) = (Vec::new(), HashMap::new());
    for reported in triaged.findings.iter() {
        // Hidden notes count too, so that `--verbose` changes no fingerprint.
        let identity = (reported.finding.rule.id, reported.path().as_str(), context_of(&reported.finding));
        let occurrence = *seen.entry(identity.clone()).and_modify(|count| *count += 1).or_insert(1);
        if view.shows(reported) {
            issues.push(Issue {
                description: full_message(&reported.finding).replace('\n', "; "),
                check_name: reported.finding.rule.id,
                fingerprint: fingerprint(identity, occurrence),
                severity: severity(reported),
                location: Location {
                    path: reported.path().to_string(),
                    lines: Lines { begin: reported.range().0.line },
                },
            });
        }
    }
    escape::write_json(&issues, out)
}

/// GitLab merges equal fingerprints and compares them between branches, so each is unique and none
/// depends on a line number.
fn fingerprint((rule, path, context): (&str, &str, String), occurrence: usize) -> String {
    let digest = Sha256::digest(format!("{rule}\0{path}\0{context}\0{occurrence}"));
    to_hex(&digest[..16])
}

fn severity(reported: &Reported) -> &'static str {
    match (reported.severity, reported.finding.basis) {
        (Severity::Error, Basis::Security) => "critical",
        (Severity::Error, _) | (Severity::Warning, Basis::Security) => "major",
        (Severity::Warning, _) => "minor",
        (Severity::Note, _) => "info",
    }
}
