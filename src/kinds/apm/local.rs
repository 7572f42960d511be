//! Local dependencies, and what they hold. One with an `apm.yml` of its own is checked by itself as well.

use super::content::{self, markdown};
use super::formats::{CODEX_MANIFEST, PLUGIN_MANIFESTS, SKILL_FILE, has_plugin_manifest, is_plugin};
use super::grammar::is_primitive;
use super::{MANIFEST, YAML};
use crate::check::paths::{self, ESCAPES, Want};
use crate::check::{Context, declare};
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Span};
use crate::finding::{Basis, any_of, rule};
use crate::package::HiddenText;
use crate::parts::{json_file, plugin};
use crate::shape::{EMPTY_VALUE, MISSING_KEY, WRONG_TYPE};
use crate::tree::{self, Node, Str};

rule! {
    /// `apm install` accepts a folder with an `apm.yml`, a `SKILL.md` or a `plugin.json`, or a single primitive
    /// file. A path outside the repository cannot be checked, and works only where that folder happens to exist.
    INVALID_LOCAL_PACKAGE = "apm/invalid-local-package", Refused, "A local dependency is not a package",
    bad: "
        dependencies:
          apm: [./notes]
        -- notes/README.md --
        # Notes",
    good: "
        dependencies:
          apm: [./notes]
        -- notes/apm.yml --
        name: notes
        version: 1.0.0";

    /// `skills` picks skills by the names of their folders. `apm install` fails if it picks none,
    /// and says nothing of a wrong name beside a right one.
    UNKNOWN_SKILL = "apm/unknown-skill", Refused, "A dependency's `skills` names a skill that it does not have",
    bad: "
        dependencies:
          apm: [{path: ./pack, skills: [review]}]
        -- pack/apm.yml --
        name: pack
        version: 1.0.0
        -- pack/skills/triage/SKILL.md --
        ---
        name: triage
        description: Sorts new issues. Use it when asked to triage.
        ---
        Label each new issue.",
    good: "
        dependencies:
          apm: [{path: ./pack, skills: [triage]}]
        -- pack/apm.yml --
        name: pack
        version: 1.0.0
        -- pack/skills/triage/SKILL.md --
        ---
        name: triage
        description: Sorts new issues. Use it when asked to triage.
        ---
        Label each new issue.";
}

const CANNOT_INSTALL: &str = "APM cannot install this local dependency";

/// `entry` is the dependency, and `written` its path.
pub fn check(entry: &Node, written: Str<'_>, cx: &mut Context<'_>) {
    let folder = cx.folder.clone();
    let is_inside = written.starts_with('.')
        && !written.contains('\\')
        && folder.join(&written).is_some_and(|path| path.is_within(&cx.repo.top_of(&folder)));
    if !is_inside {
        let message = format!("`{written}` depends on the layout of one machine, and was not checked");
        cx.report(&INVALID_LOCAL_PACKAGE, written, message)
            .basis(Basis::Advice)
            .help("for others to install it, name a repository or a path inside this one");
        return;
    }
    let Some(path) = paths::require(&folder, written, Want::Either, Basis::Refused, cx) else { return };
    let mut markers = [MANIFEST, SKILL_FILE, CODEX_MANIFEST].into_iter().chain(PLUGIN_MANIFESTS);
    let is_package = match cx.repo.is_file(&path) {
        true => is_primitive(&written),
        // A submodule that is not checked out is an empty folder.
        false => {
            cx.repo.list(&path).is_empty() && cx.repo.is_file(&cx.repo.top_of(&folder).child(".gitmodules"))
                || markers.any(|marker| cx.repo.is_file(&path.child(marker)))
        }
    };
    if is_package {
        check_package(entry, &path, cx);
    } else {
        cx.report(&INVALID_LOCAL_PACKAGE, written, format!("`{written}` is not a package"))
            .help("name a folder with an `apm.yml`, a `SKILL.md` or a `plugin.json`, or a `.prompt.md`, `.instructions.md` or `.agent.md` file");
    }
}

fn check_package(entry: &Node, path: &RepoPath, cx: &mut Context<'_>) {
    let repo = cx.repo;
    if repo.is_file(path) {
        return check_markdown(path, cx);
    }
    let is_plugin = has_plugin_manifest(path, repo) && goes_by_plugin_manifest(path, repo);
    let is_one_skill = repo.is_file(&path.child(SKILL_FILE));
    if is_plugin {
        check_plugin(entry, path, cx);
    } else if is_one_skill && !repo.is_file(&path.child(MANIFEST)) {
        check_markdown(&path.child(SKILL_FILE), cx);
    }
    // APM ignores the list for a package that is one skill.
    if !is_one_skill && !entry["skills"].items().is_empty() {
        if is_plugin {
            check_chosen_skills(&entry["skills"], &every_skill_below(path, repo), cx);
        } else if repo.is_file(&path.child(MANIFEST)) {
            check_chosen_skills(&entry["skills"], &content::skill_names_in(path, repo), cx);
        }
    }
}

fn goes_by_plugin_manifest(folder: &RepoPath, repo: &Repo) -> bool {
    let Ok(source) = repo.read(&folder.child(MANIFEST), MANIFEST_LIMIT) else { return true };
    is_plugin(folder, &tree::parse(&source.text, YAML).unwrap_or_default().root, repo)
}

