"""Runs large plants: a seeded one of 100,000 jobs, and any files given."""

import argparse
import random
from pathlib import Path

from binary import kilnplan, table
from plant import Json


def seeded(jobs: int, seed: int) -> Json:
    rng = random.Random(seed)
    return {
        "machines": [{"id": f"M{at}", "capacity": rng.choice((40, 60, 80))} for at in range(20)],
        "jobs": [
            {
                "id": f"J{at}",
                "processingTime": rng.randint(10, 120),
                "size": rng.randint(1, 20),
                "weight": rng.randint(1, 9),
                "family": f"F{rng.randrange(30)}",
            }
            for at in range(jobs)
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--time-limits", type=float, nargs="+", default=[2, 10], help="in seconds")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    cases: dict[str, Json | Path] = {file.stem: file for file in args.files}
    cases["100,000 jobs"] = seeded(100_000, args.seed)
    rows = []
    for name, instance in cases.items():
        for limit in args.time_limits:
            own = kilnplan(instance, limit, args.threads)
            figures = [f"{own.value:.10g}", f"{own.gap():.2%}", str(own.left_out)]
            usage = [f"{own.moments['solved']:.2f}", f"{own.mebibytes:.0f}"]
            rows.append([name, f"{limit:g}", *figures, *usage])
    table(["Case", "Limit, s", "Value", "Gap", "Left out", "Solved in, s", "MiB"], *rows)


if __name__ == "__main__":
    main()
