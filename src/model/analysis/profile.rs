//! A step function of time, such as how much of a crew is in use.

use super::Span;

#[derive(Clone, Default)]
pub struct Profile(Vec<Step>);

#[derive(Clone, Copy)]
struct Step {
    start: f64,
    level: f64,
    /// Under the function, up to `start`.
    area: f64,
}

impl Profile {
    /// The sum of some finite spans, each with its level.
    pub fn of(spans: impl IntoIterator<Item = (Span, f64)>) -> Self {
        let spans = spans.into_iter().filter(|&((start, end), level)| start < end && level > 0.0);
        let mut changes: Vec<(f64, f64)> =
            spans.flat_map(|((start, end), level)| [(start, level), (end, -level)]).collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut steps, mut open) = (Vec::<Step>::new(), 0_i64);
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            let start = together[0].0;
            let last = steps.last().copied().unwrap_or(Step { start, level: 0.0, area: 0.0 });
            open += together.iter().map(|change| change.1.signum() as i64).sum::<i64>();
            // Sums of fractions do not return to exactly 0.
            let level = together.iter().fold(last.level, |sum, change| sum + change.1);
            let level = if open == 0 { 0.0 } else { level };
            if level != last.level {
                let area = last.area + last.level * (start - last.start);
                steps.push(Step { start, level, area });
            }
        }
        Self(steps)
    }

    pub fn area(&self, (start, end): Span) -> f64 {
        let up_to = |time: f64| {
            let step = self.0[..self.0.partition_point(|step| step.start <= time)].last();
            step.map_or(0.0, |step| step.area + step.level * (time - step.start))
        };
        if start < end { (up_to(end) - up_to(start)).max(0.0) } else { 0.0 }
    }

    /// The stretches of a span in which the level is above 0, in order and cut to the span.
    pub fn within(&self, (start, end): Span) -> impl Iterator<Item = (Span, f64)> {
        let first = self.0.partition_point(|step| step.start <= start).saturating_sub(1);
        let pairs = self.0[first..].windows(2).take_while(move |pair| pair[0].start < end);
        pairs
            .map(move |pair| ((pair[0].start.max(start), pair[1].start.min(end)), pair[0].level))
            .filter(|&((start, end), level)| start < end && level > 0.0)
    }

    /// The level at a moment, and until when it holds.
    pub fn at(&self, time: f64) -> (f64, f64) {
        let (past, later) = self.0.split_at(self.0.partition_point(|step| step.start <= time));
        (
            past.last().map_or(0.0, |own| own.level),
            later.first().map_or(f64::INFINITY, |own| own.start),
        )
    }
}
