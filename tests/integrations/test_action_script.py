"""The action's script on its own: where its binary comes from, bad inputs, planted links."""

import json
import os
from dataclasses import dataclass

import pytest
from support import BINARY, CLEAN, DOUBTFUL, FAULTY, PROJECT, environment, run

INPUTS = {
    "path": ".",
    "sarif_file": "manifest-lint.sarif",
    "binary": str(BINARY),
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
        return self.code == 2 and not self.outputs and cause in errors[-1]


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

    def step(server="", repository="org/manifest-lint", action=PROJECT, **inputs):
        output.write_text("")
        env = environment(
            tmp_path,
            PATH=f"{cargo.parent}:{os.environ['PATH']}",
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
        ({"strict": "yes"}, "'strict' must be true or false"),
        ({"upload_sarif": "a\n::notice::b"}, "not 'a%0A::notice::b'"),
        ({"fail_on": "errors"}, "invalid value 'errors'"),
        ({"args": "--exclude 'a"}, "quote that is not closed"),
        ({"args": "--version"}, "did not finish"),
        ({"binary": "./absent"}, "names no program"),
        ({"binary": "false"}, "did not finish (exit code 1)"),
        ({"sarif_file": "a\nstatus=0"}, "must be one line"),
        ({"sarif_file": ".apm"}, "Cannot write .apm"),
    ],
)
def test_a_bad_input_fails_with_its_cause(step, inputs, cause):
    assert step(**inputs).failed_with(cause)


def test_args_are_split_and_not_expanded(repo, step):
    repo.package(FAULTY, "a b")
    repo.package(FAULTY, "$HOME")
    repo.package(DOUBTFUL, "c")
    done = step(args="--exclude 'a b'\r\n--exclude $HOME --fail-on warning")
    assert (done.outputs["errors"], done.outputs["status"]) == ("0", "1")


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
    assert (done.code, done.outputs["manifests"], done.outputs["status"]) == (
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
