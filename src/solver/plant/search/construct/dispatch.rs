//! A plan in one pass through time: a machine that falls free calls the most urgent job that waits
//! for it, and others of that family fill the batch. It passes over steps with a maximum lag or
//! within a hold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::queues::{Entry, Queues};
use super::rule::Rule;
use crate::solver::plant::model::{
    Condition, Details, Equipment, Fill, PlannedBatch, Plant, ResourceHold, larger, within,
};
use crate::solver::plant::plan::Plan;
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::work::{Step, Work};

/// Filling a batch gives up after this many jobs that do not fit, in one class and in all.
const MISSES_PER_CLASS: usize = 24;
const MISSES_PER_BATCH: usize = 64;
/// Among many machines, the best of this many that can take a job is nearly as good as the best.
const CANDIDATES: usize = 16;
/// From this urgency on come the jobs that will be late anyway, the longest first.
const LOST: i64 = i64::MAX - u16::MAX as i64;
/// A job is called by when so many machines will still fall free before its last start.
const LEAD: f64 = 10.0;
/// Of machines times jobs.
const MOST_WAKINGS: usize = 100_000;
const BATCHES_BETWEEN_POLLS: usize = 1_024;

pub struct Dispatched {
    pub plan: Plan,
    /// If not, a batch is below its least load, or a job that is left out has a part in it.
    pub is_legal: bool,
    pub work: Work,
}

/// The plant must have no pins. `None` if `go_on` says to stop.
pub fn dispatch(
    plant: &Plant,
    estimates: &Estimates,
    rule: &Rule,
    go_on: &dyn Fn() -> bool,
) -> Option<Dispatched> {
    let mut floor = Floor::new(plant, estimates, rule);
    for turn in 1.. {
        (turn % BATCHES_BETWEEN_POLLS != 0 || go_on()).then_some(())?;
        match (floor.arrivals.peek().map(|first| first.0), floor.calls.peek().map(|first| first.0))
        {
            (Some((time, job)), call) if call.is_none_or(|call| time <= call.0) => {
                floor.arrivals.pop();
                floor.arrive(job, time);
            }
            (_, Some((time, urgency, machine))) => {
                floor.calls.pop();
                floor.call(machine as usize, time, urgency);
            }
            _ => break,
        }
    }
    let is_all_or_none =
        |(own, details): (&Progress, &Details)| [0, details.units].contains(&own.units);
    let is_legal = floor.is_legal && floor.jobs.iter().zip(&plant.details).all(is_all_or_none);
    Some(Dispatched { plan: Plan::new(plant, floor.batches), is_legal, work: floor.work })
}

struct Floor<'a> {
    plant: &'a Plant<'a>,
    estimates: &'a Estimates,
    rule: &'a Rule,
    jobs: Vec<Progress>,
    /// The jobs by when they are ready, and the machines by when they call a job.
    arrivals: BinaryHeap<Reverse<(i64, u32)>>,
    calls: BinaryHeap<Reverse<(i64, i64, u32)>>,
    queues: Queues<'a>,
    /// By machine: whether it makes no call until a job arrives. The list may have others too.
    is_idle: Vec<bool>,
    idle: Vec<u32>,
    /// By machine: when it is free, and in what condition.
    ends: Vec<(f64, Condition)>,
    /// By machine: the work that is left, of the jobs that no other can take.
    backlogs: Vec<f64>,
    batches: Vec<PlannedBatch>,
    equipment: Equipment<'a>,
    fill: Fill,
    parts: Vec<(u32, f64)>,
    is_legal: bool,
    last_release: i64,
    /// Each choice among many machines starts where the last one stopped.
    turn: usize,
    work: Work,
}

#[derive(Clone, Copy)]
struct Progress {
    ready: f64,
    end: f64,
    urgency: i64,
    /// Those in no batch yet. The job's rest goes last.
    units: u32,
    open_predecessors: u32,
    class: u16,
}

