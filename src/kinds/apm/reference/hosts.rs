//! What differs from one git host to the next: above all, where a repository's name ends.

use percent_encoding::percent_decode_str;

use super::{PRIMITIVE_FOLDERS, Parsed, Route, fault};
use crate::kinds::apm::grammar::is_primitive;
use crate::text::is_digits;

const TOOL_FOLDERS: [&str; 8] = [".agents", ".claude", ".codex", ".cursor", ".gemini", ".github", ".kiro", ".windsurf"];

/// Whether a path had the `_git` segment of Azure DevOps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GitMarker {
    Present,
    Absent,
}

pub fn is_github(host: &str) -> bool {
    host == "github.com" || host.ends_with(".ghe.com")
}

pub fn is_azure(host: &str) -> bool {
    matches!(host, "dev.azure.com" | "ssh.dev.azure.com") || host.ends_with(".visualstudio.com")
}

/// The host and the port of `host[:port]`.
pub fn split_port(authority: &str) -> (&str, Option<&str>) {
    let is_bare_ipv6 = authority.ends_with(']');
    match authority.rsplit_once(':') {
        Some((host, port)) if !is_bare_ipv6 => (host, Some(port)),
        _ => (authority, None),
    }
}

pub fn port_number(text: &str) -> Option<u16> {
    text.parse().ok().filter(|_| is_digits(text))
}

pub fn bad_port<T>(port: &str) -> Parsed<'_, T> {
    fault(port, "this is not a port", "a port is a number up to 65535; between the host and the path goes `/`")
}

/// Removes the first `_git` segment.
pub fn take_git_marker(segments: &mut Vec<&str>) -> GitMarker {
    let Some(at) = segments.iter().position(|segment| *segment == "_git") else { return GitMarker::Absent };
    segments.remove(at);
    GitMarker::Present
}

/// How many of the segments after the host are the repository. `None` if APM cannot tell.
pub fn repository_length(host: &str, marker: GitMarker, segments: &[&str]) -> Option<usize> {
    if is_azure(host) {
        Some(azure_length(host, marker, segments))
    } else if is_github(host) {
        Some(2)
    } else if host == "gitlab.com" {
        Some(gitlab_length(segments))
    } else if looks_self_hosted(host) && seems_to_have_path(host, segments) {
        None
    } else if starts_with_proxy(segments) {
        Some(4)
    } else if names_content(segments) {
        Some(2)
    } else {
        Some(segments.len())
    }
}

/// On the old host the organisation is in the host's name.
pub fn azure_length(host: &str, marker: GitMarker, segments: &[&str]) -> usize {
    let omits_organisation = marker == GitMarker::Present || segments.len() == 2;
    if host.ends_with(".visualstudio.com") && omits_organisation { 2 } else { 3 }
}

/// GitLab's groups nest, so APM guesses from the names of the segments.
fn gitlab_length(segments: &[&str]) -> usize {
    if let Some(end) =
        find_after_repository(segments, &TOOL_FOLDERS).or(find_after_repository(segments, &["collections"]))
    {
        return end;
    }
    if segments.contains(&"collections") || !segments.iter().any(|segment| is_primitive(segment)) {
        return segments.len();
    }
    find_after_repository(segments, &["prompts", "instructions"]).unwrap_or(if segments.len() > 3 { 3 } else { 2 })
}

/// APM splits a path on such a host only if a variable of the user's says which product it runs.
fn looks_self_hosted(host: &str) -> bool {
    matches!(host.split('.').next(), Some("ghe" | "github" | "gitlab" | "ado" | "azure"))
        && !host.starts_with("github.com.")
}

fn seems_to_have_path(host: &str, segments: &[&str]) -> bool {
    let has_label = |labels: [&str; 2]| host.split('.').any(|label| labels.contains(&label));
    let is_too_deep = if has_label(["ghe", "github"]) {
        segments.len() > 2
    } else {
        has_label(["ado", "azure"]) && segments.iter().filter(|segment| **segment != "_git").count() > 3
    };
    let known_folders: [&[&str]; 3] = [&TOOL_FOLDERS, &PRIMITIVE_FOLDERS, &["rules"]];
    is_too_deep
        || names_content(segments)
        || known_folders.iter().any(|names| find_after_repository(segments, names).is_some())
}

fn names_content(segments: &[&str]) -> bool {
    segments.iter().any(|segment| is_primitive(segment) || *segment == "collections")
}

/// The index of the first of `names`, not counting the two segments that every repository has.
fn find_after_repository(segments: &[&str], names: &[&str]) -> Option<usize> {
    (2..segments.len()).find(|&at| names.contains(&segments[at]))
}

pub fn route(host: &str, segments: &[&str]) -> Route {
    if !is_azure(host) && starts_with_proxy(segments) { Route::Proxy } else { Route::Direct }
}

pub fn starts_with_proxy(segments: &[&str]) -> bool {
    segments.len() >= 4 && segments[0].eq_ignore_ascii_case("artifactory")
}

pub fn full_name(host: &str, repository: &[&str]) -> String {
    let name = repository.join("/");
    match host.strip_suffix(".visualstudio.com").filter(|_| repository.len() == 2) {
        _ if !is_azure(host) => name,
        Some(organisation) => format!("{organisation}/{}", percent_decode_str(&name).decode_utf8_lossy()),
        None => percent_decode_str(&name).decode_utf8_lossy().into_owned(),
    }
}
