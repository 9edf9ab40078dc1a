//! What an earlier plan or a stored plant gives to today's tables.

use jiff::tz::TimeZone;

use super::findings::Findings;
use super::mapping::Kind;
use super::settings::seconds_in;
use super::text::{gist, zone};
use super::values::Context;
use crate::formats::proto::pb;
use crate::model::{ZONE_LABEL, quoted};
use crate::plant::{definition, tariff};

pub struct Earlier {
    /// For messages.
    pub(super) name: String,
    /// With no jobs.
    pub(super) instance: pb::Instance,
    pub(super) kept: pb::Reusable,
    pub(super) stored: Option<pb::Definition>,
}

impl Earlier {
    pub fn of_instance(name: String, mut instance: pb::Instance) -> Self {
        instance.jobs = Vec::new();
        Self { name, kept: instance.reusable.take().unwrap_or_default(), instance, stored: None }
    }

    pub fn of_plant(own: pb::Definition) -> Self {
        let instance = pb::Instance {
            start_time: None,
            machines: own.machines.clone(),
            setups: own.setups.clone(),
            energy_prices: own.energy_prices.clone(),
            ..definition::instance(&own, 0)
        };
        let pb::Definition { routings, weekly_prices, table_settings, .. } = own.clone();
        let kept = pb::Reusable { routings, weekly_prices, table_settings };
        Self { name: "the plant".to_owned(), instance, kept, stored: Some(own) }
    }

    pub(super) fn zone(&self) -> Option<TimeZone> {
        let Self { instance, .. } = self;
        // Calendars with no zone of their own follow UTC, whatever the label says.
        let label = if instance.calendars.is_empty() {
            instance.labels.get(ZONE_LABEL).map(|l| &**l)
        } else {
            Some("UTC")
        };
        zone::named(&instance.time_zone).or_else(|| zone::named(label?))
    }

    pub(super) fn time_unit(&self) -> Option<pb::TimeUnit> {
        Some(self.instance.time_unit()).filter(|&unit| seconds_in(unit).is_some())
    }

    /// The unit of the main capacity if there is one, and those of the others.
    pub(super) fn capacity_units(&self) -> (Option<String>, Vec<String>) {
        let machines = &self.instance.machines;
        let mut names: Vec<String> =
            machines.iter().flat_map(|own| own.capacities.keys().cloned()).collect();
        names.sort_unstable();
        names.dedup();
        (
            machines
                .iter()
                .any(|own| own.capacity.is_some())
                .then(|| self.instance.size_unit.clone()),
            names,
        )
    }

    /// Every further dimension that it names.
    pub(super) fn size_names(&self) -> Vec<String> {
        let uses =
            self.instance.machines.iter().flat_map(|own| &own.uses).map(|own| &own.size_name);
        let holds = self.steps().flat_map(|own| &own.holds).map(|own| &own.size_name);
        self.capacity_units().1.into_iter().chain(uses.chain(holds).flatten().cloned()).collect()
    }

    pub(super) fn has_times_per_piece(&self) -> bool {
        let mut columns = self.kept.routings.iter().flat_map(|own| &own.columns);
        self.steps().any(|step| step.unit_time.is_some())
            || columns.any(|own| own.field == "Time per piece")
    }

    fn steps(&self) -> impl Iterator<Item = &pb::Job> {
        self.kept.routings.iter().flat_map(|own| &own.steps)
    }

