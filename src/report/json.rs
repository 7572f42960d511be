//! `--format json`. Its fields are a promise: add to them, never change them.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::changes::json::JsonChange;
use super::inventory::json::JsonPackage;
use super::{Counts, View, escape, headline};
use crate::finding::{Basis, Severity};
use crate::package::Role;
use crate::triage::Triaged;

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    manifests: Vec<Manifest>,
    #[serde(serialize_with = "stream")]
    findings: &'a Triaged,
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    packages: Option<Vec<JsonPackage<'a>>>,
    /// The commit that `--since` led to.
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<JsonChange<'a>>>,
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
    /// Only for a finding about a skill.
    #[serde(skip_serializing_if = "Option::is_none")]
    refused_by: Option<Vec<&'static str>>,
}

#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    counts: Counts,
    suppressed: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    stale: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    existing: Option<usize>,
    /// The same counts, with a finding in a file that several packages share counted once.
    distinct: Counts,
}

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let review = triaged.review.as_ref();
    let report = Report {
        version: 1,
        manifests: triaged
            .packages
            .iter()
            .map(|each| Manifest { path: each.manifest.to_string(), kind: each.kind })
            .collect(),
        findings: triaged,
        summary: Summary {
            counts: Counts::of(triaged.with_repeats()),
            suppressed: triaged.suppressed,
            stale: triaged.stale,
            existing: review.map(|review| review.existing.len()),
            distinct: Counts::of(&triaged.findings),
        },
        packages: view.inventory.then(|| triaged.packages.iter().map(JsonPackage::from).collect()),
        base: review.map(|review| review.commit.as_str()),
        changes: review.map(|review| review.changes.iter().map(JsonChange::from).collect()),
    };
    escape::write_json(&report, out)
}

fn stream<S: Serializer>(triaged: &Triaged, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(triaged.with_repeats().map(|reported| {
        let (finding, (start, end)) = (&reported.finding, reported.range());
        let is_about_skill = triaged.package(&reported.manifest).is_some_and(|package| package.role == Role::Skill);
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
            refused_by: is_about_skill.then(|| finding.refused_by.clone()),
        }
    }))
}
