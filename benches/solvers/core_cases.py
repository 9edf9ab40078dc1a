"""Seeded instances of the core problem."""

import random

from plant import Json

KINDS = ("uniform", "spread", "inverse")


def case(kind: str, jobs: int, machines: int, seed: int, recipes: int | None = None) -> Json:
    """`uniform` times go up to 100 n, and `spread` ones over three decades. `inverse` is the same
    with short jobs heavy, and `equal` is `uniform` with equal weights. Speeds are mixed."""
    rng = random.Random(f"{kind} {jobs} {machines} {seed}")

    def time() -> float:
        return rng.uniform(1, 100 * jobs) if kind in ("uniform", "equal") else 1000 ** rng.random()

    def weight(time: float) -> float:
        return 1 if kind == "equal" else rng.randint(1, 100) / (time if kind == "inverse" else 1)

    times = [round(time(), 9) for _ in range(recipes or jobs)]
    if recipes:
        times = rng.choices(times, k=jobs)
    speeds = [rng.randint(100, 300) / 100 for _ in range(machines)]
    return {
        "machines": [{"id": f"M{at}", "speed": speed} for at, speed in enumerate(speeds)],
        "jobs": [
            {"id": f"J{at}", "processingTime": own, "weight": round(weight(own), 6)}
            for at, own in enumerate(times)
        ],
    }
