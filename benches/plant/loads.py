"""A load as it is planned, and as it ran."""

from dataclasses import dataclass, field

from service import Message, Schedule
from shop import Parts, minutes


@dataclass
class Planned:
    id: str
    machine: str
    start: float
    end: float
    parts: Parts
    is_assumed: bool


@dataclass(eq=False)
class Run:
    planned: Planned
    machine: str
    start: int
    end: int
    parts: Parts
    scrap: Parts = field(default_factory=dict)
    is_over: bool = False
    is_aborted: bool = False

    def good(self) -> Parts:
        if self.is_aborted or not self.is_over:
            return {}
        return {job: units - self.scrap.get(job, 0) for job, units in self.parts.items()}


def whole_job(job_id: str) -> str:
    return job_id.removesuffix(" (rest)")


def stated_parts(batch: Message, quantities: Parts) -> Parts:
    units = batch["quantities"] or [quantities[job] for job in batch["jobIds"]]
    return dict(zip(batch["jobIds"], units, strict=True))


def stated_quantities(schedule: Schedule) -> Parts:
    return {job["id"]: job.get("quantity", 1) for job in schedule.instance.get("jobs", [])}


def planned_loads(schedule: Schedule) -> list[Planned]:
    """In order of their starts, without those that only stand in for something."""
    quantities, loads = stated_quantities(schedule), []
    for batch in schedule.plan["batches"]:
        parts: Parts = {}
        for job, units in stated_parts(batch, quantities).items():
            parts[whole_job(job)] = parts.get(whole_job(job), 0) + units
        if batch["machineId"] != "(elsewhere)" and not batch["jobIds"][0].startswith("("):
            start, end = minutes(batch["startTime"]), minutes(batch["endTime"])
            loads.append(
                Planned(batch["id"], batch["machineId"], start, end, parts, batch["assumed"])
            )
    return sorted(loads, key=lambda load: load.start)
