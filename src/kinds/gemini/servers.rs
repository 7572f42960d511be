//! The MCP servers of an extension.

use crate::check::Context;
use crate::finding::{Basis, rule};
use crate::parts::launch::{Launcher, StartsIn};
use crate::parts::servers::ServerReader;
use crate::tree::{Entry, Node, Str, Value};

rule! {
    /// A server needs `command`, or an absolute URL in `url`. Other tools' keys, such as `serverUrl`,
    /// are not read. `gemini extensions validate` fails, while installing succeeds and leaves a server
    /// that never connects.
    INVALID_SERVER = "gemini/invalid-server", Refused, "An MCP server has no command and no valid URL",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"url": "mcp.example.com"}}}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"url": "https://mcp.example.com"}}}"#;

    /// `httpUrl` still works, and `gemini extensions validate` warns of it.
    DEPRECATED_URL = "gemini/deprecated-http-url", Suspect, "An MCP server uses `httpUrl`",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"httpUrl": "https://mcp.example.com"}}}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"type": "http", "url": "https://mcp.example.com"}}}"#;

    /// Only users can let a server's tools run without confirmation. Gemini CLI removes the key when
    /// it loads an extension.
    IGNORED_TRUST = "gemini/ignored-trust", Suspect, "An MCP server of an extension sets `trust`",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes", "trust": true}}}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes"}}}"#;

    /// No shell reads `command`, so Gemini CLI looks for a program whose name is the whole line.
    SHELL_LINE = "gemini/shell-line-as-command", Suspect, "`command` holds the arguments too",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes --stdio"}}}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes", "args": ["--stdio"]}}}"#;
}

/// A missing script is only a note, because release archives are built.
pub const LAUNCHER: Launcher = Launcher {
    tool: "Gemini CLI",
    root_variables: &["extensionPath"],
    starts_in: StartsIn::Project,
    missing_file: Some(Basis::Advice),
};

const URL_KEYS: &[&str] = &["url", "httpUrl"];
const CONSEQUENCE: &str = "`gemini extensions validate` fails, and the server never connects";

pub fn check(servers: &Node, cx: &mut Context<'_>) {
    ServerReader { launcher: LAUNCHER, url_keys: URL_KEYS }.check_each(servers, cx);
    for entry in servers.entries().filter(|entry| entry.value.is_map()) {
        let server = &entry.value;
        check_transport(entry, cx);
        check_http_url(server, cx);
        if server.has("trust") {
            cx.report(&IGNORED_TRUST, server.key_span("trust"), "Gemini CLI ignores `trust` in an extension")
                .help("delete the key");
        }
        if let Some(command) = server["command"].as_text().filter(|_| server["args"].is_falsy()) {
            check_is_one_program(command, cx);
        }
    }
}

fn check_transport(entry: &Entry, cx: &mut Context<'_>) {
    let (name, server) = (entry.name(), &entry.value);
    let has_text = |key: &&str| server[*key].as_text().is_some();
    let has_port = matches!(server["tcp"].value, Value::Int(_) | Value::Float(_));
    if !["command", "url", "httpUrl", "tcp"].iter().any(has_text) && !has_port {
        let message = format!("the server `{name}` has no `command` or `url` that is a string; {CONSEQUENCE}");
        cx.report(&INVALID_SERVER, name, message).help("name the program in `command`, or the address in `url`");
    }
    for url in URL_KEYS.iter().filter_map(|key| server[*key].as_text()) {
        if !url.contains('$') && url::Url::parse(&url).is_err() {
            cx.report(&INVALID_SERVER, url, format!("`{url}` is not an absolute URL; {CONSEQUENCE}"))
                .help("start it with `https://`");
        }
    }
}

fn check_http_url(server: &Node, cx: &mut Context<'_>) {
    let Some(entry) = server.entry("httpUrl").filter(|entry| entry.value.as_text().is_some()) else { return };
    let finding = cx.report(&DEPRECATED_URL, entry.name(), "`httpUrl` is deprecated");
    finding.help("use `url`, with `\"type\": \"http\"`");
    if !server.has("url") && !server.has("type") {
        finding.edit(&entry.key, "\"type\": \"http\", \"url\"");
    } else if !server.has("url") && server["type"].is("http") {
        finding.rewrite(entry.name(), "url");
    }
}

/// A path such as `C:\Program Files\notes.exe` may have spaces of its own.
fn check_is_one_program(command: Str<'_>, cx: &mut Context<'_>) {
    let Some((first, _)) = command.split_once(' ') else { return };
    if !first.contains(['/', '\\']) || command.contains(" -") {
        cx.report(&SHELL_LINE, command, format!("Gemini CLI looks for a program named `{command}`"))
            .help(format!("keep `{first}` in `command`, and list the rest in `args`"));
    }
}
