"""Runs a shop for a month, with a re-plan each hour, and checks that nothing is lost.

Orders arrive, loads run long or are aborted, and furnaces break down, all by a seed. Every plan
must pass the checker, every order must be done exactly once, and the instances must not grow.
"""

import argparse
import random
from collections import Counter
from typing import Any

from service import Message, Schedule, Service

HOUR = 60
HARDENING = ["harden-1", "harden-2", "harden-3"]
TEMPERING = ["temper-1", "temper-2", "temper-3"]
ORDERS_PER_HOUR = 0.5
# The chances for each load, and for each hour.
LONG_RUN, ABORT, BREAKDOWN = 0.1, 0.01, 0.015


def shop() -> Message:
    tank = [{"resourceId": "tank", "phase": "PHASE_END", "time": 15}]
    return {
        "timeUnit": "TIME_UNIT_MINUTES",
        "startTime": "2027-03-08T05:00:00Z",
        "timeZone": "Europe/Berlin",
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "22:00"}]}],
        "resources": [{"id": "tank"}],
        "machines": [
            {"id": "washer", "maxJobs": 1, "calendarId": "crew"},
            *(
                {"id": name, "capacity": 1000, "startCalendarId": "crew", "uses": tank}
                for name in HARDENING
            ),
            *({"id": name, "capacity": 1000} for name in TEMPERING),
        ],
        "setups": [{"fromFamily": "*", "toFamily": "*", "time": 20, "machineIds": HARDENING}],
        "objective": {"weightedTardiness": 2, "runTime": 1, "weightedCompletion": 0.02},
    }


def order(name: str, seeded: random.Random) -> list[Message]:
    recipe, quantity = seeded.randrange(3), seeded.choice([15, 20, 30, 40, 60, 140])
    common = {"orderId": name, "quantity": quantity, "size": 10, "weight": 0}
    split = {**common, "splitStep": 10} if quantity > 100 else common
    return [
        {**common, "id": f"{name}/wash", "family": "wash", "machineTimes": {"washer": 25}},
        {
            **split,
            "id": f"{name}/harden",
            "family": f"harden-{recipe}",
            "machineTimes": dict.fromkeys(HARDENING, 150 + 60 * recipe),
            "after": [{"jobId": f"{name}/wash"}],
        },
        {
            **split,
            "id": f"{name}/temper",
            "family": f"temper-{recipe % 2}",
            "machineTimes": dict.fromkeys(TEMPERING, 120),
            "after": [{"jobId": f"{name}/harden", "minLag": 15, "maxLag": 120}],
            "weight": seeded.randint(1, 3),
            "due": HOUR * seeded.randint(20, 48),
        },
    ]


class Floor:
    """What happens between two plans, and a ledger of the jobs."""

    def __init__(self, seed: int, trouble: float) -> None:
        self.seeded, self.trouble = random.Random(seed), trouble
        self.ordered: set[str] = set()
        self.done: Counter[str] = Counter()
        self.events: Counter[str] = Counter()

    def new_orders(self, count: int) -> list[Message]:
        jobs = []
        for _ in range(count):
            self.events["orders"] += 1
            jobs += order(f"WO-{self.events['orders']}", self.seeded)
        self.ordered |= {job["id"] for job in jobs}
        return jobs

    def happens(self, name: str, chance: float) -> bool:
        happens = self.seeded.random() < chance * self.trouble
        self.events[name] += happens
        return happens

    def hour(self, schedule: Schedule) -> Message:
        """The changes of the plan's first hour. Their numbers count from its end."""
        changes: dict[str, list[Any]] = {"actuals": [], "downtimes": []}
        changes["jobs"] = self.new_orders(self.seeded.random() < ORDERS_PER_HOUR)
        for batch in schedule.plan["batches"]:
            if 0 < batch["end"] <= HOUR and self.happens("long runs", LONG_RUN):
                end = batch["end"] - HOUR + self.seeded.randint(5, 45)
                changes["actuals"].append({"batchId": batch["id"], "end": end})
            elif 0 <= batch["start"] < HOUR < batch["end"] and self.happens("aborts", ABORT):
                changes["actuals"].append({"batchId": batch["id"], "aborted": True})
        if self.happens("breakdowns", BREAKDOWN):
            machine = self.seeded.choice(HARDENING + TEMPERING)
            changes["downtimes"].append(
                {"machineId": machine, "end": HOUR * self.seeded.randint(2, 10)}
            )
        return changes

    def book(self, before: Schedule, after: Schedule) -> None:
        """A job that drops out must have run whole."""
        staying = {job["id"] for job in after.instance.get("jobs", [])}
        gone = {
            job["id"]: job["quantity"]
            for job in before.instance.get("jobs", [])
            if job["id"] in self.ordered - staying
        }
        ran: Counter[str] = Counter()
        for batch in before.plan["batches"]:
            for place, job in enumerate(batch["jobIds"]):
                if job in gone and batch["end"] <= HOUR:
                    ran[job] += batch["quantities"][place] if batch["quantities"] else gone[job]
        assert ran == Counter(gone), f"dropped {gone}, but ran {ran}"
        self.done.update(gone.keys())


def size(instance: Message) -> int:
    downtimes = sum(len(machine.get("downtimes", [])) for machine in instance["machines"])
    return downtimes + sum(
        len(instance.get(name, [])) for name in ("jobs", "pinnedBatches", "baseline")
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("server", help="HOST:PORT of a running `kilnplan serve`")
    parser.add_argument("--hours", type=int, default=720)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--trouble", type=float, default=1, help="multiplies the chance of each mishap"
    )
    parser.add_argument("--work-limit", type=int, default=200_000)
    flags = parser.parse_args()
    service, floor = Service(flags.binary, flags.server), Floor(flags.seed, flags.trouble)
    options = {"workLimit": flags.work_limit}

    schedule = service.submit({**shop(), "jobs": floor.new_orders(12)}, options)
    sizes, changed, ahead = [], 0.0, 0
    for hour in range(flags.hours):
        changes = floor.hour(schedule)
        request = {"now": HOUR, "freeze": "3600s", "changes": changes, "options": options}
        before, schedule = schedule, service.replan(schedule, request)
        floor.book(before, schedule)
        sizes.append(size(schedule.instance))
        changed += schedule.plan["terms"]["changedBatches"]
        ahead += len(schedule.instance.get("baseline", []))
        assert sizes[-1] <= 3 * sizes[0], (
            f"the instance has grown to {sizes[-1]} items by hour {hour}"
        )
    for _ in range(7 * 24):
        if not schedule.instance.get("jobs"):
            break
        request = {"now": HOUR, "options": options}
        before, schedule = schedule, service.replan(schedule, request)
        floor.book(before, schedule)
    assert floor.done == Counter(floor.ordered), f"not done: {floor.ordered - floor.done.keys()}"

    quarter = max(1, len(sizes) // 4)
    print(", ".join(f"{count} {name}" for name, count in floor.events.items()))
    print(
        f"{len(floor.done)} jobs, each done once; {changed / max(ahead, 1):.1%} of the loads ahead changed each hour"
    )
    print(
        f"most items in an instance: {max(sizes[:quarter])} in the first quarter, {max(sizes[-quarter:])} in the last"
    )


if __name__ == "__main__":
    main()
