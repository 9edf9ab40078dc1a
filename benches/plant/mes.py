"""Tells the plant what happens on the floor: late, twice, out of order, wrongly or never."""

from dataclasses import dataclass, field, replace

from loads import Planned, Run
from service import Message
from shop import HOUR, Dice, Parts, order_of, stamp

# The chances for each report, and for each load.
LATE, TWICE = 0.1, 0.05
NEVER, WRONG = 0.06, 0.04
LONGEST_DELAY = 6 * HOUR


@dataclass
class Letter:
    """One version of a report."""

    id: str
    time: float
    content: Message
    # The orders of which the plant does not know the truth while it is on its way.
    orders: set[str] = field(default_factory=set)
    # For a load's end: the good units that it claims, and when.
    claims: Parts = field(default_factory=dict)
    end: float = 0
    # The same news in words that need no plan, if they differ.
    plain: Message | None = None

    def report(self, is_plain: bool = False) -> Message:
        content = self.plain if is_plain and self.plain is not None else self.content
        return {"id": self.id, "reportTime": stamp(self.time), **content}


@dataclass
class Habit:
    """How one load is reported."""

    id: str
    is_named: bool
    is_silent: bool
    has_start: bool


class Mes:
    def __init__(self, dice: Dice) -> None:
        self.dice, self.seeded = dice, dice.seeded
        self.habits: dict[Run, Habit] = {}
        self.on_the_way: list[tuple[float, Letter]] = []
        self.withheld: list[Letter] = []
        self.delivered: list[Letter] = []
        self.count = 0

    def new_id(self) -> str:
        self.count += 1
        return f"mes-{self.count}"

    def send(self, letter: Letter) -> None:
        is_late = self.dice.happens("late reports", LATE)
        delays = [self.seeded.randint(1, LONGEST_DELAY) if is_late else 0]
        if self.dice.happens("repeated reports", TWICE):
            delays.append(self.seeded.randint(0, LONGEST_DELAY))
        self.on_the_way += [(letter.time + delay, letter) for delay in delays]

    def deliver(self, now: int) -> list[Message]:
        due = [letter for time, letter in self.on_the_way if time <= now]
        self.on_the_way = [own for own in self.on_the_way if own[0] > now]
        self.seeded.shuffle(due)
        self.delivered += due
        return [letter.report() for letter in due]

    def started(self, run: Run) -> None:
        planned = run.planned
        is_in_place = run.machine == planned.machine and run.start < planned.end
        is_recognisable = is_in_place and run.parts.keys() == planned.parts.keys()
        # The ERP knows nothing of rework, so nothing would ever tell of such a load.
        is_listed = not any("rework" in job for job in run.parts)
        is_silent = is_listed and self.dice.happens("unreported loads", NEVER)
        is_named = is_silent or not is_recognisable or self.seeded.random() < 0.7
        has_start = not is_silent and self.seeded.random() < 0.7
        habit = self.habits[run] = Habit(self.new_id(), is_named, is_silent, has_start)
        if has_start:
            self.send(self.letter(run, habit.id, run.start))

    def ended(self, run: Run) -> None:
        habit = self.habits[run]
        # The end either corrects the report of the start, or is one of its own.
        name = self.seeded.choice([habit.id, f"{habit.id}-end"])
        letter = self.letter(run, name, run.end)
        if habit.is_silent and not (run.scrap or run.is_aborted):
            self.withheld.append(letter)
        elif not run.is_aborted and self.dice.happens("corrected reports", WRONG):
            job = self.seeded.choice(list(run.parts))
            wrong = self.seeded.choice(
                [
                    replace(run, scrap={job: run.parts[job] // 2}),
                    replace(run, parts={**run.parts, job: run.parts[job] + 10}),
                    replace(run, end=max(run.start + 1, run.end - 45)),
                ]
            )
            self.habits[wrong] = habit
            self.send(replace(self.letter(wrong, name, run.end), time=run.end - 0.5))
            del self.habits[wrong]
            self.send(replace(letter, time=run.end + self.seeded.randint(0, 3 * HOUR)))
        else:
            self.send(letter)

    def letter(self, run: Run, name: str, time: int) -> Letter:
        parts = [
            {"jobId": job, "quantity": units, "scrap": run.scrap.get(job, 0)}
            for job, units in run.parts.items()
        ]
        plain: Message = {"machineId": run.machine, "startTime": stamp(run.start), "parts": parts}
        if run.is_over:
            plain |= {"endTime": stamp(run.end), "aborted": run.is_aborted}
        load = dict(plain)
        if self.habits[run].is_named:
            load["batchId"] = run.planned.id
            for key, is_as_planned in [
                ("machineId", run.machine == run.planned.machine),
                ("startTime", run.start == run.planned.start and run.is_over),
                ("parts", run.parts == run.planned.parts and not run.scrap),
            ]:
                if is_as_planned and self.seeded.random() < 0.5:
                    del load[key]
        orders = {order_of(job) for job in [*run.parts, *run.planned.parts]}
        return Letter(name, time, {"load": load}, orders, run.good(), run.end, {"load": plain})

    def not_started(self, load: Planned, time: float) -> None:
        self.dice.counts["loads not started"] += 1
        content = {"load": {"batchId": load.id, "notStarted": True}}
        orders = {order_of(job) for job in load.parts}
        self.send(Letter(self.new_id(), time, content, orders, plain={"retracted": True}))

    def span(self, kind: str, subject: Message, start: int, end: int) -> None:
        """A breakdown or a hold is reported as it begins, and corrected as it ends."""
        name, said = self.new_id(), {**subject, "startTime": stamp(start)}
        guess = self.seeded.choice([{}, {"endTime": stamp(start + 4 * HOUR)}])
        self.send(Letter(name, start, {kind: said | guess}))
        self.send(Letter(name, end, {kind: said | {"endTime": stamp(end)}}))

    def false_alarm(self, content: Message, orders: set[str], now: int) -> None:
        name = self.new_id()
        self.send(Letter(name, now, content, orders))
        self.send(Letter(name, now + self.seeded.randint(1, 4 * HOUR), {"retracted": True}, orders))

    def settle(self, order_id: str, now: int) -> None:
        """The planner asks what really ran of an order."""
        for letter in [own for own in self.withheld if order_id in own.orders]:
            self.dice.counts["loads settled by the planner"] += 1
            self.withheld.remove(letter)
            self.send(replace(letter, time=now))

    def holding(self) -> list[Letter]:
        """Of each report that has arrived, its latest version."""
        return list({own.id: own for own in sorted(self.delivered, key=lambda o: o.time)}.values())

    def untold_orders(self) -> set[str]:
        """Those with news on its way, or with a running load that nobody has reported."""
        orders = {order for _, letter in self.on_the_way for order in letter.orders}
        for run, habit in self.habits.items():
            if not (run.is_over or habit.has_start):
                orders |= {order_of(job) for job in [*run.parts, *run.planned.parts]}
        return orders
