"""Runs the release binary as a user would, and takes its time and memory."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from plant import Json, at_most

BINARY = Path(os.environ.get("KILNPLAN", Path(__file__).parents[2] / "target/release/kilnplan"))
BAD_INPUT, LEFT_JOBS_OUT = 2, 3
MOMENT = re.compile(r"DEBUG ([a-z ]+) seconds=(\S+)")


class RefusedError(Exception):
    pass


@dataclass(frozen=True)
class Result:
    left_out: int
    value: float
    bound: float
    optimal: bool
    # Of the whole process, with reading and writing.
    seconds: float = 0
    mebibytes: float = 0
    # When the first plan came and the solve ended, in seconds after reading.
    moments: dict[str, float] = field(default_factory=dict)
    terms: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def of(solution: Json) -> "Result":
        return Result(
            len(solution.get("unscheduled", [])),
            solution["objectiveValue"],
            solution["lowerBound"],
            solution["optimal"],
            solution["seconds"],
            solution.get("mebibytes", 0),
            solution.get("moments", {}),
            solution.get("terms", {}),
        )

    def beats(self, other: "Result") -> bool:
        if self.left_out != other.left_out:
            return self.left_out < other.left_out
        return not at_most(other.value, self.value)

    def refutes(self, other: "Result") -> bool:
        below = self.left_out <= other.left_out and not at_most(other.bound, self.value)
        return below or (other.optimal and self.beats(other))

    def gap(self) -> float:
        scale = max(abs(self.value), abs(self.bound))
        return (self.value - self.bound) / scale if scale else 0

    def __str__(self) -> str:
        return f"{self.value:.10g} (bound {self.bound:.10g}, {self.left_out} left out)"


def kilnplan(instance: Json | Path, seconds: float, threads: int, *flags: str) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        file, plan, peak = (Path(folder) / name for name in ("in.json", "plan.json", "peak"))
        if isinstance(instance, Path):
            file = instance
        else:
            file.write_text(json.dumps(instance))
        # A direct child would be charged with the memory of this process.
        command: list[str | Path] = ["time", "--quiet", "--format=%M", f"--output={peak}"]
        command += [BINARY, "solve", file, "--output", plan, "--threads", str(threads), *flags]
        command += ["--time-limit", f"{round(seconds * 1000)}ms"]
        environment = {**os.environ, "RUST_LOG": "kilnplan=debug"}
        start = time.perf_counter()
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        taken = time.perf_counter() - start
        if done.returncode == BAD_INPUT:
            raise RefusedError(done.stderr)
        if done.returncode not in (0, LEFT_JOBS_OUT):
            sys.exit(done.stderr)
        moments = {name: float(moment) for name, moment in MOMENT.findall(done.stderr)}
        usage = {"seconds": taken, "mebibytes": int(peak.read_text()) / 1024, "moments": moments}
        return Result.of(json.loads(plan.read_text()) | usage)


def table(*rows: list[str]) -> None:
    """The first row is the header."""
    print()
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        print("|", " | ".join(row), "|")
    print(flush=True)
