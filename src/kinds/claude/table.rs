//! The fields of `plugin.json`. A marketplace's entry takes most of them too.

use super::dependencies::{DEPENDENCIES, RANGE};
use super::monitors::MONITORS;
use super::options::{CHANNELS, USER_CONFIG};
use super::servers::{LANGUAGE_SERVERS, MCP_SERVERS};
use super::values::*;
use super::{guards, hooks, names};
use crate::check::Context;
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::Node;

pub static PLUGIN: Table = table(
    open(Mention::Warning, OWN)
        .extends(&[&describing(Failure::DropsValue), LOADED, VALIDATED, LISTING, OF_ENTRY])
        .on_missing_key(report_fatal_key)
        .on_unknown_key(guards::report_unknown_key)
        .with_rule(guards::check_beside_hooks),
);

/// What the installer demands of a `plugin.json` that it finds in the wrong place.
pub static INSTALLED: Table = table(
    open(Mention::Never, &[required("name", STRING.matching("^[^ ]+$", "a name with no spaces"), "")])
        .extends(&[OWN, LOADED])
        .with_rule(guards::check_beside_hooks),
);

const OWN: &[Field] = &[
    required("name", fatal(&NON_EMPTY.with_string_rule(names::check_plugin_name)), "The plugin's id, in kebab case."),
    optional(
        "hooks",
        either(&[STRING, hooks::EVENTS, list(&either(&[STRING, hooks::EVENTS]))]),
        "Hooks beside those of `hooks/hooks.json`: a file, the events themselves, or a list of both.",
    ),
];

/// What comes of a fault in a field that only describes the plugin.
#[derive(Clone, Copy)]
pub enum Failure {
    DropsValue,
    RefusesPlugin,
}

/// The fields that only describe the plugin.
pub const fn describing(failure: Failure) -> [Field; 7] {
    const fn field(name: &'static str, shape: &'static Shape, doc: &'static str, failure: Failure) -> Field {
        let consequence = match failure {
            Failure::DropsValue => "`claude plugin validate` fails, and the plugin loads without it",
            Failure::RefusesPlugin => REFUSES_PLUGIN,
        };
        optional(name, shape.with_consequence(Basis::Refused, consequence), doc)
    }
    const REPOSITORY: Shape = STRING.with_type_help("write the repository's URL as a string");
    [
        field("displayName", &STRING, "The display name.", failure),
        field("description", &STRING, "What the plugin does.", failure),
        field("author", &PERSON, "Who makes the plugin.", failure),
        field("homepage", &URL, "The URL of its documentation.", failure),
        field("repository", &REPOSITORY, "The URL of its source.", failure),
        field("license", &STRING, "Its licence, as an SPDX identifier.", failure),
        field("keywords", &STRINGS, "Search keywords.", failure),
    ]
}

pub const PERSON: Shape = open(
    Mention::Typos,
    &[
        required("name", NON_EMPTY, "The name of a person or an organisation."),
        optional("email", STRING, "An address to write to."),
        optional("url", STRING, "A web page."),
    ],
)
.on_wrong_type(report_person_type);

const PATH_LIST: Shape = either(&[STRING, STRINGS]);
const MONITOR_SOURCE: Shape = fatal(&either(&[STRING, MONITORS]));

/// The fields that must be sound for the plugin to load.
pub const LOADED: &[Field] = &[
    optional("$schema", fatal(&STRING), "The URL of a JSON Schema, for editors."),
    optional("version", fatal(&STRING), "Users get an update only when this changes. Without it, each commit is one."),
    optional("defaultEnabled", fatal(&BOOL), "Whether the plugin is switched on when it is installed."),
    optional("settings", fatal(&map(&ANY)), "Settings that apply while the plugin is on.").grants(),
    optional("dependencies", fatal(&DEPENDENCIES), "The plugins that it needs."),
    optional("userConfig", fatal(&USER_CONFIG), "The options that the user is asked for."),
    optional("channels", fatal(&CHANNELS), "The MCP servers that send messages into the conversation."),
    optional(
        "commands",
        fatal(&either(&[STRING, STRINGS, map(&COMMAND)])),
        "Commands in place of `commands/`: paths of files or folders, or a mapping by name.",
    ),
    optional("agents", fatal(&PATH_LIST), "The Markdown files of agents, in place of `agents/`."),
    optional("skills", fatal(&PATH_LIST), "Folders of skills beside `skills/`."),
    optional("outputStyles", fatal(&PATH_LIST), "Output styles in place of `output-styles/`."),
    optional("workflows", fatal(&PATH_LIST), "Workflow scripts in place of `workflows/`."),
    optional(
        "mcpServers",
        fatal(&either(&[STRING, MCP_SERVERS, list(&either(&[STRING, MCP_SERVERS]))])),
        "MCP servers beside those of `.mcp.json`: a file, a bundle, the servers by name, or a list of these.",
    ),
    optional(
        "lspServers",
        fatal(&either(&[STRING, LANGUAGE_SERVERS, list(&either(&[STRING, LANGUAGE_SERVERS]))])),
        "Language servers beside those of `.lsp.json`: a file, the servers by name, or a list of both.",
    ),
    optional("types", fatal(&STRING), "The path of a `.d.ts` file for the plugin's hook modules."),
    optional("themes", fatal(&PATH_LIST), "Moved to `experimental.themes`.").unused(),
    optional("monitors", MONITOR_SOURCE, "Moved to `experimental.monitors`.").unused(),
    optional("experimental", EXPERIMENTAL.with_type_basis(Basis::Suspect), "Components whose form may still change."),
];

