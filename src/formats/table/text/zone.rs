//! Time zones, and the moment that a zone's clocks show a time. Moments are Unix seconds.

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::number::all_digits;

/// Which moment is meant by a time that a change of the clocks repeats or skips.
#[derive(Clone, Copy, PartialEq)]
pub enum Twice {
    Refuse,
    /// The first, or for a skipped time the offset from before the change.
    First,
    Second,
}

/// By its IANA name, in any letter case.
pub fn named(text: &str) -> Option<TimeZone> {
    crate::model::zone_named(&text.replace(' ', "_"))
}

/// The seconds east of UTC in `Z`, `UTC`, `GMT+1`, `-05`, `+0530` or `+05:30`.
pub fn offset(text: &str) -> Option<i32> {
    let lower = text.to_ascii_lowercase();
    let rest = lower.trim_start_matches("utc").trim_start_matches("gmt").trim();
    if rest.is_empty() || rest == "z" {
        return (!text.is_empty()).then_some(0);
    }
    let digits = rest.strip_prefix(['+', '-'])?.replacen(':', "", 1);
    if !all_digits(&digits) || !(1..=4).contains(&digits.len()) {
        return None;
    }
    let number: i32 = digits.parse().ok()?;
    let (hours, minutes) =
        if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
    let sign = if rest.starts_with('-') { -1 } else { 1 };
    (hours < 24 && minutes < 60).then_some(sign * (hours * 3_600 + minutes * 60))
}

pub fn fixed(offset: i32) -> TimeZone {
    TimeZone::fixed(Offset::from_seconds(offset).unwrap_or(Offset::UTC))
}

/// Whether a zone's clocks go by a short name, such as `cet`, in some season of a year from `now`.
pub fn goes_by(zone: &TimeZone, name: &str, now: f64) -> bool {
    [0, 91, 182, 273].into_iter().any(|days| {
        let then = Timestamp::from_second(now as i64 + days * 86_400).unwrap_or_default();
        zone.to_offset_info(then).abbreviation().eq_ignore_ascii_case(name)
    })
}

/// A zone whose clocks go by a short name.
pub fn usual_for(name: &str) -> Option<&'static str> {
    let zones = [
        ("cet cest", "Europe/Berlin"),
        ("eet eest", "Europe/Helsinki"),
        ("wet west bst", "Europe/London"),
        ("et est edt ept", "America/New_York"),
        ("ct cst cdt cpt", "America/Chicago"),
        ("mt mst mdt", "America/Denver"),
        ("pt pst pdt", "America/Los_Angeles"),
    ];
    zones.into_iter().find(|zone| super::is_among(name, zone.0)).map(|zone| zone.1)
}

/// The moment of `time` seconds after a day's midnight, or why there is no single one.
pub fn moment(day: Date, time: f64, zone: &TimeZone, twice: Twice) -> Result<f64, String> {
    let midnight = DateTime::from(day);
    let wall = midnight.saturating_add(SignedDuration::from_secs(time as i64));
    let name = zone.iana_name().unwrap_or("its zone");
    let offset = match (zone.to_ambiguous_timestamp(wall).offset(), twice) {
        (AmbiguousOffset::Unambiguous { offset }, _) => offset,
        (AmbiguousOffset::Fold { after, .. }, Twice::Second) => after,
        (AmbiguousOffset::Fold { before, after }, Twice::Refuse) => {
            let [first, second] = [before, after].map(|offset| {
                let (sign, minutes) =
                    (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
                format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
            });
            return Err(format!(
                "happens twice in {name}, as the clocks go back; add {first} or {second} to it"
            ));
        }
        (AmbiguousOffset::Gap { .. }, Twice::Refuse) => {
            return Err(format!("does not exist in {name}, as the clocks go forward"));
        }
        (AmbiguousOffset::Fold { before, .. } | AmbiguousOffset::Gap { before, .. }, _) => before,
    };
    let days = midnight.duration_since(DateTime::from(Date::constant(1970, 1, 1)));
    Ok((days.as_secs() - i64::from(offset.seconds())) as f64 + time)
}

/// What a zone's clocks show at a moment.
pub fn wall_clock(moment: f64, zone: &TimeZone) -> Option<DateTime> {
    Some(zone.to_datetime(Timestamp::from_second(moment.round() as i64).ok()?))
}
