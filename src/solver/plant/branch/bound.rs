//! A lower bound on every plan below a node.

use super::candidates::Candidate;
use super::cover::Cover;
use super::energy;
use super::jobs::{MOST_JOBS, members};
use super::node::{Node, Status};
use super::tables::{MOST_MACHINES, Tables};
use crate::solver::plant::model::{Plant, larger, smaller, within};

/// What one machine can do for one job.
pub struct Placing {
    machine: usize,
    /// Of the batches that may end soonest. With an end calendar, a longer one may start sooner.
    durations: Vec<f64>,
    most_units: u32,
}

/// No plan below the node ends a free job's first part, its last part, or all batches, sooner.
pub struct Ends {
    first: [f64; MOST_JOBS],
    pub last: [f64; MOST_JOBS],
    pub makespan: f64,
}

impl Placing {
    pub fn all(plant: &Plant, candidates: &[Vec<Candidate>], job: usize) -> Vec<Self> {
        let on = |(machine, all): (usize, &Vec<Candidate>)| {
            let own = all.iter().filter(|candidate| candidate.amounts.has(job));
            let most_units = own.clone().map(|candidate| candidate.amounts.units(job)).max()?;
            let mut durations: Vec<f64> = own.map(|candidate| candidate.fill.duration).collect();
            durations.dedup();
            if plant.problem.machines()[machine].end_calendar.is_none() {
                durations.truncate(1);
            }
            Some(Self { machine, durations, most_units })
        };
        candidates.iter().enumerate().filter_map(on).collect()
    }

    fn earliest_end(&self, plant: &Plant, ready: f64, steps: &mut u64) -> f64 {
        let (machine, mut least) = (&plant.machines[self.machine], f64::INFINITY);
        for &duration in &self.durations {
            if ready + duration >= least {
                break;
            }
            *steps += 30;
            let start = machine.earliest_start(ready, 0.0, duration);
            least = start.map_or(least, |start| smaller(least, machine.end(start, duration)));
        }
        least
    }
}

impl Ends {
    /// Of the pins and the batches so far.
    pub fn so_far(tables: &Tables, node: &Node) -> Self {
        let (first, last) = ([f64::INFINITY; MOST_JOBS], [0.0; MOST_JOBS]);
        let mut ends = Self { first, last, makespan: tables.pinned_makespan };
        for (job, own) in tables.jobs.iter().enumerate() {
            let facts = &tables.facts[own.number as usize];
            (ends.first[job], ends.last[job]) = (facts.first_pinned_end, facts.last_pinned_end);
        }
        for batch in &node.network.batches {
            members(batch.candidate(tables).amounts.jobs)
                .for_each(|job| ends.add(job, batch.end()));
        }
        ends
    }

    fn add(&mut self, job: usize, end: f64) {
        self.first[job] = smaller(self.first[job], end);
        self.last[job] = larger(self.last[job], end);
        self.makespan = larger(self.makespan, end);
    }

    /// When the job's next part can start, and when its last can.
    fn heads(&self, tables: &Tables, number: u32) -> (f64, f64) {
        let (release, own) =
            (tables.plant.jobs[number as usize].release, &tables.facts[number as usize]);
        let (mut next, mut last) = (release, release);
        for lag in tables.plant.routes.predecessors(number) {
            let other = &tables.facts[lag.job as usize];
            let pinned = (other.first_pinned_end, other.last_pinned_end);
            let ends = other.free.map_or(pinned, |job| (self.first[job], self.last[job]));
            next = larger(next, if own.parts == 1 { ends.1 } else { ends.0 } + lag.min);
            // A pin may be its last part.
            if !own.has_pins {
                last = larger(last, ends.1 + lag.min);
            }
        }
        (next, last)
    }

    /// Runs what is left of the job as if it had the machines to itself. False if even that fails.
    fn add_rest(&mut self, tables: &Tables, node: &Node, job: usize, steps: &mut u64) -> bool {
        let (plant, placings, number) =
            (tables.plant, &tables.placings[job], tables.jobs[job].number);
        let (next, last) = self.heads(tables, number);
        let end_after =
            |placing: &Placing, ready: f64, steps: &mut u64| match node.fronts[placing.machine] {
                front if front.status == Status::Closed => f64::INFINITY,
                front => {
                    placing.earliest_end(plant, larger(ready, node.network.time(front.free)), steps)
                }
            };
        let mut ends = [f64::INFINITY; MOST_MACHINES];
        for (end, placing) in ends.iter_mut().zip(placings) {
            *end = end_after(placing, next, steps);
        }
        let (mut units, mut end) = (node.left.units(job), 0.0);
        while units > 0 {
            let soonest = (0..placings.len()).min_by(|&a, &b| ends[a].total_cmp(&ends[b]));
            let Some(at) = soonest else { return false };
            (units, end) = (units.saturating_sub(placings[at].most_units), ends[at]);
            self.add(job, end);
            if units > 0 {
                ends[at] = placings[at].earliest_end(plant, end, steps);
            }
        }
        if last > next {
            let ends = placings.iter().map(|placing| end_after(placing, last, steps));
            end = larger(end, ends.fold(f64::INFINITY, smaller));
            self.add(job, end);
        }
        end.is_finite() && within(end, plant.jobs[number as usize].deadline)
    }
}

