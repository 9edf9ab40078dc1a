"""Seeded plants of the kinds that the public benchmark sets lack."""

import random

from plant import Json

MIXES = ("speeds", "makespan", "sizes", "deadlines")
JOB_COUNTS = (10, 15, 20, 30, 45, 60)


def case(mix: str, seed: int) -> Json:
    rng = random.Random(f"{mix} {seed}")
    count = JOB_COUNTS[seed % len(JOB_COUNTS)]
    machines: list[Json] = [
        {"id": f"M{at}", "capacity": rng.choice((20, 25, 30))} for at in range(rng.randint(2, 4))
    ]
    families = [f"F{at}" for at in range(rng.randint(1, 4))]
    jobs: list[Json] = [
        {
            "id": f"J{at}",
            "processingTime": rng.randint(5, 40),
            "size": rng.randint(2, 14),
            "weight": rng.randint(1, 9),
            "family": rng.choice(families),
        }
        for at in range(count)
    ]
    # About as long as the machines need for all the jobs.
    span = 10 * count // len(machines)
    instance: Json = {"machines": machines, "jobs": jobs}

    if mix != "sizes":
        for job in jobs:
            job["release"] = rng.randint(0, span // 2)
    if mix == "speeds":
        for machine in machines:
            machine["speed"] = rng.choice((0.5, 1, 1.25, 2))
        for job in jobs:
            job["due"] = job["release"] + job["processingTime"] + rng.randint(0, span // 2)
        instance["objective"] = {"weightedTardiness": 1, "runTime": 1}
    if mix == "makespan":
        instance["objective"] = {"makespan": 1}
    if mix == "deadlines":
        for job in jobs:
            job["deadline"] = job["release"] + job["processingTime"] + rng.randint(5, span)
        machines[0]["downtimes"] = [{"start": span // 2, "end": span // 2 + 8}]
        instance["objective"] = {"weightedCompletion": 1, "setupCost": 5}
    if mix == "deadlines" or (mix == "makespan" and rng.random() < 0.5):
        instance["setups"] = [
            {"fromFamily": a, "toFamily": b, "time": rng.randint(1, 8), "cost": rng.randint(1, 20)}
            for a in families
            for b in families
            if a != b
        ]
    return instance
