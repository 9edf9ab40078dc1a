//! The best that a partial plan can still become.

use super::candidates::{JobBits, members};
use super::dual_bound::DualBound;
use super::states::{PartialPlan, StateSpace};
use super::tables::{CostTable, CostTables};
use super::tours::Tours;
use crate::solver::plant::bound::numbers::sum_of_smallest;

pub struct Heuristic<'a> {
    pub dual_bound: Option<DualBound<'a>>,
    /// For plans that end soon enough to beat the incumbent: above 0, their jobs do not fit.
    pub cutoff: Option<DualBound<'a>>,
    pub tables: CostTables,
    tours: Tours,
    /// By machine: the later ones' speeds added up, and when the first of them opens.
    later: Vec<(f64, f64)>,
}

impl Heuristic<'_> {
    pub fn new(space: &StateSpace, most_bytes: usize) -> Self {
        let pool = |machine: usize| {
            let later = space.machines[machine + 1..].iter().map(|later| later.relaxed);
            later.fold((0.0, f64::INFINITY), |(speed, opens): (f64, f64), machine| {
                (speed + machine.speed, opens.min(machine.available_from))
            })
        };
        let later = (0..space.machines.len()).map(pool).collect();
        Self {
            dual_bound: None,
            cutoff: None,
            tables: CostTables::new(space, most_bytes),
            tours: Tours::new(space),
            later,
        }
    }

    /// Whether no further job can be placed.
    pub fn is_whole(&self, state: &PartialPlan) -> bool {
        state.remaining & self.tables.at(state).open == 0
    }

    /// No completion costs less. It tries no harder once it has reached `to_beat`.
    pub fn lower_bound(&self, space: &StateSpace, state: &PartialPlan, to_beat: f64) -> f64 {
        let table = self.tables.at(state);
        let jobs = state.remaining & table.open;
        let unscheduled = (state.remaining & !jobs).count_ones();
        let Some(spare) = space.criterion.spare.checked_sub(unscheduled as usize) else {
            return f64::INFINITY;
        };
        let so_far = state.cost + space.criterion.unscheduled_price * f64::from(unscheduled);
        if jobs == 0 {
            return so_far + state.makespan;
        }
        let rest_by = |dual: &DualBound| dual.rest(space, state, jobs, spare);
        if self.cutoff.as_ref().is_some_and(|dual| rest_by(dual) > 0.0) {
            return to_beat;
        }
        let mut rest = self.dual_bound.as_ref().map_or(0.0, rest_by);
        if so_far + rest + state.makespan >= to_beat {
            return so_far + rest + state.makespan;
        }
        if spare > 0 {
            return so_far + rest.max(floors_but_for(table, jobs, spare)) + state.makespan;
        }
        let floors: f64 = members(jobs & !self.tables.covered).map(|job| table.floors[job]).sum();
        rest = rest.max(table.costs.cost(jobs) + floors + self.tours.extra(state, jobs));
        if so_far + rest + state.makespan >= to_beat {
            return so_far + rest + state.makespan;
        }
        so_far + rest + self.makespan(space, state, jobs, table)
    }

    /// Times its factor.
    fn makespan(
        &self,
        space: &StateSpace,
        state: &PartialPlan,
        jobs: JobBits,
        table: &CostTable,
    ) -> f64 {
        let factor = space.criterion.factors.makespan;
        if factor == 0.0 {
            return 0.0;
        }
        let (mut end, mut shares) = (0.0_f64, 0.0);
        for job in members(jobs) {
            end = end.max(table.ends[job]);
            shares += space.relaxation.jobs[job].share * space.relaxation.jobs[job].time;
        }
        let work = table.work.cost(jobs).max(shares);
        let own = (space.machines[usize::from(state.machine)].relaxed.speed, state.free);
        let later = self.later[usize::from(state.machine)];
        let (first, second) = if own.1 <= later.1 { (own, later) } else { (later, own) };
        let alone = first.1 + work / first.0;
        let together = second.1 + (alone - second.1) * (first.0 / (first.0 + second.0));
        let drained = if alone <= second.1 { alone } else { together };
        state.makespan.max(factor * end.max(drained))
    }
}

fn floors_but_for(table: &CostTable, jobs: JobBits, spare: usize) -> f64 {
    let (mut floors, count) = ([0.0; JobBits::BITS as usize], jobs.count_ones() as usize);
    floors.iter_mut().zip(members(jobs)).for_each(|(floor, job)| *floor = table.floors[job]);
    sum_of_smallest(&mut floors[..count], count.saturating_sub(spare))
}
