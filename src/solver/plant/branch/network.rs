//! The batches chosen so far, the least times between their starts, and their earliest starts.

use super::candidates::Candidate;
use super::tables::Tables;
use crate::solver::plant::model::{smaller, within};

/// An arc that is short by this share of its times is met, as rounding may leave it so.
const ROUNDING: f64 = 4e-15;

#[derive(Clone, Copy)]
pub struct Batch {
    pub machine: usize,
    candidate: usize,
    setup_time: f64,
    /// The first of the plant's pins that does not come before it on its machine.
    pub next_pin: usize,
    pub duration: f64,
    /// The earliest.
    pub start: f64,
    pub latest: f64,
}

/// A time after a batch's start, or with no batch a fixed time.
#[derive(Clone, Copy)]
pub struct Event {
    pub batch: Option<u8>,
    pub offset: f64,
}

/// `to` starts at least `gap` after `from` does. A limit on waiting is an arc with a negative gap.
#[derive(Clone, Copy)]
struct Arc {
    from: u8,
    to: u8,
    gap: f64,
}

#[derive(Clone, Default)]
pub struct Network {
    pub batches: Vec<Batch>,
    arcs: Vec<Arc>,
    /// A bit for each batch whose start has moved since its machine's hours were looked at.
    moved: u32,
}

impl Batch {
    pub fn candidate<'t>(&self, tables: &'t Tables) -> &'t Candidate {
        &tables.candidates[self.machine][self.candidate]
    }

    pub fn end(&self) -> f64 {
        self.start + self.duration
    }

    /// Its first legal start from `earliest` on.
    pub fn next_start(&self, tables: &Tables, earliest: f64) -> Option<f64> {
        let machine = &tables.plant.machines[self.machine];
        let start = machine.earliest_start(earliest, self.setup_time, self.duration)?;
        within(start + self.duration, self.latest + self.duration).then_some(start)
    }
}

impl Event {
    pub fn at(time: f64) -> Self {
        Self { batch: None, offset: time }
    }

    pub fn plus(self, time: f64) -> Self {
        Self { offset: self.offset + time, ..self }
    }
}

impl Arc {
    /// The start that it calls for, if that is later than `to`'s.
    #[inline]
    fn push(&self, from: f64, to: f64) -> Option<f64> {
        let start = from + self.gap;
        (start > to + ROUNDING * (from + self.gap.abs())).then_some(start)
    }
}

impl Network {
    /// Returns the new batch's start.
    pub fn add(
        &mut self,
        own: &Candidate,
        candidate: usize,
        setup_time: f64,
        next_pin: usize,
    ) -> Event {
        let (machine, duration, load) = (own.fill.machine, own.fill.duration, &own.fill.load);
        let (start, latest, index) = (load.release, load.deadline - duration, self.batches.len());
        self.batches.push(Batch {
            machine,
            candidate,
            setup_time,
            next_pin,
            duration,
            start,
            latest,
        });
        self.moved |= 1 << index;
        Event { batch: Some(index as u8), offset: 0.0 }
    }

    pub fn time(&self, event: Event) -> f64 {
        event.offset + event.batch.map_or(0.0, |batch| self.batches[usize::from(batch)].start)
    }

    /// Requires `first` to be no later than `second`. Between fixed times it requires nothing.
    pub fn order(&mut self, first: Event, second: Event) {
        let gap = first.offset - second.offset;
        match (first.batch, second.batch) {
            (Some(from), Some(to)) => self.arcs.push(Arc { from, to, gap }),
            (Some(from), None) => {
                let batch = &mut self.batches[usize::from(from)];
                batch.latest = smaller(batch.latest, -gap);
            }
            (None, Some(to)) if gap > self.batches[usize::from(to)].start => {
                self.batches[usize::from(to)].start = gap;
                self.moved |= 1 << to;
            }
            _ => {}
        }
    }

    /// Moves every start towards the earliest that meets all arcs and hours, for so many rounds at
    /// most. Says whether all are there, or gives `None` if there is no legal timing.
    ///
    /// Starts only rise, and never past those of any legal timing, so they end as the least.
    pub fn settle(&mut self, tables: &Tables, rounds: u32, steps: &mut u64) -> Option<bool> {
        for _ in 0..rounds {
            *steps += 20 + 4 * self.arcs.len() as u64;
            for &arc in &self.arcs {
                let (from, to) = (usize::from(arc.from), usize::from(arc.to));
                if let Some(start) = arc.push(self.batches[from].start, self.batches[to].start) {
                    self.batches[to].start = start;
                    self.moved |= 1 << to;
                }
            }
            if self.moved == 0 {
                let is_in_time = |it: &Batch| within(it.end(), it.latest + it.duration);
                return self.batches.iter().all(is_in_time).then_some(true);
            }
            while self.moved != 0 {
                *steps += 80;
                let batch = &mut self.batches[self.moved.trailing_zeros() as usize];
                batch.start = batch.next_start(tables, batch.start)?;
                self.moved &= self.moved - 1;
            }
        }
        (!self.has_positive_cycle(steps)).then_some(false)
    }

    /// By Bellman and Ford's algorithm.
    fn has_positive_cycle(&self, steps: &mut u64) -> bool {
        let mut starts: Vec<f64> = self.batches.iter().map(|batch| batch.start).collect();
        (0..=starts.len()).all(|_| {
            *steps += 4 * self.arcs.len() as u64;
            let mut has_moved = false;
            for arc in &self.arcs {
                let (from, to) = (usize::from(arc.from), usize::from(arc.to));
                if let Some(start) = arc.push(starts[from], starts[to]) {
                    (starts[to], has_moved) = (start, true);
                }
            }
            has_moved
        })
    }

    /// Passes latest starts back along the arcs, once.
    pub fn tighten(&mut self) {
        for arc in self.arcs.iter().rev() {
            let latest = self.batches[usize::from(arc.to)].latest - arc.gap;
            let batch = &mut self.batches[usize::from(arc.from)];
            batch.latest = smaller(batch.latest, latest);
        }
    }
}
