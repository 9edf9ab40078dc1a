"""Solves one instance with CP-SAT, and prints the solution as JSON."""

import argparse
import json
from pathlib import Path

from ortools.sat.python import cp_model

from plant import Job, Json, Plan, Plant
from plant_model import Model


def solve(instance: Json, seconds: float, threads: int) -> Json:
    """Building the model and the first plan are not counted against the time."""
    plant = Plant(instance)
    model = Model(plant)
    plan = plant.dispatch()
    model.hint(plan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    status = solver.solve(model.cp)
    if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        raise ValueError(f"the model is {solver.status_name(status)}: {model.cp.validate()}")

    if status != cp_model.UNKNOWN:
        plan = min(model.plan(solver), plan, key=plant.rank)
    placed, value = _placed(plan), plant.value(plan)
    # Rounded numbers make the model stricter than the plant, so its bound would not hold.
    exact = model.time.exact and model.size.exact
    bound = solver.best_objective_bound - model.penalty * (len(model.jobs) - len(placed))
    optimal = exact and status == cp_model.OPTIMAL
    return {
        "objectiveValue": value,
        "lowerBound": value if optimal else min(value, max(0.0, bound)) if exact else 0.0,
        "optimal": optimal,
        "seconds": solver.wall_time,
        "batches": [
            {"machineId": m.id, "start": b.start, "end": b.end, "jobIds": [j.id for j in b.jobs]}
            for m, batches in plan.items()
            for b in batches
        ],
        "unscheduled": [{"jobId": job.id} for job in plant.jobs if job not in placed],
    }


def _placed(plan: Plan) -> set[Job]:
    return {job for batches in plan.values() for batch in batches for job in batch.jobs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, help="in seconds")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    print(json.dumps(solve(json.loads(args.instance.read_text()), args.time_limit, args.threads)))


if __name__ == "__main__":
    main()
