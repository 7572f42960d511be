//! Dependencies and their ranges.

use super::fields::INVALID_VERSION;
use super::names::{self, INVALID_NAME, LONGEST_TAG};
use crate::check::Context;
use crate::check::versions::{is_npm_range, is_semver, without_operator};
use crate::finding::{Basis, rule};
use crate::tree::{Node, Str};

rule! {
    /// A range is `*`, a full version after at most one of `^`, `~`, `>=`, `>`, `<=` and `<`, or a
    /// lower and an upper bound with one space between them. npm's other forms are a warning, since
    /// the specification also calls its ranges npm's. Tags and URLs are errors. In `engines`,
    /// `python` and `node` any npm range passes, and anything else is a warning.
    INVALID_RANGE = "uaaps/invalid-range", Refused, "A version range is not valid",
    bad: r#"{ "dependencies": { "code-review": "latest" } }"#,
    good: r#"{ "dependencies": { "code-review": ">=1.2.0 <2.0.0" } }"#;

    /// The graph of dependencies must have no cycle.
    SELF_DEPENDENCY = "uaaps/self-dependency", Refused, "The package depends on itself",
    bad: r#"{ "dependencies": { "notes": "^1.0.0" } }"#,
    good: r#"{ "dependencies": { "@other/notes": "^1.0.0" } }"#;

    /// Each entry of `resolutions` must name a package in the tree of dependencies. That can be
    /// checked offline only where the package has no dependencies and is in no workspace.
    UNUSED_RESOLUTION = "uaaps/unused-resolution", Refused, "A resolution names a package that nothing depends on",
    bad: r#"{ "resolutions": { "git-utils": "2.1.0" } }"#,
    good: r#"{ "dependencies": { "code-review": "^1.0.0" }, "resolutions": { "git-utils": "2.1.0" } }"#;
}

const RANGE_HELP: &str = "write a range such as `^1.2.0`, `~1.2.0`, `>=1.2.0 <2.0.0` or `*`";

/// The packages that `resolutions` names.
pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    if !manifest.has("resolutions") || may_have_any(manifest, cx) {
        return;
    }
    for name in names::keys(&manifest["resolutions"]) {
        cx.report(&UNUSED_RESOLUTION, name, format!("`{name}` has a resolution, but the package has no dependencies"))
            .help("delete the entry, or move it to `dependencies`");
    }
}

/// False only if no other package can be installed for this one.
pub fn may_have_any(manifest: &Node, cx: &Context<'_>) -> bool {
    let lists_any = |owner: &Node| {
        ["dependencies", "optionalDependencies", "peerDependencies"].iter().any(|key| !owner[*key].is_falsy())
    };
    let mut selectors = manifest["dependencyGroups"].entries().chain(manifest["extras"].entries());
    let is_in_workspace =
        cx.manifest.path.ancestors().any(|folder| cx.repo.is_file(&folder.child("workspace.agent.json")));
    lists_any(manifest) || selectors.any(|selector| lists_any(&selector.value)) || is_in_workspace
}

fn fits_grammar(range: &str) -> bool {
    let is_bound = |text, operators| without_operator(text, operators).is_some_and(is_semver);
    match range.split_once(' ') {
        Some((lower, upper)) => is_bound(lower, &[">=", ">"]) && is_bound(upper, &["<=", "<"]),
        None => range == "*" || is_bound(range, &["^", "~", ">=", ">", "<=", "<", ""]),
    }
}

pub fn range(range: Str<'_>, cx: &mut Context<'_>) {
    if fits_grammar(&range) {
        return;
    }
    if is_npm_range(&range) {
        cx.report(&INVALID_RANGE, range, format!("`{range}` is a range for npm, but not in the grammar of UAAPS"))
            .basis(Basis::Spec)
            .help(RANGE_HELP);
    } else {
        cx.report(&INVALID_RANGE, range, format!("`{range}` is not a version range")).help(RANGE_HELP);
    }
}

/// The versions of a platform or a runtime.
pub fn short_range(range: Str<'_>, cx: &mut Context<'_>) {
    if !is_npm_range(&range) {
        cx.report(&INVALID_RANGE, range, format!("`{range}` is not a version range"))
            .basis(Basis::Spec)
            .help("write a range such as `>=3.10`, `>=18 <23` or `*`");
    }
}

pub fn names(dependencies: &Node, cx: &mut Context<'_>) {
    for name in names::keys(dependencies) {
        if cx.document.root["name"].is(&name) {
            cx.report(&SELF_DEPENDENCY, name, format!("`{name}` is this package itself")).help("delete the entry");
        } else if name.ends_with(']') {
            cx.report(&INVALID_NAME, name, format!("`{name}` is not the name of a package"))
                .help("delete the brackets; extras are selected at install, never by a manifest");
        } else {
            names::package(name, cx);
        }
    }
}

pub fn resolutions(resolutions: &Node, cx: &mut Context<'_>) {
    names::keys(resolutions).for_each(|name| names::package(name, cx));
    for version in resolutions.entries().filter_map(|entry| entry.value.as_str()).filter(|version| !is_semver(version))
    {
        cx.report(&INVALID_VERSION, version, format!("`{version}` is not one exact version"))
            .basis(if is_npm_range(&version) && !version.trim().is_empty() { Basis::Advice } else { Basis::Refused })
            .help("write the version to force, as in `2.1.0`");
    }
}

/// A package's name, perhaps with `@` and a range or a tag.
pub fn specifier(specifier: Str<'_>, cx: &mut Context<'_>) {
    match specifier.rsplit_once('@').filter(|(name, _)| !name.is_empty()) {
        None | Some((_, "")) => names::package(specifier, cx),
        Some((name, version)) => {
            names::package(specifier.part(name), cx);
            if names::slug_fault(version, LONGEST_TAG).is_some() {
                range(specifier.part(version), cx);
            }
        }
    }
}
