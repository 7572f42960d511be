"""A vendor's tool runs with no network, none of the user's environment and a throw-away home."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

OFFLINE = [shutil.which("unshare") or "unshare", "--map-root-user", "--net"]
# In seconds. No tool comes near it; it only ends a hang.
TIME_LIMIT = 300


class NoAnswerError(Exception):
    """The tool hung or crashed, which is no refusal."""


def require_isolation() -> None:
    try:
        subprocess.run([*OFFLINE, "true"], check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "The real tools are only run without a network, which needs Linux with user "
            "namespaces. On Ubuntu, allow those with:\n"
            "  sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0"
        )


@dataclass(frozen=True)
class Answer:
    status: int
    out: str
    err: str

    def refusal(self) -> str | None:
        return None if self.status == 0 else f"{self.out}\n{self.err}"

    def json(self) -> Any:
        """The whole output, or else its last line."""
        for text in (self.out, self.out.strip().rpartition("\n")[2]):
            with contextlib.suppress(ValueError):
                return json.loads(text)
        raise NoAnswerError(f"no JSON in: {self.out[-200:]} {self.err[-200:]}")


@dataclass(frozen=True)
class Home:
    """A home folder, which also holds the copy of the example that a tool is given."""

    path: Path

    @contextlib.contextmanager
    def start(
        self,
        *command: str | Path,
        cwd: Path | None = None,
        env: dict[str, str] | None = None,
        out: int | IO[bytes] = subprocess.PIPE,
        err: int | IO[bytes] = subprocess.DEVNULL,
    ) -> Iterator[subprocess.Popen[bytes]]:
        """The program and all that it starts are ended afterwards, or at the time limit."""
        variables = {"HOME": str(self.path), "PATH": "/usr/bin:/bin", "NO_COLOR": "1"}
        with subprocess.Popen(
            [*OFFLINE, *command],
            cwd=cwd or self.path,
            env=variables | (env or {}),
            stdin=subprocess.PIPE,
            stdout=out,
            stderr=err,
            start_new_session=True,
        ) as process:

            def end() -> None:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)

            timer = threading.Timer(TIME_LIMIT, end)
            timer.start()
            try:
                yield process
            finally:
                timer.cancel()
                end()

    def run(
        self,
        *command: str | Path,
        cwd: Path | None = None,
        env: dict[str, str] | None = None,
        given: str = "",
    ) -> Answer:
        # Files and not pipes, because some tools exit before a pipe is drained.
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            with self.start(*command, cwd=cwd, env=env, out=out, err=err) as process:
                process.communicate(given.encode())
            if process.returncode < 0:
                raise NoAnswerError(f"it was ended by signal {-process.returncode}")
            return Answer(process.returncode, read_all(out), read_all(err))


def read_all(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace")


@contextlib.contextmanager
def new_home() -> Iterator[Home]:
    with tempfile.TemporaryDirectory() as folder:
        yield Home(Path(folder).resolve())
