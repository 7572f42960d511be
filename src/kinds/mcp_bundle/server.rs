//! The command that starts the server, and the settings that are filled into it. `mcpb validate`
//! looks at neither.

use super::table::PLATFORMS;
use crate::check::paths::{self, Want};
use crate::check::{Context, declare};
use crate::finding::{Basis, any_of, rule};
use crate::parts::launch::{self, Launcher};
use crate::parts::servers::ServerReader;
use crate::tree::{Node, Str};

rule! {
    /// The keys of `platform_overrides` are Node.js's names: `darwin`, `win32` and `linux`. Any other
    /// key passes validation and never applies.
    UNKNOWN_PLATFORM = "mcpb/unknown-platform", Suspect, "An override is for a platform that hosts do not know",
    bad: r#"
        -- manifest.json (excerpt) --
        {"server": {"type": "python", "entry_point": "main.py",
          "mcp_config": {"command": "python3", "platform_overrides": {"windows": {"command": "python"}}}}}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"server": {"type": "python", "entry_point": "main.py",
          "mcp_config": {"command": "python3", "platform_overrides": {"win32": {"command": "python"}}}}}"#;

    /// The server gets a setting only where `mcp_config` has `${user_config.KEY}`. Users are asked
    /// for this one, and their answer goes nowhere.
    UNUSED_OPTION = "mcpb/unused-option", Advice, "A setting is never passed to the server",
    bad: r#"
        -- manifest.json (excerpt) --
        {"user_config": {"folder": {"type": "directory", "title": "Folder", "description": "Your notes."}}}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"user_config": {"folder": {"type": "directory", "title": "Folder", "description": "Your notes."}},
          "server": {"type": "binary", "entry_point": "notes",
            "mcp_config": {"command": "${__dirname}/notes", "args": ["${user_config.folder}"]}}}"#;
}

pub const PLACEHOLDERS: [&str; 5] = ["__dirname", "DESKTOP", "DOCUMENTS", "DOWNLOADS", "pathSeparator"];

/// Builds make most of what a bundle starts, so only `entry_point` is looked for.
const READER: ServerReader = ServerReader {
    launcher: Launcher { tool: "Claude Desktop", root_variables: &["__dirname"], ..Launcher::FACTS_ONLY },
    url_keys: &[],
};

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let name = root["name"].as_text().map_or("", |name| name.text);
    let config = &root["server"]["mcp_config"];
    READER.check(name, config, cx);
    for platform in config["platform_overrides"].entries() {
        check_platform(platform.name(), cx);
        check_override(&platform.value, config, &format!("MCP server {name} on {}", platform.name()), cx);
    }
    check_options(&root["user_config"], config, cx);
    if let Some(entry_point) = root["server"]["entry_point"].as_text() {
        check_entry_point(entry_point, cx);
    }
}

/// What an override leaves out comes from the general command.
fn check_override(own: &Node, general: &Node, when: &str, cx: &mut Context<'_>) {
    declare::variables(&own["env"], cx);
    let effective = |key| if own.has(key) { &own[key] } else { &general[key] };
    if let Some(command) = effective("command").as_text().filter(|_| own.has("command") || own.has("args")) {
        READER.launcher.program(command, effective("args"), when, cx);
    }
}

fn check_platform(written: Str<'_>, cx: &mut Context<'_>) {
    if PLATFORMS.contains(&written.text) {
        return;
    }
    let finding = cx.report(&UNKNOWN_PLATFORM, written, format!("an override for `{written}` never applies"));
    let meant = match written.to_ascii_lowercase().as_str() {
        "windows" | "win" | "win32" | "win64" => "win32",
        "macos" | "mac" | "osx" | "darwin" => "darwin",
        "linux" => "linux",
        _ => {
            finding.basis(Basis::Advice).help(format!("use {}", any_of(PLATFORMS)));
            return;
        }
    };
    finding.help(format!("did you mean `{meant}`?"));
}

fn check_options(options: &Node, config: &Node, cx: &mut Context<'_>) {
    let declared: Vec<&str> = options.keys().collect();
    launch::check_options(config, &declared, Basis::Suspect, cx);
    for option in options.entries() {
        let name = option.name();
        declare::reads(name, cx);
        if let Some(default) = option.value["default"].as_str() {
            declare::variable(&name, default, cx);
        }
        if config.is_map() && !cx.source.slice(config).contains(&format!("${{user_config.{name}}}")) {
            cx.report(&UNUSED_OPTION, name, format!("the setting `{name}` is never passed to the server"))
                .help(format!("use `${{user_config.{name}}}` in `mcp_config`, or delete the setting"));
        }
    }
}

/// What git ignores is known to be built.
fn check_entry_point(written: Str<'_>, cx: &mut Context<'_>) {
    let folder = cx.folder.clone();
    let Some(path) = folder.join(&written).filter(|_| !written.contains('$')) else { return };
    declare::loads(&path, cx);
    if !cx.repo.is_ignored(&path, false) {
        paths::require(&folder, written, Want::Either, Basis::Advice, cx);
    }
}
