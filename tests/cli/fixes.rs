//! `--fix` and `--diff`.

use std::collections::BTreeMap;
use std::fs;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{CLEAN, Sandbox, files_below, fixtures, text, utf16};

fn fixed(rest: &str) -> String {
    let sandbox = Sandbox::fixture("apm/minimal");
    assert!(!sandbox.write("apm.yml", format!("{CLEAN}{rest}")).run(&["--fix"]).stdout.contains("fixable"), "{rest}");
    sandbox.read("apm.yml").strip_prefix(CLEAN).unwrap().to_owned()
}

fn contents(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    files_below(&sandbox.path(""))
        .into_iter()
        .map(|file| (file.clone(), fs::read(sandbox.path(&file)).unwrap()))
        .collect()
}

#[test]
fn plain_mistakes_are_fixed_in_the_files_own_style() {
    const SERVER: &str = "dependencies:\n  mcp:\n  - name: a\n    registry: false\n    transport: stdio\n";
    for (before, after) in [
        ("'licence': MIT # ours\r\n", "'license': MIT # ours\r\n"),
        ("type: \"skil\"\n", "type: \"skill\"\n"),
        ("target: [agents, Claude]\n", "target: [copilot, claude]\n"),
        ("includes: [./.apm/Skills/]\n", "includes: [./.apm/skills/]\n"),
        (
            "dependencies:\n  apm:\n  - acme/a@v1.0.0\n  - acme/b #v2.0.0\n",
            "dependencies:\n  apm:\n  - acme/a#v1.0.0\n  - acme/b#v2.0.0\n",
        ),
        ("dependencies:\n  # why\n  - acme/a#v1.0.0\n", "dependencies:\n  apm:\n    # why\n    - acme/a#v1.0.0\n"),
        ("dependencies: [acme/a@v1.0.0]\n", "dependencies: {apm: [acme/a#v1.0.0]}\n"),
        ("licence: MIT\nlisense: ISC\n", "license: MIT\nlisense: ISC\n"),
        ("dependancies:\n  amp: [acme/a@v1.0.0]\n", "dependencies:\n  apm: [acme/a#v1.0.0]\n"),
        (
            &format!("{SERVER}    command: npx -y @a/b@1.0.0\n"),
            &format!("{SERVER}    command: npx\n    args: [\"-y\", \"@a/b@1.0.0\"]\n"),
        ),
    ] {
        assert_eq!(fixed(before), after);
    }
}

#[test]
fn a_version_is_quoted_as_written() {
    let sandbox = Sandbox::apm("name: kit\nversion: 1.10\n");
    sandbox.run(&["--fix"]);
    assert_eq!(sandbox.read("apm.yml"), "name: kit\nversion: \"1.10\"\n");
}

#[test]
fn what_would_grant_guess_or_break_is_left() {
    for rest in [
        "executables:\n  alow:\n    acme/a: {hooks: true}\n",
        "executables:\n  allow:\n    acme/a: {hoks: true}\n",
        "dependencies:\n  apm: ['acme/a#~1.4']\n",
        "dependancies:\n  apm: [not a package]\n",
        "license: MIT\nlicence: ISC\n",
        "targets: [kilo]\n",
    ] {
        assert_eq!(fixed(rest), rest);
    }
}

#[test]
fn what_is_switched_off_stays_off() {
    for rest in [
        "_scripts:\n  a: rm -r build\n",
        "xscripts:\n  a: rm -r build\n",
        "scripts_:\n  a: rm -r build\n",
        "_dependencies:\n  apm: [acme/a#v1.0.0]\n",
        "dependencies:\n  _apm: [acme/a#v1.0.0]\n  _mcp: [io.github.a/b]\n",
        "targets: [_claude]\n",
    ] {
        assert_eq!(fixed(rest), rest);
    }
    let sandbox = Sandbox::new();
    let manifest = r#"{"name": "a", "version": "1.0.0", "provides": {"file_extensions": ["a"]},
        "_hooks": {"post:release": ["ls"]}, "//executable": {}}"#;
    assert_eq!(sandbox.write("a/a.json", manifest).findings(&["--fix", "--kind", "homeboy", "a/a.json"]).len(), 2);
    assert_eq!(sandbox.read("a/a.json"), manifest);
}

#[test]
fn no_fix_repeats_a_value_or_changes_another_key() {
    for rest in [
        "targets: [code, codex]\n",
        "target: claude, claud\n",
        "target: [copilot, vscode]\n",
        "dependencies:\n  apm: [acme/a@v1.0.0, acme/a#v1.0.0]\n",
        "description: &a skil\ntype: *a\n",
    ] {
        assert_eq!(fixed(rest), rest);
    }
    assert_eq!(fixed("targets: [claud, cluade]\n"), "targets: [claude, cluade]\n");
    let report = Sandbox::apm(&format!("{CLEAN}targets: [code, codex]\n")).json(&[]);
    assert_eq!(report["findings"][0]["fixable"], false);
}

