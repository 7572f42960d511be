//! The Markdown, GitLab, JUnit and SARIF reports. `tests/integrations/` reads them with real parsers.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::{Sandbox, text};

const FORMATS: [&str; 3] = ["markdown", "gitlab", "junit"];
const CLEAN: &str = "name: clean\nversion: 1.0.0\n";
/// An error on line 2 and a warning on line 3.
const FAULTY: &str = "name: faulty\nversion: 1.0\nname: again\n";

/// A repository of APM packages, each a folder and its manifest.
fn packages(packages: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (folder, manifest) in packages {
        sandbox.write(&format!("{folder}/apm.yml"), manifest);
        sandbox.write(&format!("{folder}/.apm/skills/a/SKILL.md"), "---\nname: a\ndescription: Does a.\n---\nDo a.\n");
    }
    sandbox
}

fn report(sandbox: &Sandbox, format: &str) -> String {
    sandbox.run(&["--format", format]).stdout
}

fn fingerprints(sandbox: &Sandbox) -> Vec<String> {
    let issues: Vec<Value> = serde_json::from_str(&report(sandbox, "gitlab")).unwrap();
    issues.iter().map(|issue| text(&issue["fingerprint"]).to_owned()).collect()
}

fn case_names(junit: &str) -> Vec<&str> {
    let cases = junit.lines().filter(|line| line.contains("<testcase "));
    cases.map(|line| line.split('"').nth(3).unwrap()).collect()
}

/// `count` warnings, each for a repeat of the key `key`.
fn repeats(key: &str, count: usize) -> String {
    format!("{CLEAN}x-many: {{{}}}\n", format!("{key}: 1, ").repeat(count + 1))
}

#[test]
fn reports_match_their_snapshots() {
    let sandbox = packages(&[("clean", CLEAN), ("faulty", FAULTY)]);
    for format in FORMATS {
        let run = sandbox.run(&["--format", format]);
        assert_eq!((run.code, run.stderr.as_str()), (1, ""));
        insta::assert_snapshot!(format, run.stdout);
    }
}

#[test]
fn a_run_without_manifests_gives_empty_reports() {
    let sandbox = Sandbox::new();
    assert_eq!(report(&sandbox, "markdown"), "## manifest-lint\n\nNo manifest found.\n");
    assert_eq!(report(&sandbox, "gitlab"), "[]\n");
    assert!(report(&sandbox, "junit").ends_with("tests=\"0\" failures=\"0\" errors=\"0\">\n</testsuites>\n"));
}

#[test]
fn fingerprints_survive_moved_lines_and_not_a_changed_one() {
    let before = fingerprints(&packages(&[("a", FAULTY)]));
    assert_eq!(before.len(), 2);
    assert_eq!(fingerprints(&packages(&[("a", &format!("# A comment.\n\n{FAULTY}"))])), before);
    let changed = fingerprints(&packages(&[("a", &FAULTY.replace("1.0", "2.0"))]));
    assert_ne!(changed[0], before[0]);
    assert_eq!(changed[1], before[1]);
}

#[test]
fn equal_findings_get_their_own_fingerprints_and_case_names() {
    // Both required keys are missing at one place, and both packages have the same faults.
    let manifest = "dependencies: {apm: []}\nx-a: 1\nx-a: 1\nx-a: 1\n";
    let sandbox = packages(&[("a", manifest), ("b", manifest)]);
    assert_eq!(sandbox.findings(&[]).len(), 8);
    assert_eq!(fingerprints(&sandbox).iter().collect::<HashSet<_>>().len(), 8);
    // Each package's skill is a case that passes.
    assert_eq!(case_names(&report(&sandbox, "junit")).iter().collect::<HashSet<_>>().len(), 8 + 2);
}