impl<'a> Floor<'a> {
    fn new(plant: &'a Plant, estimates: &'a Estimates, rule: &'a Rule) -> Self {
        let (machines, urgency) = (plant.machines.len(), rule.urgency(plant, estimates));
        let progress = |job: u32| Progress {
            ready: plant.jobs[job as usize].release,
            end: 0.0,
            urgency: ordinal(urgency(job)),
            units: plant.details[job as usize].units,
            open_predecessors: plant.routes.predecessors(job).len() as u32,
            class: rule.class(estimates, job),
        };
        let mut floor = Self {
            plant,
            estimates,
            rule,
            jobs: (0..plant.jobs.len() as u32).map(progress).collect(),
            arrivals: BinaryHeap::new(),
            calls: BinaryHeap::new(),
            queues: Queues::new(plant),
            is_idle: vec![true; machines],
            idle: (0..machines as u32).rev().collect(),
            ends: plant
                .machines
                .iter()
                .map(|machine| (machine.initial.free, machine.initial.condition))
                .collect(),
            backlogs: vec![0.0; machines],
            batches: Vec::new(),
            equipment: Equipment::new(plant),
            fill: Fill::default(),
            parts: Vec::new(),
            is_legal: true,
            last_release: ordinal(plant.jobs.iter().map(|job| job.release).fold(0.0, f64::max)),
            turn: 0,
            work: Work::default(),
        };
        for job in 0..plant.jobs.len() as u32 {
            floor.announce(job);
            floor.add_to_backlog(job, 1.0);
        }
        floor
    }

    fn add_to_backlog(&mut self, job: u32, sign: f64) {
        if let &[machine] = self.plant.eligible(job) {
            self.backlogs[machine as usize] += sign * self.estimates.jobs[job as usize].duration;
        }
    }

    fn announce(&mut self, job: u32) {
        let (progress, estimate) = (&self.jobs[job as usize], &self.estimates.jobs[job as usize]);
        let is_ruled_out = self.plant.details[job as usize].is_ruled_out;
        if progress.open_predecessors == 0 && !estimate.is_tied() && !is_ruled_out {
            // A job with little slack needs a machine to wait for it.
            let machines = self.plant.machine_count(job);
            let lead = self.estimates.duration * (LEAD / machines as f64).min(1.0);
            let last_start = self.plant.jobs[job as usize].deadline - estimate.duration;
            let time =
                (progress.ready - self.rule.patience * estimate.duration).min(last_start - lead);
            self.arrivals.push(Reverse((ordinal(larger(time, 0.0)), job)));
        }
    }

    fn arrive(&mut self, job: u32, time: i64) {
        let (plant, Progress { class, urgency, .. }) = (self.plant, self.jobs[job as usize]);
        self.queues.add(Entry { family: plant.jobs[job as usize].family, class, urgency, job });
        self.work.add(Step::Visit, 12 + plant.eligible(job).len());
        if plant.jobs[job as usize].restricted {
            plant.eligible(job).iter().for_each(|&machine| _ = self.wake(machine, time));
        } else {
            while self.idle.pop().is_some_and(|machine| !self.wake(machine, time)) {}
        }
    }

    /// Returns whether it was idle.
    fn wake(&mut self, machine: u32, time: i64) -> bool {
        let was_idle = std::mem::take(&mut self.is_idle[machine as usize]);
        if was_idle {
            self.calls.push(Reverse((
                time.max(ordinal(self.ends[machine as usize].0)),
                i64::MIN,
                machine,
            )));
        }
        was_idle
    }

    /// The job that a machine calls goes to the machine that suits it best, which may be another.
    fn call(&mut self, caller: usize, time: i64, urgency: i64) {
        let Some(job) = self.queues.most_urgent(caller) else {
            self.is_idle[caller] = true;
            return self.idle.push(caller as u32);
        };
        let mut next = time;
        if self.is_lost(job, time) {
            self.queues.remove(job);
            let progress = &mut self.jobs[job as usize];
            progress.urgency = LOST + i64::from(progress.class);
            self.arrivals.push(Reverse((time.max(self.last_release), job)));
        } else if let Some(machine) = self.best_machine(job, caller) {
            // Of the machines that wait for equipment, the one with the most urgent job goes first.
            // For the makespan, a machine's backlog is as urgent as a route's.
            let backlog = ordinal(-self.rule.greed * self.backlogs[machine]);
            let claim = self.jobs[job as usize].urgency.min(if self.estimates.has_job_costs {
                i64::MAX
            } else {
                backlog
            });
            let turn =
                self.equipped_from(job, machine).map(|start| (time.max(ordinal(start)), claim));
            if let Some((time, urgency)) = turn.filter(|&turn| turn > (time, urgency)) {
                return self.calls.push(Reverse((time, urgency, caller as u32)));
            }
            next = next.max(ordinal(self.run_batch(job, machine)));
            for _ in 1..self.rule.campaign as usize {
                let Some(other) = self.next_in_campaign(machine) else { break };
                self.run_batch(other, machine);
            }
        } else {
            self.queues.remove(job);
        }
        self.calls.push(Reverse((next.max(ordinal(self.ends[caller].0)), i64::MIN, caller as u32)));
    }

