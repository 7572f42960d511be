//! Permissions: their form, and the audit that the specification demands of a validator.

use super::names;
use crate::check::Context;
use crate::files::{RepoPath, Span, is_absolute};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// Without `permissions` the package gets whatever the platform allows by default. With `permissions`,
    /// everything that is not declared is denied, so `{}` is the least privilege.
    MISSING_PERMISSIONS = "uaaps/missing-permissions", Spec, "The package declares no permissions",
    bad: "-- tools/package.agent.yaml --\nname: tools\nversion: 1.0.0",
    good: "-- tools/package.agent.yaml --\nname: tools\nversion: 1.0.0\npermissions: {}";

    /// File patterns are relative to the user's project and use `/`. A host is a host name, or `*.`
    /// and a host name: no scheme, port, address or range. An entry of `binaries` is compared with
    /// the name of the program alone, so one with a folder or arguments is a warning.
    INVALID_PERMISSION = "uaaps/invalid-permission", Refused, "A file pattern, host or program is not in the allowed form",
    bad: r#"{ "permissions": { "network": { "hosts": ["https://api.example.com"] } } }"#,
    good: r#"{ "permissions": { "network": { "hosts": ["api.example.com"] } } }"#;

    /// Installers must warn of a package that may write anywhere, reach any host, use plain HTTP or
    /// run any program. The same holds for what an extra adds and what a dependency is granted.
    /// A file pattern that leads out of the user's project gets the same warning.
    BROAD_PERMISSION = "uaaps/broad-permission", Security, "A permission is very broad",
    bad: r#"{ "permissions": { "shell": { "allow": true } } }"#,
    good: r#"{ "permissions": { "shell": { "allow": true, "binaries": ["git"] } } }"#;

    /// Permissions can be granted only to packages in `dependencies` itself, not to peers or to
    /// optional dependencies.
    UNKNOWN_GRANTEE = "uaaps/unknown-grantee", Refused, "Permissions are granted to a package that is not a dependency",
    bad: r#"{ "permissionGrants": { "code-review": {} } }"#,
    good: r#"{ "dependencies": { "code-review": "^1.0.0" }, "permissionGrants": { "code-review": {} } }"#;
}

const PATTERN: Shape = STRING.with_string_rule(pattern);

pub const PERMISSIONS: Shape = open(
    Mention::Note,
    &[
        optional(
            "fs",
            open(
                Mention::Note,
                &[
                    optional("read", list(&PATTERN), "Globs of the project's files that it may read."),
                    optional(
                        "write",
                        list(&PATTERN.with_string_rule(write)),
                        "Globs of the project's files that it may write or delete.",
                    ),
                ],
            ),
            "Access to files.",
        ),
        optional(
            "network",
            open(
                Mention::Note,
                &[
                    optional(
                        "hosts",
                        list(&STRING.with_string_rule(host)),
                        "The hosts that it may reach, exact or as *.example.com.",
                    ),
                    optional(
                        "schemes",
                        list(
                            &one_of(&["https", "http", "wss", "ws"])
                                .with_value_basis(Basis::Spec)
                                .with_string_rule(scheme),
                        ),
                        "The URL schemes that it may use; https by default.",
                    ),
                ],
            ),
            "Access to the network.",
        ),
        optional(
            "shell",
            open(
                Mention::Note,
                &[
                    optional("allow", BOOL, "Whether it may run programs."),
                    optional("binaries", list(&STRING.with_string_rule(binary)), "The only programs that it may run."),
                ],
            )
            .with_rule(shell),
            "Access to a shell.",
        ),
    ],
);

pub fn check(root: &Node, cx: &mut Context<'_>) {
    if !root.has("permissions") {
        cx.report(&MISSING_PERMISSIONS, Span::FILE, "there are no `permissions`, so the platform's defaults apply")
            .help("declare what the package needs; everything else is then denied, so `{}` denies everything");
    }
    let dependencies = &root["dependencies"];
    if dependencies.is_map() || !root.has("dependencies") {
        for name in names::keys(&root["permissionGrants"]).filter(|name| !dependencies.has(name)) {
            cx.report(&UNKNOWN_GRANTEE, name, format!("`{name}` is granted permissions, but is not in `dependencies`"))
                .help("add it there, or delete the grant")
                .suggest(&name, dependencies.keys());
        }
    }
}

