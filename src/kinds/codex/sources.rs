//! The forms that an entry's `source` can have.

use crate::check::Context;
use crate::finding::Basis;
use crate::finding::{any_of, rule};
use crate::parts::plugin::{Climbing, DotSlash, Globs, PathReader};
use crate::tools;
use crate::tree::Str;

rule! {
    /// Codex leaves out an entry whose type of source it does not know, so installing the plugin says
    /// that it was not found. Claude Code's `github` is such a type. If your users have a newer Codex
    /// that knows the type, lower this rule.
    UNKNOWN_SOURCE = "codex/unknown-source", Refused, "An entry has a type of source that Codex does not know",
    bad: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "notes", "source": {"source": "github", "repo": "acme/notes"}}]}"#,
    good: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "notes", "source": {"source": "url", "url": "acme/notes", "ref": "v1.2.0"}}]}"#;

    /// Codex leaves out an entry whose source it cannot use, so installing the plugin says that it was
    /// not found. A string is always a local path. Git URLs use HTTP, SSH or `file`, or are
    /// `OWNER/REPOSITORY` or a local path. An npm source names a package in an HTTPS registry.
    INVALID_SOURCE = "codex/invalid-source", Refused, "An entry's source is not of a form that Codex takes",
    bad: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "notes", "source": "https://github.com/acme/notes"}]}"#,
    good: r#"
        -- .agents/plugins/marketplace.json (excerpt) --
        {"plugins": [{"name": "notes", "source": {"source": "url", "url": "https://github.com/acme/notes", "ref": "v1.2.0"}}]}"#;
}

pub const TYPES: [&str; 4] = ["local", "url", "git-subdir", "npm"];
pub const DROPPED: &str = "Codex silently drops this entry";

pub const PATHS: PathReader = PathReader {
    tool: "Codex",
    dot_slash: DotSlash::Required,
    climbing: Climbing::Never,
    globs: Globs::Literal,
    malformed: Basis::Refused,
    missing: Basis::Refused,
};

pub fn check_type(written: Str<'_>, cx: &mut Context<'_>) {
    if TYPES.contains(&written.text) {
        return;
    }
    let finding = cx.report(&UNKNOWN_SOURCE, written, format!("{} has no source of type `{written}`", tools::CODEX));
    if matches!(written.text, "github" | "git") {
        finding.help("use the type `url`, and put the repository in `url`");
    } else {
        finding.help(format!("use {}", any_of(TYPES))).respell(written, TYPES);
    }
}

pub fn is_local_path(path: &str) -> bool {
    matches!(path, "." | "./") || path.strip_prefix("./").is_some_and(leads_downward)
}

/// Only the first segment cannot be `.` or empty.
fn leads_downward(path: &str) -> bool {
    !matches!(path.split('/').next(), Some("" | ".")) && !path.split('/').any(|segment| segment == "..")
}

pub fn check_local_path(path: Str<'_>, cx: &mut Context<'_>) {
    if is_local_path(&path) {
        return;
    }
    if path.contains("://") || path.starts_with("git@") {
        cx.report(&INVALID_SOURCE, path, format!("`{path}` is a URL where a local path belongs"))
            .help("write `{\"source\": \"url\", \"url\": \"...\"}`");
    } else if PATHS.check_form(&cx.folder.clone(), path, cx) {
        cx.report(&INVALID_SOURCE, path, format!("`{path}` has an extra `./` or `/` at its start")).help("delete it");
    }
}

pub fn check_git_url(written: Str<'_>, cx: &mut Context<'_>) {
    let url = written.trim();
    let is_name = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    let is_valid = if ["./", "../", ".\\", "..\\"].iter().any(|start| url.starts_with(start)) {
        !url.split(['/', '\\']).any(|segment| segment == "..")
    } else {
        ["https://", "http://", "ssh://", "file://", "/"].iter().any(|start| url.starts_with(start))
            || url.starts_with("git@") && url.contains(':')
            || url.split_once('/').is_some_and(|(owner, repository)| is_name(owner) && is_name(repository))
    };
    if !is_valid {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` is not a git URL that Codex takes"))
            .help("write `https://HOST/PATH`, `git@HOST:PATH`, `OWNER/REPOSITORY` or a `./` path with no `..`");
    }
}

pub fn check_subfolder(written: Str<'_>, cx: &mut Context<'_>) {
    let path = written.trim();
    if !leads_downward(path.strip_prefix("./").unwrap_or(path)) {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` is not a folder inside the repository"))
            .help("write a relative path with no `..`; for the root, use the type `url` with no `path`");
    }
}

pub fn check_npm_name(written: Str<'_>, cx: &mut Context<'_>) {
    let is_part = |part: &str| {
        !matches!(part, "" | "." | "..") && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let is_valid = match written.trim().strip_prefix('@') {
        Some(scoped) => scoped.split_once('/').is_some_and(|(scope, name)| is_part(scope) && is_part(name)),
        None => is_part(written.trim()) && !written.trim().starts_with(['.', '_']),
    };
    if !is_valid {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` is not the name of an npm package"))
            .help("write `NAME` or `@SCOPE/NAME`; a version goes in `version`");
    }
}

pub fn check_npm_version(written: Str<'_>, cx: &mut Context<'_>) {
    if written.contains([':', '/', '\\']) {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` is not a version, a range or a tag"))
            .help("Codex installs npm packages only from a registry");
    }
}

pub fn check_npm_registry(written: Str<'_>, cx: &mut Context<'_>) {
    if !written.trim().is_empty() && !url::Url::parse(&written).is_ok_and(|url| url.scheme() == "https") {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` is not an HTTPS URL"))
            .help("start it with `https://`");
    }
}
