"""A job shop or a flow shop without waiting, solved by PyJobShop on CP-SAT."""

import math
import time

from pyjobshop import Model, SolveStatus

from binary import Result
from plant import Json


def takes(instance: Json) -> bool:
    ordinary = all(machine.keys() == {"id", "maxJobs"} for machine in instance["machines"])
    return ordinary and instance.get("objective") == {"makespan": 1}


def solve(instance: Json, seconds: float, threads: int) -> Result:
    model = Model()
    machines = {machine["id"]: model.add_machine() for machine in instance["machines"]}
    orders = {job["orderId"]: model.add_job() for job in instance["jobs"] if "after" not in job}
    steps = {job["id"]: model.add_task(job=orders[job["orderId"]]) for job in instance["jobs"]}
    for job in instance["jobs"]:
        step = steps[job["id"]]
        for machine, duration in job["machineTimes"].items():
            model.add_mode(step, machines[machine], duration)
        for lag in job.get("after", []):
            model.add_end_before_start(steps[lag["jobId"]], step, lag.get("minLag", 0))
            if "maxLag" in lag:
                model.add_start_before_end(step, steps[lag["jobId"]], -lag["maxLag"])
    start = time.perf_counter()
    result = model.solve(time_limit=seconds, num_workers=threads, display=False)
    taken = time.perf_counter() - start
    left_out = 0 if math.isfinite(result.objective) else len(steps)
    optimal = result.status == SolveStatus.OPTIMAL
    return Result(left_out, result.objective, result.lower_bound, optimal, taken)
