#!/usr/bin/env python3
"""Times manifest-lint and its peers in turns, and prints the table of docs/performance.md."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import in_turns
from rows import Bench, Row

PROJECT = Path(__file__).resolve().parents[1]
GROUPS = ["skills", "collection", "since", "swamp", "walk", "small", "growth"]
HEADER = """\
| work | we take | against | which takes | ratio | in CPU time | must | aim |
|---|--:|---|--:|--:|--:|--:|--:|"""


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
    """Prints the row, and tells whether it passes."""
    ours, theirs = in_turns([row.ours, row.theirs], turns * row.weight)
    ratio = ours.wall / theirs.wall
    passes = ratio <= row.must and ours.megabytes < (row.megabytes or float("inf"))
    must = f"{row.must:.2g}" + (f", {row.megabytes} MB" if row.megabytes else "")
    own, other = (
        f"{cost.wall * 1000:,.1f} ms, {cost.megabytes:.0f} MB"
        for cost in (ours, theirs)
    )
    cells = [row.work, own, row.against, other]
    cells += [f"{ratio:.3g}", f"{ours.cpu / theirs.cpu:.3g}"]
    cells += [must if passes else f"{must}: **missed**", f"{row.aim or ''}"]
    print(f"| {' | '.join(cells)} |", flush=True)
    return passes


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, help="checkouts of swamp extensions")
    add("--skills", type=Path, action="append", default=[], help="compare with agnix")
    add("--collection", type=Path, help="a large collection to compare with ripgrep")
    add("--binary", type=Path, help="time this one, and build nothing")
    add("--only", choices=GROUPS, action="append", help="just these rows")
    add("--turns", type=int, default=5, help="of the slowest rows (default: 5)")
    args = parser.parse_args()
    folders = [*args.folders, *args.skills, args.collection or Path()]
    if args.turns < 1 or not all(folder.is_dir() for folder in folders):
        parser.error("--turns must be at least 1, and each folder must exist")
    return args


def main() -> int:
    args = arguments()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench((args.binary or build()).resolve(), Path(scratch))
        rows = {
            "skills": bench.skills(args.skills),
            "collection": bench.collection(args.collection),
            "since": bench.since(),
            "swamp": (row for folder in args.folders for row in bench.swamp(folder)),
            "walk": bench.walk(),
            "small": bench.small(),
            "growth": bench.growth(),
        }
        print(HEADER)
        chosen = (row for group in args.only or GROUPS for row in rows[group])
        verdicts = [measure(row, args.turns) for row in chosen]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
