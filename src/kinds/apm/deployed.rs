//! The files that the lockfile says were installed. Findings go to the lockfile.

use std::collections::HashSet;

use sha2::{Digest, Sha256};

use super::drift::{REINSTALL, STALE_LOCKFILE};
use super::lockfile::key_of;
use crate::check::Context;
use crate::files::{Found, LARGE_FILE_LIMIT, climbs};
use crate::finding::{counted, rule};
use crate::tree::{Node, Str};

rule! {
    /// `apm audit --ci` fails, and the next install overwrites the edit. Change the package that
    /// the file comes from. Line ends do not count.
    EDITED_DEPLOYED_FILE = "apm/edited-deployed-file", Suspect, "An installed file is not as the lockfile recorded it",
    bad: "-- apm.lock.yaml --\nlocal_deployed_file_hashes:\n  .claude/rules/style.md: sha256:0c\n-- .claude/rules/style.md --\nBe brief.",
    good: "-- apm.lock.yaml --\ndependencies: []\n-- .claude/rules/style.md --\nBe brief.";

    /// `apm audit --ci` fails until an install has run. Files that git ignores are not expected.
    MISSING_DEPLOYED_FILE = "apm/missing-deployed-file", Advice, "Files that the lockfile lists are not in the repository",
    bad: "-- apm.lock.yaml --\nlocal_deployed_files: [.claude/rules/style.md]",
    good: "-- apm.lock.yaml --\nlocal_deployed_files: [.claude/rules/style.md]\n-- .gitignore --\n.claude/";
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
        return hashed
            .filter(|(path, _)| seen.insert(path.text))
            .for_each(|(path, hash)| check_content(path, hash, cx));
    }
    for row in lock["deployments"].items() {
        if let Some(path) =
            row["value"].as_str().filter(|path| seen.insert(path.text) && row["kind"].is("project-relative"))
        {
            check_content(path, &row["content_hash"], cx);
        }
    }
    for (path, _) in hashed.filter(|(path, _)| !seen.contains(path.text) && !path.contains("://")) {
        cx.report(&STALE_LOCKFILE, path, format!("`{path}` has a hash but no row in `deployments`")).help(REINSTALL);
    }
}

fn check_presence(lock: &Node, cx: &mut Context<'_>) {
    let is_absent = |written: &Str<'_>| {
        let path = cx.folder.join(written).filter(|_| !climbs(written));
        path.is_none_or(|path| {
            cx.repo.find(&path) == Found::Missing && !cx.repo.is_ignored(&path, path.extension().is_none())
        })
    };
    let absent: Vec<_> = listed(lock).filter(is_absent).collect();
    if let Some(first) = absent.first() {
        let others = if absent.len() > 1 {
            format!(", nor are {}", counted(absent.len() - 1, "more listed file"))
        } else {
            String::new()
        };
        cx.report(&MISSING_DEPLOYED_FILE, *first, format!("`{first}` is not in the repository{others}"))
            .help("commit what `apm install` writes, or add it to `.gitignore`");
    }
}

fn check_owners(lock: &Node, cx: &mut Context<'_>) {
    let mut known: HashSet<String> = lock["dependencies"].items().iter().map(key_of).collect();
    known.extend([".", "local-bundle"].map(str::to_owned));
    for owner in lock["deployments"].items().iter().flat_map(|row| row["owners"].strings()) {
        // `local:` keys hold a path of the machine that wrote the lockfile.
        if !owner.starts_with("local:") && known.insert(owner.to_string()) {
            cx.report(&STALE_LOCKFILE, owner, format!("`{owner}` owns installed files, but is not a locked package"))
                .help(REINSTALL);
        }
    }
}

fn check_content(written: Str<'_>, recorded: &Node, cx: &mut Context<'_>) {
    let (Some(recorded), Some(path)) =
        (recorded.as_text(), cx.folder.join(&written).filter(|path| !cx.repo.is_link(path)))
    else {
        return;
    };
    let Ok(bytes) = cx.repo.read_bytes(&path, LARGE_FILE_LIMIT) else { return };
    let digest = match std::str::from_utf8(&bytes) {
        Ok(text) if !text.contains('\0') => Sha256::digest(text.replace("\r\n", "\n")),
        _ => Sha256::digest(&bytes),
    };
    let hex: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    if recorded.strip_prefix("sha256:") != Some(&hex) {
        cx.report(&EDITED_DEPLOYED_FILE, written, format!("`{written}` has changed since APM installed it"))
            .help("make the change in the package that it comes from, then run `apm install`");
    }
}
