"""Runs a folder of plants that has an expected.csv, beside the rivals that can take them.

Those are PyJobShop for job shops, and CP-SAT and a dispatch rule for one stage of ovens.
Exit status 1 means that a value or a bound contradicts the published ones.
"""

import argparse
import csv
import json
import sys
from pathlib import Path
from statistics import mean

import job_shop_rival
from binary import Result, kilnplan, table
from plant import Plant, at_most
from plant_cpsat import solve

Published = dict[str, str]


def dispatch(file: Path) -> Result:
    plant = Plant(json.loads(file.read_text()))
    return Result(*plant.rank(plant.dispatch()), bound=0, optimal=False)


def contradicts(result: Result, published: Published) -> bool:
    least, best = float(published.get("lower_bound") or 0), float(published["best"])
    return not at_most(result.bound, best) or not (result.left_out or at_most(least, result.value))


def summary(solver: str, runs: list[tuple[Result, Published]]) -> list[str]:
    """Plans that leave jobs out are counted, and have no part in the means."""
    whole = [(result, row) for result, row in runs if not result.left_out]
    excess = [result.value / float(row["best"]) - 1 for result, row in whole]
    bounds = [r.bound / float(row["lower_bound"]) for r, row in whole if row.get("lower_bound")]
    return [
        solver,
        f"{len(whole)} of {len(runs)}",
        f"{mean(excess):+.2%}",
        f"{max(excess):+.2%}",
        f"{sum(own < -1e-9 for own in excess)} / {sum(own > 1e-9 for own in excess)}",
        str(sum(result.optimal for result, _ in whole)),
        f"{mean(result.gap() for result, _ in whole):.1%}",
        f"{mean(bounds):.3f}" if bounds else "",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, help="in seconds")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--alone", action="store_true", help="run Kilnplan only")
    args = parser.parse_args()

    runs: dict[str, list[tuple[Result, Published]]] = {}
    limits = (args.time_limit, args.threads)
    for row in csv.DictReader((args.folder / "expected.csv").read_text().splitlines()):
        file = args.folder / f"{row['instance']}.json"
        results = {"Kilnplan": kilnplan(file, *limits)}
        instance = json.loads(file.read_text())
        if not args.alone and job_shop_rival.takes(instance):
            results["PyJobShop"] = job_shop_rival.solve(instance, *limits)
        elif not args.alone and all("after" not in job for job in instance["jobs"]):
            results["CP-SAT"] = Result.of(solve(instance, *limits))
            results["Dispatch"] = dispatch(file)
        for solver, result in results.items():
            excess = result.value / float(row["best"]) - 1
            verdict = "CONTRADICTS" if contradicts(result, row) else "proven" * result.optimal
            figures = f"{result} {excess:+.3%} {result.seconds:.2f} s"
            print(file.stem, solver, figures, verdict, flush=True)
            runs.setdefault(solver, []).append((result, row))
    header = ["Solver", "All jobs placed", "Mean excess", "Worst", "Below / above the best"]
    header += ["Proven", "Mean gap", "Bound over the published"]
    table(header, *(summary(solver, own) for solver, own in runs.items()))
    sys.exit(any(contradicts(*run) for own in runs.values() for run in own))


if __name__ == "__main__":
    main()
