"""The repositories that the benchmark makes for itself. Each is the same on every run."""

import shutil
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
ENDINGS = ["ts", "js", "py", "rs", "go", "md", "json", "yaml", "png", "txt"]


def repository(root: Path) -> Path:
    (root / ".git").mkdir(parents=True)
    (root / ".gitignore").write_text("/target\n*.log\n*.pyc\nbuild/\n.env\n")
    return root


def packages(root: Path, count: int) -> Path:
    """`count` small packages, of each kind in turn."""
    repository(root)
    kinds = sorted(FIXTURES.glob("*/minimal"))
    for index in range(count):
        folder = root / f"packages/group{index // 100}/package{index}"
        shutil.copytree(kinds[index % len(kinds)], folder)
    return root


def monorepo(root: Path, files: int, manifests: int) -> Path:
    """`manifests` packages among `files` other files, twenty to a folder."""
    packages(root, manifests)
    for index in range(files):
        folder = root / f"area{index // 5000}/part{index // 200}/src/unit{index // 20}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"file_{index}.{ENDINGS[index % len(ENDINGS)]}").touch()
    return root


def long_manifest(root: Path, entries: int) -> Path:
    """One `apm.yml` with `entries` dependencies."""
    lines = (f"    - acme/package-{index}#v1.0.{index}\n" for index in range(entries))
    head = "name: kit\nversion: 1.0.0\ndescription: A kit.\ndependencies:\n  apm:\n"
    (repository(root) / "apm.yml").write_text(head + "".join(lines))
    return root
