"""The exported schemas under check-jsonschema."""

import json

import pytest
from ruamel.yaml import YAML
from support import BINARY, PROJECT, run

# For each kind: a required key, a value of the wrong type, and a value that no enum has.
# None stands for a fault that the kind cannot have.
FAULTS = {
    "apm": ("name", {"dependencies": []}, {"type": "none"}),
    "agent-plugin": ("name", {"keywords": "a"}, None),
    "codex-marketplace": (
        "name",
        {"plugins": {}},
        {"plugins": [{"name": "a", "source": ".", "policy": {"installation": "none"}}]},
    ),
    "codex-plugin": (None, {"keywords": "a"}, None),
    "cursor-marketplace": ("name", {"plugins": {}}, None),
    "cursor-plugin": ("name", {"keywords": "a"}, {"variables": {"type": "none"}}),
    "gemini-extension": ("name", {"name": []}, None),
    "mcp-bundle": (
        "name",
        {"keywords": "a"},
        {"compatibility": {"platforms": ["none"]}},
    ),
    "mcp-server": ("name", {"icons": {}}, {"icons": [{"src": "a", "theme": "none"}]}),
    "claude-marketplace": (
        "owner",
        {"plugins": {}},
        {
            "plugins": [
                {
                    "name": "a",
                    "source": {"source": "command", "command": "a", "mode": "none"},
                }
            ]
        },
    ),
    "claude-plugin": (
        "name",
        {"keywords": "a"},
        {"userConfig": {"a": {"type": "none", "title": "A", "description": ""}}},
    ),
    "homeboy": (
        "name",
        {"actions": {}},
        {"actions": [{"id": "a", "label": "A", "type": "none"}]},
    ),
    "seraph": ("id", {"publisher": "Acme"}, {"trust": "none"}),
    "swamp": ("name", {"models": "a.ts"}, {"paths": {"base": "none"}}),
    "uaaps": ("name", {"keywords": "a"}, {"permissions": {"shell": "none"}}),
}
# A skill's manifest is Markdown, so it has a test of its own.
assert {*FAULTS, "skill"} == {path.name for path in PROJECT.glob("fixtures/*")}


def validate(repo, kind, *files):
    schema = repo.root.parent / "schema.json"
    exported = run(BINARY, "schema", kind, cwd=repo.root, env=repo.env, check=True)
    schema.write_text(exported.stdout)
    command = ["check-jsonschema", "--schemafile", schema, *files]
    return run(*command, cwd=repo.root, env=repo.env)


def manifests(repo, kind, *paths):
    report = json.loads(repo.report("json", *paths).read_text())
    refused = {f["manifest"] for f in report["findings"] if f["severity"] == "error"}
    listed = [m["path"] for m in report["manifests"] if m["kind"] == kind]
    return [path for path in listed if path not in refused]


@pytest.mark.parametrize("kind", FAULTS)
def test_every_valid_fixture_passes(repo, kind):
    fixtures = list(PROJECT.glob(f"fixtures/{kind}/*"))
    for fixture in fixtures:
        repo.copy(fixture, fixture.name)
        repo.write(f"{fixture.name}/.git", "")
    accepted = manifests(repo, kind, *(fixture.name for fixture in fixtures))
    assert len(accepted) >= 2
    assert validate(repo, kind, *accepted).returncode == 0


@pytest.mark.parametrize("kind", FAULTS)
def test_a_missing_key_a_wrong_type_and_a_bad_enum_are_refused(repo, kind):
    repo.copy(f"fixtures/{kind}/minimal")
    valid = YAML(typ="safe").load(repo.root / manifests(repo, kind)[0])
    required, wrong_type, bad_enum = FAULTS[kind]
    lacking = {key: value for key, value in valid.items() if key != required}
    faults = [(valid | wrong_type, "is not of type")]
    if required:
        faults.append((lacking, "is a required property"))
    if bad_enum:
        faults.append((valid | bad_enum, "'none'"))
    for manifest, cause in faults:
        result = validate(repo, kind, repo.write("case.json", json.dumps(manifest)))
        assert result.returncode == 1 and cause in result.stdout


def test_the_front_matter_of_a_skill(repo):
    [path] = PROJECT.glob("fixtures/skill/complete/**/SKILL.md")
    valid = path.read_text().split("---\n")[1]
    assert validate(repo, "skill", repo.write("case.yaml", valid)).returncode == 0
    for keys, cause in [
        ("name: a", "is a required property"),
        ("name: a\ndescription: b\nargument-hint: [file]", "is not of type"),
    ]:
        result = validate(repo, "skill", repo.write("case.yaml", keys))
        assert result.returncode == 1 and cause in result.stdout


def test_what_the_tool_bends_the_schema_bends(repo):
    repo.write(
        "apm.yml",
        "name: a\nversion: one\nauthor: [a]\ntype: ' Skill'\nscripts:\nextra: 1\n"
        "target: Claude, codex\ndependencies:\n  apm:\n  - 7\n"
        "  - {git: a/b, allow_insecure: no}\n",
    )
    assert validate(repo, "apm", *manifests(repo, "apm")).returncode == 0


def test_the_config(repo):
    kept = PROJECT / "tests/released/v1/.manifest-lint.yaml"
    empty = repo.write("empty.yaml", "# Nothing yet.\n")
    assert validate(repo, "config", kept, PROJECT / kept.name, empty).returncode == 0
    for fault in ["exlude: []", "strict: 1", "kinds: {a: amp}", "rules: {apm/*: loud}"]:
        assert validate(repo, "config", repo.write("a.yaml", fault)).returncode == 1
