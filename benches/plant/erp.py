"""An ERP that knows the truth, and exports it hours later."""

from dataclasses import dataclass

from floor import Floor
from service import Message
from shop import HOUR, Dice, Parts, stamp

LONGEST_LAG = 6 * HOUR


@dataclass
class Export:
    """A complete list of the open orders."""

    as_of: int
    orders: list[Message]
    # The good units of each job, those of closed orders included.
    progress: Parts
    closed: set[str]

    def request(self) -> Message:
        return {"orders": self.orders, "complete": True, "asOfTime": stamp(self.as_of)}


class Erp:
    def __init__(self, dice: Dice, floor: Floor) -> None:
        self.seeded, self.floor = dice.seeded, floor
        self.on_the_way: list[tuple[int, Export]] = []
        self.closed: set[str] = set()
        self.newest = Export(-1, [], {}, set())

    def export(self, now: int) -> None:
        ends = {job: run.end for run in self.floor.runs for job in run.good()}
        orders: list[Message] = []
        progress: Parts = {}
        for name, order in self.floor.orders.items():
            jobs = {f"{name}/{step.name}": step for step in order.flows[""]}
            progress |= {job: step.good for job, step in jobs.items()}
            # A finished order may stay in the list for a while.
            if order.is_through("") and self.seeded.random() < 0.6:
                self.closed.add(name)
            if name not in self.closed:
                has_ends = self.seeded.random() < 0.5
                steps = [
                    {"stepId": step.name, "quantity": step.good}
                    | ({"endTime": stamp(ends[job])} if has_ends and job in ends else {})
                    for job, step in jobs.items()
                ]
                orders.append({**order.message, "progress": steps})
        arrival = now + self.seeded.randint(0, LONGEST_LAG) if now else 0
        self.on_the_way.append((arrival, Export(now, orders, progress, set(self.closed))))

    def deliver(self, now: int) -> list[Export]:
        """A list may overtake an older one."""
        self.on_the_way.sort(key=lambda own: own[0])
        due = [export for arrival, export in self.on_the_way if arrival <= now]
        self.on_the_way = [own for own in self.on_the_way if own[0] > now]
        self.newest = max([self.newest, *due], key=lambda own: own.as_of)
        return due
