//! Where an entry's plugin comes from.

use std::net::IpAddr;

use crate::check::references::{host_of, is_loopback};
use crate::check::{Context, declare};
use crate::files::{RepoPath, climbs, is_absolute};
use crate::finding::{Basis, rule};
use crate::kinds::claude::layout::LINKED_COMPONENT;
use crate::kinds::claude::values::{FAILS_INSTALL, NON_EMPTY, PATHS, URL, check_url, require_known_type};
use crate::package::Dependency;
use crate::parts::marketplace;
use crate::parts::plugin::{DotSlash, PathReader};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A string is a folder of the marketplace. Anything else is an object whose `source` says which
    /// type it is. Archives come over HTTPS from a public host, and no path or package name has `..`.
    INVALID_SOURCE = "claude/invalid-source", Refused, "An entry's source is not one that Claude Code can fetch",
    bad: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": "https://github.com/acme/notes" }] }"#,
    good: r#"
        -- .claude-plugin/marketplace.json (excerpt) --
        { "plugins": [{ "name": "notes", "source": { "source": "github", "repo": "acme/notes" } }] }"#;
}

const TYPES: &[&str] = &["github", "url", "git-subdir", "npm", "archive", "command"];

pub const SOURCE: Shape = either(&[
    STRING,
    open(Mention::Typos, &[required("source", suggesting(TYPES).with_string_rule(check_type), "The type of source.")])
        .on_missing_key(report_missing_key)
        .tagged(
            "source",
            &[
                variant(
                    &["github"],
                    &[required("repo", STRING.with_string_rule(check_repo), "`owner/name`."), REF, SHA, NO_PATH],
                ),
                variant(&["url"], &[GIT_URL, REF, SHA, NO_PATH]),
                variant(
                    &["git-subdir"],
                    &[GIT_URL, required("path", SUBFOLDER, "The plugin's folder in it."), REF, SHA],
                ),
                variant(&["npm"], NPM),
                variant(&["archive"], ARCHIVE),
                variant(&["command"], COMMAND),
            ],
        ),
]);

const GIT_URL: Field = required("url", STRING, "The URL of the git repository.");
const REF: Field = optional("ref", STRING, "A branch or tag.");
const SHA: Field =
    optional("sha", STRING.matching("^[a-f0-9]{40}$", "a full commit hash in lower case"), "The commit to install.");
const NO_PATH: Field =
    moved("path", "the whole repository is installed; for one folder of it, use the source `git-subdir`");
const SUBFOLDER: Shape = NON_EMPTY.with_string_rule(check_subfolder);

const NPM: &[Field] = &[
    required("package", STRING.with_string_rule(check_package), "The package's name."),
    optional("version", STRING, "A version or a range."),
    optional(
        "registry",
        STRING.matching("^[Hh][Tt][Tt][Pp][Ss]?:", "an http or https URL").with_string_rule(check_url),
        "Another registry.",
    ),
];

const ARCHIVE: &[Field] = &[
    required("url", URL.with_string_rule(check_archive_url), "The https URL of a zip file."),
    optional("sha256", STRING.matching("^[A-Fa-f0-9]{64}$", "64 hex digits"), "The file's hash."),
];

const COMMAND: &[Field] = &[
    required(
        "command",
        STRING.length(1, 500).matching("^[ -~]*$", "printable ASCII").with_string_rule(check_no_gap),
        "A shell command that prints the plugin's folder.",
    ),
    optional("timeout", js_integer(1, 600), "How long it may take, in seconds."),
    optional("mode", one_of(&["copy", "link"]), "Whether the folder is copied or used in place."),
];

fn check_type(written: Str<'_>, cx: &mut Context<'_>) {
    require_known_type(written, "source type", TYPES, cx);
}

fn report_missing_key(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    let finding = missing.report(cx);
    if missing.name == "source" && missing.mapping.has("type") {
        finding.help("the key for the type of source is `source`, not `type`");
    }
}

fn check_repo(repo: Str<'_>, cx: &mut Context<'_>) {
    let is_name = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
    if !repo.split_once('/').is_some_and(|(owner, name)| is_name(owner) && is_name(name)) {
        cx.report(&INVALID_SOURCE, repo, format!("`{repo}` is not `owner/name`, so fetching it from GitHub will fail"))
            .basis(Basis::Suspect)
            .help("write `owner/name`, or use the source `url` for a full URL");
    }
}

fn check_subfolder(path: Str<'_>, cx: &mut Context<'_>) {
    if climbs(&path) {
        cx.report(&INVALID_SOURCE, path, format!("`{path}` has a `..` segment"))
            .help("write the folder's path from the top of that repository");
    }
}

