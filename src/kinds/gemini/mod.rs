//! Gemini CLI's `gemini-extension.json`, as `gemini extensions validate`, `link` and `list` read it.

mod components;
mod context;
mod servers;
mod settings;
mod table;

use std::sync::Arc;

use super::{Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::finding::Basis;
use crate::package::{Delivery, Loads, Lockstep};
use crate::parts::plugin;
use crate::tree::Syntax;

pub static KIND: Kind = Kind {
    name: "gemini-extension",
    install_folders: &[],
    rule_groups: &["gemini"],
    file_names: "gemini-extension.json",
    candidate: |path| Naming::among(path, &["gemini-extension.json"]),
    syntax: |_| Syntax::Json,
    recognise: |_| true,
    table: &table::MANIFEST,
    packaging: Packaging {
        placeholders: &["extensionPath", "workspacePath", "pathSeparator", "GEMINI_PROJECT_DIR", "CLAUDE_PLUGIN_ROOT"],
        delivery: Delivery { loads: Loads::DeclaredFiles, ..Delivery::PLAIN },
        lockstep: Lockstep::VendorsAndNpm,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_extension)),
};

fn check_extension(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    cx.refuse_bom(Basis::Refused);
    context::check(&root["contextFileName"], cx);
    servers::check(&root["mcpServers"], cx);
    settings::check(&root["settings"], cx);
    components::check(root, cx);
    plugin::ships_folder(cx);
}
