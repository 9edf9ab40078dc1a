//! What the search works out once for a plant.

use std::ops::Range;

use super::bound::Placing;
use super::candidates::{self, Candidate, MOST_TRIALS};
use super::cover::Covers;
use super::jobs::{FreeJob, JobSet, free_jobs};
use super::lags::Link;
use super::separable::Separable;
use super::{equipment, grid};
use crate::model::{Changeover, Phase, ValidUse};
use crate::solver::plant::bound::pinned_cost;
use crate::solver::plant::model::{Details, Plant, ResourceHold};

pub const MOST_MACHINES: usize = 16;
/// Beyond so many jobs or units, only a separable plant is within reach.
const MOST_COUPLED_JOBS: usize = 16;
const MOST_COUPLED_UNITS: u32 = 24;
const MOST_PINS: usize = 500;

pub struct Tables<'a> {
    pub plant: &'a Plant<'a>,
    pub jobs: Vec<FreeJob>,
    /// By the plant's jobs.
    pub facts: Vec<Facts>,
    /// The lags that have a free job at either end.
    pub links: Vec<Link>,
    /// By machine, shortest first.
    pub candidates: Vec<Vec<Candidate>>,
    /// By free job.
    pub placings: Vec<Vec<Placing>>,
    pub covers: Covers,
    /// By machine, for a route alone: the shortest batch that other jobs could put in between.
    pub detours: Option<Vec<f64>>,
    /// By machine: its pins among the plant's.
    pub pins: Vec<Range<usize>>,
    pub pinned_holds: Vec<ResourceHold>,
    pub pinned_makespan: f64,
    /// The jobs of each batch of the baseline that depends on the search to be kept.
    pub baseline: Vec<JobSet>,
    /// What every plan costs by its pins, their setups aside, and by the baseline.
    pub fixed_cost: f64,
    /// No batches cost less to run. It is below 0 only by negative prices.
    pub least_run_costs: f64,
    /// Of the lags that have no free job at either end.
    pub fixed_overrun: f64,
    /// If waiting can pay: some optimal plan starts every batch at a multiple of this.
    pub grid: Option<f64>,
    /// If no lag, pin, shared equipment or price makes a batch wait for another machine's.
    pub separable: Option<Separable<'a>>,
}

#[derive(Clone, Copy)]
pub struct Facts {
    /// Its position among the free jobs.
    pub free: Option<usize>,
    /// The most parts that it can have, pins included.
    pub parts: u32,
    pub has_pins: bool,
    pub first_pinned_end: f64,
    pub last_pinned_end: f64,
}

impl<'a> Tables<'a> {
    pub fn new(plant: &'a Plant<'a>) -> Option<Self> {
        let machines = 0..plant.machines.len();
        if machines.len() > MOST_MACHINES || plant.pins.len() > MOST_PINS {
            return None;
        }
        let (jobs, mut trials) = (free_jobs(plant)?, MOST_TRIALS);
        let is_separable = plant.pins.is_empty()
            && !plant.routes.has_lags()
            && !plant.holds.exist()
            && !plant.waiting_can_pay()
            && plant.machines.iter().all(|machine| machine.uses.is_empty());
        let units: u32 = jobs.iter().map(|job| plant.details[job.number as usize].units).sum();
        let is_large = jobs.len() > MOST_COUPLED_JOBS || units > MOST_COUPLED_UNITS;
        let is_fine =
            plant.waiting_can_pay() && plant.prices.starts.len() as f64 > grid::MOST_POINTS;
        if is_fine || has_no_first_starts(plant) || (is_large && !is_separable) {
            return None;
        }
        let mut candidates = (machines.clone())
            .map(|machine| candidates::on_machine(plant, &jobs, machine, &mut trials))
            .collect::<Option<Vec<_>>>()?;
        // A step that takes no time could share a batch with the next, or follow it on a machine.
        // Beside a pin of its job, it could be taken for that pin.
        let is_plain = |&(job, _): &(u32, f64)| {
            plant.routes.successors(job).is_empty() && plant.details[job as usize].pinned.is_empty()
        };
        let mut instant = candidates.iter().flatten().filter(|it| it.fill.duration == 0.0);
        if !instant.all(|it| it.parts.iter().all(is_plain)) {
            return None;
        }
        let first_pin = |machine| plant.pins.partition_point(|pin| pin.machine < machine);
        let facts = facts(plant, &jobs);
        let links = Link::all(plant, &facts);
        for own in &mut candidates {
            own.retain(|it| links.iter().all(|link| link.allows(&it.parts)));
        }
        let is_fixed = |job: u32| facts[job as usize].free.is_none();
        let fixed = plant.soft_lags().filter(|(job, lag)| is_fixed(*job) && is_fixed(lag.job));
        let mut tables = Self {
            plant,
            links,
            placings: (0..jobs.len()).map(|job| Placing::all(plant, &candidates, job)).collect(),
            covers: Covers::default(),
            detours: None,
            pins: machines.map(|machine| first_pin(machine)..first_pin(machine + 1)).collect(),
            pinned_holds: equipment::pinned_holds(plant),
            pinned_makespan: plant.pins.iter().map(|pin| pin.end).fold(0.0, f64::max),
            baseline: Vec::new(),
            least_run_costs: f64::from(units)
                * candidates.iter().flatten().fold(0.0, |least, it| it.cost.min(least)),
            fixed_cost: pinned_cost(plant),
            fixed_overrun: fixed.map(|lag| plant.matching(lag, None, None).overrun).sum(),
            grid: None,
            separable: is_separable.then(|| Separable::new(plant)),
            jobs,
            facts,
            candidates,
        };
        if plant.waiting_can_pay() {
            tables.grid = Some(grid::spacing(&tables)?);
        }
        tables.add_baseline()?;
        tables.covers = Covers::new(&tables);
        Some(tables)
    }

