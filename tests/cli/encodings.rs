//! Files as people save them give the findings of the clean file, or say what to do about it.

use std::collections::BTreeSet;

use crate::support::{Sandbox, names_in, text, utf16};

/// Each kind's faulty fixture, with its manifest saved by `save`: what that adds, and what it loses.
fn differences(save: fn(&str) -> Vec<u8>) -> Vec<(String, Vec<String>, Vec<String>)> {
    let compare = |kind: String| {
        let sandbox = Sandbox::fixture(&format!("{kind}/faulty"));
        let (report, clean) = (sandbox.json(&[]), BTreeSet::from_iter(sandbox.findings(&[])));
        let mut manifests = report["manifests"].as_array().unwrap().iter();
        let manifest = text(&manifests.find(|manifest| manifest["kind"] != "skill").unwrap()["path"]);
        sandbox.write(manifest, save(&sandbox.read(manifest)));
        assert_eq!(sandbox.json(&[])["manifests"], report["manifests"], "{kind}");
        let saved = BTreeSet::from_iter(sandbox.findings(&[]));
        let rule = |finding: &String| finding.rsplit_once(' ').unwrap().0.to_owned();
        (kind, saved.difference(&clean).map(rule).collect(), clean.difference(&saved).cloned().collect())
    };
    // The hosts of a skill disagree about these; `skill_hosts` has their verdicts.
    names_in("fixtures").into_iter().filter(|kind| kind != "skill").map(compare).collect()
}

#[test]
fn line_ends_and_trailing_spaces_change_nothing() {
    let crlf = differences(|text| text.replace('\n', "\r\n").into());
    let spaces = differences(|text| text.replace('\n', "  \n").trim_end().into());
    for (kind, added, lost) in crlf.into_iter().chain(spaces) {
        assert!(added.is_empty() && lost.is_empty(), "{kind}: {added:?} {lost:?}");
    }
}

#[test]
fn a_byte_order_mark_is_an_error_only_where_the_tool_refuses_it() {
    for (kind, added, lost) in differences(|text| format!("\u{FEFF}{text}").into()) {
        assert_eq!(lost, [""; 0], "{kind}");
        let allows_it = ["apm", "claude-marketplace", "claude-plugin", "mcp-server", "seraph", "swamp", "uaaps"]
            .contains(&kind.as_str());
        assert_eq!(added == ["error file/wrong-encoding"], !allows_it, "{kind}: {added:?}");
    }
}

#[test]
fn utf16_is_named_and_the_rest_is_still_checked() {
    for (kind, added, lost) in differences(utf16) {
        assert_eq!((added, lost), (vec!["error file/wrong-encoding".to_owned()], vec![]), "{kind}");
    }
}

#[test]
fn a_code_page_is_named_on_the_line_of_its_first_byte() {
    let sandbox = Sandbox::new();
    sandbox.write("apm.yml", b"name: kit\nversion: 1.0.0\nauthor: Caf\xe9\n");
    assert_eq!(sandbox.findings(&["--fix"]), ["error file/wrong-encoding apm.yml:3"]);
    assert_eq!(sandbox.json(&[])["findings"][0]["help"], "save it as UTF-8");
}
