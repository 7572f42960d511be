//! Rules for the small top-level fields.

use std::collections::HashMap;

use super::grammar::consists_of;
use crate::check::paths::{self, Want};
use crate::check::{Context, declare};
use crate::files::{Found, RepoPath};
use crate::finding::{Basis, rule};
use crate::shape::{UNKNOWN_KEY, WRONG_TYPE, WrongType};
use crate::text::{is_digits, is_hex};
use crate::tree::{Entry, Node, Str};

rule! {
    /// APM warns about a version that does not start with three numbers. A marketplace uses its own version or else
    /// the package's, and `apm pack` refuses it unless it is a full semantic version.
    pub INVALID_VERSION = "apm/invalid-version", Suspect, "A version is not a semantic version",
    bad: "version: v1.2",
    good: "version: 1.2.0";

    /// The description is what people see in a marketplace and in search results.
    PLACEHOLDER_DESCRIPTION = "apm/placeholder-description", Advice, "The description is still the one that `apm init` wrote",
    bad: "description: APM project for kit",
    good: "description: Review checklists for Go services.";

    /// APM records any text as the licence, but tools that read the lockfile or the bill of
    /// materials understand only SPDX expressions.
    UNKNOWN_LICENSE = "apm/unknown-license", Advice, "The licence is not an SPDX expression",
    bad: "license: Apache 2",
    good: "license: Apache-2.0";

    /// `apm pack` refuses to publish a link, because it could point anywhere.
    INCLUDED_LINK = "apm/included-link", Refused, "An `includes` path is or contains a symbolic link",
    bad: "
        includes: [.apm/skills]
        dependencies: {}
        -- .apm/skills/other -> review --",
    good: "
        includes: [.apm/skills]
        dependencies: {}";

    /// APM compares this hash with the digest of the organisation's policy. Its length must match `hash_algorithm`,
    /// which is sha256 by default. A prefix on the hash does not change the algorithm.
    INVALID_POLICY_HASH = "apm/invalid-policy-hash", Refused, "`policy.hash` is not a digest of the stated algorithm",
    bad: "
        policy:
          hash: sha256:9f86d081",
    good: "
        policy:
          hash: sha256:9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08";

    /// A registry needs a lower-case name and a `url` that starts with `https://` or `http://`.
    INVALID_REGISTRY = "apm/invalid-registry", Refused, "A registry's name or URL is not valid",
    bad: "
        registries:
          corp:
            url: packages.example.com",
    good: "
        registries:
          corp:
            url: https://packages.example.com";

    /// The registry that `registries.default` names must be declared under `registries`. A dependency may also name
    /// a registry from the user's own settings, so there it is only a note.
    pub UNKNOWN_REGISTRY = "apm/unknown-registry", Refused, "A registry is named but not declared",
    bad: "
        registries:
          corp:
            url: https://packages.example.com
          default: crop",
    good: "
        registries:
          corp:
            url: https://packages.example.com
          default: corp";

    /// The old form still works, but APM warns about it and will remove it.
    pub DEPRECATED_FORM = "apm/deprecated-form", Suspect, "A key or form has been replaced by a newer one",
    bad: "
        allowExecutables:
          acme/kit: {hooks: true}",
    good: "
        executables:
          allow:
            acme/kit: {hooks: true}";
}

pub const REPLACEMENTS_SCHEMA: &str =
    "https://microsoft.github.io/apm/specs/schemas/manifest-source-replacements-v1.schema.json";
pub const SCHEMAS: &[&str] = &[
    "https://microsoft.github.io/apm/specs/schemas/manifest-v0.1.schema.json",
    "https://microsoft.github.io/apm/specs/schemas/manifest-v0.1.41.schema.json",
    "https://microsoft.github.io/apm/specs/schemas/manifest-v0.1.48.schema.json",
    REPLACEMENTS_SCHEMA,
];

