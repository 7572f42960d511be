//! `--format sarif`: SARIF 2.1.0 as GitHub code scanning wants it.
//!
//! There is always exactly one run, so that a clean upload closes old alerts, and it has no
//! `automationDetails`, which would override the upload's `category`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::json;
use serde_sarif::sarif::{
    self, ArtifactChange, ArtifactContent, ArtifactLocation, Invocation, Location, Message, MultiformatMessageString,
    Notification, PhysicalLocation, PropertyBag, Region, Replacement, ReportingConfiguration, ReportingDescriptor,
    ResultLevel, Run, Sarif, Tool, ToolComponent,
};

use super::{View, escape, fingerprint, full_message};
use crate::files::{Encoding, RepoPath, Source, Span};
use crate::finding::manual;
use crate::finding::{Basis, Finding, Fix, Rule, Severity, counted};
use crate::triage::{Reported, Triaged};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a run with more results, or a file over 10 MB after gzip. The second budget
/// counts only the text that might not compress.
const MOST_RESULTS: usize = 25_000;
const MOST_TEXT: usize = 9_000_000;
/// A larger fix is left to `--fix`.
const LARGEST_FIX: usize = 4096;

const URI_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    // Code scanning would close the alert of a finding that is left out, so the old ones stay.
    let mut shown = view.worst_first(triaged);
    let first_existing = shown.len();
    shown.extend(triaged.existing().iter().filter(|reported| view.shows(reported)));
    let rules = used_rules(&shown);

    let (mut hashes, mut results, mut text) = (BTreeMap::new(), Vec::new(), 0);
    for (index, reported) in shown.iter().enumerate().take(MOST_RESULTS) {
        let finding = &reported.finding;
        text += result_text(finding).len() + reported.path().as_str().len();
        text += fix_size(finding).unwrap_or_default() + 100;
        if text > MOST_TEXT {
            break;
        }
        let hashes = hashes.entry(reported.path()).or_insert_with(|| line_hashes(&finding.source));
        let mut result = result(reported, rules.partition_point(|used| used.rule.id < finding.rule.id), hashes);
        let state = if index < first_existing { "new" } else { "unchanged" };
        result.baseline_state = triaged.review.as_ref().map(|_| json!(state));
        results.push(result);
    }

    let mut invocation = Invocation::builder().execution_successful(true).build();
    if results.len() < shown.len() {
        let cut = format!(
            "This report was cut to GitHub's limits: {} left out.",
            counted(shown.len() - results.len(), "less severe finding")
        );
        invocation.tool_execution_notifications = Some(vec![Notification::builder().message(message(&cut)).build()]);
    }
    let driver = ToolComponent::builder()
        .name(env!("CARGO_PKG_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .semantic_version(env!("CARGO_PKG_VERSION"))
        .rules(rules.iter().map(descriptor).collect::<Vec<_>>())
        .build();
    let run = Run::builder()
        .tool(Tool::builder().driver(driver).build())
        .invocations(vec![invocation])
        .column_kind(json!("unicodeCodePoints"))
        .results(results)
        .build();
    escape::write_json(&Sarif::builder().schema(SCHEMA).version(json!("2.1.0")).runs(vec![run]).build(), out)
}

/// A rule that has findings in this run.
struct UsedRule {
    rule: &'static Rule,
    /// The lowest severity among them. `overrides` can give one rule several.
    mildest: Severity,
}

/// Sorted by id.
fn used_rules(shown: &[&Reported]) -> Vec<UsedRule> {
    let mut rules = BTreeMap::new();
    for reported in shown {
        let rule = reported.finding.rule;
        let used = rules.entry(rule.id).or_insert(UsedRule { rule, mildest: reported.severity });
        used.mildest = used.mildest.min(reported.severity);
    }
    rules.into_values().collect()
}

/// GitHub gives a rule's score to all of its results, and from 7.0 ("high") they fail a pull
/// request's code scanning check. Only errors may do that.
fn security_score(mildest: Severity) -> &'static str {
    match mildest {
        Severity::Error => "7.0",
        Severity::Warning => "5.0",
        Severity::Note => "2.0",
    }
}

/// Of the file as the upload action reads it: as UTF-8, with any byte-order mark.
fn line_hashes(source: &Source) -> Vec<String> {
    match source.encoding {
        _ if source.text.is_empty() => Vec::new(),
        Encoding::Utf8 | Encoding::Unknown(_) => fingerprint::line_hashes(&source.text),
        Encoding::Utf8WithBom => fingerprint::line_hashes(&format!("\u{FEFF}{}", source.text)),
        Encoding::Utf16 => Vec::new(),
    }
}

