"""What must hold of a plant's orders and plans, by the floor's truth and by what it was told."""

import random
from collections import Counter, defaultdict

from client import Plant
from erp import Export
from floor import Floor
from loads import planned_loads, stated_parts, stated_quantities, whole_job
from mes import Letter
from service import Message, Schedule
from shop import DAY, NOISE, Parts, minutes, order_of

BEGUN = ["done", "running", "assumed", "passedOver"]
COUNTS = [*BEGUN, "planned", "scrapped", "lostEarlier", "unplanned"]
STOPPED = ["ORDER_STATE_HELD", "ORDER_STATE_MISSING"]


def same(one: float, other: float) -> bool:
    return abs(one - other) < 1e3 * NOISE


def every_unit_once(statuses: list[Message], schedule: Schedule, now: int) -> None:
    """The counts of each step add up, and the released plan holds just what is left to do."""
    ahead, begun, left_out, placed = (defaultdict[str, float](float) for _ in range(4))
    for load in planned_loads(schedule):
        for job, units in load.parts.items():
            (ahead if load.start >= now else begun)[job] += units
    quantities = stated_quantities(schedule)
    for batch in schedule.plan["batches"]:
        for job, units in stated_parts(batch, quantities).items():
            placed[job] += units
    reasons = {own["jobId"]: own["message"] for own in schedule.plan["unscheduled"]}
    for job, units in quantities.items():
        assert reasons.get(job) or same(placed[job], units), f"{job} is not placed once"
        left_out[whole_job(job)] += units - placed[job]

    for status in statuses:
        for step in status["steps"]:
            job = step["jobId"]
            assert min(step[name] for name in COUNTS) > -NOISE, f"a count is negative: {step}"
            assert same(sum(step[name] for name in COUNTS), step["quantity"]), f"no sum: {step}"
            assert bool(step["reason"]) == (step["unplanned"] > 0), f"no reason: {step}"
            planned = ahead.pop(job, 0)
            assert same(planned, step["planned"]), f"the plan has {planned} ahead: {step}"
            assert begun[job] < sum(step[name] for name in BEGUN) + NOISE, f"begun twice: {step}"
            assert status["state"] in STOPPED or same(left_out[job], step["unplanned"]), (
                f"the plan leaves out {left_out[job]}: {step}"
            )
    assert not ahead, f"planned, and of no order: {ahead}"


def done_only_if_said(
    statuses: list[Message], floor: Floor, export: Export, confirmed: int
) -> None:
    """`confirmed` is the time up to which a report may have confirmed the assumed loads."""
    by_then, later = defaultdict[str, float](float), defaultdict[str, float](float)
    for letter in floor.mes.holding():
        for job, units in letter.claims.items():
            (by_then if letter.end <= export.as_of else later)[job] += units
    unlisted = defaultdict[str, float](float)
    for run in floor.runs:
        for job, units in run.good().items():
            unlisted[job] += units if run.end <= confirmed else 0
    for status in statuses:
        if status["order"]["id"] in export.closed:
            statement = [step for step in status["steps"] if step["reworkId"]]
        else:
            statement = status["steps"]
        for step in statement:
            job = step["jobId"]
            said = max(by_then[job], export.progress.get(job, 0), unlisted[job]) + later[job]
            assert step["done"] < said + NOISE, f"only {said} are said to be done: {step}"
        if status["state"] == "ORDER_STATE_DONE":
            last = status["steps"][-1]["id"]
            for step in (own for own in status["steps"] if own["id"] == last):
                rest = sum(step[name] for name in ("running", "assumed", "planned", "unplanned"))
                assert rest < NOISE, f"its order is DONE: {step}"


def as_on_the_floor(statuses: list[Message], floor: Floor, export: Export) -> None:
    """An order of which all has been told stands as it does on the floor."""
    untold, unreported = floor.mes.untold_orders(), set[str]()
    for letter in floor.mes.withheld:
        unreported |= letter.orders
        untold |= letter.orders if letter.end > export.as_of else export.closed & letter.orders
    overdue = defaultdict[str, float](float)
    for _, load in floor.queue:
        for job, units in load.parts.items():
            overdue[job] += units
    for status in statuses:
        name = status["order"]["id"]
        order = floor.orders[name]
        if name in untold or status["order"]["quantity"] != order.message["quantity"]:
            continue
        assert len(status["steps"]) == sum(map(len, order.flows.values())), status
        assert (status["state"] == "ORDER_STATE_DONE") == order.is_made(), f"wrong state: {status}"
        for step in status["steps"]:
            truth = floor.steps[step["jobId"]]
            is_true = same(step["done"], truth.good) and same(step["scrapped"], truth.scrapped)
            beyond = step["running"] + step["assumed"] - truth.running
            is_true &= name in unreported or -NOISE < beyond < overdue[step["jobId"]] + NOISE
            assert is_true, f"the floor has {truth}: {step}"


