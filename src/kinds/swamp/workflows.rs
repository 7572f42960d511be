//! Workflow files. swamp checks only their names, and ships even one that can never run.

use std::collections::{HashMap, HashSet};

use super::entries::{self, DUPLICATE_ENTRY, Listed};
use super::layout::{self, Layout};
use super::shipment::{Role, Shipment};
use super::{exports, table, values};
use crate::check::Context;
use crate::files::{Found, RepoPath, Span};
use crate::finding::Basis;
use crate::shape::{Mention, Table, open};
use crate::tree::Node;

static WORKFLOW: Table = table::yaml_file(open(Mention::Never, &[]), Basis::Suspect);

pub fn check(manifest: &Node, layout: &Layout, shipment: &mut Shipment, cx: &mut Context<'_>) {
    let mut seen = HashSet::new();
    let mut archived: HashMap<String, Span> = HashMap::new();
    for Listed { written, path } in entries::resolve(manifest, "workflows", layout, cx) {
        // Workflows are often links, and swamp ships what they lead to.
        let path = match cx.repo.resolve(&path) {
            (Found::File, real) => real,
            _ => {
                cx.read(&path, 0, written);
                continue;
            }
        };
        if !seen.insert(path.clone()) {
            shipment.add(&path, Role::Plain, written.span, cx);
            continue;
        }
        let name = archive_name(&written, &path);
        if let Some(earlier) = archived.insert(name.clone(), written.span) {
            cx.report(
                &DUPLICATE_ENTRY,
                written,
                format!("this workflow overwrites another as `{name}` in the archive"),
            )
            .basis(Basis::Suspect)
            .related(earlier, "this one is lost")
            .help("swamp names a workflow in a folder after that folder; give each a folder of its own, or none");
        }
        if let Some(source) = shipment.add_and_read(&path, Role::Plain, written.span, cx) {
            cx.in_file(&source, |cx| check_file(values::collective(manifest), cx));
        }
    }
}

fn archive_name(written: &str, real: &RepoPath) -> String {
    match written.rsplit_once('/') {
        None | Some((".", _)) => real.name().to_owned(),
        Some((folder, _)) => format!("{}.yaml", folder.replace('/', "-")),
    }
}

fn check_file(collective: Option<&str>, cx: &mut Context<'_>) -> Option<()> {
    let workflow = layout::parse(Basis::Suspect, cx)?;
    let (_, faults) = cx.tally(|cx| WORKFLOW.check(&workflow.root, cx));
    // With a repeated key it does not parse for swamp, which then sees no name.
    let name = workflow.root["name"].as_str().filter(|name| !name.is_empty() && faults.is_empty())?;
    exports::require_collective(&name, name.span, "workflow name", collective?, cx).map(drop)
}
