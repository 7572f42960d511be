//! Semantic versions.

use super::Context;
use crate::finding::Rule;
use crate::tree::Str;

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
