//! Late jobs and batches together: a job that is in time often needs a batch almost to itself.
//!
//! A batch's price is cut in two, in a proportion that depends on its machine and group. One part
//! is charged to all its jobs by their size. The other must be earned from the multipliers of the
//! jobs that are in time, by batches that do not overlap on their machine.

mod changeovers;
mod sequence;
mod slots;

use super::numbers::{SLACK, nearly_at_most};
use super::subgradient::{Extent, Subgradient};
use super::{Criterion, Relaxation};
use crate::solver::run::Run;
use sequence::MachineSlots;
use slots::BatchSlots;

/// Of a job and a machine that it may run on, or of a group and a machine.
const MOST_PAIRS: usize = 1_000_000;
const BYTES_PER_PAIR: usize = 100;
const VISITS: usize = 250;
/// The first and the last.
const STEPS: (f64, f64) = (0.1, 0.002);

pub struct LateJobRelaxation<'a> {
    relaxation: &'a Relaxation<'a>,
    machines: Vec<MachineSlots<'a>>,
    /// By job: for each of its machines, the position of the proportion, and the job's part of
    /// its batch's price.
    charges: Vec<Vec<(usize, f64)>>,
    /// What every plan pays for its jobs, less the setups that blank machines save.
    constant: f64,
    /// The jobs' multipliers, then by machine and group the proportion that is charged by size.
    pub ascent: Subgradient,
    steps: u64,
}

impl<'a> LateJobRelaxation<'a> {
    /// For plans that place every job. `None` if it does not apply, or the instance is too large.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        bytes: usize,
        run: &Run,
    ) -> Option<Self> {
        let Relaxation { jobs, groups, machines, .. } = relaxation;
        let pairs: usize = jobs.iter().map(|job| relaxation.machines_of(job).len()).sum();
        let proportions = groups.len() * machines.len();
        let moderate = |size: f64| size == 0.0 || (1e-100..1e100).contains(&size);
        let fits = pairs.max(proportions) <= MOST_PAIRS.min(bytes / 2 / BYTES_PER_PAIR);
        if criterion.spare > 0 || !fits || !jobs.iter().all(|job| moderate(job.volume)) {
            return None;
        }
        let fee = |at: usize| criterion.factors.weighted_late_jobs * jobs[at].weight;
        let is_open = |&at: &usize| {
            fee(at) > 0.0
                && jobs[at].due.is_finite()
                && nearly_at_most(jobs[at].earliest_end, jobs[at].due)
        };
        let open: Vec<usize> = (0..jobs.len()).filter(is_open).collect();
        let slots = BatchSlots::new(relaxation, criterion, &open, bytes / 2, run)?;

        let most = |at: usize| if slots.is_listed[at] { fee(at) } else { 0.0 };
        let extents = (0..jobs.len()).map(most).chain(std::iter::repeat_n(1.0, proportions));
        let point = extents.clone().map(|most| most / 2.0).collect();
        let extents = extents.map(|most| Extent { scale: most, most });
        let blank = machines.iter().filter(|machine| machine.initial_family.is_none()).count();
        let dearest =
            groups.iter().map(|group| criterion.setup_prices.any(group.family)).fold(0.0, f64::max);
        let floors: f64 = jobs.iter().map(|job| criterion.floor(job)).sum();
        Some(Self {
            relaxation,
            charges: charges(relaxation, criterion),
            constant: floors * (1.0 - SLACK) - blank as f64 * dearest,
            ascent: Subgradient::new(point, extents, STEPS, VISITS),
            machines: (slots.by_machine.into_iter().enumerate())
                .filter(|(_, own)| !own.is_empty())
                .map(|(machine, own)| {
                    MachineSlots::new(relaxation, criterion, &slots.grid, machine, own)
                })
                .collect(),
            steps: slots.steps,
        })
    }

    /// Tries one set of multipliers. Returns the number of steps taken.
    pub fn climb(&mut self) -> u64 {
        let (jobs, point) = (self.relaxation.jobs.len(), self.ascent.point.clone());
        let mut slope = vec![0.0; point.len()];
        slope[..jobs].fill(1.0);
        let mut paid: f64 = point[..jobs].iter().sum();
        for own in &self.charges {
            let cheapest =
                own.iter().min_by(|a, b| (point[a.0] * a.1).total_cmp(&(point[b.0] * b.1)));
            if let Some(&(proportion, charge)) = cheapest {
                paid += point[proportion] * charge;
                slope[proportion] += charge;
            }
            self.steps += 5 + 3 * own.len() as u64;
        }
        let mut earned = 0.0;
        for machine in &mut self.machines {
            let (own, steps) = machine.solve(&point, &mut slope);
            (earned, self.steps) = (earned + own, self.steps + steps);
        }
        let value = self.constant + paid * (1.0 - SLACK) - earned * (1.0 + SLACK);
        std::mem::take(&mut self.steps) + self.ascent.visit(value, &slope)
    }
}

fn proportion(relaxation: &Relaxation, machine: usize, group: usize) -> usize {
    relaxation.jobs.len() + machine * relaxation.groups.len() + group
}

fn charges(relaxation: &Relaxation, criterion: &Criterion) -> Vec<Vec<(usize, f64)>> {
    let of_job = |job| {
        let machines = relaxation.machines_of(job).iter().map(|&machine| machine as usize);
        let charge = |machine: usize| {
            let (group, speed) = (job.group as usize, relaxation.machines[machine].speed);
            let price =
                criterion.batch_price(&relaxation.groups[group], job.duration_on(machine, speed));
            (proportion(relaxation, machine, group), relaxation.share_on(job, machine) * price)
        };
        machines.filter(|&machine| relaxation.may_run(job, machine)).map(charge).collect()
    };
    relaxation.jobs.iter().map(of_job).collect()
}
