use super::{Ids, Place};
use crate::model::instance::{date, time_of_day};
use crate::model::{Faults, Instance, Shift, quoted};

pub fn check(instance: &Instance, ids: &Ids, faults: &mut Faults) {
    if instance.start_time.is_none() && !instance.calendars.is_empty() {
        faults.add("startTime", "is required when there are calendars");
    }
    for (position, calendar) in instance.calendars.iter().enumerate() {
        let mut place = Place::new("calendars", position, faults);
        place.id(&calendar.id);
        place.unique(&calendar.id, &ids.calendars);
        for (item, own) in calendar.shifts.iter().enumerate() {
            shift(item, own, &mut place);
        }
        for (item, text) in calendar.closed_dates.iter().enumerate() {
            if date(text).is_none() {
                let message = format!("{} is not a date such as \"2027-03-29\"", quoted(text));
                place.fault(format_args!("closedDates[{item}]"), message);
            }
        }
        for (item, extra) in calendar.extra_shifts.iter().enumerate() {
            place.span(format_args!("extraShifts[{item}]"), "shift", extra.start, extra.end);
        }
    }
}

fn shift(item: usize, shift: &Shift, place: &mut Place) {
    for (entry, day) in shift.days.iter().enumerate() {
        if !(1..=7).contains(day) {
            let field = format_args!("shifts[{item}].days[{entry}]");
            place.fault(field, "must be from 1 (Monday) to 7 (Sunday)");
        }
    }
    for (field, text) in [("start", &shift.start), ("end", &shift.end)] {
        if time_of_day(text).is_none() {
            let message = format!("{} is not a time from \"00:00\" to \"24:00\"", quoted(text));
            place.fault(format_args!("shifts[{item}].{field}"), message);
        }
    }
}