    /// When the job could have its equipment, if it needs any. Each release wakes every machine that
    /// waits, so in a large plant they take turns instead.
    fn equipped_from(&mut self, job: u32, machine: usize) -> Option<f64> {
        let waits = !self.plant.machines[machine].uses.is_empty()
            && self.plant.machines.len() * self.jobs.len() <= MOST_WAKINGS;
        let (start, _) = waits.then(|| self.alone(job, machine)).flatten()?;
        let found = self.equipment.earliest(
            self.plant,
            &self.fill,
            self.setup_time(),
            start..f64::INFINITY,
            |_| true,
        );
        self.work.add(Step::Look, 40 + found.looks);
        found.start
    }

    /// It will be late, and further delay is free. So it waits for all that could share its batch.
    fn is_lost(&self, job: u32, time: i64) -> bool {
        let (source, estimate) =
            (&self.plant.jobs[job as usize], &self.estimates.jobs[job as usize]);
        source.waiting_rate + source.tardy_rate == 0.0
            && source.deadline == f64::INFINITY
            && self.jobs[job as usize].urgency < LOST
            && time > ordinal(source.due - estimate.duration)
    }

    fn next_in_campaign(&mut self, machine: usize) -> Option<u32> {
        let (free, Condition { family, .. }) = self.ends[machine];
        let mut found = Vec::new();
        for queue in self.queues.of(machine) {
            let mut from = Entry::first_of(family, 0);
            found.extend(
                std::iter::from_fn(|| self.queues.next(queue, &mut from)).take(MISSES_PER_CLASS),
            );
        }
        let ready = found.into_iter().filter(|entry| self.jobs[entry.job as usize].ready <= free);
        let job = ready.min_by_key(|entry| entry.urgency)?.job;
        self.alone(job, machine).map(|_| job)
    }

