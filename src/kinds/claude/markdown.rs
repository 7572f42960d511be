//! The front matter of commands and agents.

use std::sync::Arc;

use super::values::table;
use crate::check::front_matter::{INVALID, MISSING};
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::finding::Basis;
use crate::parts::skill::{self, FrontMatter, Unread};
use crate::shape::*;
use crate::tree::Node;

/// Claude Code skips a larger file.
const LARGEST_FILE: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Command,
    Agent,
}

/// The keys that Claude Code checks. It passes any other, and any model or tool.
static FRONT_MATTER: Table = Table {
    null: Null::Absent,
    // Examples in a description are often read as the keys `user` and `assistant`, many times over.
    repeated_key: Basis::Advice,
    ..table(open(
        Mention::Never,
        &[
            optional("name", STRING, ""),
            optional("description", either(&[STRING, NUMBER, BOOL]).on_wrong_type(report_description_type), ""),
            optional("allowed-tools", either(&[STRING, STRINGS]), ""),
            optional("shell", one_of(&["bash", "powershell"]).trimmed().any_case().or_blank(), ""),
        ],
    ))
};

/// A plugin may not give an agent these, for the user's safety.
const IGNORED_IN_AGENTS: [&str; 3] = ["permissionMode", "hooks", "mcpServers"];

fn report_description_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx).help("put the text in quotes");
    finding.message = format!("`description` must be a string, not {}", fault.value.type_name());
}

pub fn is_markdown(path: &RepoPath) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("md"))
}

/// Checks each Markdown file below `folder`.
pub fn check_folder(folder: &RepoPath, role: Role, named_at: Span, cx: &mut Context<'_>) {
    check_files(cx.repo.walk(folder, |_| true), role, named_at, cx);
}

/// The same for a folder that a manifest lists, which may be the plugin's root and hold anything.
pub fn check_listed_folder(folder: &RepoPath, role: Role, named_at: Span, cx: &mut Context<'_>) {
    check_files(cx.repo.list(folder), role, named_at, cx);
}

fn check_files(paths: Vec<RepoPath>, role: Role, named_at: Span, cx: &mut Context<'_>) {
    let repo = cx.repo;
    for path in paths.iter().filter(|path| is_markdown(path) && repo.is_file(path) && !repo.is_link(path)) {
        check_file(path, role, named_at, cx);
    }
}

pub fn check_file(path: &RepoPath, role: Role, named_at: Span, cx: &mut Context<'_>) {
    declare::ships(path, named_at, cx);
    if cx.repo.size(path) > Some(LARGEST_FILE) {
        return;
    }
    let Some(source) = cx.read(path, LARGEST_FILE, named_at) else { return };
    cx.in_file(&source, |cx| match skill::CLAUDE.front_matter(&source) {
        Ok(front_matter) => check_front_matter(&front_matter, role, cx),
        Err(unread) => {
            report_unread(unread, role, cx);
            declare_body(Span::at(0, source.text.len()), role, cx);
        }
    });
}

/// Only an agent's description decides whether it is ever used.
fn basis_of_no_description(role: Role) -> Basis {
    match role {
        Role::Agent => Basis::Suspect,
        Role::Command => Basis::Advice,
    }
}

fn report_unread(unread: Unread, role: Role, cx: &mut Context<'_>) {
    const LOSES_FIELDS: &str = "the file loads with none of its fields";
    let first_line = cx.source.line(1);
    let is_readme = cx.source.path.name().eq_ignore_ascii_case("README.md");
    match unread {
        Unread::Absent => {
            let noun = if role == Role::Agent { "an agent" } else { "a command" };
            let message = format!("Claude Code loads this file as {noun}, but it has no front matter to describe it");
            let help = match is_readme {
                true => "move it out of this folder",
                false => "start it with a `---` line, a `description:` line and another `---` line",
            };
            cx.report(&MISSING, first_line, message).basis(basis_of_no_description(role)).help(help);
        }
        Unread::Unclosed => {
            cx.report(&INVALID, first_line, format!("the front matter is never closed; {LOSES_FIELDS}"))
                .basis(Basis::Suspect)
                .help("end it with a line that contains only `---`");
        }
        Unread::Invalid(mut error) => {
            if has_unindented_example(&cx.source.text) {
                error.help = Some("write `description: |`, and indent its text and its examples below that".to_owned());
            }
            cx.with_consequence(Basis::Refused, LOSES_FIELDS, |cx| cx.report_unparsed(error, Basis::Refused));
        }
        Unread::NotAMapping(root) => {
            let message = format!("the front matter is {}, not a mapping; {LOSES_FIELDS}", root.type_name());
            cx.report(&INVALID, &root, message).help("write `key: value` lines between the fences");
        }
    }
}

/// The usual cause of front matter that does not parse.
fn has_unindented_example(file: &str) -> bool {
    file.lines().skip(1).take_while(|line| !line.starts_with("---")).any(|line| line.starts_with("<example>"))
}

fn check_front_matter(FrontMatter { root, body, cut_at }: &FrontMatter, role: Role, cx: &mut Context<'_>) {
    if let Some(cut_at) = *cut_at {
        cx.report(&INVALID, cut_at, "this `---` ends the front matter, so what follows it becomes part of the prompt")
            .basis(Basis::Suspect)
            .help("Claude Code stops at the first `---`, even inside a line; write the text without it");
    }
    if root.is_map() {
        cx.with_consequence(Basis::Refused, "the file loads without it", |cx| FRONT_MATTER.check(root, cx));
    }
    if !root.has("description") {
        let source = Arc::clone(&cx.source);
        cx.report(&MISSING_KEY, source.line(1), "there is no `description`, so Claude cannot tell when to use this")
            .basis(basis_of_no_description(role))
            .subject("description")
            .help("add `description`: what it does, and when");
    }
    match role {
        Role::Agent => check_agent(root, cx),
        Role::Command => check_command(root, cx),
    }
    declare_body(*body, role, cx);
}

fn check_agent(agent: &Node, cx: &mut Context<'_>) {
    skill::declare_tools(&agent["tools"], cx);
    for key in IGNORED_IN_AGENTS.into_iter().filter(|key| !agent[*key].is_falsy()) {
        // The default mode is what the agent gets anyway.
        let basis = if agent[key].is("default") { Basis::Advice } else { Basis::Suspect };
        cx.report(&UNKNOWN_KEY, agent.key_span(key), format!("Claude Code ignores `{key}` in a plugin's agent"))
            .basis(basis)
            .help("delete it; it works only in an agent under `.claude/agents/`");
    }
}

fn check_command(command: &Node, cx: &mut Context<'_>) {
    skill::declare_tools(&command["allowed-tools"], cx);
    let metadata = &command["metadata"];
    if !metadata.is_null() && !metadata.is_map() {
        let message = format!("`metadata` must be a mapping, not {}; Claude Code ignores it", metadata.type_name());
        cx.report(&WRONG_TYPE, command.key_span("metadata"), message).basis(Basis::Suspect);
    }
}

fn declare_body(body: Span, role: Role, cx: &mut Context<'_>) {
    if role == Role::Command {
        skill::declare_inline_shell(body, cx);
    }
}
