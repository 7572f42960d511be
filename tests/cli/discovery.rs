//! Which files a run takes for manifests.

use std::fs;

use crate::support::{CLEAN, Run, Sandbox, text};

pub fn manifests(sandbox: &Sandbox, args: &[&str]) -> Vec<String> {
    let report = sandbox.json(args);
    report["manifests"].as_array().unwrap().iter().map(|manifest| text(&manifest["path"]).to_owned()).collect()
}

fn packages(folders: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in folders {
        sandbox.write(&format!("{folder}/apm.yml"), CLEAN);
    }
    sandbox
}

#[test]
fn dot_folders_are_entered_and_installed_copies_are_not() {
    let sandbox = packages(&[".config", ".git/x", "a/node_modules/x", "apm_modules/acme/x"]);
    assert_eq!(manifests(&sandbox, &["--no-ignore"]), [".config/apm.yml"]);
}

#[test]
fn a_tree_that_several_threads_walk_gives_each_manifest_once() {
    let folders: Vec<_> = (100..400).map(|number| number.to_string()).collect();
    let sandbox = packages(&folders.iter().map(String::as_str).collect::<Vec<_>>());
    let expected: Vec<_> = folders.iter().map(|folder| format!("{folder}/apm.yml")).collect();
    assert_eq!(manifests(&sandbox, &["--threads", "3"]), expected);
}

#[test]
fn ignore_files_count_with_or_without_git() {
    let sandbox = packages(&["build", "kept", "old/a", "old/b"]);
    sandbox.write(".gitignore", "build/\n").write("old/.ignore", "*\n!b\n!apm.yml\n");
    assert_eq!(manifests(&sandbox, &[]), ["kept/apm.yml", "old/b/apm.yml"]);
    fs::remove_dir(sandbox.path(".git")).unwrap();
    assert_eq!(manifests(&sandbox, &[]), ["kept/apm.yml", "old/b/apm.yml"]);
    assert_eq!(manifests(&sandbox, &["--no-ignore"]).len(), 4);
}

#[test]
fn dot_ignore_takes_back_what_gitignore_hides() {
    let sandbox = packages(&["models/a", "extensions/models/a"]);
    sandbox.write(".gitignore", "models/\n").write(".ignore", "!extensions/models/\n");
    assert_eq!(manifests(&sandbox, &[]), ["extensions/models/a/apm.yml"]);
}

#[test]
fn an_ignore_file_above_the_scanned_folder_counts() {
    let sandbox = packages(&["a/build", "a/kept"]);
    sandbox.write(".gitignore", "build/\n");
    assert_eq!(manifests(&sandbox, &["a"]), ["a/kept/apm.yml"]);
}

#[test]
fn a_named_path_is_checked_once_even_if_ignored() {
    let sandbox = packages(&["build", "kept"]);
    sandbox.write(".gitignore", "build/\n");
    assert_eq!(manifests(&sandbox, &["build"]), ["build/apm.yml"]);
    assert_eq!(manifests(&sandbox, &["build/apm.yml", ".", "kept/apm.yml"]), ["build/apm.yml", "kept/apm.yml"]);
}

#[test]
fn exclude_takes_names_and_paths() {
    let sandbox = packages(&["a/old", "a/new", "b/old"]);
    assert_eq!(manifests(&sandbox, &["--exclude", "old"]), ["a/new/apm.yml"]);
    assert_eq!(manifests(&sandbox, &["--exclude", "./a/**"]), ["b/old/apm.yml"]);
    let from_a = Run::of(sandbox.command(&["--exclude", "new/*"]).current_dir(sandbox.path("a")));
    assert_eq!(from_a.stdout, "Checked 1 manifest: no findings.\n");
}

