//! Regexes, globs and the like. Homeboy loads a bad one, and then it matches nothing.

use regex_syntax::Error;
use regex_syntax::hir::Hir;

use crate::check::Context;
use crate::check::paths::ESCAPES;
use crate::files::{RepoPath, is_absolute};
use crate::finding::{Basis, rule, spelling};
use crate::shape::UNKNOWN_KEY;
use crate::tree::{Entry, Node, Str};

rule! {
    /// Homeboy uses Rust's `regex` crate, which has no look-around and no back-references. A pattern that does not
    /// compile matches nothing, and Homeboy usually gives no error.
    INVALID_REGEX = "homeboy/invalid-regex", Suspect, "A regex does not compile",
    bad: r#"{ "deploy": { "version_patterns": [{ "extension": ".zon", "pattern": "(?<=version = )(\\S+)" }] } }"#,
    good: r#"{ "deploy": { "version_patterns": [{ "extension": ".zon", "pattern": "version = (\\S+)" }] } }"#;

    /// The first capture group is the version or the feature's name. Without one nothing is found.
    MISSING_CAPTURE_GROUP = "homeboy/missing-capture-group", Suspect, "A regex has no capture group",
    bad: r#"{ "audit": { "feature_patterns": ["pub fn \\w+"] } }"#,
    good: r#"{ "audit": { "feature_patterns": ["pub fn (\\w+)"] } }"#;

    /// Markers are paths or globs relative to the user's component. An absolute path points outside the component,
    /// and an invalid glob, a group such as `{a,b}` or a rule with no marker never matches.
    INVALID_MARKER = "homeboy/invalid-marker", Suspect, "A discovery marker cannot match a component",
    bad: r#"{ "provides": { "discovery_markers": [{ "any": ["src/**.zig"] }] } }"#,
    good: r#"{ "provides": { "discovery_markers": [{ "any": ["src/**/*.zig"] }] } }"#;

    /// Homeboy compares each entry with the part of a file's name after the last dot, so an entry that starts with
    /// a dot never matches.
    INVALID_FILE_EXTENSION = "homeboy/invalid-file-extension", Suspect, "A file extension starts with a dot",
    bad: r#"{ "provides": { "file_extensions": [".zig"] } }"#,
    good: r#"{ "provides": { "file_extensions": ["zig"] } }"#;
}

/// Parses without compiling, which is enough to judge it and costs far less.
fn parse(pattern: Str<'_>, cx: &mut Context<'_>) -> Option<Hir> {
    let error = match regex_syntax::parse(&pattern) {
        Ok(parsed) => return Some(parsed),
        Err(error) => error,
    };
    let cause = match &error {
        Error::Parse(error) => error.kind().to_string(),
        Error::Translate(error) => error.kind().to_string(),
        other => other.to_string(),
    };
    cx.report(&INVALID_REGEX, pattern, format!("this regex does not compile: {cause}"))
        .help("write it in the syntax of Rust's `regex` crate");
    None
}

pub fn regex(pattern: Str<'_>, cx: &mut Context<'_>) {
    parse(pattern, cx);
}

pub fn capturing(pattern: Str<'_>, cx: &mut Context<'_>) {
    if parse(pattern, cx).is_some_and(|parsed| parsed.properties().explicit_captures_len() == 0) {
        cx.report(&MISSING_CAPTURE_GROUP, pattern, "this regex has no capture group")
            .help("put `(` and `)` around the part to extract");
    }
}

pub fn marker(marker: Str<'_>, cx: &mut Context<'_>) {
    if is_absolute(&marker) {
        cx.report(&INVALID_MARKER, marker, format!("the marker `{marker}` is an absolute path"))
            .help("write it relative to the component's root");
    } else if let Err(error) = glob::Pattern::new(&marker) {
        cx.report(&INVALID_MARKER, marker, format!("`{marker}` is not a valid glob: {}", error.msg))
            .help("close each `[`, and write `**` only as a whole segment");
    } else if has_alternatives(&marker) {
        cx.report(&INVALID_MARKER, marker, format!("Homeboy takes the braces in `{marker}` literally"))
            .help("write a marker for each alternative, under `any`");
    }
}

/// Whether `glob` has a group such as `{a,b}`.
pub fn has_alternatives(glob: &str) -> bool {
    glob.split('{').skip(1).any(|rest| rest.split_once('}').is_some_and(|(inside, _)| inside.contains(',')))
}

pub fn marker_rule(rule: &Node, cx: &mut Context<'_>) {
    if rule["all"].is_falsy() && rule["any"].is_falsy() {
        cx.report(&INVALID_MARKER, rule, "this rule has no marker, so it never matches")
            .help("list paths or globs under `all` or `any`");
    }
}

pub fn file_extension(extension: Str<'_>, cx: &mut Context<'_>) {
    if let Some(bare) = extension.strip_prefix('.').or_else(|| extension.strip_prefix("*.")) {
        cx.report(&INVALID_FILE_EXTENSION, extension, format!("no file has the extension `{extension}`"))
            .help(format!("write `{bare}`"))
            .rewrite(extension, bare);
    }
}

/// Any name is legal, but one that is nearly a known name leaves that sidecar undeclared.
pub fn sidecar_names(sidecars: &Node, cx: &mut Context<'_>) {
    const KNOWN: [&str; 14] = [
        "findings",
        "annotations",
        "producer.summary",
        "resource.summary",
        "lint.findings",
        "lint.producers",
        "test.results",
        "test.failures",
        "test.coverage",
        "test.durations",
        "bench.results",
        "fuzz.results",
        "trace.results",
        "trace.artifacts",
    ];
    for name in sidecars.entries().map(Entry::name).filter(|name| !KNOWN.contains(&name.text)) {
        // `rust.results` is a name of its own, and not `test.results` misspelt.
        let initial = name.get(..1).unwrap_or_default().to_ascii_lowercase();
        let undeclared = KNOWN.into_iter().filter(|known| known.starts_with(&initial) && !sidecars.has(known));
        if let Some(meant) = spelling::nearest(&name, undeclared) {
            cx.report(&UNKNOWN_KEY, name, format!("Homeboy reads no sidecar named `{name}`"))
                .help(format!("did you mean `{}`?", meant.name));
        }
    }
}

/// A sidecar is written during a run, so it is not looked for.
pub fn sidecar_path(path: Str<'_>, cx: &mut Context<'_>) {
    if is_absolute(&path) || RepoPath::root().join(&path).is_none() {
        cx.report(&ESCAPES, path, format!("`{path}` is outside the run's folder"))
            .basis(Basis::Suspect)
            .help("write a path relative to that folder");
    }
}
