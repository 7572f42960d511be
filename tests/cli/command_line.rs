//! Exit codes, streams and the flags that choose reports.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{CLEAN, FORMATS, Run, Sandbox, names_in, project, text};

const ERROR: &str = "name: kit\nversion: 1.0\n";
const WARNING: &str = "name: kit\nversion: 1.0.0\nlicence: MIT\n";
const SPEC: &str = "name: kit\nversion: 1.0.0\nauthor: [me]\n";
const NOTE: &str = "name: kit\nversion: 1.0.0\ndependencies:\n  apm: [acme/kit]\n";

#[test]
fn the_exit_code_follows_fail_on() {
    for (manifest, codes) in [(ERROR, [1, 1, 1, 0]), (WARNING, [0, 1, 1, 0]), (NOTE, [0, 0, 1, 0]), (CLEAN, [0; 4])] {
        let sandbox = Sandbox::apm(manifest);
        assert_eq!(sandbox.run(&[]).code, codes[0], "{manifest}");
        let found = ["error", "warning", "note", "never"].map(|least| sandbox.run(&["--fail-on", least]).code);
        assert_eq!(found, codes, "{manifest}");
    }
}

#[test]
fn strict_raises_breaches_of_the_spec_and_not_suspicions() {
    assert_eq!(Sandbox::apm(SPEC).findings(&[]), ["warning shape/wrong-type apm.yml:3"]);
    assert_eq!(Sandbox::apm(SPEC).findings(&["--strict"]), ["error shape/wrong-type apm.yml:3"]);
    assert_eq!(Sandbox::apm(WARNING).findings(&["--strict"]), ["warning shape/unknown-key apm.yml:3"]);
}

#[test]
fn a_job_that_cannot_be_done_exits_2_with_its_cause() {
    for (args, cause) in [
        (&["gone"][..], "cannot scan gone"),
        (&["--output", "sarif=apm.yml/a.sarif"], "cannot write apm.yml/a.sarif"),
        (&["check", "."], "did you mean `manifest-lint .`?"),
        (&["fix"], "did you mean `manifest-lint --fix`?"),
        (&["rule"], "did you mean `manifest-lint rules`?"),
        (&["--fail-on-fix"], "--diff"),
        (&["--output", "json=a", "--write-baseline", "./a"], "cannot both be written to a"),
        (&["--output", "sarif"], "expected FORMAT=FILE"),
        (&["--output", "xml=a.xml"], "the formats are text, json"),
        (&["--output", "json=-"], "--format"),
        (&["--output", "json=a", "--output", "sarif=a"], "cannot both be written to a"),
        (&["--exclude", "a["], "bad --exclude"),
        (&["--threads", "0"], "--threads"),
        (&["--kind", "npm"], "possible values"),
        (&["explain", "shape/unkown-key"], "did you mean `shape/unknown-key`?"),
    ] {
        let run = Sandbox::apm(CLEAN).run(args);
        assert!(run.code == 2 && run.stderr.contains(cause), "{args:?}: {} {}", run.code, run.stderr);
    }
}

#[test]
fn finding_no_manifest_is_said_and_passes() {
    let run = Sandbox::new().run(&[]);
    assert_eq!((run.code, &*run.stdout), (0, ""));
    let start = "warning: no manifest found\nnote: looked for these kinds of manifest:\n";
    assert!(run.stderr.starts_with(start) && run.stderr.contains("\n  apm: apm.yml\n"), "{}", run.stderr);
}

#[test]
fn a_path_inside_a_package_points_to_the_manifest_above() {
    let sandbox = Sandbox::new();
    sandbox.write("kit/apm.yml", CLEAN).write("kit/src/index.ts", "export {};\n");
    for path in ["kit/src", "kit/src/index.ts"] {
        let said = sandbox.run(&[path]).stderr;
        assert!(said.contains("kit/apm.yml") && !said.contains("--kind"), "{said}");
    }
}

