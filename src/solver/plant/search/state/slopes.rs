//! What it costs to start a batch later or saves to start it sooner, with all that must follow.
//!
//! Each batch waits for at most one other, so the batches form trees. Apart from late fees and
//! calendars, the cost is convex in a batch's start, and its slope is the sum over the batch's
//! tree. That tangent lies below the cost, so a move that it prices too high can be refused without
//! timing anything further. Slopes may be a little out of date: they only decide what is tried.

use super::{State, Wait};
use crate::solver::plant::model::{larger, smaller, within};
use crate::solver::plant::search::work::Step;

#[derive(Clone, Copy, Debug)]
pub struct Slope {
    /// The cost of each unit of time by which it starts later.
    pub rate: f64,
    /// Past this start, each unit costs `beyond` more: a due date or another tree is reached.
    latest: f64,
    beyond: f64,
    /// What each unit of time saves by which its cause ends sooner.
    advance_rate: f64,
    /// The least advance that may save more than that: a fee, or a wait for a calendar.
    jump: f64,
    /// All that an advance can save.
    stake: f64,
    /// The rates of the batches that wait for its shared equipment.
    shared_rate: f64,
}

impl Default for Slope {
    fn default() -> Self {
        Self {
            rate: 0.0,
            latest: f64::INFINITY,
            beyond: 0.0,
            advance_rate: 0.0,
            jump: f64::INFINITY,
            stake: 0.0,
            shared_rate: 0.0,
        }
    }
}

impl Slope {
    /// What a start then costs beyond the rate.
    #[inline]
    pub fn excess(&self, start: f64) -> f64 {
        if start > self.latest { self.beyond * (start - self.latest) } else { 0.0 }
    }

    /// The least change in cost if its cause lets it start so much sooner.
    #[inline]
    pub fn of_advance(&self, advance: f64) -> f64 {
        let linear = if advance < self.jump { self.advance_rate * advance } else { self.stake };
        -smaller(linear, self.stake)
    }

    /// Of all further costs, it keeps the one that is dearest for a start at `probe`.
    #[inline]
    fn add_limit(&mut self, latest: f64, beyond: f64, probe: f64) {
        let is_dearer = match (latest < probe, self.latest < probe) {
            (true, true) => beyond * (probe - latest) > self.excess(probe),
            _ => latest < self.latest,
        };
        if is_dearer && beyond > 0.0 {
            (self.latest, self.beyond) = (latest, beyond);
        }
    }
}

/// A delay that breaks a rule is priced at so many typical delays.
const FORBIDDEN: f64 = 1e9;

