"""Gemini CLI. Validating, linking and listing each refuse faults that the others let pass."""

from pathlib import Path

from ..installing import Tool
from ..isolation import Answer, Home


def run(tool: Tool, home: Home, *arguments: str | Path) -> Answer:
    gemini = tool.script("@google/gemini-cli/bundle/gemini.js")
    # Together these take most of the time off each start.
    env = {
        "GEMINI_CLI_NO_RELAUNCH": "true",
        "NODE_COMPILE_CACHE": str(tool.folder / ".compile-cache"),
    }
    # `link` asks for the value of each setting, and checks only a setting that gets one.
    return home.run(*gemini, *arguments, env=env, given="a\n" * 20)


def extension(tool: Tool, home: Home, manifest: Path) -> str | None:
    root = str(manifest.parent)
    for command in (["validate", root], ["link", "--consent", root], ["list"]):
        if refusal := run(tool, home, "extensions", *command).refusal():
            return refusal
    return None
