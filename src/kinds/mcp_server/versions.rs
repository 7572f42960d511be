//! Versions, and the placeholders that release jobs put in their place.

use std::sync::LazyLock;

use regex::Regex;

use crate::check::Context;
use crate::check::versions::note_unless_semver;
use crate::finding::rule;
use crate::tree::Str;

rule! {
    /// A listing and each of its packages name one exact version, so the registry refuses `latest`
    /// and ranges.
    INVALID_VERSION = "mcp/invalid-version", Refused, "A version is `latest` or a range",
    bad: r#"
        -- server.json (excerpt) --
        {"version": "^1.2.0"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"version": "1.2.0"}"#;

    /// Release jobs often fill in a version, an identifier or a hash just before they publish. Such a
    /// value is not checked. To check it, run manifest-lint in that job after it is filled in.
    PLACEHOLDER = "mcp/unfilled-placeholder", Advice, "A value is a placeholder, so it was not checked",
    bad: r#"
        -- server.json (excerpt) --
        {"version": "{{VERSION}}"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"version": "1.2.0"}"#;
}

pub fn check_of_listing(version: Str<'_>, cx: &mut Context<'_>) {
    check_is_exact(version, cx);
    if !is_placeholder(&version) && !floats(&version) {
        note_unless_semver(version, cx);
    }
}

pub fn check_is_exact(version: Str<'_>, cx: &mut Context<'_>) {
    if !note_placeholder(version, cx) && floats(&version) {
        cx.report(&INVALID_VERSION, version, format!("`{version}` is not one exact version"))
            .help("write the version that is being published, as in `1.2.0`");
    }
}

/// Whether `value` is a placeholder. If so, says that it was not checked.
pub fn note_placeholder(value: Str<'_>, cx: &mut Context<'_>) -> bool {
    let is_placeholder = is_placeholder(&value);
    if is_placeholder {
        cx.report(&PLACEHOLDER, value, format!("`{value}` looks like a placeholder, so it was not checked"))
            .help("it has to be filled in before the server is published");
    }
    is_placeholder
}

pub fn is_placeholder(value: &str) -> bool {
    let is_enclosed = |(open, close)| value.split_once(open).is_some_and(|(_, rest)| rest.contains(close));
    [("${", "}"), ("{{", "}}"), ("<<", ">>"), ("__", "__")].into_iter().any(is_enclosed)
        || value.to_ascii_lowercase().contains("placeholder")
}

fn floats(version: &str) -> bool {
    static RANGE: LazyLock<Regex> = LazyLock::new(|| {
        let one = r"v?[0-9]+(\.[0-9]+){0,3}(-[0-9A-Za-z.-]+)?";
        Regex::new(&format!(r"^(([\^~=]|[<>]=?) *{one}|{one} - *{one}|{one}( *\|\| *{one})+)$")).unwrap()
    });
    let trimmed = version.trim();
    version == "latest"
        || has_wildcard(trimmed)
        || trimmed.contains(['^', '~', '=', '<', '>', ' ', '|']) && RANGE.is_match(trimmed)
}

fn has_wildcard(version: &str) -> bool {
    let numbers = version.strip_prefix('v').unwrap_or(version).split('-').next().unwrap_or_default();
    let parts: Vec<&str> = numbers.split('.').collect();
    let is_wildcard = |part: &&str| matches!(*part, "x" | "X" | "*");
    (2..=3).contains(&parts.len())
        && parts.iter().any(is_wildcard)
        && parts.iter().all(|part| is_wildcard(part) || part.parse::<u64>().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_float_and_odd_versions_do_not() {
        for version in ["latest", "^1.2", ">= v1.0.0-rc.1", "=1", "1 - 2.0", "1.2 || 1.3||2", "1.x", " *.2.3 ", "1.2.X"]
        {
            assert!(floats(version), "{version}");
        }
        for version in ["1.2.0", "2026.01.05", "Latest", "x", "1.0.0-x", "1-2", "1.2.3.x", ">=1 <2", "nightly 3"] {
            assert!(!floats(version), "{version}");
        }
    }

    #[test]
    fn placeholders_are_told_from_names_with_underscores() {
        assert!(["${V}", "v{{ version }}", "<<V>>", "__VERSION__", "0-Placeholder"].into_iter().all(is_placeholder));
        assert!(!["1.0.0", "acme__notes", "{V}", "$V"].into_iter().any(is_placeholder));
    }
}
