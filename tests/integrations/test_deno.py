"""The built-in formatter and linter against real Deno, called as `swamp extension push` calls it."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from support import BINARY, PROJECT, environment

STYLES = {
    "useTabs": [True],
    "lineWidth": [40, 120],
    "indentWidth": [4],
    "singleQuote": [True, False],
    "semiColons": [True, False],
    "quoteProps": ["asNeeded", "consistent"],
    "newLineKind": ["auto", "crlf", "system"],
    "useBraces": ["maintain", "always", "preferNone"],
    "bracePosition": ["maintain", "nextLine", "sameLineUnlessHanging"],
    "singleBodyPosition": ["sameLine", "nextLine"],
    "nextControlFlowPosition": ["maintain", "nextLine"],
    "trailingCommas": ["always", "never"],
    "operatorPosition": ["maintain", "sameLine", "nextLine"],
    "typeLiteral.separatorKind": ["comma"],
    "spaceAround": [True],
    "spaceSurroundingProperties": [False],
}
CONFIGS = [
    None,
    {},
    *({"fmt": {key: value}} for key, values in STYLES.items() for value in values),
    {"fmt": {"options": {"lineWidth": 50, "typeLiteralSeparatorKind": "comma"}}},
    {"fmt": {"useTabs": False, "options": {"lineWidth": 50}}},
    {"lint": {"rules": {"tags": ["recommended"], "include": ["eqeqeq", "no-console"]}}},
    {"lint": {"rules": {"include": ["no-var"], "exclude": ["no-var", "no-such-rule"]}}},
    {"lint": {"rules": {"tags": ["jsr", "workspace"]}}},
    {"exclude": ["faulty"]},
    {"exclude": ["typescript/*.ts"], "lint": {"exclude": ["!typescript/lint.ts"]}},
    {"fmt": {"exclude": ["**/models"]}, "lint": {"exclude": ["./typescript/"]}},
    {"fmt": {"exclude": ["**/models/**"]}, "lint": {"exclude": ["type*"]}},
    {"exclude": ["TypeScript/*", "**/l?nt.ts"], "fmt": {"include": ["faulty"]}},
]


class Package:
    """One extension that ships every TypeScript file in its folder."""

    def __init__(self, root, config):
        self.root = root
        self.env = environment(root.parent, NO_COLOR="1", DENO_NO_UPDATE_CHECK="1")
        self.files = sorted(self.name(file) for file in root.rglob("*.ts"))
        manifest = {"manifestVersion": 1, "name": "@a/b", "additionalFiles": self.files}
        (root / "manifest.yaml").write_text(json.dumps(manifest))
        self.flags = ["--no-config"] if config is None else ["--config", "deno.json"]
        if config is not None:
            (root / "deno.json").write_text(json.dumps(config))

    def name(self, path):
        return Path(path).resolve().relative_to(self.root.resolve()).as_posix()

    def run(self, *command):
        return subprocess.run(
            command, cwd=self.root, env=self.env, capture_output=True, check=False
        )

    def deno(self, *arguments):
        return self.run("deno", *arguments, *self.flags, *self.files)

    def ours(self):
        """The files that fail the format check or do not parse, and each lint problem."""
        report = json.loads(self.run(BINARY, "--no-cache", "--format=json").stdout)
        refused, problems = set(), []
        for found in report["findings"]:
            if found["rule"] == "deno/lint-problem":
                code = re.search(r"\(([\w-]+)\)$", found["message"])[1]
                problems.append((found["path"], found["line"], found["column"], code))
            elif found["rule"].startswith("deno/") and found["severity"] == "error":
                refused.add(found["path"])
        return refused, sorted(problems)

    def theirs(self):
        output = self.deno("fmt", "--check")
        text = (output.stdout + output.stderr).decode(errors="replace")
        named = re.findall(
            r"^from (.+\.ts):$|^Error checking: (.+)$", text, re.MULTILINE
        )
        lint = json.loads(self.deno("lint", "--json").stdout)
        refused = [a or b for a, b in named] + [e["file_path"] for e in lint["errors"]]
        problems = [
            (
                self.name(url2pathname(urlparse(found["filename"]).path)),
                found["range"]["start"]["line"],
                found["range"]["start"]["col"] + 1,
                found["code"],
            )
            for found in lint["diagnostics"]
        ]
        return {self.name(path) for path in refused}, sorted(problems)

    def texts(self):
        return {file: (self.root / file).read_bytes() for file in self.files}


def fixtures(root, config):
    for file in (PROJECT / "fixtures/swamp").rglob("*.ts"):
        copy = root / file.relative_to(PROJECT / "fixtures/swamp")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)
    return Package(root, config)


@pytest.mark.parametrize("config", CONFIGS, ids=json.dumps)
def test_verdicts_agree(tmp_path, config):
    package = fixtures(tmp_path / "package", config)
    refused, problems = package.theirs()
    assert refused or problems
    assert package.ours() == (refused, problems)

    # What Deno has formatted passes here too, which holds only if every option means the same.
    package.deno("fmt")
    assert package.ours() == package.theirs()


@pytest.mark.parametrize("config", [None, {"fmt": {"lineWidth": 40}}], ids=json.dumps)
def test_the_fix_formats_as_deno_does(tmp_path, config):
    ours, theirs = (fixtures(tmp_path / name, config) for name in ("ours", "theirs"))
    before = ours.texts()
    ours.run(BINARY, "--no-cache", "--fix")
    theirs.deno("fmt")
    assert before != ours.texts() == theirs.texts()


def test_every_lint_rule_has_the_tags_it_has_in_deno(tmp_path):
    """A needless ignore comment is a problem exactly where its rule is on."""
    root = tmp_path / "package"
    root.mkdir()
    listed = Package(root, None).run("deno", "lint", "--rules", "--json")
    rules = [r for r in json.loads(listed.stdout)["rules"] if "sloppy" not in r["code"]]
    lines = [f"// deno-lint-ignore {rule['code']}\nf();\n" for rule in rules]
    (root / "rules.ts").write_text("".join(lines))
    for tag in {tag for rule in rules for tag in rule["tags"]}:
        package = Package(root, {"lint": {"rules": {"tags": [tag, "recommended"]}}})
        ours = package.ours()
        assert len(ours[1]) > 80
        assert ours == package.theirs(), tag
