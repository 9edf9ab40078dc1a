"""Measures how calm re-plans are on a shop's week, whose unit of time is the minute."""

import argparse
import json
import subprocess
import time
from pathlib import Path

from service import Message, Schedule, Service

HOUR = 60
CHANGE_TERMS = ("changedBatches", "weightedDelay")


def value(schedule: Schedule) -> float:
    """The objective without the price of change."""
    factors = schedule.instance["objective"].items()
    return float(
        sum(
            factor * schedule.plan["terms"][term]
            for term, factor in factors
            if term not in CHANGE_TERMS
        )
    )


def changed(schedule: Schedule, baseline: list[Message]) -> int:
    """A solve with no baseline names its loads afresh, so loads are matched by their contents."""
    loads = {(batch["machineId"], frozenset(batch["jobIds"])) for batch in schedule.plan["batches"]}
    return sum((old["machineId"], frozenset(old["jobIds"])) not in loads for old in baseline)


def unchanged(service: Service, parent: Schedule, now: float) -> None:
    for limit in ("0s", "2s", "10s"):
        child = service.replan(parent, {"now": now, "options": {"timeLimit": limit}})
        ahead = {old["id"] for old in child.instance["baseline"]}
        kept = len(ahead & {batch["id"] for batch in child.plan["batches"]})
        print(
            f"nothing changed, {limit}: {kept} of {len(ahead)} loads keep their id ({kept / len(ahead):.1%}), value {value(child):.0f}"
        )


def breakdown(service: Service, parent: Schedule, now: float, machine: str) -> None:
    changes = {"downtimes": [{"machineId": machine, "end": 10 * HOUR}]}
    child = service.replan(parent, {"now": now, "changes": changes, "options": {"timeLimit": "2s"}})
    baseline = child.instance["baseline"]
    objective = {
        term: factor
        for term, factor in child.instance["objective"].items()
        if term not in CHANGE_TERMS
    }
    fresh = service.submit(
        {**child.instance, "baseline": [], "objective": objective}, {"timeLimit": "30s"}
    )
    orders = {job["id"]: job["orderId"] for job in child.instance["jobs"]}
    begun = {
        orders[job] for pin in child.instance.get("pinnedBatches", []) for job in pin["jobIds"]
    }
    left_out = {orders[entry["jobId"]] for entry in child.plan["unscheduled"]}
    print(
        f"{machine} down for ten hours: {changed(child, baseline)} of {len(baseline)} loads change",
        f"(fresh: {changed(fresh, baseline)}), value {value(child) / value(fresh) - 1:+.1%} against fresh,",
        f"{len(left_out - begun)} orders left out that had not begun and {len(left_out & begun)} that had",
    )


def quote(service: Service, parent: Schedule, now: float) -> None:
    """The order is a copy of the week's first."""
    first = parent.instance["jobs"][0]["orderId"]
    steps = [job for job in parent.instance["jobs"] if job["orderId"] == first]
    jobs = [
        {
            **job,
            "id": f"new {job['id']}",
            "release": 0,
            "after": [{**lag, "jobId": f"new {lag['jobId']}"} for lag in job.get("after", [])],
        }
        for job in steps
    ]
    command = [
        service.binary,
        "quote",
        parent.id,
        "-",
        "--now",
        str(now),
        "--server",
        service.address,
    ]
    started = time.monotonic()
    answer = subprocess.run(
        command, input=json.dumps({"jobs": jobs}), capture_output=True, text=True, check=True
    )
    print(f"quote in {time.monotonic() - started:.2f} s:", *answer.stdout.splitlines())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("server", help="HOST:PORT of a running `kilnplan serve`")
    parser.add_argument("instance", type=Path)
    parser.add_argument("machines", nargs="*", help="each breaks down in turn")
    parser.add_argument("--now", type=float, default=28 * HOUR)
    flags = parser.parse_args()
    service = Service(flags.binary, flags.server)
    parent = service.submit(json.loads(flags.instance.read_text()), {"timeLimit": "10s"})
    unchanged(service, parent, flags.now)
    for machine in flags.machines:
        breakdown(service, parent, flags.now, machine)
    quote(service, parent, flags.now)


if __name__ == "__main__":
    main()
