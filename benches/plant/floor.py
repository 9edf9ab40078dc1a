"""Runs the released loads, minute by minute and with mishaps, and knows where every unit is."""

from dataclasses import dataclass, field

from loads import Planned, Run
from mes import Letter, Mes
from service import Message
from shop import CAPACITY, GROUPS, HOUR, MACHINES, NOISE, ROUTES, Dice, Parts, order_of, stamp

# The chances for each load,
LATE, LONG, ELSEWHERE, OTHER_CONTENTS, SCRAP, REWORK = 0.06, 0.08, 0.03, 0.04, 0.04, 0.04
# and for each hour.
BREAKDOWN, HOLD, FALSE_ALARM, RAISE = 0.02, 0.015, 0.01, 0.01
# How long a load waits for missing units before it runs without them.
PATIENCE = HOUR


@dataclass(eq=False)
class Step:
    name: str
    family: str
    later: "Step | None" = field(repr=False)
    waiting: float = 0
    running: float = 0
    good: float = 0
    scrapped: float = 0
    reworked: float = 0


@dataclass
class Order:
    message: Message
    # The order's own steps under "", and those of each rework under its report's id.
    flows: dict[str, list[Step]] = field(default_factory=dict)
    held_until: int = 0
    # When a load of it last ended.
    last_end: int = 0

    def add_flow(self, name: str, first: str, units: float) -> None:
        route = ROUTES[self.message["routingId"]]
        families = {step["id"]: step["family"] for step in self.message["steps"]}
        steps: list[Step] = []
        for step in reversed(route[route.index(first) :]):
            steps.insert(0, Step(step, families.get(step, step), steps[0] if steps else None))
        steps[0].waiting = units
        self.flows[name] = steps

    def is_through(self, flow: str) -> bool:
        return all(step.waiting + step.running < NOISE for step in self.flows[flow])

    def is_made(self) -> bool:
        return all(self.is_through(flow) for flow in self.flows)


