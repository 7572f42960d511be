//! Reading `apm.lock.yaml`.

use std::sync::Arc;

use super::dependencies::lock_key;
use super::grammar::is_plain_name;
use super::reference::Route;
use super::{LOCKFILE, YAML};
use crate::check::Context;
use crate::files::{Found, LARGE_FILE_LIMIT, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Document, Node, Str};

rule! {
    /// APM refuses a lockfile whose entries are inconsistent. Restore it from git, or delete it and run `apm
    /// install`.
    INVALID_LOCKFILE = "apm/invalid-lockfile", Refused, "The lockfile contradicts itself",
    bad: "
        -- apm.lock.yaml --
        lockfile_version: '1'
        replacements: []",
    good: "
        -- apm.lock.yaml --
        lockfile_version: '1'
        dependencies: []";
}

static TABLE: Table = Table {
    tool: "APM",
    root: open(
        Mention::Never,
        &[
            optional("lockfile_version", one_of(&["1", "2", "3"]), "").null(Null::Value),
            optional("dependencies", list(&DEPENDENCY), ""),
            optional("deployments", list(&DEPLOYMENT.with_rule(check_owner)), ""),
            optional("mcp_servers", list(&ANY), ""),
            optional("lsp_servers", list(&ANY), ""),
            optional("local_deployed_files", list(&ANY), ""),
            optional("mcp_configs", map(&ANY), ""),
            optional("lsp_configs", map(&ANY), ""),
            optional("mcp_target_servers", map(&ANY), ""),
            optional("mcp_config_provenance", map(&ANY), ""),
            optional("local_deployed_file_hashes", map(&ANY), ""),
        ],
    )
    .with_rule(check_replacements),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const DEPENDENCY: Shape = open(
    Mention::Never,
    &[
        required("repo_url", STRING, ""),
        optional("host", STRING, ""),
        // APM makes a list of whatever it can iterate over.
        optional("deployed_files", either(&[STRINGS, STRING, map(&ANY)]), "").null(Null::Value),
        optional("deployed_file_hashes", map(&ANY).with_basis(Basis::Suspect), ""),
        optional("alias", STRING.with_string_rule(check_alias), ""),
        optional("host_type", one_of(&["gitlab"]).trimmed().any_case(), ""),
        optional("exec_status", one_of(&["deployed", "gated_pending_approval", "denied", "absent"]), ""),
    ],
);

const DEPLOYMENT: Shape = open(
    Mention::Never,
    &[
        required("kind", one_of(&["project-relative", "target-relative", "uri"]), ""),
        required("target", STRING.non_empty(), ""),
        required("value", STRING.non_empty(), ""),
        required("scope", STRING.non_empty(), ""),
        required("owners", STRINGS.non_empty(), ""),
        required("active_owner", STRING, ""),
    ],
);

pub struct Lock {
    pub source: Arc<Source>,
    pub document: Document,
}

/// `None` if there is none, which is usual for a library, or if APM would refuse it.
pub fn read(cx: &mut Context<'_>) -> Option<Lock> {
    let path = cx.folder.child(LOCKFILE);
    if cx.repo.find(&path) == Found::Missing {
        return None;
    }
    let source =
        cx.in_file(&Arc::new(Source::empty(path.clone())), |cx| cx.read(&path, LARGE_FILE_LIMIT, Span::FILE))?;
    let (document, faults) = cx.in_file(&source, |cx| cx.tally(|cx| cx.parse(YAML, Basis::Refused)));
    let document = document?;
    let verdict = cx.in_file(&source, |cx| TABLE.check(&document.root, cx));
    (!faults.is_refused() && !verdict.is_refused).then_some(Lock { source, document })
}

/// What an entry of `dependencies` is filed under.
pub fn key_of(entry: &Node) -> String {
    let text = |key: &str| entry[key].as_text().map(|text| text.text);
    if let Some(path) = text("local_path").filter(|_| entry["source"].is("local")) {
        return path.to_owned();
    }
    let path = text("virtual_path").filter(|_| !entry["is_virtual"].is_falsy());
    let host = text("host").map_or("github.com".to_owned(), str::to_lowercase);
    let route = if text("registry_prefix").is_some() { Route::Proxy } else { Route::Direct };
    lock_key(&host, text("repo_url").unwrap_or_default(), path, route)
}

fn check_replacements(root: &Node, cx: &mut Context<'_>) {
    if root.has("replacements") && !root["lockfile_version"].is("3") {
        cx.report(&INVALID_LOCKFILE, root.key_span("replacements"), "`replacements` needs `lockfile_version: '3'`")
            .help("run `apm install` to write the lockfile again");
    }
}

fn check_owner(row: &Node, cx: &mut Context<'_>) {
    if let Some(active) = row["active_owner"].as_str().filter(|active| {
        !row["owners"].items().is_empty() && !row["owners"].items().iter().any(|owner| owner.is(active))
    }) {
        cx.report(&INVALID_LOCKFILE, active, format!("the active owner `{active}` is not among the `owners`"))
            .help("delete the lockfile and run `apm install`");
    }
}

fn check_alias(alias: Str<'_>, cx: &mut Context<'_>) {
    if !is_plain_name(alias.trim()) {
        cx.report(&INVALID_LOCKFILE, alias, format!("`{alias}` is not an alias"))
            .help("delete the lockfile and run `apm install`");
    }
}
