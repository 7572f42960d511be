//! One package with a manifest for each vendor: a release has to raise the version in all of them.

use std::collections::HashMap;

use semver::{BuildMetadata, Version};

use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath};
use crate::finding::rule;
use crate::package::{At, Lockstep, Package};
use crate::tree::{self, Syntax};

rule! {
    /// A host updates a package when the version in its own manifest goes up. If a release skips
    /// one manifest, the users of that host are told that they already have the latest version.
    ///
    /// Manifests are compared if they have the same root and the same name, ignoring letter case
    /// and an npm scope. A `package.json` counts only if it is ahead and not private. Build
    /// metadata is ignored, as are versions that are not semantic or start with `0.0.0`.
    MISMATCHED_VERSION = "package/mismatched-version", Suspect, "A manifest has a lower version than another one of the same package",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"name": "notes", "version": "1.2.0"}
        -- package.json --
        {"name": "@acme/notes", "version": "1.3.0"}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"name": "notes", "version": "1.3.0"}
        -- package.json --
        {"name": "@acme/notes", "version": "1.3.0"}"#;
}

/// What the manifests of one package have in common.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    root: RepoPath,
    name: String,
}

/// What one manifest says that the current release is.
struct Release {
    identity: Identity,
    version: Version,
    written: At<String>,
}

pub fn check(packages: &mut [Context<'_>]) {
    let releases: Vec<Option<Release>> = packages.iter().map(|cx| Release::of_package(&cx.package)).collect();
    let mut highest: HashMap<&Identity, &Release> = HashMap::new();
    for release in releases.iter().flatten() {
        let known = highest.entry(&release.identity).or_insert(release);
        if release.version > known.version {
            *known = release;
        }
    }

    for (cx, release) in packages.iter_mut().zip(&releases) {
        let Some(release) = release else { continue };
        let on_npm = match cx.package.lockstep {
            Lockstep::VendorsAndNpm => Release::of_package_json(&cx.package.root, cx.repo),
            Lockstep::Vendors | Lockstep::None => None,
        };
        let of_vendors = highest[&release.identity];
        let ahead = on_npm.as_ref().filter(|npm| npm.identity == release.identity && npm.version > of_vendors.version);
        let ahead = ahead.unwrap_or(of_vendors);
        if ahead.version > release.version {
            report(&release.written, &ahead.written, cx);
        }
    }
}

fn report(behind: &At<String>, ahead: &At<String>, cx: &mut Context<'_>) {
    let message = format!("the version is `{}`, but `{}` is already at `{}`", behind.value, ahead.path(), ahead.value);
    cx.in_file(&behind.source, |cx| {
        cx.report(&MISMATCHED_VERSION, behind.span, message)
            .related_in(&ahead.source, ahead.span, "the higher version")
            .help("raise the version in every manifest of the package with each release");
    });
}

impl Release {
    fn new(root: &RepoPath, name: &str, written: At<String>) -> Option<Self> {
        let unscoped = name.strip_prefix('@').and_then(|scoped| scoped.split_once('/')).map_or(name, |(_, name)| name);
        let identity = Identity { root: root.clone(), name: unscoped.to_lowercase() };
        Some(Self { identity, version: comparable(&written.value)?, written })
    }

    fn of_package(package: &Package) -> Option<Self> {
        if package.lockstep == Lockstep::None {
            return None;
        }
        Self::new(&package.root, package.name()?, package.version.clone()?)
    }

    /// A private `package.json` usually belongs to the tooling and has a count of its own.
    fn of_package_json(root: &RepoPath, repo: &Repo) -> Option<Self> {
        let source = repo.read(&root.child("package.json"), MANIFEST_LIMIT).ok()?;
        let manifest = tree::parse(&source.text, Syntax::Json).ok()?.root;
        if manifest["private"].as_bool() == Some(true) {
            return None;
        }
        let version = manifest["version"].as_text()?;
        Self::new(root, &manifest["name"].as_text()?, At { value: version.to_string(), source, span: version.span })
    }
}

/// `None` for a placeholder that a release job replaces. Build metadata is dropped, because it is a
/// common way to make one host refresh its copy.
fn comparable(written: &str) -> Option<Version> {
    let version = Version::parse(written.strip_prefix('v').unwrap_or(written)).ok()?;
    let is_placeholder = (version.major, version.minor, version.patch) == (0, 0, 0);
    (!is_placeholder).then_some(Version { build: BuildMetadata::EMPTY, ..version })
}
