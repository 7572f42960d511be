//! The files that the lockfile says were installed. Findings go to the lockfile.

use std::collections::HashSet;

use sha2::{Digest, Sha256};

use super::drift::{REINSTALL, STALE_LOCKFILE, report_entries};
use super::lockfile::key_of;
use crate::check::Context;
use crate::files::{Found, LARGE_FILE_LIMIT, climbs};
use crate::finding::rule;
use crate::text::to_hex;
use crate::tree::{Node, Str};

rule! {
    /// `apm audit --ci` fails, and the next install overwrites the edit. Change the package that the file comes
    /// from. Differences in line endings are ignored.
    EDITED_DEPLOYED_FILE = "apm/edited-deployed-file", Suspect, "An installed file differs from the lockfile",
    bad: "
        -- apm.lock.yaml --
        local_deployed_file_hashes:
          .claude/rules/style.md: sha256:0c
        -- .claude/rules/style.md --
        Be brief.",
    good: "
        -- apm.lock.yaml --
        dependencies: []
        -- .claude/rules/style.md --
        Be brief.";

    /// `apm audit --ci` fails until an install has run. Files that git ignores are not reported.
    MISSING_DEPLOYED_FILE = "apm/missing-deployed-file", Advice, "Files that the lockfile lists are not in the repository",
    bad: "
        -- apm.lock.yaml --
        local_deployed_files: [.claude/rules/style.md]",
    good: "
        -- apm.lock.yaml --
        local_deployed_files: [.claude/rules/style.md]
        -- .gitignore --
        .claude/";
}

/// Every path that the lockfile lists as installed.
pub fn listed(lock: &Node) -> impl Iterator<Item = Str<'_>> {
    let of_packages = lock["dependencies"].items().iter().flat_map(|entry| entry["deployed_files"].strings());
    of_packages.chain(lock["local_deployed_files"].strings()).filter(|path| !path.contains("://"))
}

pub fn check(lock: &Node, cx: &mut Context<'_>) {
    check_presence(lock, cx);
    check_owners(lock, cx);

    let of_packages = lock["dependencies"].items().iter().flat_map(|entry| entry["deployed_file_hashes"].entries());
    let hashed =
        of_packages.chain(lock["local_deployed_file_hashes"].entries()).map(|entry| (entry.name(), &entry.value));
    let mut seen = HashSet::new();
    if !lock.has("deployments") {
        return check_contents(hashed.filter(|(path, _)| seen.insert(path.text)), cx);
    }
    let rows = lock["deployments"].items().iter().filter_map(|row| {
        let path = row["value"].as_str().filter(|path| seen.insert(path.text))?;
        row["kind"].is("project-relative").then_some((path, &row["content_hash"]))
    });
    check_contents(rows, cx);

    let without_row = hashed
        .filter(|(path, _)| !seen.contains(path.text) && !path.contains("://"))
        .map(|(path, _)| (path.span, format!("`{path}` has a hash but no row in `deployments`")));
    report_entries(&STALE_LOCKFILE, without_row.collect(), REINSTALL, cx);
}

fn check_presence(lock: &Node, cx: &mut Context<'_>) {
    let is_absent = |written: &Str<'_>| {
        let path = cx.folder.join(written).filter(|_| !climbs(written));
        path.is_none_or(|path| {
            cx.repo.find(&path) == Found::Missing && !cx.repo.is_ignored(&path, path.extension().is_none())
        })
    };
    let mut absent = listed(lock).filter(is_absent);
    if let Some(first) = absent.next() {
        let others = match absent.count() {
            0 => String::new(),
            1 => ", nor is 1 other listed file".to_owned(),
            count => format!(", nor are {count} other listed files"),
        };
        cx.report(&MISSING_DEPLOYED_FILE, first, format!("`{first}` is not in the repository{others}"))
            .help("commit what `apm install` writes, or add it to `.gitignore`");
    }
}

fn check_owners(lock: &Node, cx: &mut Context<'_>) {
    let mut known: HashSet<String> = lock["dependencies"].items().iter().map(key_of).collect();
    known.extend([".", "local-bundle"].map(str::to_owned));
    let owners = lock["deployments"].items().iter().flat_map(|row| row["owners"].strings());
    // `local:` keys hold a path of the machine that wrote the lockfile.
    let unknown = owners
        .filter(|owner| !owner.starts_with("local:") && known.insert(owner.to_string()))
        .map(|owner| (owner.span, format!("`{owner}` owns installed files, but is not a locked package")));
    report_entries(&STALE_LOCKFILE, unknown.collect(), REINSTALL, cx);
}

/// `files` are paths, each with the hash that the lockfile records for it.
fn check_contents<'a>(files: impl Iterator<Item = (Str<'a>, &'a Node)>, cx: &mut Context<'_>) {
    let mut edited = Vec::new();
    let mut unprefixed = Vec::new();
    for (path, recorded) in files {
        let Some(recorded) = recorded.as_text() else { continue };
        let Some(actual) = digest_of(&path, cx) else { continue };
        if recorded.text == actual {
            unprefixed.push((path.span, format!("`{path}` is unchanged, but its hash lacks the prefix `sha256:`")));
        } else if recorded.strip_prefix("sha256:") != Some(&actual) {
            edited.push((path.span, format!("`{path}` has changed since APM installed it")));
        }
    }
    let change_the_source = "make the change in the package that it comes from, then run `apm install`";
    report_entries(&EDITED_DEPLOYED_FILE, edited, change_the_source, cx);
    report_entries(&EDITED_DEPLOYED_FILE, unprefixed, REINSTALL, cx);
}

/// The file's SHA-256 in hexadecimal, as APM computes it.
fn digest_of(written: &str, cx: &Context<'_>) -> Option<String> {
    let path = cx.folder.join(written).filter(|path| !cx.repo.is_link(path))?;
    let bytes = cx.repo.read_bytes(&path, LARGE_FILE_LIMIT).ok()?;
    let digest = match std::str::from_utf8(&bytes) {
        Ok(text) if !text.contains('\0') => Sha256::digest(text.replace("\r\n", "\n")),
        _ => Sha256::digest(&bytes),
    };
    Some(to_hex(&digest))
}
