//! What the tables of all of Claude Code's files are made of.

use crate::check::Context;
use crate::finding::{Basis, any_of, rule};
use crate::parts::launch::{Launcher, StartsIn};
use crate::parts::plugin::{Climbing, DotSlash, Globs, PathReader};
use crate::shape::*;
use crate::tools;
use crate::tree::Str;

rule! {
    /// Claude Code parses the value as a browser does, so it needs a scheme such as `https://`.
    pub INVALID_URL = "claude/invalid-url", Refused, "A value is not a URL",
    bad: r#"{ "homepage": "example.com/notes" }"#,
    good: r#"{ "homepage": "https://example.com/notes" }"#;

    /// Claude Code keeps adding types of hooks, servers and sources. If yours is newer than the
    /// version that the message names, lower this rule in the config.
    pub UNKNOWN_TYPE = "claude/unknown-type", Refused, "A hook, server or source has a type that Claude Code does not know",
    bad: r#"{ "mcpServers": { "notes": { "type": "remote", "url": "https://example.com/mcp" } } }"#,
    good: r#"{ "mcpServers": { "notes": { "type": "http", "url": "https://example.com/mcp" } } }"#;
}

pub const TOOL: &str = "Claude Code";
pub const PLUGIN_FILE: &str = ".claude-plugin/plugin.json";
pub const MARKETPLACE_FILE: &str = ".claude-plugin/marketplace.json";

/// The folders that Claude Code fills into commands.
pub const PLACEHOLDERS: &[&str] = &["CLAUDE_PLUGIN_ROOT", "CLAUDE_PLUGIN_DATA", "CLAUDE_PROJECT_DIR"];

pub const LAUNCHER: Launcher = Launcher {
    tool: TOOL,
    root_variables: &["CLAUDE_PLUGIN_ROOT"],
    starts_in: StartsIn::Project,
    missing_file: Some(Basis::Suspect),
};

pub const PATHS: PathReader = PathReader {
    tool: TOOL,
    dot_slash: DotSlash::Required,
    climbing: Climbing::Never,
    globs: Globs::Literal,
    malformed: Basis::Refused,
    missing: Basis::Refused,
};

// What comes of a fault. One of these ends each message.
pub const REFUSES_PLUGIN: &str = "Claude Code refuses the plugin";
pub const FAILS_VALIDATION: &str = "`claude plugin validate` fails";
pub const FAILS_INSTALL: &str = "the plugin cannot be installed";

/// The most that JavaScript counts exactly.
const MOST_SAFE_INTEGER: i128 = (1 << 53) - 1;
pub const POSITIVE_INTEGER: Shape = js_integer(1, MOST_SAFE_INTEGER);
pub const ZERO_OR_MORE: Shape = js_integer(0, MOST_SAFE_INTEGER);
pub const NON_EMPTY: Shape = STRING.non_empty();
pub const STRING_MAP: Shape = map(&STRING);
pub const URL: Shape = STRING.with_string_rule(check_url);

pub const fn table(root: Shape) -> Table {
    Table {
        tool: TOOL,
        root,
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Suspect,
        repeated_key: Basis::Suspect,
    }
}

/// A value whose faults keep the whole plugin from loading.
pub const fn fatal(shape: &'static Shape) -> Shape {
    shape.with_consequence(Basis::Refused, REFUSES_PLUGIN)
}

/// Reports a key without which the plugin does not load.
pub fn report_fatal_key(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    cx.with_consequence(Basis::Refused, REFUSES_PLUGIN, |cx| {
        missing.report(cx);
    });
}

pub fn check_url(url: Str<'_>, cx: &mut Context<'_>) {
    if url::Url::parse(&url).is_ok() {
        return;
    }
    let (message, help) = match url.trim() {
        "" => ("an empty string is not a URL".to_owned(), "write a URL, or delete the key"),
        _ => (format!("`{url}` is not a URL"), "start it with a scheme, such as `https://`"),
    };
    cx.report(&INVALID_URL, url, message).help(help);
}

/// `noun` names the set, as in "hook type".
pub fn require_known_type(written: Str<'_>, noun: &str, known: &[&str], cx: &mut Context<'_>) {
    if !known.contains(&written.text) {
        cx.report(&UNKNOWN_TYPE, written, format!("{} has no {noun} `{written}`", tools::CLAUDE))
            .help(format!("use {}", any_of(known.iter().copied())))
            .suggest(&written, known.iter().copied());
    }
}
