//! UAAPS's `package.agent.json` and `.yaml`, by draft 0.8.0 of the specification. It has no tool,
//! so a MUST is an error and a SHOULD is a warning.

mod artifact_type;
mod artifacts;
mod components;
mod dependencies;
mod extras;
mod facts;
mod fields;
mod formats;
mod hooks;
mod lock;
mod mentions;
mod names;
mod package;
mod packlist;
mod permissions;
mod servers;
mod subset;
mod table;
mod vendors;

use std::sync::Arc;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::files::RepoPath;
use crate::tree::{Dialect, Syntax};

const JSON_MANIFEST: &str = "package.agent.json";
const YAML_MANIFEST: &str = "package.agent.yaml";
const YAML: Syntax = Syntax::Yaml(Dialect::Core);

const NPM_KEYS: [&str; 11] = [
    "scripts",
    "main",
    "bin",
    "private",
    "devDependencies",
    "type",
    "module",
    "exports",
    "types",
    "workspaces",
    "packageManager",
];
const NPM_ENGINES: [&str; 2] = ["node", "npm"];
const OWN_KEYS: [&str; 18] = [
    "artifacts",
    "dependencyGroups",
    "extras",
    "systemDependencies",
    "env",
    "permissions",
    "permissionGrants",
    "quality",
    "skills",
    "commands",
    "agents",
    "rules",
    "hooks",
    "mcp",
    "dist-tags",
    "installMode",
    "resolverVersion",
    "category",
];

pub static KIND: Kind = Kind {
    name: "uaaps",
    install_folders: &[".agent-packages"],
    rule_groups: &["uaaps"],
    file_names: "package.agent.json or package.agent.yaml",
    candidate,
    syntax,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging {
        placeholders: &["PACKAGE_ROOT", "CLAUDE_PROJECT_DIR"],
        yaml_table: Some(&table::MANIFEST_AS_YAML),
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_package)),
};

fn candidate(path: &RepoPath) -> Option<Naming> {
    Naming::among(path, &[JSON_MANIFEST, YAML_MANIFEST]).or_else(|| {
        path.name().eq_ignore_ascii_case("package.agent.yml").then(|| Naming::Wrong(YAML_MANIFEST.to_owned()))
    })
}

fn syntax(path: &RepoPath) -> Syntax {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) { Syntax::Json } else { YAML }
}

/// The name is enough, but for YAML that JSON overrides, and for copies of npm's `package.json`.
fn recognise(file: &Candidate<'_>) -> bool {
    if syntax(&file.source.path) == YAML {
        return !file.repo.is_file(&file.beside(JSON_MANIFEST));
    }
    let text = &file.source.text;
    let is_quoted = |key: &str| text.contains(&format!("\"{key}\""));
    let has = |key: &&str| file.root.map_or_else(|| is_quoted(key), |root| root.has(key));
    let has_engine = |name: &&str| file.root.map_or_else(|| is_quoted(name), |root| root["engines"].has(name));
    let has_vendor_key =
        file.root.map_or_else(|| text.contains("\"x-"), |root| root.keys().any(vendors::is_vendor_key));
    let is_npm = NPM_KEYS.iter().any(has) || NPM_ENGINES.iter().any(has_engine);
    !is_npm || has_vendor_key || OWN_KEYS.iter().any(has) || vendors::PLATFORMS.iter().any(has_engine)
}

fn check_package(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    subset::check(&document, cx);
    facts::declare_all(root, cx);
    fields::check(root, cx);
    permissions::check(root, cx);
    dependencies::check(root, cx);
    extras::check(root, cx);
    vendors::check(root, cx);
    components::check(root, cx);
    lock::check(cx);
}
