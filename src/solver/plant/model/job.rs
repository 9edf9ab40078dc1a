use super::{Setups, Span, within};
use crate::model::{Dimension, LeftOut, Problem, TOLERANCE, Terms, ValidJob, at_most};

/// A job with more steps than this is split by a multiple of its step, to keep sums exact.
const MOST_UNITS: f64 = 1e8;

/// A job's limits, and its part of the objective as a function of its last batch's end: each date
/// is moved forward by its transit. It is all that most moves read of a job, in two lines of the cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Job {
    /// Of its smallest part.
    pub time: f64,
    pub max_time: f64,
    pub(super) transit: f64,
    /// Of all its units.
    pub size: f64,
    pub unit_size: f64,
    pub release: f64,
    pub deadline: f64,
    /// Infinite if being late costs nothing.
    pub due: f64,
    /// The cost of each unit of time until it ends.
    pub waiting_rate: f64,
    /// The further cost of each unit of time past due.
    pub tardy_rate: f64,
    /// The cost of being late at all.
    pub late_fee: f64,
    /// Infinite if the baseline lacks it.
    pub baseline_end: f64,
    /// The cost of each unit of time past that.
    pub delay_rate: f64,
    pub family: u32,
    /// It has a list of eligible machines.
    pub restricted: bool,
    /// It has a time for each unit, a range, a whole size or a limit on its parts.
    pub has_load_rules: bool,
    /// A bit for each of the first machines on which it may run for `time`, divided by speed.
    pub(super) usual_machines: u64,
    /// No other machine can take it.
    pub(super) is_usual: bool,
}

impl Job {
    pub fn new(details: &Details, family: u32, baseline_end: f64, factors: &Terms) -> Self {
        let job = details.source;
        // Rounding must not put a date that a batch at 0 just keeps into the past.
        let for_batch = |date: f64| {
            if at_most(job.transit, date) {
                (date - job.transit).max(0.0)
            } else {
                date - job.transit
            }
        };
        let weight_if_due = if job.due.is_finite() { job.weight } else { 0.0 };
        let tardy_rate = factors.weighted_tardiness * weight_if_due;
        let late_fee = factors.weighted_late_jobs * weight_if_due;
        Self {
            time: job.time + details.least_unit_time(),
            transit: job.transit,
            has_load_rules: false,
            max_time: job.max_time,
            size: job.size * job.quantity,
            unit_size: job.size,
            release: job.release,
            deadline: for_batch(job.deadline),
            due: if tardy_rate + late_fee > 0.0 { for_batch(job.due) } else { f64::INFINITY },
            waiting_rate: factors.weighted_completion * job.weight,
            tardy_rate,
            late_fee,
            baseline_end,
            delay_rate: if baseline_end.is_finite() {
                factors.weighted_delay * job.weight
            } else {
                0.0
            },
            family,
            usual_machines: usual_machines(job),
            is_usual: job.machine_times.is_empty()
                && job.eligible.last().is_some_and(|&last| last < u64::BITS),
            restricted: !job.eligible.is_empty() || job.time.is_infinite(),
        }
    }

    #[inline]
    pub fn cost_of_waiting(&self, end: f64) -> f64 {
        self.waiting_rate * (end + self.transit)
    }

    #[inline]
    pub fn cost(&self, end: f64) -> f64 {
        // A mask, as a branch here would be guessed wrong half the time.
        let if_late = self.tardy_rate * (end - self.due) + self.late_fee;
        self.cost_of_waiting(end)
            + f64::from_bits(if_late.to_bits() & u64::from(within(end, self.due)).wrapping_sub(1))
    }
}

/// What is read of a job less often.
#[derive(Clone, Debug)]
pub struct Details<'a> {
    pub source: &'a ValidJob,
    /// What no pin holds is so many units: each of `step`, but for one of `rest` if that is not 0.
    /// A job that is never split has one unit, and one that is all pinned has none.
    pub units: u32,
    pub free_quantity: f64,
    /// What a unit takes of the first dimensions, which is mostly all of them.
    first_sizes: [f64; 2],
    pub step: f64,
    pub rest: f64,
    pub other_families: Box<[u32]>,
    /// Where it may run. Empty means anywhere, unless the job is restricted.
    pub machines: Box<[u32]>,
    /// It is proven that no plan places it.
    pub is_ruled_out: bool,
    pub left_out: LeftOut,
    pub pinned: Box<[Span]>,
}

