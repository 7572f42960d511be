//! The fields of `.agents/plugins/marketplace.json`. A fault in `source` or in an entry's name drops
//! that entry. Any other one refuses the whole file.

use super::identity::{self, INVALID_NAME};
use super::plugin_table::report_not_an_object;
use super::sources;
use crate::check::Context;
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::Str;

pub static MANIFEST: Table = Table {
    tool: "Codex",
    root: open(Mention::Typos, MARKETPLACE),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Suspect,
};

const MARKETPLACE: &[Field] = &[
    required("name", STRING.with_string_rule(check_name), "The name that follows `@` when users install a plugin."),
    optional("interface", open(Mention::Typos, INTERFACE).on_wrong_type(report_not_an_object), "How it is shown."),
    required("plugins", list(&open(Mention::Typos, ENTRY)), "The plugins that it offers."),
];

const INTERFACE: &[Field] = &[optional("displayName", STRING, "The name that users see.")];

const ENTRY: &[Field] = &[
    required("name", STRING.with_string_rule(check_entry_name), "The plugin's name, as in its own manifest."),
    required("source", SOURCE, "Where the plugin is: a `./` path from the root, or an object."),
    optional("policy", open(Mention::Typos, POLICY).on_wrong_type(report_not_an_object), "Who gets it, and when.")
        .null(Null::Value),
    optional("category", STRING, "The plugin's category, such as `Productivity`."),
];

const POLICY: &[Field] = &[
    optional(
        "installation",
        one_of(&["AVAILABLE", "NOT_AVAILABLE", "INSTALLED_BY_DEFAULT"]),
        "Whether users can install the plugin.",
    )
    .null(Null::Value),
    optional("authentication", one_of(&["ON_INSTALL", "ON_USE"]), "When users sign in to its services.")
        .null(Null::Value),
    optional(
        "products",
        list(&one_of(&["CODEX", "CHATGPT", "ATLAS", "codex", "chatgpt", "atlas"])),
        "The only products that offer it.",
    ),
];

const SOURCE: Shape = either(&[STRING.with_string_rule(sources::check_local_path), SOURCE_OBJECT])
    .with_consequence(Basis::Refused, sources::DROPPED);

const SOURCE_OBJECT: Shape = open(
    Mention::Typos,
    &[
        required(
            "source",
            suggesting(&sources::TYPES).with_string_rule(sources::check_type),
            "The type of source: `local`, `url`, `git-subdir` or `npm`.",
        ),
        renamed("type", "source"),
    ],
)
.tagged(
    "source",
    &[
        variant(&["local"], &[required("path", STRING.with_string_rule(sources::check_local_path), "A `./` path.")]),
        variant(&["url"], &[GIT_URL, optional("path", SUBFOLDER, "The plugin's folder in the repository."), REF, SHA]),
        variant(
            &["git-subdir"],
            &[GIT_URL, required("path", SUBFOLDER, "The plugin's folder in the repository."), REF, SHA],
        ),
        variant(&["npm"], NPM),
    ],
);

const GIT_URL: Field =
    required("url", STRING.with_string_rule(sources::check_git_url), "A git URL, or `OWNER/REPOSITORY` on GitHub.");
const SUBFOLDER: Shape = STRING.with_string_rule(sources::check_subfolder);
const REF: Field = optional("ref", STRING, "A branch or tag.");
const SHA: Field = optional("sha", STRING, "A commit.");

const NPM: &[Field] = &[
    required("package", STRING.with_string_rule(sources::check_npm_name), "The npm package's name."),
    optional("version", STRING.with_string_rule(sources::check_npm_version), "A version, range or tag."),
    optional("registry", STRING.with_string_rule(sources::check_npm_registry), "The HTTPS URL of an npm registry."),
];

const RESERVED_NAMES: [&str; 7] = [
    "openai-curated",
    "openai-curated-remote",
    "openai-api-curated",
    "openai-bundled",
    "openai-primary-runtime",
    "created-by-me-remote",
    "workspace-directory",
];

fn check_name(name: Str<'_>, cx: &mut Context<'_>) {
    if !identity::is_word(&name) {
        cx.report(&INVALID_NAME, name, format!("`{name}` is not a valid name for a marketplace"))
            .help("use letters, digits, `_` and `-`");
    } else if RESERVED_NAMES.contains(&name.text) {
        cx.report(&INVALID_NAME, name, format!("Codex reserves the name `{name}` for its own marketplace"))
            .help("choose another name");
    }
}

fn check_entry_name(name: Str<'_>, cx: &mut Context<'_>) {
    cx.with_consequence(Basis::Refused, sources::DROPPED, |cx| identity::check_plugin_name(name, cx));
}
