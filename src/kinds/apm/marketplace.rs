//! The `marketplace` block, which `apm pack` reads.

use std::collections::{HashMap, HashSet};

use super::dependencies::report_range;
use super::grammar::{
    climbing_segment, consists_of, dot_segment, is_host, is_range, is_semver, is_word, no_climbing, no_dots,
};
use super::settings::{DEPRECATED_FORM, INVALID_VERSION};
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::{Span, is_absolute};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Node, Str, Value};

rule! {
    /// A source is `owner/repo`, `host/owner/repo`, an `https://` URL or a path that starts with
    /// `./`; with `sourceBase` it may also be a path below that. Neither may have a user, a port
    /// or a query.
    INVALID_MARKETPLACE_SOURCE = "apm/invalid-marketplace-source", Refused, "A marketplace `source` or `sourceBase` is not valid",
    bad: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: git@github.com:acme/kit.git, ref: v1.0.0}",
    good: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: acme/kit, ref: v1.0.0}";

    /// `apm pack` refuses a branch as the `ref` of a package, and has no flag to allow one. `HEAD`
    /// and `refs/heads/…` are errors. `main` and `master` are warnings, since a tag could have that name.
    BRANCH_AS_MARKETPLACE_REF = "apm/branch-as-marketplace-ref", Refused, "A marketplace package follows a branch",
    bad: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: acme/kit, ref: HEAD}",
    good: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: acme/kit, ref: v1.0.0}";

    /// A pattern has exactly one `{version}`, and may have `{name}`. The specification allows
    /// `{name}` alone, but APM does not.
    INVALID_TAG_PATTERN = "apm/invalid-tag-pattern", Refused, "A tag pattern has the wrong placeholders",
    bad: "
        marketplace:
          owner: {name: Acme}
          build: {tagPattern: '{name}-latest'}",
    good: "
        marketplace:
          owner: {name: Acme}
          build: {tagPattern: '{name}-v{version}'}";

    /// Package names are compared without regard to letter case. Each output may be listed only once, and the
    /// marketplace must be defined in either `apm.yml` or `marketplace.yml`, not both.
    DUPLICATE_MARKETPLACE_ENTRY = "apm/duplicate-marketplace-entry", Refused, "A marketplace defines something twice",
    bad: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: acme/kit, ref: v1.0.0}
            - {name: Kit, source: acme/kit2, ref: v1.0.0}",
    good: "
        marketplace:
          owner: {name: Acme}
          packages:
            - {name: kit, source: acme/kit, ref: v1.0.0}";

    /// APM keeps the first 50 of a package's `tags` and `keywords` together, and the first 100
    /// characters of each.
    TRUNCATED_TAGS = "apm/truncated-tags", Suspect, "A marketplace package has too many tags, or a tag is too long",
    bad: "
        marketplace:
          owner: {name: Acme}
          packages:
            - name: kit
              source: acme/kit
              ref: v1.0.0
              tags: [checklists for reviewing the services that we write in Go and in Rust and the pipelines that deploy them]",
    good: "
        marketplace:
          owner: {name: Acme}
          packages:
            - name: kit
              source: acme/kit
              ref: v1.0.0
              tags: [review, go, rust]";
}

const FORMATS: &[&str] = &["claude", "codex", "copilot"];
const FORMAT_NAME: Shape = one_of(FORMATS).trimmed();
const INNER_PATH: Shape = NON_BLANK.with_string_rule(no_dots);
const OUTPUT_PATH: Shape = NON_BLANK.with_string_rule(check_output_path);
const TAG_PATTERN: Shape = NON_BLANK.with_string_rule(check_tag_pattern);
const FORMAT: Shape =
    closed(&[optional("output", OUTPUT_PATH, "The file to write for this format.").null(Null::Value)]);
const OUTPUT: Shape = closed(&[optional("path", OUTPUT_PATH, "The file to write.")]);
const OUTPUTS: Shape = closed(&[
    optional("claude", OUTPUT, "For Claude Code."),
    optional("codex", OUTPUT, "For Codex."),
    optional("copilot", OUTPUT, "For GitHub Copilot."),
]);

pub const MARKETPLACE: Shape = closed(FIELDS).with_rule(check_block);

