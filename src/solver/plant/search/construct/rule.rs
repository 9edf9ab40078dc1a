//! The settings of a construction. No one set suits every plant, so several are tried.

use crate::solver::plant::model::Plant;
use crate::solver::plant::search::cooling::Typical;
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::random::Random;

pub const SETTINGS: usize = 7;
/// In a larger plant, noise averages out.
const NOISY: usize = 2_000;

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// A job's urgency is its latest start, plus this times the work left for each unit of weight.
    pub greed: f64,
    /// How much more its own duration counts in that work than the later steps do.
    pub haste: f64,
    /// Above 0, work counts by its share of a batch, and by its machine's load to this power.
    pub pressure: f64,
    /// The logarithm of the factor by which the durations in one class may differ.
    pub class_width: f64,
    /// How long a batch waits for more jobs, in its own durations.
    pub patience: f64,
    /// The most batches of one family that a machine runs in a row while others are more urgent.
    pub campaign: f64,
    /// How much a machine's costs count beside its end.
    pub thrift: f64,
    /// Routes are inserted one by one even where they could be dispatched.
    pub inserts: bool,
    /// Routes go in by when the steps end that they have already.
    pub follows_plan: bool,
    /// By how many typical durations a route's work is off at random, and the seed of that.
    pub noise: (f64, u64),
}

impl Rule {
    pub fn first(plant: &Plant, estimates: &Estimates) -> Self {
        let has_deadlines = plant.jobs.iter().any(|job| job.deadline.is_finite());
        let routes = (0..plant.routes.count() as u32).map(|route| plant.routes.jobs(route));
        let is_tied =
            |jobs: &&[u32]| jobs.iter().any(|&job| estimates.jobs[job as usize].is_tied());
        let tied: usize = routes.filter(is_tied).map(<[u32]>::len).sum();
        let steps = &estimates.steps;
        let is_patient = steps.run.mean + steps.setup.mean
            > steps.fee.mean + steps.delay.mean + steps.makespan.mean;
        let batches_per_family = plant.jobs.len() as f64 / (8 * plant.family_count) as f64;
        Self {
            greed: if has_deadlines { 0.01 } else { 0.5 },
            haste: 1.0,
            pressure: 0.0,
            class_width: 2.0 / batches_per_family.sqrt(),
            patience: if is_patient && !has_deadlines && !plant.routes.has_lags() {
                1e6
            } else {
                0.0
            },
            campaign: 1.0,
            thrift: 0.1,
            inserts: !plant.pins.is_empty() || 4 * tied > plant.jobs.len(),
            follows_plan: false,
            noise: (0.0, 0),
        }
    }

    /// The rules that differ from this one in one setting that matters to the plant.
    pub fn variants(
        self,
        plant: &Plant,
        estimates: &Estimates,
        setting: usize,
        random: &mut Random,
    ) -> Vec<Self> {
        let factor = 1.5 + 2.0 * random.fraction();
        let scaled = |vary: &dyn Fn(f64) -> Self| vec![vary(factor), vary(factor.recip())];
        let has_batches = plant.machines.iter().any(|machine| machine.max_jobs > 1);
        let is_staggered =
            plant.routes.has_lags() || plant.jobs.iter().any(|job| job.release > 0.0);
        let has_dates = plant.jobs.iter().any(|job| job.due.min(job.deadline).is_finite());
        let has_machine_costs = estimates.steps.run.mean + estimates.steps.setup.mean > 0.0;
        match setting % SETTINGS {
            0 if has_batches && !plant.routes.has_lags() && !self.inserts => {
                scaled(&|by| Self { class_width: self.class_width * by, ..self })
            }
            0 if plant.routes.has_lags() && self.pressure == 0.0 => {
                [1.0, 2.0].map(|pressure| Self { pressure, haste: factor + 1.0, ..self }).into()
            }
            0 if plant.routes.has_lags() => {
                scaled(&|by| Self { pressure: (self.pressure * by.sqrt()).min(8.0), ..self })
            }
            1 if plant.routes.has_lags() => scaled(&|by| Self { haste: self.haste * by, ..self }),
            2 if has_batches && is_staggered && !self.inserts => {
                let other = if self.patience > 1e3 { 0.0 } else { 1e6 };
                let usual = if (1e-3..1e3).contains(&self.patience) { self.patience } else { 0.1 };
                let all = [usual / factor, usual * factor, other]
                    .into_iter()
                    .take(if setting < SETTINGS { 3 } else { 2 });
                all.map(|patience| Self { patience, ..self }).collect()
            }
            3 if plant.machines.len() > 1 && (has_machine_costs || self.inserts) => {
                scaled(&|by| Self { thrift: self.thrift * by.powi(3), ..self })
            }
            4 if has_dates => scaled(&|by| Self { greed: self.greed * by.powi(3), ..self }),
            5 if plant.setups.exist() && !self.inserts => {
                scaled(&|by| Self { campaign: self.campaign * by.powi(2), ..self })
            }
            6 if plant.routes.has_lags() && plant.jobs.len() <= NOISY => {
                [0.3, 1.0, 1.0, 4.0, 4.0, 16.0, 16.0, 16.0]
                    .map(|size| Self { noise: (size, random.bits()), ..self })
                    .into()
            }
            _ => Vec::new(),
        }
    }

