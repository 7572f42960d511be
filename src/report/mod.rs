//! One file for each output format.

mod changes;
mod copies;
mod cyclonedx;
mod diff;
pub mod escape;
mod fingerprint;
mod github;
mod gitlab;
mod inventory;
mod json;
mod junit;
mod markdown;
mod purl;
mod sarif;
mod text;

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;

pub use diff::write_diff;

use crate::files::RepoPath;
use crate::finding::{Finding, Severity};
use crate::triage::{Reported, Triaged};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Human-readable text, with source lines
    Text,
    /// JSON, for scripts and other programs
    Json,
    /// SARIF 2.1.0, for GitHub code scanning
    Sarif,
    /// Annotations in GitHub Actions
    Github,
    /// GitLab Code Quality
    Gitlab,
    /// JUnit XML, for any CI's test tab
    Junit,
    /// Markdown, for a job summary
    Markdown,
    /// The inventory as a CycloneDX 1.6 bill of materials
    Cyclonedx,
}

/// How to show an outcome.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// List notes, and not just count them.
    pub notes: bool,
    /// In text: only errors and what else fails the run, and no summary.
    pub quiet: bool,
    pub fail_on: crate::triage::config::FailOn,
    pub color: bool,
    /// Add the packages and their facts.
    pub inventory: bool,
    pub root: &'a Path,
    pub current: &'a Path,
}

pub fn write(format: Format, triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let is_for_people = matches!(format, Format::Text | Format::Markdown | Format::Github);
    let folded = is_for_people.then(|| copies::folded(triaged)).flatten();
    let triaged = folded.as_ref().unwrap_or(triaged);
    match format {
        Format::Text => text::write(triaged, view, out),
        Format::Json => json::write(triaged, view, out),
        Format::Sarif => sarif::write(triaged, view, out),
        Format::Github => github::write(triaged, view, out),
        Format::Gitlab => gitlab::write(triaged, view, out),
        Format::Junit => junit::write(triaged, view, out),
        Format::Markdown => markdown::write(triaged, view, out),
        Format::Cyclonedx => cyclonedx::write(&triaged.packages, out),
    }
}

#[derive(Default, Serialize)]
struct Counts {
    errors: usize,
    warnings: usize,
    notes: usize,
}

impl Counts {
    fn of<'a>(findings: impl IntoIterator<Item = &'a Reported>) -> Self {
        let mut counts = Self::default();
        for reported in findings {
            match reported.severity {
                Severity::Error => counts.errors += 1,
                Severity::Warning => counts.warnings += 1,
                Severity::Note => counts.notes += 1,
            }
        }
        counts
    }
}

impl View<'_> {
    fn shows(&self, reported: &Reported) -> bool {
        self.notes || reported.severity > Severity::Note || reported.finding.rule.is_about_change()
    }

    fn hides_notes_of(&self, triaged: &Triaged) -> bool {
        !triaged.findings.iter().all(|reported| self.shows(reported))
    }

    /// From the current folder, so that terminals and editors can open it.
    fn relative(&self, path: &RepoPath) -> String {
        let full = self.root.join(path.to_native());
        let shared = full.iter().zip(self.current).take_while(|(a, b)| a == b).count();
        let up = self.current.iter().skip(shared).map(|_| "..".into());
        let down = full.iter().skip(shared).map(|name| name.to_string_lossy());
        escape::line(&up.chain(down).collect::<Vec<_>>().join("/"))
    }

    /// For platforms that keep only the first findings.
    fn worst_first<'o>(&self, triaged: &'o Triaged) -> Vec<&'o Reported> {
        let mut shown: Vec<_> = triaged.findings.iter().filter(|reported| self.shows(reported)).collect();
        shown.sort_by_key(|reported| Reverse(reported.severity));
        shown
    }
}

/// The message with its label, for formats that show no source.
pub fn headline(finding: &Finding) -> String {
    match &finding.label {
        Some(label) => format!("{} ({label})", finding.message),
        None => finding.message.clone(),
    }
}

/// The headline and the help, on a line each and safe to print.
pub fn full_message(finding: &Finding) -> String {
    let headline = escape::message(&headline(finding));
    match &finding.help {
        Some(help) => format!("{headline}\nhelp: {}", escape::message(help)),
        None => headline,
    }
}