#[test]
fn each_fix_is_listed_with_its_line_in_the_new_file() {
    let manifest = format!("{CLEAN}dependencies:\n  - acme/a#v1.0.0\nlicence: MIT\n");
    let sandbox = Sandbox::new();
    let shown = sandbox.write("a/apm.yml", &manifest).run(&["--fix"]).stdout;
    assert!(shown.contains("fixed[shape/unknown-key]: a/apm.yml:6: APM ignores the key `licence`\n"), "{shown}");
    assert_eq!(sandbox.read("a/apm.yml").lines().nth(5), Some("license: MIT"));
    let run = sandbox.write("a/apm.yml", &manifest).run(&["--fix", "--format", "json"]);
    assert!(run.stdout.starts_with('{') && run.stderr.contains("a/apm.yml:6"), "{}", run.stderr);
}

#[test]
fn fail_on_fix_makes_any_change_fail_the_run() {
    let sandbox = Sandbox::apm(&format!("{CLEAN}licence: MIT\n"));
    assert_eq!(sandbox.run(&["--diff"]).code, 0);
    let codes = ["--diff", "--fix", "--diff", "--fix"].map(|mode| sandbox.run(&[mode, "--fail-on-fix"]).code);
    assert_eq!(codes, [1, 1, 0, 0]);
}

#[test]
fn a_dropped_fix_is_mentioned() {
    let said = Sandbox::apm(&format!("{CLEAN}dependancies:\n  apm: [not a package]\n")).run(&["--fix"]).stderr;
    assert!(said.starts_with("note: apm.yml:3 was not fixed"), "{said}");
}

#[test]
fn a_read_only_file_is_refused() {
    let doubtful = format!("{CLEAN}licence: MIT\n");
    let sandbox = Sandbox::apm(&doubtful);
    let mut permissions = fs::metadata(sandbox.path("apm.yml")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("apm.yml"), permissions).unwrap();
    let run = sandbox.run(&["--fix"]);
    assert_eq!((run.code, &*run.stderr), (2, "error: cannot fix apm.yml: it is read-only\n"));
    assert_eq!(sandbox.read("apm.yml"), doubtful);
}

#[cfg(unix)]
#[test]
fn files_that_fixes_leave_alone_are_named_with_the_cause() {
    let (sandbox, doubtful) = (Sandbox::new(), format!("{CLEAN}licence: MIT\n"));
    sandbox.write("common.yml", &doubtful).link("a/apm.yml", "../common.yml").write("b/apm.yml", &doubtful);
    fs::hard_link(sandbox.path("b/apm.yml"), sandbox.path("../twin.yml")).unwrap();
    sandbox.write("c/apm.yml", [doubtful.as_bytes(), b"# caf\xe9\n"].concat());
    let before = contents(&sandbox);
    let said = sandbox.run(&["--fix", "a/apm.yml", "b", "c"]).stderr;
    for cause in ["a/apm.yml: it is reached through", "b/apm.yml: it has another hard link", "c/apm.yml: its encoding"]
    {
        assert!(said.contains(&format!("--fix does not change {cause}")), "{said}");
    }
    assert_eq!(contents(&sandbox), before);
}

#[cfg(unix)]
#[test]
fn the_owner_is_kept() {
    use std::os::unix::fs::{MetadataExt, chown};
    let sandbox = Sandbox::apm(&format!("{CLEAN}licence: MIT\n"));
    if chown(sandbox.path("apm.yml"), Some(1234), Some(5678)).is_err() {
        return eprintln!("skipped: only root can give a file away");
    }
    assert_eq!(sandbox.findings(&["--fix"]), [""; 0]);
    let file = fs::metadata(sandbox.path("apm.yml")).unwrap();
    assert_eq!((file.uid(), file.gid()), (1234, 5678));
}

#[test]
fn utf16_becomes_utf8_and_a_byte_order_mark_stays() {
    let sandbox = Sandbox::new();
    let text = format!("{CLEAN}licence: MIT # é\n");
    sandbox.write("a/apm.yml", utf16(&text)).write("b/apm.yml", format!("\u{FEFF}{text}"));
    assert!(sandbox.run(&["--fix"]).stdout.ends_with("\nChecked 2 manifests: no findings; 3 fixed.\n"));
    assert_eq!(sandbox.read("a/apm.yml"), text.replace("licence", "license"));
    assert_eq!(sandbox.read("b/apm.yml"), format!("\u{FEFF}{}", sandbox.read("a/apm.yml")));
}

#[test]
fn diff_shows_the_change_and_writes_nothing() {
    let sandbox = Sandbox::apm("name: kit\nversion: 1.0.0\ntype: skil\n");
    let before = contents(&sandbox);
    let run = sandbox.run(&["--diff"]);
    let expected =
        "--- a/apm.yml\n+++ b/apm.yml\n@@ -1,3 +1,3 @@\n name: kit\n version: 1.0.0\n-type: skil\n+type: skill\n";
    assert_eq!((run.code, &*run.stdout), (1, expected));
    assert_eq!(contents(&sandbox), before);

    sandbox.write("apm.yml", "\u{FEFF}name: 👩\u{200D}💻\nversion: 1.0\n");
    assert!(sandbox.run(&["--diff"]).stdout.contains("@@\n \u{FEFF}name: 👩\u{200D}💻\n-version"));
}

