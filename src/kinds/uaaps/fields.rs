//! The manifest's plain values.

use crate::check::repeats::repeats;
use crate::check::versions::{is_semver, require_semver};
use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::{join_with, rule};
use crate::tree::{Node, Str};

rule! {
    /// The package's version, and each one under `dist-tags`, is one exact version by SemVer 2.0.
    /// For the `version` of an agent this is a warning.
    pub INVALID_VERSION = "uaaps/invalid-version", Refused, "A version is not a semantic version",
    bad: r#"{ "version": "1.2" }"#,
    good: r#"{ "version": "1.2.0" }"#;

    /// The specification recommends `description`, `author`, `license`, `repository` and `homepage`
    /// for a package, and a `description` for a command. Registries and listings show them.
    pub MISSING_RECOMMENDED = "uaaps/missing-recommended-field", Spec, "A recommended field is absent",
    bad: "-- commands/recap.md --\n---\nname: recap\n---",
    good: "-- commands/recap.md --\n---\nname: recap\ndescription: Recaps the meeting.\n---";

    /// A description has at most 1024 characters.
    pub LONG_DESCRIPTION = "uaaps/long-description", Refused, "A description is too long",
    bad: "
        -- tools/package.agent.yaml --
        name: tools
        version: 1.0.0
        description: >
        -- tools/package.agent.yaml (appended 100 times) --
          Keeps meeting notes tidy.",
    good: r#"{ "description": "Keeps meeting notes tidy." }"#;

    /// `repository` and `homepage` are URLs. npm's `owner/repo` and git's `user@host:path` are not.
    INVALID_URL = "uaaps/invalid-url", Spec, "A link is not a URL",
    bad: r#"{ "repository": "acme/notes" }"#,
    good: r#"{ "repository": "https://github.com/acme/notes" }"#;

    /// The schema requires the entries of `keywords` and `files` to be unique.
    DUPLICATE_ENTRY = "uaaps/duplicate-entry", Spec, "A list contains the same entry twice",
    bad: r#"{ "keywords": ["notes", "notes"] }"#,
    good: r#"{ "keywords": ["notes"] }"#;
}

const LONGEST_DESCRIPTION: usize = 1024;

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let absent =
        ["description", "author", "license", "repository", "homepage"].into_iter().filter(|key| !root.has(key));
    let absent: Vec<_> = absent.map(|key| format!("`{key}`")).collect();
    if !absent.is_empty() {
        let message = format!("the manifest lacks the recommended {}", join_with("and", absent));
        cx.report(&MISSING_RECOMMENDED, Span::FILE, message);
    }
}

pub fn version(version: Str<'_>, cx: &mut Context<'_>) {
    require_semver(&INVALID_VERSION, version, is_semver, cx);
}

pub fn description(text: Str<'_>, cx: &mut Context<'_>) {
    let length = text.chars().count();
    if length > LONGEST_DESCRIPTION {
        let message = format!("this description has {length} characters; the limit is {LONGEST_DESCRIPTION}");
        cx.report(&LONG_DESCRIPTION, text, message).help("shorten it");
    }
}

pub fn url(url: Str<'_>, cx: &mut Context<'_>) {
    if url::Url::parse(&url).is_err() {
        cx.report(&INVALID_URL, url, format!("`{url}` is not a URL"))
            .help("write the full URL, starting with `https://`");
    }
}

pub fn no_repeats(list: &Node, cx: &mut Context<'_>) {
    for (entry, first) in repeats(list.strings()) {
        cx.report(&DUPLICATE_ENTRY, entry, format!("`{entry}` is listed twice"))
            .related(first, "also listed here")
            .help("delete one of the entries");
    }
}

/// A default is published with the package.
pub fn defaults(env: &Node, cx: &mut Context<'_>) {
    for variable in env.entries() {
        if let Some(default) = variable.value["default"].as_str() {
            declare::variable(&variable.name(), default, cx);
        }
    }
}