impl State<'_> {
    /// What it is expected to cost if a batch cannot start before then.
    #[inline]
    pub fn cost_of_delay(&self, id: u32, start: f64) -> f64 {
        let batch = self.batch(id);
        batch.slope.rate * larger(start - batch.times.start, 0.0) + batch.slope.excess(start)
    }

    /// From the first call on, each commit updates the slopes of the batches that it has timed.
    pub fn refresh_slopes(&mut self) {
        let order = self.batches_in_order();
        self.work
            .add(if self.estimates.is_coupled { Step::Price } else { Step::Look }, order.len());
        self.keeps_slopes = true;
        order.iter().for_each(|&id| self.batches[id as usize].slope = Slope::default());
        // The arc of a maximum lag leads to a batch that only the second pass knows.
        for _ in 0..1 + usize::from(self.plant.routes.has_max_lags) {
            for &id in order.iter().rev() {
                self.update_slope(id);
                let batch = &mut self.batches[id as usize];
                let (cause, rate) = (batch.times.cause, batch.slope.rate);
                batch.slope.shared_rate = 0.0;
                if batch.times.wait == Wait::Equipment {
                    self.batches[cause as usize].slope.shared_rate += rate;
                }
            }
        }
    }

    /// From the slopes of the batches that its arcs lead to.
    #[inline]
    pub(super) fn update_slope(&mut self, id: u32) {
        let (plant, estimates) = (self.plant, self.estimates);
        let batch = &mut self.batches[id as usize];
        let (start, end) = (batch.times.start, batch.times.end);
        batch.contents.linearise(plant, estimates, end);
        let probe = start + estimates.duration;
        let mut slope = self.slope_of_jobs(id, probe);
        let mut arcs = 0;
        self.for_arcs(id, |arc| {
            let (times, next) = (self.times(arc.to), &self.batch(arc.to).slope);
            let (gap, is_cause) =
                (arc.bound - start, times.cause == id && times.cause_job == arc.job);
            if is_cause {
                slope.jump = smaller(slope.jump, next.jump - (times.start - arc.bound));
                slope.stake += next.stake;
            }
            match is_cause && within(times.start, arc.bound) {
                true => slope.rate += next.rate,
                false => slope.add_limit(times.start - gap, next.rate, probe),
            }
            slope.add_limit(next.latest - gap, next.beyond, probe);
            arcs += 1;
        });
        (slope.advance_rate, slope.latest) = (slope.rate, larger(slope.latest, start));
        if self.times(id).wait == Wait::Calendar {
            // Its cause sees the whole wait as an advance, and any of it may reach an earlier shift.
            (slope.advance_rate, slope.jump) = (0.0, self.advance_to_fit(id));
        }
        if self.is_pin(id) {
            slope = Slope {
                latest: start,
                beyond: FORBIDDEN * estimates.delay_price,
                ..Slope::default()
            };
        }
        self.batches[id as usize].slope = slope;
        self.work.add(Step::Look, 4 + 3 * arcs);
    }

    #[inline]
    fn slope_of_jobs(&self, id: u32, probe: f64) -> Slope {
        let (plant, estimates, batch) = (self.plant, self.estimates, self.batch(id));
        let (end, piece) = (batch.times.end, &batch.contents.piece);
        let mut slope = Slope {
            rate: piece.rate + batch.slope.shared_rate,
            // Rounding must not hide a fee that is exactly saved.
            jump: (1.0 - 1e-8) * end - piece.last_fee,
            stake: batch.contents.cost(plant, estimates, end) + batch.slope.shared_rate * end,
            shared_rate: batch.slope.shared_rate,
            ..Slope::default()
        };
        let mut add_limit =
            |end: f64, beyond: f64| slope.add_limit(end - batch.duration(), beyond, probe);
        add_limit(piece.next_due, piece.next_rate);
        add_limit(
            batch.contents.fill.load.deadline * (1.0 + 1e-9),
            FORBIDDEN * estimates.delay_price,
        );
        if batch.contents.summary.is_final {
            let (factor, sum) = (plant.factors.makespan, self.totals.makespan_term);
            add_limit(larger(self.makespan.of(sum), end), factor);
            let rate = factor * smaller(batch.times.makespan_term / sum, 1.0);
            (slope.rate, slope.stake) = (slope.rate + rate, slope.stake + rate * end);
        }
        for &(job, _) in if batch.contents.summary.is_linked { self.jobs_in(id) } else { &[] } {
            let cost = self.statuses[job as usize].cost;
            if cost > 0.0 && self.is_last_part(job, id) {
                let step = 1e-3 * estimates.duration;
                slope.rate += (plant.job_cost(job, end + step) - cost) / step;
                slope.stake += cost;
                slope.jump = if plant.jobs[job as usize].late_fee > 0.0 { 0.0 } else { slope.jump };
            }
        }
        slope
    }

    /// For a batch that waits for a calendar: how much sooner it must at least be allowed to start,
    /// for an earlier span to take it.
    fn advance_to_fit(&self, id: u32) -> f64 {
        let batch = self.batch(id);
        let (machine, start) = (&self.plant.machines[batch.machine()], batch.times.start);
        let (free, condition) = self.after(batch.machine(), batch.times.previous);
        let setup = self.setup(batch.machine(), condition, id).time;
        let fits = |from: f64| machine.earliest_start(from, setup, batch.duration()) < Some(start);
        let (mut soon, mut late) =
            (larger(batch.contents.fill.load.release, free - 4.0 * self.estimates.duration), start);
        if fits(soon) {
            for _ in 0..5 {
                let middle = 0.5 * (soon + late);
                *(if fits(middle) { &mut soon } else { &mut late }) = middle;
            }
            return start - late;
        }
        f64::INFINITY
    }
}
