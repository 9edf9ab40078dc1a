"""Seeded shops. Each is made backwards from a plan, so that a good value is known."""

import random
from itertools import pairwise

from plant import Json

CYCLES = {"H850": 180, "H880": 240, "H920": 300, "C930": 420, "A700": 150}
WEEK = 7 * 24 * 60
MONDAY: Json = {
    "timeUnit": "TIME_UNIT_MINUTES",
    "startTime": "2027-01-04T05:00:00Z",
    "timeZone": "Europe/Berlin",
}
CREW = {"id": "crew", "shifts": [{"days": [1, 2, 3, 4, 5], "start": "06:00", "end": "22:00"}]}


def pieces(rng: random.Random, total: int, count: int) -> list[int]:
    """So many positive numbers that add up to the total."""
    cuts = [0, *sorted(rng.sample(range(1, total), count - 1)), total]
    return [high - low for low, high in pairwise(cuts)]


def full_loads(orders: int, seed: int, split_share: float) -> tuple[Json, float]:
    """Orders cut from full loads, and those loads' run time, which is the optimum.

    One order in twenty spans several loads. Of the others, `split_share` may be split too.
    """
    rng = random.Random(seed)
    jobs: list[Json] = []
    run_time = 0
    while len(jobs) < orders:
        family = rng.choice(list(CYCLES))
        loads = rng.randint(2, 4) if rng.random() < 0.17 else 1
        large = (loads - 1) * 200 + rng.randint(20, 160) if loads > 1 else 0
        for share in [large] * (loads > 1) + pieces(rng, 200 * loads - large, rng.randint(2, 5)):
            size = rng.choice((0.5, 1, 2.5))
            job = {"id": f"WO-{len(jobs)}", "family": family, "processingTime": CYCLES[family]}
            job |= {"quantity": 5 * share / size, "size": size, "sizes": {"baskets": size / 100}}
            if share > 200 or rng.random() < split_share:
                job["splitStep"] = 1
            jobs.append(job)
        run_time += loads * CYCLES[family]
    furnace = {"capacity": 1000, "capacities": {"baskets": 12}, "startCalendarId": "crew"}
    machines = [{"id": f"F{at}", **furnace} for at in range(6)]
    shop = {"calendars": [CREW], "machines": machines, "jobs": jobs, "objective": {"runTime": 1}}
    return MONDAY | shop, run_time


def priced_week(seed: int) -> Json:
    """250 orders on furnaces that are 60% busy. From 06:00 to 22:00 power costs three times more."""
    rng = random.Random(seed)
    jobs: list[Json] = []
    loads: list[int] = []
    while len(jobs) < 250:
        family = rng.choice(list(CYCLES))
        start = rng.randrange(0, WEEK - CYCLES[family], 5)
        loads.append(CYCLES[family])
        for size in pieces(rng, rng.randint(16, 20), rng.randint(2, 4)):
            job = {"id": f"WO-{len(jobs)}", "family": family, "processingTime": CYCLES[family]}
            job |= {"size": 50 * size, "release": max(0, start - rng.randrange(0, 1440, 5))}
            jobs.append(job | {"due": start + CYCLES[family] + rng.randrange(600, 2400, 5)})
    count = round(sum(loads) / (0.6 * WEEK))
    return MONDAY | {
        "machines": [{"id": f"F{at}", "capacity": 1000, "power": 200} for at in range(count)],
        "jobs": jobs,
        "energyPrices": [
            {"start": 1440 * day + start, "price": price}
            for day in range(14)
            for start, price in ((0, 0.3), (960, 0.1))
        ],
        "objective": {"weightedTardiness": 100, "runTime": 0.1, "energyCost": 1},
    }


def tight_deadlines(count: int, seed: int) -> Json:
    """Jobs cut from a plan of full machines, each with a deadline within an hour of its end."""
    rng = random.Random(seed)
    jobs: list[Json] = []
    ends = [0] * 20
    while len(jobs) < count:
        machine = ends.index(min(ends))
        family, time = f"F{rng.randrange(8)}", rng.randint(30, 120)
        start, ends[machine] = ends[machine], ends[machine] + time
        for size in pieces(rng, rng.randint(32, 40), rng.randint(3, 8)):
            job = {"id": f"J{len(jobs)}", "family": family, "size": size}
            job |= {"processingTime": time - rng.randint(0, 10)}
            job |= {"release": max(0, start - rng.randint(0, 600))}
            jobs.append(job | {"deadline": ends[machine] + rng.randint(0, 60)})
    return {
        "machines": [{"id": f"M{at}", "capacity": 40} for at in range(20)],
        "jobs": jobs[:count],
    }
