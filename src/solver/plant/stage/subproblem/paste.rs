//! Puts a subproblem's result back into the plan.

use super::Subproblem;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::{Plan, Sequence};
use crate::solver::plant::value::MachineCost;

/// A plan with each machine's share of its value, so that a change costs only its own machines.
pub struct CostedPlan {
    pub plan: Plan,
    costs: Vec<MachineCost>,
}

impl CostedPlan {
    pub fn new(plant: &Plant, plan: Plan) -> Self {
        let sequences = plan.sequences.iter().enumerate();
        Self {
            costs: sequences.map(|(machine, own)| MachineCost::of(plant, machine, own)).collect(),
            plan,
        }
    }
}

impl Subproblem<'_> {
    /// The plan of the plant that a result stands for, if the subproblem is the whole plan.
    pub fn as_whole(&self, result: &Plan) -> Plan {
        let sequences = result.sequences.iter().map(|own| self.renamed(own)).collect();
        Plan::new(self.plant, sequences, self.named(&result.unscheduled).collect())
    }

    /// Times the subproblem's machines anew with the result, and keeps it if it leaves
    /// out less, or as much and adds at most `allowance` to the value. The plan may have changed
    /// since the cut, but only after the subproblem or on other machines.
    pub fn paste(&self, result: &Plan, into: &mut CostedPlan, allowance: f64) -> bool {
        let spans = &self.selection.spans;
        let mut pasted = Vec::with_capacity(spans.len());
        for ((machine, span), own) in spans.iter().zip(&result.sequences) {
            let (old, own) = (&into.plan.sequences[*machine], self.renamed(own));
            let batches = (old.jobs_of(0..span.start))
                .chain(own.jobs_of(0..own.len()))
                .chain(old.jobs_of(span.end..old.len()));
            let (initial, mut new) = (self.plant.machines[*machine].initial, Sequence::default());
            let keep = |start, jobs: &[u32]| new.push(start, jobs.iter().copied());
            let Some(total) = MachineCost::of_run(self.plant, *machine, initial, batches, keep)
            else {
                return false;
            };
            pasted.push((new, total));
        }
        let old =
            MachineCost::value(spans.iter().map(|span| into.costs[span.0]), self.makespan_price);
        let new = MachineCost::value(pasted.iter().map(|entry| entry.1), self.makespan_price);
        if (result.rank, new) > (self.start.rank, old + allowance) {
            return false;
        }

        for ((machine, _), (sequence, total)) in spans.iter().zip(pasted) {
            (into.plan.sequences[*machine], into.costs[*machine]) = (sequence, total);
        }
        if !self.selection.unscheduled.is_empty() {
            let mut taken = self.selection.unscheduled.clone();
            taken.sort_unstable();
            into.plan.unscheduled.retain(|job| taken.binary_search(job).is_err());
            into.plan.unscheduled.extend(self.named(&result.unscheduled));
            let rank = &mut into.plan.rank;
            rank.left_out = rank.left_out + result.rank.left_out - self.start.rank.left_out;
        }
        let makespan_price = self.plant.factors.makespan;
        into.plan.value = MachineCost::value(into.costs.iter().copied(), makespan_price);
        true
    }

    fn named(&self, jobs: &[u32]) -> impl Iterator<Item = u32> {
        jobs.iter().map(|&job| self.names[job as usize])
    }

    fn renamed(&self, own: &Sequence) -> Sequence {
        let mut sequence = Sequence::default();
        own.batches().for_each(|(start, jobs)| sequence.push(start, self.named(jobs)));
        sequence
    }
}