#[cfg(unix)]
#[test]
fn the_mode_is_kept_and_no_link_is_written_through() {
    use std::os::unix::fs::PermissionsExt;
    let (sandbox, doubtful) = (Sandbox::new(), format!("{CLEAN}licence: MIT\n"));
    sandbox.write("apm.yml", &doubtful).write("common.yml", &doubtful).link("b/apm.yml", "../common.yml");
    fs::set_permissions(sandbox.path("apm.yml"), fs::Permissions::from_mode(0o750)).unwrap();
    assert_eq!(sandbox.findings(&["--fix", "apm.yml", "b/apm.yml"]), ["warning shape/unknown-key b/apm.yml:3"]);
    assert_eq!(fs::metadata(sandbox.path("apm.yml")).unwrap().permissions().mode() & 0o777, 0o750);
    assert!(sandbox.path("b/apm.yml").is_symlink() && sandbox.read("common.yml") == doubtful);
}

#[cfg(unix)]
#[test]
fn files_that_may_not_be_read_or_written_hold_up_no_other() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use crate::support::Run;
    let sandbox = Sandbox::new();
    let chmod = |path: &str, mode| fs::set_permissions(sandbox.path(path), fs::Permissions::from_mode(mode)).unwrap();
    for (folder, mode) in [("a", 0o555), ("b", 0o777), ("c", 0o777)] {
        sandbox.write(&format!("{folder}/apm.yml"), format!("{CLEAN}licence: MIT\n"));
        chmod(&format!("{folder}/apm.yml"), 0o666);
        chmod(folder, mode);
    }
    chmod("b/apm.yml", 0);
    let mut command = sandbox.command(&["--fix"]);
    // Root may do anything, so another user runs it, from a place that this user can reach.
    if fs::metadata(sandbox.path("")).unwrap().uid() == 0 {
        chmod("..", 0o755);
        assert!(Command::new("cp").arg(command.get_program()).arg(sandbox.path("../copy")).status().unwrap().success());
        command = Command::new(sandbox.path("../copy"));
        if command.current_dir(sandbox.path("")).uid(65534).output().is_err() {
            return eprintln!("skipped: this system lets no other user run it");
        }
        command.arg("--fix");
    }
    let run = Run::of(&mut command);
    chmod("a", 0o755);
    assert!(run.code == 2 && run.stderr.starts_with("error: cannot fix a/apm.yml: Permission"), "{}", run.stderr);
    assert!(run.stdout.ends_with("1 error, 1 warning; 1 fixed; 1 fixable with --fix.\n"), "{}", run.stdout);
    assert_eq!(fs::metadata(sandbox.path("c/apm.yml")).unwrap().uid(), fs::metadata(sandbox.path("")).unwrap().uid());
}

/// The files with the fixes of a SARIF report applied, as a tool that knows only SARIF would.
fn apply_sarif(sandbox: &Sandbox) -> usize {
    let sarif: Value = serde_json::from_str(&sandbox.run(&["--format", "sarif", "--verbose"]).stdout).unwrap();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    let Some(change) = results.iter().find_map(|result| result["fixes"][0]["artifactChanges"].get(0)) else { return 0 };
    let path = text(&change["artifactLocation"]["uri"]);
    let mut content = sandbox.read(path);
    for replacement in change["replacements"].as_array().unwrap().iter().rev() {
        let offset = |line: &str, column: &str| {
            let number = |field: &str| replacement["deletedRegion"][field].as_u64().unwrap() as usize - 1;
            let start: usize = content.split_inclusive('\n').take(number(line)).map(str::len).sum();
            start + content[start..].chars().take(number(column)).map(char::len_utf8).sum::<usize>()
        };
        let range = offset("startLine", "startColumn")..offset("endLine", "endColumn");
        content.replace_range(range, text(&replacement["insertedContent"]["text"]));
    }
    sandbox.write(path, content);
    1 + apply_sarif(sandbox)
}

#[test]
fn fixing_any_fixture_is_idempotent_adds_no_error_and_changes_only_its_edits() {
    let cases: Vec<_> = fixtures().into_iter().flat_map(|name| [(name.clone(), "\n"), (name, "\r\n")]).collect();
    let check = |(name, newline): &(String, &str)| {
        let copy = || {
            let sandbox = Sandbox::fixture(name);
            for file in files_below(&sandbox.path("")) {
                sandbox.write(&file, sandbox.read(&file).replace('\n', newline));
            }
            sandbox
        };
        let (sandbox, by_sarif) = (copy(), copy());
        let errors = |report: Value| report["summary"]["errors"].as_u64().unwrap();
        let before = errors(sandbox.json(&[]));
        assert!(errors(sandbox.json(&["--fix"])) <= before, "{name}");
        let once = contents(&sandbox);
        sandbox.run(&["--fix"]);
        assert!(contents(&sandbox) == once, "{name}: a second run changed something");
        let edits = apply_sarif(&by_sarif);
        assert!(contents(&by_sarif) == once, "{name}: the files differ from the reported edits");
        edits
    };
    assert!(cases.par_iter().map(check).sum::<usize>() > 20);
}
