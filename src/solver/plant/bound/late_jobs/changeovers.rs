//! What lies between two batches with jobs in time, if any other batches may come between them.

use crate::model::Changeover;
use crate::solver::plant::bound::{Criterion, Relaxation};

/// With more groups in its work centre, a machine's last group is not tracked.
const MOST_TRACKED: usize = 8;

/// For one machine. A state is its last group, if that is tracked.
pub struct Changeovers {
    pub states: usize,
    first_group: usize,
    groups: usize,
    /// By state, then by group: the least time, and the least price above the cheapest setup.
    between: Vec<Changeover>,
    /// By group: that price from the machine's initial family.
    first_prices: Vec<f64>,
}

impl Changeovers {
    pub fn new(relaxation: &Relaxation, criterion: &Criterion, machine: usize) -> Self {
        let machine = &relaxation.machines[machine];
        let own = relaxation.work_centres[machine.work_centre].groups.clone();
        let (first_group, groups) = (own.start, own.len());
        let families = || relaxation.groups[own.clone()].iter().map(|group| group.family);
        if groups > MOST_TRACKED || !relaxation.setups.depend_on_order() {
            let cheapest = |to| Changeover { time: relaxation.setup_times.any(to), cost: 0.0 };
            let between = families().map(cheapest).collect();
            return Self {
                states: 1,
                first_group,
                groups,
                between,
                first_prices: vec![0.0; groups],
            };
        }
        let direct = |from, to| {
            let row = relaxation.setups.between(from, to);
            let cost = (criterion.setup_price(row) - criterion.setup_prices.any(to)).max(0.0);
            Changeover { cost, ..row }
        };
        let origins = families().map(Some).chain([machine.initial_family]);
        let mut between: Vec<Changeover> =
            origins.flat_map(|from| families().map(move |to| direct(from, to))).collect();
        for via in 0..groups {
            for at in 0..between.len() {
                let (first, second) =
                    (between[at / groups * groups + via], between[via * groups + at % groups]);
                between[at].time = between[at].time.min(first.time + second.time);
                between[at].cost = between[at].cost.min(first.cost + second.cost);
            }
        }
        let first_prices = between.drain(groups * groups..).map(|row| row.cost).collect();
        Self { states: groups, first_group, groups, between, first_prices }
    }

    pub fn state_after(&self, group: usize) -> usize {
        if self.states == 1 { 0 } else { group - self.first_group }
    }

    pub fn between(&self, state: usize, group: usize) -> Changeover {
        self.between[state * self.groups + group - self.first_group]
    }

    pub fn first_price(&self, group: usize) -> f64 {
        self.first_prices[group - self.first_group]
    }
}
