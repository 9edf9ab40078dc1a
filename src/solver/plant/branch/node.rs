//! A partial plan, and the ways to give a machine its next batch.

use super::jobs::{self, Amounts, JobSet};
use super::lags::{self, Parts};
use super::network::{Event, Network};
use super::tables::Tables;
use super::temperatures::{self, Temperatures};
use crate::model::Interval;
use crate::solver::plant::model::{PlannedBatch, UNKNOWN, within};
use crate::solver::plant::plan::Plan;

#[derive(Clone)]
pub struct Node {
    pub network: Network,
    /// By machine.
    pub fronts: Vec<Front>,
    pub starts: Parts,
    pub ends: Parts,
    temperatures: Temperatures,
    /// The jobs to place, and what is left of them.
    pub selected: JobSet,
    pub left: Amounts,
    /// Of the setups so far, and of the runs at their cheapest.
    pub cost: f64,
    /// The bits of the baseline's batches that are kept.
    pub kept: u64,
    /// Lower bounds on the overrun and on the value of the plans below it.
    pub overrun: f64,
    pub bound: f64,
    /// The depth at which the newest batch's predecessors were all scheduled. It breaks symmetry.
    min_depth: u8,
}

/// A machine after its batches so far.
#[derive(Clone, Copy)]
pub struct Front {
    pub free: Event,
    pub family: u32,
    pub next_pin: usize,
    pub status: Status,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Open,
    /// Its next batch is none of those that could be added when there were so many batches.
    Postponed(u8),
    Closed,
}

impl Node {
    pub fn root(tables: &Tables, selected: JobSet) -> Self {
        let (plant, (starts, ends)) = (tables.plant, Parts::pinned(tables));
        let front = |machine: usize| Front {
            free: Event::at(0.0),
            family: plant.machines[machine].initial.condition.family,
            next_pin: tables.pins[machine].start,
            status: Status::Open,
        };
        let mut root = Self {
            network: Network::default(),
            fronts: (0..plant.machines.len()).map(front).collect(),
            starts,
            ends,
            // Other jobs could heat and cool a machine for a route that is tried alone.
            temperatures: if tables.detours.is_none() {
                Temperatures::new(plant)
            } else {
                Temperatures::default()
            },
            selected,
            left: jobs::whole(&tables.jobs, selected),
            cost: jobs::members(selected).fold(tables.fixed_cost, |sum, job| {
                sum + plant.cost_of_parts(tables.jobs[job].number, 0)
            }),
            kept: 0,
            overrun: 0.0,
            bound: f64::NEG_INFINITY,
            min_depth: 0,
        };
        for pin in plant.pins.iter().filter(|pin| pin.start < 0.0) {
            root.pass_pin(tables, pin.machine);
        }
        root.close_if_complete(tables);
        root
    }

    pub fn is_complete(&self) -> bool {
        self.left.jobs == 0
    }

    /// The machine that is free first, of those that may have a batch to take now. A separable
    /// plant is planned machine by machine, so that more nodes have the same work left.
    pub fn next_machine(&self, tables: &Tables) -> Option<usize> {
        let waiting = Status::Postponed(self.network.batches.len() as u8);
        let can_take = |&at: &usize| ![Status::Closed, waiting].contains(&self.fronts[at].status);
        let free = |at: usize| {
            if tables.separable.is_some() { 0.0 } else { self.network.time(self.fronts[at].free) }
        };
        (0..self.fronts.len()).filter(can_take).min_by(|&a, &b| free(a).total_cmp(&free(b)))
    }

    /// A child for each batch that the machine can take next, before or after its coming pins.
    pub fn extend(&self, tables: &Tables, machine: usize, steps: &mut u64) -> Vec<Self> {
        let (mut base, mut children) = (self.clone(), Vec::new());
        let blocked = self.blocked_jobs(tables);
        let least_depth = match std::mem::replace(&mut base.fronts[machine].status, Status::Open) {
            Status::Postponed(count) => count + 1,
            _ => 0,
        };
        loop {
            let (Front { free, next_pin, .. }, pins) =
                (base.fronts[machine], &tables.pins[machine]);
            let until =
                tables.plant.pins[next_pin..pins.end].first().map_or(f64::INFINITY, |it| it.start);
            *steps += 200 + 4 * tables.candidates[machine].len() as u64;
            for (index, own) in tables.candidates[machine].iter().enumerate() {
                if !within(base.network.time(free) + own.fill.duration, until) {
                    break;
                }
                if own.amounts.jobs & blocked == 0 && self.left.includes(&own.amounts) {
                    *steps += 300 + 100 * tables.links.len().min(4) as u64;
                    let ways = lags::match_parts(tables, base.with(tables, machine, index, until));
                    children.extend(ways.into_iter().filter(|way| way.min_depth >= least_depth));
                }
            }
            if !base.pass_pin(tables, machine) {
                break;
            }
        }
        children.iter_mut().for_each(|child| child.close_if_complete(tables));
        children
    }

    /// The jobs that follow a step of which nothing has run.
    fn blocked_jobs(&self, tables: &Tables) -> JobSet {
        let begun = self.begun_jobs(tables);
        let has_run =
            |job: u32| tables.facts[job as usize].has_pins || tables.set_of(job) & begun != 0;
        let waiting = tables.links.iter().filter(|link| !has_run(link.before));
        waiting.fold(0, |set, link| set | tables.set_of(link.after))
    }

