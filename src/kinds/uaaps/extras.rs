//! Dependency groups and extras.

use std::collections::BTreeSet;

use super::artifact_type::ArtifactType;
use super::names;
use crate::check::Context;
use crate::finding::{any_of, rule};
use crate::shape::UNKNOWN_KEY;
use crate::tree::{Entry, Node};

rule! {
    /// A dependency group must declare dependencies, and an extra must add dependencies, artifacts
    /// or permissions. A description alone is not enough.
    EMPTY_SELECTOR = "uaaps/empty-group-or-extra", Refused, "A dependency group or an extra adds nothing",
    bad: r#"{ "dependencyGroups": { "dev": { "description": "For authors" } } }"#,
    good: r#"{ "dependencyGroups": { "dev": { "dependencies": { "test-harness": "^2.0.0" } } } }"#;

    /// An extra refers to artifacts by name. The manifest must have a top-level `artifacts` that
    /// declares each name, as the same type of artifact.
    UNKNOWN_ARTIFACT = "uaaps/unknown-artifact", Refused, "An extra names an artifact that is not declared",
    bad: r#"{ "extras": { "tidy": { "artifacts": { "skills": ["tidy"] } } } }"#,
    good: r#"
        {
          "artifacts": { "skills": [{ "name": "tidy", "path": "skills/tidy" }] },
          "extras": { "tidy": { "artifacts": { "skills": ["tidy"] } } }
        }"#;
}

pub fn groups(groups: &Node, cx: &mut Context<'_>) {
    check_selectors(groups, &["dependencies", "systemDependencies"], cx);
}

pub fn extras(extras: &Node, cx: &mut Context<'_>) {
    check_selectors(extras, &["dependencies", "systemDependencies", "artifacts", "permissions"], cx);
}

/// It is a known key, and so surely a mistake where it grants nothing.
pub fn group_permissions(group: &Node, cx: &mut Context<'_>) {
    if group.has("permissions") {
        cx.report(&UNKNOWN_KEY, group.key_span("permissions"), "UAAPS ignores the key `permissions`")
            .help("a group grants nothing; only the top level and an extra take `permissions`");
    }
}

fn check_selectors(selectors: &Node, keys: &[&str], cx: &mut Context<'_>) {
    names::keys(selectors).for_each(|name| names::selector(name, cx));
    selectors.entries().for_each(|selector| require_one(selector, keys, cx));
}

fn require_one(entry: &Entry, keys: &[&str], cx: &mut Context<'_>) {
    if entry.value.is_map() && !keys.iter().any(|key| entry.value.has(key)) {
        cx.report(&EMPTY_SELECTOR, entry.name(), format!("`{}` adds nothing", entry.name()))
            .help(format!("give it {}", any_of(keys.iter().copied())));
    }
}

/// The artifacts that extras name.
pub fn check(root: &Node, cx: &mut Context<'_>) {
    let registry = &root["artifacts"];
    let keys = ArtifactType::ALL.map(ArtifactType::key);
    let declared = keys.map(|key| {
        let names = registry[key].items().iter().filter_map(|artifact| artifact["name"].as_str());
        (key, names.map(|name| name.text).collect::<BTreeSet<_>>())
    });
    for selection in root["extras"].entries().filter_map(|extra| extra.value.entry("artifacts")) {
        require_one(selection, &keys, cx);
        if !root.has("artifacts") && keys.iter().any(|key| selection.value.has(key)) {
            cx.report(
                &UNKNOWN_ARTIFACT,
                selection.name(),
                "this extra names artifacts, and the manifest declares none",
            )
            .help("declare them under a top-level `artifacts`");
        }
        let is_readable = |key: &str| registry.is_map() && (registry[key].is_list() || !registry.has(key));
        for (key, names) in declared.iter().filter(|(key, _)| is_readable(key)) {
            for name in selection.value[*key].strings().filter(|name| !names.contains(name.text)) {
                let finding =
                    cx.report(&UNKNOWN_ARTIFACT, name, format!("`artifacts.{key}` has nothing named `{name}`"));
                match declared.iter().find(|(_, others)| others.contains(name.text)) {
                    Some((other, _)) => finding.help(format!("it is one of the `{other}`; list it under that key")),
                    None if name.contains('/') => finding.help("write the artifact's name, not its path"),
                    None => finding.help("declare it there").respell(name, names.iter().copied()),
                };
            }
        }
    }
}
