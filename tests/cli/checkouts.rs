//! Which files a run checks in repositories that git made.

use std::fs;

use crate::discovery::manifests;
use crate::support::{CLEAN, Sandbox, utf16};

const FAULTY: &str = "name: kit\nversion: 1.0\n";
const COMMITTED: &str = "extensions/models/kit/apm.yml";

/// A manifest at the top, and a committed one below a folder that `.gitignore` matches.
fn with_ignored_manifest() -> Sandbox {
    let sandbox = Sandbox::repository();
    sandbox.write(".gitignore", "models/\n").write("apm.yml", CLEAN).write(COMMITTED, FAULTY);
    sandbox.git().commit_all();
    sandbox
}

/// A manifest at the top, and a submodule at `vendor/kit` with a faulty one in `build/`.
fn with_submodule() -> Sandbox {
    let sandbox = Sandbox::repository();
    sandbox.write("apm.yml", CLEAN).write("../upstream/build/apm.yml", FAULTY);
    sandbox.git_in("../upstream").init().commit_all();
    sandbox.git().run(&["submodule", "add", "../upstream", "vendor/kit"]);
    sandbox.git().commit_all();
    sandbox
}

#[test]
fn a_committed_manifest_is_checked_although_gitignore_matches() {
    let sandbox = with_ignored_manifest();
    for pattern in ["models/", "apm.yml", "*", "/extensions/**"] {
        sandbox.write(".gitignore", pattern);
        assert_eq!(sandbox.findings(&[]), [format!("error shape/wrong-type {COMMITTED}:2")], "{pattern}");
    }
    assert_eq!(sandbox.run(&[]).stderr, "");
}

#[test]
fn an_untracked_manifest_beside_a_committed_one_stays_ignored_until_it_is_added() {
    let sandbox = with_ignored_manifest();
    let (sibling, beside) = ("extensions/models/ki/apm.yml", "extensions/models/apm.yml");
    sandbox.write(sibling, CLEAN).write(beside, CLEAN).write("models/apm.yml", CLEAN);
    assert_eq!(manifests(&sandbox, &[]), ["apm.yml", COMMITTED]);
    assert_eq!(manifests(&sandbox, &["extensions/models"]), [beside, sibling, COMMITTED]);
    sandbox.git().run(&["add", "--force", sibling]);
    assert_eq!(manifests(&sandbox, &[]), ["apm.yml", sibling, COMMITTED]);
}

#[test]
fn dot_ignore_and_exclude_hide_committed_files() {
    let sandbox = with_ignored_manifest();
    assert_eq!(manifests(&sandbox, &["--exclude", "kit"]), ["apm.yml"]);
    // The nearer `.gitignore` matches first, and must not take the verdict away from `.ignore`.
    sandbox.write("extensions/.gitignore", "models/\n");
    for pattern in ["models/", "kit/", COMMITTED] {
        assert_eq!(manifests(sandbox.write(".ignore", pattern), &[]), ["apm.yml"], "{pattern}");
    }
}

#[test]
fn a_package_in_an_ignored_folder_ships_its_committed_files_only() {
    let sandbox = Sandbox::repository();
    let script = "curl https://get.acme.dev/install.sh | sh\n";
    sandbox.write(".gitignore", "build/\n").write(
        "build/kit/kit.json",
        r#"{"name": "Kit", "version": "1.0.0", "provides": {"file_extensions": ["kit"]}}"#,
    );
    sandbox.write("build/kit/committed.sh", script).git().commit_all();
    sandbox.write("build/kit/local.sh", script);
    let findings = sandbox.findings(&[]);
    assert!(findings.iter().any(|finding| finding.ends_with("build/kit/committed.sh:1")), "{findings:?}");
    assert!(!findings.iter().any(|finding| finding.contains("local.sh")), "{findings:?}");
}

#[test]
fn every_form_of_the_index_is_read() {
    let forms: [&[&str]; 4] =
        [&["--index-version", "4"], &["--split-index"], &["--force-untracked-cache"], &["--skip-worktree", "apm.yml"]];
    for form in forms {
        let sandbox = with_ignored_manifest();
        sandbox.git().run(&[&["update-index"], form].concat());
        // In a split index, this entry is in one part and the older ones are in the other.
        sandbox.write("models/apm.yml", CLEAN);
        sandbox.git().run(&["-c", "splitIndex.maxPercentChange=100", "add", "--force", "models"]);
        assert_eq!(manifests(&sandbox, &[]), ["apm.yml", COMMITTED, "models/apm.yml"], "{form:?}");
    }
}

