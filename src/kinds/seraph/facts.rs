//! What the manifest, in either schema, says that the pack needs, reads and may use.

use crate::check::{Context, declare};
use crate::package::Dependency;
use crate::tree::Node;

pub fn declare_all(manifest: &Node, cx: &mut Context<'_>) {
    if let Some(id) = manifest["id"].as_text() {
        declare::name(&id, id, cx);
    }
    for grants in [&manifest["permissions"], &manifest["authority"]] {
        for list in ["tools", "execution_boundaries", "filesystem", "data_access", "mutation_rights"] {
            grants[list].strings().for_each(|name| declare::may_use(name.trim(), name, cx));
        }
        for list in ["secrets", "env"] {
            grants[list].strings().for_each(|name| declare::reads(name.trimmed(), cx));
        }
        if allows_network(&grants["network"]) {
            declare::may_use("network", &grants["network"], cx);
        }
    }
    for dependency in manifest["dependencies"].items() {
        let Some(id) = dependency["id"].as_text() else { continue };
        let pin = dependency["digest"].as_text().or_else(|| dependency["version"].as_text());
        declare::needs(Dependency::other(&id, pin.map(|pin| pin.text)), id, cx);
    }
}

/// Seraph also takes a number, or a word such as `yes`, for a boolean.
fn allows_network(value: &Node) -> bool {
    match value.as_text() {
        Some(word) => ["1", "on", "t", "true", "y", "yes"].iter().any(|yes| word.eq_ignore_ascii_case(yes)),
        None => !value.is_falsy(),
    }
}