pub const FIELDS: &[Field] = &[
    optional("name", NON_BLANK, "The marketplace's name; the package's by default."),
    optional("description", NON_BLANK, "What it offers; the package's description by default."),
    optional("version", NON_BLANK, "Its version; the package's by default."),
    required("owner", OWNER, "Who publishes the marketplace."),
    optional(
        "sourceBase",
        NON_BLANK.with_string_rule(check_source_base),
        "The https:// URL that relative sources start from.",
    ),
    optional("output", OUTPUT_PATH, "The file to write."),
    optional("outputs", either(&[OUTPUTS, list(&FORMAT_NAME), FORMAT_NAME]).non_empty(), "The formats to write."),
    optional("claude", FORMAT, "Settings for Claude Code's format."),
    optional("codex", FORMAT, "Settings for Codex's format."),
    optional("copilot", FORMAT, "Settings for GitHub Copilot's format."),
    optional(
        "metadata",
        open(
            Mention::Never,
            &[optional("pluginRoot", ANY.with_string_rule(no_climbing), "The folder that holds local plugins.")],
        ),
        "Copied to the output as it is.",
    ),
    optional(
        "build",
        closed(&[
            optional("tagPattern", TAG_PATTERN, "How a version is tagged; v{version} by default.").null(Null::Value)
        ]),
        "How packages' versions are found.",
    ),
    optional(
        "versioning",
        closed(&[optional(
            "strategy",
            one_of(&["lockstep", "tag_pattern", "per_package"]).trimmed(),
            "How versions relate.",
        )
        .null(Null::Value)]),
        "How the versions of local packages are kept in step.",
    ),
    optional("packages", list(&PACKAGE), "What the marketplace offers."),
];

const OWNER: Shape = open(
    Mention::Typos,
    &[
        required("name", NON_BLANK, "The publisher's name."),
        optional("email", STRING.with_basis(Basis::Spec), "The publisher's address."),
        optional("url", STRING.with_basis(Basis::Spec), "The publisher's home page."),
    ],
);

const PACKAGE: Shape = closed(&[
    required("name", NON_BLANK, "The package's name in the marketplace."),
    required("source", NON_BLANK, "Its repository, or a local path that starts with ./."),
    optional("version", NON_BLANK.or_any_type(), "A version range, resolved against tags."),
    optional("ref", NON_BLANK.or_any_type(), "A tag or a commit; it overrides `version`."),
    optional("subdir", INNER_PATH, "A folder inside the repository."),
    optional("tag_pattern", TAG_PATTERN, "Overrides `build.tagPattern`."),
    optional("include_prerelease", BOOL, "Whether a range may pick a pre-release.").null(Null::Value),
    optional("description", NON_BLANK, "What the package is for."),
    optional("homepage", NON_BLANK, "Its home page."),
    optional("license", NON_BLANK, "Its licence."),
    optional("repository", NON_BLANK, "Where its source is."),
    optional("category", NON_BLANK, "Its category; the Codex output needs one."),
    optional("tags", STRINGS, "Search keywords."),
    optional("keywords", STRINGS, "More tags."),
    optional("author", either(&[NON_BLANK, AUTHOR]), "Who wrote it."),
]);

const AUTHOR: Shape = closed(&[
    required("name", NON_BLANK, "The author's name."),
    optional("email", NON_BLANK, "The author's address."),
    optional("url", NON_BLANK, "The author's home page."),
]);

fn check_block(block: &Node, cx: &mut Context<'_>) {
    let document = cx.document.clone();
    check_version(if block["version"].is_null() { &document.root["version"] } else { &block["version"] }, cx);
    if cx.repo.is_file(&cx.folder.child("marketplace.yml")) {
        cx.report(
            &DUPLICATE_MARKETPLACE_ENTRY,
            document.root.key_span("marketplace"),
            "`marketplace.yml` defines the marketplace too",
        )
        .help("delete that file; this block replaces it");
    }
    check_contents(block, cx);
}

pub fn check_version(version: &Node, cx: &mut Context<'_>) {
    if let Some(version) = version.as_text().filter(|version| !is_semver(version)) {
        cx.report(
            &INVALID_VERSION,
            version,
            format!("`{version}` is not a semantic version, which the marketplace needs"),
        )
        .basis(Basis::Refused)
        .help("write MAJOR.MINOR.PATCH, as in `1.0.0`");
    }
}

