//! That `permissions` covers all that the contributions need. No finding here has a fix: only the
//! author may widen a permission.

use std::collections::HashSet;
use std::sync::Arc;

use super::types::Network;
use super::{fields, tools};
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, Finding, Rule, join_with, rule};
use crate::tree::{Node, Str};

rule! {
    /// `permissions.tools` must name each tool that a skill requires, a workflow step calls or a toolset includes.
    /// There are no wildcards. If a workflow requires a tool but never calls it, the validator does not check that
    /// tool although Seraph's reference says to list it, so that is a warning.
    MISSING_TOOL = "seraph/missing-tool-permission", Refused, "A contribution needs a tool that the manifest does not list",
    bad: "
        permissions:
          execution_boundaries: [workspace_read]
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a file.
        requires: { tools: [read_file] }
        ---",
    good: "
        permissions:
          tools: [read_file]
          execution_boundaries: [workspace_read]
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a file.
        requires: { tools: [read_file] }
        ---";

    /// Each tool crosses execution boundaries, and `permissions.execution_boundaries` must name all of them.
    /// Seraph's reference calls the list optional, but the validator requires it. A tool that Seraph does not know
    /// crosses the boundary called `unknown`.
    MISSING_BOUNDARY = "seraph/missing-boundary-permission", Refused,
    "A contribution crosses an execution boundary that the manifest does not list",
    bad: "
        permissions:
          tools: [read_file]
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a file.
        requires: { tools: [read_file] }
        ---",
    good: "
        permissions:
          tools: [read_file]
          execution_boundaries: [workspace_read]
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a file.
        requires: { tools: [read_file] }
        ---";

    /// Web and MCP tools, and connectors that reach another machine, need `permissions.network`.
    MISSING_NETWORK = "seraph/missing-network-permission", Refused, "A contribution uses the network without permission",
    bad: "
        contributes:
          mcp_servers: [mcp/tracker.yaml]
        -- mcp/tracker.yaml --
        name: tracker
        url: https://tracker.example.com/mcp",
    good: "
        contributes:
          mcp_servers: [mcp/tracker.yaml]
        permissions:
          network: true
        -- mcp/tracker.yaml --
        name: tracker
        url: https://tracker.example.com/mcp";

    /// A pack that writes files, runs code, handles secrets or calls MCP servers is installed only
    /// once the operator approves it, and again after each change to its content.
    NEEDS_APPROVAL = "seraph/needs-approval", Advice, "The pack will ask for approval when it is installed",
    bad: "
        permissions: { tools: [write_file], execution_boundaries: [workspace_write] }
        -- skills/summarise.md --
        ---
        name: summarise
        description: Saves a summary.
        requires: { tools: [write_file] }
        ---",
    good: "
        permissions: { tools: [read_file], execution_boundaries: [workspace_read] }
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a file.
        requires: { tools: [read_file] }
        ---";
}

const TOOLS: &str = "tools";
const BOUNDARIES: &str = "execution_boundaries";
const NETWORK: &str = "network";

/// What the manifest grants. Each is `None` where it is malformed, which has been reported.
pub struct Permissions<'m> {
    manifest: &'m Node,
    tools: Option<HashSet<&'m str>>,
    boundaries: Option<HashSet<&'m str>>,
    network: Option<bool>,
    /// A file is told of each gap once.
    reported: HashSet<(RepoPath, &'static str, String)>,
    high_risk: HashSet<&'static str>,
}

impl<'m> Permissions<'m> {
    pub fn of(manifest: &'m Node) -> Self {
        let block = &manifest["permissions"];
        let is_sound = block.is_map() || block.is_null();
        let names = |key: &str| {
            let list = &block[key];
            (is_sound && (list.is_list() || list.is_null()))
                .then(|| list.strings().map(|name| name.text.trim()).collect())
        };
        let network =
            if block[NETWORK].is_null() { is_sound.then_some(false) } else { fields::as_flag(&block[NETWORK]) };
        Self {
            manifest,
            tools: names(TOOLS),
            boundaries: names(BOUNDARIES),
            network,
            reported: HashSet::new(),
            high_risk: HashSet::new(),
        }
    }

    /// The current file needs a tool, its boundaries and perhaps the network.
    pub fn need_tool(&mut self, written: Str<'_>, cx: &mut Context<'_>) {
        let tool = tools::canonical(written.trim());
        if tool.is_empty() {
            return;
        }
        self.list_tool(written, cx);
        for boundary in tools::boundaries(tool) {
            self.need_boundary(boundary, written, cx);
        }
    }

    /// The current file requires a tool that the validator does not look for.
    pub fn want_tool(&mut self, written: Str<'_>, cx: &mut Context<'_>) {
        if let Some(finding) = self.list_tool(written, cx) {
            finding.basis(Basis::Spec).help("add it there or, as no step calls it, delete it here");
        }
    }

