//! The changes as the table that opens a job summary. All text from a package stands in code spans.

use super::{FLOATING, NOT_COMPARED, by_importance, fault_name, revision_name, short_commit, versions, within};
use crate::finding::{counted, join_with};
use crate::package::{At, Fact, FactType, Listed, PackageChange, Repinned, Status};
use crate::report::escape;
use crate::report::inventory::pin_note;
use crate::report::markdown::{code, prose};
use crate::triage::Review;

/// A reviewer should take in the table at a glance. Each gain is also a finding, which shows more of it.
const MOST_ROWS: usize = 50;
const MOST_LINES_IN_CELL: usize = 8;
const MOST_IN_LINE: usize = 6;
const MOST_COMMANDS: usize = 3;
const MOST_HELD: usize = 3;
const LONGEST_VALUE: usize = 100;

pub fn section(review: &Review) -> String {
    let name = revision_name(review).map(|name| format!(" ({})", literal(name))).unwrap_or_default();
    let since = format!("since `{}`{name}", short_commit(review));
    if review.changes.is_empty() {
        return format!("No package changed {since}.\n");
    }
    let mut text = format!("{} changed {since}{}.\n", counted(review.changes.len(), "package"), headline(review));
    let (notable, plain): (Vec<_>, Vec<_>) = by_importance(review).into_iter().partition(|change| deserves_row(change));
    if !notable.is_empty() {
        text.push_str(&table(&notable[..notable.len().min(MOST_ROWS)]));
    }
    if notable.len() > MOST_ROWS {
        text.push_str(&format!("\nThe JSON report lists {}.\n", counted(notable.len() - MOST_ROWS, "more package")));
    }
    if !plain.is_empty() {
        text.push_str(&folded_list(&plain));
    }
    text
}

fn table(changes: &[&PackageChange]) -> String {
    // Most changes lose nothing, and the gains need the width.
    let columns = if changes.iter().all(|change| change.facts.lost.is_empty()) { 3 } else { 4 };
    let line = |cells: [String; 4]| format!("| {} |\n", cells[..columns].join(" | "));
    let mut text = String::from("\n");
    text.push_str(&line(["Package", "Version", "Gains", "Loses"].map(str::to_owned)));
    text.push_str(&line(["---"; 4].map(str::to_owned)));
    text.extend(changes.iter().map(|change| line(cells(change))));
    text
}

fn folded_list(changes: &[&PackageChange]) -> String {
    let count = counted(changes.len(), "package");
    let mut text = format!("\n<details><summary>{count} with nothing gained or lost</summary>\n\n");
    for status in [Status::Added, Status::Changed, Status::Removed] {
        let names = changes.iter().filter(|change| change.status == status);
        let names: Vec<String> = names.map(|change| format!("{} {}", change.kind, name_of(change))).collect();
        if !names.is_empty() {
            text.push_str(&format!("- {}: {}\n", status.name(), list(names, MOST_ROWS, ", ")));
        }
    }
    text.push_str("\n</details>\n");
    text
}

/// What a reviewer must not miss, as the end of a sentence.
fn headline(review: &Review) -> String {
    let count = |is_meant: fn(&PackageChange) -> bool, what: &str| {
        let count = review.changes.iter().filter(|change| is_meant(change)).count();
        (count > 0).then(|| format!("**{count} {what}**"))
    };
    let parts = [
        count(PackageChange::can_do_more, "can do something new"),
        count(|change| change.version_fault.is_some(), "will not reach users"),
        count(|change| !change.is_compared, "could not be compared"),
    ];
    let parts: Vec<String> = parts.into_iter().flatten().collect();
    if parts.is_empty() { String::new() } else { format!(": {}", join_with("and", parts)) }
}

/// A skill that comes or goes, with no version and no facts, would only lengthen the table.
fn deserves_row(change: &PackageChange) -> bool {
    let has_version = change.version_before.is_some() || change.version_after.is_some();
    match change.status {
        Status::Changed => change.is_notable(),
        Status::Added | Status::Removed => has_version || !change.facts.is_empty() || !change.is_compared,
    }
}