/// The outputs and the packages.
pub fn check_contents(block: &Node, cx: &mut Context<'_>) {
    check_outputs(block, cx);

    let outputs = &block["outputs"];
    let is_codex = |name: &Node| name.as_text().is_some_and(|name| name.text == "codex");
    let needs_category = outputs.has("codex") || is_codex(outputs) || outputs.items().iter().any(is_codex);
    let mut names: HashMap<String, Span> = HashMap::new();
    for package in block["packages"].items().iter().filter(|package| package.is_map()) {
        if let Some(name) = package["name"].as_text()
            && let Some(first) = names.insert(name.to_lowercase(), name.span)
        {
            cx.report(&DUPLICATE_MARKETPLACE_ENTRY, name, format!("two packages are named `{name}`"))
                .related(first, "the other one");
        }
        if needs_category && package["category"].is_null() {
            cx.report(&MISSING_KEY, package, "with the `codex` output, every package needs a `category`")
                .subject("category");
        }
        check_source(package, &block["sourceBase"], cx);
        check_tags(package, cx);
    }
}

fn check_outputs(block: &Node, cx: &mut Context<'_>) {
    let outputs = &block["outputs"];
    if !outputs.is_falsy() && (outputs.is_list() || outputs.as_str().is_some()) {
        cx.report(&DEPRECATED_FORM, block.key_span("outputs"), "`outputs` as a string or a list is deprecated")
            .help("write a mapping, as in `outputs: {claude: {}}`");
    }
    let mut seen = HashSet::new();
    for name in outputs.strings().map(Str::trimmed).filter(|name| !seen.insert(name.text)) {
        cx.report(&DUPLICATE_MARKETPLACE_ENTRY, name, format!("the output `{name}` is listed twice"));
    }
    for format in FORMATS {
        if let (Some(path), Some(other)) = (outputs[*format]["path"].as_text(), block[*format]["output"].as_text())
            && path.text != other.text
        {
            cx.report(
                &DUPLICATE_MARKETPLACE_ENTRY,
                path,
                format!("`{format}.output` names another file for this output"),
            )
            .basis(Basis::Suspect)
            .related(other, "the other one")
            .help("keep one of them");
        }
    }
}

fn check_source(package: &Node, base: &Node, cx: &mut Context<'_>) {
    let Some(source) = package["source"].as_text() else { return };
    if source.starts_with("./") {
        no_climbing(source, cx);
        if climbing_segment(&source).is_none() {
            paths::require(&cx.folder.clone(), source, Want::Either, Basis::Advice, cx);
        }
        return;
    }
    let has_base = !base.is_null();
    let is_named_host =
        |host: &str| is_host(host) && host.rsplit('.').next().is_some_and(|last| last.starts_with(char::is_alphabetic));
    let segments: Vec<_> = source.strip_prefix("https://").unwrap_or(&source).split('/').collect();
    let has_shape = match segments[..] {
        [host, ref path @ ..] if source.starts_with("https://") => is_named_host(host) && path.len() >= 2,
        [host, _, _] if is_named_host(host) => true,
        [_, _] => true,
        [first, ..] if has_base && segments.len() > 2 => !is_named_host(first),
        _ => has_base,
    };
    if !has_shape || !segments.iter().all(|segment| is_word(segment)) || dot_segment(&source).is_some() {
        let finding = cx.report(&INVALID_MARKETPLACE_SOURCE, source, format!("`{source}` is not a marketplace source"));
        if source.text == "." {
            finding.help("this folder is written `./`").rewrite(source, "./");
        } else {
            finding.help("write `owner/repo`, `host/owner/repo`, `https://host/owner/repo` or `./path`");
        }
        return;
    }
    if let [first, _] = segments[..]
        && has_base
        && is_named_host(first)
    {
        let message = format!("`{first}` looks like a host, but APM appends it to `sourceBase`");
        cx.report(&INVALID_MARKETPLACE_SOURCE, source, message)
            .basis(Basis::Spec)
            .help("write the full `https://` URL");
    }
    check_revision(package, cx);
}

