//! Homeboy's `ID/ID.json`, as Homeboy 0.354.1 reads it, with the keys that later versions have added.

mod actions;
mod ci;
mod deploy;
mod detectors;
mod evidence;
mod grammar;
mod harness;
mod identity;
mod patterns;
mod positional;
mod providers;
mod recognise;
mod runners;
mod scripts;
mod services;
mod stale;
mod table;
mod templates;
mod testing;

use std::sync::Arc;

use super::{Kind, Packaging};
use crate::check::declare;
use crate::check::{self, Context};
use crate::finding::Basis;
use crate::package::Dependency;
use crate::tree::{Node, Syntax};

pub static KIND: Kind = Kind {
    name: "homeboy",
    install_folders: &[],
    rule_groups: &["homeboy"],
    file_names: "NAME/NAME.json",
    candidate: recognise::candidate,
    syntax: |_| Syntax::Json,
    recognise: recognise::recognise,
    table: &table::MANIFEST,
    packaging: Packaging::PLAIN,
    check: |manifests| drop(check::each(manifests, check_extension)),
};

fn check_extension(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    cx.refuse_bom(Basis::Refused);
    identity::check(root, cx);
    actions::check(root, cx);
    grammar::check(cx);
    declare_facts(root, cx);
}

/// The table has declared the commands and endpoints.
fn declare_facts(root: &Node, cx: &mut Context<'_>) {
    for id in root["requires"]["extensions"].strings().chain(root["composition"]["includes"].strings()) {
        declare::needs(Dependency::other(&id, None), id, cx);
    }
    for id in root["settings"].items().iter().filter_map(|setting| setting["id"].as_text()) {
        declare::reads(id, cx);
    }
    declare::ships_folder(|_| false, cx);
}