pub fn check_version(version: Str<'_>, cx: &mut Context<'_>) {
    // A marketplace that inherits the version has the stricter rule, and reports it.
    let marketplace = &cx.document.root["marketplace"];
    let is_inherited = marketplace.is_map() && marketplace["version"].is_null();
    if is_inherited || starts_with_three_numbers(version.trim()) {
        return;
    }
    let finding = cx.report(&INVALID_VERSION, version, format!("`{version}` is not a semantic version"));
    match version.strip_prefix('v').filter(|rest| starts_with_three_numbers(rest)) {
        Some(rest) => finding.help(format!("write `{rest}`")).rewrite(version, rest),
        None => finding.help("write MAJOR.MINOR.PATCH, as in `1.0.0`"),
    };
}

fn starts_with_three_numbers(version: &str) -> bool {
    let parts: Vec<_> = version.splitn(3, '.').collect();
    let [major, minor, rest] = parts[..] else { return false };
    is_digits(major) && is_digits(minor) && rest.starts_with(|c: char| c.is_ascii_digit())
}

/// The usual advice for a number or a date, to quote it, would only lead to another finding.
pub fn report_version_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if !fault.value.is_list() && !fault.value.is_map() {
        finding.help("write MAJOR.MINOR.PATCH, as in `1.0.0`; quotes alone do not make it a valid version");
    }
}

pub fn check_description(description: Str<'_>, cx: &mut Context<'_>) {
    if description.strip_prefix("APM project for ").is_some_and(|name| !name.trim().contains(' ')) {
        cx.report(&PLACEHOLDER_DESCRIPTION, description, "this is the description that `apm init` wrote")
            .help("say what the package is for");
    }
}

pub fn check_license(license: Str<'_>, cx: &mut Context<'_>) {
    let mode = spdx::ParseMode { allow_deprecated: true, allow_postfix_plus_on_gpl: true, ..spdx::ParseMode::STRICT };
    let is_special = matches!(license.trim(), "" | "UNLICENSED") || license.starts_with("SEE LICENSE IN ");
    if !is_special && (license.len() > 1000 || spdx::Expression::parse_mode(&license, mode).is_err()) {
        cx.report(&UNKNOWN_LICENSE, license, format!("`{license}` is not an SPDX licence expression"))
            .help("use an identifier such as `MIT` or `Apache-2.0`, or `UNLICENSED`");
    }
}

pub fn check_includes(includes: &Node, cx: &mut Context<'_>) {
    let repo = cx.repo;
    let folder = cx.folder.clone();
    // So that a folder is walked once, however often it is listed.
    let mut links = HashMap::new();
    for written in includes.strings() {
        let is_downward = paths::require_downward(written, Basis::Refused, cx);
        let Some(path) = folder.join(&written).filter(|_| is_downward) else { continue };
        let first_link = |path: &RepoPath| {
            std::iter::once(path.clone()).chain(repo.walk(path, |_| true)).find(|file| repo.is_link(file))
        };
        if let Some(link) = links.entry(path).or_insert_with_key(first_link) {
            cx.report(&INCLUDED_LINK, written, format!("`{link}` is a symbolic link, which `apm pack` refuses"))
                .help("replace the link with the file itself");
        } else if written.text == "auto" && repo.find(&folder.child("auto")) == Found::Missing {
            cx.report(&paths::NOT_FOUND, written, "in a list, `auto` is a path, and it does not exist")
                .help("write `includes: auto`, with no list");
        } else {
            paths::require(&folder, written, Want::Either, Basis::Refused, cx);
        }
    }
}

/// Keys of the organisation's `apm-policy.yml`, which do nothing under `policy`.
pub fn is_organisation_key(key: &str) -> bool {
    matches!(key, "enforcement" | "extends" | "fetch_failure")
}

pub fn check_policy(policy: &Node, cx: &mut Context<'_>) {
    for key in policy.entries().map(Entry::name).filter(|key| is_organisation_key(key)) {
        let help = match key.text {
            "fetch_failure" => "that is its name in `apm-policy.yml`; here it is `fetch_failure_default`",
            _ => "it belongs in the organisation's `apm-policy.yml`",
        };
        cx.report(&UNKNOWN_KEY, key, format!("APM ignores the key `{key}`")).help(help);
    }
    check_policy_hash(policy, cx);
}