    fn machines_for(&self, job: u32) -> impl Iterator<Item = usize> + use<'a> {
        let (plant, count, first) = (self.plant, self.plant.machine_count(job), self.turn);
        (0..count).map(move |index| plant.nth_machine(job, (first + index) % count))
    }

    fn best_machine(&mut self, job: u32, caller: usize) -> Option<usize> {
        let (plant, mut best, mut candidates) = (self.plant, None, 0);
        for machine in [caller].into_iter().chain(self.machines_for(job)) {
            if candidates > CANDIDATES {
                break;
            }
            self.turn += 1;
            let Some((start, share)) = self.alone(job, machine) else { continue };
            let (duration, (setup, _)) =
                (self.fill.duration, plant.changeover(machine, self.ends[machine].1, &self.fill));
            let cost =
                (setup.cost + plant.run_cost(machine, start, duration)) * self.fill.fullness(plant);
            let end = start
                + duration / share
                + self.rule.thrift * cost / (share * self.estimates.delay_price);
            let score = (end, setup.time, -self.ends[machine].0);
            best = if best.is_none_or(|(least, _)| score < least) {
                Some((score, machine))
            } else {
                best
            };
            candidates += 1;
        }
        best.map(|(_, machine)| machine)
    }

    /// Starts a load with as much of the job as fits. Returns when it could start, equipment apart,
    /// and the share of the job's units left that it has.
    fn alone(&mut self, job: u32, machine: usize) -> Option<(f64, f64)> {
        self.work.add(Step::Visit, 1);
        self.fill.reset(self.plant, machine, self.plant.jobs[job as usize].family);
        let (units, quantity) = self.portion(job)?;
        let share = f64::from(units) / f64::from(self.jobs[job as usize].units);
        let is_fair = f64::from(units) * self.estimates.most_parts
            >= f64::from(self.jobs[job as usize].units);
        self.fill.add(self.plant, job, quantity);
        let (ready, fill) = (self.jobs[job as usize].ready, &self.fill);
        let start = self.start_from(ready, self.setup_time(), fill.duration, fill.load.deadline);
        Some((start.filter(|_| is_fair)?, share))
    }

    /// The units and the quantity of the job that the load has room for, if any.
    fn portion(&self, job: u32) -> Option<(u32, f64)> {
        let (details, left) = (&self.plant.details[job as usize], self.jobs[job as usize].units);
        let (all, room) =
            (details.quantity(left, details.rest > 0.0), self.fill.room_for(self.plant, job));
        let units = if all <= room { left } else { ((room / details.step) as u32).min(left - 1) };
        let quantity = if units == left { all } else { details.quantity(units, false) };
        (units > 0 && self.fill.has_room(self.plant, job, quantity)).then_some((units, quantity))
    }

    fn setup_time(&self) -> f64 {
        let machine = self.fill.machine;
        self.plant.changeover(machine, self.ends[machine].1, &self.fill).0.time
    }

    /// The same if the job joins the load, and narrows its temperatures.
    fn setup_time_with(&self, job: u32, quantity: f64) -> f64 {
        let machine = self.fill.machine;
        if !self.plant.ramps {
            return self.setup_time();
        }
        let mut fuller = self.fill.clone();
        fuller.add(self.plant, job, quantity);
        self.plant.changeover(machine, self.ends[machine].1, &fuller).0.time
    }

    fn start_from(&self, ready: f64, setup: f64, duration: f64, deadline: f64) -> Option<f64> {
        let machine = self.fill.machine;
        let ready = larger(ready, self.ends[machine].0 + setup);
        let start = self.plant.machines[machine].earliest_start(ready, setup, duration)?;
        within(self.plant.machines[machine].end(start, duration), deadline).then_some(start)
    }

    /// Returns its start.
    fn run_batch(&mut self, seed: u32, machine: usize) -> f64 {
        let (plant, family) = (self.plant, self.plant.jobs[seed as usize].family);
        let mut start = self.alone(seed, machine).map_or(0.0, |alone| alone.0);
        let last_start = start + self.rule.patience * self.fill.duration;
        self.fill.reset(plant, machine, family);
        self.parts.clear();
        self.try_add(seed, &mut start, last_start);
        for queue in self.queues.of(machine) {
            let (mut from, mut misses) =
                (Entry::first_of(family, self.jobs[seed as usize].class), 0);
            while misses < MISSES_PER_BATCH
                && self.fill.fullness(plant) < 1.0
                && let Some(mate) = self.queues.next(queue, &mut from)
            {
                if mate.job == seed || !self.try_add(mate.job, &mut start, last_start) {
                    misses += 1;
                    if misses % MISSES_PER_CLASS == 0 {
                        from = Entry::first_of(family, mate.class.saturating_add(1));
                    }
                }
            }
        }
        self.book(start)
    }

    /// Adds as much of a job as fits, if the batch can then still start by `last_start`.
    fn try_add(&mut self, job: u32, start: &mut f64, last_start: f64) -> bool {
        self.work.add(Step::Edit, 1);
        let (plant, fill) = (self.plant, &self.fill);
        let Some((units, quantity)) = self.portion(job) else { return false };
        let duration =
            larger(fill.duration, plant.part_duration(job, fill.machine, quantity).unwrap_or(0.0));
        let deadline = fill.load.deadline.min(plant.jobs[job as usize].deadline);
        let ready = larger(*start, self.jobs[job as usize].ready);
        let later = self.start_from(ready, self.setup_time_with(job, quantity), duration, deadline);
        let Some(later) = later.filter(|&later| later <= last_start) else { return false };
        *start = later;
        self.fill.add(plant, job, quantity);
        self.parts.push((job, quantity));
        self.jobs[job as usize].units -= units;
        if self.jobs[job as usize].units == 0 {
            self.queues.remove(job);
            self.add_to_backlog(job, -1.0);
        }
        true
    }

    fn book(&mut self, earliest: f64) -> f64 {
        let (plant, fill, machine) = (self.plant, &self.fill, self.fill.machine);
        let found = self.equipment.earliest(
            plant,
            fill,
            self.setup_time(),
            earliest..f64::INFINITY,
            |_| true,
        );
        self.work.add(Step::Look, found.looks);
        let start = found.start.unwrap_or(earliest);
        let end = plant.machines[machine].end(start, fill.duration);
        self.is_legal &= found.start.is_some()
            && within(end, fill.load.deadline)
            && fill.shortfall(plant) == 0.0;
        ResourceHold::all(plant, fill, (start, end), 0)
            .for_each(|hold| _ = self.equipment.insert(hold));
        let last = self.ends[machine].1;
        self.batches.push(PlannedBatch::new(plant, fill, start, last.temperature, &self.parts));
        self.ends[machine] = (end, plant.changeover(machine, last, fill).1);
        for index in 0..self.parts.len() {
            let job = self.parts[index].0;
            let progress = &mut self.jobs[job as usize];
            progress.end = larger(progress.end, end);
            let Progress { end, units, .. } = *progress;
            for lag in plant.routes.successors(job).iter().filter(|_| units == 0) {
                let later = &mut self.jobs[lag.job as usize];
                (later.ready, later.open_predecessors) =
                    (larger(later.ready, end + lag.min), later.open_predecessors - 1);
                self.announce(lag.job);
            }
        }
        start
    }
}

/// An integer that sorts as the number does.
fn ordinal(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
