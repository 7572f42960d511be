//! One fault gives one finding, however many packages ship its file.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::Reported;
use crate::files::{RepoPath, Span};
use crate::finding::Severity;

/// Findings that agree in this are about one fault, even if each names another tool.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Identity<'r> {
    path: &'r RepoPath,
    span: Span,
    rule: &'static str,
    subject: Option<&'r str>,
}

impl<'r> Identity<'r> {
    fn of(reported: &'r Reported) -> Self {
        let finding = &reported.finding;
        let path = reported.path();
        match &finding.same_cause_as {
            Some(other) => Self { path, span: other.span, rule: other.rule, subject: other.subject.as_deref() },
            None => Self { path, span: finding.span, rule: finding.rule.id, subject: finding.subject.as_deref() },
        }
    }
}

/// Folds each repeat into the most severe finding of its fault, and sorts the result by place.
pub fn merge(mut findings: Vec<Reported>) -> Vec<Reported> {
    findings.par_sort_by(|a, b| by_precedence(a).cmp(&by_precedence(b)));
    let mut merged: Vec<Reported> = Vec::new();
    let mut same_identity: Vec<Reported> = Vec::new();
    for reported in findings {
        if same_identity.first().is_some_and(|first| Identity::of(first) != Identity::of(&reported)) {
            merged.append(&mut same_identity);
        }
        add(reported, &mut same_identity);
    }
    merged.append(&mut same_identity);
    merged.par_sort_by(|a, b| by_place(a).cmp(&by_place(b)));
    // Findings that differ only in their subject read alike.
    merged.dedup_by(|a, b| by_place(a) == by_place(b) && a.manifest == b.manifest);
    merged
}

/// One package can find several faults in one place, so each finding takes one repeat from a package.
fn add(reported: Reported, same_identity: &mut Vec<Reported>) {
    // The list is sorted by package, so only the last to join can be from this one.
    let is_from_this_package = |earlier: &Reported| last_of(earlier).manifest == reported.manifest;
    let has_this_message = |earlier: &Reported| last_of(earlier).finding.message == reported.finding.message;
    // A value that is reached twice, by an alias or from two lists, has one fault.
    if same_identity.iter().any(|earlier| is_from_this_package(earlier) && has_this_message(earlier)) {
        return;
    }
    match same_identity.iter_mut().find(|earlier| !is_from_this_package(earlier)) {
        Some(earlier) => earlier.repeats.push(reported),
        None => same_identity.push(reported),
    }
}

fn last_of(reported: &Reported) -> &Reported {
    reported.repeats.last().unwrap_or(reported)
}

/// Of the findings of one fault, the most severe comes first, then that of the innermost package.
fn by_precedence(reported: &Reported) -> (Identity<'_>, Reverse<Severity>, Reverse<usize>, &RepoPath, &str) {
    let depth = reported.manifest.as_str().bytes().filter(|&byte| byte == b'/').count();
    (Identity::of(reported), Reverse(reported.severity), Reverse(depth), &reported.manifest, &reported.finding.message)
}

pub fn by_place(reported: &Reported) -> (&RepoPath, Span, &str, &str) {
    let finding = &reported.finding;
    (reported.path(), finding.span, finding.rule.id, &finding.message)
}
