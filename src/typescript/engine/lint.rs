//! `deno lint`.

use std::borrow::Cow;

use deno_ast::ParsedSource;
use deno_lint::diagnostic::LintDiagnostic;
use deno_lint::linter::{LintConfig, Linter, LinterOptions};
use deno_lint::rules::LintRule;

use crate::typescript::protocol::{LintOptions, Problem};

/// These live in Deno itself, so they do not run here, but an ignore comment may name them.
const NOT_BUILT_IN: [&str; 2] = ["no-sloppy-imports", "no-slow-types"];

type Rules = Vec<Box<dyn LintRule>>;

pub fn check(parsed: &ParsedSource, options: &LintOptions) -> Vec<Problem> {
    check_with(super::gates::install, parsed, options)
}

/// `prepare` can wrap the chosen rules. The tests leave them as they are, to compare.
pub fn check_with(prepare: fn(Rules) -> Rules, parsed: &ParsedSource, options: &LintOptions) -> Vec<Problem> {
    let mut rules = deno_lint::rules::get_all_rules();
    let all_rule_codes = rules.iter().map(|rule| rule.code()).chain(NOT_BUILT_IN).map(Cow::from).collect();
    rules.retain(|rule| options.rules.iter().any(|code| code == rule.code()));
    let linter = Linter::new(LinterOptions {
        rules: prepare(rules),
        all_rule_codes,
        custom_ignore_file_directive: None,
        custom_ignore_diagnostic_directive: None,
    });
    let config = LintConfig { default_jsx_factory: None, default_jsx_fragment_factory: None };
    let is_about_plugin = |found: &LintDiagnostic| {
        options.has_plugins && found.details.code == "ban-unknown-rule-code" && found.details.message.contains('/')
    };
    let found = linter.lint_with_ast(parsed, config, None).into_iter().filter(|found| !is_about_plugin(found));
    found
        .map(|LintDiagnostic { range, details, .. }| Problem {
            range: range.map_or(0..0, |place| super::bytes(place.range)),
            code: details.code,
            message: details.message,
            hint: details.hint,
        })
        .collect()
}
