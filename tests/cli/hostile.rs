//! Repositories that are out to stall the run, leak the machine's files or forge its output.

use serde_json::Value;

use crate::support::{CLEAN, FORMATS, Sandbox};

const BESIDE: &str = "error shape/wrong-type z/apm.yml:2";

/// The findings of `manifest`, once a faulty one beside it is seen to be reported too.
fn findings_of(manifest: &str) -> Vec<String> {
    let mut findings = Sandbox::apm(manifest).write("z/apm.yml", "name: z\nversion: 1.0\n").findings(&[]);
    assert_eq!(findings.pop().unwrap(), BESIDE);
    findings
}

#[test]
fn a_file_past_a_limit_gets_one_finding() {
    let laughs = (1..12).fold("x-0: &a0 [aaaaaaaa]\n".to_owned(), |text, n| {
        text + &format!("x-{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9))
    });
    for rest in [format!("# {}\n", "a".repeat(2_000_000)), format!("x-a: {}", "[".repeat(100_000)), laughs] {
        let findings = findings_of(&format!("{CLEAN}{rest}"));
        assert!(findings.len() == 1 && findings[0].starts_with("error file/"), "{findings:?}");
    }
}

#[test]
fn a_strangers_oversized_file_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("manifest.yaml", "apiVersion: v1\nkind: List\n---\n".repeat(100_000));
    sandbox.write("data/data.json", format!("[{}0]", "0,".repeat(1_500_000)));
    assert!(sandbox.run(&[]).stderr.starts_with("warning: no manifest found\n"));
}

#[test]
fn reports_of_very_many_findings_say_where_they_were_cut() {
    let keys: String = (0..26_000).map(|n| format!(", k{n}: 1")).collect();
    let sandbox = Sandbox::apm(&format!("{{name: kit, version: 1.0.0{keys}}}"));
    let run = sandbox.run(&["--format", "github", "--output", "sarif=a.sarif", "--output", "markdown=a.md"]);
    assert!(run.stdout.ends_with("This list was cut: 25000 more findings not shown.\n"));
    assert!(sandbox.read("a.md").len() < 1 << 20);
    let sarif: Value = serde_json::from_str(&sandbox.read("a.sarif")).unwrap();
    assert_eq!(sarif["runs"][0]["results"].as_array().unwrap().len(), 25_000);
    assert!(sarif["runs"][0]["invocations"].to_string().contains("1000 less severe findings left out"));
}

#[test]
fn text_of_a_file_stays_text() {
    let forged = r#""\n::error::a \e[2J ##[error]b \r::stop-commands::c \x9b""#;
    let sandbox = Sandbox::apm(&format!("{CLEAN}type: {forged}\n{forged}: 1\nx-a: |\n  ::error::d\nlicence: MIT\n"));
    if cfg!(unix) {
        let folder = "a\n::error::e\u{1b}[2J##[error]f";
        sandbox.write(&format!("{folder}/apm.yml"), "name: a\nversion: 1.0\n").write(&format!("{folder}/b"), "");
        assert_inert(&sandbox, &[&format!("{folder}/b"), &format!("{folder}/gone")]);
        assert_inert(&sandbox, &[&format!("{folder}/b")]);
    }
    FORMATS.iter().for_each(|format| assert_inert(&sandbox, &["--format", format]));
    assert_inert(&sandbox, &["--diff"]);
    sandbox.write(".manifest-lint.yaml", format!("{forged}: 1\n"));
    assert_inert(&sandbox, &[]);
}

fn assert_inert(sandbox: &Sandbox, args: &[&str]) {
    let run = sandbox.run(args);
    let shown = run.stdout + &run.stderr;
    assert!(!shown.contains(['\u{1b}', '\u{9b}', '\r']) && !shown.contains("##["), "{args:?}\n{shown}");
    let is_ours = |line: &&str| args.contains(&"github") && line.contains(" file=");
    let forged: Vec<_> = shown.lines().filter(|line| line.trim_start().starts_with("::") && !is_ours(line)).collect();
    assert_eq!(forged, [""; 0], "{args:?}");
}

