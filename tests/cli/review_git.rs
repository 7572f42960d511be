//! `--since` reads the base from every layout of repository, or says why it cannot.

use std::fs;

use serde_json::json;

use crate::review::{KIT, SINCE, kit};
use crate::support::{Run, Sandbox};

const GAIN: &str = "`kit` now runs `make`";

/// `main` has a package, and the branch `topic`, which is checked out, gives it a command.
fn branched() -> Sandbox {
    let sandbox = Sandbox::committed(&[("kit/apm.yml", KIT)]);
    sandbox.git().run(&["switch", "--create", "topic"]);
    sandbox.append("kit/apm.yml", "scripts:\n  start: make\n").git().commit_all();
    sandbox
}

fn clone(sandbox: &Sandbox, options: &[&str]) {
    sandbox.git().run(&["config", "uploadpack.allowFilter", "true"]);
    let url = format!("file://{}", sandbox.path("").display());
    sandbox.git().run(&[&["clone"], options, &[&url, "../clone"]].concat());
}

fn assert_reviewed(run: &Run) {
    assert!(run.code == 0 && run.stdout.contains(GAIN), "{}{}", run.stdout, run.stderr);
}

fn assert_refused(run: &Run, cure: &str) {
    assert!(run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cure), "{}{}", run.stdout, run.stderr);
}

#[test]
fn the_base_is_where_the_branch_started() {
    let sandbox = branched();
    let start = sandbox.git().run(&["rev-parse", "main"]);
    sandbox.git().run(&["switch", "main"]);
    sandbox.write("later/apm.yml", KIT).git().commit_all().run(&["tag", "--annotate", "v2", "--message", "Two"]);
    sandbox.git().run(&["switch", "topic"]);
    for revision in ["main", "v2", "HEAD~1", &start[..10]] {
        let report = sandbox.json(&["--since", revision]);
        assert_eq!(report["base"], start.trim());
        assert_eq!(report["changes"].as_array().unwrap().len(), 1, "{revision}");
    }
}

#[test]
fn packs_worktrees_and_alternates_are_read_with_no_git_program() {
    let sandbox = branched();
    let run = |args: &[&str]| Run::of(sandbox.command(args).env("PATH", ""));
    assert_reviewed(&run(&["--since", "main"]));
    sandbox.git().run(&["gc", "--aggressive", "--prune=now"]);
    assert_reviewed(&run(&["--since", "main"]));
    sandbox.git().run(&["worktree", "add", "--detach", "../linked"]);
    assert_reviewed(&run(&["--since", "main", "../linked"]));
    sandbox.git().run(&["clone", "--shared", ".", "../common"]);
    assert_reviewed(&run(&["--since", "origin/main", "../common"]));
}

#[test]
fn a_folder_a_file_or_another_root_can_be_reviewed() {
    let sandbox = branched();
    for args in [&["kit"][..], &["kit/apm.yml"], &["--root", "kit"]] {
        assert_reviewed(&sandbox.run(&[&["--since", "main"], args].concat()));
    }
}

#[test]
fn a_base_that_cannot_be_had_is_exit_2_with_the_cure() {
    let sandbox = branched();
    assert_refused(&sandbox.run(&["--since", "nothing"]), "there is no such commit");
    assert_refused(&sandbox.run(&["--since", ""]), "there is no such commit");
    assert_refused(
        &sandbox.write("../plain/apm.yml", KIT).run(&["--since", "main", "../plain"]),
        "not in a git repository",
    );
    assert_refused(&Sandbox::repository().run(&SINCE), "commit something first");

    clone(&sandbox, &["--depth=1", "--no-single-branch"]);
    for revision in ["HEAD~1", "0123456789012345678901234567890123456789"] {
        assert_refused(&sandbox.run(&["--since", revision, "../clone"]), "fetch-depth: 0");
    }
    sandbox.git().run(&["switch", "--orphan", "alone"]);
    sandbox.git().commit_all();
    assert_refused(&sandbox.run(&["--since", "main"]), "no history in common");
}

#[test]
fn a_partial_clone_that_lacks_the_bases_files_is_not_fetched_from() {
    let sandbox = branched();
    clone(&sandbox, &["--filter=blob:none"]);
    assert_refused(&sandbox.run(&["--since", "origin/main", "../clone"]), "git fetch --refetch --no-filter");
    sandbox.git_in("../clone").run(&["fetch", "--refetch", "--no-filter"]);
    assert_reviewed(&sandbox.run(&["--since", "origin/main", "../clone"]));
}

#[test]
fn a_format_that_cannot_be_read_is_named() {
    let sandbox = Sandbox::apm(KIT);
    sandbox.git().run(&["init", "--object-format=sha256"]);
    sandbox.git().commit_all();
    assert_refused(&sandbox.run(&SINCE), "SHA-256");

    // Older versions of git cannot make a reftable.
    let sandbox = branched();
    fs::create_dir(sandbox.path(".git/reftable")).unwrap();
    assert_refused(&sandbox.run(&SINCE), "git refs migrate");
}

#[test]
fn a_damaged_object_is_exit_2() {
    let sandbox = branched();
    let id = sandbox.git().run(&["rev-parse", "main:kit/apm.yml"]);
    let object = format!(".git/objects/{}/{}", &id[..2], id[2..].trim());
    fs::remove_file(sandbox.path(&object)).unwrap();
    assert_refused(&sandbox.write(&object, "not zlib").run(&["--since", "main"]), "kit/apm.yml as it was");
}

