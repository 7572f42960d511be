//! Which targets get which hook file. A file's name can reserve it for some of them.

use std::collections::HashSet;

use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::Basis;
use crate::kinds::apm::content::layout::SKIPPED_FILE;
use crate::kinds::apm::targets::{TAKE_HOOKS, Targets};

pub struct Route<'a> {
    pub path: &'a RepoPath,
    targets: &'a Targets,
    /// The targets that get this file, if they are installed for.
    receivers: Vec<&'static str>,
    /// The declared targets that would get it, each with the file of its own that it gets instead.
    shadowed: Vec<(&'static str, &'a RepoPath)>,
}

/// Of two files with one name, APM reads only the first.
pub fn routes<'a>(files: impl Iterator<Item = &'a RepoPath>, targets: &'a Targets) -> Vec<Route<'a>> {
    let mut names = HashSet::new();
    let files: Vec<_> = files.map(|path| (path, reserved_for(path.name()))).collect();
    let own_file = |target: &str| files.iter().find(|(_, owners)| owners.contains(&target)).map(|(path, _)| *path);
    let own_files: Vec<_> = TAKE_HOOKS.iter().map(|&target| (target, own_file(target))).collect();

    let mut routes = Vec::new();
    for (path, owners) in &files {
        let mut route = Route { path, targets, receivers: Vec::new(), shadowed: Vec::new() };
        let is_first = names.insert(path.name().to_lowercase());
        for &(target, own_file) in own_files.iter().filter(|_| is_first) {
            match own_file {
                Some(_) if owners.contains(&target) => route.receivers.push(target),
                _ if !owners.is_empty() => {}
                None => route.receivers.push(target),
                Some(own_file) if targets.has(target) => route.shadowed.push((target, own_file)),
                Some(_) => {}
            }
        }
        routes.push(route);
    }
    routes
}

/// The targets in a name such as `hooks-claude.json` or `lint-claude-codex-hooks.json`.
fn reserved_for(file_name: &str) -> Vec<&'static str> {
    let stem = file_name.trim_end_matches(".json").to_lowercase();
    let target = |word: &str| {
        let word = if word == "vscode" { "copilot" } else { word };
        TAKE_HOOKS.iter().copied().find(|target| *target == word)
    };
    if let Some(only) = stem.strip_prefix("hooks-").and_then(target) {
        return vec![only];
    }
    stem.strip_suffix("-hooks").into_iter().flat_map(|rest| rest.rsplit('-').map_while(target)).collect()
}

impl Route<'_> {
    /// Whether the manifest names `target`, and it gets this file.
    pub fn reaches(&self, target: &str) -> bool {
        self.targets.has(target) && self.receivers.contains(&target)
    }

    /// The same for any of `targets`, where a manifest that names none may be installed for all.
    pub fn may_reach_any(&self, targets: &[&str]) -> bool {
        targets.iter().any(|target| self.targets.may_have_any(&[target]) && self.receivers.contains(target))
    }

    /// The basis for what `target` alone refuses, if it can get this file.
    pub fn refusal_by(&self, target: &str, cx: &Context<'_>) -> Option<Basis> {
        self.targets.refusal_by(target, cx).filter(|_| self.receivers.contains(&target))
    }

    /// Reports in the current file, which is this one.
    pub fn report_shadowed(&self, cx: &mut Context<'_>) {
        for (target, own_file) in &self.shadowed {
            let message =
                format!("the target `{target}` does not get these hooks, because it has `{}`", own_file.name());
            cx.report(&SKIPPED_FILE, Span::FILE, message)
                .subject(*target)
                .help("a target with a file of its own gets no other; copy the hooks there, or name this file for its targets");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::reserved_for;

    #[test]
    fn only_the_words_before_the_ending_name_targets() {
        assert_eq!(reserved_for("Hooks-VSCode.json"), ["copilot"]);
        assert_eq!(reserved_for("lint-claude-codex-hooks.json"), ["codex", "claude"]);
        assert_eq!(reserved_for("claude-lint-hooks.json"), [""; 0]);
        assert_eq!(reserved_for("claude.json"), [""; 0]);
    }
}