const EXPERIMENTAL: Shape = open(
    Mention::Warning,
    &[
        optional("themes", fatal(&PATH_LIST), "Colour themes in place of `themes/`."),
        optional("monitors", MONITOR_SOURCE, "Monitors in place of `monitors/monitors.json`: a file or a list."),
        optional("evals", fatal(&PATH_LIST), "The folders of the plugin's evaluations."),
        optional("outputStyles", fatal(&PATH_LIST), "Output styles in place of `output-styles/`."),
        optional("syntaxHighlighting", fatal(&HIGHLIGHTING), "Grammars for more languages."),
    ],
);

const HIGHLIGHTING: Shape = open(
    Mention::Never,
    &[required(
        "hljsLanguages",
        list(&open(Mention::Never, &[required("id", STRING, "The language's id.")])),
        "The languages, for highlight.js.",
    )],
);

const COMMAND: Shape = open(
    Mention::Typos,
    &[
        optional("source", STRING, "The path of its Markdown file."),
        optional("content", STRING, "Its Markdown."),
        optional("description", STRING, "What it does."),
        optional("argumentHint", STRING, "The arguments that it takes."),
        optional("model", STRING, "The model that runs it."),
        optional("allowedTools", STRINGS, "The tools that it may use without asking.").grants(),
    ],
)
.with_rule(check_command_source);

/// The fields that only `claude plugin validate` looks at.
pub const VALIDATED: &[Field] = &[
    optional(
        "metadata",
        map(&ANY).with_type_basis(Basis::Suspect),
        "Anything of your own; Claude Code does not read it.",
    ),
    optional("binaries", map(&ANY).with_type_basis(Basis::Suspect), "Programs to fetch at install, with their hashes."),
    optional(
        "engines",
        open(
            Mention::Typos,
            &[optional(
                "claude-code",
                RANGE.with_consequence(Basis::Refused, FAILS_VALIDATION),
                "The versions of Claude Code that it works with.",
            )],
        )
        .with_type_basis(Basis::Suspect),
        "The versions of tools that it works with.",
    ),
];

const LISTING: &[Field] = &[
    optional("icon", ANY, "An icon for the plugin directory."),
    optional("screenshots", ANY, "Screenshots for the plugin directory."),
    optional("classification", ANY, "How the plugin directory files it."),
    optional("bugs", ANY, "Where to report a bug."),
    optional("privacyPolicyUrl", ANY, "The URL of its privacy policy."),
    optional("documentationUrl", ANY, "The URL of its documentation."),
    optional("supportUrl", ANY, "Where users get help."),
    optional("termsOfServiceUrl", ANY, "The URL of its terms of service."),
];

const TO_ENTRY: &str = "it belongs in the plugin's entry in `marketplace.json`";
const OF_ENTRY: &[Field] = &[
    moved("category", TO_ENTRY),
    moved("tags", TO_ENTRY),
    moved("strict", TO_ENTRY),
    moved("source", TO_ENTRY),
    moved("relevance", TO_ENTRY),
];

fn report_person_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let written = cx.source.slice(fault.value).to_owned();
    let finding = fault.report(cx);
    let Some(name) = fault.value.as_text() else { return };
    finding.help(r#"write `{ "name": "…" }`, with an `email` and a `url` if you like"#);
    // npm's `Name <email> (url)` would need taking apart.
    if !name.contains(['<', '(']) {
        finding.edit(fault.value, format!(r#"{{ "name": {written} }}"#));
    }
}

fn check_command_source(command: &Node, cx: &mut Context<'_>) {
    let is_given = |key: &str| !command[key].is_falsy();
    if is_given("source") && is_given("content") {
        cx.report(&UNKNOWN_KEY, command.key_span("content"), "a command cannot have both `source` and `content`")
            .basis(Basis::Refused)
            .help("keep one of them");
    } else if !is_given("source") && !is_given("content") {
        cx.report(&MISSING_KEY, command, "this command has neither `source` nor `content`")
            .help("give the path of its Markdown file in `source`");
    }
}
