//! The changes as a list that fits a terminal.

use std::io::{self, Write};

use super::{FLOATING, NOT_COMPARED, by_importance, fault_name, revision_name, short_commit, versions, within};
use crate::package::{At, Fact, Listed, PackageChange, Repinned};
use crate::report::inventory::pin_note;
use crate::report::inventory::text::{shown, wrap};
use crate::report::{View, escape};
use crate::triage::Review;

/// The columns that are left for a value in a terminal of 100.
const WIDTH: usize = 86;
const MOST_FILES_NAMED: usize = 3;

/// One thing that happened to a package.
struct Row {
    /// `+` for a gain, `-` for a loss and `~` for an edit.
    sign: char,
    label: &'static str,
    text: String,
}

/// Writes nothing if no package changed.
pub fn write(review: &Review, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    if review.changes.is_empty() {
        return Ok(());
    }
    let name = revision_name(review).map(|name| format!(" ({})", escape::line(name))).unwrap_or_default();
    writeln!(out, "Changes since {}{name}:\n", short_commit(review))?;
    for change in by_importance(review) {
        writeln!(out, "{}", title(change, view))?;
        for Row { sign, label, text } in rows(change) {
            let mut margin = format!("  {sign} {label:<8}");
            for line in wrap(&shown(&text), WIDTH) {
                writeln!(out, "{margin} {line}")?;
                margin = " ".repeat(margin.len());
            }
        }
    }
    writeln!(out)
}

/// It starts with our own word, so that no name can pass for a command to a CI runner.
fn title(change: &PackageChange, view: View<'_>) -> String {
    let literal = |text: &str| escape::shorten(&escape::line(text), WIDTH);
    let mut words = vec![change.status.name().to_owned(), change.kind.to_owned()];
    words.extend(change.name.as_deref().map(literal));
    words.extend(Some(versions(change, literal)).filter(|versions| !versions.is_empty()));
    words.extend(change.version_fault.map(|fault| format!("(version {})", fault_name(fault))));
    format!("{} in {}", words.join(" "), view.relative(&change.manifest))
}

fn rows(change: &PackageChange) -> Vec<Row> {
    let edit = |label: &'static str, text: String| Row { sign: '~', label, text };
    let mut rows = Vec::new();
    rows.extend(change.renamed_from.iter().map(|name| edit("name", format!("was {name}"))));
    rows.extend(change.moved_from.iter().map(|root| edit("folder", format!("was {root}"))));
    rows.extend(change.facts.gained.iter().filter_map(|fact| fact_row('+', fact)));
    rows.extend(change.edited_scripts.iter().map(|path| edit("runs", format!("{} (edited)", within(change, path)))));
    rows.extend(change.facts.repinned.iter().map(|Repinned { name, before, after }| {
        let [before, after] = [before, after].map(|pin| pin.as_deref().unwrap_or(FLOATING));
        edit("needs", format!("{} {before} → {after}", name.value))
    }));
    rows.extend(change.facts.lost.iter().filter_map(|fact| fact_row('-', fact)));
    // The title names the manifest, and an edited script has its own row.
    let is_unsaid = |path: &&_| **path != change.manifest && !change.edited_scripts.contains(path);
    let files: Vec<&str> = change.files.iter().filter(is_unsaid).map(|path| within(change, path)).collect();
    if files.len() > MOST_FILES_NAMED {
        rows.push(edit(
            "files",
            format!("{} and {} more", files[..MOST_FILES_NAMED].join(", "), files.len() - MOST_FILES_NAMED),
        ));
    } else if !files.is_empty() {
        rows.push(edit("files", files.join(", ")));
    }
    if !change.is_compared {
        rows.push(Row { sign: '?', label: "note", text: NOT_COMPARED.to_owned() });
    }
    rows
}

fn fact_row(sign: char, fact: &At<Fact>) -> Option<Row> {
    let listed = Listed::of(fact)?;
    let note = listed.when.map(|when| format!("({when})")).or_else(|| pin_note(&listed));
    let text = note.map_or_else(|| listed.value.to_owned(), |note| format!("{} {note}", listed.value));
    Some(Row { sign, label: listed.fact_type.verb(), text })
}