class Floor:
    def __init__(self, dice: Dice, mes: Mes) -> None:
        self.dice, self.seeded, self.mes = dice, dice.seeded, mes
        self.orders: dict[str, Order] = {}
        self.steps: dict[str, Step] = {}
        self.runs: list[Run] = []
        self.running: dict[str, Run] = {}
        self.down_until = dict.fromkeys(MACHINES, 0)
        # The loads to run, each with the time at which the crew comes to it.
        self.queue: list[tuple[float, Planned]] = []

    def take_order(self, message: Message) -> None:
        order = self.orders[message["id"]] = Order(message)
        order.add_flow("", "wash", message["quantity"])
        self.steps |= {f"{message['id']}/{step.name}": step for step in order.flows[""]}

    def learn_job_ids(self, statuses: list[Message]) -> None:
        """The plant names the jobs of a rework."""
        for status in statuses:
            flows = self.orders[status["order"]["id"]].flows
            for own in status["steps"]:
                steps = flows[own["reworkId"]]
                self.steps[own["jobId"]] = next(step for step in steps if step.name == own["id"])

    def before_plan(self, now: int) -> None:
        """The crew gives up most overdue loads. It still means to run the others."""
        for entry in [own for own in self.queue if own[1].start < now]:
            if entry[1].start < now - 2 * HOUR or self.seeded.random() < 0.7:
                self.queue.remove(entry)
                self.give_up(entry[1], now)

    def give_up(self, load: Planned, now: int) -> None:
        self.mes.not_started(load, now - 0.25)

    def follow(self, loads: list[Planned], now: int) -> None:
        overdue = [own for own in self.queue if own[1].start < now]
        assumed = {load.id for load in loads if load.is_assumed}
        self.queue = [own for own in overdue if own[1].id in assumed]
        for _, load in overdue:
            if load.id not in assumed:
                self.give_up(load, now)
        # A report under an id would be of the load that has already run under it.
        named = (run for run in self.runs if self.mes.habits[run].is_named)
        spent = {run.planned.id for run in named if not run.is_aborted}
        for load in loads:
            if load.start >= now and load.id not in spent:
                is_late = load.start < now + 2 * HOUR and self.dice.happens("late starts", LATE)
                self.queue.append((load.start + is_late * self.seeded.randint(5, 90), load))

    def minute(self, now: int) -> None:
        """Starts what is due at its beginning, and ends what is due at its end."""
        for entry in [own for own in self.queue if own[0] <= now]:
            if self.try_to_start(entry[1], now, may_lack=now >= entry[0] + PATIENCE):
                self.queue.remove(entry)
        for run in [own for own in self.running.values() if own.end <= now + 1]:
            self.finish(run)
        if now % HOUR == 37:
            self.mishaps(now + 1)

    def is_free(self, machine: str, now: int) -> bool:
        return machine not in self.running and self.down_until[machine] <= now

    def available(self, job: str, now: int) -> float:
        step = self.steps[job]
        # A hardened part cracks if it waits, held or not.
        is_held = self.orders[order_of(job)].held_until > now and step.name != "temper"
        return 0 if is_held else step.waiting

    def try_to_start(self, load: Planned, now: int, may_lack: bool) -> bool:
        parts = {job: min(units, self.available(job, now)) for job, units in load.parts.items()}
        if all(parts[job] > units - NOISE for job, units in load.parts.items()):
            parts = dict(load.parts)
        elif not may_lack:
            return False
        parts = {job: units for job, units in parts.items() if units > NOISE}
        if not parts or not self.is_free(load.machine, now):
            return False
        machine = load.machine
        group = next(group for group in GROUPS.values() if machine in group)
        others = [own for own in group if own != machine and self.is_free(own, now)]
        if others and self.dice.happens("loads on other machines", ELSEWHERE):
            machine = self.seeded.choice(others)
        if self.dice.happens("loads with other contents", OTHER_CONTENTS):
            self.change_contents(parts, now)
        length = round(load.end - load.start)
        if self.dice.happens("long runs", LONG):
            length += self.seeded.randint(5, 60)
        for job, units in parts.items():
            self.steps[job].waiting -= units
            self.steps[job].running += units
        run = self.running[machine] = Run(load, machine, now, now + length, parts)
        self.runs.append(run)
        self.mes.started(run)
        return True

    def change_contents(self, parts: Parts, now: int) -> None:
        job, room = self.seeded.choice(list(parts)), CAPACITY - sum(parts.values())
        alike = [own for own, step in self.steps.items() if step.family == self.steps[job].family]
        riders = [own for own in alike if own not in parts and self.available(own, now) > NOISE]
        if riders and room >= 1:
            rider = self.seeded.choice(riders)
            parts[rider] = min(room, self.available(rider, now))
        elif len(parts) > 1:
            del parts[job]
        elif parts[job] >= 2:
            parts[job] //= 2

    def finish(self, run: Run) -> None:
        del self.running[run.machine]
        run.is_over = True
        if not run.is_aborted and self.dice.happens("loads with scrap", SCRAP):
            job = self.seeded.choice(list(run.parts))
            run.scrap[job] = min(run.parts[job], self.seeded.choice([1, 3, 12, 40]))
        good = run.good()
        for job, units in run.parts.items():
            step = self.steps[job]
            step.running -= units
            step.waiting += units if run.is_aborted else 0
            step.scrapped += run.scrap.get(job, 0)
            step.good += good.get(job, 0)
            if step.later:
                step.later.waiting += good.get(job, 0)
            self.orders[order_of(job)].last_end = run.end
        self.mes.ended(run)
        for job, units in good.items():
            if job.endswith("/temper") and units >= 1 and self.dice.happens("reworks", REWORK):
                self.rework(job, min(units, self.seeded.choice([5, 10, 30])), run.end)

    def rework(self, job: str, units: float, now: int) -> None:
        step, name = self.steps[job], self.mes.new_id()
        first = self.seeded.choice(["wash", "harden", "temper"])
        step.reworked += units
        if step.later:
            step.later.waiting -= units
        self.orders[order_of(job)].add_flow(name, first, units)
        said = {"orderId": order_of(job), "fromStepId": first, "atStepId": step.name}
        content = {"rework": {**said, "quantity": units, "time": stamp(now)}}
        self.mes.send(Letter(name, now, content, {order_of(job)}))

    def mishaps(self, now: int) -> None:
        machine = self.seeded.choice(MACHINES)
        if self.down_until[machine] <= now and self.dice.happens("breakdowns", BREAKDOWN):
            self.break_down(machine, now, now + self.seeded.randint(HOUR // 2, 10 * HOUR))
        free = [name for name, own in self.orders.items() if own.held_until <= now]
        free = [name for name in free if not self.orders[name].is_made()]
        if free and self.dice.happens("holds", HOLD):
            name, end = self.seeded.choice(free), now + self.seeded.randint(HOUR, 20 * HOUR)
            self.orders[name].held_until = end
            self.mes.span("hold", {"orderId": name}, now, end)
        raisable = [self.orders[name] for name in free if not self.orders[name].is_through("")]
        raisable = [own for own in raisable if own.message["quantity"] != CAPACITY]
        if raisable and self.dice.happens("raised orders", RAISE):
            order = self.seeded.choice(raisable)
            order.message = {**order.message, "quantity": order.message["quantity"] + 5}
            order.flows[""][0].waiting += 5
        if free and self.dice.happens("retracted reports", FALSE_ALARM):
            name, since = self.seeded.choice(free), {"startTime": stamp(now - 10)}
            load = {"machineId": "SQ1", "parts": [{"jobId": f"{name}/harden"}], **since}
            alarms: list[Message] = [
                {"downtime": {"machineId": machine, **since}},
                {"hold": {"orderId": name, **since}},
                {"load": load | {"startTime": stamp(now - 10.5)}},
            ]
            self.mes.false_alarm(self.seeded.choice(alarms), {name}, now)

    def break_down(self, machine: str, now: int, end: int) -> None:
        self.down_until[machine] = end
        run, must_redo = self.running.get(machine), self.seeded.random() < 0.5
        if run and must_redo:
            run.is_aborted, run.end = True, now
            self.finish(run)
        elif run:
            run.end += end - now
        said = self.seeded.choice([{}, {"redoLoad": must_redo}])
        self.mes.span("downtime", {"machineId": machine, **said}, now, end)
