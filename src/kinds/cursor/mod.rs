//! Cursor's plugins and marketplaces, by its schemas, its two validation scripts and its reference.
//!
//! Cursor's own loader was not run. A fault is an error only where none of those sources allows it.

mod components;
mod entries;
mod table;

use std::sync::Arc;

use super::{Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::finding::Basis;
use crate::package::{Delivery, InstalledBy, Loads, Lockstep};
use crate::parts::plugin;
use crate::tree::Syntax;

const PACKAGING: Packaging = Packaging {
    root: plugin::root_of,
    placeholders: &components::PLACEHOLDERS,
    delivery: Delivery { installed_by: InstalledBy::Name, loads: Loads::DeclaredFiles, ..Delivery::PLAIN },
    ..Packaging::PLAIN
};

pub static PLUGIN: Kind = Kind {
    name: "cursor-plugin",
    install_folders: &[],
    rule_groups: &["cursor"],
    file_names: entries::PLUGIN_MANIFEST,
    candidate: |path| plugin::is_at(path, entries::PLUGIN_MANIFEST).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &table::PLUGIN,
    packaging: Packaging { lockstep: Lockstep::VendorsAndNpm, ..PACKAGING },
    check: |manifests| drop(check::each(manifests, check_plugin)),
};

const MARKETPLACE_PATH: &str = ".cursor-plugin/marketplace.json";

pub static MARKETPLACE: Kind = Kind {
    name: "cursor-marketplace",
    install_folders: &[],
    rule_groups: &["cursor"],
    file_names: MARKETPLACE_PATH,
    candidate: |path| plugin::is_at(path, MARKETPLACE_PATH).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &table::MARKETPLACE,
    packaging: PACKAGING,
    check: |manifests| drop(check::each(manifests, check_marketplace)),
};

fn check_plugin(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    cx.refuse_bom(Basis::Refused);
    components::check(&document.root, cx);
    plugin::ships_folder(cx);
}

fn check_marketplace(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    cx.refuse_bom(Basis::Refused);
    entries::check(&document.root, cx);
}
