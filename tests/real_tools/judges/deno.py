"""Deno, as `swamp extension push` runs it."""

from pathlib import Path

from ..installing import Tool
from ..isolation import Home


def extension(tool: Tool, home: Home, manifest: Path) -> str | None:
    root = manifest.parent
    # swamp checks the files that it ships, which in the examples are all but the tests.
    files = [f for f in sorted(root.rglob("*.ts")) if not f.name.endswith("_test.ts")]
    has_config = (root / "deno.json").exists()
    config = ["--config", "deno.json"] if has_config else ["--no-config"]
    for command in (["fmt", "--check"], ["lint"]):
        answer = home.run(tool.file("bin/deno"), *command, *config, *files, cwd=root)
        if refusal := answer.refusal():
            return refusal
    return None
