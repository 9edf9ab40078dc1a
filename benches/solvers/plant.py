"""An instance with its defaults filled in, and the times and value of a plan for it."""

import math
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Job:
    id: str
    time: float
    weight: float
    size: float
    family: str
    release: float
    due: float
    deadline: float
    eligible: tuple[str, ...]
    max_time: float


@dataclass(frozen=True)
class Machine:
    id: str
    speed: float
    capacity: float
    opens: float
    closes: float
    downtimes: tuple[tuple[float, float], ...]
    family: str | None

    def takes(self, job: Job) -> bool:
        return at_most(job.size, self.capacity) and self.id in (job.eligible or (self.id,))


@dataclass(frozen=True)
class Batch:
    jobs: tuple[Job, ...]
    start: float
    end: float
    setup_time: float
    setup_cost: float


# Each machine's batches in running order.
Plan = dict[Machine, list[Batch]]


def at_most(a: float, b: float) -> bool:
    return a <= b or math.isclose(a, b, rel_tol=1e-9)


class Plant:
    def __init__(self, instance: Json) -> None:
        self.jobs = [_job(job) for job in instance.get("jobs", [])]
        self.machines = [_machine(machine) for machine in instance["machines"]]
        self.factors: dict[str, float] = instance.get("objective", {"weightedCompletion": 1})
        self.setups: dict[tuple[str, str], tuple[float, float]] = {
            (row.get("fromFamily", ""), row.get("toFamily", "")): (
                row.get("time", 0),
                row.get("cost", 0),
            )
            for row in instance.get("setups", [])
        }

    def setup(self, before: str | None, after: str) -> tuple[float, float]:
        """The time and cost of a changeover."""
        if before is None:
            return 0, 0
        pairs = [(before, after)]
        if before != after:
            pairs += [("*", after), (before, "*"), ("*", "*")]
        return next((self.setups[pair] for pair in pairs if pair in self.setups), (0, 0))

    def next_batch(self, machine: Machine, earlier: list[Batch], jobs: list[Job]) -> Batch | None:
        """The jobs as the machine's next batch, as early as possible, if that breaks no rule."""
        free = earlier[-1].end if earlier else machine.opens
        family = earlier[-1].jobs[0].family if earlier else machine.family
        setup_time, setup_cost = self.setup(family, jobs[0].family)
        longest = max(job.time for job in jobs)
        duration = longest / machine.speed
        start = max(free + setup_time, *(job.release for job in jobs))
        for down, up in machine.downtimes:
            if not at_most(start + duration, down):
                start = max(start, up + setup_time)
        fits = at_most(sum(job.size for job in jobs), machine.capacity) and all(
            machine.takes(job)
            and job.family == jobs[0].family
            and at_most(longest, job.max_time)
            and at_most(start + duration, min(job.deadline, machine.closes))
            for job in jobs
        )
        return Batch(tuple(jobs), start, start + duration, setup_time, setup_cost) if fits else None

    def value(self, plan: Plan) -> float:
        batches = [batch for own in plan.values() for batch in own]
        ends = [(job, batch.end) for batch in batches for job in batch.jobs]
        late = [(job, end) for job, end in ends if not at_most(end, job.due)]
        terms = {
            "weightedCompletion": sum(job.weight * end for job, end in ends),
            "weightedTardiness": sum(job.weight * (end - job.due) for job, end in late),
            "weightedLateJobs": sum(job.weight for job, _ in late),
            "makespan": max((batch.end for batch in batches), default=0),
            "runTime": sum(batch.end - batch.start for batch in batches),
            "setupCost": sum(batch.setup_cost for batch in batches),
            "setupTime": sum(batch.setup_time for batch in batches),
        }
        return sum(factor * terms[term] for term, factor in self.factors.items())

    def rank(self, plan: Plan) -> tuple[int, float]:
        """The number of jobs left out, then the value."""
        placed = sum(len(batch.jobs) for own in plan.values() for batch in own)
        return len(self.jobs) - placed, self.value(plan)

    def dispatch(self) -> Plan:
        """The better of two full-batch rules: one waits for jobs, and one takes what is ready."""
        return min(self._dispatch(waits=True), self._dispatch(waits=False), key=self.rank)

    def _dispatch(self, waits: bool) -> Plan:
        """The most urgent job opens a batch on the machine that ends it soonest."""
        plan: Plan = {machine: [] for machine in self.machines}
        waiting = sorted(
            self.jobs,
            key=lambda job: (min(job.due, job.deadline), job.release, job.time / (job.weight or 1)),
        )
        while waiting:
            first = waiting.pop(0)
            options = [(self.next_batch(m, own, [first]), m) for m, own in plan.items()]
            possible = [(batch, machine) for batch, machine in options if batch]
            if not possible:
                continue
            batch, machine = min(possible, key=lambda option: option[0].end)
            for job in [job for job in waiting if job.family == first.family]:
                fuller = self.next_batch(machine, plan[machine], [*batch.jobs, job])
                if fuller and (waits or fuller.start <= batch.start):
                    batch = fuller
                    waiting.remove(job)
            plan[machine].append(batch)
        return plan


def _job(job: Json) -> Job:
    return Job(
        id=job["id"],
        time=job["processingTime"],
        weight=job.get("weight", 1),
        size=job.get("size", 1),
        family=job.get("family", ""),
        release=max(0, job.get("release", 0)),
        due=job.get("due", math.inf),
        deadline=job.get("deadline", math.inf),
        eligible=tuple(job.get("eligibleMachineIds", ())),
        max_time=job.get("maxProcessingTime", math.inf),
    )


def _machine(machine: Json) -> Machine:
    downtimes = [(d.get("start", 0), d.get("end", 0)) for d in machine.get("downtimes", [])]
    return Machine(
        id=machine["id"],
        speed=machine.get("speed", 1),
        capacity=machine.get("capacity", math.inf),
        opens=max(0, machine.get("availableFrom", 0)),
        closes=machine.get("availableUntil", math.inf),
        downtimes=tuple(sorted(downtimes)),
        family=machine.get("initialFamily"),
    )
