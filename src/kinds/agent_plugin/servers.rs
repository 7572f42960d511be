//! `mcp.json`. A client skips a bad server, or the whole file, and still loads the plugin.

use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::Basis;
use crate::parts::json_file;
use crate::parts::launch::{Launcher, StartsIn};
use crate::parts::servers::ServerReader;
use crate::shape::*;

static FILE: Table = Table {
    tool: "an Agent Plugins client",
    root: closed(&[
        required("$schema", STRING, "The URL `https://agent-plugins.org/schemas/1.0.0/mcp.schema.json`."),
        required("mcpServers", map(&SERVER), "The servers, by name."),
    ])
    .with_consequence(Basis::Suspect, "clients skip the server or the file"),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const SERVER: Shape =
    closed(&[required("type", one_of(&["stdio", "streamable-http", "sse"]), "`stdio`, `streamable-http` or `sse`.")])
        .tagged("type", &[variant(&["stdio"], LOCAL), variant(&["streamable-http", "sse"], REMOTE)]);

const LOCAL: &[Field] = &[
    required("command", STRING.matching(r"^(\./[^$]+|[^/\\$ ]+)$", "a program's name, or a `./` path"), "The program."),
    optional("args", STRINGS, "Its arguments, in which `${PLUGIN_ROOT}` is the plugin's folder."),
    optional("env", map(&STRING), "Its environment variables."),
    optional(
        "cwd",
        STRING.matching(
            r"^(\./|\$\{PLUGIN_(ROOT|DATA)\}(/|$))",
            "a path from `./`, `${PLUGIN_ROOT}` or `${PLUGIN_DATA}`",
        ),
        "The folder that it starts in. The default is the plugin's.",
    ),
];

const REMOTE: &[Field] = &[
    required("url", STRING.non_empty(), "The server's address."),
    optional("headers", map(&STRING), "The HTTP headers to send."),
];

const READER: ServerReader = ServerReader {
    launcher: Launcher {
        tool: "an Agent Plugins client",
        root_variables: &["PLUGIN_ROOT"],
        starts_in: StartsIn::Package,
        missing_file: Some(Basis::Suspect),
    },
    ..ServerReader::PLAIN
};

pub fn check(cx: &mut Context<'_>) {
    let path = cx.folder.child("mcp.json");
    declare::loads(&path, cx);
    if cx.repo.is_file(&path) {
        json_file::check(&path, Span::FILE, Basis::Suspect, cx, |content, cx| {
            FILE.check(content, cx);
            READER.check_each(&content["mcpServers"], cx);
        });
    }
}