    /// Whether a complete node may break a rule that the search has loosened.
    pub fn is_loosened(&self) -> bool {
        let plant = self.plant;
        plant.ramps
            || plant.holds.exist()
            || plant.machines.iter().any(|machine| machine.pauses.is_some())
    }

    /// The set of just this job of the plant, or the empty set if it is not free.
    pub fn set_of(&self, number: u32) -> JobSet {
        self.facts[number as usize].free.map_or(0, |job| 1 << job)
    }

    /// The setup between two batches, and the least time from one to the other.
    pub fn setup(&self, machine: usize, from: u32, to: u32) -> (Changeover, f64) {
        let setup = self.plant.setups.on(machine, from, to);
        match &self.detours {
            Some(detours) => (Changeover::default(), setup.time.min(detours[machine])),
            None => (setup, setup.time),
        }
    }

    fn add_baseline(&mut self) -> Option<()> {
        let (plant, fee) = (self.plant, self.plant.problem.objective().changed_batches);
        if fee == 0.0 {
            return Some(());
        }
        let batches = |group: u32| plant.baseline.groups[group as usize].batches.clone();
        let mut is_open = vec![true; plant.baseline.batches.len()];
        for pin in &plant.pins {
            let kept = plant.baseline.kept_by(pin.machine, pin.parts.iter().map(|part| part.0));
            kept.for_each(|group| is_open[batches(group)].fill(false));
        }
        let mut open: Vec<usize> = Vec::new();
        for Candidate { parts, fill, keeps, .. } in self.candidates.iter_mut().flatten() {
            let kept = plant.baseline.kept_by(fill.machine, parts.iter().map(|part| part.0));
            for old in kept.flat_map(batches).filter(|&old| is_open[old]) {
                if !open.contains(&old) {
                    open.push(old);
                }
                *keeps |= 1_u64.checked_shl(open.iter().position(|&it| it == old)? as u32)?;
            }
        }
        let jobs = |&old: &usize| {
            let parts = plant.baseline.batches[old].parts.iter();
            parts.fold(0, |set, part| set | self.set_of(part.0))
        };
        self.baseline = open.iter().map(jobs).collect();
        self.fixed_cost += fee * (is_open.iter().filter(|&&it| it).count() - open.len()) as f64;
        Some(())
    }
}

/// Whether the best start of a batch may be none of those that the search tries.
fn has_no_first_starts(plant: &Plant) -> bool {
    let mut pausing = plant.machines.iter().filter(|machine| machine.pauses.is_some());
    // A hold that no job ends lasts until the plan's end. The search has it last for ever.
    let mut uses = plant.machines.iter().flat_map(|machine| machine.uses);
    let may_outlast = |own: &ValidUse| own.phase != Phase::Run && plant.holds.is_held[own.resource];
    (plant.waiting_can_pay() && (plant.ramps || pausing.clone().next().is_some()))
        || pausing.any(|machine| machine.source.end_calendar.is_some())
        || (!plant.pins.is_empty() && uses.any(may_outlast))
}

fn facts(plant: &Plant, jobs: &[FreeJob]) -> Vec<Facts> {
    let of_job = |details: &Details| {
        let ends = details.pinned.iter().map(|span| span.end);
        Facts {
            free: None,
            parts: details.units + details.pinned.len() as u32,
            has_pins: !details.pinned.is_empty(),
            first_pinned_end: ends.clone().fold(f64::INFINITY, f64::min),
            last_pinned_end: ends.fold(f64::NEG_INFINITY, f64::max),
        }
    };
    let mut facts: Vec<Facts> = plant.details.iter().map(of_job).collect();
    for (job, own) in jobs.iter().enumerate() {
        facts[own.number as usize].free = Some(job);
    }
    facts
}
