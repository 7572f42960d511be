"""Claude Code. Its validator and its loader each refuse faults that the other lets pass."""

import json
from pathlib import Path
from typing import Any

from ..installing import Tool
from ..isolation import Home

BINARY = "@anthropic-ai/claude-code-PLATFORM/claude"


def ask(tool: Tool, home: Home, *arguments: str | Path) -> Any:
    # With no programs to find, it cannot start one that a plugin names.
    env = {"PATH": str(home.path / "none")}
    return home.run(tool.file(BINARY), *arguments, env=env).json()


def validation_error(tool: Tool, home: Home, target: Path) -> str | None:
    report = ask(tool, home, "plugin", "validate", "--json", target)
    files = filter(None, [report["manifest"], *report["contents"]])
    errors = [error for file in files for error in file["errors"]]
    return "; ".join(f"{e['path']}: {e['message']}" for e in errors) or None


def load_error(tool: Tool, home: Home, *options: str | Path) -> str | None:
    plugins = ask(tool, home, *options, "plugin", "list", "--json")
    errors = [error for plugin in plugins for error in plugin.get("errors", [])]
    # An example may depend on a plugin that is published elsewhere.
    errors = [error for error in errors if not error.startswith("Dependency ")]
    return "; ".join(errors) or None


def plugin(tool: Tool, home: Home, manifest: Path) -> str | None:
    return validation_error(tool, home, manifest) or load_error(
        tool, home, "--plugin-dir", manifest.parents[1]
    )


def marketplace(tool: Tool, home: Home, manifest: Path) -> str | None:
    if error := validation_error(tool, home, manifest):
        return error
    root = manifest.parents[1]
    added = ask(tool, home, "plugin", "marketplace", "add", "--json", root)
    if added["outcome"] != "ok":
        return str(added["message"])
    entries = json.loads(manifest.read_text(encoding="utf-8-sig"))["plugins"]
    # Only a path is installed; any other source would be fetched.
    for entry in (entry for entry in entries if isinstance(entry["source"], str)):
        name = f"{entry['name']}@{added['marketplace']}"
        installed = ask(tool, home, "plugin", "install", "--json", "--", name)
        # A dependency may be in another marketplace, which is not added here.
        is_elsewhere = "marketplace added?" in installed["message"]
        if installed["outcome"] != "ok" and not is_elsewhere:
            return str(installed["message"])
    return load_error(tool, home)