fn check_package(name: Str<'_>, cx: &mut Context<'_>) {
    if name.contains("..") {
        cx.report(&INVALID_SOURCE, name, "a package's name cannot contain `..`");
    }
}

fn check_archive_url(url: Str<'_>, cx: &mut Context<'_>) {
    let Ok(parsed) = url::Url::parse(&url) else { return };
    let host = host_of(parsed.authority());
    let is_link_local = host.parse().is_ok_and(|address| match address {
        IpAddr::V4(address) => address.is_link_local(),
        IpAddr::V6(address) => address.is_unicast_link_local(),
    });
    if parsed.scheme() != "https" {
        cx.report(&INVALID_SOURCE, url, "an archive's URL must start with `https://`");
    } else if is_link_local || (is_loopback(host) && host != "host.docker.internal") {
        cx.report(&INVALID_SOURCE, url, format!("an archive cannot come from the local address `{host}`"));
    }
}

fn check_no_gap(command: Str<'_>, cx: &mut Context<'_>) {
    if command.contains("    ") {
        cx.report(
            &INVALID_SOURCE,
            command,
            "the command has four spaces in a row, which could hide its end from the user",
        );
    }
}

/// Declares what a source outside the marketplace pulls in or runs.
pub fn declare_remote(entry: &Node, cx: &mut Context<'_>) {
    let source = &entry["source"];
    let when = format!("install of {}", entry["name"].as_str().map_or("a plugin", |name| name.text));
    match source["source"].as_str().map(|tag| tag.text) {
        Some("github") => {
            source["repo"].as_text().into_iter().for_each(|repo| marketplace::needs_git(repo, source, cx))
        }
        Some("url" | "git-subdir") => {
            source["url"].as_text().into_iter().for_each(|url| marketplace::needs_git(url, source, cx));
        }
        Some("npm") => marketplace::needs_npm(source, cx),
        Some("archive") => {
            if let Some(url) = source["url"].as_text().filter(|url| url.starts_with("https:")) {
                declare::needs(Dependency::other(&url, source["sha256"].as_text().map(|hash| hash.text)), url, cx);
                declare::endpoint(url, cx);
            }
            declare::variables(&entry["headers"], cx);
            entry["headersHelper"].as_text().into_iter().for_each(|line| declare::command(line, &when, cx));
        }
        Some("command") => source["command"].as_text().into_iter().for_each(|line| declare::command(line, &when, cx)),
        _ => {}
    }
}

/// The folder in which `written` is found, if it is a bare name and the marketplace has a `pluginRoot`.
fn plugin_root(written: &str, marketplace: &Node, root: &RepoPath) -> Option<RepoPath> {
    let is_bare = written.starts_with(|c: char| c.is_ascii_alphanumeric()) && !written.contains(['/', '\\']);
    let folder = marketplace["metadata"]["pluginRoot"].as_str().filter(|_| is_bare)?;
    root.join(&folder).filter(|_| !folder.is_empty() && !is_absolute(&folder) && !climbs(&folder))
}

/// Where a local source points, whether or not anything is there.
pub fn source_folder(entry: &Node, marketplace: &Node, root: &RepoPath) -> Option<RepoPath> {
    let written = entry["source"].as_str()?;
    plugin_root(&written, marketplace, root).as_ref().unwrap_or(root).join(&written)
}

/// The folder of a local source, if it can be looked into. Its faults are reported.
pub fn local_folder(written: Str<'_>, marketplace: &Node, cx: &mut Context<'_>) -> Option<RepoPath> {
    let root = cx.folder.clone();
    if written.contains("://") || written.starts_with("git@") {
        cx.report(&INVALID_SOURCE, written, format!("a source that is a string must be a local path; {FAILS_INSTALL}"))
            .help(format!(r#"write `{{ "source": "url", "url": "{written}" }}`"#));
        return None;
    }
    if written.split('/').skip(1).any(|segment| segment == ".") {
        cx.report(&INVALID_SOURCE, written, format!("`{written}` has a `.` segment after its start; {FAILS_INSTALL}"))
            .help("delete that segment");
        return None;
    }
    let (reader, base) = match plugin_root(&written, marketplace, &root) {
        Some(base) => (PathReader { dot_slash: DotSlash::Optional, ..PATHS }, base),
        None => (PATHS, root.clone()),
    };
    let folder = cx
        .with_consequence(Basis::Refused, FAILS_INSTALL, |cx| marketplace::local_folder(&reader, &base, written, cx))?;
    if folder.ancestors().take_while(|step| *step != root).any(|step| cx.repo.is_link(&step)) {
        cx.report(
            &LINKED_COMPONENT,
            written,
            format!("`{written}` leads through a link, so `claude plugin validate` skips it"),
        )
        .help("name the folder that the link leads to");
    }
    Some(folder)
}
