//! MCP servers and language servers, in a file or inline.

use super::values::*;
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::parts::servers::{self, ServerReader};
use crate::parts::{json_file, launch};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A channel passes messages from one of the plugin's own MCP servers into the conversation.
    /// With no server of that name, nothing arrives.
    UNKNOWN_SERVER = "claude/unknown-server", Suspect, "A channel names an MCP server that the plugin does not have",
    bad: r#"{ "channels": [{ "server": "chat" }] }"#,
    good: r#"{ "channels": [{ "server": "chat" }], "mcpServers": { "chat": { "command": "chat-server" } } }"#;
}

pub const DEFAULT_MCP_FILE: &str = ".mcp.json";
pub const DEFAULT_LSP_FILE: &str = ".lsp.json";

const READER: ServerReader = ServerReader { launcher: LAUNCHER, ..ServerReader::PLAIN };
const DROPS_SERVER: &str = "Claude Code drops this server";

const TRANSPORTS: &[&str] = &["stdio", "http", "streamable-http", "sse", "ws"];
/// Editors and the SDK register these while they run.
const HOST_TRANSPORTS: [&str; 4] = ["sdk", "sse-ide", "ws-ide", "claudeai-proxy"];

pub const MCP_SERVERS: Shape = map(&MCP_SERVER);

const MCP_SERVER: Shape = open(
    Mention::Typos,
    &[
        optional("type", suggesting(TRANSPORTS).with_string_rule(check_transport), "The transport; stdio by default."),
        optional("timeout", POSITIVE_INTEGER, "How long a tool call may take, in milliseconds."),
        optional("alwaysLoad", BOOL, "Whether its tools are always in the prompt."),
    ],
)
.tagged(
    "type",
    &[
        variant(&["stdio"], STDIO).by_default(),
        variant(&["http", "streamable-http", "sse"], &[ADDRESS, HEADERS, HEADERS_HELPER, TOOLS, OAUTH]),
        variant(&["ws"], &[ADDRESS, HEADERS, HEADERS_HELPER]),
    ],
)
.on_missing_key(report_missing_key);

const STDIO: &[Field] = &[
    required("command", NON_EMPTY, "The program that starts the server."),
    optional("args", STRINGS, "Its arguments."),
    optional("env", STRING_MAP, "Its environment variables."),
];
const ADDRESS: Field = required("url", STRING, "The server's address.");
const HEADERS: Field = optional("headers", STRING_MAP, "The HTTP headers to send.");
const HEADERS_HELPER: Field = optional("headersHelper", STRING, "A shell command that prints more headers.");
const TOOLS: Field = optional(
    "tools",
    list(&open(Mention::Never, &[required("name", STRING, "The tool's name.")])),
    "Settings for single tools.",
);
const OAUTH: Field = optional(
    "oauth",
    open(
        Mention::Typos,
        &[
            optional("clientId", STRING, "The client id that is registered with the server."),
            optional("callbackPort", POSITIVE_INTEGER, "The local port that the sign-in returns to."),
            optional("scopes", NON_EMPTY, "The scopes to ask for, with spaces between them."),
            optional(
                "authServerMetadataUrl",
                STRING.matching("^https://", "an https URL").with_string_rule(check_url),
                "Where the sign-in is described.",
            ),
        ],
    ),
    "How to sign in.",
);

pub const LANGUAGE_SERVERS: Shape = map(&closed(&[
    required(
        "command",
        NON_EMPTY.matching("^(/|[^ ]*$)", "one program, with its arguments in `args`"),
        "The program that starts the server.",
    ),
    required(
        "extensionToLanguage",
        map(&NON_EMPTY).with_keys(&STRING.matching(r"^\..", "an extension with its dot, such as `.py`")).non_empty(),
        "The language of each file extension.",
    ),
    optional("args", list(&NON_EMPTY), "The program's arguments."),
    optional("transport", one_of(&["stdio", "socket"]), "How the server is reached; stdio by default."),
    optional("env", STRING_MAP, "Its environment variables."),
    optional("initializationOptions", ANY, "Sent to the server when it starts."),
    optional("settings", ANY, "Sent to the server as its configuration."),
    optional("workspaceFolder", STRING, "The folder that the server works in."),
    optional("startupTimeout", POSITIVE_INTEGER, "Milliseconds to wait for it to start."),
    optional("shutdownTimeout", POSITIVE_INTEGER, "Milliseconds to wait for it to stop."),
    optional("requestTimeout", POSITIVE_INTEGER, "Milliseconds to wait for an answer."),
    optional("maxRestarts", ZERO_OR_MORE, "How often to start it again."),
    optional("restartOnCrash", BOOL, "Whether to start it again after a crash."),
    optional("diagnostics", BOOL, "Whether its diagnostics are shown to the agent."),
]));

static MCP_FILE: Table = table(MCP_SERVERS);
static LSP_FILE: Table = table(LANGUAGE_SERVERS.with_consequence(Basis::Suspect, "the server may not start"));

fn check_transport(written: Str<'_>, cx: &mut Context<'_>) {
    let is_inline = cx.source.path == cx.manifest.path;
    let basis = if is_inline && HOST_TRANSPORTS.contains(&written.text) { Basis::Suspect } else { Basis::Refused };
    cx.with_consequence(basis, "", |cx| require_known_type(written, "MCP transport for plugins", TRANSPORTS, cx));
}