    pub fn begun_jobs(&self, tables: &Tables) -> JobSet {
        self.network.batches.iter().fold(0, |set, batch| set | batch.candidate(tables).amounts.jobs)
    }

    fn with(&self, tables: &Tables, machine: usize, candidate: usize, until: f64) -> Self {
        let (mut child, own) = (self.clone(), &tables.candidates[machine][candidate]);
        let (front, family) = (self.fronts[machine], own.fill.load.family);
        let (setup, gap) = tables.setup(machine, front.family, family);
        let (plant, index) = (tables.plant, self.network.batches.len());
        let start = child.network.add(own, candidate, front.next_pin);
        let end = child.network.end_of(plant, index);
        let ramp = child.temperatures.add(
            plant,
            machine,
            own.fill.temperatures(),
            (setup.time, own.fill.duration),
            end,
        );
        child.network.batches[index].setup_time = setup.time + ramp.least;
        child.network.order(front.free.plus(gap), start);
        ramp.not_before.into_iter().for_each(|event| child.network.order(event, start));
        child.network.order(end, Event::at(until));
        child.fronts[machine] = Front { free: end, family, ..front };
        child.left = self.left.minus(&own.amounts);
        (child.cost, child.kept, child.min_depth) =
            (self.cost + setup.cost + own.cost, self.kept | own.keeps, 0);
        child.cost += plant.factors.setup_time * ramp.added;
        if plant.factors.extra_parts > 0.0 {
            let begun = self.begun_jobs(tables);
            let has_part =
                |job: u32| tables.facts[job as usize].has_pins || tables.set_of(job) & begun != 0;
            child.cost += plant.factors.extra_parts
                * own.parts.iter().filter(|part| has_part(part.0)).count() as f64;
        }
        child
    }

    /// Notes that the newest batch could not have been added before the event's batch.
    pub fn depend_on(&mut self, event: Option<Event>) {
        self.min_depth =
            self.min_depth.max(event.and_then(|it| it.batch).map_or(0, |batch| batch + 1));
    }

    /// The child in which the machine takes none of the batches that it could take now.
    pub fn postponed(mut self, tables: &Tables, machine: usize) -> Self {
        let is_left = |job: u32| self.left.jobs & tables.set_of(job) != 0;
        let may_get_more = tables.links.iter().any(|link| {
            (link.is_ordered || is_left(link.before))
                && is_left(link.after)
                && tables.plant.may_run(link.after, machine)
        });
        self.fronts[machine].status = Status::Postponed(self.network.batches.len() as u8);
        if !may_get_more {
            self.close(tables, machine);
        }
        self
    }

    fn close_if_complete(&mut self, tables: &Tables) {
        if self.is_complete() {
            (0..self.fronts.len()).for_each(|machine| self.close(tables, machine));
        }
    }

    fn close(&mut self, tables: &Tables, machine: usize) {
        while self.pass_pin(tables, machine) {}
        self.fronts[machine].status = Status::Closed;
    }

    /// Makes the machine's next pin its next batch, if it has one.
    fn pass_pin(&mut self, tables: &Tables, machine: usize) -> bool {
        let front = &mut self.fronts[machine];
        let Some(pin) = tables.plant.pins[front.next_pin..tables.pins[machine].end].first() else {
            return false;
        };
        let (setup, gap) = tables.setup(machine, front.family, pin.family);
        self.network.order(front.free.plus(gap), Event::at(pin.start));
        let (plant, range) = (tables.plant, pin.temperature.map_or(Interval::ANY, Interval::point));
        let end = Event::at(pin.end.max(plant.machines[machine].initial.free));
        let ramp = self.temperatures.add(plant, machine, range, (setup.time, 0.0), end);
        ramp.not_before
            .into_iter()
            .for_each(|event| self.network.order(event, Event::at(pin.start)));
        self.cost +=
            if pin.end > 0.0 { setup.cost + plant.factors.setup_time * ramp.added } else { 0.0 };
        (front.free, front.family) = (Event::at(pin.end), pin.family);
        front.next_pin += 1;
        true
    }

    /// The plan of a complete node, at its earliest starts.
    pub fn plan(&self, tables: &Tables) -> Plan {
        let plant = tables.plant;
        let sequence = |machine: usize| {
            let mut pins = tables.pins[machine].clone().peekable();
            let (mut sequence, mut start) = (Vec::new(), 0.0_f64);
            for batch in self.network.batches.iter().filter(|batch| batch.machine == machine) {
                while let Some(pin) = pins.next_if(|&pin| pin < batch.next_pin) {
                    sequence.push(plant.pins[pin].clone());
                }
                // Rounding must not put a batch that takes no time out of its order.
                let until = pins.peek().map_or(f64::INFINITY, |&pin| plant.pins[pin].start);
                start = start.max(batch.start).min(until);
                let own = batch.candidate(tables);
                sequence.push(PlannedBatch::new(plant, &own.fill, start, UNKNOWN, &own.parts));
            }
            sequence.extend(pins.map(|pin| plant.pins[pin].clone()));
            if plant.ramps && plant.machines[machine].ramps {
                temperatures::choose(plant, machine, &mut sequence);
            }
            sequence
        };
        Plan::new(plant, (0..self.fronts.len()).flat_map(sequence).collect())
    }
}