/// The `ref` or `version` of a package that is not local.
fn check_revision(package: &Node, cx: &mut Context<'_>) {
    let version = &package["version"];
    if !package["ref"].is_null() {
        check_ref(&package["ref"], cx);
    } else if version.is_null() {
        cx.report(&MISSING_KEY, package, "a package that is not local needs a `version` or a `ref`").subject("version");
    } else if version.as_str().is_none_or(|text| !text.trim().is_empty() && !is_range(&text)) {
        let written = version.as_str().map_or_else(|| cx.source.slice(version).to_owned(), |text| text.to_string());
        let finding = report_range(&written, version.span, cx);
        if written.starts_with(char::is_alphabetic) {
            finding.help("a tag belongs under `ref`; `version` takes a range such as `^1.2.0`");
        }
    }
}

fn check_ref(git_ref: &Node, cx: &mut Context<'_>) {
    let Some(name) = git_ref.as_text() else { return check_unquoted_ref(git_ref, cx) };
    let (basis, certainty) = match name.text {
        _ if name.eq_ignore_ascii_case("HEAD") || name.starts_with("refs/heads/") => (Basis::Refused, "is"),
        "main" | "master" => (Basis::Suspect, "looks like"),
        _ => return,
    };
    cx.report(&BRANCH_AS_MARKETPLACE_REF, name, format!("`{name}` {certainty} a branch, which `apm pack` refuses"))
        .basis(basis)
        .help("name a tag or a full commit hash");
}

/// APM turns a number back into text, which need not be the text that was written.
fn check_unquoted_ref(git_ref: &Node, cx: &mut Context<'_>) {
    let sought = match git_ref.value {
        Value::Int(number) if number.get() < i128::MAX => number.get().to_string(),
        Value::Float(number) => format!("{number:?}"),
        _ => return,
    };
    let written = cx.source.slice(git_ref).to_owned();
    if sought != written {
        cx.report(&WRONG_TYPE, git_ref, format!("`{written}` is a number, so APM looks for the ref `{sought}`"))
            .basis(Basis::Suspect)
            .help(format!("put it in quotes: `\"{written}\"`"))
            .edit(git_ref, format!("\"{written}\""));
    }
}

fn check_output_path(path: Str<'_>, cx: &mut Context<'_>) {
    if is_absolute(&path) {
        paths::require_downward(path, Basis::Refused, cx);
    } else {
        no_dots(path, cx);
    }
}

fn check_source_base(base: Str<'_>, cx: &mut Context<'_>) {
    let text = base.trim();
    let is_valid = text
        .strip_suffix('/')
        .unwrap_or(text)
        .strip_prefix("https://")
        .and_then(|rest| rest.split_once('/'))
        .is_some_and(|(host, path)| {
            is_host(host)
                && !path.ends_with(".git")
                && dot_segment(path).is_none()
                && path.split('/').all(|segment| consists_of(segment, "._-%"))
        });
    if !is_valid {
        cx.report(&INVALID_MARKETPLACE_SOURCE, base, format!("`{base}` is not a base for sources"))
            .help("write `https://host/group`, with no user, port, query or final `.git`");
    }
}

fn check_tag_pattern(pattern: Str<'_>, cx: &mut Context<'_>) {
    let mut placeholders = pattern.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    if let Some(unknown) = placeholders.find(|name| !matches!(*name, "version" | "name")) {
        cx.report(&INVALID_TAG_PATTERN, pattern.part(unknown), format!("`{{{unknown}}}` is not a placeholder"))
            .help("use `{version}`, and optionally `{name}`");
    } else if pattern.matches("{version}").count() != 1 {
        cx.report(&INVALID_TAG_PATTERN, pattern, "a tag pattern needs exactly one `{version}`");
    }
}

fn check_tags(package: &Node, cx: &mut Context<'_>) {
    let tags = package["tags"].strings().chain(package["keywords"].strings());
    for tag in tags.clone().filter(|tag| tag.chars().count() > 100) {
        cx.report(&TRUNCATED_TAGS, tag, "APM cuts this tag to 100 characters");
    }
    let count = tags.map(|tag| tag.text).collect::<HashSet<_>>().len();
    if count > 50 {
        cx.report(
            &TRUNCATED_TAGS,
            package.key_span(if package.has("tags") { "tags" } else { "keywords" }),
            format!("APM keeps only 50 of these {count} tags"),
        );
    }
}
