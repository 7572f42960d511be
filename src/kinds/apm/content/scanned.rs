//! Which files get the safety checks: those the package ships, and those that `apm audit` scans.

use std::collections::{BTreeSet, HashSet};

use super::layout::{Layout, Role};
use crate::check::{Context, declare};
use crate::files::{LARGE_FILE_LIMIT, MANIFEST_LIMIT, RepoPath, Span, climbs};
use crate::kinds::apm::deployed;
use crate::kinds::apm::formats::{SKILL_FILE, is_plugin};
use crate::kinds::apm::targets::{self, TAKE_AGENTS, TAKE_COMMANDS, TAKE_HOOKS, TAKE_INSTRUCTIONS, Targets};
use crate::package::HiddenText;
use crate::tree::{self, Node, Syntax};

/// Each folder of skills, with the targets that install there.
const SKILL_FOLDERS: [(&str, &[&str]); 4] = [
    (
        ".agents/skills",
        &[
            "agent-skills",
            "antigravity",
            "codex",
            "copilot",
            "cursor",
            "gemini",
            "hermes",
            "opencode",
            "vscode",
            "windsurf",
        ],
    ),
    (".claude/skills", &["claude"]),
    (".kiro/skills", &["kiro"]),
    (".grok/skills", &["grok-bot", "grok-build"]),
];
const TOOL_FOLDERS: [&str; 8] =
    [".claude", ".cursor", ".github", ".agents", ".opencode", ".windsurf", ".kiro", ".grok"];
const PRIMITIVE_FOLDERS: [&str; 7] =
    ["rules", "agents", "commands", "instructions", "prompts", "steering", "workflows"];
const CONTEXT_FILES: [&str; 4] = ["AGENTS.md", "CLAUDE.md", "GEMINI.md", ".github/copilot-instructions.md"];
/// Files and folders of settings, of which only the prompts are scanned.
const SETTINGS: [&str; 7] = [
    ".claude/settings.json",
    ".cursor/hooks.json",
    ".codex/hooks.json",
    ".github/hooks",
    ".kiro/hooks",
    ".codex/agents",
    ".gemini/commands",
];

/// Hands the package's files to the safety checks. APM refuses a hidden character only in what it
/// deploys, so only those files are judged its way. `script_folders` come along with hooks.
pub fn declare_shipped(
    root: &Node,
    layout: &Layout,
    targets: &Targets,
    script_folders: &[RepoPath],
    cx: &mut Context<'_>,
) {
    let repo = cx.repo;
    let deployed: HashSet<&RepoPath> =
        layout.files().filter(|(_, role)| is_deployed(*role, targets)).map(|(path, _)| path).collect();
    let is_script = |path: &RepoPath| {
        targets.may_have_any(TAKE_HOOKS) && script_folders.iter().any(|folder| path.is_within(folder))
    };
    // A plugin's own manifest chooses what is deployed.
    let is_plugin = is_plugin(&cx.folder, root, repo);

    let mut files: Vec<(RepoPath, Span)> = files_at(".apm", cx).into_iter().map(|path| (path, Span::FILE)).collect();
    let mut listed = HashSet::new();
    for entry in root["includes"].strings().filter(|entry| !climbs(entry) && listed.insert(cx.folder.join(entry))) {
        // An included link is refused outright, and reported as that.
        files
            .extend(files_at(&entry, cx).into_iter().filter(|path| !repo.is_link(path)).map(|path| (path, entry.span)));
    }
    files.extend(files_outside_apm_folder(layout, script_folders, cx).into_iter().map(|path| (path, Span::FILE)));

    let mut seen = HashSet::new();
    for (path, named_at) in files.iter().filter(|(path, _)| seen.insert(path)) {
        let is_audited = !is_plugin && (deployed.contains(path) || is_script(path));
        declare::ships_as(if is_audited { HiddenText::Audited } else { HiddenText::InContext }, path, *named_at, cx);
    }
}

fn is_deployed(role: Role, targets: &Targets) -> bool {
    match role {
        Role::Instruction => targets.may_have_any(TAKE_INSTRUCTIONS),
        Role::Agent => targets.may_have_any(TAKE_AGENTS),
        Role::Prompt => targets.may_have_any(TAKE_COMMANDS) || targets.may_have_any(&["copilot", "kiro"]),
        Role::Hooks => targets.may_have_any(TAKE_HOOKS),
        Role::Skill | Role::InSkill | Role::Extension => true,
        Role::Context | Role::Skipped(_) | Role::Other => false,
    }
}

