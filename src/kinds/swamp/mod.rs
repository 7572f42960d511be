//! swamp's extension `manifest.yaml`: what `swamp extension push` decides without a network.
//!
//! swamp reads code with text patterns and not with a parser. To predict it, so do these rules.

mod bundle;
mod code;
mod code_type;
mod contents;
mod deno;
mod dependencies;
mod drivers;
mod entries;
mod exports;
mod facts;
mod layout;
mod lexer;
mod package;
mod releases;
mod review;
mod shipment;
mod skills;
mod table;
mod values;
mod workflows;

pub use workflows::WORKFLOW;

use rayon::prelude::*;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::files::RepoPath;
use crate::finding::Basis;
use crate::package::{Delivery, InstalledBy, Updates};
use crate::text::is_digits;
use crate::tree::{Dialect, Syntax};
use crate::typescript::Analyser;
use package::Package;

const MANIFEST: &str = "manifest.yaml";
const YAML: Syntax = Syntax::Yaml(Dialect::DenoStd);

pub static KIND: Kind = Kind {
    name: "swamp",
    install_folders: &[".swamp"],
    rule_groups: &["swamp", "deno"],
    file_names: "manifest.yaml",
    candidate,
    syntax: |_| YAML,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging {
        delivery: Delivery { updates: Updates::ByVersion, installed_by: InstalledBy::RegistryName, ..Delivery::PLAIN },
        // swamp reads a byte that is not UTF-8 as U+FFFD, and publishes the damaged text.
        legacy_code_page: Basis::Suspect,
        ..Packaging::PLAIN
    },
    check,
};

/// swamp takes any path, and a folder with several extensions has names like `manifest-slack.yaml`.
fn candidate(path: &RepoPath) -> Option<Naming> {
    let stem = path.as_str().strip_suffix(".yaml").or_else(|| path.as_str().strip_suffix(".yml"));
    let is_possible = stem.is_some() && path.name().to_ascii_lowercase().contains("manifest");
    Naming::among(path, &[MANIFEST]).or(is_possible.then_some(Naming::Possible))
}

/// `manifest.yaml` is also Kubernetes, Slack, Cloud Foundry and more, so one sign is not enough.
fn recognise(file: &Candidate<'_>) -> bool {
    let value = |key: &str| match file.root {
        Some(root) => root[key].as_str().map(|value| value.text),
        None => file
            .line_value(key)
            .and_then(|value| value.split_whitespace().next()?.split(['"', '\'']).find(|part| !part.is_empty())),
    };
    let is_dated = |version: &str| {
        let parts: Vec<_> = version.split('.').collect();
        parts.len() == 4 && parts[0].len() == 4 && parts.iter().all(|part| is_digits(part))
    };
    let strong =
        [file.has_key("manifestVersion"), value("name").is_some_and(|n| n.starts_with('@') && n.contains('/'))];
    let weak = [
        value("version").is_some_and(is_dated),
        table::CONTENT.iter().chain(&["additionalFiles"]).any(|key| file.has_key(key)),
    ];
    let signs = strong.iter().chain(&weak).filter(|holds| **holds).count();
    if signs >= 2 && strong.contains(&true) {
        return true;
    }
    (signs > 0 || file.root.is_some_and(|root| root.is_null()))
        && file.source.path.name() == MANIFEST
        && file.repo.is_file(&file.beside(layout::MARKER))
}

fn check(manifests: &mut [Context<'_>]) {
    let Some(resources) = manifests.first().map(|cx| cx.resources) else { return };
    let packages = check::each(manifests, |cx| {
        values::check_whole(cx);
        Package::collect(cx)
    });
    // Deno's checks cost far more than all others, so they are shared out by file, not by manifest.
    let analyser = Analyser::new(resources);
    analyser.prepare(packages.iter().flatten().flatten().flat_map(Package::tasks));
    manifests.par_iter_mut().zip(packages).for_each(|(cx, package)| {
        cx.guarded(|cx| package.flatten().map(|package| package.check_typescript(&analyser, cx)));
    });
    dependencies::check(manifests);
}
