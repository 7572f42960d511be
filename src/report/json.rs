//! `--format json`. Its fields are a promise: add to them, never change them.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::{Counts, escape, headline};
use crate::finding::{Basis, Severity};
use crate::triage::{Outcome, Reported};

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    manifests: Vec<Manifest>,
    #[serde(serialize_with = "stream")]
    findings: &'a [Reported],
    summary: Summary,
}

#[derive(Serialize)]
struct Manifest {
    path: String,
    kind: &'static str,
}

#[derive(Serialize)]
struct Finding {
    rule: &'static str,
    severity: Severity,
    basis: Basis,
    message: String,
    help: Option<String>,
    manifest: String,
    path: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    fixable: bool,
}

#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    counts: Counts,
    suppressed: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    stale: Option<usize>,
}

pub fn write(outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    let report = Report {
        version: 1,
        manifests: outcome.manifests.iter().map(|(path, kind)| Manifest { path: path.to_string(), kind }).collect(),
        findings: &outcome.findings,
        summary: Summary {
            counts: Counts::of(&outcome.findings),
            suppressed: outcome.suppressed,
            stale: outcome.stale,
        },
    };
    escape::write_json(&report, out)
}

fn stream<S: Serializer>(findings: &[Reported], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(findings.iter().map(|reported| {
        let (finding, (start, end)) = (&reported.finding, reported.range());
        Finding {
            rule: finding.rule.id,
            severity: reported.severity,
            basis: finding.basis,
            message: escape::message(&headline(finding)),
            help: finding.help.as_deref().map(escape::message),
            manifest: reported.manifest.to_string(),
            path: reported.path().to_string(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            fixable: finding.fix.is_some(),
        }
    }))
}