#[test]
fn a_named_file_that_is_no_manifest_is_mentioned_and_skipped() {
    let sandbox = Sandbox::apm(CLEAN);
    sandbox.write("draft.yml", "name: kit\n");
    let run = sandbox.run(&["draft.yml", "apm.yml"]);
    assert_eq!((run.code, &*run.stdout), (0, "Checked 1 manifest: no findings.\n"));
    assert!(run.stderr.starts_with("warning: draft.yml is not a manifest"), "{}", run.stderr);
    assert_eq!(sandbox.findings(&["--kind", "apm", "draft.yml"]), ["error shape/missing-key draft.yml:1"]);
}

#[test]
fn kind_limits_the_scan_of_a_folder() {
    let sandbox = Sandbox::fixture("seraph/minimal");
    sandbox.write("kit/apm.yml", CLEAN);
    assert_eq!(manifests(&sandbox, &[]), ["kit/apm.yml", "manifest.yaml"]);
    assert_eq!(manifests(&sandbox, &["--kind", "apm"]), ["kit/apm.yml"]);
}

#[test]
fn a_strangers_file_of_the_same_name_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox
        .write("elastic/apm.yml", "apm-server:\n  host: localhost\n")
        .write("ansible/apm.yml", "- name: install\n")
        .write("helm/apm.yml", "{{- if .Values.apm }}\nname: {{ .name }}\n")
        .write(".github/workflows/apm.yml", CLEAN)
        .write("k8s/manifest.yaml", "apiVersion: v1\nkind: Pod\n")
        .write("data/data.json", r#"{"name": "data", "version": "1.0.0"}"#);
    assert_eq!(manifests(&sandbox, &[]), [""; 0]);
}

#[test]
fn a_broken_manifest_is_recognised_and_hides_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("a/apm.yml", "name: a\nversion: 1.0.0\nauthor: @me\n").write("b/apm.yml", "name: b\nversion: 1.0\n");
    assert_eq!(sandbox.findings(&[]), ["error file/invalid-syntax a/apm.yml:3", "error shape/wrong-type b/apm.yml:2"]);
}

#[test]
fn a_name_in_the_wrong_case_is_a_warning() {
    assert_eq!(Sandbox::new().write("APM.yml", CLEAN).findings(&[]), ["warning file/wrong-name APM.yml:1"]);
}

#[test]
fn dot_ignore_keeps_the_braces_that_gitignore_lacks() {
    let sandbox = packages(&["a", "b", "c", "d"]);
    sandbox.write(".gitignore", "{a,b}\n").write(".ignore", "{c,d}\n");
    assert_eq!(manifests(&sandbox, &[]), ["a/apm.yml", "b/apm.yml"]);
}

#[cfg(unix)]
#[test]
fn the_walk_enters_no_link_to_a_folder() {
    let sandbox = packages(&["real"]);
    sandbox.link("folder", "real").link("other/apm.yml", "../real");
    assert_eq!(manifests(&sandbox, &[]), ["real/apm.yml"]);
}

#[cfg(unix)]
#[test]
fn a_manifest_that_is_a_link_is_checked_under_its_own_name() {
    let sandbox = Sandbox::new();
    sandbox.write("common/kit.yml", "name: kit\nversion: 1.0\n").link("kit/apm.yml", "../common/kit.yml");
    assert_eq!(sandbox.findings(&[]), ["error shape/wrong-type kit/apm.yml:2"]);
}

#[cfg(unix)]
#[test]
fn a_link_that_cannot_be_followed_is_mentioned_and_skipped() {
    let sandbox = Sandbox::apm(CLEAN);
    sandbox.write("../apm.yml", "name: [").link("out/apm.yml", "../../apm.yml").link("broken/apm.yml", "gone.yml");
    let run = sandbox.run(&[]);
    assert_eq!((run.code, &*run.stdout), (0, "Checked 1 manifest: no findings.\n"));
    assert_eq!(
        run.stderr,
        "warning: broken/apm.yml was not checked: it is a broken link\n\
         warning: out/apm.yml was not checked: it leads out of the repository\n"
    );
}
