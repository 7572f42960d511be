"""Codex. It has no command that validates, so plugins are installed from a local marketplace."""

import json
from pathlib import Path

from ..installing import Tool
from ..isolation import Home

BINARY = "@openai/codex-PLATFORM/vendor/*/bin/codex"
CATALOGUE = ".agents/plugins/marketplace.json"


def marketplace(tool: Tool, home: Home, manifest: Path) -> str | None:
    plugins: list[str | Path] = [tool.file(BINARY), "plugin"]
    added = home.run(*plugins, "marketplace", "add", manifest.parents[2])
    if refusal := added.refusal():
        return refusal
    catalogue = json.loads(manifest.read_text(encoding="utf-8"))
    # Codex drops an entry that it cannot use without a word.
    offered = home.run(*plugins, "list", "--available", "--json").json()["available"]
    for entry in catalogue["plugins"]:
        name = entry["name"]
        listed = next((each for each in offered if each["name"] == name), None)
        if listed is None:
            return f"the entry {name} is not listed"
        is_local = listed["source"]["source"] == "local"
        if is_local and listed["installPolicy"] != "NOT_AVAILABLE":
            installed = home.run(*plugins, "add", "--", f"{name}@{catalogue['name']}")
            if refusal := installed.refusal():
                return refusal
    return None


def plugin(tool: Tool, home: Home, manifest: Path) -> str | None:
    return offer_alone(tool, home, manifest.parents[1], manifest)


def agent_plugin(tool: Tool, home: Home, manifest: Path) -> str | None:
    return offer_alone(tool, home, manifest.parent, manifest)


def offer_alone(tool: Tool, home: Home, root: Path, manifest: Path) -> str | None:
    """Makes the home folder a marketplace with this one plugin."""
    try:
        name = json.loads(manifest.read_text(encoding="utf-8"))["name"].strip()
    except (ValueError, LookupError, TypeError, AttributeError):
        name = None
    entry = {"name": name or root.name, "source": f"./{root.relative_to(home.path)}"}
    catalogue = home.path / CATALOGUE
    catalogue.parent.mkdir(parents=True)
    catalogue.write_text(json.dumps({"name": "examples", "plugins": [entry]}))
    return marketplace(tool, home, catalogue)
