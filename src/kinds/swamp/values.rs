//! Rules for the manifest's own values.

use std::sync::Arc;

use super::releases::{NEWER, OLDER};
use crate::check::{Context, declare, paths};
use crate::files::Span;
use crate::finding::{Basis, any_of, rule};
use crate::package::Dependency;
use crate::text::is_digits;
use crate::tree::{Node, Str, is_date};

/// An extension needs an entry in one of these lists, or in one that only its release of swamp knows.
const SHARED_CONTENT: [&str; 6] = ["models", "workflows", "vaults", "datastores", "reports", "skills"];
const NEWER_CONTENT: [&str; 3] = ["webhooks", "behaviors", "apps"];
pub const VERSION_FORM: &str = "swamp versions are YYYY.MM.DD.MICRO, as in `2026.04.07.1`";
const MOST_LABELS: usize = 20;
const LONGEST_RELEASE_NOTES: usize = 5000;
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

rule! {
    /// A name is `@collective/name`, with any further `/` segments. Each part is made of lower-case
    /// letters, digits, `-` and `_`.
    INVALID_NAME = "swamp/invalid-name", Refused, "The name is not `@collective/name` in lower case",
    bad: "name: echo",
    good: "name: \"@acme/echo\"";

    /// Versions are `YYYY.MM.DD.MICRO`: a real date with padded month and day, then a counter for
    /// releases of the same day.
    INVALID_VERSION = "swamp/invalid-version", Refused, "The version is not a calendar version",
    bad: "version: \"2026.02.30.1\"",
    good: "version: \"2026.02.28.1\"";

    /// The registry links to it, so it must be an absolute URL. Git's `user@host:path` is not one.
    INVALID_REPOSITORY = "swamp/invalid-repository", Refused, "`repository` is not a URL",
    bad: "repository: git@github.com:acme/echo.git",
    good: "repository: https://github.com/acme/echo";

    /// swamp warns at upload, because users cannot find the source or report a fault.
    MISSING_REPOSITORY = "swamp/missing-repository", Suspect, "The manifest has no `repository`",
    bad: "-- manifest.yaml --\nmanifestVersion: 1\nname: \"@acme/echo\"\nversion: \"2026.04.07.1\"\nmodels: [echo.ts]",
    good: "repository: https://github.com/acme/echo";

    /// The registry shows the description in search results.
    MISSING_DESCRIPTION = "swamp/missing-description", Advice, "The manifest has no `description`",
    bad: "description: \"\"",
    good: "description: Repeats a message";

    /// An extension needs at least one model, workflow, vault, datastore, report or skill.
    /// `include`, `additionalFiles` and `binaries` do not count. `drivers` count only for swamp as of
    /// August 2026, and `webhooks`, `behaviors` and `apps` only for newer swamp, so having nothing
    /// else is a warning.
    MISSING_CONTENT = "swamp/missing-content", Refused, "The extension lists nothing to publish",
    bad: "models: []",
    good: "models: [echo.ts]";

    /// swamp has dropped drivers since August 2026: it warns of `drivers` and publishes none of them.
    /// It reads `behaviors` only where `models` is absent.
    IGNORED_LIST = "swamp/ignored-list", Suspect, "swamp does not publish the entries of a list",
    bad: "behaviors: [echo.ts]",
    good: "models: [echo.ts]";

    /// swamp takes at most 20 `labels`, and `releaseNotes` of at most 5000 UTF-16 code units, in
    /// which an emoji counts as two.
    TOO_LONG = "swamp/long-value", Refused, "`labels` or `releaseNotes` is longer than swamp allows",
    bad: "labels: [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u]",
    good: "labels: [aws, deployment]";

    /// swamp refuses a dependency with no `/`. It publishes any other, but can only install one
    /// that is a valid name, so that is a warning.
    INVALID_DEPENDENCY = "swamp/invalid-dependency", Refused, "A dependency is not the name of an extension",
    bad: "dependencies: [core]",
    good: "dependencies: [\"@acme/core\"]";
}

