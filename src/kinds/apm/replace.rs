//! The `replace` list, which swaps a dependency's source for another.

use super::grammar::{is_primitive, no_dots};
use super::reference::{self, Form, HostType, Reference};
use super::settings::REPLACEMENTS_SCHEMA;
use crate::check::Context;
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// `replace` needs the `$schema` that introduces it. A rule's `for` names a repository by its
    /// full URL, and its `with` is a local `path`, or a `git` URL with a `ref`.
    INVALID_REPLACEMENT = "apm/invalid-replacement", Refused, "A `replace` rule is not valid",
    bad: "
        replace:
          - for: {git: acme/kit}
            with: {path: ../kit}",
    good: "
        $schema: https://microsoft.github.io/apm/specs/schemas/manifest-source-replacements-v1.schema.json
        replace:
          - for: {git: https://github.com/acme/kit.git}
            with: {path: ../kit}";
}

const GIT: Field = required("git", NON_BLANK.with_string_rule(check_repository), "The repository's full URL.");
const INSIDE: Field = optional("path", NON_BLANK.with_string_rule(check_folder), "A folder inside the repository.");

const WITH: Shape = by_key(&[
    (
        "git",
        closed(&[GIT, required("ref", NON_BLANK, "The tag, branch or commit to use."), INSIDE])
            .with_rule(check_transport),
    ),
    ("path", closed(&[required("path", NON_BLANK.with_string_rule(check_local), "A local folder to use.")])),
]);

pub const RULES: Shape = list(&closed(&[
    required("for", closed(&[GIT, INSIDE]), "The source to replace."),
    required("with", WITH, "The source to use."),
]))
.with_rule(check_schema);

fn check_schema(_: &Node, cx: &mut Context<'_>) {
    if !cx.document.root["$schema"].is(REPLACEMENTS_SCHEMA) {
        let key = cx.document.root.key_span("replace");
        cx.report(&INVALID_REPLACEMENT, key, "`replace` needs the source-replacements `$schema`")
            .help(format!("add `$schema: {REPLACEMENTS_SCHEMA}`"));
    }
}

fn check_repository(git: Str<'_>, cx: &mut Context<'_>) {
    let has_credentials =
        git.starts_with("http") && git.split('/').nth(2).is_some_and(|authority| authority.contains('@'));
    match reference::parse(&git, HostType::Unstated) {
        Ok(Reference::Remote(remote))
            if remote.form != Form::Shorthand && !git.contains(['?', '#']) && !has_credentials => {}
        Ok(_) => {
            cx.report(&INVALID_REPLACEMENT, git, "`git` must be a full URL here")
                .help("write `https://…`, `ssh://…` or `user@host:path`, with no query, ref or credentials");
        }
        Err(fault) => {
            cx.report(&INVALID_REPLACEMENT, git.part(fault.part), fault.message).help(fault.help);
        }
    }
}

fn check_folder(path: Str<'_>, cx: &mut Context<'_>) {
    no_dots(path, cx);
    if is_primitive(&path) {
        cx.report(&INVALID_REPLACEMENT, path, "a single file cannot replace or be replaced")
            .help("name a package's folder");
    }
}

fn check_local(path: Str<'_>, cx: &mut Context<'_>) {
    if !reference::is_local(path.trim()) || is_primitive(&path) {
        cx.report(&INVALID_REPLACEMENT, path, format!("`{path}` is not the path of a local folder"))
            .help("start it with `./` or `../`");
    }
}

fn check_transport(with: &Node, cx: &mut Context<'_>) {
    if let Some(git) = with["git"].as_text().filter(|git| git.to_lowercase().starts_with("http://")) {
        cx.report(&INVALID_REPLACEMENT, git, "a replacement cannot be fetched over plain HTTP").help("use `https://`");
    }
}
