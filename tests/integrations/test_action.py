"""The whole action under act, with no container and no network."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from support import BINARY, CLEAN, DOUBTFUL, FAULTY, PROJECT, environment, run

UPLOAD_REF = re.search(r"upload-sarif@(\w+)", (PROJECT / "action.yml").read_text())[1]

# Keeps what it is given, where the real action would send it to GitHub.
UPLOAD_STAND_IN = {
    "name": "upload",
    "description": "upload",
    "inputs": {
        name: {"description": "-"}
        for name in ("sarif_file", "category", "checkout_path")
    },
    "runs": {
        "using": "composite",
        "steps": [
            {
                "shell": "bash",
                "run": 'cp "$FILE" "$KEPT/upload-$CATEGORY.sarif"; ls "$ROOT" >"$KEPT/upload-root"',
                "env": {
                    "FILE": "${{ inputs.sarif_file }}",
                    "CATEGORY": "${{ inputs.category }}",
                    "ROOT": "${{ inputs.checkout_path }}",
                },
            }
        ],
    },
}

KEEP_RESULTS = {
    "if": "always()",
    "run": 'echo "$OUTPUTS" >"$KEPT/outputs.json"; cp -R . "$KEPT/workspace"; [ -z "$REPORT" ] || cp "$REPORT" "$KEPT/report.json"',
    "env": {
        "OUTPUTS": "${{ toJSON(steps.lint.outputs) }}",
        "REPORT": "${{ steps.lint.outputs.json-file }}",
    },
}


@dataclass
class Job:
    passed: bool
    log: str
    kept: Path

    @property
    def outputs(self):
        return json.loads((self.kept / "outputs.json").read_text())

    def results(self, file):
        return json.loads((self.kept / file).read_text())["runs"][0]["results"]


@pytest.fixture
def act(repo, tmp_path):
    action, upload, kept = (tmp_path / name for name in ("action", "upload", "kept"))
    shutil.copytree(PROJECT / "action", action / "action")
    for name in ("action.yml", "Cargo.toml"):
        shutil.copy(PROJECT / name, action)
    (upload / "upload-sarif").mkdir(parents=True)
    (upload / "upload-sarif/action.yml").write_text(json.dumps(UPLOAD_STAND_IN))
    kept.mkdir()

    def act(server="http://127.0.0.1", **inputs):
        inputs = {"binary": str(BINARY), **inputs}
        lint = {
            "id": "lint",
            "uses": "org/manifest-lint@v1",
            "with": {key.replace("_", "-"): value for key, value in inputs.items()},
        }
        steps = [{"uses": "actions/checkout@v7"}, lint, KEEP_RESULTS]
        job = {"runs-on": "ubuntu-latest", "steps": steps}
        workflow = {"on": "push", "env": {"KEPT": str(kept)}, "jobs": {"lint": job}}
        repo.write(".github/workflows/lint.yml", json.dumps(workflow))
        repo.commit()
        result = run(
            "act",
            "--platform=ubuntu-latest=-self-hosted",
            "--container-daemon-socket=-",
            "--no-cache-server",
            "--action-offline-mode",
            "--secret=GITHUB_TOKEN=unused",
            f"--env=GITHUB_SERVER_URL={server}",
            f"--local-repository=org/manifest-lint@v1={action}",
            f"--local-repository=github/codeql-action@{UPLOAD_REF}={upload}",
            cwd=repo.root,
            env=environment(tmp_path, ACT_DISABLE_VERSION_CHECK="1"),
        )
        return Job(result.returncode == 0, result.stdout, kept)

    return act


def test_a_clean_repository_passes(repo, act):
    repo.package(CLEAN)
    job = act()
    assert job.passed
    assert job.outputs["manifests"] == "1"
    assert (job.outputs["errors"], job.outputs["warnings"]) == ("0", "0")
    assert job.outputs["exit-code"] == "0"
    assert job.outputs["sarif-file"] == "manifest-lint.sarif"
    assert job.results("workspace/manifest-lint.sarif") == []
    assert not list(job.kept.glob("upload-*"))


def test_a_faulty_repository_fails_with_annotations_and_a_summary(repo, act):
    repo.package(FAULTY, "a")
    repo.package(DOUBTFUL, "b")
    job = act()
    assert not job.passed
    assert "::error file=a/apm.yml,line=2," in job.log
    assert "::warning file=b/apm.yml,line=3," in job.log
    assert "Checked 2 manifests: **1 error**, 1 warning" in job.log
    counts = [job.outputs[name] for name in ("errors", "warnings", "manifests")]
    assert counts == ["1", "1", "2"]
    assert job.outputs["exit-code"] == "1"
    assert json.loads((job.kept / "report.json").read_text())["summary"]["errors"] == 1
    assert len(job.results("workspace/manifest-lint.sarif")) == 2


def test_fail_on_never_passes_with_errors(repo, act):
    repo.package(FAULTY)
    job = act(fail_on="never")
    assert job.passed
    assert job.outputs["errors"] == "1"


def test_a_config_and_a_baseline_apply(repo, act):
    repo.package(FAULTY, "old")
    repo.report("json", "--write-baseline=known.json")
    repo.package(DOUBTFUL, "new")
    repo.write("lint config.yaml", "fail-on: warning\n")
    job = act(config="lint config.yaml", baseline="known.json")
    assert not job.passed
    assert (job.outputs["errors"], job.outputs["warnings"]) == ("0", "1")


def test_paths_may_hold_spaces_and_quotes(repo, act):
    odd = 'it\'s "my" $(touch ran) package'
    repo.package(DOUBTFUL, odd)
    repo.package(CLEAN, "-b")
    repo.package(FAULTY, "not named")
    job = act(path=f"{odd}\n\n-b\n", sarif_file="my reports/it's.sarif")
    assert job.passed
    assert (job.outputs["manifests"], job.outputs["warnings"]) == ("2", "1")
    assert len(job.results("workspace/my reports/it's.sarif")) == 1
    assert not (job.kept / "workspace/ran").exists()


@pytest.mark.parametrize(("manifest", "findings"), [(CLEAN, 0), (FAULTY, 1)])
def test_clean_and_failing_runs_are_uploaded(repo, act, manifest, findings):
    repo.package(manifest)
    job = act(upload_sarif=True, category="tools")
    assert job.passed == (findings == 0)
    assert len(job.results("upload-tools.sarif")) == findings


def test_the_root_reaches_the_scan_and_the_upload(repo, act):
    repo.package(FAULTY, "src/kit")
    job = act(root="src", upload_sarif=True)
    assert "::error file=kit/apm.yml,line=2," in job.log
    assert (job.kept / "upload-root").read_text() == "kit\n"


def test_trouble_fails_with_its_cause_and_uploads_nothing(repo, act):
    job = act(path="absent", fail_on="never", upload_sarif=True)
    assert not job.passed
    assert re.search(r"::error .*cannot scan absent", job.log)
    assert job.outputs["exit-code"] == "2"
    assert not list(job.kept.glob("upload-*"))


def test_the_release_comes_from_the_actions_own_repository(repo, act, release):
    repo.package(CLEAN)
    job = act(server=release.server, binary="")
    assert job.passed
    assert job.outputs["manifests"] == "1"
    assert release.requests == [release.path, f"{release.path}.sha256"]
