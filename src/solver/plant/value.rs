//! A plan's value and overruns, computed from scratch.

use foldhash::HashMap;

use super::model::{Cursor, Load, Plant, Span};
use super::plan::Sequence;
use crate::model::{Overrun, Time};

pub fn of(plant: &Plant, sequences: &[Sequence], unscheduled: &[u32]) -> f64 {
    if !plant.is_single_stage {
        return of_shop(plant, sequences, unscheduled);
    }
    let own =
        sequences.iter().enumerate().map(|(machine, own)| MachineCost::of(plant, machine, own));
    MachineCost::value(own, plant.factors.makespan)
}

fn of_shop(plant: &Plant, sequences: &[Sequence], unscheduled: &[u32]) -> f64 {
    let (mut value, mut makespan) = (0.0, 0.0_f64);
    let mut ends = vec![f64::NEG_INFINITY; plant.jobs.len()];
    let mut is_kept = vec![false; plant.baseline.groups.len()];
    for (machine, sequence) in sequences.iter().enumerate() {
        let mut family = plant.machines[machine].initial.family;
        for batch in sequence.shop_batches() {
            let (duration, end) = match batch.pin.map(|pin| &plant.pins[pin as usize]) {
                Some(pin) => (pin.end - pin.start, pin.end),
                None => {
                    let duration = batch.fill(plant, machine).duration;
                    (duration, batch.start + duration)
                }
            };
            if batch.pin.is_none() || end > 0.0 {
                value += plant.setups.on(machine, family, batch.family).cost;
                value += plant.run_cost(machine, batch.start, duration);
            }
            (family, makespan) = (batch.family, makespan.max(end));
            batch.jobs.iter().for_each(|&job| ends[job as usize] = ends[job as usize].max(end));
            for old in plant.baseline.kept_by(machine, batch.jobs.iter().copied()) {
                is_kept[old as usize] = true;
            }
        }
    }
    unscheduled.iter().for_each(|&job| ends[job as usize] = f64::NEG_INFINITY);
    for (end, job) in ends.into_iter().zip(0..).filter(|own| own.0.is_finite()) {
        value += plant.job_cost(job, end);
    }
    let changed = plant.baseline.groups.iter().zip(is_kept).filter(|own| !own.1);
    let changed: usize = changed.map(|own| own.0.batches.len()).sum();
    value + plant.factors.makespan * makespan + plant.factors.changed_batches * changed as f64
}

/// As a solution lists them.
pub fn overruns(plant: &Plant, sequences: &[Sequence]) -> Vec<Overrun> {
    let jobs = plant.soft_lags().flat_map(|(job, lag)| [job, lag.job]);
    let mut spans: HashMap<u32, Vec<Span>> = jobs.map(|job| (job, Vec::new())).collect();
    if spans.is_empty() {
        return Vec::new();
    }
    for (machine, sequence) in sequences.iter().enumerate() {
        for batch in sequence.shop_batches().filter(|batch| batch.pin.is_none()) {
            let end = batch.start + batch.fill(plant, machine).duration;
            for (job, quantity) in batch.parts() {
                if let Some(own) = spans.get_mut(&job) {
                    own.push(plant.free_span(job, quantity, batch.start, end));
                }
            }
        }
    }
    let position = |job: u32| plant.positions[job as usize] as usize;
    let all = plant.soft_lags().map(|(job, lag)| {
        let [earlier, later] = [lag.job, job].map(|job| spans[&job].iter().copied());
        let time = Time(plant.matching((job, lag), earlier, later).overrun);
        Overrun { job: position(job), after_job: position(lag.job), time }
    });
    let mut all: Vec<Overrun> = all.filter(|own| own.time.0 > 0.0).collect();
    Overrun::sort(&mut all);
    all
}

/// What some batches of one machine of a single stage cost, and when they end.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineCost {
    /// All terms but the makespan.
    pub cost: f64,
    pub end: f64,
}

impl MachineCost {
    pub fn of(plant: &Plant, machine: usize, sequence: &Sequence) -> Self {
        let (mut total, mut family) = (Self::default(), plant.machines[machine].initial.family);
        for (start, batch) in sequence.batches() {
            let load = Load::of_all(&plant.jobs, batch);
            total.add(plant, machine, family, batch, &load, start);
            family = load.family;
        }
        total
    }

    /// Runs batches as early as they can after `cursor`, if they can, and shows each to `visit`.
    pub fn of_run<'a>(
        plant: &Plant,
        machine: usize,
        mut cursor: Cursor,
        batches: impl Iterator<Item = &'a [u32]>,
        mut visit: impl FnMut(f64, &[u32]),
    ) -> Option<Self> {
        let mut total = Self::default();
        for batch in batches {
            let load = Load::of_all(&plant.jobs, batch);
            let setup = plant.setups.between(cursor.family, load.family);
            let timing = plant.machines[machine].run(&cursor, setup.time, &load)?;
            total.add(plant, machine, cursor.family, batch, &load, timing.start);
            visit(timing.start, batch);
            cursor = timing.after;
        }
        Some(total)
    }

    fn add(
        &mut self,
        plant: &Plant,
        machine: usize,
        from: u32,
        jobs: &[u32],
        load: &Load,
        start: f64,
    ) {
        let duration = plant.machines[machine].duration(load.time);
        self.end = start + duration;
        self.cost += plant.setups.between(from, load.family).cost
            + plant.run_cost(machine, start, duration)
            + jobs.iter().map(|&job| plant.jobs[job as usize].cost(self.end)).sum::<f64>();
    }

    /// The value of some machines' work, at a price for each unit of its makespan.
    pub fn value(machines: impl Iterator<Item = Self>, makespan_price: f64) -> f64 {
        let (cost, end) =
            machines.fold((0.0, 0.0_f64), |sum, own| (sum.0 + own.cost, sum.1.max(own.end)));
        cost + makespan_price * end
    }
}

impl Sequence {
    /// A machine's state before the batch at `index`, or after the last, in a single stage.
    pub fn cursor_before(&self, plant: &Plant, machine: usize, index: usize) -> Cursor {
        let machine = &plant.machines[machine];
        let Some(last) = index.checked_sub(1) else { return machine.initial };
        let (start, jobs) = self.batch(last);
        let load = Load::of_all(&plant.jobs, jobs);
        Cursor { free: start + machine.duration(load.time), family: load.family, ..machine.initial }
    }
}
