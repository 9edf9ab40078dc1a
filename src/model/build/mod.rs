//! From an instance to a problem. Each job is validated and converted as it comes, so that a
//! million of them are never held in two forms.

mod calendar;
mod convert;
mod given;
mod routes;

use jiff::tz::TimeZone;

use crate::model::validate::{self, Ids, JobRules};
use crate::model::warnings::{self, StatedFields};
use crate::model::{
    Changeover, Clock, Faults, Instance, Job, Problem, Terms, ValidResource, ZONE_LABEL, zone_named,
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
        let mut valid_jobs = Vec::with_capacity(jobs.len());
        for (position, mut job) in jobs.enumerate() {
            if !rules.check(position, &job, &mut faults) {
                return Err(faults);
            }
            stated.count(position, &job);
            links.add(position, std::mem::take(&mut job.after));
            valid_jobs.push(convert::job(job, &ids, &mut names));
        }
        let mut jobs = valid_jobs;
        validate::unique_jobs(&jobs, &mut faults);

        let machines: Vec<_> =
            instance.machines.iter().map(|own| convert::machine(own, &ids, &mut names)).collect();
        let names_jobs = !(links.is_empty()
            && instance.pinned_batches.is_empty()
            && instance.baseline.is_empty());
        let job_ids = validate::positions(jobs.iter().filter(|_| names_jobs).map(|job| &*job.id));
        let lags = links.resolve(&job_ids, &mut faults);
        validate::after_jobs(&instance, &ids, &job_ids, &mut faults);
        if instance.objective.is_none() && !instance.energy_prices.is_empty() {
            faults.add(
                "objective",
                "is required with energyPrices, to say how much energyCost counts",
            );
        }
        faults.into_result()?;

        let shop = given::Shop { machines: &machines, jobs: &jobs, ids: &ids, job_ids: &job_ids };
        let pins = shop.batches(&instance.pinned_batches, &mut names);
        let baseline = shop.batches(&instance.baseline, &mut names);
        drop(job_ids);
        let route_order = lags.apply(&mut jobs)?;
        given::tie_to_pins(&mut jobs, &pins);
        if instance.keep_promises {
            given::promise(&mut jobs, &baseline, &pins);
        }

        let setups = convert::setups(&instance.setups, &ids, &names);
        let general_setups = (setups.iter().filter(|row| row.machine.is_none()))
            .map(|row| ((row.from, row.to), Changeover { time: row.time, cost: row.cost }))
            .collect();
        let zone = instance.time_zone.as_deref().and_then(zone_named);
        let clock_in = |zone: Option<TimeZone>| {
            Clock::new(instance.start_time, instance.time_unit, zone.unwrap_or(TimeZone::UTC))
        };
        let shift_clock = clock_in(zone.clone());
        let resources = instance.resources.iter().map(|resource| ValidResource {
            id: resource.id.as_str().into(),
            capacity: convert::number(resource.capacity, 1.0),
        });
        let has_dues = jobs.iter().any(|job| job.due.is_finite());
        let objective = instance.objective.unwrap_or_else(|| Terms::default_objective(has_dues));
        let mut problem = Self {
            name: instance.name.clone(),
            labels: instance.labels.clone(),
            clock: clock_in(zone.or_else(|| zone_named(instance.zone_label()?.1))),
            machines,
            greatest_weight: jobs.iter().map(|job| job.weight).fold(0.0, f64::max),
            jobs: jobs.into(),
            families: names.families.into_names(),
            dimensions: names.dimensions.into_names(),
            setups,
            general_setups,
            calendars: (instance.calendars.iter())
                .map(|own| calendar::unroll(own, &shift_clock))
                .collect(),
            stated_calendars: instance.calendars.clone(),
            resources: resources.collect(),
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
