"""The hooks that compile nothing, under the real pre-commit."""

import json
import zipfile

import pytest
from release import LAUNCHER, VERSION, prepare
from support import BINARY, CLEAN, FAULTY, PROJECT, Repository, run


def write_wheel(folder):
    """Laid out as maturin does it, with a stand-in for the large debug binary."""
    stem = f"manifest_lint-{VERSION}"
    files = {
        f"{stem}.data/scripts/manifest-lint": LAUNCHER,
        f"{stem}.dist-info/METADATA": f"Metadata-Version: 2.1\nName: manifest-lint\nVersion: {VERSION}\n",
        f"{stem}.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: py3-none-any\n",
    }
    files[f"{stem}.dist-info/RECORD"] = "".join(f"{name},,\n" for name in files)
    with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "w") as wheel:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100755 << 16
            wheel.writestr(entry, text)


@pytest.fixture(params=["manifest-lint-prebuilt", "manifest-lint-system"])
def hook(request, repo, tmp_path, tmp_path_factory):
    # It has no Rust source, so an attempt to compile would fail.
    hooks, name = Repository(tmp_path / "hooks"), ".pre-commit-hooks.yaml"
    prepare(hooks.root)
    hooks.write(name, (PROJECT / name).read_text())
    hooks.commit()
    source = {
        "repo": str(hooks.root),
        "rev": hooks.git("rev-parse", "HEAD").stdout.strip(),
        "hooks": [{"id": request.param}],
    }
    repo.write(".pre-commit-config.yaml", json.dumps({"repos": [source]}))
    if request.param == "manifest-lint-system":
        repo.env["PATH"] = f"{BINARY.parent}:{repo.env['PATH']}"
    else:
        index = tmp_path_factory.mktemp("index")
        write_wheel(index)
        repo.env.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(index))
    run("pre-commit", "install", cwd=repo.root, env=repo.env, check=True)


def test_a_faulty_commit_is_blocked_and_a_good_one_passes(repo, hook):
    repo.package(FAULTY)
    blocked = repo.commit()
    assert blocked.returncode == 1
    assert "apm.yml:2:10" in blocked.stdout

    repo.package(CLEAN)
    passed = repo.commit()
    assert passed.returncode == 0
    assert "Passed" in passed.stdout
