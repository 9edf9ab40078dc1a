//! What every bound starts from: the jobs that may be placed, each with the best it can hope for.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use super::grain::Grain;
use super::numbers::{SLACK, common_step};
use super::reach::Reach;
use crate::model::{Family, Problem, ValidJob};

pub struct Relaxed<'a> {
    pub problem: &'a Problem,
    pub reach: Reach<'a>,
    /// By family name, then longest first. The order does not depend on the instance's.
    pub items: Vec<Item<'a>>,
    pub groups: Vec<Group>,
    pub grain: Grain,
    /// By machine: the most that a batch can really hold. Always finite.
    pub capacities: Vec<f64>,
}

pub struct Item<'a> {
    pub job: &'a ValidJob,
    pub position: usize,
    pub earliest_end: f64,
    /// The least part of a batch that it fills, from 0 to 1.
    pub share: f64,
    /// Of the fastest machine that can take it.
    pub speed: f64,
}

/// The items of one family.
pub struct Group {
    pub family: Family,
    pub items: Range<usize>,
}

impl<'a> Relaxed<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let reach = Reach::new(problem);
        let usable = usable_capacity(problem);
        let mut items = Vec::with_capacity(problem.jobs().len());
        for position in canonical_order(problem) {
            let job = &problem.jobs()[position];
            if let Some(earliest_end) = reach.earliest_end_by(job, job.deadline) {
                let best = reach.best_for(job);
                let share = if job.size > 0.0 { job.size / usable(best.capacity) } else { 0.0 };
                let share = share.min(1.0);
                items.push(Item { job, position, earliest_end, share, speed: best.speed });
            }
        }
        let mut groups: Vec<Group> = Vec::new();
        for own in items.chunk_by(|a, b| a.job.family == b.job.family) {
            let first = groups.last().map_or(0, |group| group.items.end);
            groups.push(Group { family: own[0].job.family, items: first..first + own.len() });
        }
        Self {
            grain: Grain::of(problem),
            capacities: problem.machines().iter().map(|machine| usable(machine.capacity)).collect(),
            problem,
            reach,
            items,
            groups,
        }
    }

    /// No batch starts sooner.
    pub fn first_start(&self) -> f64 {
        let opens = self.problem.machines().iter().map(|machine| machine.available_from);
        let release = self.items.iter().map(|item| item.job.release).reduce(f64::min);
        opens.fold(f64::INFINITY, f64::min).max(release.unwrap_or(0.0))
    }

    /// Takes off what rounding can have added to a sum over the items.
    pub fn unrounded(&self, sum: f64) -> f64 {
        sum * (1.0 - (self.items.len() + 8) as f64 * f64::EPSILON / 2.0)
    }

    /// How many items a plan that places so many jobs may leave out.
    pub fn spare(&self, placed: usize) -> usize {
        self.items.len().saturating_sub(placed)
    }

    /// Whether two machines can swap their batches in any plan.
    pub fn are_twins(&self, a: usize, b: usize) -> bool {
        let (one, other) = (&self.problem.machines()[a], &self.problem.machines()[b]);
        (one.speed, one.capacity, one.initial_family, one.available_from)
            == (other.speed, other.capacity, other.initial_family, other.available_from)
            && self.reach.windows[a] == self.reach.windows[b]
            && self.items.iter().all(|item| item.job.may_run_on(a) == item.job.may_run_on(b))
    }
}

/// A batch holds no more than the largest family, and only multiples of the sizes' common step.
fn usable_capacity(problem: &Problem) -> impl Fn(f64) -> f64 + use<> {
    let mut families = vec![(0.0_f64, 0.0); problem.families().len()];
    for job in problem.jobs() {
        let (largest, count) = &mut families[job.family as usize];
        (*largest, *count) = (largest.max(job.size), *count + 1.0);
    }
    // A product, where a sum would depend on the order of the jobs.
    let most = families.iter().map(|(largest, count)| largest * count).fold(0.0, f64::max);
    let step = common_step(problem.jobs().iter().map(|job| job.size));
    move |capacity| {
        let loose = capacity.min(most) * (1.0 + SLACK);
        step.map_or(loose, |step| (loose / step).floor() * step)
    }
}

fn canonical_order(problem: &Problem) -> impl Iterator<Item = usize> {
    let names = problem.families();
    let mut by_name: Vec<usize> = (0..names.len()).collect();
    by_name.sort_unstable_by_key(|&family| &names[family]);
    let mut ranks = vec![0_u32; names.len()];
    for (rank, family) in (0..).zip(by_name) {
        ranks[family] = rank;
    }
    // Comparing hashes spares a million equal jobs the trip to their ids.
    let hasher = FixedState::default();
    let mut keys: Vec<(u32, u64, u64, u32)> = (problem.jobs().iter().zip(0..))
        .map(|(job, position)| {
            (ranks[job.family as usize], !job.time.to_bits(), hasher.hash_one(&job.id), position)
        })
        .collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key.3 as usize)
}
