//! The npm or PyPI package that a listing names, where its source is in the same repository.
//!
//! The registry looks at the published package, which a build may still change, so nothing here is
//! an error.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::text;
use super::versions::is_placeholder;
use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source};
use crate::finding::rule;
use crate::tree::{self, Node, Str, Syntax};

rule! {
    /// The registry proves that you own a package by finding the server's name in it: in `mcpName` of
    /// an npm package, or after `mcp-name:` in the README of a PyPI package. It looks only when you
    /// publish the listing, after the package has been released, so a miss costs another release.
    UNCLAIMED_PACKAGE = "mcp/unclaimed-package", Suspect, "A package does not carry the server's name",
    bad: r#"
        -- server.json (excerpt) --
        {"name": "io.github.acme/weather",
          "packages": [{"registryType": "npm", "identifier": "weather", "version": "1.2.0", "transport": {"type": "stdio"}}]}
        -- package.json --
        {"name": "weather", "version": "1.2.0"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"name": "io.github.acme/weather",
          "packages": [{"registryType": "npm", "identifier": "weather", "version": "1.2.0", "transport": {"type": "stdio"}}]}
        -- package.json --
        {"name": "weather", "version": "1.2.0", "mcpName": "io.github.acme/weather"}"#;

    /// Clients install exactly the version that the listing names. Placeholders and versions that
    /// start with `0.0.0` are not compared.
    MISMATCHED_VERSION = "mcp/mismatched-version", Suspect, "A listing names another version than its package has",
    bad: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "pypi", "identifier": "weather", "version": "1.2.0", "transport": {"type": "stdio"}}]}
        -- pyproject.toml --
        project = { name = "weather", version = "1.3.0" }"#,
    good: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "pypi", "identifier": "weather", "version": "1.3.0", "transport": {"type": "stdio"}}]}
        -- pyproject.toml --
        project = { name = "weather", version = "1.3.0" }"#;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ecosystem {
    Npm,
    PyPi,
}

/// A `package.json` or `pyproject.toml` of a package that can be published.
#[derive(Clone)]
struct Project {
    source: Arc<Source>,
    /// The mapping with the name and the version.
    fields: Node,
    /// As [`Ecosystem::comparable`] gives it.
    name: String,
}

/// The projects of the whole repository, by name. They are looked for once, and only if a listing
/// names a package that is not beside it.
#[derive(Default)]
pub struct Projects(OnceLock<HashMap<(Ecosystem, String), Vec<Project>>>);

pub fn check(package: &Node, listing: &Node, projects: &Projects, cx: &mut Context<'_>) {
    let ecosystem = match text(package, "registryType").map(|kind| kind.text) {
        Some("npm") => Ecosystem::Npm,
        Some("pypi") => Ecosystem::PyPi,
        _ => return,
    };
    let Some(identifier) = text(package, "identifier") else { return };
    let Some(project) = projects.nearest(ecosystem, &identifier, &cx.folder, cx.repo) else { return };
    if let Some(server) = text(listing, "name") {
        match ecosystem {
            Ecosystem::Npm => check_mcp_name(&project, &server, identifier, cx),
            Ecosystem::PyPi => check_readme(&project, &server, identifier, cx),
        }
    }
    if let Some(listed) = text(package, "version") {
        check_version(&project, listed, cx);
    }
}

fn check_mcp_name(project: &Project, server: &str, identifier: Str<'_>, cx: &mut Context<'_>) {
    let path = &project.source.path;
    let (message, at) = match project.fields["mcpName"].as_str() {
        Some(claimed) if claimed.text == server => return,
        Some(claimed) => (format!("`mcpName` in `{path}` is `{claimed}`, not `{server}`"), claimed.span),
        None => (format!("`{path}` has no `mcpName`"), project.fields.key_span("name")),
    };
    cx.report(&UNCLAIMED_PACKAGE, identifier, format!("{message}, so the registry will refuse this package"))
        .related_in(&project.source, at, "the package")
        .help(format!("write `\"mcpName\": \"{server}\"` there before you release it"));
}

fn check_readme(project: &Project, server: &str, identifier: Str<'_>, cx: &mut Context<'_>) {
    let readme = &project.fields["readme"];
    let Some(written) = readme.as_str().or_else(|| readme["file"].as_str()) else { return };
    let Some(path) = project.source.path.folder().join(&written) else { return };
    let marker = format!("mcp-name: {server}");
    if cx.repo.read(&path, MANIFEST_LIMIT).is_ok_and(|readme| !has_marker(&readme.text, &marker)) {
        let message = format!("`{path}` lacks `{marker}`, so the registry will refuse this package");
        cx.report(&UNCLAIMED_PACKAGE, identifier, message)
            .related_in(&project.source, written, "the package's README")
            .help(format!("add `<!-- {marker} -->` there before you release it"));
    }
}

