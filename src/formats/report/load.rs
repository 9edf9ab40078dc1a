//! One batch as the floor sees it: its number, what it holds, and its shift.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::clock;
use crate::model::{Batch, Dimension, Problem, Solution, time_of_day};

/// People count from 1, where the API's `index` counts from 0.
pub fn number_of(index: usize) -> usize {
    index + 1
}

pub fn family<'a>(problem: &'a Problem, batch: &Batch) -> &'a str {
    &problem.families()[batch.family as usize]
}

/// Each machine's batches in running order, with their indexes in the solution.
pub fn by_machine<'a>(problem: &Problem, solution: &'a Solution) -> Vec<Vec<(usize, &'a Batch)>> {
    let mut machines = vec![Vec::new(); problem.machines().len()];
    for (index, batch) in solution.batches.iter().enumerate() {
        machines[batch.machine].push((index, batch));
    }
    machines
}

pub fn capacity(problem: &Problem, batch: &Batch) -> Option<f64> {
    Some(problem.machines()[batch.machine].capacity_for(batch.family)).filter(|own| own.is_finite())
}

/// The further dimensions that one machine's batches hold any of.
pub fn dimensions(problem: &Problem, batches: &[(usize, &Batch)]) -> Vec<Dimension> {
    let jobs = batches.iter().flat_map(|(_, batch)| &batch.jobs);
    let used = jobs.flat_map(|&job| &problem.jobs()[job].sizes).map(|size| size.0);
    used.collect::<BTreeSet<_>>().into_iter().collect()
}

pub fn limit(problem: &Problem, batch: &Batch, dimension: Dimension) -> Option<f64> {
    let limits = &problem.machines()[batch.machine].capacities;
    limits.iter().find(|limit| limit.0 == dimension).map(|limit| limit.1)
}

/// The working day in which a batch starts, and the shift if its machine has any. The small hours
/// of a night shift belong to the day before.
pub fn period(problem: &Problem, batch: &Batch) -> Option<(Date, Option<String>)> {
    let start = clock::to_the_second(problem.clock(), batch.start.0)?.datetime();
    let start = start.with().subsec_nanosecond(0).build().ok()?;
    let (machine, calendars) = (&problem.machines()[batch.machine], problem.stated_calendars());
    let own = machine.calendar.or(machine.start_calendar).or(machine.end_calendar);
    let Some(calendar) = own.or((calendars.len() == 1).then_some(0)) else {
        return Some((start.date(), None));
    };
    let days = [Some(start.date()), start.date().yesterday().ok()].into_iter().flatten();
    let shifts = days.flat_map(|day| calendars[calendar].shifts.iter().map(move |own| (day, own)));
    let around = shifts.filter_map(|(day, shift)| {
        let weekday = day.weekday().to_monday_one_offset() as u32;
        let (opens, closes) = (time_of_day(&shift.start)?, time_of_day(&shift.end)?);
        let last_day = if closes <= opens { day.tomorrow().ok()? } else { day };
        let holds = (day.to_datetime(opens)..=last_day.to_datetime(closes)).contains(&start);
        let is_worked = shift.days.is_empty() || shift.days.contains(&weekday);
        (holds && is_worked).then_some((day, opens, closes))
    });
    Some(match around.max() {
        Some((day, opens, closes)) => {
            (day, Some(format!("{}–{}", opens.strftime("%H:%M"), closes.strftime("%H:%M"))))
        }
        None => (start.date(), Some("Other hours".to_owned())),
    })
}
