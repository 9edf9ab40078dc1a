//! How each rule is kept, weakened or dropped. The problem is taken apart here without `..`, so
//! that a new field does not compile until this file says what becomes of it.

use std::borrow::Cow;

use super::energy::EnergyPrices;
use super::families::MergedFamilies;
use super::pins::PinnedWork;
use super::windows::{MOST_SHIFTS, RelaxedWindows};
use super::{RelaxedJob, RelaxedMachine, RelaxedSetups};
use crate::model::{Parts, Problem, Terms, ValidBatch, ValidJob, ValidMachine};
use crate::solver::plant::bound::numbers::nearly_at_most;

/// What may be concluded about a problem from its relaxation. The weakest rule in use decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    /// A bound, and no more. This is right for any rule.
    Bound,
    /// A bound may be rounded up too: the rule moves starts only by times that `granularity` lists.
    Granular,
    /// The relaxation is the problem itself.
    Exact,
}

impl Fidelity {
    fn of<const N: usize>(granular_rules: [bool; N], has_other_rules: bool) -> Self {
        match (has_other_rules, granular_rules.contains(&true)) {
            (true, _) => Self::Bound,
            (false, true) => Self::Granular,
            (false, false) => Self::Exact,
        }
    }
}

/// The relaxation before any sorting. Its jobs are made on demand.
pub struct Projection<'a> {
    pub machines: Vec<RelaxedMachine<'a>>,
    pub setups: RelaxedSetups<'a>,
    pub factors: Terms,
    /// Of all but the jobs.
    pub fidelity: Fidelity,
    pub(super) pins: PinnedWork<'a>,
    pub energy_prices: EnergyPrices,
    jobs: &'a [ValidJob],
    /// By job, if there is a baseline.
    baseline_ends: Vec<f64>,
}

