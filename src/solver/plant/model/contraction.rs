//! A plant without some of its steps. Their machines are taken to be always free, so that all that
//! is left of them is time: a later release, a longer lag or an earlier due date of the other steps.
//!
//! It guides the search and proves nothing, since each step that goes is allowed time to queue.

use super::{
    Baseline, Durations, Holds, Job, JobHold, Lag, Machine, PlannedBatch, Plant, Ranges, Routes,
};

/// How long a step queues, in its own durations: between two kept steps, and before or after all.
const QUEUE_BETWEEN: f64 = 0.7;
const QUEUE_OUTSIDE: f64 = 1.0;
/// What is kept back of each limit on waiting, likewise. Two kept steps that lie as far apart as
/// the limits allow would leave the step between them a single moment to start.
const PLAY: f64 = 1.0;
/// The machines that are looked at for a step's time.
const SAMPLED_MACHINES: usize = 4;
const BISECTIONS: usize = 16;

impl Plant<'_> {
    /// `kept` is sorted, and a job's position in it is its new number. Each other job has at most one
    /// predecessor and one successor, and no pin.
    pub fn contracted(&self, kept: &[u32]) -> Self {
        let (problem, chains) = (self.problem, Chains { plant: self, kept });
        let mut jobs: Vec<Job> = kept.iter().map(|&job| self.jobs[job as usize]).collect();
        let mut lags = Vec::new();
        for ((step, &job), number) in jobs.iter_mut().zip(kept).zip(0..) {
            for lag in self.routes.predecessors(job) {
                if let (earlier, None) = chains.follow(lag, Routes::predecessors) {
                    let end = |ready: f64, lag: &Lag| self.end_alone(lag.job, ready) + lag.min;
                    step.release = step.release.max(earlier.iter().rev().fold(0.0, end));
                }
            }
            for lag in self.routes.successors(job) {
                let (later, next) = chains.follow(lag, Routes::successors);
                self.take_over_costs(step, &later);
                lags.extend(next.map(|next| (number, self.lag_across(&later, next))));
            }
        }
        let holds = self.holds.all.iter().filter(|hold| self.is_scarce(hold));
        let holds: Vec<JobHold> = holds.filter_map(|hold| chains.hold(hold)).collect();
        holds.iter().for_each(|hold| jobs[hold.job as usize].has_load_rules = true);
        let details: Vec<_> = kept.iter().map(|&job| self.details[job as usize].clone()).collect();
        Self {
            jobs,
            positions: kept.iter().map(|&job| self.positions[job as usize]).collect(),
            machines: self.machines.clone(),
            setups: self.setups.clone(),
            ruled_out: details.iter().filter(|job| job.is_ruled_out).map(|job| job.left_out).sum(),
            routes: Routes::of_lags(lags, kept.len() as u32),
            ranges: Ranges::new(problem, &details),
            holds: Holds::of_jobs(problem, holds, kept.len()),
            pins: self.contracted_batches(&self.pins, kept),
            baseline: Baseline::default(),
            prices: self.prices.clone(),
            durations: Durations::new(problem, &details),
            details,
            ..*self
        }
    }

    /// The batches with only their kept parts, as the contracted plant numbers them.
    pub fn contracted_batches(&self, batches: &[PlannedBatch], kept: &[u32]) -> Vec<PlannedBatch> {
        let chains = Chains { plant: self, kept };
        let part = |&(job, quantity): &(u32, f64)| Some((chains.number(job)?, quantity));
        let batch = |own: &PlannedBatch| PlannedBatch {
            parts: own.parts.iter().filter_map(part).collect(),
            ..*own
        };
        batches.iter().map(batch).collect()
    }

    /// The whole plant, whose kept steps also have the lags and the costs of the contracted one. They
    /// hold a plan of that one together while the other steps are not yet in it.
    pub fn tightened(&self, contracted: &Self, kept: &[u32]) -> Self {
        let (mut plant, jobs) = (self.clone(), 0..self.jobs.len() as u32);
        let own = |job: u32| self.routes.successors(job).iter().map(move |&lag| (job, lag));
        let mut lags: Vec<(u32, Lag)> = jobs.flat_map(own).collect();
        for (&job, number) in kept.iter().zip(0..) {
            plant.jobs[job as usize] = contracted.jobs[number as usize];
            let across = contracted.routes.successors(number).iter();
            let across = across.map(|lag| (job, Lag { job: kept[lag.job as usize], ..*lag }));
            lags.extend(across.filter(|new| own(job).all(|known| known.1.job != new.1.job)));
        }
        Self { routes: Routes::of_lags(lags, self.jobs.len() as u32), ..plant }
    }

    /// A pool that could fill all machines at once runs short only if loads wait long.
    fn is_scarce(&self, hold: &JobHold) -> bool {
        let limit = |machine: &Machine| {
            machine.dimensions.iter().find(|own| Some(own.0) == hold.dimension).map(|own| own.1)
        };
        let room = self.machines.iter().filter_map(limit).reduce(|sum, limit| sum + limit);
        room.is_none_or(|room| room > self.problem.resources()[hold.resource].least_capacity)
    }

    /// The lags to some steps and the `last` one after them, as one.
    fn lag_across(&self, between: &[Lag], last: Lag) -> Lag {
        between.iter().fold(last, |sum, lag| {
            let durations = self.sampled_durations(lag.job).map(|on| on.1);
            let duration = durations.reduce(f64::min).unwrap_or(0.0);
            let wait = (lag.min + QUEUE_BETWEEN * duration).min(lag.max);
            let longest = (lag.max - PLAY * duration).max(wait);
            Lag { min: sum.min + wait + duration, max: sum.max + longest + duration, ..sum }
        })
    }

    /// A step has one due date, so it takes the dearest.
    fn take_over_costs(&self, step: &mut Job, later: &[Lag]) {
        for (index, lag) in later.iter().enumerate() {
            let (job, chain) = (&self.jobs[lag.job as usize], &later[..=index]);
            step.waiting_rate += job.waiting_rate;
            step.deadline = step.deadline.min(self.latest_end(chain, job.deadline));
            if (job.tardy_rate, job.late_fee) > (step.tardy_rate, step.late_fee) {
                (step.tardy_rate, step.late_fee) = (job.tardy_rate, job.late_fee);
                step.due = self.latest_end(chain, job.due);
            }
        }
    }

    /// The latest end of a step that lets those after it end by a date.
    fn latest_end(&self, later: &[Lag], date: f64) -> f64 {
        let (mut early, mut late) = (0.0, date);
        for _ in 0..if date.is_finite() { BISECTIONS } else { 0 } {
            let middle = 0.5 * (early + late);
            let end = later.iter().fold(middle, |end, lag| self.end_alone(lag.job, end + lag.min));
            *(if end <= date { &mut early } else { &mut late }) = middle;
        }
        late
    }

    /// When a step that is ready then ends, with its queue and its machines' calendars in its way.
    fn end_alone(&self, job: u32, ready: f64) -> f64 {
        let ready = ready.max(self.jobs[job as usize].release);
        let ends = self.sampled_durations(job).filter_map(|(machine, duration)| {
            let machine = &self.machines[machine];
            let start = machine.earliest_start(ready + QUEUE_OUTSIDE * duration, 0.0, duration)?;
            Some(machine.end(start, duration))
        });
        ends.reduce(f64::min).unwrap_or(ready)
    }

    fn sampled_durations(&self, job: u32) -> impl Iterator<Item = (usize, f64)> {
        let quantity = self.details[job as usize].free_quantity;
        let machines = (0..self.machine_count(job)).map(move |index| self.nth_machine(job, index));
        let on = move |machine| Some((machine, self.part_duration(job, machine, quantity)?));
        machines.take(SAMPLED_MACHINES).filter_map(on)
    }
}

