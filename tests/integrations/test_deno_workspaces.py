"""Which config holds for a file, and which configs Deno refuses, against real Deno."""

import json
import subprocess

import pytest
from support import BINARY, environment

SINGLE = {"fmt": {"singleQuote": True}}
NO_VAR = {"lint": {"rules": {"exclude": ["no-var"]}}}
PACKAGE = {"name": "@a/b", "version": "1.0.0"}
QUOTED = {"p/src/a.ts": "f('a');\n"}
VAR = {"p/src/a.ts": "export var a = 1;\n"}
GENERATED = {"p/src/Gen/b.ts": "f( )\n"}

# The manifest is in `p`. Each layout comes with whether Deno accepts it.
LAYOUTS = {
    "a member's jsonc": (
        True,
        {"deno.json": {"workspace": ["./p"]}, "p/deno.jsonc": SINGLE, **QUOTED},
    ),
    "a member's lint rules": (
        True,
        {"deno.json": {"workspace": ["./p"]}, "p/deno.jsonc": NO_VAR, **VAR},
    ),
    "a member below the manifest": (
        True,
        {"p/deno.json": {"workspace": ["./src"]}, "p/src/deno.json": SINGLE, **QUOTED},
    ),
    "a config below the manifest that is no member": (
        False,
        {"p/deno.json": {}, "p/src/deno.json": SINGLE, **QUOTED},
    ),
    "members by glob": (
        True,
        {"deno.json": {"workspace": ["./*"], **SINGLE}, "p/deno.json": {}, **QUOTED},
    ),
    "a negated member": (
        False,
        {"deno.json": {"workspace": ["*", "!p"], **SINGLE}, "p/deno.json": {}} | QUOTED,
    ),
    "an npm workspace": (
        True,
        {"package.json": {"workspaces": ["p"]}, "deno.json": SINGLE}
        | {"p/package.json": {}, "p/deno.json": {}, **QUOTED},
    ),
    "a jsonc that a json hides": (
        True,
        {"deno.json": {}, "deno.jsonc": {"workspace": ["p"], **SINGLE}}
        | {"p/deno.json": {}},
    ),
    "a glob in another letter case": (
        True,
        {"p/deno.json": {"exclude": ["**/gen/*.ts"]}, **GENERATED},
    ),
    "a path in another letter case": (
        False,
        {"p/deno.json": {"exclude": ["src/gen"]}, **GENERATED},
    ),
    "a bad glob": (False, {"p/deno.json": {"exclude": ["**.test.ts"]}}),
    "an overridden negation": (False, {"p/deno.json": {"exclude": ["!b/c", "b"]}}),
    "a negation in order": (True, {"p/deno.json": {"exclude": ["b", "!b/c"]}}),
    "exports without a dot": (
        False,
        {"p/deno.json": {**PACKAGE, "exports": "src/a.ts"}},
    ),
    "exports of a wrong type": (False, {"p/deno.json": {**PACKAGE, "exports": 1}}),
    "good exports": (True, {"p/deno.json": {**PACKAGE, "exports": "./src/a.ts"}}),
    "workspace as a string": (False, {"p/deno.json": {"workspace": "src"}}),
    "a missing import map": (False, {"p/deno.json": {"importMap": "./map.json"}}),
    "a missing link": (False, {"p/deno.json": {"links": ["../q"]}}),
    "a corrupt lockfile": (False, {"p/deno.json": {}, "p/deno.lock": "{"}),
    "an unused lockfile": (True, {"p/deno.json": {"lock": False}, "p/deno.lock": "{"}),
    "a member without a config": (
        False,
        {"deno.json": {"workspace": ["p", "q"]}, "p/deno.json": {}, "q/a.txt": ""},
    ),
    "an absent member": (
        True,
        {"deno.json": {"workspace": ["p", "q"]}, "p/deno.json": {}},
    ),
    "two members of one name": (
        False,
        {"deno.json": {"workspace": ["p", "q"]}}
        | {"p/deno.json": PACKAGE, "q/deno.json": PACKAGE},
    ),
    "bad syntax in the root": (False, {"deno.json": "{]", "p/deno.json": {}}),
    "bad syntax in a sibling": (
        False,
        {"deno.json": {"workspace": ["p", "q"]}}
        | {"p/deno.json": {}, "q/deno.json": "{]"},
    ),
    "an unknown option in the root": (
        False,
        {"deno.json": {"workspace": ["p"], "fmt": {"a": 1}}, "p/deno.json": {}},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_verdicts_agree(tmp_path, name):
    is_accepted, layout = LAYOUTS[name]
    root = tmp_path / "repo"
    (root / ".git").mkdir(parents=True)
    files = {".swamp.yaml": "tools: []", "p/src/a.ts": "f();\n", **layout}
    sources = [path for path in files if path.endswith(".ts")]
    files["p/manifest.yaml"] = {
        "manifestVersion": 1,
        "name": "@a/b",
        "version": "2026.04.07.1",
        "paths": {"base": "manifest"},
        "models": [path.removeprefix("p/") for path in sources],
    }
    for path, content in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else json.dumps(content)
        (root / path).write_text(text)

    def passes(*command):
        env = environment(tmp_path, DENO_NO_UPDATE_CHECK="1")
        done = subprocess.run(
            command, cwd=root, env=env, capture_output=True, check=False
        )
        print(done.stdout.decode(), done.stderr.decode())
        return done.returncode == 0

    config = "p/deno.json" if "p/deno.json" in files else "deno.json"
    flags = ["--config", config, *sources]
    theirs = passes("deno", "fmt", "--check", *flags) and passes("deno", "lint", *flags)
    assert theirs == is_accepted
    assert passes(BINARY, "--no-cache") == is_accepted
