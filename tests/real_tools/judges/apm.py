"""apm-cli. It has no command that validates, so each that reads the package is run."""

import json
from pathlib import Path

from ..examples import Example
from ..installing import Tool
from ..isolation import new_home

DRIVER = Path(__file__).with_name("apm_driver.py")


def packages(tool: Tool, examples: list[Example]) -> list[str | None]:
    with new_home() as home:
        # Registries are behind a switch that each user sets.
        settings = home.path / ".apm/config.json"
        settings.parent.mkdir()
        settings.write_text('{"experimental": {"registries": true}}')
        copies = [
            str(example.copy_to(home.path / str(number) / "example"))
            for number, example in enumerate(examples)
        ]
        # Isolated mode keeps this folder, with its apm.py, off the import path.
        answer = home.run(
            tool.file("bin/python"),
            "-I",
            DRIVER,
            env={"GIT_ALLOW_PROTOCOL": "none", "COLUMNS": "400"},
            given=json.dumps(copies),
        )
    refusals: list[str | None] = answer.json()
    return refusals
