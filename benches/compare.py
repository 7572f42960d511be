#!/usr/bin/env python3
"""Times manifest-lint and its peers in turns, and prints the table of docs/performance.md."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import trees
from measure import Job, in_turns

PROJECT = Path(__file__).resolve().parents[1]


@dataclass
class Row:
    work: str
    ours: Job
    against: str
    theirs: Job
    # The highest ratio of our time to theirs that meets the aim, and the most memory.
    ratio: float
    megabytes: int | None = None
    # Short runs need more turns for a steady median.
    weight: int = 1


@dataclass
class Bench:
    binary: Path
    scratch: Path

    def ours(self, folder: Path, *flags: str) -> Job:
        env = {"MANIFEST_LINT_CACHE_DIR": str(self.scratch / "cache")}
        return Job([[self.binary, *flags]], folder, env)

    def report(self, folder: Path, manifests: int | None = None) -> Any:
        """Fails unless the run sees the manifests that it is timed on."""
        command = [str(self.binary), "--no-cache", "--format=json"]
        output = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        report = json.loads(output.stdout)
        found = len(report["manifests"])
        if found == 0 or manifests not in (None, found):
            raise SystemExit(f"{found} manifests were found in {folder}")
        return report

    def typescript(self, folder: Path) -> list[str]:
        """The files that swamp gives to Deno: spoil them all in a copy, and see which are named."""
        copy = Path(tempfile.mkdtemp(dir=self.scratch)) / "copy"
        shutil.copytree(folder, copy, symlinks=True, ignore=lambda *_: [".git"])
        for file in copy.rglob("*.ts"):
            if file.is_file() and not file.is_symlink():
                file.write_bytes(file.read_bytes() + b"\n\n")
        findings = self.report(copy)["findings"]
        return sorted({f["path"] for f in findings if f["rule"] == "deno/unformatted"})

    def swamp(self, folder: Path) -> Iterator[Row]:
        files = self.typescript(folder)
        size = sum((folder / file).stat().st_size for file in files) / 1e6
        count = len(self.report(folder)["manifests"])
        name = f"{count} swamp manifests, {len(files)} TypeScript files, {size:.1f} MB"
        tools = [["fmt", "--check"], ["lint"]]
        commands = [[peer("deno"), *tool, "--no-config", *files] for tool in tools]
        cache = self.scratch / "deno"
        env = {"DENO_DIR": str(cache), "DENO_NO_UPDATE_CHECK": "1"}
        cold = Job(commands, folder, env, lambda: shutil.rmtree(cache, True))
        uncached = self.ours(folder, "--no-cache")
        both = "`deno fmt --check`, then `deno lint`"
        yield Row(f"{name}, `--no-cache`", uncached, both, cold, 0.6, 400)

        warm = Job(commands, folder, env)
        work = "the same, second run"
        yield Row(work, self.ours(folder), "the same, cache warm", warm, 1, weight=5)

        two, one = (self.ours(folder, "--no-cache", f"--threads={n}") for n in (2, 1))
        yield Row("the same, `--no-cache`, two threads", two, "one", one, 1 / 1.8)

    def walk(self) -> Iterator[Row]:
        folder = trees.monorepo(self.scratch / "monorepo", 100_000, 100)
        self.report(folder, 100)
        walk = Job([[peer("rg"), "--no-config", "--files", "--hidden"]], folder)
        work = "100,000 files holding 100 manifests"
        yield Row(work, self.ours(folder), "`rg --files --hidden`", walk, 1.2, weight=5)

    def small(self) -> Iterator[Row]:
        folder = trees.long_manifest(self.scratch / "small", 3)
        self.report(folder, 1)
        for name, ratio, weight in [("agnix", 1, 20), ("skillsaw", 1 / 100, 2)]:
            theirs = Job([[peer(name), "."]], folder)
            work = "one small `apm.yml`"
            yield Row(work, self.ours(folder), name, theirs, ratio, weight=weight)

    def growth(self) -> Iterator[Row]:
        for make, size, noun in [
            (trees.packages, 10_000, "manifests"),
            (trees.long_manifest, 20_000, "entries in one manifest"),
        ]:
            full, tenth = (
                make(self.scratch / f"{n} {noun}", n) for n in (size, size // 10)
            )
            self.report(full, size if make is trees.packages else 1)
            ours, theirs = self.ours(full), self.ours(tenth)
            yield Row(f"{size:,} {noun}", ours, "a tenth", theirs, 12, 200, weight=2)


def peer(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise SystemExit(f"{name} is not on the PATH; see benches/requirements.txt")
    return path


def build() -> Path:
    """As the release for Linux is built."""
    target = f"{platform.machine()}-unknown-linux-musl"
    command = ["cargo", "build", "--release", "--locked", "--target", target]
    env = {"TARGET_CC": "musl-gcc", **os.environ}
    if subprocess.run(command, cwd=PROJECT, env=env, check=False).returncode:
        raise SystemExit(f"the build needs musl-gcc and `rustup target add {target}`")
    folder = PROJECT / os.environ.get("CARGO_TARGET_DIR", "target")
    return folder / target / "release/manifest-lint"


def measure(row: Row, turns: int) -> bool:
    """Prints the row, and tells whether it meets its aim."""
    ours, theirs = in_turns([row.ours, row.theirs], turns * row.weight)
    ratio = ours.wall / theirs.wall
    is_met = ratio <= row.ratio and ours.megabytes < (row.megabytes or float("inf"))
    aim = f"{row.ratio:.2g}" + (f", {row.megabytes} MB" if row.megabytes else "")
    own, other = (
        f"{cost.wall * 1000:,.1f} ms, {cost.megabytes:.0f} MB"
        for cost in (ours, theirs)
    )
    ratios = f"{ratio:.3g} | {ours.cpu / theirs.cpu:.3g}"
    verdict = aim if is_met else f"{aim}: **missed**"
    print(f"| {row.work} | {own} | {row.against} | {other} | {ratios} | {verdict} |")
    sys.stdout.flush()
    return is_met


def main() -> int:
    groups = ["swamp", "walk", "small", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, help="checkouts of swamp extensions")
    add("--binary", type=Path, help="time this one, and build nothing")
    add("--only", choices=groups, action="append", help="just these rows")
    add("--turns", type=int, default=5, help="of the slowest rows (default: 5)")
    args = parser.parse_args()
    if args.turns < 1 or not all(folder.is_dir() for folder in args.folders):
        parser.error("--turns must be at least 1, and each folder must exist")

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((args.binary or build()).resolve(), Path(scratch))
        swamp = (row for folder in args.folders for row in bench.swamp(folder))
        rows = dict(zip(groups, [swamp, bench.walk(), bench.small(), bench.growth()]))
        print("| work | we take | against | which takes | ratio | in CPU time | aim |")
        print("|---|--:|---|--:|--:|--:|--:|")
        chosen = (row for group in args.only or groups for row in rows[group])
        verdicts = [measure(row, args.turns) for row in chosen]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
