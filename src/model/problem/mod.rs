//! An instance that has passed validation.

mod hours;
mod interval;
mod items;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::SystemTime;

use foldhash::HashMap;
use jiff::tz::TimeZone;

pub use hours::WorkingHours;
pub use interval::Interval;
pub use items::{
    Changeover, Dimension, Family, ValidBatch, ValidCalendar, ValidHold, ValidJob, ValidLag,
    ValidMachine, ValidResource, ValidSeparation, ValidSetup, ValidUse,
};

use super::{Batch, Calendar, Clock, Fault, TOLERANCE, Terms, Time, TimeUnit};

/// An instance that has passed validation.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) name: String,
    pub(super) size_unit: String,
    pub(super) labels: BTreeMap<String, String>,
    pub(super) clock: Clock,
    pub(super) machines: Vec<ValidMachine>,
    pub(super) jobs: Arc<Vec<ValidJob>>,
    pub(super) greatest_weight: f64,
    pub(super) families: Vec<String>,
    pub(super) dimensions: Vec<String>,
    pub(super) setups: Vec<ValidSetup>,
    pub(super) general_setups: HashMap<(Option<Family>, Option<Family>), Changeover>,
    pub(super) calendars: Vec<ValidCalendar>,
    pub(super) stated_calendars: Vec<Calendar>,
    pub(super) resources: Vec<ValidResource>,
    pub(super) holds: Vec<ValidHold>,
    pub(super) separations: Vec<ValidSeparation>,
    /// By dimension.
    pub(super) is_whole: Vec<bool>,
    pub(super) pins: Vec<ValidBatch>,
    pub(super) baseline: Vec<ValidBatch>,
    pub(super) energy_prices: Vec<(f64, f64)>,
    pub(super) route_order: Vec<u32>,
    pub(super) objective: Terms,
    pub(super) generation: u64,
    pub(super) warnings: Vec<Fault>,
}

/// All that bears on a plan. A solver takes it apart, so that a new rule cannot pass unnoticed.
#[derive(Clone, Copy, Debug)]
pub struct Parts<'a> {
    pub machines: &'a [ValidMachine],
    pub jobs: &'a [ValidJob],
    pub families: &'a [String],
    pub dimensions: &'a [String],
    pub setups: &'a [ValidSetup],
    pub calendars: &'a [ValidCalendar],
    pub resources: &'a [ValidResource],
    pub holds: &'a [ValidHold],
    pub separations: &'a [ValidSeparation],
    pub pins: &'a [ValidBatch],
    pub baseline: &'a [ValidBatch],
    pub energy_prices: &'a [(f64, f64)],
    pub objective: &'a Terms,
    pub time_unit: Option<TimeUnit>,
}

impl Problem {
    /// What is legal but may not be meant.
    pub fn warnings(&self) -> &[Fault] {
        &self.warnings
    }

    /// The id of the job at a position.
    ///
    /// # Panics
    /// If there is no such position.
    pub fn job_id(&self, job: usize) -> &str {
        &self.jobs[job].id
    }

    /// The id of the machine at a position.
    ///
    /// # Panics
    /// If there is no such position.
    pub fn machine_id(&self, machine: usize) -> &str {
        &self.machines[machine].id
    }

    /// The clock time of a point, to the microsecond, if the instance has a start time and the
    /// point lies in the years 1 to 9999.
    pub fn clock_time(&self, point: Time) -> Option<SystemTime> {
        self.clock.time(point.0)
    }
}

