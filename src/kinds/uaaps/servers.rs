//! `mcp/servers.json`.

use std::sync::Arc;

use super::names;
use super::table::table;
use crate::check::Context;
use crate::finding::{Basis, rule};
use crate::parts::servers::ServerReader;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A `${NAME}` in a server's `env` or `headers` is read from the user's environment. The host asks
    /// the user only for the variables that the manifest declares under `env`.
    UNDECLARED_VARIABLE = "uaaps/undeclared-variable", Spec, "An MCP server reads a variable that is not declared",
    bad: r#"
        -- mcp/servers.json --
        { "servers": { "books": { "command": "books", "env": { "KEY": "${BOOKS_KEY}" } } } }"#,
    good: r#"
        { "env": { "BOOKS_KEY": { "description": "Signs in to the books.", "required": true } } }
        -- mcp/servers.json --
        { "servers": { "books": { "command": "books", "env": { "KEY": "${BOOKS_KEY}" } } } }"#;

    /// Every platform fills in `${PACKAGE_ROOT}`. A platform's own name for that folder stays as it
    /// is written on the other platforms, so the server does not start there.
    VENDOR_VARIABLE = "uaaps/vendor-root-variable", Suspect, "An MCP server uses one platform's name for the package's folder",
    bad: r#"
        -- mcp/servers.json --
        { "servers": { "books": { "command": "books", "cwd": "${CLAUDE_PLUGIN_ROOT}" } } }"#,
    good: r#"
        -- mcp/servers.json --
        { "servers": { "books": { "command": "books", "cwd": "${PACKAGE_ROOT}" } } }"#;
}

const VENDOR_ROOTS: [&str; 2] = ["CLAUDE_PLUGIN_ROOT", "CURSOR_PLUGIN_ROOT"];
/// The host or the operating system sets these, so there is nothing to ask the user for.
const ALWAYS_SET: [&str; 14] = [
    "PACKAGE_ROOT",
    "CLAUDE_PROJECT_DIR",
    "HOME",
    "PATH",
    "PWD",
    "USER",
    "SHELL",
    "LANG",
    "TMPDIR",
    "TEMP",
    "TMP",
    "USERPROFILE",
    "APPDATA",
    "LOCALAPPDATA",
];

pub static SERVERS: Table = table(open(
    Mention::Typos,
    &[
        required("servers", map(&SERVER).with_rule(servers), "The MCP servers, by name."),
        optional("inputs", ANY, "The values that the user is asked for."),
    ],
));

const SERVER: Shape = open(
    Mention::Typos,
    &[
        optional(
            "type",
            one_of(&["stdio", "http", "sse"]).with_value_basis(Basis::Spec),
            "The transport; stdio by default.",
        ),
        optional("command", STRING, "The program that starts the server."),
        optional("args", STRINGS, "Its arguments."),
        optional("env", VARIABLES, "Its environment variables."),
        optional("envFile", STRING, "A file of further variables."),
        optional("cwd", STRING, "The folder to start it in."),
        optional("url", STRING, "The address of a remote server."),
        optional("headers", VARIABLES, "The HTTP headers to send."),
    ],
)
.with_rule(check_root_variable);

const VARIABLES: Shape = map(&STRING.with_string_rule(check_declared));

fn servers(servers: &Node, cx: &mut Context<'_>) {
    ServerReader::PLAIN.check_each(servers, cx);
    for entry in servers.entries() {
        let (name, server) = (entry.name(), &entry.value);
        names::report(name, names::slug_fault(&name, usize::MAX), cx);
        let is_remote = server["type"].is("http") || server["type"].is("sse");
        if server.is_map() && !server.has("command") && !(is_remote && server.has("url")) {
            let key = if is_remote { "url" } else { "command" };
            cx.report(&MISSING_KEY, name, format!("the server `{name}` lacks the key `{key}`"))
                .help("a server needs `command`, or else `url` with the `type` `http` or `sse`");
        }
    }
}

/// What is between the braces of each `${…}`.
fn placeholders(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    text.text.split("${").skip(1).filter_map(move |rest| Some(text.part(rest.split_once('}')?.0)))
}

fn check_declared(value: Str<'_>, cx: &mut Context<'_>) {
    let manifest = Arc::clone(&cx.document);
    let declared = &manifest.root["env"];
    if !declared.is_map() && !declared.is_null() {
        return;
    }
    for name in placeholders(value) {
        // This leaves out a variable with a default, and an editor's `${input:key}` or `${workspaceFolder}`.
        let is_variable = !name.is_empty() && name.chars().all(|c| matches!(c, 'A'..='Z' | '0'..='9' | '_'));
        let is_provided = ALWAYS_SET.contains(&name.text) || VENDOR_ROOTS.contains(&name.text);
        if is_variable && !is_provided && !declared.has(&name) {
            cx.report(&UNDECLARED_VARIABLE, name, format!("`{name}` is not declared in the manifest's `env`"))
                .subject(name.text)
                .help("declare it there, so that the user is asked for it")
                .suggest(&name, declared.keys());
        }
    }
}

fn check_root_variable(server: &Node, cx: &mut Context<'_>) {
    server.walk(&mut |_, node| {
        let names = node.as_str().into_iter().flat_map(placeholders);
        for name in names.filter(|name| VENDOR_ROOTS.contains(&name.text)) {
            cx.report(&VENDOR_VARIABLE, name, format!("only one platform fills in `${{{name}}}`"))
                .help("write `${PACKAGE_ROOT}`, which every platform fills in");
        }
    });
}
