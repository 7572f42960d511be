//! From the entries of the manifest's lists to paths, and why one leads nowhere.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use unicode_normalization::UnicodeNormalization;

use super::layout::{Layout, MARKER, SKILL_FOLDERS, home, usable};
use super::table::CONTENT;
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::{Found, Repo, RepoPath, Span};
use crate::finding::{Basis, any_of, rule};
use crate::tree::{Node, Str};

const SUPPLEMENTS: [&str; 3] = ["include", "additionalFiles", "binaries"];

rule! {
    /// `additionalFiles` and `binaries` share one folder in the archive, and swamp refuses two
    /// entries that would be one file on macOS or Windows. A repeat in another list is a warning.
    pub DUPLICATE_ENTRY = "swamp/duplicate-entry", Refused, "Two entries map to the same file in the archive",
    bad: "additionalFiles: [README.md, ./README.md]\n-- README.md --\n# Echo",
    good: "additionalFiles: [README.md]\n-- README.md --\n# Echo";
}

/// An entry that leads to something.
pub struct Listed<'a> {
    pub written: Str<'a>,
    pub path: RepoPath,
}

/// Only older swamp looks for drivers.
fn basis_of(field: &str) -> Basis {
    if field == "drivers" { Basis::Suspect } else { Basis::Refused }
}

/// Reports each entry of `field` that leads nowhere, and returns the others.
pub fn resolve<'a>(manifest: &'a Node, field: &str, layout: &Layout, cx: &mut Context<'_>) -> Vec<Listed<'a>> {
    if manifest[field].is_falsy() {
        return Vec::new();
    }
    let (repo, folders) = (cx.repo, layout.folders(field));
    let want = if field == "skills" { Want::Folder } else { Want::File };
    let mut listed = Vec::new();
    for written in usable(manifest, field) {
        let Some(folder) = home(&folders, &written, field, repo) else {
            report_missing(written, field, &folders, layout, cx);
            continue;
        };
        // What leads out of the repository is reported when it is read, or as a link.
        let outside = folder.join(&written).filter(|path| repo.find(path) == Found::Outside);
        let path = outside.or_else(|| paths::require(folder, written, want, basis_of(field), cx));
        listed.extend(path.map(|path| Listed { written, path }));
    }
    listed
}

fn report_missing(written: Str<'_>, field: &str, folders: &[RepoPath], layout: &Layout, cx: &mut Context<'_>) {
    let repo = cx.repo;
    let Some(first) = folders.first() else {
        if field == "skills" {
            let tools = any_of(SKILL_FOLDERS.map(|(tool, _)| tool));
            cx.report(&paths::NOT_FOUND, written, format!("swamp has no folder in which to look for `{written}`"))
                .help(format!("no tool in `{MARKER}` has skills; add {tools} to its `tools`"));
        }
        return;
    };
    let has_twin = |folder: &&RepoPath| folder.join(&written).is_some_and(|path| repo.case_twin(&path).is_some());
    if let Some(folder) = folders.iter().find(has_twin) {
        paths::report_missing(folder, written, cx).basis(basis_of(field));
        return;
    }
    let finding = paths::report_missing(first, written, cx).basis(basis_of(field));
    if let Some(help) = misplaced(&written, field, folders, layout, repo) {
        finding.help(help);
    } else if folders.len() > 1 {
        let names: Vec<_> = folders.iter().map(ToString::to_string).collect();
        finding.help(format!("it is not in {}", any_of(names.iter().map(String::as_str))));
    }
}

/// Advice for a file that is where swamp would look under other settings.
fn misplaced(written: &str, field: &str, folders: &[RepoPath], layout: &Layout, repo: &Repo) -> Option<String> {
    let found_in = |folders: &[RepoPath]| home(folders, written, field, repo)?.join(written);
    let mut other_mode = layout.clone();
    other_mode.is_beside_manifest ^= true;
    let expected = folders.first()?.join(written)?;

    if let Some(path) = found_in(&other_mode.folders(field)) {
        let change = if layout.is_beside_manifest { "remove" } else { "set" };
        return Some(format!("swamp looks for `{expected}`; to use `{path}`, {change} `paths.base: manifest`"));
    }
    let mut nearer_root = layout.clone();
    nearer_root.root = layout.here.clone();
    if let Some(path) = found_in(&nearer_root.folders(field)) {
        return Some(format!("swamp looks for `{expected}`; to use `{path}`, put a `{MARKER}` beside this manifest"));
    }
    if field == "skills" {
        let holds = |folder: &str| found_in(&[layout.root.child(folder)]);
        let (tool, path) = SKILL_FOLDERS.iter().find_map(|(tool, folder)| Some((tool, holds(folder)?)))?;
        return Some(format!("swamp looks for `{expected}`; to use `{path}`, add `{tool}` to `tools` in `{MARKER}`"));
    }
    if let Some(path) = found_in(&[layout.here.child(field)]) {
        let setting = if layout.is_beside_manifest { "" } else { " and set `paths.base: manifest`" };
        return Some(format!("swamp looks for `{expected}`; to use `{path}`, write `{field}/{written}`{setting}"));
    }
    let path = found_in(&[layout.here.clone(), layout.root.clone()])?;
    Some(match folders.iter().find_map(|folder| Some((folder, path.below(folder)?))) {
        Some((folder, rest)) => format!("entries of `{field}` are relative to `{folder}`; write `{rest}`"),
        None => format!("swamp looks for `{expected}`, not for `{path}`"),
    })
}

pub fn check_repeats(manifest: &Node, cx: &mut Context<'_>) {
    let mut seen: HashMap<(&str, String), Span> = HashMap::new();
    for field in CONTENT.into_iter().chain(SUPPLEMENTS) {
        let is_strict = matches!(field, "additionalFiles" | "binaries");
        for written in usable(manifest, field) {
            let segments: Vec<_> = written.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
            let path = segments.join("/");
            let key = if is_strict { ("files", path.nfc().collect::<String>().to_lowercase()) } else { (field, path) };
            match seen.entry(key) {
                Entry::Vacant(place) => drop(place.insert(written.span)),
                Entry::Occupied(first) => {
                    cx.report(&DUPLICATE_ENTRY, written, format!("`{written}` is listed twice"))
                        .basis(if is_strict { Basis::Refused } else { Basis::Suspect })
                        .related(*first.get(), "first listed here")
                        .help(if is_strict {
                            "keep one of them; names that differ only in letter case count as the same"
                        } else {
                            "keep one"
                        });
                }
            }
        }
    }
}