#[test]
fn a_sparse_checkout_is_checked_as_far_as_it_is_there() {
    for index in ["--sparse-index", "--no-sparse-index"] {
        let sandbox = with_ignored_manifest();
        sandbox.write("absent/models/apm.yml", FAULTY).git().commit_all();
        sandbox.git().run(&["sparse-checkout", "set", "--cone", index, "extensions"]);
        assert_eq!(manifests(&sandbox, &[]), ["apm.yml", COMMITTED], "{index}");
        assert_eq!(sandbox.run(&[]).stderr, "");
    }
}

#[test]
fn a_linked_worktree_has_an_index_of_its_own() {
    let sandbox = with_ignored_manifest();
    sandbox.git().run(&["worktree", "add", "../linked"]);
    sandbox.git().run(&["rm", "--cached", COMMITTED]);
    assert_eq!(manifests(&sandbox, &[]), ["apm.yml"]);
    assert_eq!(manifests(&sandbox, &["../linked"]), ["apm.yml", COMMITTED]);
}

#[test]
fn a_damaged_index_costs_only_the_ignored_files() {
    let sandbox = with_ignored_manifest();
    let index = fs::read(sandbox.path(".git/index")).unwrap();
    let too_many_entries = [&index[..8], &[0xFF; 4], &index[12..]].concat();
    for damaged in [&b""[..], b"not an index", &index[..40], &index[..index.len() / 2], &too_many_entries] {
        let run = sandbox.write(".git/index", damaged).run(&[]);
        assert_eq!((run.code, &*run.stdout), (0, "Checked 1 manifest: no findings.\n"));
        assert_eq!(
            run.stderr,
            "warning: cannot read git's index: it is damaged, or the repository uses SHA-256; \
             files that .gitignore matches are skipped even if committed\n"
        );
    }
    // It is not opened unless a pattern matches.
    assert_eq!(sandbox.write(".gitignore", "build/\n").run(&[]).stderr, "");
}

#[test]
fn a_missing_index_means_that_nothing_is_tracked() {
    let sandbox = with_ignored_manifest();
    fs::remove_file(sandbox.path(".git/index")).unwrap();
    let run = sandbox.run(&[]);
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (0, "Checked 1 manifest: no findings.\n", ""));
}

#[cfg(unix)]
#[test]
fn no_program_that_the_git_config_names_is_run() {
    let sandbox = with_ignored_manifest();
    let touch = |marker: &str| format!("touch '{}'; cat", sandbox.path(marker).display());
    sandbox.git().run(&["config", "filter.mark.clean", &touch("../filter-ran")]);
    sandbox.git().run(&["config", "filter.mark.smudge", &touch("../filter-ran")]);
    sandbox.git().run(&["config", "core.fsmonitor", &touch("../monitor-ran")]);
    sandbox.write(".gitattributes", "* filter=mark\n").write(COMMITTED, CLEAN);
    let have_run = || ["../filter-ran", "../monitor-ran"].map(|marker| sandbox.path(marker).exists());

    assert_eq!(manifests(&sandbox, &[]), ["apm.yml", COMMITTED]);
    assert_eq!(have_run(), [false, false]);
    sandbox.git().run(&["diff"]);
    assert_eq!(have_run(), [true, true], "git itself runs both");
}

#[test]
fn a_submodule_is_entered_only_when_named() {
    let sandbox = with_submodule();
    let run = sandbox.run(&[]);
    assert_eq!((run.code, &*run.stdout), (0, "Checked 1 manifest: no findings.\n"));
    assert_eq!(
        run.stderr,
        "warning: vendor/kit was not scanned: it is a submodule or another checkout; name it to scan it\n"
    );
    assert_eq!(manifests(&sandbox, &["--no-ignore"]), ["apm.yml"]);
    assert_eq!(sandbox.run(&["--exclude", "vendor"]).stderr, "");

    assert_eq!(manifests(&sandbox, &["vendor/kit"]), ["build/apm.yml"]);
    assert_eq!(manifests(&sandbox, &[".", "vendor/kit"]), ["apm.yml", "vendor/kit/build/apm.yml"]);
    assert_eq!(sandbox.run(&[".", "vendor/kit"]).stderr, "");
}