fn descriptor(&UsedRule { rule, mildest }: &UsedRule) -> ReportingDescriptor {
    let plain = |text: &str| MultiformatMessageString::builder().text(braces(text)).build();
    let severity = rule.basis.severity(false);
    let mut properties = BTreeMap::from([("precision".to_owned(), json!("high"))]);
    if rule.basis == Basis::Security {
        properties.insert("security-severity".to_owned(), json!(security_score(mildest)));
    } else {
        properties.insert(
            "problem.severity".to_owned(),
            json!(if severity == Severity::Note { "recommendation" } else { severity.name() }),
        );
    }
    let tags = [rule.group(), if rule.basis == Basis::Security { "security" } else { "correctness" }];
    let pascal_case = rule.id.split(['/', '-']).flat_map(|word| [word[..1].to_uppercase(), word[1..].to_owned()]);
    let why = rule.why();
    ReportingDescriptor::builder()
        .id(rule.id)
        .name(pascal_case.collect::<String>())
        .short_description(plain(rule.summary))
        .full_description(plain(&why.split("\n\n").next().unwrap_or_default().replace('\n', " ")))
        .help(
            MultiformatMessageString::builder().text(braces(&why)).markdown(braces(&manual::explanation(rule))).build(),
        )
        .default_configuration(ReportingConfiguration::builder().level(json!(severity.name())).build())
        .properties(
            PropertyBag::builder().tags(tags.map(str::to_owned).to_vec()).additional_properties(properties).build(),
        )
        .build()
}

fn result(reported: &Reported, rule_index: usize, hashes: &[String]) -> sarif::Result {
    let finding = &reported.finding;
    let level = match reported.severity {
        Severity::Error => ResultLevel::Error,
        Severity::Warning => ResultLevel::Warning,
        Severity::Note => ResultLevel::Note,
    };
    let mut result = sarif::Result::builder()
        .rule_id(finding.rule.id)
        .rule_index(rule_index as i64)
        .level(level)
        .message(Message::builder().text(braces(&result_text(finding))).build())
        .locations(vec![location(&finding.source, finding.span)])
        .build();
    let hash = hashes.get(reported.range().0.line - 1);
    result.partial_fingerprints =
        hash.map(|hash| BTreeMap::from([("primaryLocationLineHash".to_owned(), hash.clone())]));
    let related = finding.related.iter().zip(1..).map(|(related, id)| Location {
        id: Some(id),
        message: Some(message(&escape::message(&related.label))),
        ..location(&related.source, related.span)
    });
    result.related_locations = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
    result.fixes = fix(finding).map(|fix| vec![fix]);
    result
}

/// Code scanning shows a related location only where the message links to its id.
fn result_text(finding: &Finding) -> String {
    let mut text = without_links(&full_message(finding));
    for (related, id) in finding.related.iter().zip(1..) {
        let label = escape::message(&related.label).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
        text += &format!("\nrelated: [{label}]({id})");
    }
    text
}

/// `None` if there is no fix that belongs in a report.
fn fix_size(finding: &Finding) -> Option<usize> {
    let Some(Fix::Edits(edits)) = &finding.fix else { return None };
    let size = edits.iter().map(|edit| edit.text.len()).sum();
    // Replacement text is exact, so it could repeat a secret of the file.
    let may_hold_secret = || {
        edits.iter().any(|edit| finding.source.shown().get(edit.span.range()) != Some(finding.source.slice(edit.span)))
    };
    (size <= LARGEST_FIX && !may_hold_secret()).then_some(size)
}

fn fix(finding: &Finding) -> Option<sarif::Fix> {
    let (Some(Fix::Edits(edits)), Some(_)) = (&finding.fix, fix_size(finding)) else { return None };
    let replacements = edits.iter().map(|edit| {
        let inserted = ArtifactContent::builder().text(&edit.text).build();
        Replacement::builder().deleted_region(region(&finding.source, edit.span)).inserted_content(inserted).build()
    });
    let change = ArtifactChange::builder()
        .artifact_location(artifact(&finding.source.path))
        .replacements(replacements.collect::<Vec<_>>())
        .build();
    Some(
        sarif::Fix::builder()
            .description(message("What `manifest-lint --fix` would do"))
            .artifact_changes(vec![change])
            .build(),
    )
}

fn location(source: &Source, span: Span) -> Location {
    let physical =
        PhysicalLocation::builder().artifact_location(artifact(&source.path)).region(region(source, span)).build();
    Location::builder().physical_location(physical).build()
}

fn artifact(path: &RepoPath) -> ArtifactLocation {
    ArtifactLocation::builder().uri(percent_encode(&path.to_bytes(), URI_PATH).to_string()).build()
}

fn region(source: &Source, span: Span) -> Region {
    let (start, end) = (source.position(span.start), source.position(span.end));
    Region::builder()
        .start_line(start.line as i64)
        .start_column(start.column as i64)
        .end_line(end.line as i64)
        .end_column(end.column as i64)
        .build()
}

fn message(text: &str) -> Message {
    Message::builder().text(braces(&without_links(text))).build()
}

/// `[text](target)` would be a link.
fn without_links(text: &str) -> String {
    text.replace("](", "]\\(")
}

/// `{0}` would be an argument. The standard doubles every brace, but viewers undo that only where
/// there are arguments, so the others stay as they are.
fn braces(text: &str) -> String {
    let is_argument = |after: &str| after.split_once('}').is_some_and(|(inner, _)| inner.parse::<u32>().is_ok());
    if text.split('{').skip(1).any(is_argument) { text.replace('{', "{{").replace('}', "}}") } else { text.to_owned() }
}
