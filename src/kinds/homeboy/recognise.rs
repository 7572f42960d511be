//! Telling a manifest from all other JSON: `x/x.json` can be anything.

use super::actions;
use super::identity::stem;
use super::table::MANIFEST;
use crate::files::{MANIFEST_LIMIT, RepoPath};
use crate::kinds::{Candidate, Naming};
use crate::tree::Node;

/// Keys below a top-level key that only Homeboy has there.
const NESTED_KEYS: [(&str, &[&str]); 9] = [
    ("provides", &["file_extensions", "discovery_markers"]),
    ("scripts", &["fingerprint", "refactor"]),
    ("executable", &["runtime"]),
    ("runtime", &["runtimes", "run_command", "ready_check"]),
    ("cli", &["command_template"]),
    ("deploy", &["archive_install", "verifications"]),
    ("audit", &["test_mapping", "feature_patterns", "ignore_claim_patterns"]),
    ("platform", &["default_pinned_files", "config_schema"]),
    ("hooks", &actions::EVENTS),
];
const RUNNERS: [&str; 7] = ["build", "lint", "test", "bench", "trace", "fuzz", "deps"];

/// What gives away a file that does not parse.
const QUOTED_KEYS: [&str; 8] = [
    "file_extensions",
    "discovery_markers",
    "extension_script",
    "structured_sidecars",
    "archive_install",
    "ready_check",
    "run_command",
    "command_template",
];

pub fn candidate(path: &RepoPath) -> Option<Naming> {
    path.extension().filter(|extension| extension.eq_ignore_ascii_case("json"))?;
    let stem = stem(path);
    if ["homeboy", "package", "composer"].contains(&stem) {
        return None;
    }
    // A repository of one extension can be checked out under any name.
    let folder = path.segments().nth_back(1).unwrap_or(stem);
    if !folder.eq_ignore_ascii_case(stem) {
        return None;
    }
    // Installing lower-cases the folder's name, so `Zig/zig.json` is found.
    let is_found = path.extension() == Some("json") && (folder == stem || folder.to_ascii_lowercase() == stem);
    Some(if is_found { Naming::Possible } else { Naming::Wrong(format!("{}.json", folder.to_ascii_lowercase())) })
}

pub fn recognise(file: &Candidate<'_>) -> bool {
    let text = &file.source.text;
    let mentions = |text: &str| text.contains("{{extension_path}}") || text.contains("{{extensionPath}}");
    // At the root any name will do, and a report or a baseline there may quote the placeholder.
    let has_placeholder = || match file.root {
        _ if !file.source.path.folder().is_root() => mentions(text),
        Some(root) => {
            root.entries().any(|entry| MANIFEST.knows(&entry.name()) && mentions(file.source.slice(&entry.value)))
        }
        None => false,
    };
    let is_quoted = |key: &&str| text.contains(&format!("\"{key}\""));
    match file.root {
        // Agent runtimes share the layout.
        Some(root) if root["schema"].as_str().is_some_and(|schema| schema.starts_with("homeboy/")) => false,
        _ if is_vouched_for(file) => true,
        Some(root) => (root.has("name") || root.has("version")) && (has_signs(root) || has_placeholder()),
        None => {
            ["name", "version"].iter().any(is_quoted)
                && (has_placeholder() || QUOTED_KEYS.iter().chain(&actions::EVENTS).any(is_quoted))
        }
    }
}

/// Whether Homeboy's own files nearby say that this is a manifest, whatever it holds.
fn is_vouched_for(file: &Candidate<'_>) -> bool {
    let (path, repo) = (&file.source.path, file.repo);
    let is_named = || {
        let component = repo.read(&file.beside("homeboy.json"), MANIFEST_LIMIT);
        component.is_ok_and(|component| component.text.contains(&format!("\"{}\"", path.name())))
    };
    path.folder().name() == stem(path)
        && (repo.is_file(&path.folder().folder().child("homeboy-extension-root.json")) || is_named())
}

fn has_signs(root: &Node) -> bool {
    let is_action = |action: &Node| action.has("label") && actions::TYPES.iter().any(|sort| action["type"].is(sort));
    root.has("structured_sidecars")
        || root.has("notification_transports")
        || NESTED_KEYS.iter().any(|(block, keys)| keys.iter().any(|key| root[*block].has(key)))
        || RUNNERS.iter().any(|block| root[*block].has("extension_script"))
        || root["actions"].items().iter().any(is_action)
}