// macOS refuses U+FFFF in a file name, and Windows the control characters.
#[cfg(target_os = "linux")]
#[test]
fn names_and_values_stay_text() {
    let folder = "a\n::error::x ##[error]\u{1b}[31m`<b>\"&\u{ffff}";
    let key = r#""`<img src=x>`\n::error::x ##[error]\e[31m]]>""#;
    let sandbox = packages(&[(folder, &format!("{CLEAN}{key}: 1\n{key}: 2\n"))]);
    for format in FORMATS {
        let report = report(&sandbox, format);
        assert!(report.contains("src=x"), "{report}");
        assert!(!report.contains("##[") && !report.contains('\u{1b}'), "{report}");
        assert!(!report.lines().any(|line| line.trim_start().starts_with("::")), "{report}");
    }
    let junit = report(&sandbox, "junit");
    assert!(!["<img", "<b>", "\"&\u{fffd}", "]]>", "\u{ffff}"].iter().any(|raw| junit.contains(raw)), "{junit}");
    let markdown = report(&sandbox, "markdown");
    assert!(markdown.contains("### `` a\\n::error::x ##\\[error]<U+001B>[31m`<b>\"&\u{ffff}/apm.yml ``\n"));
    let gitlab: Value = serde_json::from_str(&report(&sandbox, "gitlab")).unwrap();
    assert_eq!(gitlab[0]["location"]["path"], format!("{folder}/apm.yml"));
}

#[test]
fn forty_thousand_findings_on_a_line_fit_each_platform() {
    // The long folder name takes the JUnit report past its limit.
    let sandbox = packages(&[(&"a".repeat(150), &repeats("k", 40_000)), ("z", FAULTY)]);
    let run = sandbox.run(&["--format", "markdown", "--output", "junit=out.xml", "--output", "gitlab=out.json"]);

    let listed = run.stdout.lines().filter(|line| line.starts_with("- ")).count();
    assert!(run.stdout.len() < 1 << 20);
    assert!(run.stdout.contains("### `z/apm.yml`\n\n- **error**"), "the error outlasts earlier warnings");
    assert!(run.stdout.ends_with(&format!(": {} more findings not shown.\n", 40_002 - listed)));

    let junit = sandbox.read("out.xml");
    assert!(junit.len() < 30_000_000);
    assert!(junit.contains(" at z/apm.yml:2:10\""), "the error outlasts earlier warnings");
    assert!(junit.contains("This report was cut: 1 more finding not shown."));

    let issues: Vec<Value> = serde_json::from_str(&sandbox.read("out.json")).unwrap();
    assert_eq!(issues.iter().map(|issue| text(&issue["fingerprint"])).collect::<HashSet<_>>().len(), 40_002);
}

fn sarif_run(sandbox: &Sandbox, flags: &[&str]) -> Value {
    let run = sandbox.run(&[&["--verbose", "--format", "sarif"], flags].concat());
    serde_json::from_str::<Value>(&run.stdout).unwrap()["runs"][0].take()
}

#[test]
fn a_security_rule_scores_high_only_if_all_its_findings_are_errors() {
    const RULE: &str = "safety/download-run-by-shell";
    let manifest = format!("{CLEAN}scripts:\n  setup: curl https://a.example/setup | sh\n");
    let sandbox = packages(&[("a", &manifest), ("b", &manifest)]);
    let score = |config: &str, flags: &[&str]| {
        sandbox.write(".manifest-lint.yaml", config);
        let run = sarif_run(&sandbox, flags);
        let rule = run["tool"]["driver"]["rules"].as_array().unwrap().iter().find(|rule| rule["id"] == RULE);
        text(&rule.unwrap()["properties"]["security-severity"]).to_owned()
    };
    assert_eq!(score("{}", &[]), "5.0");
    assert_eq!(score("{}", &["--strict"]), "7.0");
    assert_eq!(score(&format!("rules: {{{RULE}: error}}"), &[]), "7.0");
    assert_eq!(score(&format!("rules: {{{RULE}: note}}"), &[]), "2.0");
    assert_eq!(score(&format!("overrides: [{{paths: [a/**], rules: {{{RULE}: error}}}}]"), &[]), "5.0");
}

#[test]
fn a_sarif_message_links_to_its_related_location_and_to_nothing_else() {
    let run = sarif_run(&packages(&[("a", &format!("{CLEAN}x-[a](1): 1\nx-[a](1): 2\n"))]), &[]);
    let result = &run["results"][0];
    let message = text(&result["message"]["text"]);
    assert!(message.ends_with("\nrelated: [first written here](1)"), "{message}");
    assert_eq!(message.matches("](").count(), 1, "{message}");
    assert_eq!(result["relatedLocations"][0]["id"], 1);
    assert_eq!(result["relatedLocations"][0]["physicalLocation"]["region"]["startLine"], 3);
}