/// What else dependents get: top-level skills, prompts, agents and hooks, and the scripts in `hooks/`.
fn files_outside_apm_folder(layout: &Layout, script_folders: &[RepoPath], cx: &Context<'_>) -> Vec<RepoPath> {
    let mut files = [files_at(SKILL_FILE, cx), files_at("skills", cx)].concat();
    let content = layout.files().filter(|(_, role)| matches!(role, Role::Prompt | Role::Agent | Role::Hooks));
    let apm_folder = cx.folder.child(".apm");
    files.extend(content.map(|(path, _)| path).filter(|path| !path.is_within(&apm_folder)).cloned());
    if script_folders.contains(&cx.folder.child("hooks")) {
        files.extend(files_at("hooks", cx));
    }
    files
}

/// Checks what is installed in this project for hidden characters, as `apm audit` does.
pub fn check_audited(root: &Node, lock: Option<&Node>, cx: &mut Context<'_>) {
    let repo = cx.repo;
    let shipped: HashSet<RepoPath> = cx.package.files.iter().map(|file| file.value.path.clone()).collect();
    let is_markdown = |path: &RepoPath| matches!(path.extension(), Some("md" | "mdc"));
    for path in installed_files(root, lock, cx) {
        if is_markdown(&path)
            && !shipped.contains(&path)
            && !repo.is_link(&path)
            && let Some(source) = repo.read(&path, LARGE_FILE_LIMIT).ok().filter(|source| source.encoding.is_utf8())
        {
            cx.in_file(&source, |cx| HiddenText::Audited.check_file(cx));
        }
    }
    for name in SETTINGS {
        files_at(name, cx).iter().filter(|path| !repo.is_link(path)).for_each(|path| check_prompts(path, cx));
    }
}

/// The files that the lockfile lists, and those where the targets look for skills and instructions.
fn installed_files(root: &Node, lock: Option<&Node>, cx: &Context<'_>) -> BTreeSet<RepoPath> {
    let declared = targets::declared(root);
    let is_active = |targets: &[&str]| {
        declared.is_empty() || declared.iter().any(|name| name == "all" || targets.contains(&name.as_str()))
    };
    let skill_folders = SKILL_FOLDERS.iter().filter(|(_, targets)| is_active(targets));
    let skills = skill_folders.flat_map(|(folder, _)| files_at(folder, cx)).filter(|path| path.name() == SKILL_FILE);

    let tools = TOOL_FOLDERS.iter().filter(|tool| cx.repo.is_folder(&cx.folder.child(tool)));
    let primitives =
        tools.flat_map(|tool| PRIMITIVE_FOLDERS.iter().flat_map(move |name| files_at(&format!("{tool}/{name}"), cx)));

    let locked = lock.into_iter().flat_map(deployed::listed).filter_map(|written| cx.folder.join(&written));
    let context = CONTEXT_FILES.iter().flat_map(|name| files_at(name, cx));
    skills.chain(primitives).chain(locked).chain(context).collect()
}

/// The file or link at `relative` in the package, or all those below a folder there.
fn files_at(relative: &str, cx: &Context<'_>) -> Vec<RepoPath> {
    let repo = cx.repo;
    match cx.folder.join(relative) {
        Some(path) if repo.is_folder(&path) && !repo.is_link(&path) => {
            repo.walk(&path, |inner| !matches!(inner.name(), "node_modules" | "apm_modules"))
        }
        Some(path) if repo.is_file(&path) || repo.is_link(&path) => vec![path],
        _ => Vec::new(),
    }
}

fn check_prompts(path: &RepoPath, cx: &mut Context<'_>) {
    let syntax = if path.extension() == Some("toml") { Syntax::Toml } else { Syntax::Json };
    let Ok(source) = cx.repo.read(path, MANIFEST_LIMIT) else { return };
    let Ok(document) = tree::parse(&source.text, syntax) else { return };
    cx.in_file(&source, |cx| {
        document.root.walk(&mut |entry, node| {
            if let Some(prompt) = node
                .as_str()
                .filter(|_| entry.is_some_and(|entry| matches!(entry.name().text, "prompt" | "developer_instructions")))
            {
                HiddenText::Audited.check_value(prompt, cx);
            }
        });
    });
}
