//! The fields of an Agent Plugins manifest.

use semver::Version;

use crate::check::Context;
use crate::check::versions::note_unless_semver;
use crate::finding::{Basis, rule};
use crate::parts::plugin;
use crate::shape::*;
use crate::tools;
use crate::tree::Str;

rule! {
    /// `$schema` chooses the version of the format, and a tool refuses a plugin whose version it does
    /// not know. A version after 1.0.0 is a warning: Codex refuses it, while Copilot CLI documents 1.1.0.
    UNKNOWN_SCHEMA = "agentplugin/unknown-schema", Refused, "`$schema` is not the schema of an Agent Plugins manifest",
    bad: r#"
        -- plugin.json (excerpt) --
        {"$schema": "https://agent-plugins.org/schemas/1.0/plugin.schema.json"}"#,
    good: r#"
        -- plugin.json (excerpt) --
        {"$schema": "https://agent-plugins.org/schemas/1.0.0/plugin.schema.json"}"#;

    /// A name has at most 64 lower-case letters, digits, hyphens and dots. It starts and ends with a
    /// letter or digit, and has no `--` or `..`.
    INVALID_NAME = "agentplugin/invalid-name", Refused, "A plugin's name is not one that Agent Plugins allows",
    bad: r#"
        -- plugin.json (excerpt) --
        {"name": "Acme_Notes"}"#,
    good: r#"
        -- plugin.json (excerpt) --
        {"name": "acme-notes"}"#;
}

pub static MANIFEST: Table = Table {
    tool: "an Agent Plugins client",
    root: open(Mention::Warning, PLUGIN),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const SCHEMA: &str = "https://agent-plugins.org/schemas/1.0.0/plugin.schema.json";

const PLUGIN: &[Field] = &[
    required("$schema", suggesting(&[SCHEMA]).with_string_rule(check_schema), "The version of the format, as a URL."),
    required("name", NAME, "The plugin's name, in lower case."),
    optional("version", STRING.with_string_rule(note_unless_semver), "The plugin's semantic version."),
    optional("description", STRING, "What the plugin does."),
    optional("author", closed(AUTHOR), "Who made the plugin."),
    optional("homepage", STRING, "The plugin's home page."),
    optional("repository", STRING, "The URL of its source code."),
    optional("license", STRING, "The plugin's license."),
    optional("keywords", STRINGS, "Words to search by."),
    optional(
        "extensions",
        map(&map(&ANY)).with_basis(Basis::Suspect),
        "An object for each client, by its reverse DNS name.",
    ),
    moved("skills", "skills are read only from the folder `skills`"),
    moved("mcpServers", "servers are read only from `mcp.json`"),
];

const NAME: Shape = STRING
    .max_length(64)
    .matching(
        r"^[a-z0-9]+((-(\.-)*\.?|\.(-\.)*-?)[a-z0-9]+)*$",
        "lower-case letters and digits, with single hyphens or dots between them",
    )
    .reported_as(&INVALID_NAME);

const AUTHOR: &[Field] = &[
    optional("name", STRING, "The author's name."),
    optional("email", STRING, "The author's e-mail address."),
    optional("url", STRING, "The author's home page."),
];

fn check_schema(url: Str<'_>, cx: &mut Context<'_>) {
    if url.text == SCHEMA {
        return;
    }
    let (basis, message) = match plugin::neutral_schema_version(&url) {
        Some(version) if version > Version::new(1, 0, 0) => {
            (Basis::Suspect, format!("{} refuses a plugin for Agent Plugins {version}", tools::CODEX))
        }
        _ => (Basis::Refused, format!("`{url}` is not the schema of an Agent Plugins manifest")),
    };
    cx.report(&UNKNOWN_SCHEMA, url, message).basis(basis).help(format!("use `{SCHEMA}`"));
}
