//! The forms that a package's folder can have besides `apm.yml` with `.apm/`: a plugin, or one skill.

use super::BLOCKS;
use crate::files::{Repo, RepoPath};
use crate::tree::Node;

pub const SKILL_FILE: &str = "SKILL.md";
/// In the order in which APM looks for them.
pub const PLUGIN_MANIFESTS: [&str; 4] =
    ["plugin.json", ".github/plugin/plugin.json", ".claude-plugin/plugin.json", ".cursor-plugin/plugin.json"];
/// APM reads this one only if there is no other.
pub const CODEX_MANIFEST: &str = ".codex-plugin/plugin.json";

pub fn has_plugin_manifest(folder: &RepoPath, repo: &Repo) -> bool {
    let mut manifests = PLUGIN_MANIFESTS.iter().chain([&CODEX_MANIFEST]).filter_map(|name| folder.join(name));
    repo.is_folder(&folder.child(".claude-plugin")) || manifests.any(|path| repo.is_file(&path))
}

/// Whether APM takes `folder` for a plugin. Its `apm.yml`, given as `manifest`, wins if it has
/// dependencies or `.apm/` beside it.
pub fn is_plugin(folder: &RepoPath, manifest: &Node, repo: &Repo) -> bool {
    let has_entries = |block: &&str| ["apm", "mcp"].iter().any(|list| !manifest[*block][*list].items().is_empty());
    let manifest_wins = repo.is_folder(&folder.child(".apm")) || BLOCKS.iter().any(has_entries);
    !manifest_wins && has_plugin_manifest(folder, repo)
}
