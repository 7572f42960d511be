//! `agents/openai.yaml` beside a `SKILL.md`. Only Codex reads it, and never refuses a skill for it.

use super::audience::Audience;
use super::place::Place;
use crate::check::{Context, declare};
use crate::files::{MANIFEST_LIMIT, Span, climbs, is_absolute};
use crate::finding::{Basis, rule};
use crate::parts::skill::Library;
use crate::parts::skill::hosts::CODEX;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// Codex reads how to show a skill, and whether the model may start it, from
    /// `agents/openai.yaml`. It silently drops a value that it does not accept, and does not read
    /// the file under any other name.
    IGNORED_SETTING = "skill/ignored-codex-setting", Suspect, "Codex ignores a setting in agents/openai.yaml",
    bad: "
        -- .github/skills/tidy/agents/openai.yaml --
        interface:
          brand_color: #336699",
    good: "
        -- .github/skills/tidy/agents/openai.yaml --
        interface:
          brand_color: '#336699'";
}

const FILE: &str = "agents/openai.yaml";
const LONGEST_DISPLAY_NAME: usize = 64;

/// Codex takes any scalar for text.
const TEXT: Shape = either(&[STRING, NUMBER, BOOL]);

static SETTINGS: Table = Table {
    tool: "Codex",
    root: open(
        Mention::Note,
        &[
            optional("interface", INTERFACE.with_rule(check_colour), "How Codex shows the skill."),
            optional("policy", POLICY, "When the skill may be started."),
            optional("dependencies", DEPENDENCIES, "What the skill needs."),
        ],
    ),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Suspect,
};

const INTERFACE: Shape = open(
    Mention::Note,
    &[
        optional("display_name", TEXT.with_rule(check_display_name), "The name that users see."),
        optional("short_description", TEXT, "One line that users see."),
        optional("icon_small", TEXT.with_rule(check_icon), "An image in the skill's assets folder."),
        optional("icon_large", TEXT.with_rule(check_icon), "An image in the skill's assets folder."),
        optional("brand_color", TEXT, "A colour, as \"#RRGGBB\"."),
        optional("default_prompt", TEXT, "The prompt that is offered for starting the skill."),
    ],
);

const POLICY: Shape = open(
    Mention::Note,
    &[
        optional("allow_implicit_invocation", BOOL, "Whether the model may start the skill by itself.").grants(),
        optional("products", ANY, "The products that offer the skill."),
    ],
);

const DEPENDENCIES: Shape =
    open(Mention::Note, &[optional("tools", list(&TOOL.with_rule(check_tool)), "The tools that it needs.").grants()]);

const TOOL: Shape = open(
    Mention::Note,
    &[
        optional("type", TEXT, "The type of tool, such as mcp."),
        optional("value", TEXT, "The tool's name."),
        optional("description", TEXT, "What the tool is for."),
        optional("transport", TEXT, "How an MCP server is reached."),
        optional("command", TEXT, "The command that starts an MCP server."),
        optional("url", TEXT, "The address of an MCP server."),
    ],
);

pub fn check(place: &Place, audience: Audience, cx: &mut Context<'_>) {
    if !audience.includes(&CODEX) || cx.repo.open_folder(&cx.folder).entry_type("agents").is_none() {
        return;
    }
    let path = cx.folder.child(FILE);
    if !cx.repo.is_file(&path) {
        return check_misnamed(place, cx);
    }
    let Some(source) = cx.read(&path, MANIFEST_LIMIT, Span::FILE) else { return };
    cx.in_file(&source, |cx| {
        cx.with_consequence(Basis::Suspect, "Codex ignores this whole file", |cx| {
            match Library::LibYaml.parse(&source.text, Span::at(0, source.text.len()), &[]) {
                Ok(root) if root.is_null() => {}
                Ok(root) => {
                    SETTINGS.check(&root, cx);
                    declare_tools(&root, cx);
                }
                Err(error) => cx.report_unparsed(error, Basis::Refused),
            }
        });
    });
}

fn check_misnamed(place: &Place, cx: &mut Context<'_>) {
    // At the top of a repository or plugin, `agents` is a folder for other things.
    let Some(source) =
        cx.repo.read(&cx.folder.child("agents/openai.yml"), MANIFEST_LIMIT).ok().filter(|_| place.has_own_folder)
    else {
        return;
    };
    cx.in_file(&source, |cx| {
        cx.report(&IGNORED_SETTING, Span::FILE, "Codex does not read a file named `openai.yml`")
            .help("rename it to `openai.yaml`");
    });
}

fn declare_tools(root: &Node, cx: &mut Context<'_>) {
    for tool in root["dependencies"]["tools"].items() {
        if let Some(url) = tool["url"].as_str() {
            declare::endpoint(url, cx);
        }
        if let Some(command) = tool["command"].as_str() {
            let name = tool["value"].as_str().map_or("", |name| name.text);
            declare::command(command, format!("MCP server {name}").trim_end(), cx);
        }
    }
}

fn check_display_name(name: &Node, cx: &mut Context<'_>) {
    let length = name.as_text().map_or(0, |name| name.chars().count());
    if length > LONGEST_DISPLAY_NAME {
        let message =
            format!("Codex drops this name: it has {length} characters, and the limit is {LONGEST_DISPLAY_NAME}");
        cx.report(&IGNORED_SETTING, name, message).help("shorten it");
    }
}

fn check_colour(interface: &Node, cx: &mut Context<'_>) {
    let Some(entry) = interface.entry("brand_color") else { return };
    let is_colour = |text: Str<'_>| {
        text.strip_prefix('#').is_some_and(|digits| digits.len() == 6 && digits.chars().all(|c| c.is_ascii_hexdigit()))
    };
    let value = &entry.value;
    let is_comment = value.is_null() && cx.source.slice(cx.source.line_at(entry.key.span.start)).contains('#');
    let is_other_scalar =
        !value.is_null() && !value.is_list() && !value.is_map() && !value.as_text().is_some_and(is_colour);
    if is_comment || is_other_scalar {
        cx.report(&IGNORED_SETTING, entry.name(), "Codex drops a `brand_color` that is not `\"#RRGGBB\"`")
            .help("write six hex digits after a `#`, in quotes; without quotes, `#` starts a comment");
    }
}

fn check_icon(icon: &Node, cx: &mut Context<'_>) {
    let Some(written) = icon.as_text() else { return };
    let is_in_assets = !is_absolute(&written)
        && match cx.folder.join(&written) {
            // A plugin's skills may share the plugin's own assets.
            Some(path) if climbs(&written) => cx.folder.ancestors().any(|above| path.is_within(&above.child("assets"))),
            Some(path) => path.is_within(&cx.folder.child("assets")),
            None => false,
        };
    if !is_in_assets {
        cx.report(
            &IGNORED_SETTING,
            icon,
            format!("Codex drops the icon `{written}`, as it is not in the skill's `assets` folder"),
        )
        .help("move it there, and write its path as `./assets/…`");
    }
}

fn check_tool(tool: &Node, cx: &mut Context<'_>) {
    if let Some(key) = ["type", "value"].into_iter().find(|key| tool[*key].is_null() || tool[*key].is("")) {
        cx.report(&IGNORED_SETTING, tool, format!("Codex drops this tool, as it has no `{key}`"))
            .help("give it a `type`, such as `mcp`, and its name as `value`");
    }
}
