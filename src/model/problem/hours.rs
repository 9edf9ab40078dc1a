//! The working time of a machine whose batches pause.

/// Work that outlasts a span by this share of its end is rounding, and does not go on in the next.
const ROUNDING: f64 = 1e-12;

/// The spans in which its calendar is open and it is not down, in order. None is empty.
#[derive(Clone, Debug)]
pub struct WorkingHours(Box<[Span]>);

#[derive(Clone, Copy, Debug)]
struct Span {
    open: f64,
    close: f64,
    /// The sum of the pauses since the first span.
    paused: f64,
}

impl WorkingHours {
    /// Both lists are sorted.
    pub fn new(calendar: Option<&[(f64, f64)]>, downtimes: &[(f64, f64)]) -> Self {
        let mut shifts = calendar.unwrap_or(&[(f64::NEG_INFINITY, f64::INFINITY)]);
        let (mut spans, mut up) = (Vec::<Span>::new(), f64::NEG_INFINITY);
        for &(down, back) in downtimes.iter().chain(&[(f64::INFINITY, f64::INFINITY)]) {
            shifts = &shifts[shifts.partition_point(|shift| shift.1 <= up)..];
            for shift in shifts.iter().take_while(|shift| shift.0 < down) {
                let (open, close) = (up.max(shift.0), down.min(shift.1));
                let paused = spans.last().map_or(0.0, |last| last.paused + (open - last.close));
                spans.extend((open < close).then_some(Span { open, close, paused }));
            }
            up = up.max(back);
        }
        Self(spans.into())
    }

    fn after(&self, time: f64) -> &[Span] {
        &self.0[self.0.partition_point(|span| span.close <= time)..]
    }

    /// The stretches between two times in which the machine works.
    pub fn spans(&self, start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> + Clone {
        let spans = self.after(start).iter();
        spans
            .map(move |span| (span.open.max(start), span.close.min(end)))
            .take_while(|own| own.0 < own.1)
    }

    /// When so much work is done, unless the hours run out first.
    pub fn end(&self, start: f64, work: f64) -> Option<f64> {
        if work == 0.0 {
            return Some(start);
        }
        let spans = self.after(start);
        let first = spans.first()?;
        let end_in = |span: &Span| start.max(first.open) + work + (span.paused - first.paused);
        let is_too_soon = |span: &Span| end_in(span) > span.close + ROUNDING * span.close.abs();
        let last = spans.get(spans.partition_point(is_too_soon))?;
        Some(end_in(last).min(last.close))
    }

    /// The first start from which so much work ends no sooner than `end`. If that is during a
    /// pause, there is no first, and at least the `sliver` of work is left for after the pause.
    pub fn start_to_reach(&self, end: f64, work: f64, sliver: f64) -> f64 {
        let count = self.0.partition_point(|span| span.close + ROUNDING * span.close.abs() < end);
        let Some(last) = self.0.get(count).filter(|_| work > 0.0) else { return end };
        let end = end.max(last.open + sliver).min(last.close);
        let start_in = |span: &Span| end - work - (last.paused - span.paused);
        let first = &self.0[self.0[..count].partition_point(|span| span.close < start_in(span))];
        start_in(first)
    }
}
