"""Each tool is installed from its package into a folder of its own, and no install script is run."""

import json
import os
import platform
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .examples import PROJECT, Release

TOOLS = Path(os.environ.get("CI_TOOLS", PROJECT / "target/ci-tools")) / "real-tools"
# How npm packages name the platform of their binaries.
PLATFORM = "linux-arm64" if platform.machine() == "aarch64" else "linux-x64"


@dataclass(frozen=True)
class Tool:
    id: str
    name: str
    version: str
    # A Python virtual environment, or a node_modules folder.
    folder: Path

    def __str__(self) -> str:
        return f"{self.name} {self.version}"

    def file(self, pattern: str) -> Path:
        pattern = pattern.replace("PLATFORM", PLATFORM)
        matches = sorted(self.folder.glob(pattern))
        if not matches:
            raise FileNotFoundError(f"{self} has no {pattern}")
        return matches[0]

    def script(self, pattern: str) -> list[str | Path]:
        """The command that starts one of its JavaScript files."""
        return [shutil.which("node") or "node", self.file(pattern)]


def install(release: Release, *, newest: bool) -> Tool:
    [(registry, package)] = release.origin.items()
    version = None if newest else release.version
    folder = TOOLS / f"{release.id}-{version or 'newest'}"
    # Written last, so that an interrupted install is not taken for a whole one.
    stamp = folder / "installed-version"
    if newest or not stamp.exists():
        print(f"Installing {package} {version or 'at its newest version'}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        installer = {"npm": install_from_npm, "pypi": install_from_pypi}[registry]
        stamp.write_text(installer(package, version, folder))
    place = folder / "node_modules" if registry == "npm" else folder
    return Tool(release.id, release.name, stamp.read_text(), place)


def install_from_npm(package: str, version: str | None, folder: Path) -> str:
    options = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"]
    wanted = f"{package}@{version or 'latest'}"
    run("npm", "install", *options, "--prefix", folder, wanted)
    manifest = folder / "node_modules" / package / "package.json"
    return str(json.loads(manifest.read_text(encoding="utf-8"))["version"])


def install_from_pypi(package: str, version: str | None, folder: Path) -> str:
    python = folder / "bin/python"
    options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    wanted = f"{package}=={version}" if version else package
    run(sys.executable, "-m", "venv", folder)
    run(python, "-m", "pip", "install", *options, wanted)
    # Read from the package's metadata, so that none of its code runs outside the isolation.
    metadata = f"lib/*/site-packages/{package.replace('-', '_')}-*.dist-info"
    return next(folder.glob(metadata)).stem.rpartition("-")[2]


def run(*command: str | Path) -> None:
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
