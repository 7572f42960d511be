"""The hook under the real pre-commit, with the binary on PATH."""

import json

import pytest
from support import BINARY, CLEAN, FAULTY, PROJECT, Repository, run


@pytest.fixture(autouse=True)
def install_hook(repo, tmp_path):
    hooks, name = Repository(tmp_path / "hooks"), ".pre-commit-hooks.yaml"
    hooks.write(name, (PROJECT / name).read_text())
    hooks.commit()
    source = {
        "repo": str(hooks.root),
        "rev": hooks.git("rev-parse", "HEAD").stdout.strip(),
        "hooks": [{"id": "manifest-lint-system"}],
    }
    repo.write(".pre-commit-config.yaml", json.dumps({"repos": [source]}))
    repo.env["PATH"] = f"{BINARY.parent}:{repo.env['PATH']}"
    run("pre-commit", "install", cwd=repo.root, env=repo.env, check=True)


def test_a_faulty_commit_is_blocked_and_a_good_one_passes(repo):
    repo.package(FAULTY)
    blocked = repo.commit()
    assert blocked.returncode == 1
    assert "apm.yml:2:10" in blocked.stdout

    repo.package(CLEAN)
    passed = repo.commit()
    assert passed.returncode == 0
    assert "Passed" in passed.stdout
