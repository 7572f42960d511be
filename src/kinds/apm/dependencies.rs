//! The `apm` lists: their entries in every form, and what each one declares.

use std::collections::{HashMap, HashSet};

use super::grammar::{dot_segment, is_meant_as_range, is_plain_name, is_range, is_word, no_dots};
use super::reference::{self, Form, HostType, Reference, Remote, Route};
use super::settings::{UNKNOWN_REGISTRY, registry_names};
use super::{BLOCKS, entry_fixes, local, targets};
use crate::check::paths::{self, Want};
use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::{Basis, Finding, rule};
use crate::package::Dependency;
use crate::safety;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A dependency is `owner/repo`, `host/owner/repo`, a git URL or a path that starts with `./`. The short forms
    /// may be followed by the path of a folder or file in the repository, and by a ref after `#`. One invalid entry
    /// makes APM refuse the whole manifest.
    pub INVALID_DEPENDENCY = "apm/invalid-dependency", Refused, "A dependency is not in a form that APM accepts",
    bad: "
        dependencies:
          apm: [acme/kit@v1.2.0]",
    good: "
        dependencies:
          apm: [acme/kit#v1.2.0]";

    /// Every version in a range needs all three numbers and no `v`, and parts are joined by spaces.
    /// The specification's own examples `~1.4` and `>=2.0 <3` are refused.
    INVALID_RANGE = "apm/invalid-range", Refused, "APM cannot parse a version range",
    bad: "
        dependencies:
          apm: [acme/kit#~1.4]",
    good: "
        dependencies:
          apm: [acme/kit#~1.4.0]";

    /// APM installs a repository and path once, so only one of the entries has any effect.
    DUPLICATE_DEPENDENCY = "apm/duplicate-dependency", Advice, "A package is listed twice",
    bad: "
        dependencies:
          apm: [acme/kit#v1.0.0, acme/kit#v2.0.0]",
    good: "
        dependencies:
          apm: [acme/kit#v2.0.0]";

    /// `dependencies` holds the lists `apm`, `mcp` and `lsp`. A package written as a key, as in
    /// npm, is ignored and never installed.
    PACKAGE_AS_KEY = "apm/package-as-key", Suspect, "A package is written as a key of `dependencies`",
    bad: "
        dependencies:
          acme/kit: ^1.2.0",
    good: "
        dependencies:
          apm: [acme/kit#^1.2.0]";
}

pub const ENTRY: Shape = either(&[
    STRING,
    by_key(&[
        ("marketplace", PLUGIN),
        ("id", FROM_REGISTRY),
        ("registry", FROM_REGISTRY),
        ("git", FROM_GIT),
        ("path", LOCAL),
    ])
    .with_basis(Basis::Refused),
]);

const WORD: Shape = NON_BLANK.with_string_rule(check_word);
const ALIAS: Field = optional("alias", WORD, "The name to install it under.");
const SKILLS: Field =
    optional("skills", list(&NON_BLANK.with_string_rule(no_dots)).non_empty(), "Install only these skills.");
const TARGETS: Field = optional("targets", targets::OF_DEPENDENCY, "Install it only for these targets.");
const INSIDE: Field = optional("path", NON_BLANK.with_string_rule(no_dots), "A folder or file inside the repository.");

const PLUGIN: Shape = closed(&[
    required("name", WORD, "The plugin's name in the marketplace."),
    required("marketplace", WORD, "A marketplace that the user has registered."),
    optional("version", NON_BLANK.with_string_rule(check_plugin_version), "A version, a range or a git ref."),
]);

const FROM_REGISTRY: Shape = closed(&[
    required("id", NON_BLANK, "The package in the registry, as owner/name."),
    required("version", NON_BLANK, "A version, a range, or a label that the registry knows."),
    optional("registry", NON_BLANK, "The registry; the default one if left out."),
    INSIDE,
    ALIAS,
    SKILLS,
    TARGETS,
])
.on_unknown_key(entry_fixes::report_key_of_registry_entry);

const FROM_GIT: Shape = closed(&[
    required("git", NON_BLANK, "The repository, or `parent` for the one that holds this package."),
    optional("ref", NON_BLANK, "A tag, branch, commit or version range."),
    INSIDE,
    ALIAS,
    SKILLS,
    TARGETS,
    optional("type", one_of(&["gitlab"]).trimmed().any_case(), "Marks a self-hosted GitLab."),
    optional("allow_insecure", BOOL, "Allows an http:// URL.").null(Null::Value).grants(),
])
.on_unknown_key(entry_fixes::report_key_of_git_entry);

const LOCAL: Shape =
    closed(&[required("path", NON_BLANK, "The package's folder, starting with ./ or ../."), ALIAS, SKILLS, TARGETS]);

/// An entry that APM can read.
pub struct Declared<'a> {
    pub node: &'a Node,
    /// What the lockfile files it under.
    pub key: String,
    pub origin: Origin,
    /// A git ref, or the version asked of a registry.
    pub selector: Option<Str<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Git { is_insecure: bool },
    Registry,
    Marketplace,
    Local,
}

pub fn is_package_as_key(key: &str) -> bool {
    key.contains('/')
}

/// `[host/]repository[/path]`
pub fn lock_key(host: &str, repository: &str, path: Option<&str>, route: Route) -> String {
    let ignores_case = route == Route::Proxy || reference::is_github(host);
    let repository = if ignores_case { repository.to_lowercase() } else { repository.to_owned() };
    let host = Some(host).filter(|host| route == Route::Direct && *host != "github.com");
    host.into_iter().chain([repository.as_str()]).chain(path).collect::<Vec<_>>().join("/")
}

/// One item for each entry; `None` where we cannot tell what it declares.
pub fn check<'a>(root: &'a Node, cx: &mut Context<'_>) -> Vec<Option<Declared<'a>>> {
    let registries = Registries {
        names: registry_names(&root["registries"]).collect(),
        has_default: !root["registries"]["default"].is_null(),
    };
    let mut all = Vec::new();
    for block in BLOCKS.iter().filter_map(|block| root.entry(block)) {
        for key in block.value.entries().map(|entry| entry.name()).filter(|key| is_package_as_key(key)) {
            cx.report(&PACKAGE_AS_KEY, key, format!("`{key}` is a key here, so APM never installs it"))
                .help(format!("list it under `apm`, as `- {key}#REF`"));
        }
        let mut seen: HashMap<String, Span> = HashMap::new();
        for node in block.value["apm"].items() {
            let declared = read_entry(node, &registries, cx);
            if let Some(Declared { key, .. }) = &declared
                && let Some(first) = seen.insert(key.clone(), node.span)
            {
                cx.report(&DUPLICATE_DEPENDENCY, node, format!("`{key}` is listed twice"))
                    .related(first, "also here")
                    .help("keep one entry");
            }
            all.push(declared);
        }
    }
    all
}

struct Registries<'a> {
    names: HashSet<&'a str>,
    has_default: bool,
}

/// What APM asks for a remote package.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Resolver {
    Git,
    DefaultRegistry,
}

fn read_entry<'a>(node: &'a Node, registries: &Registries<'_>, cx: &mut Context<'_>) -> Option<Declared<'a>> {
    if let Some(text) = node.as_str() {
        let resolver = if registries.has_default { Resolver::DefaultRegistry } else { Resolver::Git };
        return from_string(node, text, resolver, cx);
    }
    if node.has("marketplace") {
        if registries.has_default {
            cx.report(&INVALID_DEPENDENCY, node, "APM cannot load a marketplace entry beside a default registry")
                .help("delete `registries.default`, and name the registry in the entries that use it");
        }
        let key = format!("{}@{}", node["name"].as_text()?, node["marketplace"].as_text()?);
        let version = node["version"].as_text().map(|version| version.text);
        declare::needs(Dependency::other(&key, version), node, cx);
        return Some(Declared { node, key, origin: Origin::Marketplace, selector: None });
    }
    if node.has("id") || node.has("registry") {
        return from_registry(node, registries, cx);
    }
    if !node.has("git") {
        let path = node["path"].as_text()?;
        if !reference::is_local(&path) {
            cx.report(
                &INVALID_DEPENDENCY,
                path,
                format!("`{path}` is not a local path, and there is no `git` beside it"),
            )
            .help("start it with `./`, or add the repository under `git`");
            return None;
        }
        return from_string(node, path, Resolver::Git, cx);
    }
    let git = node["git"].as_text()?;
    if git.text == "parent" {
        check_parent(node, git, cx);
        return None;
    }
    from_string(node, git, Resolver::Git, cx)
}

