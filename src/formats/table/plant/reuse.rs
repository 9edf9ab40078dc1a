//! The plant of an earlier instance, moved to a new start and time unit.

use jiff::tz::TimeZone;

use crate::formats::proto::pb;
use crate::formats::table::Purpose;
use crate::formats::table::cells::Context;
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Kind;
use crate::formats::table::settings::{START_TIME, seconds_in};
use crate::formats::table::text::zone;
use crate::model::{Fault, ZONE_LABEL, quoted};
use crate::plant::definition;

pub struct Earlier {
    /// For messages.
    pub name: String,
    pub instance: pb::Instance,
}

impl Earlier {
    /// The machines that a stored plant's orders are read for.
    pub(in crate::formats::table) fn of_stored_plant(purpose: &Purpose) -> Option<Self> {
        let Purpose::Orders(definition) = purpose else { return None };
        let bare = |own: &pb::Machine| pb::Machine { initial_family: None, ..own.clone() };
        let machines = definition.machines.iter().map(bare).collect();
        let instance =
            pb::Instance { machines, start_time: None, ..definition::instance(definition, 0) };
        Some(Self { name: "the plant".to_owned(), instance })
    }

    pub(in crate::formats::table) fn zone(&self) -> Option<TimeZone> {
        let Self { instance, .. } = self;
        // Calendars with no zone of their own follow UTC, whatever the label says.
        let label = if instance.calendars.is_empty() {
            instance.labels.get(ZONE_LABEL).map(|l| &**l)
        } else {
            Some("UTC")
        };
        zone::named(&instance.time_zone).or_else(|| zone::named(label?))
    }

    /// The units of its capacities, as far as it has kept them. The main one has none.
    pub(in crate::formats::table) fn dimensions(&self) -> Vec<String> {
        let machines = &self.instance.machines;
        let mut names: Vec<String> =
            machines.iter().flat_map(|own| own.capacities.keys().cloned()).collect();
        names.extend(machines.iter().any(|own| own.capacity.is_some()).then(String::new));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// All but its jobs, pins and baseline.
    pub(super) fn plant(&self, context: Context, found: &mut Findings) -> pb::Instance {
        let (Context { stated, scale, settings, tables, .. }, old) = (context, &self.instance);
        let unit = seconds_in(old.time_unit());
        found.on_the_clock |= unit.is_some();
        let old_start =
            old.start_time.map(|start| start.seconds as f64 + f64::from(start.nanos) / 1e9);
        if old_start.is_some() && stated.start.is_none() {
            let advice = settings.advice(START_TIME, "2027-01-04T06:00, or now");
            found.lacks(START_TIME, || {
                Fault::new(
                    &self.name,
                    format!("is on the clock, so the plan needs a start; {advice}"),
                )
            });
        }
        if unit.is_none() && scale.is_named() {
            found.warn(
                &self.name,
                "has no time unit, so its times are taken to be in that of the new tables",
            );
        }
        let shift =
            old_start.zip(stated.start).map_or(0.0, |(old, new)| (old - new) / scale.seconds);
        let length = |time: &mut Option<f64>| {
            *time = time.map(|time| unit.map_or(time, |unit| scale.convert(time, unit)));
        };
        let point = |time: &mut Option<f64>| {
            length(time);
            *time = time.map(|time| time + shift);
        };
        // Left out, the start or end of a span is 0 unless a timestamp gives it.
        let bound = |time: &mut Option<f64>, twin: Option<prost_types::Timestamp>| {
            *time = time.or(twin.is_none().then_some(0.0));
            point(time);
        };

        let mut plant = pb::Instance {
            machines: old.machines.clone(),
            setups: old.setups.clone(),
            calendars: old.calendars.clone(),
            resources: old.resources.clone(),
            energy_prices: old.energy_prices.clone(),
            objective: old.objective.map(|own| pb::Objective {
                changed_batches: None,
                weighted_delay: None,
                ..own
            }),
            ..Default::default()
        };
        for machine in &mut plant.machines {
            point(&mut machine.available_from);
            point(&mut machine.available_until);
            machine.uses.iter_mut().for_each(|held| length(&mut held.time));
            machine.downtimes.retain_mut(|own| {
                bound(&mut own.start, own.start_time);
                bound(&mut own.end, own.end_time);
                own.end.is_none_or(|end| end >= 0.0)
            });
        }
        plant.setups.iter_mut().for_each(|setup| length(&mut setup.time));
        plant.energy_prices.iter_mut().for_each(|own| bound(&mut own.start, own.start_time));
        for extra in plant.calendars.iter_mut().flat_map(|calendar| &mut calendar.extra_shifts) {
            bound(&mut extra.start, extra.start_time);
            bound(&mut extra.end, extra.end_time);
        }
        let is_replaced =
            stated.speeds.is_some() || tables.iter().any(|table| table.kind == Kind::Machines);
        let set_up =
            plant.machines.iter().find_map(|own| Some((&own.id, own.initial_family.as_ref()?)));
        if let Some((id, family)) = set_up.filter(|_| shift != 0.0 && !is_replaced) {
            let (id, family) = (quoted(id), quoted(family));
            found.warn(
                &self.name,
                format!(
                    "machines keep the initial families of its start, such as {family} on {id}"
                ),
            );
        }
        plant
    }
}
