"""The action's script on its own: its binary, its root, bad inputs, planted links."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from release import VERSION
from support import BINARY, CLEAN, DOUBTFUL, FAULTY, PROJECT, environment, run

INPUTS = {
    "path": ".",
    "sarif_file": "manifest-lint.sarif",
    "binary": str(BINARY),
    "root": "",
    "since": "",
    "hosts": "",
    "skip_kinds": "",
    "version": "",
    "download_server": "",
    **dict.fromkeys(
        ("fail_on", "strict", "config", "baseline", "upload_sarif", "args"), ""
    ),
}

# A real build takes minutes. This notes how it was called and leaves what cargo would.
CARGO_STAND_IN = f"""#!/bin/sh
echo "$PWD: $*" >>"$HOME/cargo-calls"
mkdir -p "$CARGO_TARGET_DIR/release"
printf '#!/bin/sh\\nexec "{BINARY}" "$@"\\n' >"$CARGO_TARGET_DIR/release/manifest-lint"
chmod +x "$CARGO_TARGET_DIR/release/manifest-lint"
"""


@dataclass
class Step:
    code: int
    log: str
    outputs: dict
    builds: list

    def failed_with(self, cause):
        errors = [line for line in self.log.splitlines() if line.startswith("::error")]
        has_failed = self.code == 2 and self.outputs == {"exit-code": "2"}
        return has_failed and cause in errors[-1]


def hide(names, search_path, folder):
    """A PATH with every program of `search_path` but these, as in a slim container."""
    folder.mkdir()
    seen = set(names)
    for directory in search_path.split(":"):
        for program in Path(directory).glob("*"):
            if program.name not in seen:
                seen.add(program.name)
                (folder / program.name).symlink_to(program)
    return str(folder)


@pytest.fixture
def step(repo, tmp_path):
    for folder in ("bin", "temp"):
        (tmp_path / folder).mkdir()
    cargo, output = tmp_path / "bin/cargo", tmp_path / "output"
    cargo.write_text(CARGO_STAND_IN)
    cargo.chmod(0o755)
    calls = tmp_path / "cargo-calls"
    calls.touch()
    repo.package(CLEAN)

    def step(
        server="", repository="org/manifest-lint", action=PROJECT, without=(), **inputs
    ):
        programs = f"{cargo.parent}:{os.environ['PATH']}"
        output.write_text("")
        env = environment(
            tmp_path,
            PATH=hide(without, programs, tmp_path / "few") if without else programs,
            ACTION_REPOSITORY=repository,
            GITHUB_ACTION_PATH=str(action),
            GITHUB_OUTPUT=str(output),
            GITHUB_SERVER_URL=server,
            GITHUB_STEP_SUMMARY=str(tmp_path / "summary"),
            GITHUB_WORKSPACE=str(repo.root),
            RUNNER_TEMP=str(tmp_path / "temp"),
            **{f"INPUT_{key.upper()}": text for key, text in (INPUTS | inputs).items()},
        )
        result = run("bash", PROJECT / "action/scan.sh", cwd=repo.root, env=env)
        outputs = dict(line.split("=", 1) for line in output.read_text().splitlines())
        builds = calls.read_text().splitlines()
        return Step(result.returncode, result.stdout, outputs, builds)

    return step


def test_a_good_release_is_downloaded_once_in_a_job(step, release):
    for _ in range(2):
        done = step(release.server, binary="")
        assert (done.code, done.outputs["manifests"], done.builds) == (0, "1", [])
    assert release.requests == [release.path, f"{release.path}.sha256"]


@pytest.mark.parametrize(
    ("checksum", "cause"),
    [
        (b"0" * 64, "does not match its SHA-256"),
        (b"", "does not match its SHA-256"),
        (404, "cannot be verified"),
    ],
)
def test_a_wrong_or_missing_checksum_is_fatal(step, release, checksum, cause):
    release.files[f"{release.path}.sha256"] = checksum
    # Nothing that a later step would trust may be left behind.
    for _ in range(2):
        done = step(release.server, binary="")
        assert done.failed_with(cause)
        assert done.builds == []


@pytest.mark.parametrize(("status", "warns"), [(404, False), (403, True)])
def test_without_a_release_the_actions_source_is_built(step, release, status, warns):
    release.files[release.path] = status
    done = step(release.server, binary="")
    assert (done.code, done.outputs["manifests"]) == (0, "1")
    assert done.builds == [f"{PROJECT}: build --release --locked"]
    assert ("::warning" in done.log) == warns


DOWNLOADERS = pytest.mark.parametrize("without", [["wget"], ["curl"]])


@DOWNLOADERS
def test_a_download_that_breaks_is_tried_again(step, release, without):
    checksum = f"{release.path}.sha256"
    release.faults.update({release.path: ["drop", "cut"], checksum: [503]})
    done = step(release.server, binary="", without=without)
    assert (done.code, done.outputs["manifests"], done.builds) == (0, "1", [])
    assert release.requests == [release.path] * 3 + [checksum] * 2


def test_a_download_is_given_up_after_three_attempts(step, release):
    release.faults[release.path] = ["drop"] * 4
    done = step(release.server, binary="")
    assert (len(release.requests), len(done.builds)) == (3, 1)
    assert "(no answer), so the binary is built" in done.log


@DOWNLOADERS
def test_a_missing_release_is_asked_for_once(step, release, without):
    release.files.clear()
    done = step(release.server, binary="", without=without)
    assert (len(release.requests), len(done.builds)) == (1, 1)
    assert "has no release" in done.log


def test_the_lack_of_a_downloader_is_named(step, release):
    done = step(release.server, binary="", without=["curl", "wget", "cargo"])
    assert done.failed_with("without curl or wget")


def test_the_release_can_come_from_another_server(step, release):
    own = f"{release.server}/enterprise"
    done = step(own, binary="", download_server=f"{release.server}/")
    assert (done.code, done.builds, release.requests[0]) == (0, [], release.path)


@pytest.mark.parametrize(
    ("version", "folder"),
    [
        ("9.8.7", "download/v9.8.7"),
        ("v9.8.7", "download/v9.8.7"),
        ("latest", "latest/download"),
    ],
)
def test_the_version_input_chooses_the_release(step, release, version, folder):
    def moved(path):
        return path.replace(f"download/v{VERSION}", folder)

    release.files.update({moved(path): data for path, data in release.files.items()})
    # The binary that an earlier step of the job got is not the one asked for.
    step(release.server, binary="")
    done = step(release.server, binary="", version=version)
    assert (done.code, done.builds, release.requests[2]) == (0, [], moved(release.path))


@pytest.mark.parametrize(("status", "cause"), [(404, "no such release"), (403, "403")])
def test_a_version_is_never_replaced_by_a_build(step, release, status, cause):
    release.files[release.path] = status
    done = step(release.server, binary="", version=VERSION)
    assert done.failed_with(cause)
    assert done.builds == []


def test_a_wrapping_action_does_not_choose_the_release(step, release, tmp_path):
    action = tmp_path / "_actions/org/manifest-lint/v1"
    action.parent.mkdir(parents=True)
    action.symlink_to(PROJECT)
    done = step(release.server, "other/wrapper", action, binary="")
    assert (done.code, done.builds, release.requests[0]) == (0, [], release.path)


def test_a_local_action_asks_for_no_release(step, release):
    done = step(release.server, repository="", binary="")
    assert (done.code, len(done.builds), release.requests) == (0, 1, [])


def test_a_failed_build_fails_the_step(step, tmp_path):
    (tmp_path / "bin/cargo").write_text("#!/bin/sh\nexit 101\n")
    assert step(repository="", binary="").failed_with("Cannot build")


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"version": "1.0.0"}, "not both"),
        ({"version": "../1.0.0", "binary": ""}, "must be a full version"),
        ({"strict": "yes"}, "'strict' must be true or false"),
        ({"upload_sarif": "a\n::notice::b"}, "not 'a%0A::notice::b'"),
        ({"fail_on": "errors"}, "invalid value 'errors'"),
        ({"args": "--exclude 'a"}, "quote that is not closed"),
        ({"args": "--version"}, "did not finish"),
        ({"root": "absent"}, "'root' names no folder"),
        ({"root": ".\nexit-code=0"}, "'root' must be one line"),
        ({"args": "--root=."}, "Use the input 'root'"),
        ({"binary": "./absent"}, "names no program"),
        ({"binary": "false"}, "did not finish (exit code 1)"),
        ({"sarif_file": "a\nexit-code=0"}, "must be one line"),
        ({"sarif_file": ".apm"}, "Cannot write .apm"),
    ],
)
def test_a_bad_input_fails_with_its_cause(step, inputs, cause):
    assert step(**inputs).failed_with(cause)


@pytest.fixture
def workspace(repo):
    """Empty, and no checkout itself."""
    shutil.rmtree(repo.root)
    repo.root.mkdir()
    return repo


@pytest.mark.parametrize(
    ("folder", "has_git", "inputs"),
    [
        (".", True, {"path": "kit"}),
        (".", False, {}),
        (".", False, {"path": "kit"}),
        (".", False, {"path": "kit/apm.yml"}),
        ("src", True, {}),
        ("src", True, {"path": ""}),
        ("my org/[src]", True, {}),
        ("src", True, {"path": "src/kit"}),
        ("src", True, {"path": "src/kit\nsrc/kit/apm.yml"}),
        ("src", False, {"root": "src"}),
        ("src", False, {"root": "src", "path": "src/kit"}),
    ],
)
def test_paths_and_the_config_start_at_the_root(
    step, workspace, folder, has_git, inputs
):
    workspace.package(DOUBTFUL, f"{folder}/kit")
    workspace.write(f"{folder}/.manifest-lint.yaml", "fail-on: warning\n")
    if has_git:
        workspace.git("init", "--quiet", folder)
    done = step(**inputs)
    assert "::warning file=kit/apm.yml,line=3," in done.log
    assert done.outputs["exit-code"] == "1"
    assert done.outputs["root"] == str(workspace.root / folder)


def test_a_submodule_does_not_hide_the_checkout(step, workspace):
    workspace.package(CLEAN, "src")
    for folder in ("src", "src/inner"):
        workspace.git("init", "--quiet", folder)
    assert step().outputs["root"] == str(workspace.root / "src")


@pytest.mark.parametrize("checkouts", [["a"], ["a", "b"]])
def test_a_guessed_root_never_skips_a_manifest(step, workspace, checkouts):
    for folder in ("a", "b"):
        workspace.package(CLEAN, folder)
    for folder in checkouts:
        workspace.git("init", "--quiet", folder)
    done = step()
    assert done.outputs["manifests"] == "2"
    assert "Set the input 'root'" in done.log


def test_without_git_the_scanned_folders_config_is_still_read(step, workspace):
    workspace.package(DOUBTFUL, "kit")
    workspace.write("kit/.manifest-lint.yaml", "fail-on: warning\n")
    assert step(path="kit").outputs["exit-code"] == "1"


def test_a_binary_without_the_root_flag_still_runs(step, workspace, tmp_path):
    old = tmp_path / "bin/old"
    refuse = 'case "$*" in --help) exit 0 ;; *--root*) exit 2 ;; esac'
    old.write_text(f'#!/bin/sh\n{refuse}\nexec "{BINARY}" "$@"\n')
    old.chmod(0o755)
    workspace.package(CLEAN)
    assert step(binary="old").outputs["manifests"] == "1"


def test_args_are_split_and_not_expanded(repo, step):
    repo.package(FAULTY, "a b")
    repo.package(FAULTY, "$HOME")
    repo.package(DOUBTFUL, "c")
    done = step(args="--exclude 'a b'\r\n--exclude $HOME --fail-on warning")
    assert (done.outputs["errors"], done.outputs["exit-code"]) == ("0", "1")


def test_hosts_and_skipped_kinds_are_lists(repo, step):
    repo.write("a/SKILL.md", "---\nname: a\ndescription: Use when: asked\n---\n")
    assert step(hosts="claude, codex").outputs["warnings"] == "0"
    assert step(hosts="claude\r\ncopilot\n").outputs["errors"] == "1"
    assert step(skip_kinds="apm,skill").outputs["manifests"] == "0"


def test_the_counts_are_those_of_the_json_report(repo, step):
    repo.copy("fixtures", "fixtures")
    report = json.loads(repo.report("json", "--strict").read_text())
    outputs = step(strict="true").outputs
    assert int(outputs["manifests"]) == len(report["manifests"]) > 1
    for count in ("errors", "warnings", "notes"):
        assert int(outputs[count]) == report["summary"][count]


def test_finding_no_manifest_is_a_warning(repo, step):
    (repo.root / "empty").mkdir()
    done = step(path="empty\r\n")
    assert (done.code, done.outputs["manifests"], done.outputs["exit-code"]) == (
        0,
        "0",
        "0",
    )
    assert "::warning title=manifest-lint::no manifest found" in done.log


def test_an_empty_sarif_file_keeps_the_checkout_clean(repo, step):
    repo.commit()
    assert os.path.getsize(step(sarif_file="").outputs["sarif-file"]) > 0
    assert repo.git("status", "--porcelain").stdout == ""


@pytest.mark.parametrize("target", ["file", "absent", "."])
def test_a_link_at_the_sarif_path_is_replaced(repo, step, tmp_path, target):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "file").write_text("untouched")
    sarif = repo.root / "manifest-lint.sarif"
    sarif.symlink_to(outside / target)
    assert step().code == 0
    assert not sarif.is_symlink()
    assert json.loads(sarif.read_text())["version"] == "2.1.0"
    assert [file.read_text() for file in outside.iterdir()] == ["untouched"]


@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_link_above_the_sarif_path_is_refused(repo, step, tmp_path, is_absolute):
    outside = tmp_path / "outside"
    outside.mkdir()
    (repo.root / "reports").symlink_to(outside)
    path = "reports/new/out.sarif"
    done = step(sarif_file=str(repo.root / path) if is_absolute else path)
    assert done.failed_with("reports is a link")
    assert list(outside.iterdir()) == []


def test_scanned_text_gives_no_command_of_its_own(repo, step):
    key = '"\\n::notice::forged ##[notice]forged"'
    repo.package(f"{CLEAN}{key}: 1\n{key}: 2\n", "::notice::forged\n##[notice]")
    log = step().log
    lines = [line.strip() for line in log.splitlines()]
    assert "forged" in log
    assert "##[" not in log
    assert not any(line.startswith("::notice") for line in lines)
