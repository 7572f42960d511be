//! The text report on each repository in `fixtures/`.

use crate::support::{Run, Sandbox, fixtures, project};

#[test]
fn reports_match_their_snapshots() {
    for name in fixtures() {
        let run = Sandbox::fixture(&name).run(&["--verbose"]);
        assert_eq!(run.stderr, "", "{name}");
        if name.ends_with("/minimal") {
            // A skill in a package is a manifest too.
            assert!(
                run.stdout.starts_with("Checked ") && run.stdout.ends_with(": no findings.\n"),
                "{name}: {}",
                run.stdout
            );
        } else {
            insta::assert_snapshot!(name.replace('/', "-"), format!("{}exit code {}", run.stdout, run.code), &name);
        }
    }
}

#[test]
fn the_readme_shows_real_output() {
    let run = Run::of(Sandbox::new().command(&["fixtures/apm/typos"]).current_dir(project("")));
    let shown = format!("$ cargo run --quiet -- fixtures/apm/typos\n{}```", run.stdout);
    assert!(std::fs::read_to_string(project("README.md")).unwrap().contains(&shown), "{shown}");
}
