"""The whole action under act, with no container and no network."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from support import (
    BINARY,
    CLEAN,
    DOUBTFUL,
    FAULTY,
    PROJECT,
    Repository,
    environment,
    run,
)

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

CHECKOUT = {"uses": "actions/checkout@v7"}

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

    def act(server="http://127.0.0.1", event=("push", {}), checkout=CHECKOUT, **inputs):
        event_name, payload = event
        (tmp_path / "event.json").write_text(json.dumps(payload))
        inputs = {"binary": str(BINARY), **inputs}
        lint = {
            "id": "lint",
            "uses": "org/manifest-lint@v1",
            "with": {key.replace("_", "-"): value for key, value in inputs.items()},
        }
        steps = [checkout, lint, KEEP_RESULTS]
        job = {"runs-on": "ubuntu-latest", "steps": steps}
        workflow = {"on": event_name, "env": {"KEPT": str(kept)}, "jobs": {"lint": job}}
        repo.write(".github/workflows/lint.yml", json.dumps(workflow))
        repo.commit()
        result = run(
            "act",
            event_name,
            f"--eventpath={tmp_path / 'event.json'}",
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


class Remote(Repository):
    """A repository on this machine that stands in for GitHub's."""

    def change(self, folder, manifest):
        self.package(manifest, folder)
        self.commit()
        return self.git("rev-parse", "HEAD").stdout.strip()

    def checkout(self, ref, afterwards=""):
        """A step that does what actions/checkout does by default."""
        return {
            "run": f"git init --quiet; git remote add origin {self.root.as_uri()}; "
            f"git fetch --depth=1 origin {ref}; git checkout --detach FETCH_HEAD; {afterwards}"
        }


GAINING = CLEAN + "scripts:\n  start: make\n"


@pytest.fixture
def remote(tmp_path):
    remote = Remote(tmp_path / "remote")
    remote.git("config", "uploadpack.allowAnySHA1InWant", "true")
    remote.change("old", FAULTY)
    return remote


@pytest.fixture
def pull_request(remote):
    """It gives `kit` a command. Its base branch has gained a package since the event."""
    base = remote.change("kit", CLEAN)
    remote.git("switch", "--create", "topic")
    head = remote.change("kit", GAINING)
    remote.git("switch", "main")
    remote.change("later", GAINING.replace("clean", "later"))
    remote.git("switch", "--detach")
    remote.git("merge", "--no-ff", "--message=Merge", "topic")
    remote.git("update-ref", "refs/pull/1/merge", "HEAD")
    payload = {"number": 1, "base": {"sha": base}, "head": {"sha": head}}
    return ("pull_request", {"pull_request": payload})


def changed(job):
    report = json.loads((job.kept / "report.json").read_text())
    return [change["root"] for change in report["changes"]]


def commits_fetched(job):
    listing = "--batch-check=%(objecttype)"
    git = ["git", "cat-file", "--batch-all-objects", listing]
    objects = run(*git, cwd=job.kept / "workspace", env=environment(job.kept))
    return objects.stdout.split().count("commit")


def test_a_pull_request_is_reviewed_in_a_shallow_checkout(act, remote, pull_request):
    checkout = remote.checkout("refs/pull/1/merge")
    job = act(event=pull_request, checkout=checkout, since="auto")
    assert job.passed
    assert changed(job) == ["kit"]
    assert commits_fetched(job) == 2
    assert "::notice file=kit/apm.yml,line=4," in job.log
    assert "| Package | Version | Gains |" in job.log
    states = [
        each["baselineState"] for each in job.results("workspace/manifest-lint.sarif")
    ]
    assert states == ["new", "unchanged"]


def test_a_checkout_of_the_pull_requests_own_head_is_reviewed(
    act, remote, pull_request
):
    job = act(event=pull_request, checkout=remote.checkout("topic"), since="auto")
    assert job.passed
    assert changed(job) == ["kit"]


def test_a_base_that_cannot_be_fetched_fails_a_pull_request(act, remote, pull_request):
    checkout = remote.checkout("refs/pull/1/merge", "git remote remove origin")
    job = act(event=pull_request, checkout=checkout, since="auto", fail_on="never")
    assert not job.passed
    assert re.search(r"::error .*Cannot fetch the base.*fetch-depth: 0", job.log)


@pytest.mark.parametrize("event", ["push", "merge_group"])
def test_history_is_fetched_until_it_reaches_the_base(act, remote, event):
    base = remote.change("kit", CLEAN)
    remote.change("kit", GAINING)
    for _ in range(12):
        remote.commit()
    payload = {"before": base} if event == "push" else {event: {"base_sha": base}}
    job = act(event=(event, payload), checkout=remote.checkout("main"), since="auto")
    assert job.passed
    assert changed(job) == ["kit"]


@pytest.mark.parametrize(
    ("event", "said"),
    [
        (("push", {"before": "0" * 40}), "has no base"),
        (("push", {"before": "1" * 40}), "is gone or unrelated"),
        (("workflow_dispatch", {}), "has no base"),
    ],
)
def test_with_no_base_everything_is_checked(act, remote, event, said):
    job = act(event=event, checkout=remote.checkout("main"), since="auto")
    assert not job.passed
    assert said in job.log
    assert job.outputs["errors"] == "1"