impl<'a> Projection<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let Parts {
            machines,
            jobs,
            families,
            // Names, and lists that bind only through the machines that refer to them.
            dimensions: _,
            resources: _,
            calendars,
            setups,
            pins,
            baseline,
            energy_prices,
            objective,
            time_unit,
        } = problem.parts();
        let Terms {
            weighted_completion: _,
            weighted_tardiness: _,
            weighted_late_jobs: _,
            makespan: _,
            run_time: _,
            setup_cost: _,
            setup_time: _,
            weighted_delay: _,
            // Dropped. The other terms are kept.
            changed_batches: _,
            // Waiting can pay, so a best plan's times follow no step.
            energy_cost,
        } = *objective;

        let has_other_rules = !pins.is_empty() || !baseline.is_empty() || energy_cost > 0.0;
        let has_own_setups = setups.iter().any(|row| row.machine.is_some());
        let mut fidelity = Fidelity::of([has_own_setups], has_other_rules);
        let (pins, merged) = (PinnedWork::new(pins, jobs), MergedFamilies::new(families, jobs));
        let machine = |(position, machine): (usize, &'a ValidMachine)| {
            let ValidMachine {
                id: _,
                speed,
                capacity,
                available_from,
                available_until,
                downtimes,
                initial_family,
                capacities,
                family_capacities,
                max_jobs,
                calendar,
                start_calendar,
                end_calendar,
                power,
                // Dropped.
                min_load,
                uses,
            } = machine;
            let open = |calendar: &Option<usize>| calendar.map(|at| &calendars[at].open[..]);
            let rules = [
                !capacities.is_empty() || !family_capacities.is_empty(),
                *max_jobs < u32::MAX || *min_load > 0.0,
                open(calendar).is_some_and(|shifts| shifts.len() > MOST_SHIFTS),
                start_calendar.is_some() || end_calendar.is_some(),
                !uses.is_empty(),
            ];
            fidelity = fidelity.min(Fidelity::of(rules, false));

            let pinned = pins.on(position).iter().map(|pin| (pin.start, pin.end));
            let closed = downtimes.iter().copied().chain(pinned).collect();
            let initial = pins.last_begun(position).map(|pin| pin.family).or(*initial_family);
            RelaxedMachine {
                speed: *speed,
                capacity: *capacity,
                family_capacities: merged.capacities(family_capacities, *capacity),
                capacities,
                max_jobs: if *max_jobs == u32::MAX { f64::INFINITY } else { f64::from(*max_jobs) },
                available_from: *available_from,
                windows: RelaxedWindows::new((*available_from, *available_until), closed)
                    .within(open(calendar))
                    .attended(open(start_calendar), open(end_calendar)),
                initial_family: initial.map(|family| merged.of(family)),
                power: *power,
                work_centre: 0,
                rate: 0.0,
            }
        };
        let machines = machines.iter().enumerate().map(machine).collect();
        // A batch that the relaxation lacks could be a cheap way between two families.
        let lacks_batches = pins.has_later() || jobs.iter().any(|job| job.split_step > 0.0);
        Self {
            machines,
            setups: RelaxedSetups::new(problem, merged, lacks_batches || has_own_setups),
            factors: Terms { changed_batches: 0.0, ..*objective },
            fidelity,
            energy_prices: EnergyPrices::new(energy_prices, time_unit),
            baseline_ends: baseline_ends(baseline, jobs.len()),
            pins,
            jobs,
        }
    }

    /// In the problem's order, and each with only what is not pinned of it.
    pub fn jobs(&self) -> impl Iterator<Item = RelaxedJob<'a>> {
        self.jobs.iter().enumerate().map(|(position, job)| self.job(position, job))
    }

    fn job(&self, position: usize, job: &'a ValidJob) -> RelaxedJob<'a> {
        let ValidJob {
            id: _,
            order_id: _,
            labels: _,
            // These only rank plans, and a bound holds for all that place a number of jobs.
            is_tied_to_pins: _,
            promised,
            time,
            weight,
            size,
            family,
            release,
            due,
            deadline,
            eligible,
            max_time,
            quantity: _, // What is not pinned of it is kept.
            split_step,
            // They bind only through the machines. `groups` keeps one dimension.
            sizes: _,
            other_families,
            machine_times,
            after, // `routes` keeps the least lags.
        } = job;
        let is_split = *split_step > 0.0;
        let rules =
            [is_split, !other_families.is_empty(), !machine_times.is_empty(), !after.is_empty()];
        let speed = |machine: u32| self.machines[machine as usize].speed;
        let allowed = machine_times.iter().filter(|&&(machine, own)| {
            job.may_run_on(machine as usize) && nearly_at_most(own * speed(machine), *max_time)
        });
        let volume = size * self.pins.rest(position, job);
        RelaxedJob {
            position: position as u32,
            group: 0,
            family: self.setups.merged.of(*family),
            is_split,
            fidelity: Fidelity::of(rules, *promised),
            time: allowed.clone().map(|&(machine, own)| own * speed(machine)).fold(*time, f64::min),
            max_time: *max_time,
            machine_times,
            eligible: match time.is_finite() {
                true => Cow::Borrowed(eligible),
                false => allowed.map(|&(machine, _)| machine).collect(),
            },
            least_size: if is_split { 0.0 } else { volume },
            volume,
            weight: *weight,
            release: *release,
            due: *due,
            deadline: *deadline,
            baseline_end: self.baseline_ends.get(position).copied().unwrap_or(f64::INFINITY),
            earliest_end: f64::INFINITY,
            tail: 0.0,
            share: 0.0,
            speed: 0.0,
        }
    }
}

fn baseline_ends(baseline: &[ValidBatch], jobs: usize) -> Vec<f64> {
    let mut ends = vec![f64::INFINITY; if baseline.is_empty() { 0 } else { jobs }];
    for batch in baseline {
        for &(job, _) in &batch.jobs {
            ends[job] = if ends[job].is_finite() { ends[job].max(batch.end) } else { batch.end };
        }
    }
    ends
}