fn check_policy_hash(policy: &Node, cx: &mut Context<'_>) {
    let Some(hash) = policy["hash"].as_str().map(Str::trimmed) else { return };
    let algorithm = policy["hash_algorithm"].as_text().map_or("sha256".to_owned(), |name| name.to_lowercase());
    let length = match algorithm.as_str() {
        "sha256" => 64,
        "sha384" => 96,
        "sha512" => 128,
        _ => return,
    };
    let (prefix, digits) = hash.split_once(':').unwrap_or((&algorithm, hash.text));
    if !prefix.trim().eq_ignore_ascii_case(&algorithm) {
        let help = match prefix.trim().to_lowercase().as_str() {
            "sha256" | "sha384" | "sha512" => "set `hash_algorithm` to match",
            _ => "APM takes only sha256, sha384 and sha512; compute the digest again with one of them",
        };
        cx.report(
            &INVALID_POLICY_HASH,
            hash.part(prefix),
            format!("the prefix `{prefix}` is not the hash algorithm, `{algorithm}`"),
        )
        .help(help);
    } else if !is_hex(digits.trim(), length) {
        cx.report(
            &INVALID_POLICY_HASH,
            hash.part(digits),
            format!("a {algorithm} digest is {length} hexadecimal digits"),
        );
    }
}

pub fn check_old_grants(_: &Node, cx: &mut Context<'_>) {
    let key = cx.document.root.key_span("allowExecutables");
    cx.report(&DEPRECATED_FORM, key, "`allowExecutables` is deprecated")
        .help("move its entries under `executables.allow`");
}

/// The names by which a dependency can choose a registry.
pub fn registry_names(registries: &Node) -> impl Iterator<Item = &str> + Clone {
    let aliases = registries.entries().flat_map(|entry| entry.value["aliases"].strings()).map(|alias| alias.text);
    registries.keys().filter(|name| *name != "default").chain(aliases)
}

pub fn check_registries(registries: &Node, cx: &mut Context<'_>) {
    for entry in registries.entries().filter(|entry| entry.name().text != "default") {
        check_registry(entry, cx);
    }
    let names = registry_names(registries);
    match registries["default"].as_str().map(Str::trimmed) {
        Some(default) if !names.clone().any(|name| name == default.text) => {
            cx.report(&UNKNOWN_REGISTRY, default, format!("no registry is named `{default}`"))
                .help("declare it beside `default`")
                .respell(default, names);
        }
        None if !registries["default"].is_null() => {
            let message =
                format!("`default` must be the name of a registry, not {}", registries["default"].type_name());
            cx.report(&WRONG_TYPE, registries.key_span("default"), message);
        }
        _ => {}
    }
}

/// Under a `$schema` of the ratified 0.1 contract an entry may be a bare URL and have other keys.
fn check_registry(entry: &Entry, cx: &mut Context<'_>) {
    let is_ratified = cx.document.root["$schema"].as_str().is_some_and(|schema| schema.contains("manifest-v0.1"));
    let name = entry.name();
    let registry = &entry.value;
    if !consists_of(&name, ".-") || name.contains(char::is_uppercase) {
        cx.report(&INVALID_REGISTRY, name, format!("`{name}` is not a registry name"))
            .basis(Basis::Spec)
            .help("use lower-case letters, digits, `-` and `.`");
    }
    if !(registry.is_map() || (is_ratified && registry.as_str().is_some())) {
        cx.report(&WRONG_TYPE, name, format!("`{name}` must be a mapping, not {}", registry.type_name()))
            .help("put the address under a `url` key");
    } else if let Some(url) = registry.as_str().or_else(|| registry["url"].as_text()) {
        if url.starts_with("https://") || url.starts_with("http://") {
            declare::endpoint(url, cx);
        } else {
            cx.report(&INVALID_REGISTRY, url, "a registry's URL must start with `https://` or `http://`");
        }
    }
    for key in
        registry.entries().map(Entry::name).filter(|key| key.text == "token" || (key.text != "url" && !is_ratified))
    {
        let help = if key.text == "token" {
            "a token does not belong in the manifest; set it in the environment or the user's own settings"
        } else {
            "the only key here is `url`"
        };
        cx.report(&UNKNOWN_KEY, key, format!("APM refuses the unknown key `{key}`")).basis(Basis::Refused).help(help);
    }
}