#[cfg(unix)]
mod unix {
    use std::ffi::OsStr;
    use std::fs;
    use std::os::unix::ffi::OsStrExt;
    use std::process::Command;

    use super::*;

    /// Whoever opens it waits for ever, so a test that ends has not opened it.
    fn pipe(sandbox: &Sandbox, path: &str) {
        fs::create_dir_all(sandbox.path(path).parent().unwrap()).unwrap();
        assert!(Command::new("mkfifo").arg(sandbox.path(path)).status().unwrap().success());
    }

    #[test]
    fn nothing_outside_the_repository_is_opened() {
        let sandbox =
            Sandbox::apm(&format!("{CLEAN}includes: [.apm/out]\ndependencies:\n  apm: [../outside, ./door]\n"));
        ["../outside/apm.yml", "../outside/SKILL.md", "../.gitignore"].iter().for_each(|path| pipe(&sandbox, path));
        let absolute = sandbox.path("../outside/SKILL.md").canonicalize().unwrap();
        sandbox.link("door", "../outside").link(".apm/out", absolute.to_str().unwrap());
        sandbox.link("apm.lock.yaml", "door/apm.yml").link(".gitignore", "../.gitignore");
        let expected = [
            "error file/unreadable apm.lock.yaml:1",
            "warning safety/escaping-link apm.yml:1",
            "error apm/included-link apm.yml:3",
        ];
        assert_eq!(sandbox.findings(&[]), expected);

        sandbox.write(".manifest-lint.yaml", "baseline: door/apm.yml\n");
        assert!(sandbox.run(&[]).stderr.contains("it leads out of the repository"));
        sandbox.link(".manifest-lint.yaml", "door/apm.yml");
        assert!(sandbox.run(&[]).stderr.contains("it leads out of the repository"));
    }

    #[test]
    fn a_link_at_a_name_from_the_command_line_is_not_followed() {
        let sandbox = Sandbox::apm(CLEAN);
        sandbox.write("../mine.yaml", "strict: true\n").link("planted", "../mine.yaml");
        for flag in ["--config", "--baseline"] {
            assert!(sandbox.run(&[flag, "planted"]).stderr.contains("it leads out of the repository"), "{flag}");
        }
        assert_eq!(sandbox.run(&["--config", "../mine.yaml", "--output", "json=planted"]).code, 0);
        assert_eq!(sandbox.link("planted", "../mine.yaml").run(&["--write-baseline", "planted"]).code, 0);
        assert_eq!(sandbox.read("../mine.yaml"), "strict: true\n");
    }

    #[test]
    fn pipes_and_loops_stall_nothing() {
        let sandbox = Sandbox::apm(CLEAN);
        ["a/apm.yml", ".gitignore", ".apm/skills/a.md", "apm.lock.yaml"].iter().for_each(|path| pipe(&sandbox, path));
        sandbox.link(".apm/one", "two").link(".apm/two", "one").link(".apm/self", ".");
        assert_eq!(sandbox.findings(&[]), ["error file/unreadable apm.lock.yaml:1"]);
        assert_eq!(sandbox.findings(&["a/apm.yml"]), ["error file/unreadable a/apm.yml:1"]);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_name_that_is_not_utf8_is_checked_and_fixed() {
        let sandbox = Sandbox::new();
        let folder = sandbox.path("").join(OsStr::from_bytes(b"caf\xe9"));
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("apm.yml"), format!("{CLEAN}licence: MIT\n")).unwrap();
        assert_eq!(sandbox.findings(&[]), ["warning shape/unknown-key caf\u{FFFD}/apm.yml:3"]);
        assert!(sandbox.run(&["--format", "sarif"]).stdout.contains("caf%E9/apm.yml"));
        assert_eq!(sandbox.findings(&["--fix"]), [""; 0]);
    }
}
