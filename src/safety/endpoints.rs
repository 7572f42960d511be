//! Addresses that are reached without encryption.

use crate::check::Context;
use crate::check::references::is_loopback;
use crate::files::Span;
use crate::finding::rule;

rule! {
    /// Anyone on the network path can read the traffic, credentials included, and change what is installed or what
    /// the agent is told. Addresses of the user's own machine are fine.
    pub PLAIN_HTTP = "safety/plain-http", Security, "An endpoint, registry or dependency uses plain HTTP",
    bad: "registries:\n  corp:\n    url: http://packages.example.com",
    good: "registries:\n  corp:\n    url: https://packages.example.com";
}

/// `scheme` is in lower case.
pub fn check(scheme: &str, host: &str, at: Span, cx: &mut Context<'_>) {
    // A host that a variable supplies may well be this machine.
    if matches!(scheme, "http" | "ws") && !is_loopback(host) && !host.contains(['$', '{', '<']) {
        cx.report(&PLAIN_HTTP, at, format!("`{host}` is reached without encryption"))
            .help(format!("use `{scheme}s://`"));
    }
}
