//! Where the lockfile no longer says what the manifest does. `apm audit --ci` fails on each of
//! these, but an install repairs them, so they are warnings.

use std::collections::{HashMap, HashSet};

use super::BLOCKS;
use super::dependencies::{Declared, Origin};
use super::grammar::is_range;
use super::lockfile::{Lock, key_of};
use super::servers::{name_of, recorded_form};
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Rule, rule};
use crate::text::is_hex;
use crate::tree::Node;

rule! {
    /// The manifest was changed and the lockfile was not. `apm audit --ci` fails, and others may install something
    /// other than what the author tested.
    pub STALE_LOCKFILE = "apm/stale-lockfile", Suspect, "The lockfile does not match the manifest",
    bad: "
        dependencies:
          apm: [acme/kit#v2.0.0]
        -- apm.lock.yaml --
        dependencies:
        - {repo_url: acme/kit, resolved_ref: v1.0.0}",
    good: "
        dependencies:
          apm: [acme/kit#v2.0.0]
        -- apm.lock.yaml --
        dependencies:
        - {repo_url: acme/kit, resolved_ref: v2.0.0}";
}

pub const REINSTALL: &str = "run `apm install` and commit the lockfile";

/// From this many on, entries of a lockfile that have the same fault are one finding.
const MANY: usize = 4;

/// Reports entries of the lockfile that have the same fault, each given as its place and message.
pub fn report_entries(rule: &'static Rule, entries: Vec<(Span, String)>, help: &str, cx: &mut Context<'_>) {
    if entries.len() < MANY {
        for (span, message) in entries {
            cx.report(rule, span, message).help(help);
        }
        return;
    }
    let (span, message) = &entries[0];
    let finding = cx.report(rule, *span, format!("{message}; the same goes for {} more entries", entries.len() - 1));
    finding.help(help);
    for (span, _) in &entries[1..MANY] {
        finding.related(*span, "also here");
    }
}

pub fn check(root: &Node, declared: &[Option<Declared<'_>>], lock: &Lock, cx: &mut Context<'_>) {
    // Replacements change what every key and ref means.
    if root["replace"].is_falsy() {
        check_packages(root, declared, lock, cx);
    }
    check_servers(root, declared, lock, cx);
}

fn check_packages(root: &Node, declared: &[Option<Declared<'_>>], lock: &Lock, cx: &mut Context<'_>) {
    let entries = lock.document.root["dependencies"].items();
    let mut by_key: HashMap<String, &Node> = HashMap::new();
    // A package that is both declared and brought by another is judged by its own entry.
    for entry in entries
        .iter()
        .filter(|entry| !entry["resolved_by"].is_null())
        .chain(entries.iter().filter(|entry| entry["resolved_by"].is_null()))
    {
        by_key.insert(key_of(entry), entry);
        if let (Some(name), Some(marketplace)) =
            (entry["marketplace_plugin_name"].as_text(), entry["discovered_via"].as_text())
        {
            by_key.insert(format!("{name}@{marketplace}"), entry);
        }
    }

    let mut used = HashSet::new();
    for dependency in declared.iter().flatten() {
        let key = &dependency.key;
        let Some(&entry) = by_key.get(key) else {
            cx.report(&STALE_LOCKFILE, dependency.node, format!("`{key}` is not in the lockfile")).help(REINSTALL);
            continue;
        };
        used.insert(entry.span);
        if let Some((fault, at)) = difference(dependency, entry) {
            cx.report(&STALE_LOCKFILE, dependency.node, format!("`{key}` is locked {fault}"))
                .related_in(&lock.source, at, "locked here")
                .help(REINSTALL);
        }
    }

    // An entry that we could not read may be the one that a locked package belongs to.
    let is_all_read = declared.iter().all(Option::is_some) && BLOCKS.iter().all(|block| !root[*block].is_list());
    let orphans = entries.iter().filter(|entry| {
        is_all_read && entry["resolved_by"].is_null() && !used.contains(&entry.span) && !entry["local_path"].is(".")
    });
    let describe =
        |entry: &Node| (entry.span, format!("`{}` is locked, but the manifest does not list it", key_of(entry)));
    cx.in_file(&lock.source, |cx| report_entries(&STALE_LOCKFILE, orphans.map(describe).collect(), REINSTALL, cx));
}

fn difference(dependency: &Declared<'_>, entry: &Node) -> Option<(String, Span)> {
    let text = |key: &str| entry[key].as_text().map(|text| text.text);
    let differs = |key: &str, wanted: Option<&str>| {
        let describe = |selector: Option<&str>| {
            selector.map_or("the default branch".to_owned(), |selector| format!("`{selector}`"))
        };
        let locked = if key == "constraint" && text(key).is_none() {
            "with no range".to_owned()
        } else {
            format!("at {}", describe(text(key)))
        };
        (text(key) != wanted)
            .then(|| (format!("{locked}, and the manifest asks for {}", describe(wanted)), entry.key_span(key)))
    };
    let selector = dependency.selector.map(|selector| selector.text);
    let by_version = match (dependency.origin, text("source").unwrap_or("git")) {
        (Origin::Marketplace, _)
            if text("resolved_commit").is_some_and(|commit| is_hex(commit, 40)) || entry["source"].is("local") =>
        {
            None
        }
        (Origin::Marketplace, _) => Some(("with no commit".to_owned(), entry.span)),
        (Origin::Local, "local") => None,
        // The user's own settings can send a plain string to a registry.
        (Origin::Registry | Origin::Git { .. }, "registry") => differs("version", selector)
            .filter(|_| !selector.zip(text("version")).is_some_and(|(range, version)| satisfies(range, version))),
        (Origin::Git { is_insecure }, "git") if is_insecure == entry["is_insecure"].is_falsy() => {
            Some(("with another transport".to_owned(), entry.span))
        }
        (Origin::Git { .. }, "git") => match selector {
            Some(commit) if is_hex(commit, 40) => {
                differs("resolved_commit", selector).or_else(|| differs("resolved_ref", selector))
            }
            Some(range) if is_range(range) => differs("constraint", selector),
            _ => differs("resolved_ref", selector),
        },
        (_, source) => Some((format!("as a `{source}` package"), entry.key_span("source"))),
    };
    let set = |list: &Node| list.strings().map(|name| name.trim().to_owned()).collect::<HashSet<_>>();
    by_version.or_else(|| {
        (set(&dependency.node["skills"]) != set(&entry["skill_subset"]))
            .then(|| ("with other `skills`".to_owned(), entry.key_span("skill_subset")))
    })
}

/// In APM's ranges a bare version is exact, and spaces mean "and".
fn satisfies(range: &str, version: &str) -> bool {
    let parts = range
        .split_whitespace()
        .map(|part| if semver::Version::parse(part).is_ok() { format!("={part}") } else { part.to_owned() });
    let requirement = semver::VersionReq::parse(&parts.collect::<Vec<_>>().join(","));
    is_range(range)
        && requirement
            .is_ok_and(|requirement| semver::Version::parse(version).is_ok_and(|version| requirement.matches(&version)))
}

fn check_servers(root: &Node, declared: &[Option<Declared<'_>>], lock: &Lock, cx: &mut Context<'_>) {
    let recorded = &lock.document.root["mcp_configs"];
    let mut names = HashSet::new();
    for server in BLOCKS.iter().flat_map(|block| root[*block]["mcp"].items()) {
        // Of two servers with one name, APM keeps the first.
        let Some(name) = name_of(server).filter(|name| names.insert(name.text)) else {
            continue;
        };
        let Some(entry) = recorded.entry(&name) else {
            cx.report(&STALE_LOCKFILE, server, format!("the server `{name}` is not in the lockfile")).help(REINSTALL);
            continue;
        };
        let fields = if server.is_map() { recorded_form(server) } else { vec![("name", server)] };
        let keys: HashSet<&str> = fields.iter().map(|(key, _)| *key).collect();
        let changed = fields.iter().find(|(key, value)| entry.value[*key] != **value).map(|(key, _)| *key);
        if let Some(key) = changed.or_else(|| entry.value.keys().find(|key| !keys.contains(key))) {
            cx.report(&STALE_LOCKFILE, server, format!("the server `{name}` has another `{key}` in the lockfile"))
                .related_in(&lock.source, entry.value.key_span(key), "locked here")
                .help(REINSTALL);
        }
    }
    // Any package may bring servers of its own.
    let orphans =
        recorded.entries().map(|entry| entry.name()).filter(|name| declared.is_empty() && !names.contains(name.text));
    let orphans =
        orphans.map(|name| (name.span, format!("the server `{name}` is locked, but the manifest does not list it")));
    cx.in_file(&lock.source, |cx| report_entries(&STALE_LOCKFILE, orphans.collect(), REINSTALL, cx));
}