/// The marker of a longer name does not count.
fn has_marker(readme: &str, marker: &str) -> bool {
    let continues_name = |c: char| c.is_ascii_alphanumeric() || "._/-".contains(c);
    readme.split(marker).skip(1).any(|rest| rest.starts_with("-->") || !rest.starts_with(continues_name))
}

fn check_version(project: &Project, listed: Str<'_>, cx: &mut Context<'_>) {
    let Some(own) = project.fields["version"].as_text() else { return };
    let is_release = |version: &str| {
        let bare = version.trim_start_matches('v');
        bare.starts_with(|c: char| c.is_ascii_digit()) && !bare.starts_with("0.0.0") && !is_placeholder(version)
    };
    if is_release(&own) && is_release(&listed) && version_parts(&own) != version_parts(&listed) {
        let message = format!("the listing installs `{listed}`, but `{}` is at `{own}`", project.source.path);
        cx.report(&MISMATCHED_VERSION, listed, message)
            .related_in(&project.source, own, "the package's version")
            .help("raise both with each release");
    }
}

/// The runs of digits and of letters, so that `1.0.0-rc.1` equals PyPI's `1.0.0rc1`.
fn version_parts(version: &str) -> Vec<&[u8]> {
    let bytes = version.trim_start_matches('v').as_bytes();
    let words = bytes.split(|byte| !byte.is_ascii_alphanumeric());
    words.flat_map(|word| word.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())).collect()
}

impl Ecosystem {
    fn file_name(self) -> &'static str {
        match self {
            Self::Npm => "package.json",
            Self::PyPi => "pyproject.toml",
        }
    }

    fn comparable(self, name: &str) -> String {
        match self {
            Self::Npm => name.to_owned(),
            Self::PyPi => name.to_ascii_lowercase().replace(['_', '.'], "-"),
        }
    }

    fn read(self, path: &RepoPath, repo: &Repo) -> Option<Project> {
        let source = repo.read(path, MANIFEST_LIMIT).ok()?;
        let fields = match self {
            Self::Npm => tree::parse(&source.text, Syntax::Json).ok()?.root,
            Self::PyPi => {
                let root = tree::parse(&source.text, Syntax::Toml).ok()?.root;
                if root.has("project") { root["project"].clone() } else { root["tool"]["poetry"].clone() }
            }
        };
        let name = self.comparable(&fields["name"].as_text()?);
        (fields["private"].as_bool() != Some(true)).then_some(Project { source, fields, name })
    }
}

impl Projects {
    /// The file beside a listing is often a workspace root, which may even have the package's name.
    fn nearest(&self, ecosystem: Ecosystem, identifier: &str, folder: &RepoPath, repo: &Repo) -> Option<Project> {
        let name = ecosystem.comparable(identifier);
        let beside = ecosystem.read(&folder.child(ecosystem.file_name()), repo).filter(|project| project.name == name);
        let is_workspace_root = |project: &Project| project.fields.has("workspaces");
        beside.filter(|project| !is_workspace_root(project)).or_else(|| {
            let distance = |project: &&Project| {
                let path = &project.source.path;
                let steps_up = folder.ancestors().position(|above| path.is_within(&above));
                (is_workspace_root(project), steps_up, path.segments().count())
            };
            let namesakes = self.0.get_or_init(|| Self::find_all(repo)).get(&(ecosystem, name))?;
            let top = repo.top_of(folder);
            namesakes.iter().filter(|project| project.source.path.is_within(&top)).min_by_key(distance).cloned()
        })
    }

    fn find_all(repo: &Repo) -> HashMap<(Ecosystem, String), Vec<Project>> {
        let enter = |folder: &RepoPath| {
            !folder.name().starts_with('.') && folder.name() != "node_modules" && !repo.is_entry_ignored(folder, true)
        };
        let mut projects: HashMap<_, Vec<Project>> = HashMap::new();
        for path in repo.parts().iter().flat_map(|top| repo.walk(top, enter)) {
            let ecosystem = [Ecosystem::Npm, Ecosystem::PyPi].into_iter().find(|it| it.file_name() == path.name());
            if let Some(ecosystem) = ecosystem
                && let Some(project) = ecosystem.read(&path, repo)
            {
                projects.entry((ecosystem, project.name.clone())).or_default().push(project);
            }
        }
        projects
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_marker_must_end_where_the_name_does() {
        let has = |readme| has_marker(readme, "mcp-name: a.b/c");
        assert!(
            ["mcp-name: a.b/c", "<!--mcp-name: a.b/c-->", "mcp-name: a.b/cd\nmcp-name: a.b/c\n"].into_iter().all(has)
        );
        assert!(!["mcp-name: a.b/c-pro", "mcp-name:  a.b/c", "mcp-name: a.b/c."].into_iter().any(has));
    }

    #[test]
    fn separators_in_versions_do_not_count() {
        assert_eq!(version_parts("v1.0.0-rc.1"), version_parts("1.0.0rc1"));
        assert_ne!(version_parts("1.11.0"), version_parts("11.1.0"));
    }
}
