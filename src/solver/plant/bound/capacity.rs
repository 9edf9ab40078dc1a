//! Room in the pooled machines has a price that varies with time, and each job picks its moment.
//!
//! What the jobs then pay, less the price on all the room there is, bounds the terms that sum over
//! jobs. Any prices will do, so they are tuned on a sample and applied to all jobs once.

use super::criterion::Criterion;
use super::numbers::SLACK;
use super::r_algorithm::RAlgorithm;
use super::relaxation::{Relaxation, RelaxedJob};
use super::supply::Supply;

const MOST_KNOTS: usize = 64;
const SAMPLE: usize = 6_000;

/// The price is linear between evenly spaced knots, and 0 from the last one on.
pub struct CapacityRelaxation<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    origin: f64,
    spacing: f64,
    /// By knot but the last: the room that its price applies to.
    room: Vec<f64>,
    sample: Vec<&'a RelaxedJob<'a>>,
    pub ascent: RAlgorithm,
}

impl<'a> CapacityRelaxation<'a> {
    /// `upper_bound` is the value of some plan. `None` if room or time cannot be measured.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        criterion: &Criterion,
        horizon: f64,
        upper_bound: f64,
    ) -> Option<Self> {
        let jobs = &relaxation.jobs;
        let area = jobs.iter().map(|job| relaxation.area(job)).sum();
        let machines: Vec<u32> = (0..relaxation.machines.len() as u32).collect();
        let supply = Supply::of_area(relaxation, &machines, area)?;
        let knots = (8 + jobs.len() / 8).min(MOST_KNOTS);
        let origin = relaxation.first_start();
        let spacing = (horizon - origin) / knots as f64;
        let typical = upper_bound / area;
        // Finer knots would drown in the rounding of their times.
        if !criterion.prices_jobs()
            || !(1e-100..1e100).contains(&typical)
            || !spacing.is_normal()
            || spacing < 1e-6 * horizon
        {
            return None;
        }
        // The golden ratio spreads the sample evenly, in step with no pattern in the jobs.
        let pick = |rank: usize| (rank as f64 * 0.618_033_988_749_895).fract() * jobs.len() as f64;
        let sample = match jobs.len() {
            ..=SAMPLE => jobs.iter().collect(),
            _ => (0..SAMPLE).map(|rank| &jobs[pick(rank) as usize]).collect(),
        };
        let room = room_by_knot(&supply, origin, spacing, knots);
        let ascent = RAlgorithm::new(vec![0.0; knots], &vec![typical; knots]);
        Some(Self {
            relaxation,
            criterion: criterion.clone(),
            origin,
            spacing,
            room,
            sample,
            ascent,
        })
    }

    /// Tries one set of prices on the sample. Returns the number of steps taken.
    pub fn climb(&mut self, upper_bound: f64) -> u64 {
        let (jobs, prices) = (&self.relaxation.jobs, &self.ascent.point);
        let scale = jobs.len() as f64 / self.sample.len() as f64;
        let (mut costs, mut moments): (Vec<f64>, Vec<f64>) =
            self.sample.iter().map(|job| self.choice(job, prices)).unzip();
        for job in self.criterion.left_out(&costs, (self.criterion.spare as f64 / scale) as usize) {
            (costs[job], moments[job]) = (self.criterion.unscheduled_price, f64::INFINITY);
        }
        let mut slope: Vec<f64> = (self.room.iter().zip(prices))
            .map(|(room, &price)| if price > 0.0 { -room } else { 0.0 })
            .collect();
        for (job, &moment) in self.sample.iter().zip(&moments) {
            for (knot, part) in self.knots_at(moment) {
                slope[knot] += scale * self.relaxation.area(job) * part;
            }
        }
        let value = scale * costs.iter().sum::<f64>() - self.refund(prices);
        let steps = self.sample.len() * (40 + 2 * prices.len());
        steps as u64 + self.ascent.visit(value, &slope, upper_bound)
    }

    /// The bound from the best prices so far, and what each job pays under them.
    pub fn settle(&self) -> (f64, Vec<f64>) {
        let prices: Vec<f64> = self.ascent.best_point.iter().map(|price| price.max(0.0)).collect();
        let cost = |job| self.choice(job, &prices).0.max(self.criterion.floor(job));
        let costs: Vec<f64> = self.relaxation.jobs.iter().map(cost).collect();
        let mut paid = costs.clone();
        for job in self.criterion.left_out(&costs, self.criterion.spare) {
            paid[job] = self.criterion.unscheduled_price;
        }
        let bound = paid.iter().sum::<f64>() * (1.0 - SLACK) - self.refund(&prices) * (1.0 + SLACK);
        (if bound.is_finite() { bound } else { 0.0 }, costs)
    }

    fn refund(&self, prices: &[f64]) -> f64 {
        self.room.iter().zip(prices).map(|(room, price)| room * price.max(0.0)).sum()
    }

    /// The least that a moment of the job's run can cost, and that moment. The charges are such
    /// that their mean over the run is no more than the job's cost at its end.
    fn choice(&self, job: &RelaxedJob, prices: &[f64]) -> (f64, f64) {
        let (factors, area) = (&self.criterion.factors, self.relaxation.area(job));
        let half_run = job.time / job.speed / 2.0;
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
        let mut consider = |moment: f64, price: f64| {
            let cost = charge(moment) + area * price;
            if cost < best.0 {
                best = (cost, moment);
            }
        };
        for moment in [first, due.clamp(first, last), last].into_iter().filter(|m| m.is_finite()) {
            consider(moment, self.knots_at(moment).map(|(knot, part)| part * prices[knot]).sum());
        }
        for (knot, &price) in prices.iter().chain(&[0.0]).enumerate() {
            let moment = self.origin + knot as f64 * self.spacing;
            if first < moment && moment < last {
                consider(moment, price);
            }
        }
        best
    }

    /// The knots on either side of a moment, each with its part in the price there.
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
