//! `--format junit`: a suite for each manifest, with a failed case for each finding or one that passed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use super::{View, escape, full_message, headline};
use crate::files::RepoPath;
use crate::finding::counted;
use crate::triage::{Reported, Triaged};

/// GitLab refuses a file of 30 MB. This leaves room for the suites and the cases that passed.
const MOST_BYTES: usize = 25_000_000;

#[derive(Default)]
struct Suite {
    failures: Vec<String>,
    /// Findings past [`MOST_BYTES`].
    left_out: usize,
}

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let suites = suites(triaged, view);
    let failures: usize = suites.values().map(|suite| suite.failures.len()).sum();
    let tests: usize = suites.values().map(|suite| suite.failures.len().max(1)).sum();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<testsuites name="manifest-lint" tests="{tests}" failures="{failures}" errors="0">"#)?;
    for (manifest, Suite { failures, .. }) in &suites {
        let (name, failed) = (path(manifest), failures.len());
        writeln!(out, r#"  <testsuite name="{name}" tests="{}" failures="{failed}" errors="0">"#, failed.max(1))?;
        if failures.is_empty() {
            writeln!(out, r#"    <testcase classname="{name}" name="{name}" file="{name}"/>"#)?;
        }
        failures.iter().try_for_each(|case| writeln!(out, "{case}"))?;
        writeln!(out, "  </testsuite>")?;
    }
    writeln!(out, "</testsuites>")
}

fn suites<'o>(triaged: &'o Triaged, view: View<'_>) -> BTreeMap<&'o RepoPath, Suite> {
    let mut suites: BTreeMap<_, _> =
        triaged.packages.iter().map(|package| (&package.manifest, Suite::default())).collect();
    // A fault in a shared file fails every manifest that leads to it, so repeats stay.
    let mut shown: Vec<_> = triaged.with_repeats().filter(|reported| view.shows(reported)).collect();
    shown.sort_by_key(|reported| Reverse(reported.severity));

    let (mut names, mut size) = (HashMap::new(), 0);
    for reported in shown {
        let suite = suites.entry(&reported.manifest).or_default();
        if size > MOST_BYTES {
            suite.left_out += 1;
            continue;
        }
        let case = finding_case(reported, &mut names);
        size += case.len();
        suite.failures.push(case);
    }
    for (manifest, suite) in suites.iter_mut().filter(|(_, suite)| suite.left_out > 0) {
        let name = path(manifest);
        let cut = format!("This report was cut: {} not shown.", counted(suite.left_out, "more finding"));
        suite.failures.push(format!(
            r#"    <testcase classname="{name}" name="more findings in {name}" file="{name}">
      <failure type="cut" message="{cut}">{cut}</failure>
    </testcase>"#
        ));
    }
    suites
}

/// GitLab keeps only the first case of a name, so `names` counts those that are taken.
fn finding_case(reported: &Reported, names: &mut HashMap<String, usize>) -> String {
    let (finding, start) = (&reported.finding, reported.range().0);
    let (manifest, file, severity) = (path(&reported.manifest), path(reported.path()), reported.severity.name());
    let place = format!("{file}:{}:{}", start.line, start.column);
    let mut name = format!("{} at {place}", finding.rule.id);
    let occurrence = *names.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
    if occurrence > 1 {
        name.push_str(&format!(" ({occurrence})"));
    }
    format!(
        r#"    <testcase classname="{manifest}" name="{name}" file="{file}" line="{}">
      <failure type="{severity}" message="{}">{place}: {severity}: {}</failure>
    </testcase>"#,
        start.line,
        xml(&escape::message(&headline(finding))),
        xml(&full_message(finding)),
    )
}

fn path(path: &RepoPath) -> String {
    xml(&escape::line(&path.to_string()))
}

/// For text that has been through [`escape`], which leaves two characters that XML forbids.
fn xml(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\u{FFFE}' | '\u{FFFF}' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(c),
        }
    }
    safe
}
