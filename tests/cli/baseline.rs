//! `--write-baseline` and `--baseline`.

use crate::support::{CLEAN, SECRET, Sandbox};

const OLD: &str = "name: kit\nversion: 1.0\ndependencies:\n  apm:\n    - acme/kit@v1\n";
const KNOWN: [&str; 2] = ["--baseline", "known.json"];

fn recorded() -> Sandbox {
    let sandbox = Sandbox::apm(OLD);
    assert_eq!(sandbox.run(&["--write-baseline", "known.json"]).code, 0);
    sandbox
}

#[test]
fn the_file_has_a_sorted_line_for_each_finding() {
    insta::assert_snapshot!(recorded().read("known.json"));
}

#[test]
fn entries_survive_moved_lines_and_new_indentation() {
    let sandbox = recorded();
    sandbox.write("apm.yml", "# New.\r\nname: kit\r\ndependencies:\r\n  apm:\r\n  - acme/kit@v1\r\nversion: 1.0\r\n");
    assert_eq!(sandbox.run(&KNOWN).stdout, "Checked 1 manifest: no findings, 2 suppressed.\n");
}

#[test]
fn a_new_fault_or_a_second_copy_is_reported() {
    let sandbox = recorded();
    sandbox.write("apm.yml", format!("{OLD}    - acme/kit@v1\n")).write("b/apm.yml", "name: b\nversion: 1.0\n");
    assert_eq!(
        sandbox.findings(&KNOWN),
        ["error apm/invalid-dependency apm.yml:6", "error shape/wrong-type b/apm.yml:2"]
    );
}

#[test]
fn entries_that_match_nothing_are_counted_where_the_run_looked() {
    let sandbox = recorded();
    sandbox.write("apm.yml", OLD.replace("1.0", "1.0.0")).write("b/apm.yml", OLD);
    sandbox.write(".manifest-lint.yaml", "baseline: known.json\n");
    assert!(sandbox.run(&[]).stdout.ends_with("; 1 baseline entry no longer matches.\n"));
    assert_eq!(sandbox.json(&["b"])["summary"]["stale"], 0);
    assert_eq!(sandbox.json(&["--exclude", "/apm.yml"])["summary"]["stale"], 0);
}

#[test]
fn a_known_secret_does_not_cover_its_successor() {
    let sandbox = Sandbox::apm(&format!("{CLEAN}x-a: ghp_{SECRET}\n"));
    sandbox.run(&["--write-baseline", "known.json"]);
    assert_eq!(sandbox.findings(&KNOWN), [""; 0]);
    sandbox.write("apm.yml", sandbox.read("apm.yml").replace("Zt4", "Yk7"));
    assert_eq!(sandbox.findings(&KNOWN), ["warning safety/hardcoded-secret apm.yml:3"]);
}

#[test]
fn no_baseline_or_report_is_taken_for_a_manifest() {
    let sandbox = Sandbox::fixture("homeboy/faulty");
    let before = sandbox.json(&["--write-baseline", "known.json"]);
    sandbox.run(&["--output", "json=a.json", "--output", "sarif=b.json"]);
    assert!(sandbox.read("known.json").contains("{{extensionPath}}"));
    assert_eq!(sandbox.json(&[])["manifests"], before["manifests"]);
}

#[test]
fn writing_again_keeps_what_was_hidden() {
    let sandbox = recorded();
    let first = sandbox.read("known.json");
    sandbox.write(".manifest-lint.yaml", "baseline: known.json\n").run(&["--write-baseline", "known.json"]);
    assert_eq!(sandbox.read("known.json"), first);
}

