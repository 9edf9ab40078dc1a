//! Temperatures and separations are one kind of rule: on each scale a job may ask for a range, and
//! the ranges of a batch's jobs must have a point in common. A value of a label is a single point.

use foldhash::HashMap;

use super::Details;
use crate::model::{Interval, Problem};

/// The first scale. Each separation is a further one.
pub const TEMPERATURE: usize = 0;

#[derive(Clone, Default)]
pub struct Ranges {
    /// 0 if no job asks for a range, and no pin has a temperature.
    pub scales: usize,
    /// By job: each scale on which it has a range. Empty without scales.
    of_jobs: Vec<Box<[(usize, Interval)]>>,
}

impl Ranges {
    pub fn new(problem: &Problem, jobs: &[Details]) -> Self {
        let has_temperatures = jobs.iter().any(|job| job.source.temperature != Interval::ANY)
            || problem.pins().iter().any(|pin| pin.temperature.is_some());
        if !has_temperatures && problem.separations().is_empty() {
            return Self::default();
        }
        let mut points = HashMap::<&str, f64>::default();
        let of_jobs = jobs.iter().map(|Details { source, .. }| {
            let temperature =
                Some((TEMPERATURE, source.temperature)).filter(|own| own.1 != Interval::ANY);
            let values =
                problem.separations().iter().zip(TEMPERATURE + 1..).filter_map(|(rule, scale)| {
                    let next = points.len() as f64;
                    Some((
                        scale,
                        Interval::point(*points.entry(rule.value_of(source)?).or_insert(next)),
                    ))
                });
            temperature.into_iter().chain(values).collect()
        });
        Self { scales: 1 + problem.separations().len(), of_jobs: of_jobs.collect() }
    }

    #[inline]
    pub fn of(&self, job: u32) -> &[(usize, Interval)] {
        self.of_jobs.get(job as usize).map_or(&[], |own| own)
    }
}
