//! What each package registry asks of an entry in `packages`. The MCP registry checks this on
//! `publish`; `mcp-publisher validate` does not.

use super::versions::{is_placeholder, note_placeholder};
use super::{inputs, is_absent, text, transports, value};
use crate::check::{Context, declare};
use crate::finding::{Basis, any_of, rule};
use crate::package::Dependency;
use crate::shape::MISSING_KEY;
use crate::shell::Registry;
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// Each type of package has keys that it must not have. An image carries its registry and its
    /// version in `identifier`, and a bundle is a release asset on GitHub or GitLab with `mcp` in its
    /// URL. `mcp-publisher validate` passes these faults; `publish` refuses them.
    INVALID_PACKAGE = "mcp/invalid-package", Refused, "A package does not fit its `registryType`",
    bad: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "oci", "identifier": "ghcr.io/acme/weather", "version": "1.2.0",
          "transport": {"type": "stdio"}}]}"#,
    good: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "oci", "identifier": "ghcr.io/acme/weather:1.2.0",
          "transport": {"type": "stdio"}}]}"#;

    /// The registry refuses a type that it does not know. The list keeps growing, so this is a warning.
    UNKNOWN_REGISTRY = "mcp/unknown-registry", Suspect, "`registryType` is not one that the registry knows",
    bad: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "docker", "identifier": "acme/weather:1.2.0", "transport": {"type": "stdio"}}]}"#,
    good: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "oci", "identifier": "acme/weather:1.2.0", "transport": {"type": "stdio"}}]}"#;
}

pub const REGISTRY_TYPES: [&str; 6] = ["npm", "pypi", "nuget", "cargo", "oci", "mcpb"];

/// The one address that the MCP registry allows for each registry of versioned packages.
const PUBLIC_REGISTRIES: [(&str, &str); 4] = [
    ("npm", "https://registry.npmjs.org"),
    ("pypi", "https://pypi.org"),
    ("nuget", "https://api.nuget.org/v3/index.json"),
    ("cargo", "https://crates.io"),
];

pub fn check(package: &Node, cx: &mut Context<'_>) {
    transports::check_of_package(package, cx);
    inputs::declare_variables(value(package, "environmentVariables"), cx);
    inputs::declare_values(value(package, "runtimeArguments"), cx);
    inputs::declare_values(value(package, "packageArguments"), cx);

    let Some(kind) = text(package, "registryType") else { return };
    check_keys(kind, package, cx);
    let Some(identifier) = text(package, "identifier") else { return };
    declare_needed(&kind, identifier, package, cx);
    if note_placeholder(identifier, cx) {
        return;
    }
    if identifier.contains(' ') {
        cx.report(&INVALID_PACKAGE, identifier, format!("`{identifier}` has a space"))
            .help("write only the package here; arguments go in `packageArguments`");
    } else if kind.text == "mcpb" {
        check_bundle_url(identifier, cx);
    }
}

fn check_keys(kind: Str<'_>, package: &Node, cx: &mut Context<'_>) {
    if let Some((_, public)) = PUBLIC_REGISTRIES.iter().find(|(name, _)| *name == kind.text) {
        require("version", &kind, package, cx);
        // The checks of the other registries have changed more often than that of npm.
        let basis = if kind.text == "npm" { Basis::Refused } else { Basis::Suspect };
        forbid("fileSha256", &kind, "delete it; only a bundle has a hash", basis, package, cx);
        if let Some(url) = text(package, "registryBaseUrl").filter(|url| url.text != *public) {
            cx.report(&INVALID_PACKAGE, url, format!("the registry takes `{kind}` packages only from `{public}`"))
                .basis(basis)
                .help("delete `registryBaseUrl`");
        }
    } else if kind.text == "oci" {
        let help = "delete it, and write the whole reference in `identifier`, as in `ghcr.io/acme/weather:1.2.0`";
        for key in ["version", "registryBaseUrl", "fileSha256"] {
            forbid(key, &kind, help, Basis::Refused, package, cx);
        }
    } else if kind.text == "mcpb" {
        require("fileSha256", &kind, package, cx);
        forbid("registryBaseUrl", &kind, "delete it; `identifier` is the whole URL", Basis::Refused, package, cx);
    } else {
        cx.report(&UNKNOWN_REGISTRY, kind, format!("{} has no packages of type `{kind}`", tools::MCP_REGISTRY))
            .help(format!("use {}", any_of(REGISTRY_TYPES)))
            .respell(kind, REGISTRY_TYPES);
    }
}

