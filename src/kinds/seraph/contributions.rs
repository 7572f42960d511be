//! The files listed under `contributes`: their paths, then their content.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::permissions::{self, Permissions};
use super::suspicious::{self, Fenced};
use super::types::{Content, TYPES, Type};
use super::{YAML, connectors, definitions, markdown, tools};
use crate::check::paths::{self, Want};
use crate::check::{Context, declare};
use crate::files::{LARGE_FILE_LIMIT, MANIFEST_LIMIT, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::Shape;
use crate::tree::{self, Node, Str, Syntax};

rule! {
    /// Each contribution type has its own folder, and each path names one file with an extension.
    pub INVALID_PATH = "seraph/invalid-contribution-path", Refused, "A contribution is not a file in its type's folder",
    bad: "contributes:\n  prompt_packs: [skills/summarise.md]",
    good: "contributes:\n  skills: [skills/summarise.md]";

    /// A type may list each file once. Paths are compared without `./` and doubled slashes.
    pub DUPLICATE_PATH = "seraph/duplicate-contribution", Refused, "A file is listed twice",
    bad: "contributes:\n  skills: [skills/summarise.md, ./skills/summarise.md]",
    good: "contributes:\n  skills: [skills/summarise.md]";

    /// Triggers, browser and memory providers, workflow runtimes and canvas outputs are looked up
    /// by name, in any letter case, so two of one type cannot share one.
    DUPLICATE_NAME = "seraph/duplicate-name", Refused, "Two definitions of one type have the same name",
    bad: "
        contributes:
          workflow_runtimes: [runtimes/a.yaml, runtimes/b.yaml]
        -- runtimes/a.yaml --
        { name: prose, engine_kind: openprose }
        -- runtimes/b.yaml --
        { name: Prose, engine_kind: lobster }",
    good: "
        contributes:
          workflow_runtimes: [runtimes/a.yaml, runtimes/b.yaml]
        -- runtimes/a.yaml --
        { name: prose, engine_kind: openprose }
        -- runtimes/b.yaml --
        { name: lobster, engine_kind: lobster }";

    /// Seraph's validator sees one pack at a time, so a toolset can include only the MCP servers
    /// that its own pack contributes, by their `name`.
    UNKNOWN_MCP_SERVER = "seraph/unknown-mcp-server", Refused, "A toolset includes an MCP server that is not in the pack",
    bad: "
        contributes:
          toolset_presets: [presets/toolset/tickets.yaml]
        permissions: { execution_boundaries: [external_mcp], network: true }
        -- presets/toolset/tickets.yaml --
        { name: tickets, include_mcp_servers: [tracker] }",
    good: "
        contributes:
          toolset_presets: [presets/toolset/tickets.yaml]
          mcp_servers: [mcp/tracker.yaml]
        permissions: { execution_boundaries: [external_mcp], network: true }
        -- presets/toolset/tickets.yaml --
        { name: tickets, include_mcp_servers: [tracker] }
        -- mcp/tracker.yaml --
        { name: tracker, url: 'https://tracker.example.com/mcp' }";

    /// Seraph reads only the files that `contributes` lists. Any other file in those folders has no effect.
    UNLISTED = "seraph/unlisted-contribution", Advice, "A file in a contribution folder is not listed",
    bad: "-- skills/translate.md --\nTranslate the page.",
    good: "-- docs/translate.md --\nTranslate the page.";

    /// The validator does not read runbooks, starter packs or memory providers. A running Seraph
    /// does, and leaves out one that it cannot use.
    DROPPED = "seraph/dropped-contribution", Advice, "A file passes validation but is dropped when Seraph runs",
    bad: "
        contributes:
          runbooks: [runbooks/daily.yaml]
        -- runbooks/daily.yaml --
        { title: Daily digest, workflow: digest }",
    good: "
        contributes:
          runbooks: [runbooks/daily.yaml]
        -- runbooks/daily.yaml --
        { title: Daily digest, summary: Sums up the day., workflow: digest }";
}

/// What the files of one pack must agree on.
struct Pack<'m> {
    permissions: Permissions<'m>,
    /// By type and lower-case name.
    names: HashMap<(&'static str, String), (Arc<Source>, Span)>,
    /// The name of each MCP server that has one.
    servers: Vec<String>,
    toolsets: Vec<(Arc<Source>, Node)>,
}

pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    let permissions = Permissions::of(manifest);
    let mut pack = Pack { permissions, names: HashMap::new(), servers: Vec::new(), toolsets: Vec::new() };
    let mut handled = HashSet::new();
    for known in TYPES {
        let mut listed = HashMap::new();
        for written in manifest["contributes"][known.key].strings().filter(|path| !path.trim().is_empty()) {
            let limit = if matches!(known.content, Content::Prompt | Content::Free) {
                LARGE_FILE_LIMIT
            } else {
                MANIFEST_LIMIT
            };
            if let Some(path) = locate(written, known, &mut listed, cx)
                && let Some(source) = cx.read(&path, limit, written)
            {
                declare::ships_located(&source.path, cx);
                cx.in_file(&source, |cx| pack.check_file(known, cx));
            }
        }
        note_unlisted(known, &manifest["contributes"], &listed, cx);
        handled.extend(listed.into_keys());
    }
    declare::ships_folder(|path| handled.contains(path), cx);
    // A server that could not be read may be the one that a toolset names.
    if pack.servers.len() == manifest["contributes"]["mcp_servers"].items().len() {
        pack.check_included_servers(cx);
    }
    pack.permissions.note_approval(cx);
}

