"""Runs Kilnplan and CP-SAT in turn on seeded cases, with the same cores and time.

It prints a line for each case and a table. Exit status 1 means that one solver's plan is below
the other's bound, which is a fault in one of them.
"""

import argparse
import sys
from statistics import mean

from binary import Result, kilnplan, table
from mix_cases import MIXES, case
from plant_cpsat import solve


def summary(mix: str, pairs: list[tuple[Result, Result]]) -> list[str]:
    better = sum(ours.beats(theirs) for ours, theirs in pairs)
    worse = sum(theirs.beats(ours) for ours, theirs in pairs)
    sides = [[pair[side] for pair in pairs] for side in (0, 1)]
    proven = " / ".join(str(sum(result.optimal for result in side)) for side in sides)
    gaps = " / ".join(f"{mean(result.gap() for result in side):.1%}" for side in sides)
    return [mix, str(better), str(len(pairs) - better - worse), str(worse), proven, gaps]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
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
            ours, theirs = kilnplan(*task), Result.of(solve(*task))
            verdict = "LOSS" if theirs.beats(ours) else ""
            if ours.refutes(theirs) or theirs.refutes(ours):
                verdict, refuted = "FALSE BOUND", True
            print(f"{mix} {seed}: Kilnplan {ours}, CP-SAT {theirs} {verdict}", flush=True)
            pairs.append((ours, theirs))
        rows.append(summary(mix, pairs))
    table(["Mix", "Better", "Equal", "Worse", "Proven, ours / CP-SAT", "Mean gap"], *rows)
    sys.exit(refuted)


if __name__ == "__main__":
    main()
