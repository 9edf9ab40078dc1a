//! Puts a part's result back into the plan.

use super::Part;
use crate::solver::plant::plan::{Plan, Sequence, Tally};
use crate::solver::plant::shop::Shop;

/// A plan with each machine's share of its value, so that a change costs only its own machines.
pub struct Tallied {
    pub plan: Plan,
    tallies: Vec<Tally>,
}

impl Tallied {
    pub fn new(shop: &Shop, plan: Plan) -> Self {
        let sequences = plan.sequences.iter().enumerate();
        Self { tallies: sequences.map(|(machine, own)| own.tally(shop, machine)).collect(), plan }
    }
}

impl Part<'_> {
    /// The plan of the shop that a result stands for, if the part is the whole plan.
    pub fn as_whole(&self, result: &Plan) -> Plan {
        let sequences = result.sequences.iter().map(|own| self.renamed(own)).collect();
        Plan::new(self.shop, sequences, self.named(&result.unplaced).collect())
    }

    /// Times the part's machines anew with the result, and keeps it if that is no loss. The plan
    /// may have changed since the cut, but only after the part or on other machines.
    pub fn paste(&self, result: &Plan, into: &mut Tallied) -> bool {
        let spans = &self.tile.spans;
        let mut pasted = Vec::with_capacity(spans.len());
        for ((machine, span), own) in spans.iter().zip(&result.sequences) {
            let (old, own) = (&into.plan.sequences[*machine], self.renamed(own));
            let batches = (old.tasks_of(0..span.start))
                .chain(own.tasks_of(0..own.len()))
                .chain(old.tasks_of(span.end..old.len()));
            let (initial, mut new) = (self.shop.ovens[*machine].initial, Sequence::default());
            let keep = |start, tasks: &[u32]| new.push(start, tasks.iter().copied());
            let Some(tally) = Tally::of_run(self.shop, *machine, initial, batches, keep) else {
                return false;
            };
            pasted.push((new, tally));
        }
        let old = Tally::value(spans.iter().map(|span| into.tallies[span.0]), self.makespan_price);
        let new = Tally::value(pasted.iter().map(|entry| entry.1), self.makespan_price);
        if (result.unplaced.len(), new) > (self.tile.unplaced.len(), old) {
            return false;
        }

        for ((machine, _), (sequence, tally)) in spans.iter().zip(pasted) {
            (into.plan.sequences[*machine], into.tallies[*machine]) = (sequence, tally);
        }
        if !self.tile.unplaced.is_empty() {
            let mut taken = self.tile.unplaced.clone();
            taken.sort_unstable();
            into.plan.unplaced.retain(|task| taken.binary_search(task).is_err());
            into.plan.unplaced.extend(self.named(&result.unplaced));
        }
        let makespan_price = self.shop.problem.objective().makespan;
        into.plan.value = Tally::value(into.tallies.iter().copied(), makespan_price);
        true
    }

    fn named(&self, tasks: &[u32]) -> impl Iterator<Item = u32> {
        tasks.iter().map(|&task| self.names[task as usize])
    }

    fn renamed(&self, own: &Sequence) -> Sequence {
        let mut sequence = Sequence::default();
        own.batches().for_each(|(start, tasks)| sequence.push(start, self.named(tasks)));
        sequence
    }
}