/// Only for a type whose entries are all right, since a wrong one may mean the file.
fn note_unlisted(known: &Type, contributes: &Node, listed: &HashMap<RepoPath, Span>, cx: &mut Context<'_>) {
    let repo = cx.repo;
    let extensions: HashSet<_> = listed.keys().map(RepoPath::extension).collect();
    if listed.keys().filter(|path| repo.is_file(path)).count() < contributes[known.key].items().len() {
        return;
    }
    for path in repo.list(&cx.folder.child(known.folder)) {
        let is_alike = extensions.contains(&path.extension()) && !path.name().eq_ignore_ascii_case("README.md");
        if is_alike && !listed.contains_key(&path) && repo.is_file(&path) {
            let name = format!("{}/{}", known.folder, path.name());
            cx.report(
                &UNLISTED,
                contributes.key_span(known.key),
                format!("Seraph ignores `{name}`, which is not listed"),
            )
            .subject(name)
            .help("list it here, or delete it");
        }
    }
}

fn locate(
    written: Str<'_>,
    known: &Type,
    listed: &mut HashMap<RepoPath, Span>,
    cx: &mut Context<'_>,
) -> Option<RepoPath> {
    if !paths::require_downward(written, Basis::Refused, cx) {
        return None;
    }
    let root = cx.folder.clone();
    let path = root.join(&written)?;
    let is_in_folder = |path: &RepoPath| path.folder().is_within(&root.child(known.folder));
    if !is_in_folder(&path) && cx.repo.case_twin(&path).is_some_and(|twin| is_in_folder(&twin)) {
        paths::report_missing(&root, written, cx);
    } else if !is_in_folder(&path) {
        let finding = cx.report(
            &INVALID_PATH,
            written,
            format!("`{written}` is not in `{}/`, the folder for `{}`", known.folder, known.key),
        );
        match TYPES.iter().find(|other| path.is_within(&root.child(other.folder))) {
            Some(other) => finding.help(format!("move the file there, or list it under `{}`", other.key)),
            None if written.contains('\\') => {
                finding.help("separate folders with `/`").rewrite(written, written.replace('\\', "/"))
            }
            None => finding.help("move the file there"),
        };
    } else if path.extension().is_none_or(str::is_empty) {
        cx.report(&INVALID_PATH, written, format!("`{written}` has no file extension"))
            .help("list each file by its full name; Seraph does not accept a folder");
    } else if let Some(earlier) = listed.insert(path.clone(), written.span) {
        cx.report(&DUPLICATE_PATH, written, format!("`{written}` is listed twice"))
            .related(earlier, "also listed here")
            .help("delete one of the entries");
    } else if paths::links_out(&path, &root, cx.repo) {
        cx.report(&paths::ESCAPES, written, format!("`{written}` leads out of the pack through a link"))
            .help("put the file itself in the pack");
    } else {
        return paths::require(&root, written, Want::File, Basis::Refused, cx);
    }
    None
}

