//! `.manifest-lint.yaml`.

use crate::support::{Run, Sandbox};

const CONFIG: &str = ".manifest-lint.yaml";
/// A warning of the `apm` group on line 2, and one of `shape` on line 3.
const DOUBTFUL: &str = "name: kit\nversion: one\nlicence: MIT\n";

fn configured(config: &str) -> Sandbox {
    let sandbox = Sandbox::apm(DOUBTFUL);
    sandbox.write(CONFIG, config);
    sandbox
}

#[test]
fn an_id_beats_its_group() {
    let sandbox = configured("rules:\n  shape/unknown-key: error\n  shape/*: off\n  apm/*: off\n");
    assert_eq!(sandbox.findings(&[]), ["error shape/unknown-key apm.yml:3"]);
}

#[test]
fn a_later_override_wins_for_its_paths() {
    let sandbox = configured(
        "rules: {apm/*: off}\noverrides:\n- {paths: [old], rules: {shape/*: off}}\n- {paths: [old/b/**], rules: {shape/*: error}}\n",
    );
    sandbox.write("old/a/apm.yml", DOUBTFUL).write("old/b/apm.yml", DOUBTFUL);
    assert_eq!(
        sandbox.findings(&[]),
        ["warning shape/unknown-key apm.yml:3", "error shape/unknown-key old/b/apm.yml:3"]
    );
}

#[test]
fn flags_win() {
    let sandbox = configured("fail-on: warning\n");
    assert_eq!((sandbox.run(&[]).code, sandbox.run(&["--fail-on", "error"]).code), (1, 0));
    sandbox.write("other.yaml", "fail-on: never\nstrict: true\n");
    sandbox.write("apm.yml", "name: kit\nversion: 1.0.0\nauthor: [me]\n");
    assert_eq!(sandbox.findings(&["--config", "other.yaml"]), ["error shape/wrong-type apm.yml:3"]);
    assert_eq!(sandbox.run(&["--config", "other.yaml"]).code, 0);
    assert_eq!(sandbox.findings(&["--config", "other.yaml", "--no-strict"]), ["warning shape/wrong-type apm.yml:3"]);
}

#[test]
fn a_config_that_is_not_read_is_mentioned() {
    let sandbox = configured("strict: true\n");
    let said = sandbox.write("../other/apm.yml", DOUBTFUL).run(&[".", "../other"]).stderr;
    assert!(said.starts_with("warning: repo/.manifest-lint.yaml is not read"), "{said}");
}

#[test]
fn the_roots_config_holds_in_every_folder() {
    let sandbox = configured("exclude: [a/old]\n");
    sandbox.write("a/old/apm.yml", DOUBTFUL);
    let said = Run::of(sandbox.command(&[]).current_dir(sandbox.path("a"))).stderr;
    assert!(said.starts_with("warning: no manifest found\n"), "{said}");
}

#[test]
fn kinds_names_what_cannot_be_recognised() {
    let sandbox = Sandbox::new();
    sandbox.write(CONFIG, "kinds:\n  templates/*.yml: apm\n").write("templates/a.yml", "name: a\n");
    assert_eq!(sandbox.findings(&[]), ["error shape/missing-key templates/a.yml:1"]);
}

#[test]
fn an_empty_config_or_key_is_as_none() {
    for config in ["", "# nothing yet\n", "\u{FEFF}version: 1\r\nrules:\r\nexclude:\r\n"] {
        assert_eq!(configured(config).findings(&[]).len(), 2, "{config}");
    }
}

#[test]
fn every_fault_is_exit_2_with_its_line() {
    let run = configured("version: 2\nexlude: []\nrules:\n  shape/unkown-key: of\nkinds: {a: amp}\n").run(&[]);
    assert_eq!((run.code, &*run.stdout), (2, ""));
    insta::assert_snapshot!(run.stderr);
    let run = configured("strict: true\nrules: [\n").run(&[]);
    assert!(run.code == 2 && run.stderr.starts_with("error: .manifest-lint.yaml:"), "{}", run.stderr);
    assert!(configured("").run(&["--config", "gone.yaml"]).stderr.starts_with("error: cannot read gone.yaml"));
}

#[test]
fn a_fault_shows_no_secret() {
    let secret = "Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7Js0Ga8Ue3";
    let run = configured(&format!("fail-on: ghp_{secret}\n")).run(&[]);
    assert!(run.stderr.contains("`fail-on` cannot be `ghp_****`") && !run.stderr.contains(secret), "{}", run.stderr);
}

#[test]
fn a_misnamed_or_misplaced_config_is_mentioned() {
    for name in ["manifest-lint.yaml", ".manifest-lint.yml", "a/.manifest-lint.yaml", "a/b/.manifest-lint.yaml"] {
        let sandbox = Sandbox::new();
        sandbox.write("a/b/apm.yml", DOUBTFUL).write(name, "strict: true\n");
        let said = sandbox.run(&[]).stderr;
        assert!(said.starts_with(&format!("warning: {name} is not read")) && said.lines().count() == 1, "{said}");
        assert_eq!(sandbox.run(&["--config", name]).stderr, "");
    }
}