#[test]
fn an_empty_or_foreign_file_with_a_manifests_name_is_mentioned() {
    let sandbox = Sandbox::new();
    sandbox.write("a/manifest.yaml", "").write("zig/zig.json", "\n").write("k8s/manifest.yaml", "kind: Pod\n");
    let said = sandbox.run(&[]).stderr;
    for part in ["a/manifest.yaml was not checked: it is empty", "zig/zig.json was not", "k8s/manifest.yaml is named"] {
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn exclude_takes_paths_as_the_shell_completes_them() {
    let sandbox = Sandbox::apm(CLEAN);
    sandbox.write("old/apm.yml", ERROR).write("docs/a.txt", "").write("../other/a.txt", "");
    assert_eq!(sandbox.run(&["--exclude", sandbox.path("old").to_str().unwrap()]).code, 0);
    assert_eq!(Run::of(sandbox.command(&["..", "--exclude", "../old/"]).current_dir(sandbox.path("docs"))).code, 0);
    if cfg!(unix) {
        let outside = sandbox.path("../other").canonicalize().unwrap();
        assert!(sandbox.run(&["--exclude", outside.to_str().unwrap()]).stderr.contains("has no effect"));
    }
}

#[test]
fn a_report_replaces_no_file_that_is_needed() {
    let sandbox = Sandbox::apm(WARNING);
    sandbox.write("kit/apm.yml", WARNING).write("kit/.apm/skills/a/SKILL.md", "---\nname: a\n---\n");
    sandbox.write("../other/apm.yml", CLEAN).write("old/manifest.yaml", "id: a\n").write(".gitignore", "old\n");
    sandbox.write(".manifest-lint.yaml", "strict: true\n").write("ci/lint.yaml", "fail-on: note\n");
    sandbox.run(&["--write-baseline", "known.json"]);
    for (target, what) in [
        ("kit/apm.yml", "a manifest"),
        ("kit/../apm.yml", "a manifest"),
        ("old/manifest.yaml", "a manifest"),
        ("../other/apm.yml", "a manifest"),
        (".manifest-lint.yaml", "a config"),
        ("ci/lint.yaml", "a config"),
        ("known.json", "a baseline"),
        (".gitignore", "a file that manifest-lint reads"),
        ("kit/.apm/skills/a/SKILL.md", "a manifest"),
    ] {
        let before = sandbox.read(target);
        let run = sandbox.run(&["kit", "--fix", "--output", &format!("json={target}")]);
        assert!(run.code == 2 && run.stderr.contains(&format!("{target}: it is {what}")), "{target}: {}", run.stderr);
        assert_eq!((sandbox.read(target), &*sandbox.read("kit/apm.yml")), (before, WARNING));
    }
}

#[test]
fn a_report_gets_its_folder_and_replaces_an_earlier_one_that_the_package_ships() {
    for fixture in ["homeboy/faulty", "apm/minimal"] {
        let sandbox = Sandbox::fixture(fixture);
        let outputs = FORMATS.map(|format| format!("--output={format}=.apm/skills/new/{format}.md"));
        let args = outputs.each_ref().map(String::as_str);
        for run in [sandbox.run(&args), sandbox.run(&args)] {
            assert!(run.code < 2, "{}", run.stderr);
        }
        assert!(sandbox.read(".apm/skills/new/markdown.md").starts_with("## manifest-lint"));
    }
}

#[cfg(unix)]
#[test]
fn a_linked_folder_leads_no_output_out_of_the_repository() {
    let sandbox = Sandbox::apm(CLEAN);
    sandbox.write("../mine/notes", "mine").link("out", "../mine");
    for args in [["--output", "json=out/notes"], ["--write-baseline", "out/notes"]] {
        assert_eq!((sandbox.run(&args).code, &*sandbox.read("../mine/notes")), (2, "mine"));
    }
}

#[test]
fn the_json_report_has_the_documented_fields() {
    let sandbox = Sandbox::new();
    sandbox.write("tools/apm.yml", "name: é😀\nversion: 1.0.0\ndependancies: {}\n");
    let expected = json!({
        "version": 1,
        "manifests": [{ "path": "tools/apm.yml", "kind": "apm" }],
        "findings": [{
            "rule": "shape/unknown-key", "severity": "warning", "basis": "suspect",
            "message": "APM ignores the key `dependancies`", "help": "did you mean `dependencies`?",
            "manifest": "tools/apm.yml", "path": "tools/apm.yml",
            "line": 3, "column": 1, "end_line": 3, "end_column": 13, "fixable": true
        }],
        "summary": {
            "errors": 0, "warnings": 1, "notes": 0, "suppressed": 0,
            "distinct": { "errors": 0, "warnings": 1, "notes": 0 }
        }
    });
    assert_eq!(sandbox.json(&[]), expected);
}

#[test]
fn columns_count_characters() {
    let report = Sandbox::apm("{name: é😀, version: 1.0}").json(&[]);
    assert_eq!((&report["findings"][0]["column"], &report["findings"][0]["end_column"]), (&json!(21), &json!(24)));
}

#[test]
fn text_gives_the_column_in_the_file_where_a_long_line_is_cut() {
    let sandbox = Sandbox::apm(&format!("{{name: {}, version: 1.0}}", "a".repeat(500)));
    for colour in ["never", "always"] {
        assert!(sandbox.run(&["--color", colour]).stdout.contains("apm.yml:1:519\n"));
    }
}

#[test]
fn text_paths_start_here_and_the_others_at_the_root() {
    let sandbox = Sandbox::new();
    sandbox.write("a/apm.yml", ERROR).write("b/notes.txt", "");
    let from_b = |args: &[&str]| Run::of(sandbox.command(args).current_dir(sandbox.path("b"))).stdout;
    assert!(from_b(&["../a"]).contains("--> ../a/apm.yml:2:10"));
    assert!(from_b(&["../a", "--format", "github"]).starts_with("::error file=a/apm.yml,line=2,"));
}

#[test]
fn one_scan_writes_several_reports() {
    let sandbox = Sandbox::apm(ERROR);
    let run = sandbox.run(&["--output", "sarif=a.sarif", "--output", "json=a.json"]);
    assert!(run.stdout.starts_with("error[shape/wrong-type]"));
    assert_eq!(sandbox.read("a.json"), sandbox.run(&["--format", "json"]).stdout);
    let sarif: Value = serde_json::from_str(&sandbox.read("a.sarif")).unwrap();
    assert_eq!(sarif["runs"][0]["results"][0]["ruleId"], "shape/wrong-type");
}

#[test]
fn notes_are_folded_unless_asked_for() {
    let sandbox = Sandbox::apm(NOTE);
    assert_eq!(sandbox.run(&[]).stdout, "Checked 1 manifest: 1 note (--verbose shows notes).\n");
    for format in ["text", "sarif", "github"] {
        let has_note =
            |args: &[&str]| sandbox.run(&[&["--format", format], args].concat()).stdout.contains("moving-ref");
        assert!(!has_note(&[]) && has_note(&["--verbose"]) && has_note(&["--fail-on", "note"]), "{format}");
    }
}

#[test]
fn quiet_shows_errors_alone() {
    assert_eq!(Sandbox::apm(WARNING).run(&["--quiet"]).stdout, "");
    let shown = Sandbox::apm(&format!("{ERROR}licence: MIT\n")).run(&["--quiet"]).stdout;
    assert!(shown.starts_with("error[") && !shown.contains("warning") && !shown.contains("Checked"), "{shown}");
}

#[test]
fn quiet_shows_what_fails_the_run() {
    let run = Sandbox::apm(WARNING).run(&["--quiet", "--fail-on", "warning"]);
    assert!(run.code == 1 && run.stdout.starts_with("warning[shape/unknown-key]"), "{}", run.stdout);
}

#[test]
fn annotations_come_worst_first() {
    let shown = Sandbox::apm("licence: MIT\nname: kit\nversion: 1.0\n").run(&["--format", "github"]).stdout;
    assert_eq!(shown.lines().map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>(), ["::error", "::warning"]);
}

#[test]
fn colour_is_for_terminals_or_on_request() {
    let sandbox = Sandbox::apm(ERROR);
    let is_coloured = |args: &[&str], variables: &[(&str, &str)]| {
        Run::of(sandbox.command(args).env_remove("NO_COLOR").envs(variables.iter().copied())).stdout.contains('\u{1b}')
    };
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&["--color", "always"], &[]));
    assert!(is_coloured(&[], &[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[], &[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_closed_pipe_keeps_the_exit_code() {
    let sandbox = Sandbox::apm(&(0..2000).fold(ERROR.to_owned(), |text, n| text + &format!("key{n}: 1\n")));
    let mut child = sandbox.command(&[]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(1), &b""[..]));
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    for n in 0..60 {
        sandbox.write(&format!("p{}/q{n}/apm.yml", n % 7), [ERROR, WARNING, NOTE][n % 3]);
    }
    assert_eq!(sandbox.json(&["--threads", "1"]), sandbox.json(&["--threads", "8"]));
}

#[test]
fn completions_name_the_flags() {
    assert!(Sandbox::new().run(&["completions", "bash"]).stdout.contains("--write-baseline"));
}

#[test]
fn root_says_where_paths_start_and_which_config_applies() {
    let sandbox = Sandbox::new();
    sandbox.write("src/kit/apm.yml", WARNING).write("other/apm.yml", ERROR);
    sandbox.write("src/.manifest-lint.yaml", "rules: {shape/unknown-key: error}\n");
    assert_eq!(sandbox.findings(&["src"]), ["warning shape/unknown-key src/kit/apm.yml:3"]);
    for paths in [&[][..], &["."], &["src/kit"], &["src/kit/apm.yml"]] {
        let found = sandbox.findings(&[&["--root", "src"], paths].concat());
        assert_eq!(found, ["error shape/unknown-key kit/apm.yml:3"], "{paths:?}");
    }
    let from_other = Run::of(sandbox.command(&["--root", "../src"]).current_dir(sandbox.path("other")));
    assert!(from_other.stdout.contains("--> ../src/kit/apm.yml:3:1"), "{}", from_other.stdout);
    for (args, cause) in [
        (&["--root", "src", "other"][..], "cannot scan other: it is outside the root, src"),
        (&["--root", "gone"], "cannot use gone as the root"),
        (&["--root", "other/apm.yml"], "it is not a folder"),
    ] {
        let run = sandbox.run(args);
        assert!(run.code == 2 && run.stderr.contains(cause), "{args:?}: {}", run.stderr);
    }
}

#[test]
fn a_long_report_ends_with_counts_by_rule() {
    let sandbox = Sandbox::apm("name: kit\nversion: 1.0\n");
    let add_package = |number: usize| {
        sandbox.write(&format!("kit{number}/apm.yml"), "name: kit\nversion: 1.0.0\nname: again\n");
        sandbox.write(&format!("kit{number}/.apm/keep.txt"), "");
    };
    (1..=8).for_each(add_package);
    assert!(!sandbox.run(&[]).stdout.contains("Findings by rule"));

    add_package(9);
    let end = indoc::indoc! {"
        Findings by rule:
           1  error    shape/wrong-type
           9  warning  shape/duplicate-key
        Run `manifest-lint explain RULE` to see why a rule matters and how to fix its findings.

        Checked 10 manifests: 1 error, 9 warnings"};
    let report = sandbox.run(&[]).stdout;
    assert!(report.contains(end), "{report}");
    assert!(!sandbox.run(&["--quiet", "--fail-on", "warning"]).stdout.contains("Findings by rule"));
}

#[test]
fn the_rules_of_a_kind_are_its_own_and_the_shared_ones() {
    let sandbox = Sandbox::new();
    let rules_of = |kind: &str| sandbox.run(&["rules", "--kind", kind]).stdout;
    let has = |list: &str, start: &str| list.lines().any(|line| line.starts_with(start));

    let swamp = rules_of("swamp");
    assert!(["swamp/", "deno/", "shape/", "safety/"].iter().all(|group| has(&swamp, group)), "{swamp}");
    assert!(!["apm/", "claude/", "mcpb/", "skill/"].iter().any(|group| has(&swamp, group)), "{swamp}");

    for kind in names_in("fixtures").iter().filter(|kind| project(&format!("fixtures/{kind}/faulty")).exists()) {
        let report = Sandbox::fixture(&format!("{kind}/faulty")).json(&["--kind", kind]);
        let listed = rules_of(kind);
        for finding in report["findings"].as_array().unwrap() {
            assert!(has(&listed, text(&finding["rule"])), "{kind} does not list {}", finding["rule"]);
        }
    }
}
