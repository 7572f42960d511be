"""The rules' examples as folders, with what manifest-lint says of each."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Release:
    """A row of src/tools.rs."""

    id: str
    name: str
    version: str
    # The registry and the package's name there, as in {"npm": "skills"}.
    origin: dict[str, str]


@dataclass(frozen=True)
class Example:
    rule: str
    # "bad" or "good".
    which: str
    kind: str
    folder: str
    # The manifests of that kind, relative to the folder.
    manifests: list[str]
    # The tools to ask, and those of them that refuse it according to manifest-lint.
    tools: list[str]
    refused_by: list[str]

    def digest(self) -> bytes:
        """Equal for examples with the same files."""
        digest = hashlib.sha256()
        for path in sorted(Path(self.folder).rglob("*")):
            target = os.readlink(path) if path.is_symlink() else None
            content = path.read_bytes() if path.is_file() and not target else None
            mode = path.lstat().st_mode
            name = path.relative_to(self.folder)
            digest.update(repr((name, mode, target, content)).encode())
        return digest.digest()

    def copy_to(self, place: Path) -> Path:
        """Tools write into the folder that they are given, so each gets a copy."""
        return Path(shutil.copytree(self.folder, place, symlinks=True))


@dataclass(frozen=True)
class Plan:
    releases: dict[str, Release]
    examples: list[Example]


def write_examples(folder: Path, rule_prefix: str) -> Plan:
    """The Rust tests know the examples' notation, so one of them lays the examples out."""
    test = ["--test", "cli", "--", "--ignored", "real_tools::write_the_examples"]
    result = subprocess.run(
        ["cargo", "test", "--locked", "--quiet", *test],
        cwd=PROJECT,
        env={**os.environ, "EXAMPLES": str(folder), "RULE_PREFIX": rule_prefix},
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    if result.returncode != 0:
        sys.exit(f"{result.stdout}\nThe examples could not be laid out.")
    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    # Some tools ask git where the project starts, or what it ignores.
    for example in plan["examples"]:
        init = ["git", "init", "--quiet", "--template=", example["folder"]]
        subprocess.run(init, env={"PATH": os.environ["PATH"]}, check=True)
    return Plan(
        releases={row["id"]: Release(**row) for row in plan["tools"]},
        examples=[Example(**example) for example in plan["examples"]],
    )
