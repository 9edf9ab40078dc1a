//! Moves that deal the jobs of two batches anew. One of the two may be new, or on its way to
//! another place, where it needs other jobs than it has.

use super::Mover;
use super::pick::Spot;
use crate::solver::plant::search::board::NEW;
use crate::solver::plant::shop::{Load, larger, within};

/// A batch, with where and from when it is expected to run.
#[derive(Clone, Copy)]
struct Hand {
    batch: u32,
    line: usize,
    start: f64,
}

impl Mover<'_> {
    pub(super) fn redeal(&mut self) -> Option<()> {
        let (task, home) = self.any_task()?;
        let (_, other) = self.relative(task)?;
        let mut hands = [home, other].map(|batch| self.hand(batch));
        if self.one_in(2) {
            let ready = self.board.slot(self.board.batch(home)).ready;
            hands[0].start = larger(ready, self.task(task).release);
        }
        self.deal(hands)
    }

    /// A job opens a batch, alone or with others of its old one.
    pub(super) fn split(&mut self) -> Option<()> {
        let (task, home) = self.any_task()?;
        let spot = self.spot_for(task, self.board.part.allowed[task as usize])?;
        self.open(task, spot);
        if self.one_in(3) {
            return Some(());
        }
        let (seed, mut load) = (self.task(task), Load::of(self.task(task)));
        let start = larger(self.ready_at(spot, &load), seed.release);
        let (only_shorter, is_earlier) = (self.one_in(2), start < self.hand(home).start);
        for index in 0..self.board.batch(home).tasks.len() {
            let mate = self.board.batch(home).tasks[index];
            let own = self.task(mate);
            let suits = match (only_shorter, is_earlier) {
                (true, true) => own.release <= start && own.time <= seed.time,
                (false, true) => own.release <= start,
                (true, false) => own.time >= seed.time,
                (false, false) => own.release >= seed.release,
            };
            if suits && mate != task && self.fits(mate, &load, spot.line) {
                load = load.with(own);
                self.board.transfer(mate, NEW);
            }
        }
        self.board.steps += 8 * self.board.batch(home).tasks.len() as u64;
        Some(())
    }

    /// A batch goes to another place, and trades jobs with a relative.
    pub(super) fn move_and_deal(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let task = self.member(id);
        let (_, other) = self.relative(task)?;
        let spot = self.spot_for(task, self.board.batch(id).allowed)?;
        let swapped =
            usize::from(self.one_in(3) && spot.position < self.board.lines[spot.line].slots.len());
        let batch = self.board.batch(id);
        let mut ready = self.ready_at(spot, &batch.load);
        if spot.line == batch.line && spot.position > batch.position {
            ready -= self.board.slot(batch).after.free - self.board.slot(batch).start;
        }
        let own = (batch.line, batch.position..batch.position + 1);
        self.exchange(own, (spot.line, spot.position..spot.position + swapped))?;
        let start = if self.one_in(2) { larger(ready, self.task(task).release) } else { ready };
        self.deal([Hand { batch: id, line: spot.line, start }, self.hand(other)])
    }

    pub(super) fn open(&mut self, task: u32, spot: Spot) {
        self.board.splice(spot.line, spot.position..spot.position);
        self.board.add(NEW);
        self.board.transfer(task, NEW);
    }

    fn hand(&self, id: u32) -> Hand {
        let batch = self.board.batch(id);
        Hand { batch: id, line: batch.line, start: self.board.slot(batch).start }
    }

    /// One hand takes all that it can, and the other the rest. Either the earlier one takes the
    /// jobs that gain most by it, or any one takes the longest.
    fn deal(&mut self, mut hands: [Hand; 2]) -> Option<()> {
        let part = self.board.part;
        let times = hands.map(|hand| self.board.batch(hand.batch).load.time);
        let ends =
            [0, 1].map(|i| hands[i].start + times[i] / part.stations[hands[i].line].oven.speed);
        let by_time = !self.has_job_costs || (times[0] != times[1] && self.one_in(2));
        if if by_time { self.one_in(2) } else { ends[1] < ends[0] } {
            hands.swap(0, 1);
        }
        let (early, late) = (ends[0].min(ends[1]), ends[0].max(ends[1]));

        self.deck.clear();
        for hand in hands {
            self.deck.extend(self.board.batch(hand.batch).tasks.iter().map(|&task| {
                let own = &part.tasks[task as usize];
                let claim = match by_time {
                    _ if part.allowed[task as usize] >> hands[1].line & 1 == 0 => f64::INFINITY,
                    true => own.time,
                    false => {
                        larger(own.cost(late) - own.cost(early), 0.0) / larger(own.size, 1e-300)
                    }
                };
                (!claim.to_bits(), task)
            }));
        }
        self.deck.sort_unstable_by_key(|card| card.0);
        self.board.steps += 40 + 25 * self.deck.len() as u64;

        let mut load = Load { max_time: f64::INFINITY, ..Load::default() };
        for index in 0..self.deck.len() {
            let task = self.deck[index].1;
            let is_ready = within(self.task(task).release, hands[0].start);
            if is_ready && self.fits(task, &load, hands[0].line) {
                load = load.with(self.task(task));
                self.board.transfer(task, hands[0].batch);
            } else {
                self.board.transfer(task, hands[1].batch);
            }
        }
        Some(())
    }
}
