//! From an instance to a problem. Each job is validated and converted as it comes, so that a
//! million of them are never held in two forms.

mod calendar;
mod convert;
mod given;
mod holds;
mod resources;
mod routes;

use jiff::tz::TimeZone;

use crate::model::validate::{self, Ids, JobRules};
use crate::model::warnings::{self, StatedFields};
use crate::model::{
    Changeover, Clock, Faults, Instance, Job, Problem, Terms, WorkingHours, ZONE_LABEL, zone_named,
};
use convert::NameLists;
use routes::Links;

impl Problem {
    /// Validates an instance.
    ///
    /// # Errors
    /// Its first 100 faults, each with a path such as `jobs[17].weight`.
    pub fn new(mut instance: Instance) -> Result<Self, Faults> {
        let jobs = std::mem::take(&mut instance.jobs);
        Self::with_jobs(instance, jobs.into_iter())
    }

    /// Like [`Problem::new`], with the jobs apart from the rest of the instance.
    #[doc(hidden)]
    pub fn with_jobs(
        instance: Instance,
        jobs: impl ExactSizeIterator<Item = Job>,
    ) -> Result<Self, Faults> {
        validate::counts(&instance, jobs.len())?;
        let mut faults = Faults::default();
        let ids = Ids::of(&instance);
        validate::before_jobs(&instance, &ids, &mut faults);

        let (mut names, mut links, mut stated) =
            (NameLists::new(), Links::default(), StatedFields::default());
        let mut rules = JobRules::new(&ids);
        let (mut valid_jobs, mut holds) = (Vec::with_capacity(jobs.len()), Vec::new());
        for (position, mut job) in jobs.enumerate() {
            if !rules.check(position, &job, &mut faults) {
                return Err(faults);
            }
            stated.count(position, &job);
            links.add(position, std::mem::take(&mut job.after));
            if !job.holds.is_empty() {
                holds.push((position, std::mem::take(&mut job.holds)));
            }
            valid_jobs.push(convert::job(job, &ids, &mut names));
        }
        let mut jobs = valid_jobs;
        validate::unique_jobs(&jobs, &mut faults);

        let mut machines: Vec<_> =
            instance.machines.iter().map(|own| convert::machine(own, &ids, &mut names)).collect();
        let names_jobs = !(links.is_empty()
            && holds.is_empty()
            && instance.pinned_batches.is_empty()
            && instance.baseline.is_empty());
        let job_ids = validate::positions(jobs.iter().filter(|_| names_jobs).map(|job| &*job.id));
        let lags = links.resolve(&job_ids, &mut faults);
        let holds = holds::resolve(&holds, &ids, &job_ids, &mut names, &mut faults);
        validate::after_jobs(&instance, &ids, &job_ids, &mut faults);
        if instance.objective.is_none() && !instance.energy_prices.is_empty() {
            faults.add(
                "objective",
                "is required with energyPrices, to say how much energyCost counts",
            );
        }
        faults.into_result()?;

        let zone = instance.time_zone.as_deref().and_then(zone_named);
        let clock_in = |zone: Option<TimeZone>| {
            Clock::new(instance.start_time, instance.time_unit, zone.unwrap_or(TimeZone::UTC))
        };
        let (shift_clock, days_before) = (clock_in(zone.clone()), calendar::days_before(&instance));
        let unroll = |own| calendar::unroll(own, &shift_clock, days_before);
        let calendars: Vec<_> = instance.calendars.iter().map(unroll).collect();
        for (machine, _) in machines.iter_mut().zip(&instance.machines).filter(|own| own.1.pauses) {
            let open = machine.calendar.map(|at| &calendars[at].open[..]);
            machine.pauses = Some(WorkingHours::new(open, &machine.downtimes));
        }

        let shop = given::Shop { machines: &machines, jobs: &jobs, ids: &ids, job_ids: &job_ids };
        let pins = shop.pins(&instance.pinned_batches, &mut names);
        let baseline = shop.batches(&instance.baseline, &mut names);
        drop(job_ids);
        let route_order = lags.apply(&mut jobs)?;
        holds::check_ends(&holds, &jobs, &route_order)?;
        given::tie_to_pins(&mut jobs, &pins);
        if instance.keep_promises {
            given::promise(&mut jobs, &baseline, &pins);
        }

        let setups = convert::setups(&instance.setups, &ids, &names);
        let general_setups = (setups.iter().filter(|row| row.machine.is_none()))
            .map(|row| ((row.from, row.to), Changeover { time: row.time, cost: row.cost }))
            .collect();
        let dimensions = names.dimensions.into_names();
        let has_dues = jobs.iter().any(|job| job.due.is_finite());
        let objective = instance.objective.unwrap_or_else(|| Terms::default_objective(has_dues));
        let mut problem = Self {
            name: instance.name.clone(),
            size_unit: instance.size_unit.clone(),
            labels: instance.labels.clone(),
            clock: clock_in(zone.or_else(|| zone_named(instance.zone_label()?.1))),
            machines,
            greatest_weight: jobs.iter().map(|job| job.weight).fold(0.0, f64::max),
            jobs: jobs.into(),
            families: names.families.into_names(),
            is_whole: dimensions.iter().map(|name| instance.whole_sizes.contains(name)).collect(),
            dimensions,
            setups,
            general_setups,
            resources: resources::all(&instance.resources, &ids, &calendars)?,
            calendars,
            stated_calendars: instance.calendars.clone(),
            holds,
            separations: instance.separations.iter().map(convert::separation).collect(),
            pins,
            baseline,
            energy_prices: convert::prices(&instance.energy_prices),
            route_order,
            objective,
            generation: instance.generation,
            warnings: Vec::new(),
        };
        validate::whole(&problem)?;
        problem.warnings = warnings::of(&instance, &stated, &problem);
        Ok(problem)
    }
}

impl Instance {
    /// The key and value of the label that names a zone, in whatever letter case.
    pub(crate) fn zone_label(&self) -> Option<(&str, &str)> {
        let loosely = || self.labels.iter().find(|(key, _)| key.eq_ignore_ascii_case(ZONE_LABEL));
        let (key, value) = self.labels.get_key_value(ZONE_LABEL).or_else(loosely)?;
        Some((key, value))
    }
}
