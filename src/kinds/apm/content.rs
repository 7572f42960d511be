//! Which files get the safety checks: those the package ships, and those that `apm audit` scans.

use std::collections::BTreeSet;

use super::{deployed, targets};
use crate::check::{Context, declare};
use crate::files::{LARGE_FILE_LIMIT, MANIFEST_LIMIT, RepoPath, Span, climbs};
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

pub fn check(root: &Node, lock: Option<&Node>, cx: &mut Context<'_>) {
    let (repo, folder) = (cx.repo, cx.folder.clone());
    let files = |relative: &str| match folder.join(relative) {
        Some(path) if repo.is_folder(&path) && !repo.is_link(&path) => {
            repo.walk(&path, |inner| !matches!(inner.name(), "node_modules" | "apm_modules"))
        }
        Some(path) if repo.is_file(&path) || repo.is_link(&path) => vec![path],
        _ => Vec::new(),
    };

    let mut seen = BTreeSet::new();
    for path in files(".apm") {
        declare::ships_as(HiddenText::Audited, &path, Span::FILE, cx);
        seen.insert(path);
    }
    let mut listed = BTreeSet::new();
    let included = root["includes"].strings().filter(|entry| !climbs(entry) && listed.insert(folder.join(entry)));
    let included = included.map(|entry| (entry.text, entry.span));
    for (relative, named_at) in included.chain([("SKILL.md", Span::FILE), ("skills", Span::FILE)]) {
        // An included link is refused outright, and reported as that.
        for path in files(relative)
            .into_iter()
            .filter(|path| (named_at == Span::FILE || !repo.is_link(path)) && seen.insert(path.clone()))
        {
            declare::ships(&path, named_at, cx);
        }
    }

    let declared = targets::declared(root);
    let is_active = |targets: &[&str]| {
        declared.is_empty() || declared.iter().any(|name| name == "all" || targets.contains(&name.as_str()))
    };
    let skills = SKILL_FOLDERS
        .iter()
        .filter(|(_, targets)| is_active(targets))
        .flat_map(|(skills, _)| files(skills))
        .filter(|path| path.name() == "SKILL.md");
    let tools = TOOL_FOLDERS.iter().filter(|tool| repo.is_folder(&folder.child(tool)));
    let primitives =
        tools.flat_map(|tool| PRIMITIVE_FOLDERS.iter().flat_map(move |name| files(&format!("{tool}/{name}"))));
    let locked = lock.into_iter().flat_map(deployed::listed).filter_map(|written| folder.join(&written));
    let audited: BTreeSet<RepoPath> =
        skills.chain(primitives).chain(locked).chain(CONTEXT_FILES.iter().flat_map(|name| files(name))).collect();
    for path in audited
        .iter()
        .filter(|path| matches!(path.extension(), Some("md" | "mdc")) && !seen.contains(path) && !repo.is_link(path))
    {
        if let Some(source) = repo.read(path, LARGE_FILE_LIMIT).ok().filter(|source| source.encoding.is_utf8()) {
            cx.in_file(&source, |cx| HiddenText::Audited.check_file(cx));
        }
    }
    SETTINGS
        .iter()
        .flat_map(|name| files(name))
        .filter(|path| !repo.is_link(path))
        .for_each(|path| check_prompts(&path, cx));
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