fn cells(change: &PackageChange) -> [String; 4] {
    let cells =
        [package_cell(change), version_cell(change), gains_cell(change), cell(fact_lines(change, &change.facts.lost))];
    // A table's cell ends at a bar even inside a code span, unless exactly one backslash precedes it.
    cells.map(|cell| cell.replace("\\|", "<U+005C>|").replace('|', "\\|"))
}

fn name_of(change: &PackageChange) -> String {
    literal(change.name.as_deref().unwrap_or(change.manifest.as_str()))
}

fn package_cell(change: &PackageChange) -> String {
    let status = match change.status {
        Status::Added => "**new** ",
        Status::Removed => "**removed** ",
        Status::Changed => "",
    };
    let mut lines = vec![format!("**{}**", name_of(change)), format!("<sub>{status}{}</sub>", change.kind)];
    lines.extend(change.renamed_from.iter().map(|name| format!("was {}", literal(name))));
    lines.extend(change.moved_from.iter().map(|root| format!("moved from {}", literal(&root.to_string()))));
    lines.join("<br>")
}

fn version_cell(change: &PackageChange) -> String {
    let versions = versions(change, literal);
    match change.version_fault {
        Some(fault) => format!("{versions}<br>⚠️ **{}**", fault_name(fault)),
        None => versions,
    }
}

fn gains_cell(change: &PackageChange) -> String {
    let mut lines = Vec::new();
    if !change.is_compared {
        lines.push(format!("⚠️ {NOT_COMPARED}"));
    }
    let scripts: Vec<String> = change.edited_scripts.iter().map(|path| literal(within(change, path))).collect();
    if !scripts.is_empty() {
        lines.push(format!("**runs edited** {}", list(scripts, MOST_IN_LINE, ", ")));
    }
    lines.extend(fact_lines(change, &change.facts.gained));
    lines.extend(change.facts.repinned.iter().map(|Repinned { name, before, after }| {
        let before = before.as_deref().map_or_else(|| FLOATING.to_owned(), literal);
        let after = after.as_deref().map_or_else(|| format!("⚠️ **{FLOATING}**"), literal);
        format!("**updates** {} {before} → {after}", literal(&name.value))
    }));
    cell(lines)
}

/// A line for each of the first commands, and one for each other type of fact.
fn fact_lines(change: &PackageChange, facts: &[At<Fact>]) -> Vec<String> {
    let listed: Vec<Listed<'_>> = facts.iter().filter_map(Listed::of).collect();
    let line = |same_type: &[Listed<'_>]| {
        let fact_type = same_type[0].fact_type;
        let values = same_type.iter().map(|listed| value(change, listed)).collect();
        let values = match fact_type {
            FactType::Runs => list(values, MOST_COMMANDS, "<br>**runs** "),
            FactType::Holds => list(values, MOST_HELD, ", "),
            _ => list(values, MOST_IN_LINE, ", "),
        };
        format!("**{}** {values}", fact_type.verb())
    };
    listed.chunk_by(|a, b| a.fact_type == b.fact_type).map(line).collect()
}

fn value(change: &PackageChange, listed: &Listed<'_>) -> String {
    match (&listed.at.value, listed.when, pin_note(listed)) {
        (Fact::Holds(root), ..) if !root.is_root() => literal(within(change, root)),
        (_, Some(when), _) => format!("{} ({})", literal(listed.value), prose(&escape::shorten(when, LONGEST_VALUE))),
        (_, None, Some(pin)) => format!("{} {}", literal(listed.value), prose(&escape::shorten(&pin, LONGEST_VALUE))),
        (_, None, None) => literal(listed.value),
    }
}

fn cell(lines: Vec<String>) -> String {
    list(lines, MOST_LINES_IN_CELL, "<br>")
}

fn list(mut items: Vec<String>, most: usize, separator: &str) -> String {
    let left_out = items.len().saturating_sub(most);
    items.truncate(most);
    let ending = if left_out > 0 { format!(" and {left_out} more") } else { String::new() };
    format!("{}{ending}", items.join(separator))
}

fn literal(text: &str) -> String {
    code(&escape::shorten(&escape::line(text), LONGEST_VALUE))
}