/// `text` is the entry itself, or its `git` or `path`.
fn from_string<'a>(node: &'a Node, text: Str<'a>, resolver: Resolver, cx: &mut Context<'_>) -> Option<Declared<'a>> {
    let is_gitlab = node["type"].as_text().is_some_and(|name| name.eq_ignore_ascii_case("gitlab"));
    let host_type = if is_gitlab { HostType::GitLab } else { HostType::Unstated };
    match reference::parse(text.text, host_type) {
        Ok(Reference::Local(path)) => {
            local::check(node, text.part(path), cx);
            declare::needs(Dependency::local(path), text, cx);
            Some(Declared { node, key: path.to_owned(), origin: Origin::Local, selector: None })
        }
        Ok(Reference::Remote(remote)) => from_remote(node, text, &remote, resolver, cx),
        Err(fault) => {
            let part = text.part(fault.part);
            let finding = cx.report(&INVALID_DEPENDENCY, part, fault.message).help(fault.help);
            if let Some(repair) = fault.repair {
                finding.rewrite(part, repair);
            }
            None
        }
    }
}

fn from_remote<'a>(
    node: &'a Node,
    text: Str<'a>,
    remote: &Remote<'a>,
    resolver: Resolver,
    cx: &mut Context<'_>,
) -> Option<Declared<'a>> {
    let selector = node["ref"].as_text().or_else(|| remote.git_ref.map(|git_ref| text.part(git_ref)));
    let path = node["path"]
        .as_text()
        .map(|path| path.replace('\\', "/").trim_matches('/').to_owned())
        .or_else(|| remote.path.clone());
    let key = lock_key(&remote.host, &remote.repository, path.as_deref().filter(|path| !path.is_empty()), remote.route);

    let is_insecure = remote.form == Form::Http;
    if is_insecure && node["allow_insecure"].is_falsy() {
        cx.report(&safety::PLAIN_HTTP, text, "APM refuses a dependency over plain HTTP")
            .basis(Basis::Refused)
            .help("use `https://`, or write an object with `git` and `allow_insecure: true`");
    } else if is_insecure {
        declare::endpoint(text, cx);
    }
    if remote.host == "github.com" && remote.form != Form::Shorthand && remote.repository.matches('/').count() > 1 {
        cx.report(
            &INVALID_DEPENDENCY,
            text,
            format!("`{}` is not a repository on GitHub, so it cannot be cloned", remote.repository),
        )
        .basis(Basis::Suspect)
        .help("write `owner/repo/path#ref`");
        return None;
    }
    let via_registry = resolver == Resolver::DefaultRegistry;
    match selector {
        Some(selector) if !check_range(selector, cx) => return None,
        None if !node["ref"].is_null() || node.has("version") || entry_fixes::ref_in_comment(node, cx) => return None,
        None if via_registry => {
            cx.report(
                &INVALID_DEPENDENCY,
                text,
                format!("`{text}` goes to the default registry, which needs a version"),
            )
            .help("add one after `#`, or write an object with `git`");
            return None;
        }
        _ if via_registry => declare::needs(Dependency::other(&key, selector.map(|each| each.text)), text, cx),
        _ => declare::needs(Dependency::git(&key, selector.map(|each| each.text)), selector.unwrap_or(text), cx),
    }
    Some(Declared {
        node,
        key,
        origin: if via_registry { Origin::Registry } else { Origin::Git { is_insecure } },
        selector,
    })
}

