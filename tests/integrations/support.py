"""Scratch repositories, and where the project and its binary are."""

import os
import shutil
import subprocess
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ["MANIFEST_LINT"]).resolve()

CLEAN = "name: clean\nversion: 1.0.0\n"
# One warning, on line 3.
DOUBTFUL = "name: doubtful\nversion: 1.0.0\nname: again\n"
# One error, on line 2.
FAULTY = "name: faulty\nversion: 1.0\n"


def environment(home, **variables):
    """Free of the user's settings, and of the real runner's files when run in CI."""
    identity = {
        f"GIT_{role}_{key}": value
        for role in ("AUTHOR", "COMMITTER")
        for key, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
    }
    return {"PATH": os.environ["PATH"], "HOME": str(home), **identity, **variables}


def run(*command, cwd, env, check=False):
    """Runs a command, with both of its streams in `stdout`."""
    result = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
        check=False,
    )
    print(result.stdout)
    if check:
        result.check_returncode()
    return result


class Repository:
    def __init__(self, root):
        self.root = root
        self.env = environment(root.parent)
        root.mkdir()
        self.git("init", "--quiet", "--initial-branch=main")

    def git(self, *args, check=True):
        return run("git", *args, cwd=self.root, env=self.env, check=check)

    def commit(self):
        self.git("add", "--all")
        return self.git("commit", "--allow-empty", "--message=Change", check=False)

    def write(self, path, text):
        file = self.root / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    def copy(self, source, folder="."):
        shutil.copytree(PROJECT / source, self.root / folder, dirs_exist_ok=True)

    def package(self, manifest, folder="."):
        """An APM package with this manifest. It has no skill, which would count as a second."""
        (self.root / folder / ".apm").mkdir(parents=True, exist_ok=True)
        self.write(f"{folder}/apm.yml", manifest)

    def report(self, format, *args):
        file = self.root.parent / f"report.{format}"
        command = [BINARY, "--fail-on=never", f"--output={format}={file}"]
        run(*command, *args, cwd=self.root, env=self.env, check=True)
        return file
