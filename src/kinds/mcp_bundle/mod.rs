//! The `manifest.json` of an MCP bundle (MCPB, formerly DXT), as `mcpb validate` reads it.

mod format;
mod icon;
mod server;
mod table;

use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context, declare};
use crate::files::{MANIFEST_LIMIT, RepoPath};
use crate::finding::Basis;
use crate::package::{Delivery, Loads, Lockstep};
use crate::tree::Syntax;

pub static KIND: Kind = Kind {
    name: "mcp-bundle",
    install_folders: &[],
    rule_groups: &["mcpb"],
    file_names: "manifest.json",
    candidate: |path| (path.name() == "manifest.json").then_some(Naming::Shared(&SIGNS)),
    syntax: |_| Syntax::Json,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging {
        placeholders: &server::PLACEHOLDERS,
        delivery: Delivery { loads: Loads::DeclaredFiles, ..Delivery::PLAIN },
        lockstep: Lockstep::VendorsAndNpm,
        ..Packaging::PLAIN
    },
    check: |manifests| drop(check::each(manifests, check_bundle)),
};

/// The last is the start of a format version. Browser extensions have a number there.
const SIGNS: [&str; 5] = ["dxt", "mcpb", "\"mcp_config\"", "\"entry_point\"", "\"0."];

/// `manifest.json` is also browser extensions, web apps, Obsidian, Home Assistant and many more.
fn recognise(file: &Candidate<'_>) -> bool {
    let Some(root) = file.root else {
        let text = &file.source.text;
        let mut after_key = text.split("\"manifest_version\"").skip(1);
        let has_format_version = after_key.any(|rest| rest.trim_start_matches([':', ' ', '\t']).starts_with("\"0."));
        return has_format_version || text.contains("\"mcp_config\"") || text.contains("\"dxt_version\"");
    };
    let has_any = |keys: &[&str]| keys.iter().any(|key| root.has(key));
    has_any(&["dxt_version", "mcpb_version"])
        || root["$schema"].as_str().is_some_and(|url| url.contains("mcpb") || url.contains("dxt"))
        || root["server"].has("mcp_config")
        || root["server"].has("entry_point") && root.has("manifest_version")
        || format::minor_of(&root["manifest_version"]).is_some() && has_any(&["server", "tools", "user_config"])
}

fn check_bundle(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    cx.refuse_bom(Basis::Refused);
    format::check(&document.root, cx);
    server::check(&document.root, cx);

    let (folder, unpacked) = (cx.folder.clone(), unpacked_files(cx));
    let is_unpacked = |path: &RepoPath| {
        path.below(&folder).is_some_and(|below| unpacked.matched_path_or_any_parents(below, false).is_ignore())
    };
    declare::ships_folder(is_unpacked, cx);
}

/// What `mcpb pack` leaves out: what `.mcpbignore` lists, and by default settings, logs and lockfiles.
fn unpacked_files(cx: &Context<'_>) -> Gitignore {
    const BY_DEFAULT: [&str; 7] = [".env*", ".npmrc", ".yarnrc", "*.log", "*.map", "package-lock.json", "yarn.lock"];
    let own = cx.repo.read(&cx.folder.child(".mcpbignore"), MANIFEST_LIMIT).ok();
    let mut patterns = GitignoreBuilder::new("");
    for line in BY_DEFAULT.into_iter().chain(own.iter().flat_map(|file| file.text.lines())) {
        // A pattern that is not valid leaves nothing out.
        patterns.add_line(None, line).ok();
    }
    patterns.build().unwrap_or_else(|_| Gitignore::empty())
}