fn from_registry<'a>(node: &'a Node, registries: &Registries<'_>, cx: &mut Context<'_>) -> Option<Declared<'a>> {
    match node["registry"].as_text() {
        Some(name) if !registries.names.contains(name.text) => {
            let finding =
                cx.report(&UNKNOWN_REGISTRY, name, format!("the registry `{name}` is not declared in this manifest"));
            finding
                .basis(Basis::Advice)
                .help("declare it under `registries`; otherwise every user has to configure it");
        }
        None if !registries.has_default && node["registry"].is_null() => {
            cx.report(&UNKNOWN_REGISTRY, node, "this manifest has no default registry")
                .basis(Basis::Advice)
                .help("set `registries.default`; otherwise every user has to configure one");
        }
        _ => {}
    }
    let selector = node["version"].as_text().filter(|version| check_range(*version, cx));
    let id = node["id"].as_text()?;
    if !id.contains('/') || !id.split('/').all(is_word) || dot_segment(&id).is_some() {
        cx.report(&INVALID_DEPENDENCY, id, format!("`{id}` is not a registry id")).help("write `owner/name`");
        return None;
    }
    declare::needs(Dependency::other(&id, selector.map(|version| version.text)), id, cx);
    let path = node["path"].as_text().map(|path| path.text.trim_matches('/'));
    Some(Declared {
        node,
        key: lock_key("", &id, path, Route::Proxy),
        origin: Origin::Registry,
        selector: Some(selector?),
    })
}

