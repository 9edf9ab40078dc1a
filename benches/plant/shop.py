"""The simulated shop: its clock, its definition and its orders. Times are minutes."""

import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from service import Message

HOUR, DAY = 60, 24 * 60
# A plant's present is never before the server's clock, so the simulation lies far ahead. The
# clocks go forward in its third week.
START = datetime(2047, 3, 11, 5, tzinfo=UTC)
NOISE = 1e-6
CAPACITY = 100
GROUPS = {
    "wash": ["washer"],
    "harden": ["SQ1", "SQ2", "SQ3"],
    "temper": ["T1", "T2", "T3"],
    "blast": ["blaster"],
}
MACHINES = [machine for group in GROUPS.values() for machine in group]
ROUTES = {"QT": ["wash", "harden", "temper"], "QTB": ["wash", "harden", "temper", "blast"]}

# Units by job id.
Parts = dict[str, float]


def stamp(time: float) -> str:
    return (START + timedelta(minutes=time)).isoformat().replace("+00:00", "Z")


def minutes(timestamp: str) -> float:
    return (datetime.fromisoformat(timestamp) - START) / timedelta(minutes=1)


def definition() -> Message:
    tank = [{"resourceId": "tank", "phase": "PHASE_END", "time": 15}]
    machines: dict[str, Message] = {
        "wash": {"maxJobs": 1, "calendarId": "crew"},
        "harden": {"capacity": CAPACITY, "startCalendarId": "crew", "uses": tank},
        "temper": {"capacity": CAPACITY},
        "blast": {"maxJobs": 2, "calendarId": "crew"},
    }
    steps: dict[str, Message] = {
        "wash": {"processingTime": 25},
        "harden": {"processingTime": 150},
        "temper": {"processingTime": 120, "after": [{"minLag": 15, "maxLag": 120}]},
        "blast": {"processingTime": 40, "after": [{"minLag": 30}]},
    }
    return {
        "timeUnit": "TIME_UNIT_MINUTES",
        "timeZone": "Europe/Berlin",
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "22:00"}]}],
        "resources": [{"id": "tank"}],
        "machines": [
            {"id": name, "groups": [step], **machines[step]}
            for step, names in GROUPS.items()
            for name in names
        ],
        "setups": [{"fromFamily": "*", "toFamily": "*", "time": 20, "machineIds": ["harden"]}],
        "objective": {"weightedTardiness": 2, "runTime": 1, "weightedCompletion": 0.02},
        "routings": [
            {
                "id": name,
                "steps": [
                    {"id": step, "family": step, "eligibleMachineIds": [step], **steps[step]}
                    for step in route
                ],
            }
            for name, route in ROUTES.items()
        ],
    }


def new_order(name: str, now: int, seeded: random.Random) -> Message:
    recipe, quantity = seeded.randrange(3), seeded.choice([15, 20, 30, 40, 60, 140, 230])
    return {
        "id": name,
        "routingId": seeded.choice(list(ROUTES)),
        "quantity": quantity,
        **({"splitStep": 10} if quantity > CAPACITY else {}),
        "weight": seeded.randint(1, 3),
        "dueTime": stamp(now + HOUR * seeded.randint(24, 60)),
        "steps": [
            {"id": "harden", "family": f"harden-{recipe}", "processingTime": 150 + 60 * recipe},
            {"id": "temper", "family": f"temper-{recipe % 2}"},
        ],
    }


def order_of(job_id: str) -> str:
    return job_id.partition("/")[0]


@dataclass
class Dice:
    """Decides the mishaps, and counts them."""

    seeded: random.Random
    trouble: float
    counts: Counter[str] = field(default_factory=Counter)

    def happens(self, name: str, chance: float) -> bool:
        happens = self.seeded.random() < min(chance * self.trouble, 0.5)
        self.counts[name] += happens
        return happens
