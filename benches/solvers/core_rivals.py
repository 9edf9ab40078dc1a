"""What the core solver is compared with: a dispatch rule, CP-SAT and the paper's recurrence."""

from collections import Counter
from itertools import accumulate

from ortools.sat.python import cp_model

from binary import RefusedError, Result, kilnplan
from plant import Json

# CP-SAT counts in whole numbers, so the longest time is this many ticks.
TICKS = 1_000_000

# The machine of each batch, by the position of its longest job among the distinct times.
Cuts = dict[int, int]


class Core:
    def __init__(self, instance: Json) -> None:
        weights: Counter[float] = Counter()
        for job in instance["jobs"]:
            weights[job["processingTime"]] += job.get("weight", 1)
        self.times = sorted(weights)
        self.weights = [weights[time] for time in self.times]
        self.speeds: list[float] = [machine.get("speed", 1) for machine in instance["machines"]]

    def value(self, cuts: Cuts) -> float:
        free, first, total = [0.0] * len(self.speeds), 0, 0.0
        for last, machine in sorted(cuts.items()):
            free[machine] += self.times[last] / self.speeds[machine]
            total += sum(self.weights[first : last + 1]) * free[machine]
            first = last + 1
        return total

    def dispatch(self) -> Cuts:
        """Batches of equal weight, shortest first, each on the machine that ends it first. It
        keeps the best of one to four batches for each machine."""
        return min((self._dispatch(k * len(self.speeds)) for k in (1, 2, 3, 4)), key=self.value)

    def _dispatch(self, count: int) -> Cuts:
        total = sum(self.weights)
        batch = [min(int(count * own / total), count - 1) for own in accumulate(self.weights)]
        free, cuts = [0.0] * len(self.speeds), {}
        for last in sorted({own: at for at, own in enumerate(batch)}.values()):
            ends = [t + self.times[last] / s for t, s in zip(free, self.speeds, strict=True)]
            cuts[last] = ends.index(min(ends))
            free[cuts[last]] = min(ends)
        return cuts


def dispatch(instance: Json) -> Result:
    core = Core(instance)
    return Result(0, core.value(core.dispatch()), 0, False)


def paper(instance: Json, seconds: float) -> Result | None:
    try:
        return kilnplan(instance, seconds, 1, "--algorithm", "paper")
    except RefusedError:
        return None


def cpsat(instance: Json, seconds: float, threads: int) -> Result:
    """The model knows that batches cut the sorted jobs and end in their order, and starts from
    the dispatch rule's plan. Building it is not timed, and a proof on the ticks counts as one."""
    core, model = Core(instance), cp_model.CpModel()
    scale, start = TICKS / core.times[-1], core.dispatch()
    horizon = round(scale * sum(core.times) / max(core.speeds)) + len(core.times)
    ends = [model.new_int_var(0, horizon, "") for _ in core.times]
    closes = [[model.new_bool_var("") for _ in core.speeds] for _ in core.times]
    for machine, speed in enumerate(core.speeds):
        before: cp_model.IntVar | int = 0
        for job, time in enumerate(core.times):
            free, own = model.new_int_var(0, horizon, ""), closes[job][machine]
            model.add(free == before + round(scale * time / speed) * own)
            model.add(ends[job] >= free)
            model.add_hint(own, start.get(job) == machine)
            before = free
    for job, time in enumerate(core.times[:-1]):
        joins_next = model.new_bool_var("")
        model.add_exactly_one([*closes[job], joins_next])
        model.add(ends[job] >= round(scale * time / max(core.speeds)))
        model.add(ends[job] <= ends[job + 1])
        model.add(ends[job] == ends[job + 1]).only_enforce_if(joins_next)
    model.add_exactly_one(closes[-1])
    model.minimize(sum(weight * end for weight, end in zip(core.weights, ends, strict=True)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    status = solver.solve(model)
    if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        raise ValueError(f"the model is {solver.status_name(status)}")
    value = core.value(start)
    if status != cp_model.UNKNOWN:
        chosen = ((job, at, x) for job, own in enumerate(closes) for at, x in enumerate(own))
        value = min(value, core.value({job: at for job, at, x in chosen if solver.value(x)}))
    bound = min(value, solver.best_objective_bound / scale)
    return Result(0, value, bound, status == cp_model.OPTIMAL, solver.wall_time)