fn check_range(selector: Str<'_>, cx: &mut Context<'_>) -> bool {
    let is_sound = !is_meant_as_range(&selector) || is_range(&selector);
    if !is_sound {
        report_range(&selector, selector.span, cx);
    }
    is_sound
}

pub fn report_range<'c>(written: &str, at: Span, cx: &'c mut Context<'_>) -> &'c mut Finding {
    cx.report(&INVALID_RANGE, at, format!("`{written}` is not a version range that APM accepts"))
        .help("write all three numbers and no `v`, as in `^1.2.0` or `>=2.0.0 <3.0.0`")
}

/// With an operator anywhere in it, a plugin's version is a range. Without one it may be a git ref.
fn check_plugin_version(version: Str<'_>, cx: &mut Context<'_>) {
    if version.contains(['^', '~', '=', '<', '>', '!']) && !is_range(&version) {
        report_range(&version, version.span, cx);
    }
}

fn check_word(word: Str<'_>, cx: &mut Context<'_>) {
    if !is_plain_name(word.trim()) {
        cx.report(&INVALID_DEPENDENCY, word, format!("`{word}` is not a plain name"))
            .help("use letters, digits, `.`, `_` and `-`");
    }
}

fn check_parent(node: &Node, git: Str<'_>, cx: &mut Context<'_>) {
    let top = cx.repo.top_of(&cx.folder);
    if node["path"].is_null() {
        cx.report(&MISSING_KEY, node, "`git: parent` needs a `path`")
            .help("name the sibling's folder, from the top of the repository");
    } else if cx.repo.is_checkout(&cx.folder) && top == cx.folder {
        cx.report(&INVALID_DEPENDENCY, git, "`git: parent` works only in a package inside a larger repository")
            .help("write a local path, such as `./skills/shared`");
    } else if top != cx.folder && node["ref"].is_null() {
        // With no `ref` of its own, the sibling comes from this very commit.
        let is_plain = |path: &Str<'_>| dot_segment(path).is_none() && !path.contains('\\');
        if let Some(path) = node["path"].as_text().filter(is_plain) {
            paths::require(&top, path.part(path.trim_matches('/')), Want::Either, Basis::Suspect, cx);
        }
    }
    for key in ["skills", "targets", "type", "allow_insecure"]
        .iter()
        .filter_map(|key| node.entry(key))
        .map(|entry| entry.name())
    {
        cx.report(&UNKNOWN_KEY, key, format!("APM refuses `{key}` beside `git: parent`")).basis(Basis::Refused);
    }
    if let Some(selector) = node["ref"].as_text() {
        check_range(selector, cx);
    }
}
