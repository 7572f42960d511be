//! Addresses that are reached without encryption.

use std::net::IpAddr;

use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::tree::Str;

rule! {
    /// Anyone on the way can read the traffic, credentials included, and change what is installed
    /// or what the agent is told. Addresses of the user's own machine are fine.
    pub PLAIN_HTTP = "safety/plain-http", Security, "An endpoint, registry or dependency uses plain HTTP",
    bad: "registries:\n  corp:\n    url: http://packages.example.com",
    good: "registries:\n  corp:\n    url: https://packages.example.com";
}

/// A URL that the tool or the package connects to.
pub fn endpoint(url: Str<'_>, cx: &mut Context<'_>) {
    let url = url.trimmed();
    endpoint_at(&url, url.span, cx);
}

/// The same for one that is no value of a tree, and is named at `at` in the current file.
pub fn endpoint_at(url: &str, at: Span, cx: &mut Context<'_>) {
    let Some((scheme, rest)) = url.split_once("://") else { return };
    let host = host_of(rest);
    let is_plain = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("ws");
    // A host that a variable supplies may well be this machine.
    if is_plain && !is_loopback(host) && !host.is_empty() && !host.contains(['$', '{', '<']) {
        cx.report(&PLAIN_HTTP, at, format!("`{host}` is reached without encryption"))
            .help(format!("use `{}s://`", scheme.to_ascii_lowercase()));
    }
}

/// `rest` is what follows `://`.
pub(super) fn host_of(rest: &str) -> &str {
    let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host = authority.rsplit('@').next().unwrap_or_default();
    host.strip_prefix('[')
        .map_or_else(|| host.split(':').next(), |address| address.split(']').next())
        .unwrap_or_default()
}

pub(super) fn is_loopback(host: &str) -> bool {
    let name = host.trim_end_matches('.').to_ascii_lowercase();
    matches!(name.as_str(), "localhost" | "host.docker.internal")
        || name.ends_with(".localhost")
        || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || address.is_unspecified())
}
