//! A subproblem's plan, in a form on which a change is quick to price and to make.

mod batch;
mod change;
mod commit;
mod finish;
mod price;
mod sequence;

pub use batch::Batch;
pub use change::{NEW, UNSCHEDULED};
pub use sequence::Slot;

use super::subproblem::Subproblem;
use crate::model::LeftOut;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::value::MachineCost;
use change::Change;
use finish::SoftMakespan;
use price::Walk;
use sequence::MachineSequence;

/// The most batches that one change rewrites.
pub const MOST_TOUCHED: usize = 12;

pub struct State<'a> {
    pub subproblem: &'a Subproblem<'a>,
    pub sequences: Vec<MachineSequence>,
    /// Those in no machine are spare. They keep their memory, so that a change allocates none.
    pub batches: Vec<Batch>,
    /// For each job, its batch or [`UNSCHEDULED`].
    pub batch_of: Vec<u32>,
    pub unscheduled: Vec<u32>,
    pub left_out: LeftOut,
    /// What the search pays for the lightest unscheduled job.
    pub penalty: f64,
    /// The work done, in about nanoseconds.
    pub steps: u64,
    spare: Vec<u32>,
    sure_fees: f64,
    makespan: SoftMakespan,
    change: Change,
    walks: Vec<Walk>,
}

impl<'a> State<'a> {
    /// `None` if rounding keeps the plan from running as the state times it.
    pub fn new(subproblem: &'a Subproblem<'a>, plan: &Plan) -> Option<Self> {
        let room = subproblem.jobs.len() + MOST_TOUCHED;
        let mut state = Self {
            subproblem,
            sequences: vec![MachineSequence::default(); subproblem.segments.len()],
            batches: vec![Batch::default(); room],
            batch_of: vec![UNSCHEDULED; subproblem.jobs.len()],
            unscheduled: Vec::new(),
            left_out: LeftOut::default(),
            penalty: 0.0,
            steps: 0,
            spare: Vec::with_capacity(room),
            sure_fees: 0.0,
            makespan: SoftMakespan::new(std::iter::empty(), 1.0),
            change: Change::new(subproblem.jobs.len()),
            walks: Vec::with_capacity(MOST_TOUCHED),
        };
        state.load(plan).then_some(state)
    }

    /// Starts over from a plan of the subproblem. Returns whether it can run.
    pub fn load(&mut self, plan: &Plan) -> bool {
        let subproblem = self.subproblem;
        self.spare.clear();
        self.spare.extend((plan.batch_count() as u32..self.batches.len() as u32).rev());
        self.unscheduled.clone_from(&plan.unscheduled);
        self.left_out = plan.rank.left_out;
        self.batch_of.fill(UNSCHEDULED);
        self.sure_fees = 0.0;
        let mut id = 0;
        for (machine, sequence) in self.sequences.iter_mut().zip(&plan.sequences) {
            machine.slots.clear();
            for (_, jobs) in sequence.batches() {
                let batch = &mut self.batches[id as usize];
                batch.jobs.clear();
                batch.jobs.extend_from_slice(jobs);
                batch.summarise(subproblem);
                batch.find_critical_jobs(&subproblem.jobs);
                for &job in jobs {
                    self.batch_of[job as usize] = id;
                    self.sure_fees += subproblem.sure_fees[job as usize];
                }
                machine.slots.push(Slot::new(id));
                id += 1;
            }
        }
        (0..self.sequences.len()).all(|machine| self.retime(machine, 0))
    }

    pub fn save(&self, plan: &mut Plan) {
        for (machine, sequence) in self.sequences.iter().zip(&mut plan.sequences) {
            sequence.clear();
            for slot in &machine.slots {
                sequence.push(slot.start, self.batch(slot.batch).jobs.iter().copied());
            }
        }
        plan.unscheduled.clone_from(&self.unscheduled);
        (plan.rank.left_out, plan.value) = (self.left_out, self.value());
    }

    pub fn value(&self) -> f64 {
        let costs = self
            .sequences
            .iter()
            .map(|machine| MachineCost { cost: machine.cost, ..machine.finish.total });
        self.sure_fees + MachineCost::value(costs, self.subproblem.makespan_price)
    }

    /// Centres the soft makespan on the plan as it is now.
    pub fn soften_makespan(&mut self, width: f64) {
        if self.subproblem.makespan_price > 0.0 {
            let ends = self.sequences.iter().map(|machine| machine.finish.total.end);
            self.makespan = SoftMakespan::new(ends, width);
            for machine in 0..self.sequences.len() {
                self.retime(machine, self.sequences[machine].slots.len());
            }
        }
    }

    #[inline]
    pub fn batch(&self, id: u32) -> &Batch {
        &self.batches[id as usize]
    }

    #[inline]
    pub fn slot(&self, batch: &Batch) -> &Slot {
        &self.sequences[batch.machine].slots[batch.position]
    }

    fn retime(&mut self, index: usize, first: usize) -> bool {
        let (subproblem, machine) = (self.subproblem, &mut self.sequences[index]);
        let segment = &subproblem.segments[index];
        self.steps += 30 + 5 * machine.slots.len() as u64;
        if !machine.retime(subproblem, index, first, &mut self.batches) {
            return false;
        }
        let last = machine.cursor_before(segment, machine.slots.len());
        self.makespan
            .finish(subproblem, segment, &last)
            .map(|finish| machine.look_ahead(finish))
            .is_some()
    }
}
