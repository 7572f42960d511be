//! What users have stored keeps working. The files in `tests/released/` are only ever added to.

use std::fs;

use crate::support::{Sandbox, project};

#[test]
fn a_config_a_baseline_and_comments_of_version_1_are_read_whole() {
    let sandbox = Sandbox::copy("tests/released/v1");
    let expected = [
        "error shape/wrong-type kit/apm.yml:3",
        "error shape/duplicate-key kit/apm.yml:5",
        "error shape/missing-key templates/blank.yml:1",
    ];
    assert_eq!(sandbox.findings(&[]), expected);
    let summary = &sandbox.json(&[])["summary"];
    assert_eq!((&summary["suppressed"], &summary["stale"]), (&6.into(), &0.into()));
    assert_eq!(sandbox.run(&["legacy"]).code, 0);
    assert_eq!(sandbox.run(&["old"]).code, 1);
}

#[test]
fn every_rule_id_is_listed_and_stays_valid() {
    let (sandbox, ids) = (Sandbox::new(), fs::read_to_string(project("tests/released/rule-ids.txt")).unwrap());
    let levels: String = ids.lines().map(|id| format!("  {id}: off\n")).collect();
    let run = sandbox.write(".manifest-lint.yaml", format!("rules:\n{levels}")).run(&[]);
    assert_eq!(run.code, 0, "a renamed id stays as an alias: {}", run.stderr);
    let rules = sandbox.run(&["rules"]).stdout;
    let new: Vec<_> = rules
        .lines()
        .filter_map(|line| line.split(' ').next())
        .filter(|id| !ids.lines().any(|old| old == *id))
        .collect();
    assert_eq!(new, [""; 0], "add these to tests/released/rule-ids.txt");
}

#[test]
fn a_baseline_still_hides_the_finding_on_an_extension_with_only_webhooks() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("manifest.yaml", sandbox.read("manifest.yaml").replace("models:", "webhooks:"));
    let has_it = |args| sandbox.findings(args).iter().any(|finding| finding.contains("swamp/missing-content"));
    let entry = r#"{"path": "manifest.yaml", "rule": "swamp/missing-content", "context": "", "count": 1}"#;
    sandbox.write("known.json", format!(r#"{{"version": 1, "findings": [{entry}]}}"#));
    assert!(has_it(&[]) && !has_it(&["--baseline", "known.json"]));
}
