//! The text report on each repository in `fixtures/`.

use crate::support::{Sandbox, fixtures};

#[test]
fn reports_match_their_snapshots() {
    for name in fixtures() {
        let run = Sandbox::fixture(&name).run(&["--verbose"]);
        assert_eq!(run.stderr, "", "{name}");
        if name.ends_with("/minimal") {
            assert_eq!(run.stdout, "Checked 1 manifest: no findings.\n", "{name}");
        } else {
            insta::assert_snapshot!(name.replace('/', "-"), format!("{}exit code {}", run.stdout, run.code), &name);
        }
    }
}
