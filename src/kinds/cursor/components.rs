//! The files and folders that a plugin names, and its hooks and servers.

use crate::check::paths::Want;
use crate::check::references::expansions;
use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::parts::hooks::HookReader;
use crate::parts::plugin::{Climbing, DotSlash, Globs, PathReader};
use crate::parts::servers::{self, ServerReader};
use crate::tree::Node;

rule! {
    /// Cursor asks users for the variables that the manifest declares. Any other `${NAME}` gets a value
    /// only if it happens to be set.
    UNDECLARED_VARIABLE = "cursor/undeclared-variable", Advice, "An MCP server uses a variable that `variables` does not declare",
    bad: r#"
        -- .cursor-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes", "args": ["${NOTES_FOLDER}"]}}}"#,
    good: r#"
        -- .cursor-plugin/plugin.json (excerpt) --
        {"mcpServers": {"notes": {"command": "notes", "args": ["${NOTES_FOLDER}"]}},
          "variables": {"type": "object", "properties": {"NOTES_FOLDER": {"type": "string"}}}}"#;
}

pub const PLACEHOLDERS: [&str; 7] = [
    "CURSOR_PLUGIN_ROOT",
    "CLAUDE_PLUGIN_ROOT",
    "PLUGIN_ROOT",
    "userHome",
    "workspaceFolder",
    "workspaceFolderBasename",
    "pathSeparator",
];

pub const PATHS: PathReader = PathReader {
    tool: "Cursor",
    dot_slash: DotSlash::Optional,
    climbing: Climbing::WithinRoot,
    globs: Globs::NotFollowed,
    malformed: Basis::Refused,
    missing: Basis::Suspect,
};

pub fn check(root: &Node, cx: &mut Context<'_>) {
    for key in ["skills", "rules", "agents", "commands"] {
        PATHS.components(&root[key], key, Want::Either, cx);
    }
    if let Some(logo) =
        root["logo"].as_text().filter(|logo| !logo.starts_with("http://") && !logo.starts_with("https://"))
    {
        PATHS.resolve(&cx.folder.clone(), logo, Want::File, cx);
    }

    PATHS.check_json(&root["hooks"], "hooks/hooks.json", cx, |content, cx| {
        let events = if content.has("hooks") { &content["hooks"] } else { content };
        HookReader::PLAIN.check(events, cx);
    });

    let variables = &root["variables"]["properties"];
    variables.entries().for_each(|variable| declare::reads(variable.name(), cx));
    PATHS.check_json(&root["mcpServers"], "mcp.json", cx, |content, cx| {
        ServerReader::PLAIN.check_each(servers::in_file(content), cx);
        check_variables(content, variables, cx);
    });
}

fn check_variables(servers: &Node, declared: &Node, cx: &mut Context<'_>) {
    servers.walk(&mut |_, node| {
        for used in node.as_str().into_iter().flat_map(expansions) {
            let name = used.name;
            let is_plain = used.whole.text == format!("${{{name}}}");
            if is_plain && !declared.has(&name) && !PLACEHOLDERS.contains(&name.text) && name.text != "HOME" {
                cx.report(&UNDECLARED_VARIABLE, name, format!("`variables` does not declare `{name}`"))
                    .help("declare it under `variables.properties`, so that users are asked for it")
                    .suggest(&name, declared.keys());
            }
        }
    });
}