    /// By job. The least is the most urgent.
    pub fn urgency<'a>(
        &self,
        plant: &'a Plant,
        estimates: &'a Estimates,
    ) -> impl Fn(u32) -> f64 + use<'a> {
        let rate = |job: u32| {
            let last = &plant.jobs[estimates.jobs[job as usize].last_step as usize];
            last.waiting_rate + last.tardy_rate + last.late_fee / estimates.duration
        };
        let usual_rate = Typical::of((0..plant.jobs.len() as u32).map(rate)).mean;
        let usual_size = Typical::of(plant.jobs.iter().map(|job| job.size)).mean;
        let latest_ends =
            estimates.jobs.iter().map(|job| job.latest_end).filter(|end| end.is_finite());
        let (horizon, Self { greed, haste, noise, .. }) = (latest_ends.reduce(f64::max), *self);
        let priced = if self.pressure > 0.0 { self.priced_work(plant, estimates) } else { vec![] };
        move |job| {
            let (estimate, size) = (&estimates.jobs[job as usize], plant.jobs[job as usize].size);
            let (own, later) =
                *priced.get(job as usize).unwrap_or(&(estimate.duration, estimate.tail));
            let work = haste * own
                + later
                + noise.0
                    * estimates.duration
                    * Random::new(noise.1 ^ u64::from(plant.routes.route_of[job as usize]))
                        .fraction();
            let room = if size > 0.0 && estimate.tail == 0.0 { size / usual_size } else { 1.0 };
            // With nothing to hurry for, the longest go first, and the short ones fill up.
            let ratio = match usual_rate > 0.0 {
                true => work * room * usual_rate / rate(job).max(1e-6 * usual_rate),
                false => -work,
            };
            horizon.map_or(0.0, |horizon| estimate.latest_end.min(horizon) - estimate.duration)
                + greed * ratio
        }
    }

    /// By job: its own work and that of the steps after it, each priced by how long it keeps others
    /// waiting, as in the bottleneck dynamics of Morton and Pentico.
    fn priced_work(&self, plant: &Plant, estimates: &Estimates) -> Vec<(f64, f64)> {
        let jobs = 0..plant.jobs.len() as u32;
        let first_machine = |job: u32| plant.eligible(job).first().map_or(0, |&at| at as usize);
        let work = |job: u32| {
            let (source, machine) =
                (&plant.jobs[job as usize], &plant.machines[first_machine(job)]);
            let share = source.size / machine.capacity_for(source.family);
            estimates.jobs[job as usize].duration * share.max(f64::from(machine.max_jobs).recip())
        };
        let (mut loads, mut on_all) = (vec![0.0; plant.machines.len()], 0.0);
        for job in jobs.clone().filter(|&job| plant.machine_count(job) > 0) {
            let each = work(job) / plant.machine_count(job) as f64;
            plant.eligible(job).iter().for_each(|&at| loads[at as usize] += each);
            on_all += if plant.eligible(job).is_empty() { each } else { 0.0 };
        }
        let usual = Typical::of(loads.iter().map(|load| load + on_all)).mean;
        let price = |job| ((loads[first_machine(job)] + on_all) / usual).powf(self.pressure);
        // With no work at all, or a machine that holds nothing, there is no price.
        let priced = jobs.map(|job| Some(work(job) * price(job)).filter(|own| own.is_finite()));
        let mut all: Vec<(f64, f64)> = priced.map(|own| (own.unwrap_or(0.0), 0.0)).collect();
        for &job in plant.routes.order().iter().rev() {
            let later = plant.routes.successors(job).iter().map(|lag| all[lag.job as usize]);
            all[job as usize].1 = later.map(|(own, later)| own + later).fold(0.0, f64::max);
        }
        all
    }

    /// Longer durations have lower classes.
    pub fn class(&self, estimates: &Estimates, job: u32) -> u16 {
        let share = estimates.jobs[job as usize].duration / estimates.duration;
        (30_000.0 - share.ln() / self.class_width) as u16
    }
}
