//! How a client reaches a package that is running, or a remote server.

use std::net::IpAddr;

use super::listing::INVALID_URL;
use super::{inputs, is_absent, text, value};
use crate::check::references::host_of;
use crate::check::{Context, declare};
use crate::finding::{Basis, any_of, rule};
use crate::shape::MISSING_KEY;
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// The registry's name for HTTP is `streamable-http`, although most clients call it `http` in
    /// their own settings. Only a package can use `stdio`.
    UNKNOWN_TRANSPORT = "mcp/unknown-transport", Refused, "A transport is not one that the registry knows",
    bad: r#"
        -- server.json (excerpt) --
        {"remotes": [{"type": "http", "url": "https://mcp.example.com/mcp"}]}"#,
    good: r#"
        -- server.json (excerpt) --
        {"remotes": [{"type": "streamable-http", "url": "https://mcp.example.com/mcp"}]}"#;

    /// A client fills in each `{name}` of a URL. For a remote, the name is a key of its `variables`.
    /// For a package, it is the name of an environment variable or an argument.
    UNDECLARED_VARIABLE = "mcp/undeclared-variable", Refused, "A URL uses a variable that is not declared",
    bad: r#"
        -- server.json (excerpt) --
        {"remotes": [{"type": "sse", "url": "https://{tenant}.example.com/sse"}]}"#,
    good: r#"
        -- server.json (excerpt) --
        {"remotes": [{"type": "sse", "url": "https://{tenant}.example.com/sse", "variables": {"tenant": {}}}]}"#;
}

pub const TYPES: [&str; 3] = ["stdio", "streamable-http", "sse"];
pub const REMOTE_TYPES: [&str; 2] = ["streamable-http", "sse"];

pub fn check_type(written: Str<'_>, cx: &mut Context<'_>) {
    require_type(written, &TYPES, "a package", cx);
}

pub fn check_remote_type(written: Str<'_>, cx: &mut Context<'_>) {
    require_type(written, &REMOTE_TYPES, "a remote", cx);
}

fn require_type(written: Str<'_>, known: &[&str], owner: &str, cx: &mut Context<'_>) {
    if known.contains(&written.text) {
        return;
    }
    let message = format!("`{written}` is not a transport of {owner} in {}", tools::MCP_REGISTRY);
    let finding = cx.report(&UNKNOWN_TRANSPORT, written, message);
    if written.text == "http" {
        finding.help("the registry calls it `streamable-http`").rewrite(written, "streamable-http");
    } else {
        finding.help(format!("use {}", any_of(known.iter().copied()))).respell(written, known.iter().copied());
    }
}

/// The URL of a package is where it listens on the user's machine, so it may be local.
pub fn check_of_package(package: &Node, cx: &mut Context<'_>) {
    let transport = value(package, "transport");
    inputs::declare_variables(value(transport, "headers"), cx);
    let Some(kind) = text(transport, "type").filter(|kind| TYPES.contains(&kind.text)) else { return };
    match (kind.text, text(transport, "url")) {
        ("stdio", Some(url)) => {
            cx.report(&INVALID_URL, url, "a `stdio` transport cannot have a URL")
                .help("delete `url`, or use the type `streamable-http`");
        }
        ("stdio", None) => {}
        (_, Some(url)) => {
            require_http(url, cx);
            let help = "declare it in `environmentVariables`, or as an argument's `name` or `valueHint`";
            check_variables(url, &variables_of(package), help, cx);
        }
        (_, None) if is_absent(transport, "url") => {
            cx.report(&MISSING_KEY, transport, format!("a transport of type `{kind}` needs `url`"))
                .help("add the address at which the running server listens");
        }
        (_, None) => {}
    }
}

fn variables_of(package: &Node) -> Vec<&str> {
    let lists = ["environmentVariables", "runtimeArguments", "packageArguments"];
    let inputs = lists.into_iter().flat_map(|list| value(package, list).items());
    inputs.flat_map(|input| [text(input, "name"), text(input, "valueHint")]).flatten().map(|name| name.text).collect()
}

pub fn check_remote(remote: &Node, cx: &mut Context<'_>) {
    inputs::declare_variables(value(remote, "headers"), cx);
    inputs::declare_template_variables(remote, cx);
    let Some(url) = text(remote, "url") else { return };
    if require_http(url, cx) {
        let declared: Vec<&str> = value(remote, "variables").keys().collect();
        check_variables(url, &declared, "declare it in the remote's `variables`", cx);
        check_is_public(url, cx);
        declare::endpoint_at(&url, url.span, cx);
    }
}

fn require_http(url: Str<'_>, cx: &mut Context<'_>) -> bool {
    let rest = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://"));
    let is_valid = rest.is_some_and(|rest| !rest.is_empty() && !rest.contains(char::is_whitespace));
    if !is_valid {
        cx.report(&INVALID_URL, url, format!("`{url}` is not an HTTP URL"))
            .help("start it with `https://` or `http://`, and use no whitespace");
    }
    is_valid
}

fn check_variables(url: Str<'_>, declared: &[&str], help: &str, cx: &mut Context<'_>) {
    let used = url.text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    for name in used.filter(|name| !name.is_empty() && !declared.contains(name)) {
        cx.report(&UNDECLARED_VARIABLE, url.part(name), format!("the variable `{name}` is not declared"))
            .help(help)
            .suggest(name, declared.iter().copied());
    }
}

/// Only the first of these faults has been refused by every version of the registry.
fn check_is_public(url: Str<'_>, cx: &mut Context<'_>) {
    let rest = url.text.split_once("://").map_or("", |(_, rest)| rest);
    let host = host_of(rest);
    let has_user = rest.split(['/', '?', '#']).next().is_some_and(|authority| authority.contains('@'));
    let (basis, message) = if matches!(host, "localhost" | "127.0.0.1") || host.ends_with(".localhost") {
        (Basis::Refused, format!("a remote cannot be on `{host}`"))
    } else if is_private(host) {
        (Basis::Suspect, format!("`{host}` is not a public host, so the registry may refuse it"))
    } else if has_user {
        (Basis::Suspect, "this URL has a user name, so the registry may refuse it".to_owned())
    } else {
        return;
    };
    cx.report(&INVALID_URL, url, message)
        .basis(basis)
        .help("give the public address; a server that users run themselves goes in `packages`");
}

fn is_private(host: &str) -> bool {
    match host.parse() {
        Ok(IpAddr::V4(ip)) => ip.is_private() || ip.is_loopback() || ip.is_link_local() || ip.is_unspecified(),
        Ok(IpAddr::V6(ip)) => ip.is_unique_local() || ip.is_loopback() || ip.is_unicast_link_local(),
        Err(_) => host.ends_with(".local") || host.ends_with(".internal") || !host.contains(['.', '{']),
    }
}
