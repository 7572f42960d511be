//! The fields of Cursor's two manifests. What only some of Cursor's sources demand is a warning.

use crate::check::Context;
use crate::check::versions::note_unless_semver;
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::Str;

rule! {
    /// A plugin's name has lower-case letters, digits, hyphens and dots, and starts and ends with a
    /// letter or digit. The reference asks the same of a marketplace, without dots; there it is a
    /// warning, because the schema allows any name.
    INVALID_NAME = "cursor/invalid-name", Refused, "A name is not in lower case with hyphens",
    bad: r#"
        -- .cursor-plugin/plugin.json (excerpt) --
        {"name": "Acme_Notes"}"#,
    good: r#"
        -- .cursor-plugin/plugin.json (excerpt) --
        {"name": "acme-notes"}"#;
}

pub static PLUGIN: Table = table(open(Mention::Note, &[NAME, SCHEMA]).extends(&[DETAILS]));
pub static MARKETPLACE: Table = table(open(Mention::Note, MARKETPLACE_FIELDS).on_missing_key(report_missing_key));

const fn table(root: Shape) -> Table {
    Table {
        tool: "Cursor",
        root,
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Suspect,
        repeated_key: Basis::Suspect,
    }
}

const SCHEMA: Field = optional("$schema", ANY, "The URL of a JSON Schema, for editors.");

const NAME: Field = required(
    "name",
    STRING
        .matching(
            "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$",
            "lower-case letters and digits, with hyphens or dots between them",
        )
        .reported_as(&INVALID_NAME)
        .with_basis(Basis::Refused),
    "The plugin's name, in lower case with hyphens.",
);

/// The fields that a plugin's manifest and a marketplace's entry share.
const DETAILS: &[Field] = &[
    optional("description", STRING, "What the plugin does."),
    optional("version", STRING.with_string_rule(note_unless_semver), "The plugin's semantic version."),
    optional("author", open(Mention::Note, PERSON).on_wrong_type(report_author_type), "Who made the plugin."),
    optional("homepage", URL, "The plugin's home page."),
    optional("repository", URL.with_basis(Basis::Suspect), "The URL of its source code."),
    optional("license", STRING, "The plugin's license."),
    optional("logo", STRING, "The path or URL of its logo."),
    optional("keywords", STRINGS, "Words to search by."),
    optional("skills", PATHS, "Where the skills are, in place of `skills/`."),
    optional("rules", PATHS, "Where the rules are, in place of `rules/`."),
    optional("agents", PATHS, "Where the agents are, in place of `agents/`."),
    optional("commands", PATHS, "Where the commands are, in place of `commands/`."),
    optional("hooks", PATH_OR_CONTENT, "A file of hooks in place of `hooks/hooks.json`, or its content."),
    optional("mcpServers", SERVERS, "A file of MCP servers in place of `mcp.json`, its content, or a list of either."),
    optional("variables", open(Mention::Never, VARIABLES), "A JSON Schema of the values that users fill in."),
    optional("displayName", STRING.with_basis(Basis::Suspect), "The name that users see."),
    optional("publisher", STRING.non_empty().with_basis(Basis::Suspect), "The publisher that users see."),
    optional("category", STRING.with_basis(Basis::Suspect), "The plugin's category."),
    optional("tags", STRINGS.with_basis(Basis::Suspect), "Tags to filter by."),
    optional("minClientVersions", CLIENT_VERSIONS, "The oldest version of each client that can install it."),
    renamed("mcp", "mcpServers"),
];

const URL: Shape = STRING.with_string_rule(check_url);
const PATHS: Shape = either(&[STRING, STRINGS]);
const PATH_OR_CONTENT: Shape = either(&[STRING, map(&ANY)]);
const SERVERS: Shape = either(&[STRING, map(&ANY), list(&PATH_OR_CONTENT)]);

const CLIENT_VERSIONS: Shape =
    map(&STRING.matching(r"^[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$", "one exact version, such as `3.1.0`"))
        .non_empty()
        .with_basis(Basis::Suspect);

const PERSON: &[Field] = &[
    required("name", STRING.non_empty(), "The name of the person or organization."),
    optional(
        "email",
        STRING.matching(r"^[^@ ]+@[^@ ]+\.[^@ ]+$", "an e-mail address").with_basis(Basis::Suspect),
        "Their e-mail address.",
    ),
];

const VARIABLES: &[Field] = &[
    required("type", one_of(&["object"]), "Always `object`."),
    optional("properties", map(&ANY), "The schema of each variable, by name."),
    optional("required", STRINGS, "The variables that need a value."),
];

const MARKETPLACE_FIELDS: &[Field] = &[
    SCHEMA,
    required("name", MARKETPLACE_NAME, "The marketplace's name, in lower case with hyphens."),
    required("owner", open(Mention::Note, PERSON), "Who runs the marketplace."),
    optional("metadata", open(Mention::Typos, METADATA), "More about the marketplace."),
    required("plugins", list(&ENTRY), "The plugins that it offers."),
];

const MARKETPLACE_NAME: Shape = STRING.non_empty().with_string_rule(check_marketplace_name);

const METADATA: &[Field] = &[
    optional("description", STRING, "What the marketplace offers."),
    optional("version", STRING.with_basis(Basis::Suspect), "The marketplace's version."),
    optional("pluginRoot", STRING.with_basis(Basis::Suspect), "The folder that each local source starts from."),
];

const ENTRY: Shape = open(
    Mention::Note,
    &[
        NAME,
        required("source", SOURCE, "The plugin's folder, or the URL of its repository."),
        optional("description", STRING.with_basis(Basis::Refused), "What the plugin does."),
        renamed("path", "source"),
    ],
)
.extends(&[DETAILS])
.on_missing_key(report_missing_key)
.with_value_basis(Basis::Suspect);

const SOURCE: Shape =
    either(&[STRING.non_empty(), open(Mention::Never, SOURCE_FIELDS)]).with_type_basis(Basis::Refused);
const SOURCE_FIELDS: &[Field] = &[required("path", STRING, "The plugin's folder.")];

/// The reference and the schema disagree on whether these two keys are needed.
fn report_missing_key(fault: &MissingKey<'_>, cx: &mut Context<'_>) {
    fault.report(cx).basis(if matches!(fault.name, "owner" | "source") { Basis::Suspect } else { Basis::Refused });
}

/// The editor is reported to take a plain name, although no official source allows one.
fn report_author_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if let Some(name) = fault.value.as_str() {
        finding.basis(Basis::Suspect).help(format!("write `{{\"name\": \"{name}\"}}`"));
    }
}

fn check_url(written: Str<'_>, cx: &mut Context<'_>) {
    if url::Url::parse(&written).is_err() {
        cx.report(&UNKNOWN_VALUE, written, format!("`{written}` is not an absolute URL"))
            .basis(Basis::Suspect)
            .help("start it with `https://`");
    }
}

fn check_marketplace_name(name: Str<'_>, cx: &mut Context<'_>) {
    let is_allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-');
    if !name.chars().all(is_allowed) || name.starts_with('-') || name.ends_with('-') {
        cx.report(&INVALID_NAME, name, format!("`{name}` is not in lower case with hyphens"))
            .basis(Basis::Suspect)
            .help("use lower-case letters and digits, with hyphens between them");
    }
}
