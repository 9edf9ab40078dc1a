//! Room in the pooled machines has a toll that varies with time, and each job picks its moment.
//!
//! What the jobs then pay, less the toll on all the room there is, bounds the terms that sum over
//! jobs. Any tolls will do, so they are tuned on a sample and applied to all jobs once.

use super::ascent::Ascent;
use super::goal::Goal;
use super::numbers::SLACK;
use super::relaxed::{Item, Relaxed};
use super::supply::{Supply, area};

const MOST_KNOTS: usize = 64;
const SAMPLE: usize = 6_000;

/// The toll is linear between evenly spaced knots, and 0 from the last one on.
pub struct Tolls<'a> {
    relaxed: &'a Relaxed<'a>,
    goal: Goal,
    origin: f64,
    spacing: f64,
    /// By knot but the last: the room that its toll applies to.
    room: Vec<f64>,
    sample: Vec<&'a Item<'a>>,
    pub ascent: Ascent,
}

impl<'a> Tolls<'a> {
    /// `ceiling` is the value of some plan. `None` if room or time cannot be measured.
    pub fn new(relaxed: &'a Relaxed<'a>, goal: &Goal, horizon: f64, ceiling: f64) -> Option<Self> {
        let (supply, items) = (Supply::of_room(relaxed)?, &relaxed.items);
        let knots = (8 + items.len() / 8).min(MOST_KNOTS);
        let origin = relaxed.first_start();
        let spacing = (horizon - origin) / knots as f64;
        let typical = ceiling / items.iter().map(area).sum::<f64>();
        // Finer knots would drown in the rounding of their times.
        if !goal.prices_jobs()
            || !(1e-100..1e100).contains(&typical)
            || !spacing.is_normal()
            || spacing < 1e-6 * horizon
        {
            return None;
        }
        // The golden ratio spreads the sample evenly, in step with no pattern in the items.
        let pick = |rank: usize| (rank as f64 * 0.618_033_988_749_895).fract() * items.len() as f64;
        let sample = match items.len() {
            ..=SAMPLE => items.iter().collect(),
            _ => (0..SAMPLE).map(|rank| &items[pick(rank) as usize]).collect(),
        };
        let room = room_by_knot(&supply, origin, spacing, knots);
        let ascent = Ascent::new(vec![0.0; knots], &vec![typical; knots]);
        Some(Self { relaxed, goal: goal.clone(), origin, spacing, room, sample, ascent })
    }

    /// Tries one set of tolls on the sample. Returns the number of steps taken.
    pub fn climb(&mut self, ceiling: f64) -> u64 {
        let (items, tolls) = (&self.relaxed.items, &self.ascent.point);
        let scale = items.len() as f64 / self.sample.len() as f64;
        let (mut costs, mut moments): (Vec<f64>, Vec<f64>) =
            self.sample.iter().map(|item| self.choice(item, tolls)).unzip();
        for item in self.goal.left_out(&costs, (self.goal.spare as f64 / scale) as usize) {
            (costs[item], moments[item]) = (self.goal.loss_price, f64::INFINITY);
        }
        let mut slope: Vec<f64> = (self.room.iter().zip(tolls))
            .map(|(room, &toll)| if toll > 0.0 { -room } else { 0.0 })
            .collect();
        for (item, &moment) in self.sample.iter().zip(&moments) {
            for (knot, part) in self.knots_at(moment) {
                slope[knot] += scale * area(item) * part;
            }
        }
        let value = scale * costs.iter().sum::<f64>() - self.refund(tolls);
        let steps = self.sample.len() * (40 + 2 * tolls.len());
        steps as u64 + self.ascent.visit(value, &slope, ceiling)
    }

    /// The bound from the best tolls so far, and what each item pays under them.
    pub fn settle(&self) -> (f64, Vec<f64>) {
        let tolls: Vec<f64> = self.ascent.best_point.iter().map(|toll| toll.max(0.0)).collect();
        let cost = |item| self.choice(item, &tolls).0.max(self.goal.floor(item));
        let costs: Vec<f64> = self.relaxed.items.iter().map(cost).collect();
        let mut paid = costs.clone();
        for item in self.goal.left_out(&costs, self.goal.spare) {
            paid[item] = self.goal.loss_price;
        }
        let bound = paid.iter().sum::<f64>() * (1.0 - SLACK) - self.refund(&tolls) * (1.0 + SLACK);
        (if bound.is_finite() { bound } else { 0.0 }, costs)
    }

    fn refund(&self, tolls: &[f64]) -> f64 {
        self.room.iter().zip(tolls).map(|(room, toll)| room * toll.max(0.0)).sum()
    }

    /// The least that a moment of the job's run can cost, and that moment. The charges are such
    /// that their mean over the run is no more than the job's cost at its end.
    fn choice(&self, item: &Item, tolls: &[f64]) -> (f64, f64) {
        let (job, factors, area) = (item.job, &self.goal.factors, area(item));
        let half_run = job.time / item.speed / 2.0;
        let due = job.due + SLACK * job.due.abs();
        let charge = |moment: f64| {
            let mut charge = factors.weighted_completion * (moment + half_run);
            if moment > due {
                charge += factors.weighted_tardiness * (moment - due + half_run);
                charge += factors.weighted_late_jobs;
            }
            job.weight * charge
        };
        let first = job.release.max(self.origin);
        let last = (job.deadline * (1.0 + SLACK)).max(first);
        let mut best = (f64::INFINITY, first);
        let mut consider = |moment: f64, toll: f64| {
            let cost = charge(moment) + area * toll;
            if cost < best.0 {
                best = (cost, moment);
            }
        };
        for moment in [first, due.clamp(first, last), last].into_iter().filter(|m| m.is_finite()) {
            consider(moment, self.knots_at(moment).map(|(knot, part)| part * tolls[knot]).sum());
        }
        for (knot, &toll) in tolls.iter().chain(&[0.0]).enumerate() {
            let moment = self.origin + knot as f64 * self.spacing;
            if first < moment && moment < last {
                consider(moment, toll);
            }
        }
        best
    }

    /// The knots on either side of a moment, each with its part in the toll there.
    fn knots_at(&self, moment: f64) -> impl Iterator<Item = (usize, f64)> {
        let place = ((moment - self.origin) / self.spacing).min(self.room.len() as f64);
        let (knot, part) = (place as usize, place.fract());
        [(knot, 1.0 - part), (knot + 1, part)].into_iter().filter(|at| at.0 < self.room.len())
    }
}

fn room_by_knot(supply: &Supply, origin: f64, spacing: f64, knots: usize) -> Vec<f64> {
    let (mut room, mut from) = (vec![0.0; knots + 1], 0.0_f64);
    for (end, rate) in supply.spans() {
        let end = ((end - origin) / spacing).min(knots as f64);
        while from < end {
            let to = end.min(from.floor() + 1.0);
            let (amount, middle) = (rate * spacing * (to - from), from.midpoint(to) - from.floor());
            room[from as usize] += amount * (1.0 - middle);
            room[from as usize + 1] += amount * middle;
            from = to;
        }
    }
    room.truncate(knots);
    room
}
