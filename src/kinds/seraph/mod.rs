//! Seraph's `manifest.yaml`, as the pack validator of Seraph 2026.6.30 reads it.

mod connectors;
mod contributions;
mod definitions;
mod facts;
mod fields;
mod governed;
mod markdown;
mod nesting;
mod permissions;
mod suspicious;
mod table;
mod tools;
mod types;

use std::sync::Arc;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::tree::{Dialect, Syntax};

const MANIFESTS: [&str; 2] = ["manifest.yaml", "manifest.yml"];
const YAML: Syntax = Syntax::Yaml(Dialect::PyYaml);

pub static KIND: Kind = Kind {
    name: "seraph",
    install_folders: &[],
    rule_groups: &["seraph"],
    file_names: "manifest.yaml or manifest.yml",
    candidate: |path| Naming::among(path, &MANIFESTS),
    syntax: |_| YAML,
    recognise: |file| has_signs(file) && !nesting::is_contribution(&file.source.path, file.repo),
    table: &table::MANIFEST,
    packaging: Packaging::PLAIN,
    check: |manifests| drop(check::each(manifests, check_pack)),
};

/// Keys that only Seraph has together: one set for the first schema, and for schema 2 enough sets that
/// any one key may be missing.
const TELLING_KEYS: [&[&str]; 4] = [
    &["contributes", "display_name", "trust"],
    &["schema_version", "authority", "data_policy"],
    &["contributes", "authority", "resources"],
    &["schema_version", "contributes", "data_policy"],
];

/// `manifest.yaml` is also Kubernetes, Slack, Cloud Foundry and more.
fn has_signs(file: &Candidate<'_>) -> bool {
    let is_ours = match file.root {
        Some(root) => table::KINDS.iter().any(|kind| root["kind"].is(kind)) || root["compatibility"].has("seraph"),
        None => {
            let kind = file.line_value("kind").unwrap_or_default().trim_start_matches(['"', '\'']);
            let is_nested = |line: &str| line.starts_with([' ', '\t']) && line.trim_start().starts_with("seraph:");
            table::KINDS.iter().any(|known| kind.starts_with(known))
                || file.has_key("compatibility") && file.source.text.lines().any(is_nested)
        }
    };
    is_ours || TELLING_KEYS.iter().any(|keys| keys.iter().all(|key| file.has_key(key)))
}

fn check_pack(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    facts::declare_all(&document.root, cx);
    if table::is_schema_2(&document.root) {
        return governed::check(&document.root, cx);
    }
    fields::check(&document.root, cx);
    contributions::check(&document.root, cx);
    nesting::check(cx);
}
