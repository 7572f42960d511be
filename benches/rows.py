"""The rows of the benchmark: each is some work of ours, and what it is compared with."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import trees
from measure import Job


@dataclass
class Row:
    work: str
    ours: Job
    against: str
    theirs: Job
    # The highest ratio of our time to theirs that passes, and the ratio that we work toward.
    must: float
    aim: float | None = None
    # The most memory that passes.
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

    def report(self, folder: Path, least: int = 1, *flags: str) -> Any:
        """Fails unless the run sees the manifests that it is timed on."""
        command = [str(self.binary), "--no-cache", "--format=json", *flags]
        output = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        report = json.loads(output.stdout)
        found = len(report["manifests"])
        if found < least:
            raise SystemExit(f"{found} manifests were found in {folder}")
        return report

    def count(self, folder: Path, kind: str) -> int:
        manifests = self.report(folder)["manifests"]
        return sum(manifest["kind"] == kind for manifest in manifests)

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
        count = self.count(folder, "swamp")
        name = f"{count} swamp manifests, {len(files)} TypeScript files, {size:.1f} MB"
        tools = [["fmt", "--check"], ["lint"]]
        commands = [[peer("deno"), *tool, "--no-config", *files] for tool in tools]
        cache = self.scratch / "deno"
        env = {"DENO_DIR": str(cache), "DENO_NO_UPDATE_CHECK": "1"}
        cold = Job(commands, folder, env, lambda: shutil.rmtree(cache, True))
        uncached = self.ours(folder, "--no-cache")
        both = "`deno fmt --check`, then `deno lint`"
        yield Row(f"{name}, `--no-cache`", uncached, both, cold, 0.33, 0.25, 400)

        warm = Job(commands, folder, env)
        work = "the same, second run"
        ours = self.ours(folder)
        yield Row(work, ours, "the same, cache warm", warm, 0.6, 0.3, weight=5)

        two, one = (self.ours(folder, "--no-cache", f"--threads={n}") for n in (2, 1))
        work = "the same, `--no-cache`, two threads"
        yield Row(work, two, "one", one, 1 / 1.8, weight=2)

    def skills(self, folders: list[Path]) -> Iterator[Row]:
        for folder in folders or [trees.skills(self.scratch / "made-up skills", 500)]:
            work = f"{folder.name}: {self.count(folder, 'skill'):,} skills"
            agnix = Job([[peer("agnix"), "."]], folder)
            yield Row(work, self.ours(folder), "agnix", agnix, 0.3, 0.15, weight=3)

    def collection(self, folder: Path | None) -> Iterator[Row]:
        folder = folder or trees.skills(self.scratch / "made-up collection", 6_000)
        work = f"{folder.name}: {self.count(folder, 'skill'):,} skills"
        search = ["--hidden", "-cF", "ghp_"]
        read = Job([[peer("rg"), "--no-config", *search]], folder)
        against = f"`rg {' '.join(search)}`"
        yield Row(work, self.ours(folder), against, read, 3, 1.5, 150, weight=2)

    def review(self, folder: Path, changed: int) -> Job:
        """Fails unless the review sees the packages that changed."""
        found = len(self.report(folder, 1, "--since=HEAD")["changes"])
        if found != changed:
            raise SystemExit(f"{found} changed packages were found in {folder}")
        return self.ours(folder, "--since=HEAD")

    def since(self) -> Iterator[Row]:
        folder = trees.changed_plugins(self.scratch / "change", 1_000, changed=1)
        work = "`--since`, one of 1,000 plugins changed"
        ours, plain = self.review(folder, 1), self.ours(folder)
        yield Row(work, ours, "a plain run", plain, 2, 1, weight=2)

    def walk(self) -> Iterator[Row]:
        folder = trees.monorepo(self.scratch / "monorepo", 100_000, 100)
        self.report(folder, 100)
        walk = Job([[peer("rg"), "--no-config", "--files", "--hidden"]], folder)
        work = "100,000 files holding 100 packages, with a git index"
        against = "`rg --files --hidden`"
        yield Row(work, self.ours(folder), against, walk, 1.1, 0.8, weight=5)

    def small(self) -> Iterator[Row]:
        folder = trees.long_manifest(self.scratch / "small", 3)
        self.report(folder, 1)
        for name, ratio, weight in [("agnix", 1, 20), ("skillsaw", 1 / 100, 8)]:
            theirs = Job([[peer(name), "."]], folder)
            work = "one small `apm.yml`"
            yield Row(work, self.ours(folder), name, theirs, ratio, weight=weight)

    def growth(self) -> Iterator[Row]:
        yield self.tenfold(trees.packages, 10_000, "packages of all kinds")
        yield self.tenfold(trees.long_manifest, 20_000, "entries in one manifest")
        yield self.tenfold(trees.skills, 6_000, "skills")
        yield self.tenfold(trees.marketplace, 5_000, "marketplace entries")
        yield self.tenfold(trees.many_hooks, 10_000, "hooks", "--inventory")

        def review_all(count: int) -> Job:
            root = self.scratch / f"{count} changed"
            return self.review(trees.changed_plugins(root, count, count), count)

        full, tenth = review_all(1_000), review_all(100)
        work = "`--since`, 1,000 changed plugins"
        yield Row(work, full, "a tenth", tenth, 12, 10, 200, weight=2)

    def tenfold(
        self, make: Callable[[Path, int], Path], size: int, noun: str, *flags: str
    ) -> Row:
        full, tenth = (
            make(self.scratch / f"{n} {noun}", n) for n in (size, size // 10)
        )
        self.report(full, size if make in (trees.packages, trees.skills) else 1)
        work = f"{size:,} {noun}" + "".join(f", `{flag}`" for flag in flags)
        ours, theirs = self.ours(full, *flags), self.ours(tenth, *flags)
        return Row(work, ours, "a tenth", theirs, 12, 10, 200, weight=2)


def peer(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise SystemExit(f"{name} is not on the PATH; see benches/requirements.txt")
    return path
