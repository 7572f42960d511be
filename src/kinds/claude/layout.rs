//! Files that an author expects Claude Code to load, and that it does not.

use super::components::{Component, Listed, default_of};
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::rule;
use crate::tree::Node;

rule! {
    /// Only the manifest goes into `.claude-plugin/`; components go beside that folder. Hooks are
    /// read from `hooks/hooks.json` and servers from `.mcp.json`, with its dot. A `CLAUDE.md` is not
    /// loaded from a plugin, so instructions for its users belong in a skill.
    UNLOADED_FILE = "claude/unloaded-file", Suspect, "A file is in a place that Claude Code does not load it from",
    bad: r#"
        -- .claude-plugin/commands/recap.md --
        Sum up today's notes."#,
    good: r#"
        -- commands/recap.md --
        Sum up today's notes."#;

    /// Setting `commands`, `agents`, `outputStyles`, `workflows` or `themes` replaces the default
    /// folder and does not add to it.
    SHADOWED_FOLDER = "claude/shadowed-folder", Suspect, "A key hides the default folder of its components",
    bad: r#"
        { "commands": [] }
        -- commands/recap.md --
        Sum up today's notes."#,
    good: r#"
        { "commands": ["./commands"] }
        -- commands/recap.md --
        Sum up today's notes."#;

    /// `claude plugin validate` does not follow a link, so it checks nothing behind one and warns.
    /// Git on Windows checks a link out as a small text file by default.
    pub LINKED_COMPONENT = "claude/linked-component", Suspect, "A component folder or a plugin's source is a link",
    bad: r#"
        -- prompts/recap.md --
        Sum up today's notes.
        -- commands -> prompts --"#,
    good: r#"
        -- commands/recap.md --
        Sum up today's notes."#;
}

/// What authors put into `.claude-plugin/`, and where it is loaded from.
const INSIDE_MANIFEST_FOLDER: [(&str, &str); 6] = [
    ("commands", "commands"),
    ("agents", "agents"),
    ("skills", "skills"),
    ("hooks", "hooks"),
    ("hooks.json", "hooks/hooks.json"),
    (".mcp.json", ".mcp.json"),
];

/// Other tools read these names from a plugin's root.
const OTHER_TOOLS_FILES: [(&str, Component); 2] =
    [("mcp.json", Component::McpServers), ("hooks.json", Component::Hooks)];

pub fn check(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    check_shadowed(manifest, listed, cx);
    check_misplaced(manifest, listed, Span::FILE, cx);
    check_links(cx);
    for name in ["CLAUDE.md", "CLAUDE.local.md"] {
        let path = cx.folder.child(name);
        if cx.repo.is_file(&path) && !cx.repo.is_entry_ignored(&path, false) {
            cx.report(&UNLOADED_FILE, Span::FILE, format!("`{name}` is not loaded for the plugin's users"))
                .subject(name)
                .help("put what they need into a skill; if it is for contributors, move it to `.claude/CLAUDE.md`");
        }
    }
}

fn check_shadowed(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    use Component::{Agents, Commands, OutputStyles, Themes, Workflows};
    for component in [Commands, Agents, OutputStyles, Workflows, Themes] {
        let (Some(entry), Some(folder)) = (component.entry_in(manifest), default_of(component, cx)) else { continue };
        let paths: Vec<&RepoPath> =
            listed.iter().filter(|each| each.component == component).map(|each| &each.path).collect();
        let is_well_typed = entry.value.is_map() || entry.value.items().iter().all(|item| item.as_str().is_some());
        let has_faults = !is_well_typed || paths.len() != component.written_in(manifest).len();
        if !has_faults && !paths.iter().any(|path| path.is_within(&folder)) {
            let message = format!("`{}` replaces the folder `{}/`, which is not loaded", entry.name(), folder.name());
            cx.report(&SHADOWED_FOLDER, entry.name(), message)
                .help("list what is in that folder too, or delete the key");
        }
    }
}

/// Reports at `at` each component of the plugin that is in the wrong place and is not listed.
pub fn check_misplaced(manifest: &Node, listed: &[Listed<'_>], at: Span, cx: &mut Context<'_>) {
    let (repo, root) = (cx.repo, cx.folder.clone());
    let exists = |path: &RepoPath| repo.is_file(path) || repo.is_folder(path);
    let is_listed = |path: &RepoPath| listed.iter().any(|each| each.path.is_within(path));
    let mut misplaced: Vec<(String, &str)> = Vec::new();
    for (name, right) in INSIDE_MANIFEST_FOLDER {
        misplaced.push((format!(".claude-plugin/{name}"), right));
    }
    if !serves_other_tools(cx) {
        for (name, component) in OTHER_TOOLS_FILES {
            if default_of(component, cx).is_none() && component.entry_in(manifest).is_none() {
                misplaced.extend(component.default_path().map(|right| (name.to_owned(), right)));
            }
        }
    }
    for (name, right) in misplaced {
        let path = root.child(&name);
        // A link to the right place loses nothing, and a path with a fault has its own finding.
        let is_alias = repo.resolve(&path).1 == repo.resolve(&root.child(right)).1;
        if exists(&path) && !is_listed(&path) && !is_alias {
            cx.report(&UNLOADED_FILE, at, format!("Claude Code does not load `{name}`"))
                .subject(name)
                .help(format!("move it to `{right}` in the plugin's root"));
        }
    }
}

fn serves_other_tools(cx: &Context<'_>) -> bool {
    let is_other_manifest = |name: &str| {
        name == "plugin.json" || (name.starts_with('.') && name.ends_with("-plugin") && name != ".claude-plugin")
    };
    cx.repo.list(&cx.folder).iter().any(|path| is_other_manifest(path.name()))
}

fn check_links(cx: &mut Context<'_>) {
    for name in ["commands", "agents", "skills", "hooks", "hooks/hooks.json"] {
        if cx.repo.is_link(&cx.folder.child(name)) {
            cx.report(
                &LINKED_COMPONENT,
                Span::FILE,
                format!("`{name}` is a link, so `claude plugin validate` skips it"),
            )
            .subject(name)
            .help("put the files themselves there");
        }
    }
}
