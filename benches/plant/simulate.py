"""Runs a stored plant against a simulated floor, and checks every plan by the floor's truth.

The floor runs the released loads late, long, elsewhere and with other contents. It scraps, breaks
down, reworks and holds. Its reports and the ERP's lists are unreliable. All follows from a seed.
After the last day no order arrives and nothing goes wrong, and every order must be made once.
"""

import argparse
import random
from collections import Counter

import checks
from client import Plant
from erp import Erp
from floor import Floor
from loads import planned_loads
from mes import Letter, Mes
from service import Message, Schedule, Service
from shop import DAY, HOUR, Dice, new_order, stamp

FIRST_ORDERS, ORDERS_PER_HOUR = 8, 0.35
PLAN_EVERY, EXPORT_EVERY, QUOTE_EVERY = 2 * HOUR, 4 * HOUR, 14 * HOUR
# A plan that is made again with nothing changed gets a longer search, both times. What a hasty search
# has left to improve says nothing of how calm plans are.
REPEAT_EVERY, THOROUGH = 8 * HOUR, 10
# By then the planner has settled each assumed load that did not run as planned.
CONFIRM_AFTER = 36 * HOUR
LONGEST_STANDSTILL = 2 * DAY


class Simulation:
    def __init__(self, service: Service, work_limit: int, dice: Dice) -> None:
        self.dice, self.work_limit, self.plant = dice, work_limit, Plant(service, work_limit)
        self.mes = Mes(dice)
        self.floor = Floor(dice, self.mes)
        self.erp = Erp(dice, self.floor)
        self.now, self.confirmed = 0, -1
        self.statuses: list[Message] = []
        self.sizes: list[int] = []
        self.tally: Counter[str] = Counter()

    def new_order(self) -> Message:
        return new_order(f"WO-{len(self.floor.orders) + 1}", self.now, self.dice.seeded)

    def run(self, days: int) -> None:
        for _ in range(FIRST_ORDERS):
            self.floor.take_order(self.new_order())
        while self.now < days * DAY:
            self.period(takes_orders=True)
        self.dice.trouble = 0
        while not self.is_finished() and self.now < self.floor.runs[-1].end + LONGEST_STANDSTILL:
            self.period(takes_orders=False)
        checks.made_once(self.statuses, self.floor)

    def is_finished(self) -> bool:
        done = [own for own in self.statuses if own["state"] == "ORDER_STATE_DONE"]
        return len(done) == len(self.floor.orders) and not self.mes.on_the_way

    def period(self, takes_orders: bool) -> None:
        self.tell()
        is_repeated = takes_orders and self.now % REPEAT_EVERY == 0
        schedule = self.plant.plan(self.now, THOROUGH if is_repeated else 1)
        self.release(schedule)
        if takes_orders:
            self.sizes.append(checks.size(schedule, self.floor, self.now))
            if self.now % QUOTE_EVERY == PLAN_EVERY:
                schedule = self.quote(schedule)
            elif is_repeated:
                again = self.plant.plan(self.now, THOROUGH)
                self.tally += checks.kept_loads(schedule, again, self.now)
            if self.now % DAY == DAY - PLAN_EVERY:
                twins = [Plant(self.plant.service, self.work_limit) for _ in range(2)]
                checks.any_order(twins, self.floor, self.erp.newest, self.now, self.dice.seeded)
        self.floor.follow(planned_loads(schedule), self.now)
        for status in self.statuses:
            is_in_doubt = any(step["contradicted"] for step in status["steps"])
            if is_in_doubt or status["state"] == "ORDER_STATE_MISSING":
                self.mes.settle(status["order"]["id"], self.now)
        for _ in range(PLAN_EVERY):
            if takes_orders and self.dice.seeded.random() < ORDERS_PER_HOUR / HOUR:
                self.floor.take_order(self.new_order())
            self.floor.minute(self.now)
            self.now += 1

    def tell(self) -> None:
        self.floor.before_plan(self.now)
        if self.now % EXPORT_EVERY == 0:
            self.erp.export(self.now)
        if self.now % DAY == 0 and self.now > CONFIRM_AFTER:
            self.confirmed = self.now - CONFIRM_AFTER
            confirm = {"confirm": {"untilTime": stamp(self.confirmed)}}
            self.mes.send(Letter(self.mes.new_id(), self.now, confirm))
        reports = self.mes.deliver(self.now)
        self.plant.report(reports[::2])
        for export in self.erp.deliver(self.now):
            self.plant.sync(export.request())
        self.plant.report(reports[1::2])

    def release(self, schedule: Schedule) -> None:
        self.plant.release(schedule)
        self.statuses = self.plant.statuses(self.now)
        self.floor.learn_job_ids(self.statuses)
        checks.every_unit_once(self.statuses, schedule, self.now)
        checks.done_only_if_said(self.statuses, self.floor, self.erp.newest, self.confirmed)
        checks.as_on_the_floor(self.statuses, self.floor, self.erp.newest)
        self.tally["plans"] += 1

    def quote(self, before: Schedule) -> Schedule:
        order = self.new_order()
        quote = self.plant.quote(order, self.now)
        if not quote.get("endTime"):
            assert quote["warnings"], quote
            self.tally["quotes with no end"] += 1
            return before
        self.floor.take_order(order)
        # It is entered just after any export of this minute.
        self.plant.sync({"orders": [order], "asOfTime": stamp(self.now + 0.1)})
        after = self.plant.plan(self.now, baseline=quote["baseline"])
        checks.quote_is_kept(quote, order, before, after)
        self.release(after)
        self.tally["quotes"] += 1
        return after

    def summary(self) -> str:
        tally, quarter = self.tally, max(1, len(self.sizes) // 4)
        mishaps = ", ".join(f"{count} {name}" for name, count in sorted(self.dice.counts.items()))
        return (
            f"{len(self.floor.orders)} orders, each made once, in {len(self.floor.runs)} loads "
            f"under {tally['plans']} plans, with {len(self.mes.delivered)} reports\n{mishaps}\n"
            f"{tally['quotes']} quotes kept, and {tally['quotes with no end']} gave no end\n"
            f"with nothing changed, a plan kept {tally['kept'] / tally['ahead']:.1%} "
            f"of {tally['ahead']} loads ahead, and {tally['untouched'] / tally['ahead']:.1%} "
            "with the same times and quantities\n"
            f"most items in an instance: {max(self.sizes[:quarter])} in the first quarter, "
            f"{max(self.sizes[-quarter:])} in the last"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("server", help="HOST:PORT of a running `kilnplan serve`")
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--trouble", type=float, default=1, help="multiplies the chance of each mishap"
    )
    parser.add_argument("--work-limit", type=int, default=20_000)
    flags = parser.parse_args()
    dice = Dice(random.Random(flags.seed), flags.trouble)
    simulation = Simulation(Service(flags.binary, flags.server), flags.work_limit, dice)
    try:
        simulation.run(flags.days)
    except (AssertionError, SystemExit) as error:
        error.add_note(f"in {simulation.plant.path} at {stamp(simulation.now)}")
        raise
    print(simulation.summary())
    assert simulation.tally["kept"] >= 0.98 * simulation.tally["ahead"], "too few loads are kept"


if __name__ == "__main__":
    main()
