//! The vendor-neutral `plugin.json` of Agent Plugins 1.0.0, as Codex reads it.

mod servers;
mod table;

use super::{Kind, Naming, Packaging};
use crate::check::{self, Context, declare};
use crate::files::RepoPath;
use crate::finding::Basis;
use crate::package::{Delivery, InstalledBy, Loads, Lockstep};
use crate::parts::plugin;
use crate::tree::Syntax;

const SIGN: &str = "agent-plugins.org/schemas/";

pub static KIND: Kind = Kind {
    name: "agent-plugin",
    install_folders: &[],
    rule_groups: &["agentplugin"],
    file_names: "plugin.json",
    candidate,
    syntax: |_| Syntax::Json,
    recognise: |file| file.source.text.contains(SIGN),
    table: &table::MANIFEST,
    packaging: Packaging {
        placeholders: &["PLUGIN_ROOT", "PLUGIN_DATA"],
        delivery: Delivery { installed_by: InstalledBy::Name, loads: Loads::DeclaredFiles, ..Delivery::PLAIN },
        lockstep: Lockstep::VendorsAndNpm,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_plugin)),
};

/// `plugin.json` is also Grafana, Mattermost, launchers, and each vendor's own manifest.
fn candidate(path: &RepoPath) -> Option<Naming> {
    let is_candidate = path.name() == "plugin.json" && !plugin::is_vendor_folder(path.folder().name());
    is_candidate.then_some(Naming::Shared(&[SIGN]))
}

fn check_plugin(cx: &mut Context<'_>) {
    cx.refuse_bom(Basis::Refused);
    declare::loads(&cx.folder.child("skills"), cx);
    servers::check(cx);
    plugin::ships_folder(cx);
}