    /// All but its jobs, pins and baseline, moved to the new start.
    pub(super) fn plant(&self, context: Context, found: &mut Findings) -> pb::Instance {
        let (Context { stated, scale, .. }, old) = (context, &self.instance);
        found.has_unit |= self.time_unit().is_some();
        let has_times = !old.setups.is_empty()
            || self.steps().next().is_some()
            || old.machines.iter().any(|own| {
                !own.downtimes.is_empty()
                    || !own.uses.is_empty()
                    || own.available_from.or(own.available_until).is_some()
            });
        if self.time_unit().is_none() && (scale.is_named() || stated.is_on_the_clock) && has_times {
            found.confirm(
                "earlier time unit",
                &self.name,
                "has no time unit",
                "Its times are in the unit of the new tables",
            );
        }
        let old_start =
            old.start_time.map(|start| start.seconds as f64 + f64::from(start.nanos) / 1e9);
        let shift = old_start.map_or(0.0, |old| (old - stated.start) / scale.seconds);
        let point = |time: &mut Option<f64>| *time = time.map(|time| time + shift);
        // Left out, the start or end of a span is 0 unless a timestamp gives it.
        let bound = |time: &mut Option<f64>, twin: Option<prost_types::Timestamp>| {
            *time = time.or(twin.is_none().then_some(0.0));
            point(time);
        };

        let is_stored = |_: &f64| self.stored.is_some();
        let mut plant = pb::Instance {
            machines: old.machines.clone(),
            setups: old.setups.clone(),
            calendars: old.calendars.clone(),
            resources: old.resources.clone(),
            energy_prices: old.energy_prices.clone(),
            // A new plan has no baseline to stay close to.
            objective: old.objective.map(|own| pb::Objective {
                changed_batches: own.changed_batches.filter(is_stored),
                weighted_delay: own.weighted_delay.filter(is_stored),
                ..own
            }),
            ..Default::default()
        };
        for machine in &mut plant.machines {
            point(&mut machine.available_from);
            point(&mut machine.available_until);
            machine.downtimes.retain_mut(|own| {
                bound(&mut own.start, own.start_time);
                bound(&mut own.end, own.end_time);
                own.end.is_none_or(|end| end >= 0.0)
            });
        }
        plant.energy_prices.iter_mut().for_each(|own| bound(&mut own.start, own.start_time));
        if !self.kept.weekly_prices.is_empty() {
            let zone = stated.zone.clone().unwrap_or(TimeZone::UTC);
            plant.energy_prices =
                tariff::prices(&self.kept.weekly_prices, &zone, (stated.start * 1e6) as i64);
        }
        for extra in plant.calendars.iter_mut().flat_map(|calendar| &mut calendar.extra_shifts) {
            bound(&mut extra.start, extra.start_time);
            bound(&mut extra.end, extra.end_time);
        }
        if shift != 0.0 {
            self.settle_initial_state(&mut plant, context, found);
        }
        let setups = old.setups.iter().flat_map(|own| [&own.from_family, &own.to_family]);
        for family in setups.chain(self.steps().map(|step| &step.family)) {
            found.families.1.entry(gist(family)).or_insert_with(|| family.clone());
            found.families.0.insert(family.clone(), family.clone());
        }
        plant
    }

    /// The family and the temperature that a machine had at the earlier start are not today's.
    fn settle_initial_state(
        &self,
        plant: &mut pb::Instance,
        context: Context,
        found: &mut Findings,
    ) {
        let is_given = |path| {
            context.tables.iter().any(|table| table.kind == Kind::Machines && table.site.has(path))
        };
        let has_family = |own: &pb::Machine| {
            own.initial_family.is_some() && !plant.setups.is_empty() && !is_given("initialFamily")
        };
        let has_temperature = |own: &pb::Machine| {
            own.initial_temperature.is_some() && !is_given("initialTemperature")
        };
        let set_up = plant.machines.iter().find(|own| has_family(own) || has_temperature(own));
        let Some(machine) = set_up.filter(|_| context.stated.speeds.is_none()) else { return };
        let text = format!(
            "says how machines such as {} were set up at its own start",
            quoted(&machine.id)
        );
        let choices = [
            ("forget", "Their first loads need no setup"),
            ("keep", "They start like that every time"),
        ];
        if found.choose("initial state", &self.name, &text, &choices) == "forget" {
            plant
                .machines
                .iter_mut()
                .for_each(|own| (own.initial_family, own.initial_temperature) = (None, None));
        }
    }
}