impl<'a> Details<'a> {
    pub fn new(
        problem: &'a Problem,
        position: usize,
        (pinned, spans): (f64, Vec<Span>),
        setups: &mut Setups,
    ) -> Self {
        let source = &problem.jobs()[position];
        let (units, step, rest) = units(source, source.quantity - pinned);
        let machines = match source.time.is_finite() {
            true => source.eligible.clone(),
            false => (source.machine_times.iter().map(|own| own.0))
                .filter(|&machine| source.may_run_on(machine as usize))
                .collect(),
        };
        let mut others = source.other_families.to_vec();
        others.sort_by_key(|&family| &problem.families()[family as usize]);
        Self {
            source,
            units,
            free_quantity: source.quantity - pinned,
            first_sizes: [0, 1].map(|dimension| source.size_in(dimension)),
            step,
            rest,
            other_families: others.into_iter().map(|family| setups.number(family)).collect(),
            machines,
            is_ruled_out: false,
            left_out: LeftOut::of(problem, position),
            pinned: spans.into(),
        }
    }

    /// No free part is smaller.
    pub fn least_quantity(&self) -> f64 {
        match self.units {
            0 | 1 => self.free_quantity.max(0.0),
            _ if self.rest > 0.0 => self.rest.min(self.source.split_step),
            _ => self.source.split_step,
        }
    }

    /// What the units of the smallest part add to its time at speed 1.
    pub fn least_unit_time(&self) -> f64 {
        self.source.unit_time * self.least_quantity()
    }

    #[inline]
    pub fn unit_size_in(&self, dimension: Dimension) -> f64 {
        self.first_sizes
            .get(dimension as usize)
            .copied()
            .unwrap_or_else(|| self.source.size_in(dimension))
    }

    /// The quantity of so many units, which may include the one of `rest`.
    #[inline]
    pub fn quantity(&self, units: u32, with_rest: bool) -> f64 {
        match with_rest {
            _ if units == self.units => self.free_quantity,
            true => f64::from(units - 1) * self.step + self.rest,
            false => f64::from(units) * self.step,
        }
    }

    /// The reverse of [`Self::quantity`], if the job can have a part of that quantity.
    pub fn units_of(&self, quantity: f64) -> Option<(u32, bool)> {
        [false, true].into_iter().filter(|&rest| !rest || self.rest > 0.0).find_map(|with_rest| {
            let rest = if with_rest { self.rest } else { 0.0 };
            let units = ((quantity - rest) / self.step).round() + f64::from(with_rest);
            let most = self.units - u32::from(self.rest > 0.0 && !with_rest);
            let exists = (1.0..=f64::from(most)).contains(&units);
            let misses = || (self.quantity(units as u32, with_rest) - quantity).abs();
            (exists && misses() <= TOLERANCE * quantity).then_some((units as u32, with_rest))
        })
    }
}

fn usual_machines(job: &ValidJob) -> u64 {
    let bits = job.eligible.iter().filter_map(|&machine| 1_u64.checked_shl(machine));
    match (job.machine_times.is_empty(), job.eligible.is_empty()) {
        (false, _) => 0,
        (true, true) => u64::MAX,
        (true, false) => bits.fold(0, |all, bit| all | bit),
    }
}

/// Returns the number of units, the step and the rest.
fn units(job: &ValidJob, free: f64) -> (u32, f64, f64) {
    if free <= TOLERANCE * job.quantity {
        return (0, job.quantity, 0.0);
    }
    if job.split_step == 0.0 || job.split_step >= free {
        return (1, free, 0.0);
    }
    let step = match (free / MOST_UNITS / job.split_step).ceil() * job.split_step {
        step if step.is_finite() => step,
        _ => free / MOST_UNITS,
    };
    let nearest = (free / step).round();
    if (free - nearest * step).abs() <= TOLERANCE / 2.0 * job.quantity {
        return (nearest as u32, step, 0.0);
    }
    let whole = (free / step).floor();
    (whole as u32 + 1, step, free - whole * step)
}
