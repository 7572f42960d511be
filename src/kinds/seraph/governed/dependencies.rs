//! The packs that a pack of schema 2 needs, and its version constraints.

use crate::check::Context;
use crate::check::repeats::repeats;
use crate::finding::rule;
use crate::kinds::seraph::fields::{self, INVALID_DIGEST, INVALID_RANGE};
use crate::tree::{Node, Str};

rule! {
    /// With `schema_version: 2`, a pack may list each dependency once, and may not list itself.
    INVALID_DEPENDENCY = "seraph/invalid-dependency", Refused, "A pack depends on itself, or on another pack twice",
    bad: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}
        dependencies:
          - { id: acme.brief, digest: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08 }",
    good: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}
        dependencies:
          - { id: acme.base, digest: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08 }";
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let ids = root["dependencies"].items().iter().filter_map(|dependency| dependency["id"].as_text());
    for (id, first) in repeats(ids.clone()) {
        cx.report(&INVALID_DEPENDENCY, id, format!("the dependency `{id}` is listed twice"))
            .related(first, "also listed here")
            .help("keep one entry");
    }
    let Some(own) = root["id"].as_text() else { return };
    for id in ids.filter(|id| id.text == own.text) {
        cx.report(&INVALID_DEPENDENCY, id, format!("`{id}` cannot depend on itself")).help("delete this entry");
    }
}

/// The `version` of a dependency.
pub fn constraint(written: Str<'_>, cx: &mut Context<'_>) {
    if written.trim() != "*" {
        specifiers(written, cx);
    }
}

pub fn specifiers(written: Str<'_>, cx: &mut Context<'_>) {
    const LONGEST: usize = 256;
    fields::specifiers(written, cx);
    let length = written.trim().chars().count();
    if length > LONGEST {
        cx.report(&INVALID_RANGE, written, format!("this range has {length} characters; the limit is {LONGEST}"));
    }
}

/// Unlike any other digest, that of a dependency is not trimmed.
pub fn digest(written: Str<'_>, cx: &mut Context<'_>) {
    if written.trim().len() < written.len() {
        cx.report(&INVALID_DIGEST, written, "`digest` has whitespace around it").help("delete the whitespace");
    } else {
        fields::digest(written, cx);
    }
}