def made_once(statuses: list[Message], floor: Floor) -> None:
    """At the end each unit has been through each step of its route once, or was lost before it."""
    ran = defaultdict[int, float](float)
    for run in floor.runs:
        for job, units in run.parts.items():
            ran[id(floor.steps[job])] += 0 if run.is_aborted else units
    states = {status["order"]["id"]: status for status in statuses}
    for name, order in floor.orders.items():
        assert order.is_made(), f"{name} is not made: {states.get(name)}"
        assert states[name]["state"] == "ORDER_STATE_DONE", f"made: {states[name]}"
        steps = [step for flow in order.flows.values() for step in flow]
        for step in steps:
            assert same(ran[id(step)], step.good + step.scrapped), step
        out = sum(
            step.scrapped + (0 if step.later else step.good - step.reworked) for step in steps
        )
        assert same(out, order.message["quantity"]), order


def size(schedule: Schedule, floor: Floor, now: int) -> int:
    """The items of an instance, which must hold nothing that is long over."""
    instance = schedule.instance
    for job in instance.get("jobs", []):
        order = floor.orders.get(order_of(job["id"]))
        is_old = order and order.is_made() and order.last_end < now - 2 * DAY
        assert not is_old, f"{job['id']} was made days ago"
    stand_ins = [job for job in instance.get("jobs", []) if job["id"].startswith("(")]
    assert len(stand_ins) <= 2 * len(instance["machines"]), stand_ins
    downtimes = [own for machine in instance["machines"] for own in machine.get("downtimes", [])]
    assert all(own["end"] > 0 for own in downtimes), downtimes
    return len(downtimes) + sum(
        len(instance.get(own, [])) for own in ("jobs", "pinnedBatches", "baseline")
    )


def kept_loads(before: Schedule, after: Schedule, now: int) -> Counter[str]:
    """A load is kept as `changedBatches` has it: its jobs stay together on its machine."""
    new, counts = planned_loads(after), Counter[str]()
    for load in (own for own in planned_loads(before) if own.start >= now):
        there = (own for own in new if own.machine == load.machine and own.start >= now)
        counts["kept"] += any(load.parts.keys() <= own.parts.keys() for own in there)
        counts["untouched"] += load in new
        counts["ahead"] += 1
    return counts


def quote_is_kept(quote: Message, order: Message, before: Schedule, after: Schedule) -> None:
    def ends(schedule: Schedule) -> Parts:
        loads = sorted(planned_loads(schedule), key=lambda load: load.end)
        return {job: load.end for load in loads for job in load.parts}

    def troubled(schedule: Schedule) -> set[str]:
        entries = schedule.plan["late"] + schedule.plan["unscheduled"]
        return {order_of(entry["jobId"]) for entry in entries}

    for step in quote["steps"]:
        end = ends(after).get(step["jobId"], float("inf"))
        assert end <= minutes(quote["endTime"]) + NOISE, f"{step} ends at {end}"
    broken = troubled(after) - troubled(before) - {order["id"]}
    assert not broken, f"the quote for {order['id']} makes {broken} late"


def any_order(
    twins: list[Plant], floor: Floor, export: Export, now: int, seeded: random.Random
) -> None:
    """Two new plants get the last days' reports: one by their times, and one shuffled and twice."""
    letters: list[Letter] = [own for own in floor.mes.delivered if own.time > now - 3 * DAY]
    letters.sort(key=lambda own: own.time)
    reports = [letter.report(is_plain=True) for letter in letters]
    twins[0].sync(export.request())
    twins[0].report(reports)
    reports += seeded.sample(reports, len(reports) // 4)
    seeded.shuffle(reports)
    for part in range(4):
        twins[1].report(reports[part::4])
        if part == 1:
            twins[1].sync(export.request())
    for one, other in zip(twins[0].statuses(now), twins[1].statuses(now), strict=True):
        assert one == other, f"the order of the reports matters: {one} or {other}"
