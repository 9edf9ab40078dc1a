//! The batches chosen so far, the least times between their starts, and their earliest starts.

use super::candidates::Candidate;
use super::tables::Tables;
use crate::solver::plant::model::{Plant, larger, smaller, within};

/// An arc that is short by this share of its times is met, as rounding may leave it so.
const ROUNDING: f64 = 4e-15;

#[derive(Clone, Copy)]
pub struct Batch {
    pub machine: usize,
    candidate: usize,
    pub setup_time: f64,
    /// The first of the plant's pins that does not come before it on its machine.
    pub next_pin: usize,
    pub duration: f64,
    /// The earliest.
    pub start: f64,
    pub latest: f64,
    /// If it pauses: its earliest end as of the last look at its machine's hours, and its latest.
    paused_end: f64,
    latest_end: f64,
}

/// A time after a batch's start, or with no batch a fixed time.
#[derive(Clone, Copy)]
pub struct Event {
    pub batch: Option<u8>,
    pub offset: f64,
    /// It counts from the end of a batch that pauses.
    is_after_end: bool,
}

/// `to` starts at least `gap` after `from` does. A limit on waiting is an arc with a negative gap.
#[derive(Clone, Copy)]
struct Arc {
    from: u8,
    to: u8,
    gap: f64,
    /// It counts from the end of `from`, which pauses.
    is_after_end: bool,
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
        larger(self.start + self.duration, self.paused_end)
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
        Self { batch: None, offset: time, is_after_end: false }
    }

    pub fn start_of(batch: usize) -> Self {
        Self { batch: Some(batch as u8), ..Self::at(0.0) }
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
    pub fn add(&mut self, own: &Candidate, candidate: usize, next_pin: usize) -> Event {
        let (machine, duration, load) = (own.fill.machine, own.fill.duration, &own.fill.load);
        let (start, latest, index) = (load.release, load.deadline - duration, self.batches.len());
        self.batches.push(Batch {
            machine,
            candidate,
            setup_time: 0.0,
            next_pin,
            duration,
            start,
            latest,
            paused_end: 0.0,
            latest_end: load.deadline,
        });
        self.moved |= 1 << index;
        Event::start_of(index)
    }

    pub fn end_of(&self, plant: &Plant, batch: usize) -> Event {
        let Batch { machine, duration, .. } = self.batches[batch];
        match plant.machines[machine].pauses {
            Some(_) => Event { is_after_end: true, ..Event::start_of(batch) },
            None => Event::start_of(batch).plus(duration),
        }
    }

    pub fn time(&self, event: Event) -> f64 {
        let batch = event.batch.map(|batch| &self.batches[usize::from(batch)]);
        event.offset
            + batch.map_or(0.0, |batch| if event.is_after_end { batch.end() } else { batch.start })
    }

    /// Requires `first` to be no later than `second`. Between fixed times it requires nothing.
    ///
    /// Nor does it hold back the end of a batch that pauses: there may be no first start from which
    /// that ends late enough. The checker has the last word on such a plan.
    pub fn order(&mut self, first: Event, second: Event) {
        let (gap, is_after_end) = (first.offset - second.offset, first.is_after_end);
        match (first.batch, second.batch) {
            _ if second.is_after_end => {}
            (Some(from), Some(to)) => self.arcs.push(Arc { from, to, gap, is_after_end }),
            (Some(from), None) if is_after_end => {
                let batch = &mut self.batches[usize::from(from)];
                batch.latest = smaller(batch.latest, -gap - batch.duration);
                batch.latest_end = smaller(batch.latest_end, -gap);
            }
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
                let from = if arc.is_after_end {
                    self.batches[from].end()
                } else {
                    self.batches[from].start
                };
                if let Some(start) = arc.push(from, self.batches[to].start) {
                    self.batches[to].start = start;
                    self.moved |= 1 << to;
                }
            }
            if self.moved == 0 {
                let is_in_time = |it: &Batch| {
                    within(it.start + it.duration, it.latest + it.duration)
                        && (it.paused_end == 0.0 || within(it.paused_end, it.latest_end))
                };
                return self.batches.iter().all(is_in_time).then_some(true);
            }
            while self.moved != 0 {
                *steps += 80;
                let batch = &mut self.batches[self.moved.trailing_zeros() as usize];
                batch.start = batch.next_start(tables, batch.start)?;
                let machine = &tables.plant.machines[batch.machine];
                if machine.pauses.is_some() {
                    batch.paused_end = machine.end(batch.start, batch.duration);
                }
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
                let run = if arc.is_after_end { self.batches[from].duration } else { 0.0 };
                if let Some(start) = arc.push(starts[from] + run, starts[to]) {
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
