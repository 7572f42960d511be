//! The plugins that a plugin needs, and the version of Claude Code.

use super::names::{check_id, is_id};
use crate::check::versions::is_npm_range;
use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::package::Dependency;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// As a string, a dependency is `name` or `name@marketplace`, and only a range that starts with
    /// `^` may follow. Any other range goes into an object's `version`.
    INVALID_DEPENDENCY = "claude/invalid-dependency", Refused, "A dependency is not written as Claude Code reads it",
    bad: r#"{ "dependencies": ["search@>=2"] }"#,
    good: r#"{ "dependencies": [{ "name": "search", "version": ">=2" }] }"#;

    /// Ranges are written as for npm. `claude plugin validate` refuses any other under `engines`.
    /// In a dependency nothing checks it, and no version can satisfy it.
    INVALID_RANGE = "claude/invalid-range", Refused, "A version range is not valid",
    bad: r#"{ "engines": { "claude-code": "latest" } }"#,
    good: r#"{ "engines": { "claude-code": ">=2.1.0" } }"#;
}

pub const RANGE: Shape = STRING.with_string_rule(check_range);

pub const DEPENDENCIES: Shape = list(&either(&[
    STRING.with_string_rule(check_short_form),
    open(
        Mention::Typos,
        &[
            required("name", STRING.with_string_rule(check_id), "The plugin's name."),
            optional("marketplace", STRING.with_string_rule(check_id), "Its marketplace, if not this plugin's."),
            optional("version", RANGE.with_consequence(Basis::Suspect, ""), "A range of versions, as for npm."),
        ],
    ),
]));

/// One item of `dependencies`.
#[derive(Clone, Copy)]
pub struct Needed<'a> {
    pub name: Str<'a>,
    pub marketplace: Option<Str<'a>>,
    range: Option<Str<'a>>,
}

impl<'a> Needed<'a> {
    /// The well-formed dependencies of a manifest or an entry.
    pub fn all(manifest: &'a Node) -> impl Iterator<Item = Self> {
        manifest["dependencies"].items().iter().filter_map(|item| match item.as_str() {
            Some(written) => Self::from_short_form(written),
            None => Some(Self {
                name: item["name"].as_str().filter(|name| is_id(name))?,
                marketplace: item["marketplace"].as_str(),
                range: item["version"].as_text(),
            }),
        })
    }

    fn from_short_form(written: Str<'a>) -> Option<Self> {
        let mut parts: Vec<Str<'a>> = written.text.split('@').map(|part| written.part(part)).collect();
        let range = parts.pop_if(|last| last.starts_with('^'));
        let (&name, rest) = parts.split_first()?;
        let is_valid = rest.len() <= 1 && parts.iter().all(|part| is_id(part));
        is_valid.then_some(Self { name, marketplace: rest.first().copied(), range })
    }
}

pub fn declare_all(manifest: &Node, cx: &mut Context<'_>) {
    for Needed { name, marketplace, range } in Needed::all(manifest) {
        let id = marketplace.map_or_else(|| name.to_string(), |marketplace| format!("{name}@{marketplace}"));
        declare::needs(Dependency::other(&id, range.map(|range| range.text)), name, cx);
    }
}

fn check_short_form(written: Str<'_>, cx: &mut Context<'_>) {
    if Needed::from_short_form(written).is_none() {
        cx.report(&INVALID_DEPENDENCY, written, format!("`{written}` is not a plugin's name"))
            .help(r#"write `name` or `name@marketplace`; for a range, `{ "name": …, "version": … }`"#);
    }
}

fn check_range(range: Str<'_>, cx: &mut Context<'_>) {
    if !is_npm_range(&range) {
        cx.report(&INVALID_RANGE, range, format!("`{range}` is not a range of versions"))
            .help("write it as for npm, such as `>=2.1.0` or `^1.4`");
    }
}
