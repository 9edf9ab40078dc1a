//! A part's plan, in a form on which a change is quick to price and to make.

mod batch;
mod change;
mod commit;
mod finish;
mod line;
mod price;

pub use batch::Batch;
pub use change::{NEW, UNPLACED};
pub use line::Slot;

use super::part::Part;
use crate::solver::plant::plan::{Plan, Tally};
use change::Change;
use finish::SoftMakespan;
use line::Line;
use price::Walk;

/// The most batches that one change rewrites.
pub const MOST_TOUCHED: usize = 12;

pub struct Board<'a> {
    pub part: &'a Part<'a>,
    pub lines: Vec<Line>,
    /// Those in no line are spare. They keep their memory, so that a change allocates none.
    pub batches: Vec<Batch>,
    /// For each task, its batch or [`UNPLACED`].
    pub homes: Vec<u32>,
    pub unplaced: Vec<u32>,
    /// What the search pays for each unplaced task.
    pub penalty: f64,
    /// The work done, in about nanoseconds.
    pub steps: u64,
    spare: Vec<u32>,
    sure_fees: f64,
    makespan: SoftMakespan,
    change: Change,
    walks: Vec<Walk>,
}

impl<'a> Board<'a> {
    /// `None` if rounding keeps the plan from running as the board times it.
    pub fn new(part: &'a Part<'a>, plan: &Plan) -> Option<Self> {
        let room = part.tasks.len() + MOST_TOUCHED;
        let mut board = Self {
            part,
            lines: vec![Line::default(); part.stations.len()],
            batches: vec![Batch::default(); room],
            homes: vec![UNPLACED; part.tasks.len()],
            unplaced: Vec::new(),
            penalty: 0.0,
            steps: 0,
            spare: Vec::with_capacity(room),
            sure_fees: 0.0,
            makespan: SoftMakespan::new(std::iter::empty(), 1.0),
            change: Change::new(part.tasks.len()),
            walks: Vec::with_capacity(MOST_TOUCHED),
        };
        board.load(plan).then_some(board)
    }

    /// Starts over from a plan of the part. Returns whether it can run.
    pub fn load(&mut self, plan: &Plan) -> bool {
        let part = self.part;
        self.spare.clear();
        self.spare.extend((plan.batch_count() as u32..self.batches.len() as u32).rev());
        self.unplaced.clone_from(&plan.unplaced);
        self.homes.fill(UNPLACED);
        self.sure_fees = 0.0;
        let mut id = 0;
        for (line, sequence) in self.lines.iter_mut().zip(&plan.sequences) {
            line.slots.clear();
            for (_, tasks) in sequence.batches() {
                let batch = &mut self.batches[id as usize];
                batch.tasks.clear();
                batch.tasks.extend_from_slice(tasks);
                batch.summarise(part);
                batch.find_pillars(&part.tasks);
                for &task in tasks {
                    self.homes[task as usize] = id;
                    self.sure_fees += part.sure_fees[task as usize];
                }
                line.slots.push(Slot::new(id));
                id += 1;
            }
        }
        (0..self.lines.len()).all(|line| self.retime(line, 0))
    }

    pub fn save(&self, plan: &mut Plan) {
        for (line, sequence) in self.lines.iter().zip(&mut plan.sequences) {
            sequence.clear();
            for slot in &line.slots {
                sequence.push(slot.start, self.batch(slot.batch).tasks.iter().copied());
            }
        }
        plan.unplaced.clone_from(&self.unplaced);
        plan.value = self.value();
    }

    pub fn value(&self) -> f64 {
        let tallies = self.lines.iter().map(|line| Tally { cost: line.cost, ..line.finish.tally });
        self.sure_fees + Tally::value(tallies, self.part.makespan_price)
    }

    /// Centres the soft makespan on the plan as it is now.
    pub fn soften_makespan(&mut self, width: f64) {
        if self.part.makespan_price > 0.0 {
            let ends = self.lines.iter().map(|line| line.finish.tally.end);
            self.makespan = SoftMakespan::new(ends, width);
            for line in 0..self.lines.len() {
                self.retime(line, self.lines[line].slots.len());
            }
        }
    }

    #[inline]
    pub fn batch(&self, id: u32) -> &Batch {
        &self.batches[id as usize]
    }

    #[inline]
    pub fn slot(&self, batch: &Batch) -> &Slot {
        &self.lines[batch.line].slots[batch.position]
    }

    fn retime(&mut self, index: usize, first: usize) -> bool {
        let (part, line) = (self.part, &mut self.lines[index]);
        let station = &part.stations[index];
        self.steps += 30 + 5 * line.slots.len() as u64;
        if !line.retime(part, index, first, &mut self.batches) {
            return false;
        }
        let last = line.cursor_before(station, line.slots.len());
        self.makespan.finish(part, station, &last).map(|finish| line.look_ahead(finish)).is_some()
    }
}
