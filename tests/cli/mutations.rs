//! No damage to a fixture makes us panic, or point outside its file.

use std::fs;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rayon::prelude::*;

use crate::support::{Sandbox, files_below, fixtures, project, text};

const SPLINTERS: &[&str] = &[
    "\n", "\r", "\t", " ", ":", ": ", "- ", "#", "\"", "'", "[", "]", "{", "}", ",", "&a ", "*a", "<<: ", "!!int ",
    "|", "---\n", "null", "0", "../", "/", "\\", "@", "%", "${", "{{", "é", "😀", "\u{202E}", "\u{FEFF}", "\u{2028}",
    "\0", "://",
];

/// A place, how many bytes go from there, and what comes in their stead.
fn damage() -> impl Strategy<Value = (Index, Vec<(Index, usize, &'static str)>)> {
    let cut = prop_oneof![Just(0), 1..4_usize, 4..40_usize];
    (any::<Index>(), prop::collection::vec((any::<Index>(), cut, select(SPLINTERS)), 1..4))
}

#[test]
fn damaged_fixtures_give_findings_within_their_files() {
    // Seeded. `PROPTEST_CASES` sets how many damaged copies of each fixture share one run.
    let copies = std::env::var("PROPTEST_CASES").map_or(40, |count| count.parse().unwrap());
    fixtures().par_iter().for_each(|fixture| {
        let (sandbox, root, mut runner) =
            (Sandbox::new(), project(&format!("fixtures/{fixture}")), TestRunner::deterministic());
        // Each copy is a checkout, and checkouts inside a repository would be skipped.
        fs::remove_dir(sandbox.path(".git")).unwrap();
        let files = files_below(&root);
        for copy in 0..copies {
            let (victim, blows) = damage().new_tree(&mut runner).unwrap().current();
            for file in &files {
                let mut bytes = fs::read(root.join(file)).unwrap();
                for (at, cut, splinter) in blows.iter().filter(|_| file == victim.get(&files)) {
                    let at = at.index(bytes.len() + 1);
                    bytes.splice(at..bytes.len().min(at + cut), splinter.bytes());
                }
                sandbox.write(&format!("{copy}/{file}"), bytes).write(&format!("{copy}/.git"), "");
            }
        }

        let report = sandbox.json(&["--output", "text=../text", "--output", "sarif=../sarif", "--verbose"]);
        assert!(report["manifests"].as_array().unwrap().len() >= copies / 2, "{fixture}");
        for finding in report["findings"].as_array().unwrap() {
            let content = fs::read(sandbox.path(text(&finding["path"]))).unwrap();
            let content = String::from_utf8_lossy(&content).replace("\r\n", "\n");
            let number = |field: &str| finding[field].as_u64().unwrap() as usize;
            let line = content.split(['\n', '\r']).nth(number("line") - 1).unwrap_or_else(|| panic!("{finding}"));
            assert_eq!(number("line"), number("end_line"), "{finding}");
            assert!((number("column")..=line.chars().count() + 1).contains(&number("end_column")), "{finding}");
        }
        let run = sandbox.run(&["--diff"]);
        assert!(run.code < 2 && !run.stderr.contains("panicked"), "{fixture}: {}", run.stderr);
    });
}
