//! The inventory as a tree that fits a terminal.

use std::io::{self, Write};

use super::{INCOMPLETE, pin_note};
use crate::package::{FactType, Listed, Package};
use crate::report::{View, escape};

/// The columns that are left for values in a terminal of 100.
const WIDTH: usize = 88;
/// Of one value. A long command is wrapped and not cut, because its end matters as much as its start.
const MOST_CHARACTERS: usize = 8 * WIDTH;

/// A type of fact, and the lines that list its values.
struct Branch {
    label: &'static str,
    lines: Vec<String>,
}

pub fn write(packages: &[Package], view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    for package in packages {
        let branches = branches(package);
        let ending = if branches.is_empty() { ": declares nothing" } else { "" };
        writeln!(out, "{}{ending}", title(package, view))?;
        for (index, Branch { label, lines }) in branches.iter().enumerate() {
            let is_last = index + 1 == branches.len();
            let mut margin = format!("{} {label:<8}", if is_last { "└─" } else { "├─" });
            for line in lines {
                writeln!(out, "{margin} {line}")?;
                margin = format!("{:<11}", if is_last { "" } else { "│" });
            }
        }
    }
    if packages.is_empty() { Ok(()) } else { writeln!(out) }
}

/// It starts with our own word, so that no name can pass for a command to a CI runner.
fn title(package: &Package, view: View<'_>) -> String {
    let identity = package.name().into_iter().chain(package.version());
    let identity: String = identity.map(|text| format!(" {}", escape::shorten(&escape::line(text), WIDTH))).collect();
    format!("{}{identity} in {}", package.kind, view.relative(&package.manifest))
}

fn branches(package: &Package) -> Vec<Branch> {
    let inventory = package.inventory();
    let mut branches = Vec::new();
    for same_type in inventory.chunk_by(|a, b| a.fact_type == b.fact_type) {
        let fact_type = same_type[0].fact_type;
        let lines = match fact_type {
            FactType::Runs => same_type.iter().flat_map(|listed| command_lines(listed, package)).collect(),
            _ => list_lines(same_type),
        };
        branches.push(Branch { label: fact_type.verb(), lines });
    }
    if !package.is_complete {
        branches.push(Branch { label: "note", lines: vec![INCOMPLETE.to_owned()] });
    }
    branches
}

/// What starts a command and where that is declared, then the command.
fn command_lines(listed: &Listed<'_>, package: &Package) -> Vec<String> {
    let path = listed.at.path();
    let place = format!("{}:{}", path.below(&package.root).unwrap_or(path.as_str()), listed.at.line());
    let heading = shown(&format!("{} ({place})", listed.when.unwrap_or_default()));
    let command = shown(listed.value);
    let together = format!("{heading}: {command}");
    if together.chars().count() <= WIDTH {
        return vec![together];
    }
    let mut lines = wrap(&format!("{heading}:"), WIDTH);
    lines.extend(wrap(&command, WIDTH - 2).into_iter().map(|line| format!("  {line}")));
    lines
}

/// Values with commas between them, as many on a line as fit.
fn list_lines(same_type: &[Listed<'_>]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, listed) in same_type.iter().enumerate() {
        let mut item =
            shown(&pin_note(listed).map_or(listed.value.to_owned(), |pin| format!("{} {pin}", listed.value)));
        if index + 1 < same_type.len() {
            item.push(',');
        }
        match lines.last_mut().filter(|line| line.chars().count() + 1 + item.chars().count() <= WIDTH) {
            Some(line) => *line = format!("{line} {item}"),
            None => lines.extend(wrap(&item, WIDTH)),
        }
    }
    lines
}

pub fn shown(text: &str) -> String {
    escape::shorten(&escape::line(text), MOST_CHARACTERS)
}

/// Breaks `text` at spaces where it can.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let end = match rest.char_indices().nth(width) {
            Some((limit, _)) => rest[..limit].rfind(' ').filter(|space| *space > 0).unwrap_or(limit),
            None => rest.len(),
        };
        // GitHub's runner obeys a line that starts with `::`, also after spaces.
        let line = &rest[..end];
        lines.push(if line.trim_start().starts_with("::") { format!("\\{line}") } else { line.to_owned() });
        rest = rest[end..].trim_start();
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_loses_nothing_and_starts_no_runner_command() {
        assert_eq!(wrap("one two three", 8), ["one two", "three"]);
        assert_eq!(wrap("ééééé", 2), ["éé", "éé", "é"]);
        assert_eq!(wrap("echo it ::error::", 9), ["echo it", "\\::error::"]);
    }
}
