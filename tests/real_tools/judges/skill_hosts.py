"""The hosts of skills. Each is given the example's skills in its own folder, and lists what it loads."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..examples import Example
from ..installing import Tool
from ..isolation import Home, NoAnswerError, new_home
from . import claude, codex, gemini


def codex_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    with home.start(tool.file(codex.BINARY), "app-server") as server:
        assert server.stdin and server.stdout
        project = {"cwds": [str(skills.parents[1])], "forceReload": True}
        client = {"clientInfo": {"name": "manifest-lint", "version": "0"}}
        for method, params in (("initialize", client), ("skills/list", project)):
            request = {"id": method, "method": method, "params": params}
            server.stdin.write(json.dumps(request).encode() + b"\n")
            server.stdin.flush()
            replies = map(json.loads, server.stdout)
            reply = next((each for each in replies if each.get("id") == method), None)
            if reply is None:
                raise NoAnswerError(f"the server ended before it answered {method}")
        assert reply
    return {Path(each["path"]).parent for each in reply["result"]["data"][0]["skills"]}


def copilot_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    copilot = tool.file("@github/copilot-PLATFORM/copilot")
    # It unpacks itself into the cache when it first starts, which takes seconds.
    env = {"XDG_CACHE_HOME": str(tool.folder / ".cache")}
    command = ["skill", "list", "--json"]
    listed = home.run(copilot, *command, cwd=skills.parents[1], env=env).json()
    return {Path(each["path"]) for each in listed if "path" in each}


def opencode_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    opencode = tool.file("opencode-PLATFORM/bin/opencode")
    command = ["debug", "skill", "--pure"]
    listed = home.run(opencode, *command, cwd=skills.parents[1]).json()
    return {Path(each["location"]).parent for each in listed}


def gemini_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    answer = gemini.run(tool, home, "skills", "list")
    if answer.status != 0:
        raise NoAnswerError(answer.err)
    lines = (line.strip() for line in f"{answer.out}\n{answer.err}".splitlines())
    places = (line.split(None, 1)[1] for line in lines if line.startswith("Location:"))
    return {Path(place).parent for place in places}


def installer_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    """Its list has no paths, so the skills are installed and then known by their text."""
    target = home.path / "target"
    target.mkdir()
    options = ["--skill", "*", "--agent", "codex", "--copy", "--yes"]
    installer = tool.script("skills/bin/cli.mjs")
    env = {"DISABLE_TELEMETRY": "1"}
    answer = home.run(*installer, "add", skills.parent, *options, cwd=target, env=env)
    if answer.status != 0 and "No valid skills found" not in answer.out:
        raise NoAnswerError(answer.out + answer.err)
    installed = {file.read_bytes() for file in target.rglob("SKILL.md")}
    files = skills.rglob("SKILL.md")
    return {file.parent for file in files if file.read_bytes() in installed}


def claude_loads(tool: Tool, home: Home, skills: Path) -> set[Path]:
    """It loads nearly anything, so a skill counts only if its validator accepts it too."""
    # The answer to this request lists the skills. No prompt is sent.
    request = {"type": "control_request", "request_id": "1"}
    given = json.dumps({**request, "request": {"subtype": "initialize"}}) + "\n"
    streams = ["--input-format", "stream-json", "--output-format", "stream-json"]
    command: list[str | Path] = [tool.file(claude.BINARY), "--print", "--verbose"]
    answer = home.run(*command, *streams, cwd=skills.parents[1], given=given)
    replies = [json.loads(line) for line in answer.out.split("\n") if line]
    [reply] = [each for each in replies if each["type"] == "control_response"]
    commands = reply["response"]["response"]["commands"]
    own = [each for each in commands if not each.get("builtin")]
    names = {name for each in own for name in [each["name"], *each.get("aliases", [])]}

    manifest = skills.parent / ".claude-plugin/plugin.json"
    manifest.parent.mkdir()
    manifest.write_text('{"name": "examples"}')
    report = claude.ask(tool, home, "plugin", "validate", "--json", skills.parent)
    failed = {
        Path(each["file"]).parent for each in report["contents"] if each["errors"]
    }
    return {skills / name for name in names} - failed


@dataclass(frozen=True)
class Host:
    # Below the home folder.
    skills_folder: str
    # The folder of each skill that it loads from there.
    loads: Callable[[Tool, Home, Path], set[Path]]


HOSTS = {
    "claude": Host("project/.claude/skills", claude_loads),
    "codex": Host("project/.codex/skills", codex_loads),
    "copilot": Host("project/.github/skills", copilot_loads),
    # It reads a project's skills only once the user has trusted the project.
    "gemini": Host(".gemini/skills", gemini_loads),
    "opencode": Host("project/.opencode/skills", opencode_loads),
    "skills": Host("project/skills", installer_loads),
}


def refusal_of(tool: Tool, example: Example) -> str | None:
    host = HOSTS[tool.id]
    with new_home() as home:
        skills = home.path / host.skills_folder
        wanted = set()
        for manifest in example.manifests:
            above, folder, inside = manifest.partition("skills/")
            source = Path(example.folder, above + folder)
            shutil.copytree(source, skills, symlinks=True, dirs_exist_ok=True)
            wanted.add((skills / inside).parent)
        shutil.copytree(Path(example.folder, ".git"), home.path / "project/.git")
        missed = wanted - host.loads(tool, home, skills)
        names = sorted(str(folder.relative_to(skills.parent)) for folder in missed)
    return f"it does not load {', '.join(names)}" if names else None


def skills(tool: Tool, examples: list[Example]) -> list[str | None]:
    return [refusal_of(tool, example) for example in examples]