/// `None` if the node has no plan below it. A complete node's bound is its value, unless shared
/// equipment makes it wait, or prices make waiting pay.
pub fn of(tables: &Tables, node: &Node, steps: &mut u64) -> Option<f64> {
    let (plant, mut ends) = (tables.plant, Ends::so_far(tables, node));
    *steps += 150;
    let cover = cover(tables, node, steps);
    if cover.duration.is_infinite()
        || !members(node.left.jobs).all(|job| ends.add_rest(tables, node, job, steps))
    {
        return None;
    }
    let factor = plant.problem.objective().makespan;
    if factor > 0.0 && !node.is_complete() {
        ends.makespan = larger(ends.makespan, level_end(node, cover.duration));
    }
    let cost = |job: usize| plant.job_cost(tables.jobs[job].number, ends.last[job]);
    let done: f64 = members(node.selected & !node.left.jobs).map(cost).sum();
    let known = node.cost + baseline_cost(tables, node) + done + factor * ends.makespan;
    let alone = members(node.left.jobs).map(cost).sum::<f64>() + cover.cost;
    let priced = tables.separable.as_ref().and_then(|it| it.by_multipliers(tables, node));
    let rest = larger(larger(alone, cover.total), priced.unwrap_or(alone));
    Some(known + rest + energy::surcharge(tables, node, &ends, steps))
}

/// With the tour of the families that are left.
fn cover(tables: &Tables, node: &Node, steps: &mut u64) -> Cover {
    let Some(first) = node.fronts.iter().position(|front| front.status != Status::Closed) else {
        return Cover::default();
    };
    // Only a separable plant closes its machines in order, and so needs no other tables.
    let first = if tables.separable.is_some() { first } else { 0 };
    let Some(cover) = tables.covers.of(tables, &node.left, first, steps) else {
        let cost = tables.least_run_costs;
        return Cover { cost, total: cost, duration: 0.0 };
    };
    let extra = tables.separable.as_ref().map_or(0.0, |it| it.tour(tables, node, first));
    Cover { cost: cover.cost + extra, total: cover.total + extra, ..cover }
}

/// No plan below the node has less overrun, on each of the links that can have any.
pub fn overruns<'a>(tables: &'a Tables, node: &'a Node) -> impl Iterator<Item = f64> + 'a {
    let plant = tables.plant;
    tables.links.iter().filter(|link| plant.is_soft(&link.lag)).map(move |link| {
        let number = link.after;
        let placed = node.network.batches.iter().filter_map(|batch| {
            let part = batch.candidate(tables).parts.iter().find(|part| part.0 == number)?;
            Some(plant.free_span(number, part.1, batch.start, batch.end()))
        });
        let rest =
            tables.facts[number as usize].free.filter(|&job| node.left.has(job)).map(|job| {
                let (units, has_rest) = (node.left.units(job), node.left.has_rest(job));
                let start = next_start(tables, node, job);
                let quantity = plant.details[number as usize].quantity(units, has_rest);
                plant.free_span(number, quantity, start, start)
            });
        plant.matching((number, &link.lag), None, placed.chain(rest)).overrun
    })
}

/// No further part of the job starts sooner.
fn next_start(tables: &Tables, node: &Node, job: usize) -> f64 {
    let release = tables.plant.jobs[tables.jobs[job].number as usize].release;
    let open =
        tables.placings[job].iter().filter(|it| node.fronts[it.machine].status != Status::Closed);
    let starts = open.flat_map(|Placing { machine, durations, .. }| {
        let ready = larger(release, node.network.time(node.fronts[*machine].free));
        let machine = &tables.plant.machines[*machine];
        durations.iter().filter_map(move |&duration| machine.earliest_start(ready, 0.0, duration))
    });
    starts.fold(f64::INFINITY, smaller)
}

/// When so much work ends if the machines that are not closed share it freely.
fn level_end(node: &Node, work: f64) -> f64 {
    let open = node.fronts.iter().filter(|front| front.status != Status::Closed);
    let mut free: Vec<f64> = open.map(|front| node.network.time(front.free)).collect();
    free.sort_unstable_by(f64::total_cmp);
    let mut total = work;
    let level = |(before, free): (usize, &f64)| {
        total += free;
        total / (before + 1) as f64
    };
    free.iter().enumerate().map(level).fold(f64::INFINITY, smaller)
}

/// The bits of the baseline's batches that a later batch could still keep.
pub fn keepable(tables: &Tables, node: &Node) -> u64 {
    let all = tables.baseline.iter().enumerate();
    all.filter(|(_, jobs)| *jobs & !node.left.jobs == 0).map(|(bit, _)| 1 << bit).sum()
}

/// The fee for those that are changed for good.
pub fn baseline_cost(tables: &Tables, node: &Node) -> f64 {
    let changed = tables.baseline.len() as u32 - (node.kept | keepable(tables, node)).count_ones();
    tables.plant.problem.objective().changed_batches * f64::from(changed)
}
