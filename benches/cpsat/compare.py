"""Runs Kilnplan and CP-SAT in turn on seeded cases, with the same cores and time.

It prints a line for each case and a table. Exit status 1 means that one solver's plan is below
the other's bound, which is a fault in one of them.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from cases import MIXES, case
from plant import Json, at_most
from solve import solve

LEFT_JOBS_OUT = 3


@dataclass(frozen=True)
class Result:
    left_out: int
    value: float
    bound: float
    optimal: bool

    @staticmethod
    def of(solution: Json) -> "Result":
        return Result(
            len(solution.get("unscheduled", [])),
            solution.get("objectiveValue", 0),
            solution.get("lowerBound", 0),
            solution.get("optimal", False),
        )

    def beats(self, other: "Result") -> bool:
        if self.left_out != other.left_out:
            return self.left_out < other.left_out
        return not at_most(other.value, self.value)

    def refutes(self, other: "Result") -> bool:
        below = self.left_out <= other.left_out and not at_most(other.bound, self.value)
        return below or (other.optimal and self.beats(other))

    def gap(self) -> float:
        return 1 - self.bound / self.value if self.value else 0

    def __str__(self) -> str:
        return f"{self.value:g} (bound {self.bound:g}, {self.left_out} left out)"


def run_kilnplan(binary: Path, instance: Json, seconds: float, threads: int) -> Json:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "instance.json"
        file.write_text(json.dumps(instance))
        options = ["--time-limit", f"{round(seconds * 1000)}ms", "--threads", str(threads)]
        command = [str(binary), "solve", str(file), "--format", "json", *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, LEFT_JOBS_OUT):
        sys.exit(done.stderr)
    solution: Json = json.loads(done.stdout)
    return solution


def summary(mix: str, pairs: list[tuple[Result, Result]]) -> str:
    better = sum(ours.beats(theirs) for ours, theirs in pairs)
    worse = sum(theirs.beats(ours) for ours, theirs in pairs)
    sides = [[pair[side] for pair in pairs] for side in (0, 1)]
    proven = " / ".join(str(sum(result.optimal for result in side)) for side in sides)
    gaps = " / ".join(f"{mean(result.gap() for result in side):.1%}" for side in sides)
    return f"| {mix} | {better} | {len(pairs) - better - worse} | {worse} | {proven} | {gaps} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kilnplan", type=Path, help="a release build")
    parser.add_argument("--mixes", nargs="+", choices=MIXES, default=MIXES)
    parser.add_argument("--cases", type=int, default=30, help="of each mix")
    parser.add_argument("--time-limit", type=float, default=2, help="in seconds")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()

    rows, refuted = [], False
    for mix in args.mixes:
        pairs = []
        for seed in range(args.cases):
            task = (case(mix, seed), args.time_limit, args.threads)
            ours, theirs = Result.of(run_kilnplan(args.kilnplan, *task)), Result.of(solve(*task))
            verdict = "LOSS" if theirs.beats(ours) else ""
            if ours.refutes(theirs) or theirs.refutes(ours):
                verdict, refuted = "FALSE BOUND", True
            print(f"{mix} {seed}: Kilnplan {ours}, CP-SAT {theirs} {verdict}", flush=True)
            pairs.append((ours, theirs))
        rows.append(summary(mix, pairs))
    print("\n| Mix | Better | Equal | Worse | Proven, ours / CP-SAT | Mean gap, ours / CP-SAT |")
    print("|---|---|---|---|---|---|", *rows, sep="\n")
    sys.exit(refuted)


if __name__ == "__main__":
    main()
