//! Semantic versions.

use super::Context;
use crate::finding::Rule;
use crate::tree::Str;

pub fn is_semver(text: &str) -> bool {
    semver::Version::parse(text).is_ok()
}

/// Reports under `rule` unless `version` is one by SemVer 2.0.
pub fn require_semver(rule: &'static Rule, version: Str<'_>, cx: &mut Context<'_>) {
    if !is_semver(&version) {
        let finding = cx.report(rule, version, format!("`{version}` is not a semantic version"));
        match version.strip_prefix('v').filter(|bare| is_semver(bare)) {
            Some(bare) => finding.help("delete the `v`").rewrite(version, bare),
            None => finding.help("write three numbers with no leading zeros, as in `1.4.0` or `2.0.0-rc.1`"),
        };
    }
}
