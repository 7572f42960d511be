//! What APM itself makes of a package's skills. The kind `skill` says what the hosts make of them.

use super::layout::{self, Layout, Role};
use super::markdown;
use crate::check::Context;
use crate::files::{Repo, RepoPath};
use crate::finding::Basis;
use crate::kinds::apm::formats::{SKILL_FILE, is_plugin};
use crate::tree::Node;

pub fn check(root: &Node, layout: &Layout, local_packages: &[RepoPath], cx: &mut Context<'_>) {
    let (repo, folder) = (cx.repo, cx.folder.clone());
    let bundle = folder.child("skills");
    let is_one_skill = repo.is_file(&folder.child(SKILL_FILE));
    let is_plugin = is_plugin(&folder, root, repo);
    let bundled = if is_one_skill || is_plugin { Vec::new() } else { skills_in(&bundle, repo) };
    // Skills that the manifest itself names as packages are not meant as a bundle.
    let hides_others = bundled.iter().any(|name| !local_packages.contains(&bundle.child(name)));
    // APM reads a skill's Markdown to rewrite its links, unless a plugin leaves that skill out.
    let encoding = if is_plugin { Basis::Suspect } else { Basis::Refused };

    for path in layout.paths(Role::Skill) {
        // APM validates the skills of a bundle before it installs any part of the package.
        let (basis, consequence) = if path.is_within(&bundle) && !bundled.is_empty() {
            (Basis::Refused, "nobody can install this package")
        } else {
            (Basis::Suspect, "APM installs the skill as it is")
        };
        markdown::in_text_file(path, encoding, cx, |cx| markdown::read(basis, consequence, cx));

        let name = path.folder().name().to_owned();
        if hides_others && !bundled.contains(&name) {
            let message = "whoever installs this package does not get this skill, because `skills/` holds skills too";
            layout::report_skipped(path, message, "keep all skills in either `skills/` or `.apm/skills/`", cx);
        }
    }
    for path in layout.paths(Role::InSkill).filter(|path| path.extension() == Some("md")) {
        markdown::in_text_file(path, encoding, cx, |_| Some(()));
    }
}

/// The skills that a dependent of the package in `folder` can choose from.
pub fn names_in(folder: &RepoPath, repo: &Repo) -> Vec<String> {
    let bundled = skills_in(&folder.child("skills"), repo);
    if bundled.is_empty() { skills_in(&folder.child(".apm").child("skills"), repo) } else { bundled }
}

fn skills_in(folder: &RepoPath, repo: &Repo) -> Vec<String> {
    let skills = repo.list(folder).into_iter().filter(|skill| repo.is_file(&skill.child(SKILL_FILE)));
    skills.map(|skill| skill.name().to_owned()).collect()
}
