//! Which hooks and scripts `apm pack` puts in a bundle.

use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::kinds::apm::reference;
use crate::tree::Node;

rule! {
    /// Once a package has `.apm/`, `apm pack` leaves out the top-level `hooks/`, `skills/`, `agents/`,
    /// `commands/`, `instructions/` and `extensions/`; with a list of `includes` it leaves out
    /// everything else. It warns of hooks that are lost this way, and fails on a hook whose script is.
    pub UNPACKED_HOOK = "apm/unpacked-hook", Refused, "`apm pack` leaves out a hook or its script",
    bad: r#"
        dependencies: {apm: []}
        -- .apm/hooks/greet.json --
        { "hooks": { "Stop": [{ "type": "command", "command": "sh ${PLUGIN_ROOT}/hooks/greet.sh" }] } }
        -- hooks/greet.sh --
        echo hello"#,
    good: r#"
        dependencies: {apm: []}
        -- .apm/hooks/greet.json --
        { "hooks": { "Stop": [{ "type": "command", "command": "sh ${PLUGIN_ROOT}/.apm/hooks/greet.sh" }] } }
        -- .apm/hooks/greet.sh --
        echo hello"#;
}

/// The folders of a plugin, which `.apm/` replaces.
const PLUGIN_FOLDERS: [&str; 6] = ["agents", "commands", "extensions", "hooks", "instructions", "skills"];
/// The other folders of `.apm/` that have a place in a bundle.
const RENAMED_FOLDERS: [&str; 3] = ["prompts", "rules", "steering"];

pub struct Bundle {
    root: RepoPath,
    selection: Selection,
}

enum Selection {
    Listed(Vec<RepoPath>),
    ApmFolder,
    TopLevel,
}

impl Bundle {
    /// `None` if `apm pack` makes none: without `dependencies`, or with a local one.
    pub fn of(manifest: &Node, cx: &Context<'_>) -> Option<Self> {
        let is_local = |entry: &Node| {
            let path = entry.as_text().or_else(|| entry["path"].as_text().filter(|_| !entry.has("git")));
            path.is_some_and(|path| reference::is_local(&path))
        };
        let dependencies = &manifest["dependencies"];
        if dependencies.is_null() || dependencies["apm"].items().iter().any(is_local) {
            return None;
        }
        let selection = if manifest["includes"].is_list() {
            Selection::Listed(manifest["includes"].strings().filter_map(|entry| cx.folder.join(&entry)).collect())
        } else if cx.repo.is_folder(&cx.folder.child(".apm")) {
            Selection::ApmFolder
        } else {
            Selection::TopLevel
        };
        Some(Self { root: cx.folder.clone(), selection })
    }

    pub fn has_hooks(&self, file: &RepoPath) -> bool {
        file.name() != "package.json" && self.why_left_out(file).is_none()
    }

    /// Whether packing fails if this hook file is no JSON object. Otherwise it is dropped.
    pub fn insists_on(&self, file: &RepoPath) -> bool {
        matches!(self.selection, Selection::Listed(_)) && self.has_hooks(file)
    }

    /// Warns if the current hook file is lost without the author having chosen that.
    pub fn report_left_out(&self, cx: &mut Context<'_>) {
        if matches!(self.selection, Selection::ApmFolder) && self.why_left_out(&cx.source.path).is_some() {
            cx.report(
                &UNPACKED_HOOK,
                Span::FILE,
                "`apm pack` leaves out the top-level `hooks/`, because `.apm/` exists",
            )
            .basis(Basis::Suspect)
            .help("move the hooks and their scripts to `.apm/hooks/`");
        }
    }

    pub fn why_left_out(&self, path: &RepoPath) -> Option<&'static str> {
        let segments: Vec<&str> = path.below(&self.root)?.split('/').collect();
        let has_place = |folder: &str| PLUGIN_FOLDERS.contains(&folder) || RENAMED_FOLDERS.contains(&folder);
        match (&self.selection, &segments[..]) {
            (Selection::Listed(listed), _) if !listed.iter().any(|entry| path.is_within(entry)) => {
                Some("`includes` does not list it")
            }
            (Selection::ApmFolder, [first, ..]) if PLUGIN_FOLDERS.contains(first) => {
                Some("`.apm/` replaces that top-level folder")
            }
            (_, [".apm", second, ..]) if !has_place(second) => Some("a bundle has no place for that part of `.apm/`"),
            _ => None,
        }
    }
}
