//! Microsoft APM's `apm.yml`, as apm-cli 0.35.0 reads it.

mod compilation;
mod content;
mod dependencies;
mod deployed;
mod drift;
mod entry_fixes;
mod formats;
mod grammar;
mod local;
mod lockfile;
mod marketplace;
mod marketplace_file;
mod policy;
mod reference;
mod replace;
mod servers;
mod settings;
mod table;
mod targets;

pub use marketplace_file::MARKETPLACE_FILE;
pub use policy::POLICY;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::files::{MANIFEST_LIMIT, RepoPath, Span};
use crate::finding::Basis;
use crate::package::{HiddenText, Lockstep};
use crate::tree::{Dialect, Node, Syntax};
use dependencies::{Declared, Origin};

const MANIFEST: &str = "apm.yml";
const LOCKFILE: &str = "apm.lock.yaml";
const YAML: Syntax = Syntax::Yaml(Dialect::PyYaml);
const BLOCKS: [&str; 2] = ["dependencies", "devDependencies"];

pub static KIND: Kind = Kind {
    name: "apm",
    install_folders: &["apm_modules"],
    rule_groups: &["apm"],
    file_names: "apm.yml",
    candidate,
    syntax: |_| YAML,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging {
        hidden_text: HiddenText::Audited,
        placeholders: content::PLACEHOLDERS,
        lockstep: Lockstep::Vendors,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_package)),
};

fn check_package(cx: &mut Context<'_>) {
    let document = cx.document.clone();
    let root = &document.root;
    if cx.manifest.path.name() == policy::FILE_NAME {
        return policy::check_settings(root, cx);
    }
    targets::check_one_key(root, cx);
    servers::check_duplicates(root, cx);
    let declared = dependencies::check(root, cx);
    let lock = lockfile::read(cx);
    if let Some(lock) = &lock {
        drift::check(root, &declared, lock, cx);
        cx.in_file(&lock.source, |cx| deployed::check(&lock.document.root, cx));
    }
    let local_packages = local_packages(root, &declared, &cx.folder);
    content::check(root, lock.as_ref().map(|lock| &lock.document.root), &local_packages, cx);
    marketplace_file::check(root, cx);
    policy::check_beside(cx);
}

/// The paths that the manifest names as packages of their own.
fn local_packages(root: &Node, declared: &[Option<Declared<'_>>], folder: &RepoPath) -> Vec<RepoPath> {
    let needed = declared.iter().flatten().filter(|entry| entry.origin == Origin::Local);
    let offered = root["marketplace"]["packages"].items().iter().filter_map(|package| package["source"].as_text());
    let written = needed.map(|entry| entry.key.as_str()).chain(offered.map(|source| source.text));
    written.filter_map(|path| folder.join(path)).collect()
}

/// Runs `check` on the content of a file beside the manifest, with that file as the current one.
fn in_yaml_file(path: &RepoPath, cx: &mut Context<'_>, check: impl FnOnce(&Node, &mut Context<'_>)) {
    let Some(source) = cx.read(path, MANIFEST_LIMIT, Span::FILE) else { return };
    cx.in_file(&source, |cx| {
        if let Some(document) = cx.parse(YAML, Basis::Refused) {
            check(&document.root, cx);
        }
    });
}

fn candidate(path: &RepoPath) -> Option<Naming> {
    if path.name() == policy::FILE_NAME {
        return (path.folder().name() != "workflows").then_some(Naming::Usual);
    }
    let naming = Naming::among(path, &[MANIFEST])
        .or_else(|| path.name().eq_ignore_ascii_case("apm.yaml").then(|| Naming::Wrong(MANIFEST.to_owned())))?;
    (!path.folder().as_str().ends_with(".github/workflows")).then_some(naming)
}

/// `apm.yml` is also a name for application performance monitoring.
fn recognise(file: &Candidate<'_>) -> bool {
    const FOREIGN: [&str; 11] = [
        "jobs",
        "services",
        "apiVersion",
        "apm-server",
        "output.elasticsearch",
        "apm_config",
        "service_name",
        "server_url",
        "spring",
        "receivers",
        "groups",
    ];
    if file.source.path.name() == policy::FILE_NAME {
        return policy::stands_alone(file);
    }
    let has_lists = file
        .root
        .is_some_and(|root| BLOCKS.iter().any(|block| ["apm", "mcp", "lsp"].iter().any(|list| root[*block].has(list))));
    let name = file.source.path.name();
    if name != MANIFEST && file.repo.is_file(&file.beside(MANIFEST)) {
        return false;
    }
    if !name.eq_ignore_ascii_case(MANIFEST) {
        return has_lists;
    }
    if has_lists || file.repo.is_folder(&file.beside(".apm")) || file.repo.is_file(&file.beside(LOCKFILE)) {
        return true;
    }
    let is_known = |key: &str| key != "name" && table::MANIFEST.knows(key);
    !FOREIGN.iter().any(|key| file.has_key(key))
        && file.has_key("name")
        && file.root.map_or_else(|| file.has_key("version"), |root| root.keys().any(is_known))
}
