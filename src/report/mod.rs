//! One file for each output format.

pub mod escape;
mod fingerprint;
mod github;
mod gitlab;
mod json;
mod junit;
mod markdown;
mod sarif;
mod text;

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;

use crate::finding::{Finding, Severity};
use crate::triage::{Outcome, Reported};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people, with the lines at fault
    Text,
    /// For programs
    Json,
    /// SARIF 2.1.0, for GitHub code scanning
    Sarif,
    /// Annotations in GitHub Actions
    Github,
    /// GitLab Code Quality
    Gitlab,
    /// JUnit XML, for any CI's test tab
    Junit,
    /// For a job summary
    Markdown,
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
    pub root: &'a Path,
    pub current: &'a Path,
}

pub fn write(format: Format, outcome: &Outcome, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Text => text::write(outcome, view, out),
        Format::Json => json::write(outcome, out),
        Format::Sarif => sarif::write(outcome, view, out),
        Format::Github => github::write(outcome, view, out),
        Format::Gitlab => gitlab::write(outcome, view, out),
        Format::Junit => junit::write(outcome, view, out),
        Format::Markdown => markdown::write(outcome, view, out),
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
        self.notes || reported.severity > Severity::Note
    }

    /// For platforms that keep only the first findings.
    fn worst_first<'o>(&self, outcome: &'o Outcome) -> Vec<&'o Reported> {
        let mut shown: Vec<_> = outcome.distinct().filter(|reported| self.shows(reported)).collect();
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
