"""`mcpb validate`, which `mcpb pack` also runs."""

from pathlib import Path

from ..installing import Tool
from ..isolation import Home


def bundle(tool: Tool, home: Home, manifest: Path) -> str | None:
    mcpb = tool.script("@anthropic-ai/mcpb/dist/cli/cli.js")
    return home.run(*mcpb, "validate", manifest).refusal()
