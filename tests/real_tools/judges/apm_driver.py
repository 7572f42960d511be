"""Runs under apm-cli's own Python. Reads a list of package folders and prints a list of refusals.

Importing apm takes a second, so this imports it once and forks for each command.
"""

import contextlib
import importlib
import importlib.metadata
import json
import os
import pkgutil
import socket
import sys
import tempfile
import traceback
from pathlib import Path
from typing import Any, NoReturn

yaml = importlib.import_module("yaml")
[APM] = importlib.metadata.entry_points(group="console_scripts", name="apm")
# A command that fails with one of these has found no fault. It has nothing to do, or needs a network.
NO_FAULT = (
    "No instruction files found",
    "No APM content found to compile",
    "Nothing to pack",
    "Local dependencies are for development only",
    "Offline mode: no cached refs",
    "network error, not an auth failure",
)


def refuse_network(*_arguments: object, **_options: object) -> NoReturn:
    raise OSError("there is no network")


def import_all_of_apm() -> None:
    package = importlib.import_module("apm_cli")
    for module in pkgutil.walk_packages(package.__path__, "apm_cli."):
        if not module.name.endswith("__main__"):
            with contextlib.suppress(ImportError):
                importlib.import_module(module.name)


def run_in_child(arguments: list[str], folder: Path, output: int) -> NoReturn:
    status = 0
    try:
        os.chdir(folder)
        os.dup2(output, 1)
        os.dup2(output, 2)
        sys.argv = ["apm", *arguments]
        APM.load()()
    except SystemExit as end:
        status = 1 if end.code else 0
    except Exception:  # noqa: BLE001 (apm refuses some input with a traceback)
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def refusal_of(arguments: list[str], folder: Path) -> str | None:
    with tempfile.TemporaryFile() as output:
        child = os.fork()
        if child == 0:
            run_in_child(arguments, folder, output.fileno())
        _, status = os.waitpid(child, 0)
        output.seek(0)
        said = output.read().decode(errors="replace")
    if status == 0 or any(sign in " ".join(said.split()) for sign in NO_FAULT):
        return None
    return f"{said} (apm {' '.join(arguments)})"


def is_local(dependency: Any) -> bool:
    if isinstance(dependency, dict):
        is_folder = "path" in dependency and "git" not in dependency
        return is_folder or dependency.get("registry") is False
    return str(dependency).startswith((".", "/"))


def needs_downloads(folder: Path) -> bool:
    try:
        manifest = yaml.safe_load((folder / "apm.yml").read_bytes())
        sections = [
            manifest.get(key) or {} for key in ("dependencies", "devDependencies")
        ]
        lists = [each or [] for section in sections for each in section.values()]
        return not all(is_local(dependency) for each in lists for dependency in each)
    except (OSError, yaml.YAMLError, AttributeError, TypeError):
        return False


def commands_for(folder: Path) -> list[list[str]]:
    commands = []
    # Before `install`, which would bring the lockfile up to date.
    if (folder / "apm.lock.yaml").exists():
        commands.append(["audit", "--ci", "--no-drift", "--no-policy"])
    if needs_downloads(folder):
        return [*commands, ["install", "--dry-run", "--allow-insecure"], ["compile"]]
    return [*commands, ["install"], ["compile"], ["pack", "--offline"]]


def judge(folder: Path) -> str | None:
    # Where the manifest names no target, apm looks for a tool's folder.
    (folder / ".claude").mkdir(exist_ok=True)
    refusals = (refusal_of(command, folder) for command in commands_for(folder))
    return next(filter(None, refusals), None)


if __name__ == "__main__":
    socket.getaddrinfo = refuse_network
    folders = [Path(folder) for folder in json.load(sys.stdin)]
    import_all_of_apm()
    print(json.dumps([judge(folder) for folder in folders]))