fn report_missing_key(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    let server = missing.mapping;
    let finding = missing.report(cx);
    if server.has("url") && !server.has("type") {
        finding.help(r#"without a `type` it is a local server; for a remote one add `"type": "http"`"#);
    } else if !server.is_falsy() && server.entries().all(|entry| entry.value.is_map()) {
        finding.help("this key is read as a server's name; move the servers in it up one level");
    }
}

/// The MCP servers of one plugin, wherever they are defined.
pub struct McpServers<'m> {
    manifest: &'m Node,
    names: Vec<String>,
    /// False if there are servers that we cannot see.
    are_all_known: bool,
}

impl<'m> McpServers<'m> {
    pub fn of(manifest: &'m Node) -> Self {
        Self { manifest, names: Vec::new(), are_all_known: true }
    }

    pub fn check_file(&mut self, path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
        let mut is_read = false;
        json_file::check(path, named_at, Basis::Refused, cx, |file, cx| {
            is_read = true;
            let servers = servers::in_file(file);
            cx.with_consequence(Basis::Refused, DROPS_SERVER, |cx| {
                match file.entry("mcpServers") {
                    _ if servers.is_list() => check_list(file, servers, cx),
                    Some(wrapper) => drop(MCP_FILE.check_entry(&MCP_SERVERS, wrapper, cx)),
                    None => drop(MCP_FILE.check(file, cx)),
                }
                self.check_servers(servers, cx);
            });
        });
        self.are_all_known &= is_read;
    }

    /// Servers whose shape the manifest's table has checked.
    pub fn check_inline(&mut self, servers: &Node, cx: &mut Context<'_>) {
        cx.with_consequence(Basis::Refused, DROPS_SERVER, |cx| self.check_servers(servers, cx));
    }

    pub fn add_bundle(&mut self) {
        self.are_all_known = false;
    }

    fn check_servers(&mut self, servers: &Node, cx: &mut Context<'_>) {
        declare_mcp(servers, cx);
        for entry in servers.entries() {
            self.names.push(entry.name().to_string());
            self.check_values(&entry.name(), &entry.value, cx);
        }
    }

    fn check_values(&self, name: &str, server: &Node, cx: &mut Context<'_>) {
        let is_remote = server.has("type") && !server["type"].is("stdio");
        let channels = self.manifest["channels"].items().iter().filter(|channel| channel["server"].is(name));
        let declared: Vec<&str> =
            channels.chain([self.manifest]).flat_map(|owner| owner["userConfig"].keys()).collect();
        let filled_in: &[&str] = if is_remote { &["url", "headers"] } else { &["command", "args", "env"] };
        for key in filled_in {
            launch::check_options(&server[*key], &declared, Basis::Refused, cx);
        }
        if !is_remote {
            return;
        }
        if let Some(url) = server["url"].as_str().filter(|url| !url.trim().is_empty() && !url.contains("${")) {
            check_url(url, cx);
        }
        if let Some(key) = server["headersHelper"].as_str().and_then(|line| launch::options_in(line).next()) {
            cx.report(&UNKNOWN_VALUE, key, "`headersHelper` is run by a shell, so it cannot hold a user's option")
                .help("use the option in `headers`");
        }
    }

    pub fn check_channels(&self, cx: &mut Context<'_>) {
        let named = self.manifest["channels"].items().iter().filter_map(|channel| channel["server"].as_text());
        for name in named.filter(|name| self.are_all_known && !self.names.iter().any(|known| known == name.text)) {
            cx.report(
                &UNKNOWN_SERVER,
                name,
                format!("the plugin has no MCP server `{name}`, so this channel is silent"),
            )
            .help("name a key of the plugin's `mcpServers` or `.mcp.json`")
            .suggest(&name, self.names.iter().map(String::as_str));
        }
    }
}

fn check_list(file: &Node, servers: &Node, cx: &mut Context<'_>) {
    cx.report(
        &WRONG_TYPE,
        file.key_span("mcpServers"),
        "the servers are in a list, so Claude Code names them 0, 1 and so on",
    )
    .basis(Basis::Suspect)
    .help("write a mapping from each server's name to its settings");
    for (index, server) in servers.items().iter().enumerate() {
        MCP_FILE.check_item(&MCP_SERVER, server, cx);
        READER.check(&index.to_string(), server, cx);
    }
}

/// Declares what `servers` do, and checks the files that they start.
fn declare_mcp(servers: &Node, cx: &mut Context<'_>) {
    READER.check_each(servers, cx);
    for entry in servers.entries() {
        if let Some(line) = entry.value["headersHelper"].as_str() {
            declare::command(line, format!("headers of MCP server {}", entry.name()), cx);
        }
    }
}

pub fn declare_language_servers(servers: &Node, cx: &mut Context<'_>) {
    for entry in servers.entries() {
        READER.check_language_server(&entry.name(), &entry.value, cx);
    }
}

/// Only a running conversation reads this file, so its faults stop no command.
pub fn check_language_file(path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
    json_file::check(path, named_at, Basis::Suspect, cx, |file, cx| {
        LSP_FILE.check(file, cx);
        declare_language_servers(file, cx);
    });
}
