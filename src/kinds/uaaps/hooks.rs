//! The files that start programs: `hooks/hooks.json` and `mcp/servers.json`.

use super::names;
use super::table::{open_enum, table};
use crate::check::{Context, programs};
use crate::finding::Basis;
use crate::safety;
use crate::shape::*;
use crate::tree::{Node, Str, Value};

pub static HOOKS: Table = table(tolerant(&[
    required("version", Shape::Whole { least: 1, most: 1 }, "The version of this file's format, which is 1."),
    required(
        "hooks",
        open(&[
            optional("pre-tool-use", GROUPS, "Before a tool runs."),
            optional("permission-request", GROUPS, "When the user is asked for permission."),
            optional("post-tool-use", GROUPS, "After a tool has run."),
            optional("pre-prompt", GROUPS, "Before a prompt is sent."),
            optional("session-start", GROUPS, "When a conversation starts."),
            optional("session-end", GROUPS, "When a conversation ends."),
            optional("stop", GROUPS, "When the agent has finished."),
            optional("sub-agent-end", GROUPS, "When a sub-agent has finished."),
            optional("pre-compact", GROUPS, "Before the context is compacted."),
            optional("notification", GROUPS, "When the user is notified."),
        ]),
        "The hooks of each event.",
    ),
]));

const GROUPS: Shape = list(&tolerant(&[
    optional("matcher", STRING, "A regex for the names of the tools that it applies to."),
    required("hooks", list(&HOOK), "What to run."),
]));

const HOOK: Shape = tolerant(&[
    required("type", open_enum!("command", "prompt"), "Either command or prompt."),
    optional("command", STRING.checked(safety::command), "The shell command to run."),
    optional("prompt", STRING, "The prompt to evaluate."),
    optional("timeout", NUMBER.ruled(timeout), "How long it may take, in seconds."),
])
.ruled(hook);

pub static SERVERS: Table = table(tolerant(&[
    required("servers", map(&SERVER).ruled(servers), "The MCP servers, by name."),
    optional("inputs", ANY, "The values that the user is asked for."),
]));

const SERVER: Shape = tolerant(&[
    optional("type", open_enum!("stdio", "http", "sse"), "The transport; stdio by default."),
    optional("command", STRING, "The program that starts the server."),
    optional("args", STRINGS, "Its arguments."),
    optional("env", VARIABLES, "Its environment variables."),
    optional("envFile", STRING, "A file of further variables."),
    optional("cwd", STRING, "The folder to start it in."),
    optional("url", STRING.checked(safety::endpoint), "The address of a remote server."),
    optional("headers", VARIABLES, "The HTTP headers to send."),
]);

const VARIABLES: Shape = map(&STRING).ruled(safety::variables);

/// The package's own files that a hooks or an MCP file starts, as paths from the package's root.
pub fn own_programs(file: &Node) -> Vec<Str<'_>> {
    let mut found = Vec::new();
    file.walk(&mut |_, node| {
        let Some(command) = node["command"].as_str() else { return };
        let words = match node["args"].items() {
            [] => programs::first_command(command),
            _ => std::iter::once(command).chain(node["args"].strings()).collect(),
        };
        found.extend(programs::own_program(&words, "${PACKAGE_ROOT}"));
    });
    found
}

fn hook(hook: &Node, cx: &mut Context<'_>) {
    for sort in ["command", "prompt"].into_iter().filter(|sort| hook["type"].is(sort) && !hook.has(sort)) {
        cx.report(&MISSING_KEY, hook, format!("this `{sort}` hook lacks the key `{sort}`")).subject(sort);
    }
}

fn timeout(timeout: &Node, cx: &mut Context<'_>) {
    let is_allowed = match timeout.value {
        Value::Float(seconds) => (1.0..=300.0).contains(&seconds),
        _ => timeout.as_int().is_some_and(|seconds| (1..=300).contains(&seconds)),
    };
    if !is_allowed {
        cx.report(&UNKNOWN_VALUE, timeout, "`timeout` should be from 1 to 300")
            .basis(Basis::Spec)
            .help("it is in seconds");
    }
}

fn servers(servers: &Node, cx: &mut Context<'_>) {
    for entry in servers.entries() {
        let (name, server) = (entry.name(), &entry.value);
        names::report(name, names::slug_fault(&name, usize::MAX), cx);
        let is_remote = server["type"].is("http") || server["type"].is("sse");
        if let Some(program) = server["command"].as_str() {
            safety::program(program, &server["args"], cx);
        } else if server.is_map() && !server.has("command") && !(is_remote && server.has("url")) {
            let key = if is_remote { "url" } else { "command" };
            cx.report(&MISSING_KEY, name, format!("the server `{name}` lacks the key `{key}`"))
                .help("a server needs `command`, or else `url` with the `type` `http` or `sse`");
        }
    }
}
