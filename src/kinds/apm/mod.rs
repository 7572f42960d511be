//! Microsoft APM's `apm.yml`, as apm-cli 0.35.0 reads it.

mod compilation;
mod content;
mod dependencies;
mod deployed;
mod drift;
mod entry_fixes;
mod grammar;
mod lockfile;
mod marketplace;
mod reference;
mod replace;
mod servers;
mod settings;
mod table;
mod targets;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::files::RepoPath;
use crate::package::HiddenText;
use crate::tree::{Dialect, Syntax};

const MANIFEST: &str = "apm.yml";
const LOCKFILE: &str = "apm.lock.yaml";
const YAML: Syntax = Syntax::Yaml(Dialect::PyYaml);
const BLOCKS: [&str; 2] = ["dependencies", "devDependencies"];

pub static KIND: Kind = Kind {
    name: "apm",
    install_folders: &["apm_modules"],
    file_names: "apm.yml",
    candidate,
    syntax: |_| YAML,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging { hidden_text: HiddenText::Audited, ..Packaging::PLAIN },
    check: |manifests| drop(check::each(manifests, check_package)),
};

fn check_package(cx: &mut Context<'_>) {
    let document = cx.document.clone();
    let root = &document.root;
    targets::check_one_key(root, cx);
    servers::check_duplicates(root, cx);
    let declared = dependencies::check(root, cx);
    let lock = lockfile::read(cx);
    if let Some(lock) = &lock {
        drift::check(root, &declared, lock, cx);
        cx.in_file(&lock.source, |cx| deployed::check(&lock.document.root, cx));
    }
    content::check(root, lock.as_ref().map(|lock| &lock.document.root), cx);
}

fn candidate(path: &RepoPath) -> Option<Naming> {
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