#[test]
fn a_baseline_that_cannot_be_read_is_exit_2() {
    for (content, cause) in
        [(None, "known.json"), (Some("[]"), "not a baseline"), (Some(r#"{"version": 2}"#), "upgrade")]
    {
        let sandbox = Sandbox::apm(OLD);
        if let Some(content) = content {
            sandbox.write("known.json", content);
        }
        let run = sandbox.run(&KNOWN);
        assert!(run.code == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn writing_replaces_nothing_but_a_baseline() {
    let sandbox = Sandbox::apm(OLD);
    sandbox.write("a.json", "{\"name\": \"a\"}").write("newer.json", "{\"version\": 2}").write("empty.json", "\n");
    for target in ["apm.yml", "a.json", "newer.json"] {
        let before = sandbox.read(target);
        let run = sandbox.run(&["--fix", "--write-baseline", target]);
        assert!(run.code == 2 && run.stderr.contains(&format!("will not replace {target}")), "{}", run.stderr);
        assert_eq!((sandbox.read(target), &*sandbox.read("apm.yml")), (before, OLD));
    }
    for target in ["empty.json", "new/folder/known.json"] {
        assert_eq!(sandbox.run(&["--write-baseline", target]).code, 0);
        assert_eq!(sandbox.findings(&["--baseline", target]), [""; 0]);
    }
}

#[test]
fn writing_from_a_partial_scan_keeps_the_other_entries() {
    let sandbox = Sandbox::apm(OLD);
    sandbox.write("sub/apm.yml", OLD).write(".apm/skills/a/a.md", "a\u{200B}b\n");
    sandbox.run(&["--write-baseline", "known.json"]);
    let whole = sandbox.read("known.json");
    assert!(whole.contains(".apm/skills/a/a.md"));
    for part in [&["sub"][..], &[".apm"], &["apm.yml"], &["--kind", "swamp"], &["--exclude", "sub"]] {
        let said = sandbox.run(&[part, &["--write-baseline", "known.json"]].concat()).stderr;
        assert!(said.contains(", and kept "), "{said}");
        assert_eq!(sandbox.read("known.json"), whole, "{part:?}");
    }
    sandbox.write("sub/apm.yml", CLEAN).run(&["sub", "--write-baseline", "known.json"]);
    assert!(!sandbox.read("known.json").contains("sub/"));
    assert_eq!(sandbox.findings(&KNOWN), [""; 0]);
}

#[test]
fn writing_from_a_subfolder_keeps_the_other_entries_without_git() {
    let sandbox = Sandbox::new();
    std::fs::remove_dir(sandbox.path(".git")).unwrap();
    sandbox.write("a/apm.yml", OLD).write("b/apm.yml", OLD).run(&["--write-baseline", "known.json"]);
    sandbox.run(&["a", "--write-baseline", "known.json"]);
    assert_eq!(sandbox.findings(&KNOWN), [""; 0]);
}

#[test]
fn writing_drops_the_entries_of_deleted_files() {
    let sandbox = recorded();
    std::fs::remove_file(sandbox.path("apm.yml")).unwrap();
    sandbox.run(&["--write-baseline", "known.json"]);
    assert!(!sandbox.read("known.json").contains("apm.yml"));
}

#[test]
fn no_baseline_shows_what_the_configured_one_hides() {
    let sandbox = recorded();
    sandbox.write(".manifest-lint.yaml", "baseline: known.json\n");
    assert_eq!((sandbox.findings(&[]).len(), sandbox.findings(&["--no-baseline"]).len()), (0, 2));
}

#[test]
fn a_merge_conflict_is_named_and_writing_again_resolves_it() {
    let sandbox = recorded();
    let theirs = r#"    {"path":"sub/apm.yml","rule":"shape/wrong-type","context":"version: 1.0","count":1}"#;
    let conflict = format!("[\n<<<<<<< HEAD\n=======\n{theirs},\n>>>>>>> theirs\n");
    sandbox.write("known.json", sandbox.read("known.json").replacen("[\n", &conflict, 1));
    let run = sandbox.write("sub/apm.yml", "name: a\nversion: 1.0\n").run(&KNOWN);
    assert!(run.code == 2 && run.stderr.contains("line 4 is a merge conflict marker"), "{}", run.stderr);
    sandbox.run(&["apm.yml", "--write-baseline", "known.json"]);
    assert_eq!(sandbox.run(&KNOWN).stdout, "Checked 2 manifests: no findings, 3 suppressed.\n");
}

#[test]
fn an_entry_matches_however_much_of_its_line_was_masked() {
    let line = |value: &str| format!("x-a: {{ token: {value}, a: 1, a: 2 }}");
    let sandbox = Sandbox::apm(&format!("{CLEAN}{}\n", line(&format!("ghp_{SECRET}"))));
    sandbox.run(&["--write-baseline", "known.json"]);
    let written = sandbox.read("known.json");
    let masked = format!("ghp_{}", "*".repeat(SECRET.len()));
    assert!(written.contains(&line(&masked)), "{written}");
    for as_recorded in [format!("ghp_{SECRET}"), "*".repeat(masked.len())] {
        sandbox.write("known.json", written.replace(&masked, &as_recorded));
        assert_eq!(sandbox.findings(&["--baseline", "known.json"]), [""; 0], "{as_recorded}");
    }
    sandbox.write("known.json", written.replace("a: 1", "b: 1"));
    assert_eq!(sandbox.findings(&["--baseline", "known.json"]).len(), 2);
}
