"""How each tool is asked. A judge returns, for each example, why the tool refuses it, or None."""

from collections.abc import Callable
from pathlib import Path

from ..examples import Example
from ..installing import Tool
from ..isolation import Home, new_home
from . import apm, claude, codex, deno, gemini, mcpb, skill_hosts

Judge = Callable[[Tool, list[Example]], list[str | None]]


def one_by_one(judge_manifest: Callable[[Tool, Home, Path], str | None]) -> Judge:
    """For a tool that takes one manifest at a time. Each gets a new home and a new copy."""

    def judge_example(tool: Tool, example: Example) -> str | None:
        if not example.manifests:
            raise LookupError(f"the example has no manifest of the kind {example.kind}")
        for manifest in example.manifests:
            with new_home() as home:
                copy = example.copy_to(home.path / "example")
                if refusal := judge_manifest(tool, home, copy / manifest):
                    return refusal
        return None

    return lambda tool, examples: [judge_example(tool, each) for each in examples]


# By the kind of the example.
JUDGES: dict[str, Judge] = {
    "agent-plugin": one_by_one(codex.agent_plugin),
    "apm": apm.packages,
    "claude-marketplace": one_by_one(claude.marketplace),
    "claude-plugin": one_by_one(claude.plugin),
    "codex-marketplace": one_by_one(codex.marketplace),
    "codex-plugin": one_by_one(codex.plugin),
    "gemini-extension": one_by_one(gemini.extension),
    "mcp-bundle": one_by_one(mcpb.bundle),
    "skill": skill_hosts.skills,
    "swamp": one_by_one(deno.extension),
}