#[test]
fn a_few_trees_that_stand_for_millions_of_folders_are_exit_2() {
    let sandbox = branched();
    let git = sandbox.git();
    let mut tree = git.run(&["rev-parse", "main:kit"]);
    for _ in 0..3 {
        let id: Vec<u8> = (0..20).map(|at| u8::from_str_radix(&tree[2 * at..][..2], 16).unwrap()).collect();
        let entries = (0..1000).flat_map(|name| [format!("40000 {name:03}\0").as_bytes(), &id].concat());
        sandbox.write("../tree", entries.collect::<Vec<u8>>());
        tree = git.run(&["hash-object", "-w", "-t", "tree", "../tree"]);
    }
    let commit = git.run(&["commit-tree", "-m", "Wide", tree.trim()]);
    git.run(&["update-ref", "HEAD", commit.trim()]);
    assert_refused(&sandbox.run(&["--since", "HEAD"]), "more than 250000 folders");
}

#[cfg(unix)]
#[test]
fn nothing_that_the_config_names_is_run() {
    let sandbox = branched();
    let marker = sandbox.path("../ran");
    sandbox.write(".gitattributes", "* filter=own diff=own\n").git().commit_all();
    for key in ["filter.own.clean", "filter.own.smudge", "filter.own.process", "diff.own.textconv", "core.fsmonitor"] {
        sandbox.git().run(&["config", key, &format!("touch {}", marker.display())]);
    }
    assert_reviewed(&sandbox.append("kit/apm.yml", "# Not committed\n").run(&["--since", "main"]));
    assert!(!marker.exists());
}

#[test]
fn a_replaced_commit_is_read_as_it_is() {
    let sandbox = branched();
    let [old, new] = ["main:kit", "topic:kit"].map(|tree| sandbox.git().run(&["rev-parse", tree]));
    sandbox.git().run(&["replace", old.trim(), new.trim()]);
    assert_reviewed(&sandbox.run(&["--since", "main"]));
}

#[test]
fn what_a_sparse_checkout_leaves_out_is_not_removed() {
    let sandbox = Sandbox::committed(&[("one/apm.yml", KIT), ("two/apm.yml", &KIT.replace("kit", "two"))]);
    for index in ["--no-sparse-index", "--sparse-index"] {
        sandbox.git().run(&["sparse-checkout", "set", index, "one"]);
        assert!(!sandbox.path("two").exists());
        assert_eq!(sandbox.changes(), json!([]), "{index}");
    }
}

#[test]
fn the_bases_files_have_the_same_size_limit() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit(&"# Padding\n".repeat(250_000)))]);
    sandbox.write("apm.yml", kit("scripts:\n  start: make\n"));
    assert_eq!(sandbox.changes()[0]["compared"], false);
}

#[test]
fn a_file_that_lfs_stores_is_compared_with_its_pointer() {
    // The SHA-256 of "hello\n".
    let pointer = "version https://git-lfs.github.com/spec/v1\n\
                   oid sha256:5891b5b522d5df086d0ff0b110fbd9d21bb4fc7163af34d08286a2e846f6be03\nsize 6\n";
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("scripts:\n  start: sh run.sh\n")), ("run.sh", pointer)]);
    assert_eq!(sandbox.write("run.sh", "hello\n").review(), [""; 0]);
    assert_eq!(sandbox.write("run.sh", "goodbye\n").review(), ["note change/now-runs run.sh:1"]);
}

#[cfg(unix)]
#[test]
fn links_in_the_base_are_followed_inside_the_repository_only() {
    let sandbox = Sandbox::committed(&[("common/kit.yml", &kit("scripts:\n  start: make\n"))]);
    sandbox.write("../outside.yml", kit("scripts:\n  start: make\n"));
    sandbox.link("one/apm.yml", "../common/kit.yml").link("two/apm.yml", "../../outside.yml").git().commit_all();
    fs::remove_file(sandbox.path("two/apm.yml")).unwrap();
    sandbox.write("two/apm.yml", kit("scripts:\n  start: make\n"));
    assert_eq!(sandbox.review(), ["note change/now-runs two/apm.yml:6"]);
}

#[test]
fn a_package_that_the_change_does_not_touch_is_not_read_from_the_base() {
    let sandbox = branched();
    sandbox.write("other/apm.yml", KIT.replace("kit", "other")).git().commit_all();
    let id = sandbox.git().run(&["rev-parse", "HEAD:other/apm.yml"]);
    fs::remove_file(sandbox.path(&format!(".git/objects/{}/{}", &id[..2], id[2..].trim()))).unwrap();
    // The index vouches only for files that are older than itself.
    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(5);
    fs::File::options().write(true).open(sandbox.path(".git/index")).unwrap().set_modified(later).unwrap();
    sandbox.append("kit/apm.yml", "  stop: halt\n");
    assert_eq!(sandbox.review(), ["note change/now-runs kit/apm.yml:7"]);
}

#[test]
fn a_submodule_changes_when_its_commit_does() {
    let sandbox = Sandbox::committed(&[("apm.yml", &kit("scripts:\n  start: sh tools/run.sh\n"))]);
    sandbox.write("../tools/run.sh", "echo one\n").git_in("../tools").init().commit_all();
    sandbox.git().run(&["submodule", "add", "../tools", "tools"]);
    sandbox.git().commit_all();
    assert_eq!(sandbox.changes(), json!([]));

    sandbox.write("tools/run.sh", "echo two\n").git_in("tools").commit_all();
    sandbox.git().run(&["add", "tools"]);
    assert_eq!(sandbox.review(), ["note change/now-runs tools/run.sh:1"]);
}