/// A file that is the whole package, so that APM must be able to read it.
fn check_markdown(path: &RepoPath, cx: &mut Context<'_>) {
    if path.extension() == Some("md") {
        declare::ships_as(HiddenText::Audited, path, Span::FILE, cx);
        markdown::in_text_file(path, Basis::Refused, cx, |cx| markdown::read(Basis::Refused, CANNOT_INSTALL, cx));
    }
}

fn check_plugin(entry: &Node, folder: &RepoPath, cx: &mut Context<'_>) {
    let mut manifests = PLUGIN_MANIFESTS.iter().filter_map(|name| folder.join(name));
    let Some(path) = manifests.find(|path| cx.repo.is_file(path)) else {
        if !cx.repo.is_folder(&folder.child(".claude-plugin")) {
            cx.report(
                &INVALID_LOCAL_PACKAGE,
                entry,
                format!("APM installs a plugin with only a `{CODEX_MANIFEST}` for a user, not in a project"),
            )
            .help("add a `.claude-plugin/plugin.json` to it, or an `apm.yml` and `.apm/`");
        }
        return;
    };
    json_file::check(&path, entry.span, Basis::Refused, cx, |manifest, cx| {
        if !manifest.is_map() {
            cx.report(&WRONG_TYPE, manifest, format!("the top level must be an object; {CANNOT_INSTALL}"));
        // An Agent Plugin has other rules, which the kind `agent-plugin` checks.
        } else if !manifest.has("$schema") || path.folder() != *folder {
            check_plugin_name(manifest, &path, folder, cx);
            check_components(manifest, folder, cx);
        }
    });
}

fn check_plugin_name(manifest: &Node, path: &RepoPath, folder: &RepoPath, cx: &mut Context<'_>) {
    if manifest["name"].is_falsy() {
        let (basis, consequence) = if path.folder() == *folder {
            (Basis::Refused, CANNOT_INSTALL)
        } else {
            (Basis::Suspect, "APM warns, and uses the folder's name")
        };
        cx.report(&MISSING_KEY, Span::FILE, format!("the key `name` is missing; {consequence}"))
            .basis(basis)
            .subject("name");
    } else if manifest["name"].is_map() || manifest["name"].is_list() {
        cx.report(&WRONG_TYPE, manifest.key_span("name"), format!("`name` must be a string; {CANNOT_INSTALL}"));
    }
}

fn check_components(manifest: &Node, folder: &RepoPath, cx: &mut Context<'_>) {
    const COMPONENTS: [&str; 4] = ["agents", "skills", "commands", "hooks"];
    for entry in COMPONENTS.iter().filter_map(|key| manifest.entry(key)) {
        let (key, value) = (entry.name(), &entry.value);
        let is_paths = value.as_str().is_some() || (value.is_list() && value.strings().count() == value.items().len());
        let is_inline = key.text == "hooks" && value.is_map();
        if !is_paths && !is_inline && !value.is_null() {
            cx.report(&WRONG_TYPE, key, format!("`{key}` must be a path or a list of paths; {CANNOT_INSTALL}"));
        }
    }
    for written in COMPONENTS.iter().flat_map(|key| plugin::paths_in(&manifest[*key])) {
        if written.trim().is_empty() {
            cx.report(&EMPTY_VALUE, written, format!("this path is empty; {CANNOT_INSTALL}"));
        } else if folder.join(&written).is_some_and(|path| path.is_within(folder)) {
            paths::require(folder, written, Want::Either, Basis::Refused, cx);
        } else {
            cx.report(&ESCAPES, written, format!("`{written}` is outside the plugin; {CANNOT_INSTALL}"));
        }
    }
    if let Some(written) = manifest["mcpServers"].as_text() {
        paths::require(folder, written, Want::File, Basis::Suspect, cx);
    }
}

/// A plugin can name any folder as a skill, so none that could be one is called unknown.
fn every_skill_below(folder: &RepoPath, repo: &Repo) -> Vec<String> {
    let files = repo.walk(folder, |inner| inner.name() != "node_modules");
    let skills = files.iter().filter(|file| file.name() == SKILL_FILE).map(RepoPath::folder);
    let links = files.iter().filter(|file| repo.is_folder(file)).cloned();
    skills.chain(links).map(|skill| skill.name().to_owned()).collect()
}

fn check_chosen_skills(chosen: &Node, available: &[String], cx: &mut Context<'_>) {
    // A name may be written as a path, of which the last part counts.
    let is_available = |name: &Str<'_>| {
        let last = name.trim().trim_end_matches('/').rsplit(['/', '\\']).next();
        available.iter().any(|skill| Some(skill.as_str()) == last)
    };
    let (basis, consequence) = if chosen.strings().any(|name| is_available(&name)) {
        (Basis::Suspect, "")
    } else {
        (Basis::Refused, ", so `apm install` fails")
    };
    let names = || available.iter().map(String::as_str);
    for name in chosen.strings().filter(|name| !is_available(name)) {
        let finding = cx.report(&UNKNOWN_SKILL, name, format!("this package has no skill `{name}`{consequence}"));
        if (1..=10).contains(&available.len()) {
            finding.help(format!("choose from {}", any_of(names())));
        }
        finding.basis(basis).suggest(&name, names());
    }
}
