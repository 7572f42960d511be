//! Semantic versions.

use super::Context;
use crate::finding::{Rule, rule};
use crate::tree::Str;

rule! {
    /// The tool accepts any text as a version, but hosts and release tools can tell which of two
    /// versions is newer only if both are semantic. A leading `v` passes. It is a warning where the
    /// tool itself warns.
    pub NOT_SEMANTIC = "package/unordered-version", Advice, "A version is not a semantic version",
    bad: r#"
        -- manifest.json (excerpt) --
        {"version": "1.2"}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"version": "1.2.0"}"#;
}

/// For a tool that takes any text as a version.
pub fn note_unless_semver(version: Str<'_>, cx: &mut Context<'_>) {
    require_semver(&NOT_SEMANTIC, version, is_semver_with_any_v, cx);
}

/// As npm's `semver` reads it: a leading `v` passes.
pub fn is_semver_with_any_v(text: &str) -> bool {
    is_semver(text.strip_prefix('v').unwrap_or(text))
}

/// SemVer sets no limit to a number, while the crate does; so it judges only what follows the three.
pub fn is_semver(text: &str) -> bool {
    let (core, rest) = text.split_at(text.find(['-', '+']).unwrap_or(text.len()));
    let is_number =
        |part: &str| part == "0" || part.starts_with(|c| c != '0') && part.bytes().all(|byte| byte.is_ascii_digit());
    core.split('.').count() == 3
        && core.split('.').all(is_number)
        && semver::Version::parse(&format!("0.0.0{rest}")).is_ok()
}

/// Reports under `rule` unless `version` is one by SemVer 2.0, as the format's `is_valid` reads that.
pub fn require_semver(rule: &'static Rule, version: Str<'_>, is_valid: fn(&str) -> bool, cx: &mut Context<'_>) {
    if !is_valid(&version) {
        let finding = cx.report(rule, version, format!("`{version}` is not a semantic version"));
        match version.strip_prefix('v').filter(|bare| is_valid(bare)) {
            Some(bare) => finding.help("delete the `v`").rewrite(version, bare),
            None => finding.help("write three numbers with no leading zeros, as in `1.4.0` or `2.0.0-rc.1`"),
        };
    }
}

/// npm's strict grammar. The crates that read it take unknown words as tags, or drop them.
pub fn is_npm_range(range: &str) -> bool {
    range.split("||").all(|alternative| {
        if let [lower, "-", upper] = alternative.split_whitespace().collect::<Vec<_>>()[..] {
            return is_partial_version(lower) && is_partial_version(upper);
        }
        let mut words = alternative.split_whitespace();
        while let Some(word) = words.next() {
            let version = match without_operator(word, &[">=", "<=", "~>", ">", "<", "=", "~", "^"]) {
                Some("") => words.next().unwrap_or_default(),
                version => version.unwrap_or(word),
            };
            if !is_partial_version(version) {
                return false;
            }
        }
        true
    })
}

/// A version, or the start of one with `x` or `*` for any number.
fn is_partial_version(text: &str) -> bool {
    let text = text.strip_prefix('v').unwrap_or(text);
    let is_part =
        |part: &str| matches!(part, "x" | "X" | "*") || is_semver(&format!("0.0.{part}")) && !part.contains(['-', '+']);
    is_semver(text) || text.split('.').count() <= 3 && text.split('.').all(is_part)
}

/// What follows the first of `operators` that `text` starts with.
pub fn without_operator<'t>(text: &'t str, operators: &[&str]) -> Option<&'t str> {
    operators.iter().find_map(|operator| text.strip_prefix(operator))
}
