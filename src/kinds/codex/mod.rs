//! Codex's plugins and marketplaces, as `codex plugin marketplace add` and `codex plugin add` read them.

mod components;
mod entries;
mod identity;
mod interface;
mod marketplace_table;
mod plugin_table;
mod sources;

use std::sync::Arc;

use super::{Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::finding::Basis;
use crate::package::{Delivery, InstalledBy, Loads, Lockstep, Updates};
use crate::parts::plugin;
use crate::tree::Syntax;

const DELIVERY: Delivery = Delivery { installed_by: InstalledBy::Name, loads: Loads::DeclaredFiles, ..Delivery::PLAIN };

pub static PLUGIN: Kind = Kind {
    name: "codex-plugin",
    install_folders: &[],
    rule_groups: &["codex"],
    file_names: identity::MANIFEST,
    candidate: |path| plugin::is_at(path, identity::MANIFEST).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &plugin_table::MANIFEST,
    packaging: Packaging {
        root: plugin::root_of,
        placeholders: &components::PLACEHOLDERS,
        delivery: Delivery { updates: Updates::ByVersion, ..DELIVERY },
        lockstep: Lockstep::VendorsAndNpm,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_plugin)),
};

const MARKETPLACE_PATH: &str = ".agents/plugins/marketplace.json";

pub static MARKETPLACE: Kind = Kind {
    name: "codex-marketplace",
    install_folders: &[],
    rule_groups: &["codex"],
    file_names: MARKETPLACE_PATH,
    candidate: |path| plugin::is_at(path, MARKETPLACE_PATH).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &marketplace_table::MANIFEST,
    packaging: Packaging {
        root: |path| path.folder().folder().folder(),
        placeholders: &components::PLACEHOLDERS,
        delivery: DELIVERY,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_marketplace)),
};

fn check_plugin(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    cx.refuse_bom(Basis::Refused);
    interface::check(&root["interface"], cx);
    // A vendor-neutral manifest beside this one supplies the name, the version, the skills and the servers.
    if identity::neutral_manifest(&cx.folder, cx.repo).is_none() {
        identity::check(root, cx);
        components::check_skills_and_servers(root, cx);
    }
    components::check_hooks_and_apps(root, cx);
    plugin::ships_folder(cx);
}

fn check_marketplace(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    cx.refuse_bom(Basis::Refused);
    entries::check(&document.root["plugins"], cx);
}
