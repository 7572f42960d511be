"""Runs commands in turns, for their time and their peak memory. Needs Linux's /proc."""

import os
import resource
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Job:
    """Commands that run one after the other and are measured as one."""

    commands: Sequence[Command]
    folder: Path
    env: dict[str, str] = field(default_factory=dict)
    # Runs before each turn, outside the measurement.
    prepare: Callable[[], object] = lambda: None

    def start(self, command: Command) -> "subprocess.Popen[bytes]":
        null = subprocess.DEVNULL
        env = {**os.environ, **self.env}
        return subprocess.Popen(
            command, cwd=self.folder, env=env, stdin=null, stdout=null, stderr=null
        )


@dataclass
class Cost:
    wall: float
    cpu: float
    megabytes: float


def in_turns(jobs: Sequence[Job], turns: int) -> list[Cost]:
    """The median times of each job. Taking turns spreads a change of load over all of them."""
    for job in jobs:
        timed(job)
    rounds = [[timed(job) for job in jobs] for _ in range(turns)]
    costs = []
    for job, times in zip(jobs, zip(*rounds)):
        wall, cpu = map(statistics.median, zip(*times))
        # A short run can end between two looks.
        looks = 20 if wall < 0.05 else 1
        costs.append(Cost(wall, cpu, max(peak_megabytes(job) for _ in range(looks))))
    return costs


def timed(job: Job) -> tuple[float, float]:
    job.prepare()
    wall, cpu = time.perf_counter(), cpu_of_children()
    for command in job.commands:
        # To each of these tools, 1 means findings.
        if (code := job.start(command).wait()) not in (0, 1):
            raise SystemExit(f"{command[0]} ended with {code} in {job.folder}")
    return time.perf_counter() - wall, cpu_of_children() - cpu


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def peak_megabytes(job: Job) -> float:
    """The peaks of a command and of its children, added up. Watching slows it, so it runs apart."""
    job.prepare()
    most = 0
    for command in job.commands:
        process = job.start(command)
        peaks: dict[int, int] = {}
        while process.poll() is None:
            note_peaks(process.pid, peaks)
        most = max(most, sum(peaks.values()))
    return most / 1e6


def note_peaks(pid: int, peaks: dict[int, int]) -> None:
    try:
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                peaks[pid] = int(line.split()[1]) * 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                note_peaks(int(child), peaks)
    except (FileNotFoundError, ProcessLookupError):
        pass  # It has just ended.