    fn list_tool<'c>(&mut self, written: Str<'_>, cx: &'c mut Context<'_>) -> Option<&'c mut Finding> {
        let tool = tools::canonical(written.trim());
        if tool.is_empty() || self.tools.as_ref()?.contains(tool) {
            return None;
        }
        let message = format!("`permissions.tools` does not list `{tool}`");
        let finding = self.report(&MISSING_TOOL, TOOLS, tool, written.span, message, cx)?;
        Some(match tools::boundaries(tool) {
            _ if tool != written.trim() => finding.help(format!("add `{tool}`, which is today's name for `{written}`")),
            [tools::UNKNOWN] => finding.help("add it there").suggest(tool, tools::names()),
            _ => finding.help("add it there"),
        })
    }

    /// `cause` is the tool or other value that crosses the boundary.
    pub fn need_boundary(&mut self, boundary: &str, cause: Str<'_>, cx: &mut Context<'_>) {
        self.list_boundary(boundary, cause, cx);
        if tools::is_networked(boundary) {
            self.need_network(cause.span, &format!("`{cause}`"), cx);
        }
    }

    /// The validator does not compare MCP servers with the boundaries. The reference does, where
    /// the list is written.
    pub fn want_mcp_boundary(&mut self, server: Str<'_>, cx: &mut Context<'_>) {
        self.high_risk.insert(tools::MCP);
        if self.manifest["permissions"].has(BOUNDARIES)
            && let Some(finding) = self.list_boundary(tools::MCP, server, cx)
        {
            finding.basis(Basis::Spec);
        }
    }

    fn list_boundary<'c>(
        &mut self,
        boundary: &str,
        cause: Str<'_>,
        cx: &'c mut Context<'_>,
    ) -> Option<&'c mut Finding> {
        self.high_risk.extend(tools::HIGH_RISK.iter().find(|risky| **risky == boundary));
        if self.boundaries.as_ref()?.contains(boundary) {
            return None;
        }
        let mut message = format!("`permissions.execution_boundaries` does not list `{boundary}`");
        if cause.trim() != boundary {
            message += &format!(", which `{cause}` needs");
        }
        let finding = self.report(&MISSING_BOUNDARY, BOUNDARIES, boundary, cause.span, message, cx)?;
        Some(if boundary == tools::UNKNOWN {
            finding
                .help("Seraph has no built-in tool of this name; if the name is right, add the word `unknown` there")
                .suggest(&cause, tools::names())
        } else {
            finding.help("add it there")
        })
    }

    /// The current file is a `definition` of a type that needs the network as `when` says.
    pub fn need_network_if(&mut self, when: Network, definition: &Node, basis: Basis, cx: &mut Context<'_>) {
        if let Some(at) = network_use(when, definition)
            && let Some(finding) = self.need_network(at, "this definition", cx)
        {
            finding.basis(basis);
            if matches!(when, Network::ByFlagOr(_)) {
                finding.help("set it to `true` or, if no network is used, write `requires_network: false` here");
            }
        }
    }

    fn need_network<'c>(&mut self, at: Span, user: &str, cx: &'c mut Context<'_>) -> Option<&'c mut Finding> {
        if self.network? {
            return None;
        }
        let message = format!("{user} uses the network, and `permissions.network` is not true");
        Some(self.report(&MISSING_NETWORK, NETWORK, NETWORK, at, message, cx)?.help("set it to `true`"))
    }

    /// Reports at the need, and points to where the manifest would grant it.
    fn report<'c>(
        &mut self,
        rule: &'static Rule,
        key: &'static str,
        name: &str,
        at: Span,
        message: String,
        cx: &'c mut Context<'_>,
    ) -> Option<&'c mut Finding> {
        if !self.reported.insert((cx.source.path.clone(), key, name.to_owned())) {
            return None;
        }
        let (place, label) = match self.manifest.entry("permissions") {
            Some(block) if block.value.has(key) => (block.value.key_span(key), "not granted here".to_owned()),
            Some(block) => (block.key.span, format!("there is no `{key}` here")),
            None => (self.manifest.key_span("contributes"), "the manifest has no `permissions`".to_owned()),
        };
        let manifest = Arc::clone(&cx.manifest);
        Some(cx.report(rule, at, message).subject(name).related_in(&manifest, place, label))
    }

    /// Call it once all contributions are checked.
    pub fn note_approval(&self, cx: &mut Context<'_>) {
        let risky = tools::HIGH_RISK.iter().filter(|boundary| self.high_risk.contains(*boundary));
        let names: Vec<_> = risky.map(|boundary| format!("`{boundary}`")).collect();
        if !names.is_empty() {
            let at =
                self.manifest.key_span(if self.manifest.has("permissions") { "permissions" } else { "contributes" });
            let message = format!("installing this pack will ask for approval of {}", join_with("and", names));
            cx.report(&NEEDS_APPROVAL, at, message);
        }
    }
}

/// Where a definition shows that it uses the network.
fn network_use(when: Network, definition: &Node) -> Option<Span> {
    match when {
        Network::Never => None,
        Network::Always => definition.is_map().then_some(Span::FILE),
        Network::ByValue(key, values) => {
            definition[key].as_text().filter(|value| values.contains(&value.text)).map(Span::from)
        }
        Network::ByFlagOr(usual) => match &definition["requires_network"] {
            flag if flag.is_null() => network_use(*usual, definition),
            flag => flag.as_bool()?.then_some(flag.span),
        },
        Network::ByUrl => addresses(definition).first().map(|address| address.span),
    }
}

/// Each URL and network transport of a connector, at any depth.
pub fn addresses(definition: &Node) -> Vec<Str<'_>> {
    const SCHEMES: [&str; 4] = ["http", "https", "ws", "wss"];
    let mut found = Vec::new();
    definition.walk(&mut |entry, node| {
        let (Some(entry), Some(value)) = (entry, node.as_text()) else { return };
        let is_networked = match entry.name().to_lowercase().as_str() {
            "transport" => {
                let transport = value.to_lowercase();
                SCHEMES.contains(&transport.as_str()) || ["sse", "streamable-http", "websocket"].contains(&&*transport)
            }
            "url" | "base_url" | "endpoint" => {
                value.split_once("://").is_some_and(|(scheme, _)| SCHEMES.contains(&scheme.to_lowercase().as_str()))
            }
            _ => false,
        };
        found.extend(is_networked.then_some(value));
    });
    found
}