fn pattern(pattern: Str<'_>, cx: &mut Context<'_>) {
    if is_absolute(&pattern) {
        cx.report(&INVALID_PERMISSION, pattern, format!("`{pattern}` is an absolute path"))
            .help("write it relative to the project's root");
    } else if pattern.contains('\\') {
        cx.report(&INVALID_PERMISSION, pattern, format!("`{pattern}` has a backslash"))
            .help("separate folders with `/`");
    } else if pattern.split('/').next() == Some("~") || RepoPath::root().join(&pattern).is_none() {
        cx.report(&BROAD_PERMISSION, pattern, format!("`{pattern}` asks for files outside the project"))
            .help("list only files in the project, relative to its root");
    }
}

fn write(pattern: Str<'_>, cx: &mut Context<'_>) {
    if matches_every_file(&pattern) {
        cx.report(&BROAD_PERMISSION, pattern, format!("`{pattern}` allows writing anywhere in the project"))
            .help("list only the folders that the package writes, as in `output/**`");
    }
}

/// `.` and `**`, and their other spellings such as `./` and `**/*`.
fn matches_every_file(pattern: &str) -> bool {
    if pattern.is_empty() || is_absolute(pattern) {
        return false;
    }
    let Some(normal) = RepoPath::root().join(pattern) else { return false };
    let count = |wildcard: &str| normal.segments().filter(|segment| *segment == wildcard).count();
    let has_only_wildcards = count("**") + count("*") == normal.segments().count();
    normal.is_root() || (has_only_wildcards && count("**") > 0 && count("*") <= 1)
}

fn binary(binary: Str<'_>, cx: &mut Context<'_>) {
    let fault = if binary.contains(['/', '\\']) {
        "a folder"
    } else if binary.trim().contains(char::is_whitespace) {
        "arguments"
    } else {
        return;
    };
    cx.report(&INVALID_PERMISSION, binary, format!("`{binary}` allows no program, since it has {fault}"))
        .basis(Basis::Suspect)
        .help("write only the program's name, as in `git`");
}

fn host(host: Str<'_>, cx: &mut Context<'_>) {
    if host.text == "*" {
        cx.report(&BROAD_PERMISSION, host, "`*` allows every host")
            .help("list the hosts, or a domain as in `*.example.com`");
        return;
    }
    let name = host.strip_prefix("*.").unwrap_or(&host);
    let mut labels = name.strip_suffix('.').unwrap_or(name).split('.');
    let is_label = |label: &str| {
        !label.is_empty()
            && label.trim_matches('-') == label
            && label.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'))
    };
    let is_address = name.trim_matches(['[', ']']).parse::<std::net::IpAddr>().is_ok();
    let help = if is_address {
        "addresses are not supported; write a host name"
    } else if name.contains('*') {
        "a wildcard can only be the whole first label, as in `*.example.com`"
    } else if !labels.all(is_label) {
        "write only the name, with no scheme, port, path or address range"
    } else {
        return;
    };
    cx.report(&INVALID_PERMISSION, host, format!("`{host}` is not a host name")).help(help);
}

fn scheme(scheme: Str<'_>, cx: &mut Context<'_>) {
    if scheme.text == "http" {
        cx.report(&BROAD_PERMISSION, scheme, "`http` allows traffic without encryption")
            .help("allow only `https`, unless an endpoint needs plain HTTP");
    }
}

fn shell(shell: &Node, cx: &mut Context<'_>) {
    let binaries = &shell["binaries"];
    let lists_none = !shell.has("binaries") || (binaries.is_list() && binaries.is_falsy());
    if shell["allow"].as_bool() == Some(true) && lists_none {
        cx.report(&BROAD_PERMISSION, &shell["allow"], "this allows running any program")
            .help("list the programs under `binaries`");
    }
}
