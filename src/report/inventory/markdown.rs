//! The inventory for a job summary. All text from a package stands in code spans.

use std::io::{self, Write};

use super::{INCOMPLETE, pin_note};
use crate::finding::counted;
use crate::package::{FactType, Listed, Package};
use crate::report::escape;
use crate::report::markdown::{code, prose};

/// The most characters shown of one value.
const LONGEST_VALUE: usize = 700;

/// Writes at most `most_bytes`, and a line about the packages that did not fit.
pub fn write(packages: &[Package], most_bytes: usize, out: &mut dyn Write) -> io::Result<()> {
    if packages.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n## Inventory\n")?;
    let mut size = 0;
    for (index, package) in packages.iter().enumerate() {
        let item = item(package);
        size += item.len();
        if size > most_bytes {
            let left_out = counted(packages.len() - index, "more package");
            return writeln!(out, "\nThe inventory was cut to GitHub's size limit: {left_out} not shown.");
        }
        out.write_all(item.as_bytes())?;
    }
    Ok(())
}

fn item(package: &Package) -> String {
    let name = package.name().map(|name| format!(" **{}**", literal(name))).unwrap_or_default();
    let version = package.version().map(|version| format!(" {}", literal(version))).unwrap_or_default();
    let inventory = package.inventory();
    let ending = if inventory.is_empty() && package.is_complete { " declares nothing." } else { "" };
    let mut text = format!("- {}{name}{version} in {}{ending}\n", package.kind, literal(package.manifest.as_str()));
    for same_type in inventory.chunk_by(|a, b| a.fact_type == b.fact_type) {
        let fact_type = same_type[0].fact_type;
        let values: Vec<String> = same_type.iter().map(value).collect();
        let separator = if fact_type == FactType::Runs { "\n  - runs " } else { ", " };
        text.push_str(&format!("  - {} {}\n", fact_type.verb(), values.join(separator)));
    }
    if !package.is_complete {
        text.push_str(&format!("  - Note: {INCOMPLETE}.\n"));
    }
    text
}

fn value(listed: &Listed<'_>) -> String {
    let value = literal(listed.value);
    match (listed.when, pin_note(listed)) {
        (Some(when), _) => format!("{value} ({})", prose(when)),
        (None, Some(pin)) => format!("{value} {}", prose(&pin)),
        (None, None) => value,
    }
}

fn literal(text: &str) -> String {
    code(&escape::shorten(&escape::line(text), LONGEST_VALUE))
}