/// What concerns more than one key.
pub fn check_whole(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    check_content(root, cx);
    if !root.has("repository") {
        cx.report(&MISSING_REPOSITORY, Span::FILE, "the manifest has no `repository`")
            .help("add the URL of the source; swamp warns at upload without it");
    }
    if root.entry("description").is_none_or(|entry| entry.value.as_str().is_some_and(|text| text.trim().is_empty())) {
        let at = root.entry("description").map_or(Span::FILE, |entry| entry.key.span);
        cx.report(&MISSING_DESCRIPTION, at, "the extension has no description").help("say in a line what it does");
    }
}

fn check_content(root: &Node, cx: &mut Context<'_>) {
    // A value of the wrong type has been reported, and was meant as content.
    let has_entries = |key: &&str| root.has(key) && !(root[key].is_list() && root[key].is_falsy());
    let has_drivers = has_entries(&"drivers");
    if has_drivers {
        cx.report(&IGNORED_LIST, root.key_span("drivers"), format!("{NEWER} ignores `drivers`, with a warning"))
            .help(format!("remove the list, unless you publish with {OLDER}"));
    }
    let ignores_behaviors = root.has("models") && has_entries(&"behaviors");
    if ignores_behaviors {
        cx.report(&IGNORED_LIST, root.key_span("behaviors"), "swamp ignores `behaviors` where there is `models`")
            .help("move the entries to `models`");
    }
    if SHARED_CONTENT.iter().any(has_entries) {
        return;
    }
    let newer_list =
        NEWER_CONTENT.into_iter().filter(has_entries).find(|key| *key != "behaviors" || !ignores_behaviors);
    let empty = SHARED_CONTENT.iter().chain(&["drivers"]).find_map(|key| root.entry(key));
    let first_empty_list = empty.map_or(Span::FILE, |entry| entry.key.span);
    let (list, refuser) = match (newer_list, has_drivers) {
        (Some(_), true) => return,
        (Some(list), false) => (list, OLDER),
        (None, true) => ("drivers", NEWER),
        (None, false) => {
            cx.report(&MISSING_CONTENT, first_empty_list, "the extension has no content")
                .help(format!("list at least one entry under {}", any_of(SHARED_CONTENT)));
            return;
        }
    };
    let manifest = Arc::clone(&cx.manifest);
    cx.report(&MISSING_CONTENT, root.key_span(list), format!("{refuser} refuses an extension that has only `{list}`"))
        .basis(Basis::Suspect)
        .help(format!("to publish with that release, list an entry under {}", any_of(SHARED_CONTENT)))
        .formerly(&MISSING_CONTENT, &manifest, first_empty_list);
}

pub fn check_name(name: Str<'_>, cx: &mut Context<'_>) {
    let Some((at, label)) = name_fault(&name) else { return };
    let lower_case = name.to_lowercase();
    cx.report(&INVALID_NAME, name.slice(at), format!("`{name}` is not a valid extension name")).label(label).help(
        if name_fault(&lower_case).is_none() {
            format!("write `{lower_case}`")
        } else {
            "names are `@collective/name`, of lower-case letters, digits, `-` and `_`".to_owned()
        },
    );
}

/// `@collective/`, if the manifest's name is valid.
pub fn collective(root: &Node) -> Option<&str> {
    let name = root["name"].as_str().filter(|name| name_fault(name).is_none())?.text;
    name.split_inclusive('/').next()
}

/// Where a name goes wrong, and how.
fn name_fault(name: &str) -> Option<(std::ops::Range<usize>, &'static str)> {
    let is_allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_' | '/');
    let Some(rest) = name.strip_prefix('@') else { return Some((0..name.len(), "it must start with `@collective/`")) };
    if let Some((at, c)) = name.char_indices().skip(1).find(|(_, c)| !is_allowed(*c)) {
        return Some((at..at + c.len_utf8(), "this character is not allowed"));
    }
    let fault = match rest.split('/') {
        _ if !rest.contains('/') => "a `/` and a name must follow the collective",
        mut segments => segments.find(|segment| segment.is_empty()).map(|_| "a segment is empty")?,
    };
    Some((0..name.len(), fault))
}

