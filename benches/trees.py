"""The repositories that the benchmark makes for itself. Each is the same on every run."""

import json
import os
import shutil
import subprocess
from pathlib import Path

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
ENDINGS = ["ts", "js", "py", "rs", "go", "md", "json", "yaml", "png", "txt"]

SKILL_STEP = """\
## Step {step}

Read [the guide](references/guide.md), then check the token budget of the request against
the limits at https://docs.example.com/limits/{index}. Report what changed, and why.

```bash
python3 scripts/run.py --step {step} --key "$API_KEY" | jq .summary
```

"""
SKILL_SCRIPT = """\
def step_{step}(session, token):
    response = session.get("https://api.example.com/items/{index}", timeout=10)
    return [item["name"] for item in response.json() if item["owner"] == token]


"""


def repository(root: Path) -> Path:
    (root / ".git").mkdir(parents=True)
    (root / ".gitignore").write_text("/target\n*.log\n*.pyc\nbuild/\n.env\n")
    return root


def commit_all(root: Path) -> None:
    env = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    git += ["-c", "maintenance.auto=false"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Start"], ["gc"]):
        subprocess.run(
            [*git, *command], cwd=root, env=env, capture_output=True, check=True
        )


def write(file: Path, text: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


def packages(root: Path, count: int) -> Path:
    """`count` small packages, of each kind in turn."""
    repository(root)
    kinds = sorted(FIXTURES.glob("*/minimal"))
    for index in range(count):
        folder = root / f"packages/group{index // 100}/package{index}"
        shutil.copytree(kinds[index % len(kinds)], folder)
    return root


def monorepo(root: Path, files: int, manifests: int) -> Path:
    """`manifests` packages among `files` other files, twenty to a folder."""
    packages(root, manifests)
    for index in range(files):
        folder = root / f"area{index // 5000}/part{index // 200}/src/unit{index // 20}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"file_{index}.{ENDINGS[index % len(ENDINGS)]}").touch()
    commit_all(root)
    return root


def long_manifest(root: Path, entries: int) -> Path:
    """One `apm.yml` with `entries` dependencies."""
    lines = (f"    - acme/package-{index}#v1.0.{index}\n" for index in range(entries))
    head = "name: kit\nversion: 1.0.0\ndescription: A kit.\ndependencies:\n  apm:\n"
    (repository(root) / "apm.yml").write_text(head + "".join(lines))
    return root


def skill(folder: Path, index: int) -> None:
    """Three files of 16 kB in all. No two skills are the same."""

    def repeated(template: str, times: int) -> str:
        return "".join(template.format(step=step, index=index) for step in range(times))

    front_matter = f"name: {folder.name}\ndescription: Does task {index} when asked.\n"
    write(folder / "SKILL.md", f"---\n{front_matter}---\n\n{repeated(SKILL_STEP, 24)}")
    guide = repeated(SKILL_STEP, 24).replace("references/", "")
    write(folder / "references/guide.md", guide)
    write(folder / "scripts/run.py", repeated(SKILL_SCRIPT, 20))


def skills(root: Path, count: int) -> Path:
    repository(root)
    for index in range(count):
        skill(root / f"skills/task-{index}", index)
    return root


def plugin(folder: Path, commands: list[str]) -> None:
    """A Claude Code plugin with a hook for each command."""
    manifest = {"name": folder.name.replace(" ", "-"), "version": "1.0.0"}
    write(folder / ".claude-plugin/plugin.json", json.dumps(manifest, indent=2))
    handlers = [{"type": "command", "command": command} for command in commands]
    hooks = {"hooks": {"Stop": [{"hooks": handlers}]}}
    write(folder / "hooks/hooks.json", json.dumps(hooks, indent=2))


def many_hooks(root: Path, count: int) -> Path:
    """One plugin with `count` hooks. Each runs, reaches, reads and needs something."""
    command = "npx tool-{0}@1.0.0 https://host-{0}.example.com $KEY_{0}"
    plugin(repository(root), [command.format(index) for index in range(count)])
    return root


def marketplace(root: Path, entries: int) -> Path:
    """Three entries in ten are local plugins."""
    repository(root)
    plugins = []
    for index in range(entries):
        name = f"plugin-{index}"
        source: object = {"source": "github", "repo": f"acme/{name}", "ref": "v1.0.0"}
        if index % 10 < 3:
            source = f"./plugins/{name}"
            plugin(root / f"plugins/{name}", ["make"])
        plugins.append({"name": name, "source": source})
    manifest = {"name": "tools", "owner": {"name": "Acme"}, "plugins": plugins}
    write(root / ".claude-plugin/marketplace.json", json.dumps(manifest, indent=2))
    return root


def changed_plugins(root: Path, count: int, changed: int) -> Path:
    """`count` committed plugins with a skill each. The first `changed` have a new hook since."""
    repository(root)
    for index in range(count):
        plugin(root / f"plugins/plugin-{index}", ["make"])
        skill(root / f"plugins/plugin-{index}/skills/task-{index}", index)
    commit_all(root)
    for index in range(changed):
        plugin(root / f"plugins/plugin-{index}", ["make", "make install"])
    return root
