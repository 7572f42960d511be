//! Workflow files. A push checks only their names, and ships even one that swamp cannot load, so
//! every other fault is a warning.

mod order;
mod schedule;
mod table;
mod tasks;

use std::collections::{HashMap, HashSet};

use super::entries::{self, DUPLICATE_ENTRY, Listed};
use super::layout::{self, Layout};
use super::shipment::{Role, Shipment};
use super::{YAML, exports, values};
use crate::check::Context;
use crate::files::{Found, RepoPath, Source, Span};
use crate::finding::Basis;
use crate::kinds::Companion;
use crate::tree::Node;

const SKIPPED: &str = "users will find this workflow skipped";

pub static WORKFLOW: Companion =
    Companion { name: "swamp-workflow", kind: "swamp", syntax: YAML, table: &table::WORKFLOW, recognise };

/// Among the files of an extension, a workflow is YAML that has jobs or lies in a folder of workflows.
fn recognise(file: &Source) -> bool {
    let path = &file.path;
    matches!(path.extension(), Some("yaml" | "yml"))
        && !path.name().to_ascii_lowercase().starts_with("manifest.")
        && (path.segments().any(|name| name == "workflows") || file.text.lines().any(|line| line.starts_with("jobs:")))
}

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
            .related(earlier, "this one is overwritten")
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

fn check_file(collective: Option<&str>, cx: &mut Context<'_>) {
    let Some(document) = cx.with_consequence(Basis::Suspect, SKIPPED, |cx| layout::parse(Basis::Refused, cx)) else {
        return;
    };
    let workflow = &document.root;
    let pushed_name = workflow["name"].as_str().filter(|name| !name.is_empty() && !has_repeated_key(workflow));
    if let (Some(name), Some(collective)) = (pushed_name, collective) {
        exports::require_collective(&name, name.span, "workflow name", collective, cx);
    }
    cx.with_consequence(Basis::Suspect, SKIPPED, |cx| table::WORKFLOW.check(workflow, cx));

    order::check(workflow["jobs"].items(), "job", cx);
    for job in workflow["jobs"].items() {
        order::check(job["steps"].items(), "step", cx);
    }
    tasks::steps(workflow).for_each(|step| tasks::check_assertion(&step["task"], cx));
    tasks::declare_facts(workflow, cx);
}

/// Such a file does not parse for swamp, so the push sees no name in it.
fn has_repeated_key(workflow: &Node) -> bool {
    let mut is_repeated = false;
    workflow.walk(&mut |entry, _| is_repeated |= entry.is_some_and(|entry| !entry.earlier().is_empty()));
    is_repeated
}
