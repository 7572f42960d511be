//! A rule's page in the manual. `explain`, SARIF's help and `docs/rules/` all show this.

use super::Rule;

/// Markdown, without a heading.
pub fn explanation(rule: &Rule) -> String {
    let (basis, severity) = (rule.basis.name(), rule.basis.severity(false).name());
    format!(
        "{}. Usual basis: `{basis}` ({severity}).\n\n{}\n\nBad:\n\n```text\n{}\n```\n\nGood:\n\n```text\n{}\n```\n",
        rule.summary,
        rule.why(),
        rule.bad.trim_end(),
        rule.good.trim_end(),
    )
}