fn require(key: &str, kind: &str, package: &Node, cx: &mut Context<'_>) {
    if is_absent(package, key) {
        cx.report(&MISSING_KEY, package, format!("a package of type `{kind}` needs `{key}`")).subject(key);
    }
}

fn forbid(key: &str, kind: &str, help: &str, basis: Basis, package: &Node, cx: &mut Context<'_>) {
    if let Some(written) = text(package, key) {
        cx.report(&INVALID_PACKAGE, written, format!("a package of type `{kind}` cannot have `{key}`"))
            .basis(basis)
            .help(help);
    }
}

pub fn check_hash(hash: Str<'_>, cx: &mut Context<'_>) {
    let is_hash = |text: &str| text.len() == 64 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'));
    if hash.is_empty() || is_hash(&hash) || note_placeholder(hash, cx) {
        return;
    }
    let finding = cx.report(&INVALID_PACKAGE, hash, "`fileSha256` must be 64 lower-case hex digits");
    let lowered = hash.to_ascii_lowercase();
    if is_hash(&lowered) {
        finding.help("write it in lower case").rewrite(hash, lowered);
    } else {
        finding.help("`openssl dgst -sha256 FILE` prints it");
    }
}

fn check_bundle_url(url: Str<'_>, cx: &mut Context<'_>) {
    let (basis, fault) = match release_tag(&url) {
        None => (Basis::Refused, "is not the HTTPS URL of a release asset on GitHub or GitLab"),
        Some(_) if !url.to_ascii_lowercase().contains("mcp") => (Basis::Refused, "does not contain `mcp`"),
        Some(tag) if tag.contains('/') => (Basis::Suspect, "has a tag with a `/`, which the registry may refuse"),
        Some(_) => return,
    };
    cx.report(&INVALID_PACKAGE, url, format!("`{url}` {fault}"))
        .basis(basis)
        .help("a bundle's URL is like `https://github.com/OWNER/REPOSITORY/releases/download/TAG/NAME.mcpb`");
}

/// The tag in the URL of a release asset. A GitLab package file has a number in its place.
fn release_tag(url: &str) -> Option<&str> {
    let (host, path) = url.strip_prefix("https://")?.split_once('/')?;
    let path = path.split(['?', '#']).next()?;
    let tag = match host.to_ascii_lowercase().trim_start_matches("www.") {
        "github.com" => {
            let (repository, asset) = path.split_once("/releases/download/")?;
            let (tag, file) = asset.rsplit_once('/')?;
            (repository.split('/').count() == 2 && !file.is_empty()).then_some(tag)?
        }
        "gitlab.com" => match path.split_once("/-/releases/") {
            Some((_, asset)) => asset.split_once("/downloads/")?.0,
            None => path.split_once("/-/package_files/")?.1.strip_suffix("/download")?,
        },
        _ => return None,
    };
    (!tag.is_empty()).then_some(tag)
}

fn declare_needed(kind: &str, identifier: Str<'_>, package: &Node, cx: &mut Context<'_>) {
    let exact = |key| text(package, key).map(|pin| pin.text).filter(|pin| !is_placeholder(pin));
    let dependency = match kind {
        "npm" => Some(Dependency::public(Registry::Npm, &identifier, exact("version"))),
        "pypi" => Some(Dependency::public(Registry::PyPi, &identifier, exact("version"))),
        "oci" => Dependency::from_specifier(Registry::Image, identifier),
        "mcpb" => Some(Dependency::other(&identifier, exact("fileSha256"))),
        _ => Some(Dependency::other(&identifier, exact("version"))),
    };
    if let Some(dependency) = dependency {
        declare::needs(dependency, identifier, cx);
    }
}

#[cfg(test)]
mod tests {
    use super::release_tag;

    #[test]
    fn only_release_assets_have_a_tag() {
        assert_eq!(release_tag("https://github.com/a/b/releases/download/v1/b.mcpb"), Some("v1"));
        assert_eq!(release_tag("https://github.com/a/b/releases/download/b/v1/b.mcpb"), Some("b/v1"));
        assert_eq!(release_tag("https://gitlab.com/a/b/c/-/releases/v1/downloads/c.mcpb"), Some("v1"));
        assert_eq!(release_tag("https://gitlab.com/a/mcp/-/package_files/12/download"), Some("12"));
        assert_eq!(release_tag("https://github.com/a/b/releases/latest/download/b.mcpb"), None);
        assert_eq!(release_tag("http://github.com/a/b/releases/download/v1/b.mcpb"), None);
    }
}