/// The steps that go, between those that are kept.
struct Chains<'a, 'b> {
    plant: &'a Plant<'b>,
    kept: &'a [u32],
}

impl Chains<'_, '_> {
    fn number(&self, job: u32) -> Option<u32> {
        self.kept.binary_search(&job).ok().map(|at| at as u32)
    }

    /// From a lag on: the lags to the steps that go, and that to the next kept one by its new number.
    fn follow(&self, first: &Lag, onward: fn(&Routes, u32) -> &[Lag]) -> (Vec<Lag>, Option<Lag>) {
        let (mut passed, mut next) = (Vec::new(), Some(*first));
        while let Some(lag) = next {
            if let Some(job) = self.number(lag.job) {
                return (passed, Some(Lag { job, ..lag }));
            }
            passed.push(lag);
            next = onward(&self.plant.routes, lag.job).first().copied();
        }
        (passed, None)
    }

    /// From the first kept step of a hold to its last.
    fn hold(&self, hold: &JobHold) -> Option<JobHold> {
        let [from, to] = [hold.job, hold.until].map(|job| Lag { job, min: 0.0, max: 0.0 });
        let (passed, first) = self.follow(&from, Routes::successors);
        let (job, until) = (first?.job, self.follow(&to, Routes::predecessors).1?.job);
        passed.iter().all(|lag| lag.job != hold.until).then_some(JobHold { job, until, ..*hold })
    }
}
