//! What a skill is called, may use, runs and ships.

use super::place::Place;
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::parts::hooks::HookReader;
use crate::parts::skill::verdict::Verdict;
use crate::parts::skill::{self, CLAUDE};

/// Claude Code fills these in.
pub const PLACEHOLDERS: [&str; 7] = [
    "ARGUMENTS",
    "CLAUDE_EFFORT",
    "CLAUDE_PLUGIN_DATA",
    "CLAUDE_PLUGIN_ROOT",
    "CLAUDE_PROJECT_DIR",
    "CLAUDE_SESSION_ID",
    "CLAUDE_SKILL_DIR",
];

/// The folders that the specification and Codex give a skill.
const USUAL_FOLDERS: [&str; 4] = ["scripts", "references", "assets", "agents"];

pub fn declare(verdict: &Verdict, body: Span, cx: &mut Context<'_>) {
    skill::declare_inline_shell(body, cx);
    // Claude Code is the host that acts on these keys, and it reads some YAML that we cannot.
    let Some(root) = verdict.root.clone().or_else(|| Some(CLAUDE.front_matter(&cx.source).ok()?.root)) else {
        cx.package.is_complete &= verdict.block.is_none();
        return;
    };
    if let Some(name) = root["name"].as_text() {
        declare::name(&name, name, cx);
    }
    let version = &root["metadata"]["version"];
    declare::version(if version.is_null() { &root["version"] } else { version }, cx);
    skill::declare_tools(&root["allowed-tools"], cx);
    HookReader::PLAIN.check(&root["hooks"], cx);
}

/// A skill is installed by copying its folder. One that has no folder of its own shares it with a
/// whole repository or plugin, of which only the usual places of a skill are taken for its files.
pub fn declare_files(place: &Place, cx: &mut Context<'_>) {
    let root = cx.folder.clone();
    declare::ships_located(&cx.manifest.path.clone(), cx);

    let is_unusual = |folder: &RepoPath| folder.folder() == root && !USUAL_FOLDERS.contains(&folder.name());
    declare::ships_folder_at(&root, |folder| !place.has_own_folder && is_unusual(folder), |_| false, cx);
}
