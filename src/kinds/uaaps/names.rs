//! The grammar of names.

use std::fmt;

use crate::check::Context;
use crate::finding::{Basis, rule};
use crate::tree::{Node, Str};

rule! {
    /// Packages and artifacts are named with up to 64 lower-case letters, digits and hyphens, starting with a
    /// letter. The specification's chapters disagree on whether a name may start with a digit, so that is a
    /// warning. A package can have a scope, as in `@acme/notes`. Groups, extras, dist-tags and MCP servers take the
    /// same characters.
    pub INVALID_NAME = "uaaps/invalid-name", Refused, "A name is not valid",
    bad: r#"{ "name": "Meeting_Notes" }"#,
    good: r#"{ "name": "@acme/meeting-notes" }"#;
}

const LONGEST_IDENTIFIER: usize = 64;
pub const LONGEST_TAG: usize = 32;

/// Why a name does not fit the grammar. It is displayed as the end of a sentence about the name.
#[derive(Clone, Copy)]
pub enum Fault {
    Character(char),
    Empty,
    LongerThan(usize),
    LeadingHyphen,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Character(stray) => write!(f, "may not contain `{stray}`"),
            Self::Empty => write!(f, "is empty"),
            Self::LongerThan(longest) => write!(f, "is longer than {longest} characters"),
            Self::LeadingHyphen => write!(f, "starts with a hyphen"),
        }
    }
}

/// Why `name` is not made of at most `longest` lower-case letters, digits and hyphens.
pub fn slug_fault(name: &str, longest: usize) -> Option<Fault> {
    match name.chars().find(|c| !matches!(c, 'a'..='z' | '0'..='9' | '-')) {
        Some(stray) => Some(Fault::Character(stray)),
        None if name.is_empty() => Some(Fault::Empty),
        None => (name.len() > longest).then_some(Fault::LongerThan(longest)),
    }
}

/// The same for a name that may not start with a hyphen.
fn word_fault(name: &str, longest: usize) -> Option<Fault> {
    slug_fault(name, longest).or_else(|| name.starts_with('-').then_some(Fault::LeadingHyphen))
}

/// True if there is no fault.
pub fn report(name: Str<'_>, fault: Option<Fault>, cx: &mut Context<'_>) -> bool {
    let Some(fault) = fault else { return true };
    cx.report(&INVALID_NAME, name, format!("the name `{name}` {fault}")).help(match fault {
        Fault::Character(_) => "use only lower-case letters, digits and hyphens",
        Fault::Empty => "write a name of lower-case letters, digits and hyphens",
        Fault::LongerThan(_) => "shorten it",
        Fault::LeadingHyphen => "start it with a letter",
    });
    false
}

pub fn identifier(name: Str<'_>, cx: &mut Context<'_>) {
    if report(name, word_fault(&name, LONGEST_IDENTIFIER), cx) && name.starts_with(|c: char| c.is_ascii_digit()) {
        cx.report(&INVALID_NAME, name, format!("the name `{name}` starts with a digit"))
            .basis(Basis::Spec)
            .help("start it with a letter; the specification's grammar requires one, although its schema does not");
    }
}

/// The name of a group or an extra.
pub fn selector(name: Str<'_>, cx: &mut Context<'_>) {
    report(name, word_fault(&name, usize::MAX), cx);
}

/// The scope without its `@`, and the rest.
pub fn split_scope(name: &str) -> Option<(&str, &str)> {
    name.strip_prefix('@')?.split_once('/')
}

pub fn package(name: Str<'_>, cx: &mut Context<'_>) {
    let Some((scope, rest)) = split_scope(&name) else {
        if name.contains(['@', '/']) {
            cx.report(&INVALID_NAME, name, format!("`{name}` is not the name of a package"))
                .help("write `name` or `@scope/name`");
        } else {
            identifier(name, cx);
        }
        return;
    };
    if word_fault(&scope.replace('_', "-"), LONGEST_IDENTIFIER).is_some() {
        cx.report(&INVALID_NAME, name.part(scope), format!("`{scope}` is not a valid scope"))
            .help("use up to 64 lower-case letters, digits, `-` and `_`, starting with a letter or digit");
    }
    identifier(name.part(rest), cx);
}

pub fn dist_tags(tags: &Node, cx: &mut Context<'_>) {
    for tag in keys(tags) {
        report(tag, slug_fault(&tag, LONGEST_TAG), cx);
    }
}

/// The keys that are strings. Any other has been reported as YAML that JSON lacks.
pub fn keys(map: &Node) -> impl Iterator<Item = Str<'_>> {
    map.entries().filter_map(|entry| entry.key.as_str()).filter(|key| key.text != "<<")
}
