//! What the remaining jobs cost at least: their multipliers, less what the machines can still gain.

use super::candidates::{JobBits, members};
use super::states::{PartialPlan, StateSpace};
use crate::solver::plant::bound::AssignmentRelaxation;

pub struct DualBound<'a> {
    assignment: AssignmentRelaxation<'a>,
    /// By machine: the least cost on all later ones.
    later: Vec<f64>,
    /// By byte of a set of jobs, then by that byte's value: their net multipliers.
    sums: Vec<[f64; 256]>,
    /// The jobs that gain by being left out, each with its gain, greatest first.
    dearest: Vec<(usize, f64)>,
}

impl<'a> DualBound<'a> {
    pub fn new(space: &StateSpace, assignment: AssignmentRelaxation<'a>) -> Self {
        let own: Vec<f64> = (space.machines.iter())
            .map(|machine| {
                assignment.onward(machine.position, machine.relaxed.available_from, None)
            })
            .collect();
        let later = (1..=own.len()).map(|next| own[next..].iter().sum()).collect();
        let table = |eight: &[f64]| {
            std::array::from_fn(|byte| {
                members(byte as JobBits).filter_map(|bit| eight.get(bit)).sum()
            })
        };
        let gains = assignment
            .net_multipliers
            .iter()
            .map(|net_multipliers| net_multipliers - space.criterion.unscheduled_price);
        let mut dearest: Vec<_> = gains.enumerate().filter(|&(_, gain)| gain > 0.0).collect();
        dearest.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self {
            later,
            sums: assignment.net_multipliers.chunks(8).map(table).collect(),
            dearest,
            assignment,
        }
    }

    /// For all terms but the makespan, if up to `spare` of the jobs may be left out.
    pub fn rest(
        &self,
        space: &StateSpace,
        state: &PartialPlan,
        jobs: JobBits,
        spare: usize,
    ) -> f64 {
        let bytes = self.sums.iter().zip(jobs.to_le_bytes());
        let net_multipliers: f64 = bytes.map(|(table, byte)| table[usize::from(byte)]).sum();
        let left_out = self.dearest.iter().filter(|&&(job, _)| jobs >> job & 1 == 1).take(spare);
        let machine = usize::from(state.machine);
        let (position, last) = (space.machines[machine].position, state.last.map(usize::from));
        let assignment = self.assignment.onward(position, state.free, last) + self.later[machine];
        (net_multipliers - left_out.map(|(_, gain)| gain).sum::<f64>() + assignment
            - self.assignment.noise)
            .max(0.0)
    }
}
