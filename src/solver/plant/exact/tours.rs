//! What it costs to visit the remaining families, beyond each batch's cheapest setup.

use super::candidates::JobBits;
use super::states::{PartialPlan, StateSpace};

/// Later groups need not be visited, as far as this bound knows.
const MOST_TRACKED: usize = 10;
const MOST_STEPS: usize = 20_000_000;

pub struct Tours {
    tracked: Vec<JobBits>,
    /// By machine, by last group with none at the end, and by the set of groups to visit.
    extras: Vec<Vec<Vec<f64>>>,
}

impl Tours {
    pub fn new(space: &StateSpace) -> Self {
        let groups = space.group_jobs.len();
        let steps = |tracked: usize| (space.machines.len() * groups * tracked) << tracked;
        let tracked = (0..=groups.min(MOST_TRACKED)).rfind(|&count| steps(count) <= MOST_STEPS);
        let tracked = space.group_jobs[..tracked.unwrap_or(0)].to_vec();
        let sets = 1 << tracked.len();
        let mut later: Vec<f64> =
            (0..sets).map(|set| if set == 0 { 0.0 } else { f64::INFINITY }).collect();
        let mut extras = Vec::new();
        for machine in (0..space.machines.len()).rev() {
            let own = on_machine(space, machine, &later);
            later.clone_from(&own[groups]);
            extras.push(own);
        }
        extras.reverse();
        Self { tracked, extras }
    }

    /// It is negative where a machine's first batch needs less than the cheapest setup.
    pub fn extra(&self, state: &PartialPlan, jobs: JobBits) -> f64 {
        let needed = |(group, own): (usize, &JobBits)| usize::from(own & jobs != 0) << group;
        let set: usize = self.tracked.iter().enumerate().map(needed).sum();
        let by_last = &self.extras[usize::from(state.machine)];
        by_last[state.last.map_or(by_last.len() - 1, usize::from)][set]
    }
}

fn on_machine(space: &StateSpace, machine: usize, later: &[f64]) -> Vec<Vec<f64>> {
    let (relaxation, groups) = (space.relaxation, space.group_jobs.len());
    let extra = |last: Option<u8>, group: usize| {
        if space.machines[machine].jobs & space.group_jobs[group] == 0 {
            return f64::INFINITY;
        }
        space.setup(machine, last, group).cost
            - space.criterion.setup_prices.any(relaxation.groups[group].family)
    };
    let mut ways: Vec<Vec<f64>> = (0..groups)
        .map(|from| (0..groups).map(|to| extra(Some(from as u8), to)).collect())
        .collect();
    for via in 0..groups {
        for from in 0..groups {
            for to in 0..groups {
                ways[from][to] = ways[from][to].min(ways[from][via] + ways[via][to]);
            }
        }
    }
    let first: Vec<f64> = (0..groups).map(|group| extra(None, group)).collect();

    let mut extras = vec![later.to_vec(); groups + 1];
    for set in 0..later.len() {
        for (last, ways) in ways.iter().enumerate() {
            for next in super::candidates::members(set as JobBits) {
                extras[last][set] =
                    extras[last][set].min(ways[next] + extras[next][set & !(1 << next)]);
            }
        }
        for (next, first) in first.iter().enumerate() {
            let rest = set & !(1_u64 << next) as usize;
            extras[groups][set] = extras[groups][set].min(first + extras[next][rest]);
        }
    }
    extras
}
