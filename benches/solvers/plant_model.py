"""The whole plant as a CP-SAT model.

A batch is named after its longest job, its leader, so that no two solutions differ only in the
batches' labels and a batch's duration on each machine is a constant. Machines get a circuit only
if there are setups, and jobs are optional only if a deadline or closing time can keep one out.
"""

import math

from ortools.sat.python import cp_model

from plant import Job, Machine, Plan, Plant, at_most
from scale import Scale


class Model:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.cp = cp_model.CpModel()
        placeable = [job for job in plant.jobs if any(m.takes(job) for m in plant.machines)]
        self.jobs = sorted(placeable, key=lambda job: -job.time)
        self.time = Scale(_times(plant))
        self.size = Scale([job.size for job in self.jobs] + [m.capacity for m in plant.machines])
        self.horizon = self.time.up(_horizon(plant)) + 2 * len(self.jobs)
        # The objective as (coefficient, variable, the variable's largest value).
        self.costs: list[tuple[float, cp_model.IntVar, int]] = []

        self.start = {job: self._moment(job.release) for job in self.jobs}
        self.end = {job: self._moment(job.release, job.deadline) for job in self.jobs}
        self.leads = {
            job: {m: self.cp.new_bool_var("") for m in plant.machines if m.takes(job)}
            for job in self.jobs
        }
        self.members = {
            leader: {j: self.cp.new_bool_var("") for j in self.jobs[at:] if self._joins(j, leader)}
            for at, leader in enumerate(self.jobs)
        }
        self.left_out = {job: self.cp.new_bool_var("") for job in self.jobs}
        for job in self.jobs:
            self._add_batch(job)
            self._add_job(job)
        for machine in plant.machines:
            self._add_machine(machine)
        self._add_makespan()
        self.penalty = 1 + math.ceil(sum(price * most for price, _, most in self.costs))
        self._add_objective()

    def hint(self, plan: Plan) -> None:
        rank = {job: at for at, job in enumerate(self.jobs)}
        places = {
            job: (machine, min(batch.jobs, key=rank.__getitem__), batch.start)
            for machine, batches in plan.items()
            for batch in batches
            for job in batch.jobs
        }
        for job in self.jobs:
            machine, leader, start = places.get(job, (None, None, job.release))
            self.cp.add_hint(self.start[job], self.time.up(start))
            for candidate, leads in self.leads[job].items():
                self.cp.add_hint(leads, leader is job and candidate is machine)
            for member, joins in self.members[job].items():
                self.cp.add_hint(joins, member in places and places[member][1] is job)

    def plan(self, solver: cp_model.CpSolver) -> Plan:
        """The solver's batches in its order, timed again without rounding."""
        plan: Plan = {machine: [] for machine in self.plant.machines}
        times = {j: (solver.value(self.start[j]), solver.value(self.end[j])) for j in self.jobs}
        for leader in sorted(self.jobs, key=times.__getitem__):
            jobs = [job for job, joins in self.members[leader].items() if solver.value(joins)]
            for machine, leads in self.leads[leader].items():
                if solver.value(leads) and (
                    batch := self.plant.next_batch(machine, plan[machine], jobs)
                ):
                    plan[machine].append(batch)
        return plan

    def _moment(self, earliest: float, latest: float = math.inf) -> cp_model.IntVar:
        last = min(self.horizon, self.time.down(latest)) if latest < math.inf else self.horizon
        return self.cp.new_int_var(min(self.time.up(earliest), last), last, "")

    def _duration(self, job: Job, machine: Machine) -> int:
        return self.time.up(job.time / machine.speed)

    def _charge(self, term: str, amount: float, variable: cp_model.IntVar, most: int = 1) -> None:
        if price := self.plant.factors.get(term, 0) * amount:
            self.costs.append((price, variable, most))

    def _joins(self, job: Job, leader: Job) -> bool:
        return job is leader or (
            job.family == leader.family
            and at_most(leader.time, job.max_time)
            and any(
                m.takes(job) and at_most(job.size + leader.size, m.capacity)
                for m in self.leads[leader]
            )
        )

    def _add_batch(self, leader: Job) -> None:
        cp, members, leads = self.cp, self.members[leader], self.leads[leader]
        cp.add(sum(leads.values()) == members[leader])
        total = sum(self.size.up(job.size) for job in members)
        room = {m: self.size.down(m.capacity) if m.capacity < math.inf else total for m in leads}
        load = sum(self.size.up(job.size) * joins for job, joins in members.items())
        cp.add(load <= sum(room[machine] * on for machine, on in leads.items()))
        for machine, on in leads.items():
            end = self.start[leader] + self._duration(leader, machine)
            cp.add(self.end[leader] == end).only_enforce_if(on)
            self._charge("runTime", leader.time / machine.speed, on)
        for job, joins in members.items():
            if job is not leader:
                cp.add_bool_or([~joins, *(on for m, on in leads.items() if m.takes(job))])
                cp.add(self.start[job] == self.start[leader]).only_enforce_if(joins)
                cp.add(self.end[job] == self.end[leader]).only_enforce_if(joins)

    def _add_job(self, job: Job) -> None:
        cp, out, end = self.cp, self.left_out[job], self.end[job]
        cp.add_exactly_one(out, *(own[job] for own in self.members.values() if job in own))
        shortest = min(self._duration(job, machine) for machine in self.leads[job])
        cp.add(end >= self.start[job] + shortest).only_enforce_if(~out)
        if job.deadline == math.inf and any(m.closes == math.inf for m in self.leads[job]):
            cp.add(out == 0)
        else:
            end = cp.new_int_var(0, self.horizon, "")
            cp.add(end == self.end[job]).only_enforce_if(~out)
        self._charge("weightedCompletion", job.weight / self.time.ticks, end, self.horizon)
        if job.due == math.inf:
            return
        due = self.time.down(job.due)
        if self.plant.factors.get("weightedTardiness"):
            most = max(0, self.horizon - due)
            tardiness = cp.new_int_var(0, most, "")
            cp.add(tardiness >= end - due).only_enforce_if(~out)
            self._charge("weightedTardiness", job.weight / self.time.ticks, tardiness, most)
        if self.plant.factors.get("weightedLateJobs"):
            late = cp.new_bool_var("")
            cp.add(end <= due).only_enforce_if(~late, ~out)
            self._charge("weightedLateJobs", job.weight, late)

    def _add_machine(self, machine: Machine) -> None:
        cp, time = self.cp, self.time
        leaders = {job: own[machine] for job, own in self.leads.items() if machine in own}
        setups = self._add_circuit(machine, leaders) if self.plant.setups else {}
        intervals = []
        for job, on in leaders.items():
            start, duration = self.start[job], self._duration(job, machine)
            if job in setups:
                begin = self._moment(0)
                length = setups[job] + duration
                intervals.append(cp.new_optional_interval_var(begin, length, self.end[job], on, ""))
            else:
                begin = start
                intervals.append(cp.new_optional_fixed_size_interval_var(start, duration, on, ""))
            cp.add(begin >= time.up(machine.opens)).only_enforce_if(on)
            if machine.closes < math.inf:
                cp.add(self.end[job] <= time.down(machine.closes)).only_enforce_if(on)
        for down, up in _merged(machine.downtimes):
            first = time.down(down)
            intervals.append(cp.new_fixed_size_interval_var(first, time.up(up) - first, ""))
        cp.add_no_overlap(intervals)

    def _add_circuit(
        self, machine: Machine, leaders: dict[Job, cp_model.IntVar]
    ) -> dict[Job, cp_model.IntVar]:
        """Orders the machine's batches, and returns each one's setup time."""
        cp, nodes = self.cp, {job: node for node, job in enumerate(leaders, 1)}
        arcs = [(0, 0, cp.new_bool_var(""))]
        setups = {}
        for job, node in nodes.items():
            ways = []
            for before in [None, *(other for other in leaders if other is not job)]:
                follows = cp.new_bool_var("")
                arcs.append((nodes[before] if before else 0, node, follows))
                time, cost = self.plant.setup(
                    before.family if before else machine.family, job.family
                )
                self._charge("setupTime", time, follows)
                self._charge("setupCost", cost, follows)
                ways.append((self.time.up(time), follows))
                if before:
                    ready = self.end[before] + self.time.up(time)
                    cp.add(self.start[job] >= ready).only_enforce_if(follows)
            arcs.append((node, 0, cp.new_bool_var("")))
            setups[job] = cp.new_int_var(0, max(time for time, _ in ways), "")
            cp.add(setups[job] == sum(time * follows for time, follows in ways))
        cp.add_circuit([*arcs, *((node, node, ~leaders[job]) for job, node in nodes.items())])
        return setups

    def _add_makespan(self) -> None:
        if not self.plant.factors.get("makespan"):
            return
        makespan = self._moment(0)
        for job in self.jobs:
            self.cp.add(makespan >= self.end[job]).only_enforce_if(~self.left_out[job])
        # Redundant, but it gives the linear relaxation each machine's work.
        for m in self.plant.machines:
            work = sum(self._duration(j, m) * own[m] for j, own in self.leads.items() if m in own)
            self.cp.add(makespan >= work)
        self._charge("makespan", 1 / self.time.ticks, makespan, self.horizon)

    def _add_objective(self) -> None:
        """A job left out costs more than any plan, so plans rank by jobs placed first."""
        costs = sum(price * variable for price, variable, _ in self.costs)
        self.cp.minimize(costs + self.penalty * sum(self.left_out.values()))


def _times(plant: Plant) -> list[float]:
    times = [time for time, _ in plant.setups.values()]
    for machine in plant.machines:
        times += [machine.opens, machine.closes, *(t for down in machine.downtimes for t in down)]
        times += [job.time / machine.speed for job in plant.jobs]
    return times + [time for job in plant.jobs for time in (job.release, job.due, job.deadline)]


def _horizon(plant: Plant) -> float:
    """No batch that starts as early as it can ends later."""
    waits = [job.release for job in plant.jobs] + [machine.opens for machine in plant.machines]
    waits += [up for machine in plant.machines for _, up in machine.downtimes]
    slowest = min(machine.speed for machine in plant.machines)
    setup = max((time for time, _ in plant.setups.values()), default=0)
    work = sum(job.time / slowest + setup for job in plant.jobs)
    return max(*waits, min(max(waits) + work, max(machine.closes for machine in plant.machines)))


def _merged(downtimes: tuple[tuple[float, float], ...]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for down, up in downtimes:
        if merged and down < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(up, merged[-1][1]))
        else:
            merged.append((down, up))
    return merged
