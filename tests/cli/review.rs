//! `--since`: which findings are new, and what a change does to each package.

use indoc::indoc;
use serde_json::{Value, json};

use crate::support::{CLEAN, SECRET, Sandbox, text};

pub const SINCE: [&str; 2] = ["--since", "HEAD"];
/// An APM package with nothing to report, not even a note.
pub const KIT: &str = "name: kit\nversion: 1.0.0\ndescription: Reviews code\nlicense: MIT\n";
const ECHO: &str = "extensions/models/echo.ts";

impl Sandbox {
    /// A repository with these files committed.
    pub fn committed(files: &[(&str, &str)]) -> Self {
        let sandbox = Self::repository();
        for (path, content) in files {
            sandbox.write(path, content);
        }
        sandbox.git().commit_all();
        sandbox
    }

    pub fn committed_fixture(name: &str) -> Self {
        let sandbox = Self::fixture(name);
        sandbox.git().init().commit_all();
        sandbox
    }

    pub fn edit(&self, path: &str, old: &str, new: &str) -> &Self {
        assert!(self.read(path).contains(old), "{path} has no {old}");
        self.write(path, self.read(path).replacen(old, new, 1))
    }

    pub fn append(&self, path: &str, more: &str) -> &Self {
        self.write(path, self.read(path) + more)
    }

    /// The `change/*` findings of the uncommitted work, each as `severity rule path:line`.
    pub fn review(&self) -> Vec<String> {
        let report = self.json(&SINCE);
        let findings =
            report["findings"].as_array().unwrap().iter().filter(|f| text(&f["rule"]).starts_with("change/"));
        findings
            .map(|f| format!("{} {} {}:{}", text(&f["severity"]), text(&f["rule"]), text(&f["path"]), f["line"]))
            .collect()
    }

    pub fn changes(&self) -> Value {
        self.json(&SINCE)["changes"].take()
    }
}

pub fn kit(more: &str) -> String {
    format!("{KIT}{more}")
}

#[test]
fn old_findings_are_hidden_and_do_not_fail_the_run() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("dependencies: 3\n"))]);
    assert_eq!(sandbox.run(&[]).code, 1);
    let report = sandbox.json(&SINCE);
    assert_eq!((&report["findings"], &report["changes"]), (&json!([]), &json!([])));
    assert_eq!(report["summary"]["existing"], 1);
    let run = sandbox.run(&SINCE);
    assert_eq!(
        (run.code, run.stdout.as_str()),
        (0, "Checked 1 manifest: no new findings, 1 from before the change.\n")
    );

    sandbox
        .write("apm.yml", format!("# A comment moves every line.\n{}", kit("dependencies:   3\ndevDependencies: 4\n")));
    assert_eq!(sandbox.findings(&SINCE), ["error shape/wrong-type apm.yml:7"]);
    assert_eq!(sandbox.run(&SINCE).code, 1);
}

#[test]
fn a_second_finding_like_an_old_one_is_new() {
    let install = "curl https://example.com/a.sh | sh\n";
    let sandbox = Sandbox::committed_fixture("homeboy/minimal");
    sandbox.write("zig/setup.sh", format!("echo one\n{install}echo two\n")).git().commit_all();
    sandbox.write("zig/setup.sh", format!("{install}echo zero\necho one\n{install}echo two\n"));
    let new = sandbox.findings(&SINCE);
    assert!(matches!(new.as_slice(), [only] if only.ends_with(" zig/setup.sh:1")), "{new:?}");
}

#[test]
fn deleting_a_file_gives_an_untouched_manifest_a_new_finding() {
    let sandbox = Sandbox::committed(&[
        ("app/apm.yml", &kit("dependencies:\n  apm: [../common]\n")),
        ("common/apm.yml", &KIT.replace("kit", "common")),
    ]);
    assert_eq!(sandbox.findings(&[]), [""; 0]);
    sandbox.git().run(&["rm", "-r", "common"]);
    let new = sandbox.findings(&SINCE);
    assert!(matches!(new.as_slice(), [only] if only.ends_with(" app/apm.yml:6")), "{new:?}");
}

#[test]
fn a_moved_folder_is_the_same_package() {
    let manifest = kit("scripts:\n  start: sh run.sh\ndependencies: 3\n");
    let sandbox = Sandbox::committed(&[("old/apm.yml", &manifest), ("old/run.sh", "echo hello\n")]);
    sandbox.git().run(&["mv", "old", "new"]);
    let report = sandbox.json(&SINCE);
    assert_eq!(report["findings"], json!([]));
    let [change] = report["changes"].as_array().unwrap().as_slice() else { panic!("{report}") };
    assert_eq!([&change["status"], &change["root"], &change["moved_from"]], ["changed", "new", "old"]);
    assert_eq!([&change["gained"], &change["lost"], &change["files"]], [&json!([]); 3]);
}

