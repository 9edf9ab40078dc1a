//! The items of an instance. Each message is taken apart in full, so that a new field does not
//! compile until it is read.

use std::collections::BTreeMap;

use super::{Points, pb};
use crate::model::{
    Calendar, Cost, Downtime, EnergyPrice, ExtraShift, GivenBatch, Hold, Job, Lag, Machine, Phase,
    ResourceUse, Setup, Shift, Size, TemperatureRange, Time, Weight,
};

pub fn each<M, T>(messages: Vec<M>, mut convert: impl FnMut(usize, M) -> T) -> Vec<T> {
    messages.into_iter().enumerate().map(|(position, own)| convert(position, own)).collect()
}

pub fn named(name: String) -> Option<String> {
    (!name.is_empty()).then_some(name)
}

fn amounts<T>(numbers: BTreeMap<String, f64>, unit: fn(f64) -> T) -> BTreeMap<String, T> {
    if numbers.is_empty() {
        return BTreeMap::new();
    }
    numbers.into_iter().map(|(name, number)| (name, unit(number))).collect()
}

/// A negative count becomes 0, which is refused as well.
fn count(number: i32) -> u32 {
    number.max(0) as u32
}

fn range(pb::TemperatureRange { min, max }: pb::TemperatureRange) -> TemperatureRange {
    TemperatureRange { min, max }
}

pub fn machine(position: usize, message: pb::Machine, points: &mut Points) -> Machine {
    let pb::Machine {
        id,
        speed,
        capacity,
        available_from,
        available_until,
        downtimes,
        initial_family,
        available_from_time,
        available_until_time,
        capacities,
        family_capacities,
        min_load,
        max_jobs,
        calendar_id,
        start_calendar_id,
        end_calendar_id,
        uses,
        power,
        groups,
        temperature,
        heating_rate,
        cooling_rate,
        initial_temperature,
        pauses,
    } = message;
    let downtimes = each(downtimes, |item, pb::Downtime { start, end, start_time, end_time }| {
        let item = format_args!("machines[{position}].downtimes[{item}]");
        let (start, end) = points.span(item, (start, start_time), (end, end_time));
        Downtime::new(start.unwrap_or_default(), end.unwrap_or_default())
    });
    let mut point = |field, number, twin| {
        points.read(format_args!("machines[{position}].{field}"), number, twin)
    };
    Machine {
        id,
        speed,
        capacity: capacity.map(Size),
        available_from: point("availableFrom", available_from, available_from_time),
        available_until: point("availableUntil", available_until, available_until_time),
        downtimes,
        initial_family,
        capacities: amounts(capacities, Size),
        family_capacities: amounts(family_capacities, Size),
        min_load: min_load.map(Size),
        max_jobs: max_jobs.map(count),
        calendar_id: named(calendar_id),
        start_calendar_id: named(start_calendar_id),
        end_calendar_id: named(end_calendar_id),
        uses: uses.into_iter().map(resource_use).collect(),
        power,
        groups,
        temperature: temperature.map(range),
        heating_rate,
        cooling_rate,
        initial_temperature,
        pauses,
    }
}

fn resource_use(message: pb::ResourceUse) -> ResourceUse {
    let phase = match message.phase() {
        pb::Phase::Unspecified | pb::Phase::Run => Phase::Run,
        pb::Phase::Start => Phase::Start,
        pb::Phase::End => Phase::End,
    };
    let pb::ResourceUse { resource_id, phase: _, time, amount, size_name } = message;
    ResourceUse { resource_id, phase, time: Time(time.unwrap_or(0.0)), amount, size_name }
}

pub fn job(position: usize, message: pb::Job, points: &mut Points) -> Job {
    let pb::Job {
        id,
        processing_time,
        weight,
        size,
        family,
        release,
        due,
        deadline,
        eligible_machine_ids,
        max_processing_time,
        release_time,
        due_time,
        deadline_time,
        quantity,
        split_step,
        sizes,
        other_families,
        machine_times,
        after,
        order_id,
        labels,
        unit_time,
        transit_time,
        temperature,
        holds,
    } = message;
    let hold = |pb::Hold { resource_id, until_job_id, amount, size_name }| Hold {
        resource_id,
        until_job_id,
        amount,
        size_name,
    };
    let mut point =
        |field, number, twin| points.read(format_args!("jobs[{position}].{field}"), number, twin);
    let lag = |pb::Lag { job_id, min_lag, max_lag }| Lag {
        job_id,
        min_lag: Time(min_lag.unwrap_or(0.0)),
        max_lag: max_lag.map(Time),
    };
    Job {
        id,
        processing_time: processing_time.map(Time),
        weight: weight.map(Weight),
        size: size.map(Size),
        family,
        release: point("release", release, release_time),
        due: point("due", due, due_time),
        deadline: point("deadline", deadline, deadline_time),
        eligible_machine_ids,
        max_processing_time: max_processing_time.map(Time),
        quantity,
        split_step,
        sizes: amounts(sizes, Size),
        other_families,
        machine_times: amounts(machine_times, Time),
        after: after.into_iter().map(lag).collect(),
        order_id,
        labels,
        unit_time: unit_time.map(Time),
        transit_time: transit_time.map(Time),
        temperature: temperature.map(range),
        holds: holds.into_iter().map(hold).collect(),
    }
}

pub fn setup(pb::Setup { from_family, to_family, time, cost, machine_ids }: pb::Setup) -> Setup {
    let (time, cost) = (Time(time.unwrap_or(0.0)), Cost(cost.unwrap_or(0.0)));
    Setup { from_family, to_family, time, cost, machine_ids }
}

pub fn calendar(position: usize, message: pb::Calendar, points: &mut Points) -> Calendar {
    let pb::Calendar { id, shifts, closed_dates, extra_shifts } = message;
    let shift = |pb::Shift { days, start, end }| Shift {
        days: days.into_iter().map(count).collect(),
        start,
        end,
    };
    let extra = |item, pb::ExtraShift { start, end, start_time, end_time }| {
        let item = format_args!("calendars[{position}].extraShifts[{item}]");
        let (start, end) = points.span(item, (start, start_time), (end, end_time));
        ExtraShift::new(start.unwrap_or_default(), end.unwrap_or_default())
    };
    let shifts = shifts.into_iter().map(shift).collect();
    Calendar { id, shifts, closed_dates, extra_shifts: each(extra_shifts, extra) }
}

pub fn given(
    list: &str,
    position: usize,
    message: pb::GivenBatch,
    points: &mut Points,
) -> GivenBatch {
    let pb::GivenBatch {
        machine_id,
        start,
        end,
        start_time,
        end_time,
        family,
        job_ids,
        quantities,
        id,
        assumed,
        quoted: _,
        temperature,
    } = message;
    let item = format_args!("{list}[{position}]");
    let (start, end) = points.span(item, (start, start_time), (end, end_time));
    let start = start.unwrap_or_default();
    GivenBatch { id, machine_id, start, end, family, job_ids, quantities, assumed, temperature }
}

pub fn price(position: usize, message: pb::EnergyPrice, points: &mut Points) -> EnergyPrice {
    let pb::EnergyPrice { start, start_time, price } = message;
    let start = points.read(format_args!("energyPrices[{position}].start"), start, start_time);
    EnergyPrice::new(start.unwrap_or_default(), Cost(price.unwrap_or(0.0)))
}
