//! Shared equipment, with the capacity that its calendars give it over time.

use super::convert::number;
use crate::model::validate::Ids;
use crate::model::{Faults, Resource, ValidCalendar, ValidResource, limits};

pub fn all(
    resources: &[Resource],
    ids: &Ids,
    calendars: &[ValidCalendar],
) -> Result<Vec<ValidResource>, Faults> {
    let crews = |resource: &Resource| -> Vec<(usize, f64)> {
        let all = resource.calendar_capacities.iter();
        all.filter_map(|(id, &amount)| Some((*ids.calendars.get(id.as_str())?, amount))).collect()
    };
    let shifts: usize =
        resources.iter().flat_map(crews).map(|crew| calendars[crew.0].open.len()).sum();
    if shifts > limits::CREW_SHIFTS {
        let most = limits::CREW_SHIFTS;
        let message = format!(
            "their calendarCapacities have {shifts} shifts in all, over the limit of {most}"
        );
        return Err(Faults::one("resources", message));
    }
    Ok(resources.iter().map(|own| resource(own, &crews(own), calendars)).collect())
}

/// Each crew is a calendar with an amount.
fn resource(
    stated: &Resource,
    crews: &[(usize, f64)],
    calendars: &[ValidCalendar],
) -> ValidResource {
    let least = number(stated.capacity, if crews.is_empty() { 1.0 } else { 0.0 });
    let mut edges = Vec::new();
    for &(calendar, amount) in crews {
        for &(open, close) in &calendars[calendar].open {
            edges.extend([(open, amount, 1), (close, -amount, -1)]);
        }
    }
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut changes, mut added, mut open) = (Vec::new(), 0.0, 0);
    for together in edges.chunk_by(|a, b| a.0 == b.0) {
        together.iter().for_each(|edge| (added, open) = (added + edge.1, open + edge.2));
        // What is left when the last calendar closes is rounding.
        added = if open == 0 { 0.0 } else { f64::max(added, 0.0) };
        if least + added != changes.last().map_or(least, |last: &(f64, f64)| last.1) {
            changes.push((together[0].0, least + added));
        }
    }
    ValidResource {
        id: stated.id.as_str().into(),
        capacity: changes.iter().fold(least, |most, change| most.max(change.1)),
        least_capacity: least,
        calendars: crews.iter().map(|crew| crew.0).collect(),
        changes: changes.into(),
    }
}
