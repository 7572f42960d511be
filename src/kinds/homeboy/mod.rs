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

use super::Kind;
use crate::check::{self, Context};
use crate::finding::Basis;
use crate::safety::{self, HiddenText};
use crate::tree::Syntax;

pub static KIND: Kind = Kind {
    name: "homeboy",
    install_folders: &[],
    file_names: "NAME/NAME.json",
    candidate: recognise::candidate,
    syntax: |_| Syntax::Json,
    recognise: recognise::recognise,
    table: &table::MANIFEST,
    hidden_text: HiddenText::InContext,
    check: |manifests| drop(check::each(manifests, check_extension)),
};

fn check_extension(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    stale::explain(root, cx);
    cx.refuse_bom(Basis::Refused);
    identity::check(root, cx);
    actions::check(root, cx);
    grammar::check(cx);
    safety::shipped_folder(|_| false, cx);
}
