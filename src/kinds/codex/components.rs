//! The skills, servers, hooks and apps of a plugin. Codex installs the plugin whatever is wrong with
//! them, and leaves out what it cannot use.

use crate::check::paths::Want;
use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::{Basis, rule};
use crate::parts::hooks::HookReader;
use crate::parts::launch::{Launcher, StartsIn};
use crate::parts::plugin::{self, Climbing, DotSlash, Globs, PathReader};
use crate::parts::servers::{self, ServerReader};
use crate::shape::{MISSING_KEY, UNKNOWN_KEY};
use crate::tree::Node;

rule! {
    /// Codex ignores the path `./` and uses the default place. To load a `SKILL.md` that lies in the
    /// plugin's root, move it to `skills/NAME/`.
    ROOT_AS_PATH = "codex/root-as-path", Suspect, "A path names the plugin's root",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"skills": "./"}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"skills": "./skills"}"#;

    /// Codex installs the plugin without this server, and says so only in its log.
    DROPPED_SERVER = "codex/dropped-server", Suspect, "An MCP server has neither `command` nor `url`",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"serverUrl": "https://mcp.example.com"}}}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"url": "https://mcp.example.com"}}}"#;

    /// Codex sets these variables for hooks, but `codex mcp list` shows them unchanged in a server's
    /// command and arguments. It does resolve a relative `cwd` from the plugin's root. If Claude Code
    /// shares the file, give Codex one of its own in `mcpServers`.
    UNEXPANDED_ROOT = "codex/unexpanded-root", Advice, "An MCP server uses a variable for the plugin's folder",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"command": "node", "args": ["${PLUGIN_ROOT}/server.js"]}}}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"command": "node", "args": ["server.js"], "cwd": "."}}}"#;
}

pub const PLACEHOLDERS: [&str; 4] = ["PLUGIN_ROOT", "CLAUDE_PLUGIN_ROOT", "PLUGIN_DATA", "CLAUDE_PLUGIN_DATA"];

pub const PATHS: PathReader = PathReader {
    tool: "Codex",
    dot_slash: DotSlash::Required,
    climbing: Climbing::Never,
    globs: Globs::Literal,
    malformed: Basis::Suspect,
    missing: Basis::Suspect,
};

const HOOKS: HookReader = HookReader {
    launcher: Launcher {
        tool: "Codex",
        root_variables: &["PLUGIN_ROOT", "CLAUDE_PLUGIN_ROOT"],
        starts_in: StartsIn::Project,
        missing_file: Some(Basis::Suspect),
    },
    ..HookReader::PLAIN
};

pub fn check_skills_and_servers(root: &Node, cx: &mut Context<'_>) {
    PATHS.components(&root["skills"], "skills", Want::Folder, cx);
    // Codex ignores a list here, which the table has reported.
    if !root["mcpServers"].is_list() {
        PATHS.check_json(&root["mcpServers"], ".mcp.json", cx, check_servers);
    }
}

pub fn check_hooks_and_apps(root: &Node, cx: &mut Context<'_>) {
    PATHS.check_json(&root["hooks"], "hooks/hooks.json", cx, check_hooks);
    PATHS.check_json(&root["apps"], ".app.json", cx, declare_apps);
    for written in ["skills", "mcpServers", "hooks", "apps"].into_iter().flat_map(|key| plugin::paths_in(&root[key])) {
        if written.text == "./" {
            cx.report(&ROOT_AS_PATH, written, "Codex ignores the path `./`").help("name something inside the plugin");
        }
    }
}

fn check_servers(content: &Node, cx: &mut Context<'_>) {
    for entry in servers::in_file(content).entries() {
        let (name, server) = (entry.name(), &entry.value);
        let has_transport = server["command"].as_str().is_some() || server["url"].as_str().is_some();
        if has_transport {
            ServerReader::PLAIN.check(&name, server, cx);
            declare_server_variables(server, cx);
            check_root_variables(server, cx);
        } else if name.text == "mcp_servers" {
            cx.report(&UNKNOWN_KEY, name, "Codex loads no server from under `mcp_servers`")
                .help("in a plugin, the key is `mcpServers`")
                .rewrite(name, "mcpServers");
        } else if !name.starts_with('$') {
            cx.report(
                &DROPPED_SERVER,
                name,
                format!("Codex drops the server `{name}`, which has no `command` or `url`"),
            )
            .help("name the program in `command`, or the address in `url`");
        }
    }
}

/// Codex's own keys, which name variables without `${...}`.
fn declare_server_variables(server: &Node, cx: &mut Context<'_>) {
    declare::variables(&server["http_headers"], cx);
    let in_headers = server["env_http_headers"].entries().filter_map(|header| header.value.as_text());
    for name in server["env_vars"].strings().chain(server["bearer_token_env_var"].as_text()).chain(in_headers) {
        declare::reads(name, cx);
    }
}

fn check_root_variables(server: &Node, cx: &mut Context<'_>) {
    let mut words = server["command"].as_str().into_iter().chain(server["args"].strings());
    if let Some(word) = words.find(|word| word.contains("PLUGIN_ROOT}")) {
        cx.report(&UNEXPANDED_ROOT, word, "Codex does not fill in the plugin's folder for an MCP server")
            .help("set `\"cwd\": \".\"`, and write the path from the plugin's root");
    }
}

/// An empty object is the way to turn the default file off.
fn check_hooks(content: &Node, cx: &mut Context<'_>) {
    if !content.has("hooks") && content.entries().any(|entry| entry.value.is_list()) {
        let at = if cx.source.path == cx.manifest.path { content.span } else { Span::FILE };
        cx.report(&MISSING_KEY, at, "Codex loads no hooks from here, because the events are not under `hooks`")
            .basis(Basis::Suspect)
            .subject("hooks")
            .help("put the events inside `{\"hooks\": {...}}`");
    }
    HOOKS.check(&content["hooks"], cx);
}

/// An app is a connector to a service, which the user signs in to.
fn declare_apps(content: &Node, cx: &mut Context<'_>) {
    for app in content["apps"].entries() {
        declare::may_use(&format!("app {}", app.name()), app.name(), cx);
    }
}
