//! Instructions, which APM parses strictly, and context files, which it only links to.

use super::markdown;
use crate::check::Context;
use crate::files::RepoPath;
use crate::finding::{Basis, spelling};
use crate::kinds::apm::targets::{TAKE_INSTRUCTIONS, Targets};
use crate::package::HiddenText;
use crate::shape::{UNKNOWN_KEY, WRONG_TYPE};
use crate::tree::Node;

const SCOPE: &str = "applyTo";
/// What Cursor and Claude Code call the scope, and what authors guess.
const OTHER_NAMES: [&str; 3] = ["globs", "paths", "appliesTo"];

pub fn check(path: &RepoPath, targets: &Targets, cx: &mut Context<'_>) {
    let (basis, consequence) = if targets.may_have_any(TAKE_INSTRUCTIONS) {
        (Basis::Refused, "`apm install` fails")
    } else {
        (Basis::Suspect, "APM cannot read this instruction")
    };
    markdown::in_text_file(path, basis, cx, |cx| {
        let file = markdown::read(basis, consequence, cx)?;
        cx.with_consequence(basis, "", |cx| check_escapes(&file.front_matter, cx));
        let is_scope_lost = check_scope(&file.front_matter, cx);
        file.check(if is_scope_lost { &["description"] } else { &["description", SCOPE] }, cx);
        Some(())
    });
}

pub fn check_context(path: &RepoPath, cx: &mut Context<'_>) {
    markdown::in_text_file(path, Basis::Suspect, cx, |cx| markdown::read(Basis::Suspect, "APM cannot read it", cx));
}

/// APM scans the parsed front matter too, so an escape hides nothing from it.
fn check_escapes(front_matter: &Node, cx: &mut Context<'_>) {
    if front_matter.is_map() {
        front_matter.walk(&mut |_, node| {
            node.as_str().into_iter().for_each(|text| HiddenText::Audited.check_escaped(text, cx));
        });
    }
}

/// True if the author wrote a scope that APM does not read.
fn check_scope(front_matter: &Node, cx: &mut Context<'_>) -> bool {
    if front_matter[SCOPE].is_map() {
        cx.report(&WRONG_TYPE, front_matter.key_span(SCOPE), "`applyTo` must be a string or a list, not a mapping")
            .basis(Basis::Suspect)
            .help("put a glob that starts with `{` in quotes");
        return true;
    }
    if front_matter.has(SCOPE) {
        return false;
    }
    let is_meant = |key: &str| OTHER_NAMES.contains(&key) || spelling::nearest(key, [SCOPE, "appliesTo"]).is_some();
    let Some(entry) = front_matter.entries().find(|entry| is_meant(&entry.name()) && !entry.value.is_falsy()) else {
        return false;
    };
    let key = entry.name();
    cx.report(&UNKNOWN_KEY, key, format!("APM ignores the key `{key}`, so this instruction loses its scope"))
        .help("did you mean `applyTo`?")
        .rewrite(key, SCOPE);
    true
}
