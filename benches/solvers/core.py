"""Benchmarks the core solver. Exit status 1 means that a result contradicts a known value.

known: the cases in the folder `core`, against their values and a prototype's times.
rivals: the same cases, beside the paper's recurrence, a dispatch rule and CP-SAT.
large: seeded cases of up to a million jobs. threads: two against one. plot: time to a proof.
"""

import argparse
import csv
import json
import sys
from pathlib import Path
from statistics import geometric_mean, mean, median

import core_rivals
from binary import Result, kilnplan, table
from core_cases import KINDS, case
from core_plot import plot
from plant import at_most

FOLDER = Path(__file__).parent / "core"
KNOWN = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))
SECONDS, THREADS = 10, 2
# Jobs, distinct times if they are few, machines and seconds.
LARGE = [
    (10_000, None, 16, 1),
    (1_000_000, None, 16, 10),
    (1_000_000, 50, 8, 10),
    (1_000, None, 200, 10),
    (1_000_000, None, 1, 10),
]


def run_known(row: dict[str, str]) -> Result:
    result = kilnplan(FOLDER / f"{row['instance']}.json", SECONDS, THREADS)
    least, best = float(row["lower_bound"]), float(row["best"])
    if not (at_most(least, result.value) and at_most(result.bound, best)):
        sys.exit(f"{row['instance']}: {result} contradicts {least} to {best}")
    return result


def known(_: int) -> None:
    rows, speedups = [], []
    for row in KNOWN:
        own, prototype = run_known(row), float(row["prototype_seconds"])
        proof = "proven" if own.optimal else f"{own.gap():.4%}"
        times = [f"{own.seconds:.3f}", f"{prototype:g}"]
        rows.append([row["instance"], f"{own.value:.12g}", proof, *times])
        speedups += [prototype / own.seconds] if prototype > 0.2 else []
    table(["Case", "Value", "Gap", "Seconds", "Prototype"], *rows)
    print(f"Where the prototype takes over 0.2 s: {geometric_mean(speedups):.0f} times as fast")


def rivals(_: int) -> None:
    def cell(runs: list[tuple[Result | None, float]]) -> str:
        done = [(result, best) for result, best in runs if result]
        if not done:
            return "refused"
        excess = mean(result.value / best - 1 for result, best in done)
        proven = sum(result.optimal for result, _ in done)
        slowest = max(result.seconds for result, _ in done)
        return f"{proven} of {len(done)} proven, {excess:+.2%}, {slowest:.3g} s"

    sizes: dict[int, list[list[tuple[Result | None, float]]]] = {}
    for row in KNOWN:
        instance = json.loads((FOLDER / f"{row['instance']}.json").read_text())
        results = [
            run_known(row),
            core_rivals.paper(instance, SECONDS),
            core_rivals.cpsat(instance, SECONDS, THREADS),
            core_rivals.dispatch(instance),
        ]
        runs = [(result, float(row["best"])) for result in results]
        sizes.setdefault(len(instance["jobs"]), []).append(runs)
    rows = [
        [str(jobs), *(cell([*column]) for column in zip(*runs, strict=True))]
        for jobs, runs in sizes.items()
    ]
    table(["Jobs", "Kilnplan", "Paper", "CP-SAT", "Dispatch"], *rows)


def large(seed: int) -> None:
    rows = []
    for jobs, recipes, machines, seconds in LARGE:
        for kind in KINDS:
            own = kilnplan(case(kind, jobs, machines, seed, recipes), seconds, THREADS)
            name = f"{kind}, {jobs} jobs, {recipes or 'distinct'} times, {machines} machines"
            times = [own.moments["first plan"], own.moments["solved"], own.seconds]
            proof = "proven" if own.optimal else f"{own.gap():.4%}"
            rows.append([name, proof, *(f"{t:.3f}" for t in times), f"{own.mebibytes:.0f}"])
    table(["Case", "Gap", "First plan, s", "Solved, s", "In all, s", "MiB"], *rows)


def threads(seed: int) -> None:
    files = {path.stem: path for path in sorted(FOLDER.glob("*-1000x*.json"))}
    seeded = {f"inverse, seed {at}": case("inverse", 1000, 6, at) for at in range(seed, seed + 6)}
    rows, pairs = [], []
    for name, instance in (files | seeded).items():
        runs = [[kilnplan(instance, SECONDS, count) for count in (1, 2)] for _ in range(3)]
        if all(result.optimal for pair in runs for result in pair):
            one, two = (median(pair[side].moments["solved"] for pair in runs) for side in (0, 1))
            rows.append([name, f"{one:.3f}", f"{two:.3f}", f"{one / two:.2f}"])
            pairs.append((one, two))
        else:
            rows.append([name, "not proven", "", ""])
    table(["Case", "One thread, s", "Two, s", "Ratio"], *rows)
    for title, least in (("All", 0), ("Over 0.1 s on one thread", 0.1)):
        ratios = [one / two for one, two in pairs if one > least]
        print(f"{title}: {len(ratios)} cases, geometric mean {geometric_mean(ratios):.2f}")


def main() -> None:
    parts = {part.__name__: part for part in (known, rivals, large, threads, plot)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="left out: all of them")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not set(args.parts) <= set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    for name in args.parts or parts:
        parts[name](args.seed)


if __name__ == "__main__":
    main()
