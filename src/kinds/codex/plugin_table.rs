//! The fields of `.codex-plugin/plugin.json`.

use crate::check::Context;
use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "Codex",
    root: open(Mention::Typos, PLUGIN).on_wrong_type(report_not_an_object),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Suspect,
};

const PLUGIN: &[Field] = &[
    optional("name", STRING, "The plugin's name, which its marketplace entry must have too.").null(Null::Value),
    optional("version", STRING, "The plugin's version. Codex updates its copy when this changes."),
    optional("description", STRING, "What the plugin does."),
    optional("keywords", STRINGS, "Words to search by.").null(Null::Value),
    optional("skills", SKILLS, "A `./` path to a folder of skills, or a list of them. The default is `./skills`."),
    optional(
        "mcpServers",
        SERVERS,
        "A `./` path to a file of MCP servers, or the servers. The default is `./.mcp.json`.",
    ),
    optional("hooks", HOOKS, "A `./` path to a file of hooks, its content, or a list of either."),
    optional("apps", STRING, "A `./` path to a file of apps. The default is `./.app.json`."),
    optional(
        "interface",
        open(Mention::Typos, INTERFACE).on_wrong_type(report_not_an_object),
        "How the plugin is shown.",
    ),
    optional("author", UNCHECKED, "Who made the plugin."),
    optional("homepage", UNCHECKED, "The plugin's home page."),
    optional("repository", UNCHECKED, "Where the source code is."),
    optional("license", UNCHECKED, "The plugin's license."),
    optional("commands", UNCHECKED, "Commands in Claude Code's format."),
    optional("extensions", UNCHECKED, "Data for other tools."),
];

const UNCHECKED: Shape = ANY.with_basis(Basis::Suspect);
const SKILLS: Shape = either(&[STRING, STRINGS]).on_wrong_type_inside(report_ignored);
const SERVERS: Shape = either(&[STRING, map(&ANY)]).on_wrong_type_inside(report_ignored);
const HOOKS: Shape =
    either(&[STRING, map(&ANY), list(&either(&[STRING, map(&ANY)]))]).on_wrong_type_inside(report_ignored);
const PROMPTS: Shape = either(&[STRING, STRINGS]).on_wrong_type_inside(report_ignored);

const INTERFACE: &[Field] = &[
    optional("displayName", STRING, "The name that users see."),
    optional("shortDescription", STRING, "One line about the plugin."),
    optional("longDescription", STRING, "The text of the plugin's page."),
    optional("developerName", STRING, "The publisher that users see."),
    optional("category", STRING, "The plugin's category, such as `Productivity`."),
    optional("capabilities", STRINGS, "What the plugin can do, such as `Read` or `Write`.").null(Null::Value),
    optional("websiteURL", STRING, "The plugin's home page.").also(&["websiteUrl"]),
    optional("privacyPolicyURL", STRING, "Its privacy policy.").also(&["privacyPolicyUrl"]),
    optional("termsOfServiceURL", STRING, "Its terms of service.").also(&["termsOfServiceUrl"]),
    optional("defaultPrompt", PROMPTS, "Up to three prompts to start with."),
    optional("brandColor", STRING, "The plugin's color, as in `#10A37F`."),
    optional("composerIcon", STRING, "A `./` path to a small icon."),
    optional("logo", STRING, "A `./` path to the logo."),
    optional("logoDark", STRING, "A `./` path to the logo for dark themes."),
    optional("screenshots", STRINGS, "`./` paths to screenshots.").null(Null::Value),
];

fn report_ignored(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    fault.report(cx).basis(Basis::Suspect).message += "; Codex ignores it";
}

/// Codex's JSON library also takes a list for an object, and fills the fields in their order.
pub fn report_not_an_object(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if fault.value.is_list() && fault.value.items().iter().all(|item| item.is_null() || item.as_str().is_some()) {
        finding.basis(Basis::Suspect);
    }
}
