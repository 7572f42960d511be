//! A change cannot switch off its own review.

use serde_json::json;

use crate::review::{KIT, SINCE, kit};
use crate::support::Sandbox;

const CONFIG: &str = ".manifest-lint.yaml";
const GATE: &str = "rules:\n  change/now-runs: error\n";
const GAIN: &str = "error change/now-runs kit/apm.yml:6";
const NEW_COMMAND: &str = "scripts:\n  start: make\n";

/// The base gates new commands, and the change adds one.
fn gated_change() -> Sandbox {
    let sandbox = Sandbox::committed(&[(CONFIG, GATE), ("kit/apm.yml", KIT)]);
    sandbox.append("kit/apm.yml", NEW_COMMAND);
    sandbox
}

#[test]
fn a_config_in_the_base_makes_a_gain_fail_the_run() {
    let sandbox = gated_change();
    assert_eq!(sandbox.review(), [GAIN]);
    assert_eq!(sandbox.run(&SINCE).code, 1);
}

#[test]
fn no_edit_to_the_config_opens_the_gate() {
    for (config, line) in [
        ("rules:\n  change/*: off\n".to_owned(), 2),
        ("rules:\n  change/now-runs: note\n".to_owned(), 2),
        (format!("{GATE}exclude: [kit]\n"), 3),
        (format!("{GATE}fail-on: never\n"), 3),
        (format!("{GATE}overrides:\n  - paths: [kit]\n    rules: {{change/*: off}}\n"), 5),
        (format!("{GATE}kinds:\n  kit/apm.yml: swamp\n"), 0),
        (String::new(), 1),
    ] {
        let sandbox = gated_change();
        sandbox.write(CONFIG, &config);
        let review = sandbox.review();
        assert!(review.contains(&GAIN.to_owned()), "{config}: {review:?}");
        let loosened = format!("warning change/checks-loosened {CONFIG}:{line}");
        assert!(line == 0 || review.contains(&loosened), "{config}: {review:?}");
        assert_eq!(sandbox.run(&SINCE).code, 1, "{config}");
    }
}

#[test]
fn an_ignore_file_does_not_hide_a_package_from_the_review() {
    let sandbox = gated_change();
    sandbox.write(".ignore", "# Drafts\n.ignore\nkit/\n").write("kit/.ignore", "*\n");
    assert_eq!(sandbox.review(), ["warning change/checks-loosened .ignore:3", GAIN]);

    let sandbox = gated_change();
    sandbox.write(".gitignore", "kit/\n");
    assert_eq!(sandbox.review(), [GAIN]);
}

#[test]
fn what_the_base_excludes_is_not_reviewed() {
    let sandbox = Sandbox::committed(&[(CONFIG, "exclude: [one]\n"), (".ignore", "two\n")]);
    sandbox.write("one/apm.yml", kit(NEW_COMMAND)).write("two/apm.yml", kit(NEW_COMMAND));
    assert_eq!(sandbox.changes(), json!([]));
}

#[test]
fn only_a_comment_that_the_base_has_is_heeded() {
    for comment in ["# manifest-lint: ignore[change/now-runs]", "# manifest-lint: ignore-file[change/*]"] {
        let sandbox = gated_change();
        sandbox.edit("kit/apm.yml", "make", &format!("make {comment}"));
        assert_eq!(sandbox.review(), [GAIN]);
    }
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("# manifest-lint: ignore-file[change/now-runs]\n"))]);
    sandbox.append("apm.yml", NEW_COMMAND);
    assert_eq!(sandbox.review(), [""; 0]);
    assert!(!sandbox.run(&["--verbose"]).stdout.contains("unused-comment"));
}

#[test]
fn a_comment_on_one_command_does_not_cover_the_next() {
    let sandbox =
        Sandbox::committed(&[("apm.yml", &kit("scripts:\n  start: make # manifest-lint: ignore[change/*]\n"))]);
    sandbox.edit("apm.yml", "make", "make upload");
    assert_eq!(sandbox.review(), ["note change/now-runs apm.yml:6"]);
}

#[test]
fn only_a_baseline_entry_that_the_base_has_is_heeded() {
    let entry = json!({"path": "kit/apm.yml", "rule": "change/now-runs", "context": "make start: make", "count": 1});
    let sandbox = gated_change();
    sandbox.append(CONFIG, "baseline: known.json\n");
    sandbox.write("known.json", json!({"version": 1, "findings": [entry]}).to_string());
    assert_eq!(sandbox.review(), [GAIN]);

    sandbox.git().run(&["add", CONFIG, "known.json"]);
    sandbox.git().run(&["commit", "--message", "Expect the command"]);
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn hiding_a_finding_is_reported_where_it_is_hidden() {
    let fault = "dependencies: 3\n";
    let changed = || {
        let sandbox = Sandbox::committed(&[(CONFIG, "baseline: known.json\n"), ("apm.yml", KIT)]);
        sandbox.run(&["--write-baseline", "known.json"]);
        sandbox.git().commit_all();
        sandbox.append("apm.yml", fault);
        sandbox
    };
    let loosened = |place: &str| [format!("warning change/checks-loosened {place}")];

    assert_eq!(
        changed().append(CONFIG, "rules:\n  shape/wrong-type: off\n").review(),
        loosened(".manifest-lint.yaml:3")
    );
    assert_eq!(changed().append(CONFIG, "rules:\n  shape/*: note\n").review(), loosened(".manifest-lint.yaml:3"));
    assert_eq!(changed().append(CONFIG, "fail-on: never\n").review(), loosened(".manifest-lint.yaml:2"));
    assert_eq!(
        changed().edit("apm.yml", ": 3", ": 3 # manifest-lint: ignore[shape/*]").review(),
        loosened("apm.yml:5")
    );
    let sandbox = changed();
    sandbox.run(&["--write-baseline", "known.json"]);
    assert_eq!(sandbox.review(), loosened("known.json:4"));
}

#[test]
fn edits_that_hide_nothing_new_are_not_reported() {
    let silenced = kit("dependencies: 3 # manifest-lint: ignore[shape/wrong-type]\n");
    let sandbox = Sandbox::committed(&[("old/apm.yml", &silenced)]);
    sandbox.write(CONFIG, "strict: true\nexclude: [docs]\nrules:\n  swamp/*: off\n").write(".ignore", "build/\n");
    sandbox.edit("old/apm.yml", ": 3", ": 4").git().run(&["mv", "old", "new"]);
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn a_finding_that_the_base_silenced_is_new_once_its_comment_goes() {
    let sandbox =
        Sandbox::committed(&[("apm.yml", &kit("dependencies: 3 # manifest-lint: ignore[shape/wrong-type]\n"))]);
    sandbox.write("apm.yml", kit("dependencies: 3\n"));
    assert_eq!(sandbox.findings(&SINCE), ["error shape/wrong-type apm.yml:5"]);
}

#[test]
fn a_change_can_repair_a_broken_config() {
    let sandbox = Sandbox::committed(&[(CONFIG, "rulez: 3\n"), ("apm.yml", KIT)]);
    let run = sandbox.write(CONFIG, GATE).run(&SINCE);
    assert_eq!(
        (run.code, run.stderr.as_str()),
        (0, "warning: the base's config is not valid, so the review uses the defaults\n")
    );
}