#[doc(hidden)]
impl Problem {
    pub fn parts(&self) -> Parts<'_> {
        let Self {
            name: _,
            size_unit: _,
            labels: _,
            clock,
            machines,
            jobs,
            families,
            dimensions,
            setups,
            general_setups: _,
            greatest_weight: _,
            calendars,
            stated_calendars: _,
            resources,
            holds,
            separations,
            is_whole: _,
            pins,
            baseline,
            energy_prices,
            route_order: _,
            objective,
            generation: _,
            warnings: _,
        } = self;
        Parts {
            machines,
            jobs,
            families,
            dimensions,
            setups,
            calendars,
            resources,
            holds,
            separations,
            pins,
            baseline,
            energy_prices,
            objective,
            time_unit: clock.unit(),
        }
    }

    /// With other rules for its machines, and perhaps without energy. It shares the jobs.
    pub(crate) fn with_machines(&self, machines: Vec<ValidMachine>, prices_energy: bool) -> Self {
        let mut problem = Self { machines, ..self.clone() };
        if !prices_energy {
            (problem.energy_prices, problem.objective.energy_cost) = (Vec::new(), 0.0);
        }
        problem
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// A heading such as `Size`, with the unit of sizes if there is one.
    pub fn with_size_unit(&self, heading: &str) -> String {
        if self.size_unit.is_empty() {
            heading.to_owned()
        } else {
            format!("{heading} ({})", self.size_unit)
        }
    }

    pub fn labels(&self) -> &BTreeMap<String, String> {
        &self.labels
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.clock.unit()
    }

    /// The zone of reports and messages.
    pub fn zone(&self) -> &TimeZone {
        self.clock.zone()
    }

    /// A point as messages and reports give it.
    pub fn time_text(&self, point: f64) -> String {
        self.clock.text(point)
    }

    pub fn machines(&self) -> &[ValidMachine] {
        &self.machines
    }

    pub fn jobs(&self) -> &[ValidJob] {
        &self.jobs
    }

    pub fn greatest_weight(&self) -> f64 {
        self.greatest_weight
    }

    /// In order of first use, so a solver that must ignore the jobs' order sorts them by name.
    pub fn families(&self) -> &[String] {
        &self.families
    }

    /// The names of the further sizes, in order of first use.
    pub fn dimensions(&self) -> &[String] {
        &self.dimensions
    }

    pub fn calendars(&self) -> &[ValidCalendar] {
        &self.calendars
    }

    /// The calendars as given, for reports that go shift by shift.
    pub fn stated_calendars(&self) -> &[Calendar] {
        &self.stated_calendars
    }

    pub fn resources(&self) -> &[ValidResource] {
        &self.resources
    }

    /// In the order of their jobs.
    pub fn holds(&self) -> &[ValidHold] {
        &self.holds
    }

    pub fn holds_of(&self, job: usize) -> &[ValidHold] {
        let later = &self.holds[self.holds.partition_point(|hold| hold.job < job)..];
        &later[..later.partition_point(|hold| hold.job == job)]
    }

    pub fn separations(&self) -> &[ValidSeparation] {
        &self.separations
    }

    /// The positions of the machines that a job may run on and has a time on, in order.
    pub(crate) fn machines_for(&self, job: &ValidJob) -> impl Iterator<Item = usize> {
        let has_time = job.time.is_finite();
        let any = 0..if has_time && job.eligible.is_empty() { self.machines().len() } else { 0 };
        let listed = job.eligible.iter().copied().filter(move |_| has_time);
        let timed = job.machine_times.iter().map(|own| own.0).filter(move |_| !has_time);
        any.chain(listed.chain(timed).map(|at| at as usize).filter(|&at| job.may_run_on(at)))
    }

    /// Whether each part's amount of the dimension is rounded up.
    pub fn is_whole(&self, dimension: Dimension) -> bool {
        self.is_whole[dimension as usize]
    }

    /// What a part of a job takes of a dimension.
    pub fn taken(&self, job: &ValidJob, dimension: Dimension, quantity: f64) -> f64 {
        let amount = job.size_in(dimension) * quantity;
        if self.is_whole(dimension) { (amount - TOLERANCE).ceil() + 0.0 } else { amount }
    }

    /// Each job of a batch, with its quantity there.
    pub fn contents(&self, batch: &Batch) -> impl Iterator<Item = (usize, f64)> {
        batch.jobs.iter().enumerate().map(|(at, &job)| {
            (job, batch.quantities.get(at).copied().unwrap_or(self.jobs[job].quantity))
        })
    }

    /// What a batch holds of a dimension.
    pub fn amount(&self, batch: &Batch, dimension: Dimension) -> f64 {
        self.contents(batch).map(|(job, units)| self.taken(&self.jobs[job], dimension, units)).sum()
    }

    /// How full a batch is by the tightest of its machine's limits, if that has any.
    pub fn fill(&self, batch: &Batch) -> Option<f64> {
        let machine = &self.machines[batch.machine];
        let load = self.contents(batch).map(|(job, units)| self.jobs[job].size * units).sum();
        let most_jobs = if machine.max_jobs == u32::MAX { 0.0 } else { machine.max_jobs.into() };
        let further = machine.capacities.iter().map(|&(own, most)| (self.amount(batch, own), most));
        let own =
            [(load, machine.capacity_for(batch.family)), (batch.jobs.len() as f64, most_jobs)];
        let limited = own.into_iter().chain(further).filter(|own| own.1.is_finite() && own.1 > 0.0);
        limited.map(|(amount, most)| amount / most).reduce(f64::max)
    }

    /// The temperatures that suit these jobs on the machine. Any does if no job has a range.
    pub fn temperatures(&self, machine: usize, jobs: impl Iterator<Item = usize>) -> Interval {
        let common = jobs.fold(Interval::ANY, |all, job| all.intersect(self.jobs[job].temperature));
        if common == Interval::ANY {
            common
        } else {
            common.intersect(self.machines[machine].temperature)
        }
    }

    /// The one that it states, or else the middle of those that suit its jobs.
    pub fn temperature_of(&self, batch: &ValidBatch) -> Option<f64> {
        let jobs = batch.jobs.iter().map(|part| part.0);
        batch.temperature.or_else(|| self.temperatures(batch.machine, jobs).middle())
    }

    /// In the instance's order.
    pub fn pins(&self) -> &[ValidBatch] {
        &self.pins
    }

    /// In the instance's order, without the jobs and machines that no longer exist.
    pub fn baseline(&self) -> &[ValidBatch] {
        &self.baseline
    }

    /// `(start, price of a kWh)`, sorted.
    pub fn energy_prices(&self) -> &[(f64, f64)] {
        &self.energy_prices
    }

    /// All jobs, each after the steps before it. Empty if no job has such a step.
    pub fn route_order(&self) -> &[u32] {
        &self.route_order
    }

    pub fn objective(&self) -> &Terms {
        &self.objective
    }

    /// The setup rows whose families exist.
    pub fn setup_rows(&self) -> impl Iterator<Item = ValidSetup> {
        self.setups.iter().copied()
    }

    /// The rows for all machines, as `(from, to, changeover)` with `None` for `*`.
    pub fn setups(&self) -> impl Iterator<Item = (Option<Family>, Option<Family>, Changeover)> {
        self.general_setups.iter().map(|(&(from, to), &row)| (from, to, row))
    }

    /// The setup before a batch of `to` on a machine last set up for `from`, by the rows for all
    /// machines.
    pub fn changeover(&self, from: Option<Family>, to: Family) -> Changeover {
        if from.is_none() {
            return Changeover::default();
        }
        let pairs = [(from, Some(to)), (None, Some(to)), (from, None), (None, None)];
        let applicable = if from == Some(to) { &pairs[..1] } else { &pairs[..] };
        let row = applicable.iter().find_map(|pair| self.general_setups.get(pair));
        row.copied().unwrap_or_default()
    }
}
