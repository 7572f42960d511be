//! The extension's id and versions. Homeboy loads any of these, and fails later.

use crate::check::Context;
use crate::check::versions::require_semver;
use crate::files::{RepoPath, Span};
use crate::finding::rule;
use crate::tree::{Node, Str};

rule! {
    /// Homeboy takes the id from the name of the folder and the file, and overwrites the `id` key
    /// with it. The key can be left out.
    MISMATCHED_ID = "homeboy/mismatched-id", Spec, "`id` differs from the name of the file",
    bad: r#"{ "id": "ziglang" }"#,
    good: r#"{ "id": "zig" }"#;

    /// Installing turns the id into lower-case letters, digits and single hyphens, and then looks
    /// for a manifest of that name. Under any other name the manifest is not found.
    INVALID_ID = "homeboy/invalid-id", Suspect, "The extension has a name that cannot be installed",
    bad: r#"
        -- zig_lang/zig_lang.json --
        { "name": "Zig", "version": "1.0.0", "provides": { "file_extensions": ["zig"] } }"#,
    good: r#"
        -- zig-lang/zig-lang.json --
        { "name": "Zig", "version": "1.0.0", "provides": { "file_extensions": ["zig"] } }"#;

    /// Any string loads, but a component that puts a constraint on the extension fails unless this
    /// is a semantic version.
    INVALID_VERSION = "homeboy/invalid-version", Spec, "The version is not a semantic version",
    bad: r#"{ "version": "1.4" }"#,
    good: r#"{ "version": "1.4.0" }"#;

    /// `requires.homeboy` is `*`, or one version after at most one of `>=`, `>`, `<=`, `<`, `^` and
    /// `~`. With anything else the extension loads, but refuses to run.
    INVALID_RANGE = "homeboy/invalid-range", Suspect, "The constraint on Homeboy's version does not parse",
    bad: r#"{ "requires": { "homeboy": ">=0.300, <1" } }"#,
    good: r#"{ "requires": { "homeboy": ">=0.300" } }"#;
}

/// The extension's id, which is the file's name without `.json`.
pub fn stem(path: &RepoPath) -> &str {
    path.name().rsplit_once('.').map_or(path.name(), |(stem, _)| stem)
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let name = stem(&cx.manifest.path).to_owned();
    let id = root["id"].as_str();
    // A name that differs from its folder's has been reported as the wrong name.
    let is_misnamed = !cx.folder.is_root() && cx.folder.name() != name && name.to_ascii_lowercase() != name;
    if is_misnamed {
        return;
    }
    if let Some(id) = id.filter(|id| id.text != name) {
        cx.report(&MISMATCHED_ID, id, format!("the id is `{name}`, from the file's name, and not `{id}`"))
            .help(format!("write `{name}`, or delete the key"));
    }
    let slug = slug(&name);
    if slug != name {
        let at = id.filter(|id| id.text == name).map_or(Span::FILE, Span::from);
        cx.report(&INVALID_ID, at, format!("Homeboy cannot install `{name}`: it looks for `{slug}.json`"))
            .help("name the folder and the file with lower-case letters, digits and single hyphens");
    }
}

/// What installing makes of an id.
fn slug(id: &str) -> String {
    let words = id.split(|c: char| c.is_whitespace() || c == '_' || c == '-');
    let words = words.map(|word| word.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_lowercase());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Homeboy uses this crate, so its numbers end at 64 bits.
fn is_semver(text: &str) -> bool {
    semver::Version::parse(text).is_ok()
}

pub fn version(version: Str<'_>, cx: &mut Context<'_>) {
    require_semver(&INVALID_VERSION, version, is_semver, cx);
}

pub fn constraint(constraint: Str<'_>, cx: &mut Context<'_>) {
    let text = constraint.trim();
    let version = [">=", "<=", ">", "<", "^", "~"].iter().find_map(|operator| text.strip_prefix(operator));
    let version = version.unwrap_or(text).trim();
    let padding = ".0".repeat(2_usize.saturating_sub(version.matches('.').count()));
    if !matches!(text, "" | "*") && !is_semver(&format!("{version}{padding}")) {
        cx.report(&INVALID_RANGE, constraint, format!("Homeboy cannot read the constraint `{constraint}`"))
            .help("write one version after at most one of `>=`, `>`, `<=`, `<`, `^` and `~`");
    }
}