impl Pack<'_> {
    fn check_file(&mut self, known: &'static Type, cx: &mut Context<'_>) {
        cx.require_utf8(Basis::Refused);
        match known.content {
            Content::Skill | Content::Workflow | Content::Prompt => suspicious::scan(Fenced::Skipped, cx),
            Content::Context => suspicious::scan(Fenced::Scanned, cx),
            _ => {}
        }
        let definition = match known.content {
            Content::Prompt | Content::Free => return,
            Content::Skill => return markdown::check_skill(&mut self.permissions, cx),
            Content::Workflow => return markdown::check_workflow(&mut self.permissions, cx),
            Content::Context => read(&definitions::CONTEXT_PACK, YAML, cx),
            Content::Toolset => read(&definitions::TOOLSET, YAML, cx).inspect(|toolset| self.add_toolset(toolset, cx)),
            Content::McpServer => read(&connectors::MCP_SERVER, YAML, cx).inspect(|server| self.add_server(server, cx)),
            Content::Definition(shape) => read(shape, YAML, cx),
            Content::Unvalidated(shape) => read_unvalidated(shape, YAML, cx),
            Content::UnvalidatedJson(shape) => read_unvalidated(shape, Syntax::Json, cx),
        };
        let Some(definition) = definition else { return };
        let basis = if matches!(known.content, Content::Unvalidated(_)) { Basis::Spec } else { Basis::Refused };
        self.permissions.need_network_if(known.network, &definition, basis, cx);
        if known.is_connector {
            permissions::addresses(&definition).into_iter().for_each(|address| declare::endpoint(address, cx));
        }

        if known.has_unique_names
            && let Some(name) = definition["name"].as_text()
            && let Some((source, at)) =
                self.names.insert((known.key, name.to_uppercase().to_lowercase()), (Arc::clone(&cx.source), name.span))
        {
            cx.report(&DUPLICATE_NAME, name, format!("two `{}` are named `{name}`", known.key))
                .related_in(&source, at, "the other one")
                .help("rename one of them; letter case does not count");
        }
    }

    fn add_server(&mut self, server: &Node, cx: &mut Context<'_>) {
        declare::variables(&server["headers"], cx);
        if let Some(name) = server["name"].as_text() {
            self.servers.push(name.to_string());
            self.permissions.want_mcp_boundary(name, cx);
        }
    }

    fn add_toolset(&mut self, toolset: &Node, cx: &mut Context<'_>) {
        let names = |key: &str| toolset[key].items().iter().filter_map(Node::as_text);
        names("include_tools").for_each(|tool| self.permissions.need_tool(tool, cx));
        names("execution_boundaries").for_each(|boundary| self.permissions.need_boundary(&boundary, boundary, cx));
        names("include_mcp_servers").for_each(|server| self.permissions.need_boundary(tools::MCP, server, cx));
        self.toolsets.push((Arc::clone(&cx.source), toolset.clone()));
    }

    fn check_included_servers(&self, cx: &mut Context<'_>) {
        let servers: BTreeSet<&str> = self.servers.iter().map(String::as_str).collect();
        for (source, toolset) in &self.toolsets {
            let included = toolset["include_mcp_servers"].items().iter().filter_map(Node::as_text);
            for name in included.filter(|name| !servers.contains(name.text)) {
                cx.in_file(source, |cx| {
                    cx.report(&UNKNOWN_MCP_SERVER, name, format!("no MCP server of this pack is named `{name}`"))
                        .help("add its definition under `contributes.mcp_servers`")
                        .suggest(&name, servers.iter().copied());
                });
            }
        }
    }
}

/// The current file, checked against `shape`.
fn read(shape: &Shape, syntax: Syntax, cx: &mut Context<'_>) -> Option<Node> {
    let parsed = tree::parse(&cx.source.text, syntax);
    let root = parsed.map_err(|error| cx.report_unparsed(error, Basis::Refused)).ok()?.root;
    definitions::table(*shape).check(&root, cx).is_sound.then_some(root)
}

/// The same where a fault only gets the file dropped: one note stands for all of them.
fn read_unvalidated(shape: &Shape, syntax: Syntax, cx: &mut Context<'_>) -> Option<Node> {
    let (root, refusal) = cx.first_refusal(|cx| read(shape, syntax, cx));
    let Some(first) = refusal else { return root };
    cx.report(&DROPPED, first.span, format!("Seraph will drop this file when it runs: {}", first.message)).help =
        first.help;
    None
}