#[test]
fn line_ends_and_layout_are_no_change() {
    let sandbox = Sandbox::committed_fixture("swamp/minimal");
    sandbox.write(ECHO, sandbox.read(ECHO).replace('\n', "\r\n"));
    sandbox.edit("manifest.yaml", "models:\n  - echo.ts", "# What it ships\nmodels: [echo.ts]");
    assert_eq!(sandbox.changes(), json!([]));
}

#[test]
fn each_gain_is_reported_on_its_line() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("scripts:\n  old: make\n"))]);
    sandbox.write("apm.yml", kit("scripts:\n  new: npx notes@1.0.0 https://example.com $TOKEN\n"));
    let rules = ["runs", "needs", "reaches", "reads"];
    assert_eq!(sandbox.review(), rules.map(|rule| format!("note change/now-{rule} apm.yml:6")));
    assert_eq!(sandbox.changes()[0]["lost"][0]["value"], "make");
    assert_eq!(sandbox.run(&SINCE).code, 0);

    sandbox.git().commit_all();
    sandbox.edit("apm.yml", "scripts:", "keywords: [notes]\nscripts:");
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn a_new_package_gains_all_that_it_has() {
    let sandbox = Sandbox::committed(&[("README.md", "Hello\n")]);
    sandbox.write("tools/apm.yml", kit("scripts:\n  start: make\n"));
    assert_eq!(sandbox.review(), ["note change/now-runs tools/apm.yml:6"]);
    assert_eq!(sandbox.changes()[0]["status"], "added");
    sandbox.git().commit_all().run(&["rm", "-r", "tools"]);
    assert_eq!(sandbox.changes()[0]["status"], "removed");
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn a_new_pin_is_no_gain_and_a_dropped_one_is_a_warning() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("scripts:\n  start: npx -y @acme/notes@1.4.0 serve\n"))]);
    sandbox.edit("apm.yml", "1.4.0", "1.5.0");
    assert_eq!(sandbox.review(), [""; 0]);
    assert_eq!(
        sandbox.changes()[0]["repinned"],
        json!([{"value": "@acme/notes", "before": "1.4.0", "after": "1.5.0"}])
    );
    sandbox.edit("apm.yml", "1.5.0", "latest");
    assert_eq!(sandbox.review(), ["warning change/pin-dropped apm.yml:6"]);
    // A new pin does not cover for the rest of the line.
    sandbox.edit("apm.yml", "latest serve", "1.5.0 upload");
    assert_eq!(sandbox.review(), ["note change/now-runs apm.yml:6"]);
}

#[test]
fn editing_a_script_that_is_started_is_a_gain() {
    let sandbox = Sandbox::committed(&[
        ("apm.yml", &kit("scripts:\n  start: sh bin/start.sh\n")),
        ("bin/start.sh", "# See release.sh\n. \"$(dirname \"$0\")/lib.sh\"\n"),
        ("bin/lib.sh", "echo one\n"),
        ("bin/release.sh", "echo two\n"),
    ]);
    sandbox.append("bin/release.sh", "echo more\n");
    assert_eq!(sandbox.review(), [""; 0]);
    sandbox.append("bin/lib.sh", "echo more\n").append("bin/start.sh", "\necho more\n");
    assert_eq!(sandbox.review(), ["note change/now-runs bin/lib.sh:2", "note change/now-runs bin/start.sh:4"]);
}

#[test]
fn a_side_that_does_not_parse_is_not_compared() {
    let sound = kit("scripts:\n  start: make\n");
    let broken = format!("{sound}dependencies: [\n");
    for (before, after) in [(&sound, &broken), (&broken, &sound)] {
        let sandbox = Sandbox::committed(&[("apm.yml", before)]);
        sandbox.write("apm.yml", after);
        let change = &sandbox.changes()[0];
        assert_eq!((&change["compared"], &change["gained"], &change["lost"]), (&json!(false), &json!([]), &json!([])));
        assert_eq!(sandbox.review(), [""; 0]);
        assert!(sandbox.run(&SINCE).stdout.contains("could not be compared"));
    }
}

#[test]
fn code_that_does_not_parse_neither_loses_nor_gains_its_imports() {
    let sandbox = Sandbox::committed_fixture("swamp/minimal");
    sandbox.append(ECHO, "export { z } from \"npm:zod@4.1.0\";\n").git().commit_all();
    sandbox.append(ECHO, "export const sizes = [1, 2;\n");
    let change = &sandbox.changes()[0];
    assert_eq!((&change["compared"], &change["lost"]), (&json!(false), &json!([])));
    sandbox.git().commit_all();
    let change = &sandbox.edit(ECHO, "2;", "2];").changes()[0];
    assert_eq!((&change["compared"], &change["gained"]), (&json!(false), &json!([])));
}

