//! Claude Code's plugins and marketplaces. They share a folder because a marketplace's entry can
//! hold every key of a plugin's manifest, and can stand in for one.

mod components;
mod dependencies;
mod events;
mod guards;
mod hooks;
mod layout;
mod markdown;
mod marketplace;
mod monitors;
mod names;
mod options;
mod plugin;
mod servers;
mod table;
mod values;

use super::{Kind, Naming, Packaging};
use crate::check;
use crate::package::{Delivery, InstalledBy, Loads, Lockstep, Updates};
use crate::parts::plugin::{is_at, root_of};
use crate::tree::Syntax;
use values::{MARKETPLACE_FILE, PLACEHOLDERS, PLUGIN_FILE};

const BY_NAME: Delivery = Delivery { installed_by: InstalledBy::Name, loads: Loads::DeclaredFiles, ..Delivery::PLAIN };
const PACKAGING: Packaging =
    Packaging { root: root_of, placeholders: PLACEHOLDERS, delivery: BY_NAME, ..Packaging::PLAIN };

pub static PLUGIN: Kind = Kind {
    name: "claude-plugin",
    install_folders: &[],
    rule_groups: &["claude"],
    file_names: PLUGIN_FILE,
    candidate: |path| is_at(path, PLUGIN_FILE).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &table::PLUGIN,
    packaging: Packaging {
        delivery: Delivery { updates: Updates::ByVersion, ..BY_NAME },
        lockstep: Lockstep::VendorsAndNpm,
        ..PACKAGING
    },
    check: |plugins| drop(check::each(plugins, plugin::check)),
};

pub static MARKETPLACE: Kind = Kind {
    name: "claude-marketplace",
    install_folders: &[],
    rule_groups: &["claude"],
    file_names: MARKETPLACE_FILE,
    candidate: |path| is_at(path, MARKETPLACE_FILE).then_some(Naming::Usual),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &marketplace::TABLE,
    packaging: Packaging { delivery: Delivery { redirects_under: Some("renames"), ..BY_NAME }, ..PACKAGING },
    check: |marketplaces| drop(check::each(marketplaces, marketplace::check)),
};