pub fn check_version(version: Str<'_>, cx: &mut Context<'_>) {
    let parts: Vec<_> = version.text.split('.').collect();
    let (&[year, month, day, _], true) = (parts.as_slice(), parts.iter().all(|part| is_digits(part))) else {
        cx.report(&INVALID_VERSION, version, format!("`{version}` is not a calendar version")).help(VERSION_FORM);
        return;
    };
    let widths = [
        (year, 4, "the year needs four digits"),
        (month, 2, "the month needs two digits"),
        (day, 2, "the day needs two digits"),
    ];
    if let Some((part, _, label)) = widths.into_iter().find(|(part, width, _)| part.len() != *width) {
        cx.report(&INVALID_VERSION, version.part(part), format!("`{version}` is not a calendar version"))
            .label(label)
            .help(VERSION_FORM);
        return;
    }
    let [y, m, d] = [year, month, day].map(|part| part.parse::<u32>().unwrap_or_default());
    let (part, label) = match (1..=31).rfind(|&last| is_date(y, m, last)) {
        _ if is_date(y, m, d) => return,
        Some(days) => (day, format!("{} {year} has {days} days", MONTHS[m as usize - 1])),
        None => (month, "months run from 01 to 12".to_owned()),
    };
    cx.report(&INVALID_VERSION, version.part(part), format!("`{version}` is not a calendar date"))
        .label(label)
        .help(VERSION_FORM);
}

pub fn check_repository(written: Str<'_>, cx: &mut Context<'_>) {
    if url::Url::parse(&written).is_ok() {
        return;
    }
    let without_user = written.split_once('@').map_or(written.text, |(_, rest)| rest);
    let meant = format!("https://{}", without_user.replacen(':', "/", 1).trim_end_matches(".git"));
    let is_plausible = url::Url::parse(&meant).is_ok_and(|url| url.domain().is_some_and(|host| host.contains('.')));
    cx.report(&INVALID_REPOSITORY, written, format!("`{written}` is not an absolute URL")).help(if is_plausible {
        format!("did you mean `{meant}`?")
    } else {
        "write the full address, as in `https://github.com/acme/echo`".to_owned()
    });
}

pub fn check_release_notes(notes: Str<'_>, cx: &mut Context<'_>) {
    let length = notes.encode_utf16().count();
    if length > LONGEST_RELEASE_NOTES {
        let message = format!("`releaseNotes` is {length} characters long; swamp allows {LONGEST_RELEASE_NOTES}");
        let aside = if notes.chars().count() < length { "; an emoji counts as two" } else { "" };
        cx.report(&TOO_LONG, notes, message).help(format!("shorten it{aside}"));
    }
}

pub fn check_labels(labels: &Node, cx: &mut Context<'_>) {
    if let Some(extra) = labels.items().get(MOST_LABELS) {
        cx.report(&TOO_LONG, extra, format!("there are {} labels; swamp allows {MOST_LABELS}", labels.items().len()))
            .label("this is the first one over the limit");
    }
}

/// A dependency's name, without the `@version` that may follow it.
pub fn dependency_name(dependency: &str) -> &str {
    dependency.rsplit_once('@').map(|(name, _)| name).filter(|name| !name.is_empty()).unwrap_or(dependency)
}

pub fn check_dependency(dependency: Str<'_>, cx: &mut Context<'_>) {
    let name = dependency_name(&dependency);
    declare::needs(Dependency::other(name, dependency[name.len()..].strip_prefix('@')), dependency, cx);
    let (basis, message) = match name_fault(dependency_name(&dependency)) {
        _ if !dependency.contains('/') => (Basis::Refused, format!("the dependency `{dependency}` has no `/`")),
        Some(_) => (Basis::Suspect, format!("no extension can be named `{dependency}`, so installing this one fails")),
        None => return,
    };
    cx.report(&INVALID_DEPENDENCY, dependency, message).basis(basis).help("write it as `\"@collective/name\"`");
}

pub fn check_path(path: Str<'_>, cx: &mut Context<'_>) {
    paths::require_downward(path, Basis::Refused, cx);
}
