//! Points in time as a plant's clocks show them.

use chrono::{DateTime, Timelike, Utc};
use chrono_tz::Tz;

use super::words::number;
use crate::model::{Problem, Time};

/// The instance label that names the time zone of reports, such as `Europe/Berlin`.
pub const ZONE_LABEL: &str = "timeZone";

pub struct Clock<'a> {
    problem: &'a Problem,
    zone: Tz,
}

impl<'a> Clock<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let zone = problem.labels().get(ZONE_LABEL).and_then(|name| name.parse().ok());
        Self { problem, zone: zone.unwrap_or(Tz::UTC) }
    }

    /// The zone, if the instance has clock times at all.
    pub fn zone(&self) -> Option<Tz> {
        self.local(0.0).map(|_| self.zone)
    }

    pub fn local(&self, point: f64) -> Option<DateTime<Tz>> {
        let time = self.problem.clock_time(Time(point))?;
        Some(DateTime::<Utc>::from(time).with_timezone(&self.zone))
    }

    /// The clock time to the second, or the number if there is none.
    pub fn text(&self, point: f64) -> String {
        let Some(time) = self.local(point) else {
            return number(point);
        };
        let time = time + chrono::Duration::milliseconds(500);
        let pattern = if time.second() == 0 { "%Y-%m-%d %H:%M" } else { "%Y-%m-%d %H:%M:%S" };
        time.format(pattern).to_string()
    }
}
