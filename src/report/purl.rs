//! Package URLs (<https://github.com/package-url/purl-spec>), by which scanners look up advisories.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::package::{Dependency, Origin};
use crate::shell::Registry;

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

/// `None` for what comes from neither npm, PyPI, an image registry nor GitHub.
pub fn of(dependency: &Dependency) -> Option<String> {
    let name = dependency.name.as_str();
    // A name that a variable supplies, or that held a secret, identifies nothing.
    if name.contains(['$', '{', '<', '*', ' ']) {
        return None;
    }
    let version = exact_version(dependency).map(|version| format!("@{}", encoded(version))).unwrap_or_default();
    match dependency.origin {
        Origin::Public(Registry::Npm) if is_npm_name(name) => Some(format!("pkg:npm/{}{version}", segments(name))),
        Origin::Public(Registry::PyPi) if !name.contains(['/', ':']) => {
            let without_extras = name.split('[').next()?;
            Some(format!("pkg:pypi/{}{version}", encoded(&without_extras.to_lowercase().replace('_', "-"))))
        }
        Origin::Public(Registry::Image) => Some(image(name, &version)),
        _ => github(name, &dependency.origin, &version),
    }
}

/// The pin, if it is one release or commit and not a range.
pub fn exact_version(dependency: &Dependency) -> Option<&str> {
    let pin = dependency.pin.as_deref()?.trim_start_matches('=');
    let has_operator = pin.contains(['^', '~', '<', '>', '*', '|', ',', ' ', '!', '$']);
    let has_wildcard = pin.split('.').any(|part| part.eq_ignore_ascii_case("x"));
    // npm reads `1.2` as any `1.2.x`.
    let is_partial = dependency.origin == Origin::Public(Registry::Npm) && pin.split('.').count() < 3;
    (!has_operator && !has_wildcard && !is_partial).then_some(pin)
}

fn is_npm_name(name: &str) -> bool {
    !name.contains(':') && name.matches('/').count() == usize::from(name.starts_with('@'))
}

fn image(name: &str, version: &str) -> String {
    // Docker takes the first segment for a registry if it looks like a host.
    match name.split_once('/').filter(|(first, _)| first.contains(['.', ':']) || *first == "localhost") {
        Some(("docker.io", path)) => format!("pkg:docker/{}{version}", segments(path)),
        Some((host, path)) => format!("pkg:docker/{}{version}?repository_url={}", segments(path), encoded(host)),
        None => format!("pkg:docker/{}{version}", segments(name)),
    }
}

fn github(name: &str, origin: &Origin, version: &str) -> Option<String> {
    let address = name.split_once("://").map_or(name, |(_, rest)| rest);
    let address = address.strip_prefix("git@").unwrap_or(address);
    let named_in_full = ["github.com/", "github.com:", "github:"].iter().find_map(|start| address.strip_prefix(start));
    let is_shorthand = matches!(origin, Origin::Git { .. }) && !address.split('/').next()?.contains(['.', ':']);
    let mut parts = named_in_full.or(is_shorthand.then_some(address))?.splitn(3, '/');
    let owner = parts.next()?.to_lowercase();
    let repository = parts.next()?.trim_end_matches(".git").to_lowercase();
    let subpath = parts.next().filter(|path| !path.is_empty()).map(|path| format!("#{}", segments(path)));
    Some(format!("pkg:github/{}/{}{version}{}", encoded(&owner), encoded(&repository), subpath.unwrap_or_default()))
}

fn segments(path: &str) -> String {
    path.split('/').map(encoded).collect::<Vec<_>>().join("/")
}

fn encoded(text: &str) -> String {
    utf8_percent_encode(text, ENCODED).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_origin_has_its_own_form() {
        use Registry::{Image, Npm, PyPi};
        for (dependency, purl) in [
            (Dependency::public(Npm, "@acme/notes", Some("1.4.0")), "pkg:npm/%40acme/notes@1.4.0"),
            (Dependency::public(Npm, "notes", Some("^1.4.0")), "pkg:npm/notes"),
            (Dependency::public(Npm, "notes", Some("1")), "pkg:npm/notes"),
            (Dependency::public(Npm, "github:acme/notes", None), "pkg:github/acme/notes"),
            (Dependency::public(PyPi, "Acme_Notes[cli]", Some("==1.4")), "pkg:pypi/acme-notes@1.4"),
            (Dependency::public(Image, "mcp/fetch", Some("sha256:ab")), "pkg:docker/mcp/fetch@sha256:ab"),
            (Dependency::public(Image, "ghcr.io/acme/x", Some("1.0")), "pkg:docker/acme/x@1.0?repository_url=ghcr.io"),
            (Dependency::git("Acme/Kit/skills/a", Some("v1.2.0")), "pkg:github/acme/kit@v1.2.0#skills/a"),
            (Dependency::git("git@github.com:acme/kit.git", Some("main")), "pkg:github/acme/kit"),
        ] {
            assert_eq!(of(&dependency).as_deref(), Some(purl));
        }
    }

    #[test]
    fn other_hosts_and_variables_have_none() {
        assert_eq!(of(&Dependency::git("gitlab.com/acme/kit", None)), None);
        assert_eq!(of(&Dependency::other("acme/kit", Some("1.0.0"))), None);
        assert_eq!(of(&Dependency::public(Registry::Npm, "${NAME}", None)), None);
    }
}
