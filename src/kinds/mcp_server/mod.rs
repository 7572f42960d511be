//! The MCP registry's `server.json`, as `mcp-publisher publish` and the registry behind it read it.

mod inputs;
mod listing;
mod packages;
mod published;
mod table;
mod transports;
mod versions;

use std::sync::Arc;

use super::{Candidate, Kind, Naming, Packaging};
use crate::check::{self, Context};
use crate::package::{Delivery, InstalledBy, Loads, Updates};
use crate::tree::{Node, Str, Syntax};
use published::Projects;

pub static KIND: Kind = Kind {
    name: "mcp-server",
    install_folders: &[],
    rule_groups: &["mcp"],
    file_names: "server.json",
    candidate: |path| (path.name() == "server.json").then_some(Naming::Shared(&SIGNS)),
    syntax: |_| Syntax::Json,
    recognise,
    table: &table::MANIFEST,
    packaging: Packaging {
        delivery: Delivery {
            updates: Updates::ByVersion,
            installed_by: InstalledBy::RegistryName,
            loads: Loads::DeclaredFiles,
            ..Delivery::PLAIN
        },
        ..Packaging::PLAIN
    },
    check: |manifests| {
        let projects = Projects::default();
        check::each(manifests, |cx| check_server(&projects, cx));
    },
};

const SIGNS: [&str; 3] = ["modelcontextprotocol", "\"packages\"", "\"remotes\""];

/// `server.json` is also CommandBox, json-server and any number of settings files.
fn recognise(file: &Candidate<'_>) -> bool {
    let Some(root) = file.root else {
        let mut after_key = file.source.text.split("\"$schema\"").skip(1);
        return after_key.any(|rest| rest.split('"').nth(1).is_some_and(is_registry_schema));
    };
    let is_registry_entry =
        |entry: &Node| entry.has("registryType") || entry.has("registry_type") || entry.has("url") && entry.has("type");
    let has_entries = root["packages"].items().iter().chain(root["remotes"].items()).any(is_registry_entry);
    root["$schema"].as_str().is_some_and(|url| is_registry_schema(&url))
        || has_entries && root["name"].as_str().is_some_and(|name| name.contains('/'))
}

fn is_registry_schema(url: &str) -> bool {
    url.contains("modelcontextprotocol") && (url.ends_with("server.schema.json") || url.ends_with("server.json"))
}

fn check_server(projects: &Projects, cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    listing::check_is_installable(root, cx);
    for package in value(root, "packages").items() {
        packages::check(package, cx);
        published::check(package, root, projects, cx);
    }
    for remote in value(root, "remotes").items() {
        transports::check_remote(remote, cx);
    }
}

/// The publisher decodes with Go's `encoding/json`, which matches keys in any letter case.
fn value<'n>(object: &'n Node, key: &str) -> &'n Node {
    let in_any_case = || object.entries().find(|entry| entry.name().eq_ignore_ascii_case(key));
    object.entry(key).or_else(in_any_case).map_or(&object[key], |entry| &entry.value)
}

/// The publisher leaves out an empty string, so it counts as absent.
fn text<'n>(object: &'n Node, key: &str) -> Option<Str<'n>> {
    value(object, key).as_str().filter(|text| !text.is_empty())
}

/// False also for a value of the wrong type, which the table has reported.
fn is_absent(object: &Node, key: &str) -> bool {
    value(object, key).is_null() || value(object, key).is("")
}
