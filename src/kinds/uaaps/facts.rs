//! What the manifest says that the package needs, reads and may use.

use crate::check::{Context, declare};
use crate::package::Dependency;
use crate::shell::Registry;
use crate::tree::Node;

pub fn declare_all(manifest: &Node, cx: &mut Context<'_>) {
    // A consumer can select any extra. Dependency groups are for the package's own authors.
    let extras = manifest["extras"].entries().map(|extra| &extra.value);
    for owner in std::iter::once(manifest).chain(extras) {
        declare_dependencies(owner, cx);
        declare_permissions(&owner["permissions"], cx);
    }
    for variable in manifest["env"].entries() {
        declare::reads(variable.name(), cx);
    }
}

fn declare_dependencies(owner: &Node, cx: &mut Context<'_>) {
    for list in ["dependencies", "optionalDependencies", "peerDependencies"] {
        for entry in owner[list].entries() {
            let range = entry.value.as_text().map(|range| range.text);
            declare::needs(Dependency::other(&entry.name(), range), entry.name(), cx);
        }
    }
    for manager in owner["systemDependencies"]["packages"].entries() {
        for written in manager.value.strings() {
            let dependency = match manager.name().text {
                "npm" => Dependency::from_specifier(Registry::Npm, written),
                "pip" => Dependency::from_specifier(Registry::PyPi, written),
                other => Some(Dependency::other(&format!("{other}:{written}"), None)),
            };
            dependency.into_iter().for_each(|dependency| declare::needs(dependency, written, cx));
        }
    }
}

fn declare_permissions(permissions: &Node, cx: &mut Context<'_>) {
    for access in ["read", "write"] {
        for pattern in permissions["fs"][access].strings() {
            declare::may_use(&format!("fs.{access}({pattern})"), pattern, cx);
        }
    }
    for host in permissions["network"]["hosts"].strings() {
        declare::host(&host, host, cx);
    }
    let shell = &permissions["shell"];
    if shell["allow"].as_bool() != Some(true) {
        return;
    }
    if shell["binaries"].is_falsy() {
        declare::may_use("shell", &shell["allow"], cx);
    }
    for binary in shell["binaries"].strings() {
        declare::may_use(&format!("shell({binary})"), binary, cx);
    }
}