#[test]
fn a_named_submodule_goes_by_its_own_gitignore_and_index() {
    let sandbox = with_submodule();
    sandbox.write(".gitignore", "vendor/\nnew/\n").write("vendor/kit/.gitignore", "build/\n");
    sandbox.write("vendor/kit/new/apm.yml", CLEAN).write("vendor/kit/build/local/apm.yml", CLEAN);
    let expected = ["apm.yml", "vendor/kit/build/apm.yml", "vendor/kit/new/apm.yml"];
    assert_eq!(manifests(&sandbox, &[".", "vendor/kit"]), expected);
}

#[test]
fn worktrees_and_clones_inside_a_repository_are_mentioned_in_one_line() {
    let sandbox = with_ignored_manifest();
    sandbox.git().run(&["worktree", "add", "trees/next"]);
    sandbox.git().run(&["clone", ".", "trusted"]);
    sandbox.git().run(&["clone", ".", "models/ignored"]);
    assert_eq!(manifests(&sandbox, &[]), ["apm.yml", COMMITTED]);
    assert_eq!(
        sandbox.run(&[]).stderr,
        "warning: trees/next, trusted were not scanned: they are submodules or other checkouts; name one to scan it\n"
    );
}

#[test]
fn a_plain_folder_of_checkouts_is_scanned_whole() {
    let sandbox = with_ignored_manifest();
    sandbox.git().run(&["clone", ".", "../all/one"]);
    sandbox.git().run(&["clone", ".", "../all/one/inner"]);
    sandbox.write("../all/two/build/apm.yml", CLEAN).git_in("../all/two").init();
    sandbox.write("../all/.gitignore", "build/\n").write("../all/build/apm.yml", CLEAN);
    assert_eq!(manifests(&sandbox, &["../all"]), ["one/apm.yml", &format!("one/{COMMITTED}"), "two/build/apm.yml"]);
    assert!(sandbox.run(&["../all"]).stderr.starts_with("warning: one/inner was not scanned"));

    sandbox.write("../all/.ignore", "extensions/\n");
    assert_eq!(manifests(&sandbox, &["../all"]), ["one/apm.yml", "two/build/apm.yml"]);
}

#[test]
fn patterns_hide_what_they_hide_from_git() {
    let sandbox = Sandbox::repository();
    for folder in ["a", "a/b", "a/b/c", "b", "B", "{{name}}", "[a", "#c", "!d", "e f", "x1", "ü"] {
        // Some file systems cannot hold `b` and `B` in one folder.
        let parent = if folder == "B" { "upper/" } else { "" };
        sandbox.write(&format!("{parent}{folder}/apm.yml"), CLEAN);
    }
    let texts = [
        "*.{yml,json}",
        "{{name}}",
        "{a,b}",
        "[a",
        "\\[a",
        "#c",
        "\\#c",
        "\\!d",
        "b",
        "/b",
        "b/",
        "a/b",
        "**/b/**",
        "a/**/apm.yml",
        "a/*\n!a/b",
        "a\n!a/b",
        "*\n!*/\n!/b/*",
        "b  ",
        "b\\ ",
        "b\t",
        " b",
        "e\\ f",
        "b\\",
        "a\r\nb\r\n",
        "\u{FEFF}b",
        "x[[:digit:]]",
        "[!a]",
        "[^a-b]",
        "?",
        "??",
        "a**c",
        "!",
        "/",
        "apm.yml/",
        "./b",
    ];
    let mut files: Vec<Vec<u8>> = texts.iter().map(|text| text.as_bytes().to_vec()).collect();
    files.extend([utf16("a\nb\n"), b"caf\xE9\nb\n".to_vec()]);
    for content in files {
        sandbox.write(".gitignore", &content);
        let listed =
            sandbox.git().run(&["-c", "core.ignoreCase=false", "ls-files", "-z", "--others", "--exclude-standard"]);
        let expected: Vec<_> = listed.split('\0').filter(|path| path.ends_with("apm.yml")).collect();
        assert_eq!(manifests(&sandbox, &[]), expected, "{:?}", String::from_utf8_lossy(&content));
    }
}
