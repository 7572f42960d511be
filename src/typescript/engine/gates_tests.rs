//! A gate must never hide a problem that the linter finds without gates.

use deno_ast::{MediaType, ModuleSpecifier, ParseParams};

use super::*;
use crate::typescript::engine::lint;
use crate::typescript::protocol::{LintOptions, Request, Settings};

/// A rule, then a fault that it must find with nothing else in the file to open its gate.
const FAULTS: &str = include_str!("gates.txt");

#[test]
fn every_gated_rule_still_fires() {
    let faults: Vec<_> = FAULTS.lines().map(|line| line.split_once(' ').unwrap()).collect();
    for code in GATES.iter().flat_map(|gate| gate.0) {
        assert!(faults.iter().any(|(own, _)| own == code), "no fault is listed for {code}");
    }
    for (code, text) in faults {
        let lint = Some(Arc::new(LintOptions { rules: vec![code.to_owned()], has_plugins: false }));
        let name = if code.starts_with("jsx-") { "module.tsx" } else { "module.ts" }.to_owned();
        let text = text.replace("<NBSP>", "\u{A0}");
        let verdict = super::super::judge(Request { name, settings: Settings { format: None, lint }, text }).unwrap();
        assert!(verdict.problems.iter().any(|problem| problem.code == code), "{code} did not fire");
    }
}

/// Places for a fault, which replaces the `@`.
const SURROUNDINGS: [&str; 6] = [
    "@",
    "export function outer() { @ }",
    "export const outer = async () => { if (Math.random()) { @ } };",
    "export class Outer { static { @ } }",
    "export default { async *method(value = () => { @ }) { yield await value; } };",
    "export namespace outer { @ }",
];

/// Runs every rule with and without gates, and returns the number of problems that both found.
fn assert_gates_hide_nothing(name: &str, text: &str) -> usize {
    let specifier = ModuleSpecifier::parse(&format!("file:///{name}")).unwrap();
    let media_type = MediaType::from_specifier(&specifier);
    let params = ParseParams {
        media_type,
        specifier,
        text: text.into(),
        capture_tokens: true,
        scope_analysis: true,
        maybe_syntax: None,
    };
    let Ok(parsed) = deno_ast::parse_program(params) else { return 0 };
    let rules = deno_lint::rules::get_all_rules().iter().map(|rule| rule.code().to_owned()).collect();
    let options = LintOptions { rules, has_plugins: false };
    let problems = |prepare| {
        let found = lint::check_with(prepare, &parsed, &options);
        let mut found: Vec<_> = found.into_iter().map(|problem| (problem.range.start, problem.code)).collect();
        found.sort();
        found
    };
    let ungated = problems(std::convert::identity);
    assert_eq!(problems(install), ungated, "{name}:\n{text}");
    ungated.len()
}

#[test]
fn every_fault_in_every_place_is_found_as_without_gates() {
    for surrounding in SURROUNDINGS {
        let mut problems = 0;
        for (code, fault) in FAULTS.lines().map(|line| line.split_once(' ').unwrap()) {
            let name = if code.starts_with("jsx-") { "module.tsx" } else { "module.ts" };
            problems += assert_gates_hide_nothing(name, &surrounding.replace('@', &fault.replace("<NBSP>", "\u{A0}")));
        }
        assert!(problems > FAULTS.lines().count(), "too few faults parse in `{surrounding}`");
    }
}

/// Run this after an upgrade of `deno_lint`: `TYPESCRIPT_FOLDER=DIR cargo test real_files -- --ignored`.
#[test]
#[ignore = "needs a folder of TypeScript"]
#[allow(clippy::disallowed_methods, reason = "the folder is the maintainer's own")]
fn real_files_give_the_same_problems_as_without_gates() {
    let folder = std::env::var_os("TYPESCRIPT_FOLDER").expect("set TYPESCRIPT_FOLDER");
    let (mut files, mut problems) = (0, 0);
    for entry in ignore::Walk::new(folder).flatten() {
        let extension = entry.path().extension().and_then(|extension| extension.to_str());
        if let (Some(extension @ ("ts" | "tsx")), Ok(text)) = (extension, std::fs::read_to_string(entry.path())) {
            problems += assert_gates_hide_nothing(&format!("module.{extension}"), &text);
            files += 1;
        }
    }
    println!("{files} files gave {problems} problems, with and without gates");
    assert!(problems > 0);
}