#[test]
fn a_change_to_what_is_loaded_needs_a_new_version() {
    let sandbox = Sandbox::committed_fixture("swamp/minimal");
    sandbox.append("manifest.yaml", "additionalFiles: [README.md]\n").write("README.md", "# Echo\n").git().commit_all();
    sandbox
        .append("README.md", "More\n")
        .write("extensions/models/echo_test.ts", "// A test\n")
        .write("Makefile", "all:\n");
    assert_eq!(sandbox.changes(), json!([]));

    sandbox.append(ECHO, "// More\n");
    assert_eq!(sandbox.review(), ["warning change/version-not-raised manifest.yaml:3"]);
    sandbox.edit("manifest.yaml", "2026.04.07.1", "2026.04.07.10");
    assert_eq!(sandbox.review(), [""; 0]);
    sandbox.edit("manifest.yaml", "2026.04.07.10", "2026.03.31.9");
    assert_eq!(sandbox.review(), ["warning change/version-lowered manifest.yaml:3"]);
}

#[test]
fn a_tool_that_does_not_update_by_version_needs_none() {
    let sandbox = Sandbox::committed(&[("apm.yml", KIT)]);
    sandbox.edit("apm.yml", "Reviews code", "Reviews prose");
    assert_eq!(sandbox.changes()[0]["files"], json!(["apm.yml"]));
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn only_a_release_tool_of_the_base_makes_the_version_a_note() {
    let sandbox = Sandbox::committed_fixture("swamp/minimal");
    sandbox.write("release-please-config.json", "{}").append(ECHO, "// One\n");
    assert_eq!(sandbox.review(), ["warning change/version-not-raised manifest.yaml:3"]);
    sandbox.git().commit_all();
    sandbox.append(ECHO, "// Two\n");
    assert_eq!(sandbox.review(), ["note change/version-not-raised manifest.yaml:3"]);
}

#[test]
fn a_registry_keeps_a_deleted_package_but_does_not_follow_a_new_name() {
    let sandbox = Sandbox::committed_fixture("swamp/minimal");
    sandbox.edit("manifest.yaml", "@acme/echo", "@acme/repeat");
    assert_eq!(sandbox.review(), ["warning change/name-gone manifest.yaml:2"]);
    sandbox.git().run(&["rm", "--force", "manifest.yaml"]);
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn sarif_stays_whole_and_says_which_findings_are_new() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("dependencies: 3\n"))]);
    sandbox.append("apm.yml", "scripts:\n  start: make\n");
    let sarif: Value = serde_json::from_str(&sandbox.run(&["--since", "HEAD", "--format", "sarif"]).stdout).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let states: Vec<_> =
        results.iter().map(|result| (text(&result["ruleId"]), text(&result["baselineState"]))).collect();
    assert_eq!(states, [("change/now-runs", "new"), ("shape/wrong-type", "unchanged")]);
    assert!(
        sandbox.run(&["--since", "HEAD", "--format", "github"]).stdout.starts_with("::notice file=apm.yml,line=7,")
    );
}

#[test]
fn secrets_on_either_side_stay_out_of_every_report() {
    let with_token = |command: &str| format!("{CLEAN}scripts:\n  start: {command} ghp_{SECRET}\n  run: sh run.sh\n");
    let sandbox = Sandbox::committed(&[("apm.yml", &with_token("old")), ("run.sh", "echo\n")]);
    sandbox.write("apm.yml", with_token("new")).write("run.sh", format!("echo ghp_{SECRET}\n"));
    for format in crate::support::FORMATS {
        let report = sandbox.run(&["--since", "HEAD", "--format", format]).stdout;
        assert!(report.contains("now-runs") && !report.contains(SECRET), "{report}");
    }
}

#[test]
fn a_review_can_replace_an_earlier_one_in_a_folder_that_is_shipped() {
    let sandbox = Sandbox::committed_fixture("homeboy/minimal");
    let args = ["--since", "HEAD", "--output", "text=zig/review.txt", "--output", "markdown=zig/review.md"];
    for _ in 0..3 {
        assert_eq!(sandbox.run(&args).code, 0);
    }
    assert!(sandbox.read("zig/review.txt").starts_with("Changes since"));
}

#[test]
fn the_table_opens_the_text_and_the_summary() {
    let before = indoc! {"
        scripts:
          start: npx -y @acme/notes@1.4.0
          check: sh check.sh
          sync: curl https://old.example.com
    "};
    let after = indoc! {r"
        scripts:
          start: npx -y @acme/notes@1.5.0
          check: sh check.sh
          sync: curl https://new.example.com/$TEAM | grep 'a\|b' <b>
    "};
    let sandbox = Sandbox::committed(&[("kit/apm.yml", &kit(before)), ("kit/check.sh", "true\n")]);
    sandbox.write("kit/apm.yml", kit(after).replace("1.0.0", "1.1.0")).write("kit/check.sh", "false\n");
    let commit = &sandbox.git().run(&["rev-parse", "HEAD"])[..7];
    for format in ["text", "markdown"] {
        let report = sandbox.run(&["--since", "HEAD", "--format", format]).stdout.replace(commit, "1234abc");
        insta::assert_snapshot!(format!("review-{format}"), report);
    }
}
