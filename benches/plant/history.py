"""Times a stored plant's calls with a year of history, against the same calls with none.

Both servers get the same open orders and are timed in turns. One of them first gets the history:
finished orders of five steps, with a report of each load's start and one of its end.
"""

import argparse
import random
import statistics
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from service import Message, Schedule, Service

STEPS = ["wash", "harden", "freeze", "temper", "blast"]
MACHINES_PER_STEP = 8
LOAD = timedelta(minutes=30)
YEAR = timedelta(days=365)
ORDERS_PER_CALL = 1_000
NOW = datetime.now(UTC).replace(microsecond=0) + timedelta(days=1)
PLANT = "plants/history"


def definition() -> Message:
    machines = [
        {"id": f"{step}-{number}", "capacity": 1000, "groups": [step]}
        for step in STEPS
        for number in range(MACHINES_PER_STEP)
    ]
    steps = [{"id": step, "processingTime": 30, "eligibleMachineIds": [step]} for step in STEPS]
    routings = [
        {"id": f"R{recipe}", "steps": [{**step, "family": f"F{recipe}"} for step in steps]}
        for recipe in range(10)
    ]
    return {"timeUnit": "TIME_UNIT_MINUTES", "machines": machines, "routings": routings}


def order(name: str, due: datetime, seeded: random.Random) -> Message:
    return {
        "id": name,
        "routingId": f"R{seeded.randrange(10)}",
        "quantity": seeded.randint(20, 90),
        "size": 10,
        "dueTime": due.isoformat(),
    }


def reports(number: int, start: datetime) -> list[Message]:
    found: list[Message] = []
    for place, step in enumerate(STEPS):
        load = {
            "machineId": f"{step}-{number % MACHINES_PER_STEP}",
            "startTime": (start + place * LOAD).isoformat(),
            "parts": [{"jobId": f"old-{number}/{step}"}],
        }
        end = (start + (place + 1) * LOAD).isoformat()
        found += [
            {"id": f"{number}/{step}/start", "reportTime": load["startTime"], "load": load},
            {"id": f"{number}/{step}/end", "reportTime": end, "load": {**load, "endTime": end}},
        ]
    return found


def store_history(service: Service, count: int) -> None:
    seeded = random.Random(1)
    for first in range(0, count, ORDERS_PER_CALL):
        starts = {
            number: NOW - timedelta(days=2) - YEAR * (1 - number / count)
            for number in range(first, min(count, first + ORDERS_PER_CALL))
        }
        orders = [order(f"old-{number}", start, seeded) for number, start in starts.items()]
        service.call(f"{PLANT}/orders", {"orders": orders})
        said = [report for number, start in starts.items() for report in reports(number, start)]
        results = service.call(f"{PLANT}/reports", {"reports": said})["results"]
        assert not any(result["error"] for result in results), results[0]
    states = "states=ORDER_STATE_OPEN&states=ORDER_STATE_STARTED"
    assert not service.call(f"{PLANT}/orders?{states}")["orders"], "the history is not all done"


def timed(service: Service, call: str, body: Message) -> float:
    start = time.perf_counter()
    reply = service.call(f"{PLANT}/{call}", body)
    seconds = time.perf_counter() - start
    # A solve would slow the next call down.
    while "schedule" in reply and "finishTime" not in reply["schedule"]:
        path = f"schedules/{reply['schedule']['id']}?wait=30s&view=SCHEDULE_VIEW_SUMMARY"
        reply = service.call(path)
    return seconds


def plan(service: Service, limit: str) -> Schedule:
    request = {"nowTime": NOW.isoformat(), "options": {"timeLimit": limit}}
    return service.finish(service.call(f"{PLANT}/plan", request))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("servers", nargs=2, help="HOST:PORT of two servers with empty databases")
    parser.add_argument("--open-orders", type=int, default=2_000)
    parser.add_argument("--old-orders", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=9)
    flags = parser.parse_args()
    services = [Service(flags.binary, address) for address in flags.servers]
    for service in services:
        service.call(PLANT, {"definition": definition()}, "PUT")
    store_history(services[1], flags.old_orders)

    seeded = random.Random(2)
    orders = [
        order(f"WO-{number}", NOW + timedelta(hours=seeded.randint(12, 168)), seeded)
        for number in range(flags.open_orders)
    ]
    loads: dict[str, list[Message]] = {}
    for service in services:
        service.call(f"{PLANT}/orders", {"orders": orders, "complete": True})
        first = plan(service, "10s")
        service.call(f"schedules/{first.id}/release", {})
        loads[service.address] = sorted(first.plan["batches"], key=lambda load: load["start"])
    again = plan(services[1], "10s")
    changed, ahead = again.plan["terms"]["changedBatches"], len(again.instance["baseline"])
    print(f"with nothing changed, a new plan keeps {1 - changed / ahead:.2%} of {ahead} loads")

    def report(service: Service, turn: int) -> Message:
        load = loads[service.address][turn]
        ran = {"batchId": load["id"], "endTime": load["endTime"]}
        return {"reports": [{"id": f"new-{turn}", "load": ran}]}

    requests: dict[str, Callable[[Service, int], Message]] = {
        "plan": lambda *_: {"nowTime": NOW.isoformat(), "options": {"timeLimit": "0s"}},
        "orders": lambda *_: {"orders": orders, "complete": True},
        "reports": report,
    }
    for call, request in requests.items():
        turns = [
            [timed(service, call, request(service, turn)) for service in services]
            for turn in range(flags.rounds)
        ]
        fresh, old = (statistics.median(times) for times in zip(*turns, strict=True))
        print(
            f"{call}: {fresh:.3f} s with no history, {old:.3f} s with it, {old / fresh:.2f} times"
        )


if __name__ == "__main__":
    main()
