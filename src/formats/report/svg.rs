//! A plan as a Gantt chart in SVG. Marks narrower than a pixel merge, so any plan stays small.

use std::io::{self, Write};

use unicode_width::UnicodeWidthChar;

use super::clock::Clock;
use super::terminal::printable;
use super::words::{self, count, number, percent};
use super::{axis, by_machine, family, late_jobs};
use crate::model::{Batch, Problem, Solution, ValidMachine};

const WIDTH: f64 = 1200.0;
const LEFT: f64 = 150.0;
const PLOT: f64 = WIDTH - LEFT - 40.0;
const TOP: f64 = 104.0;
const ROW: f64 = 40.0;
const CHAR_WIDTH: f64 = 7.0;
const LISTED_JOBS: usize = 20;

/// The page's chart has the same colours. None is red, which marks late jobs.
const FAMILY_COLOURS: [&str; 10] = [
    "#3b74b8", "#2a8a70", "#b9741a", "#7d5fb2", "#1f8499", "#6d8226", "#b0568f", "#86664b",
    "#4d58a8", "#5d7285",
];
const SETUP: &str = "#b4bcc8";
const DOWN: &str = "url(#down)";
const LATE: &str = "#d92d20";

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let starts = solution.batches.iter().map(|batch| batch.start.0 - batch.setup_time.0);
    let first = starts.reduce(f64::min).unwrap_or(0.0);
    let until = solution.batches.iter().map(|batch| batch.end.0).fold(0.0, f64::max);
    let from = if first > until / 4.0 { first } else { 0.0 };
    let span = if until - from > f64::MIN_POSITIVE { until - from } else { from.max(1.0) };
    let mut families: Vec<&str> = solution.batches.iter().map(|b| family(problem, b)).collect();
    families.sort_unstable();
    families.dedup();

    let bottom = TOP + ROW * problem.machines().len() as f64;
    let mut chart = Chart { problem, out, from, span, families };
    chart.open(solution, bottom + 72.0)?;
    chart.axis(bottom)?;
    for (position, batches) in by_machine(problem, solution).iter().enumerate() {
        chart.machine(&problem.machines()[position], batches, TOP + ROW * position as f64)?;
    }
    chart.legend(bottom + 28.0)?;
    writeln!(chart.out, "</svg>")
}

struct Chart<'a> {
    problem: &'a Problem,
    out: &'a mut dyn Write,
    from: f64,
    span: f64,
    /// Sorted. A family's position picks its colour.
    families: Vec<&'a str>,
}

impl Chart<'_> {
    fn x(&self, point: f64) -> f64 {
        LEFT + ((point - self.from) / self.span).clamp(0.0, 1.0) * PLOT
    }

    fn colour(&self, family: &str) -> &'static str {
        FAMILY_COLOURS[self.families.binary_search(&family).unwrap_or(0) % FAMILY_COLOURS.len()]
    }

    fn open(&mut self, solution: &Solution, height: f64) -> io::Result<()> {
        let name = Some(self.problem.name()).filter(|name| !name.is_empty()).unwrap_or("Plan");
        writeln!(
            self.out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="system-ui, sans-serif" font-size="12" fill="#1c2430">
<title>{}</title>
<defs><pattern id="down" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect width="6" height="6" fill="#eef0f4"/><rect width="2" height="6" fill="#b4bcc8"/></pattern></defs>
<rect width="100%" height="100%" fill="#fff"/>"##,
            escaped(name)
        )?;
        self.text(20.0, 30.0, r#"font-size="17" font-weight="600""#, &fitted(name, 700.0))?;
        let (value, gap) = (number(solution.objective_value), percent(solution.gap));
        let (status, tally) = (words::status(solution), words::tally(self.problem, solution));
        let units = words::units(self.problem).map(|u| format!(" · {u}")).unwrap_or_default();
        let line = format!("Value {value}, {status}, gap {gap} · {tally}{units}");
        self.text(20.0, 50.0, r##"fill="#5b6676""##, &line)
    }

    fn axis(&mut self, bottom: f64) -> io::Result<()> {
        for tick in axis::ticks(self.problem, self.from, self.from + self.span) {
            let x = self.x(tick.point);
            writeln!(self.out, r##"<path d="M{x:.1} {TOP}V{bottom}" stroke="#e3e7ed"/>"##)?;
            self.text(x, TOP - 22.0, r#"text-anchor="middle" font-weight="600""#, &tick.below)?;
            self.text(x, TOP - 7.0, r##"text-anchor="middle" fill="#5b6676""##, &tick.label)?;
        }
        Ok(())
    }

    fn machine(
        &mut self,
        machine: &ValidMachine,
        batches: &[(usize, &Batch)],
        y: f64,
    ) -> io::Result<()> {
        writeln!(self.out, r##"<path d="M20 {}H{}" stroke="#e3e7ed"/>"##, y + ROW, LEFT + PLOT)?;
        self.text(20.0, y + 24.0, r#"font-weight="600""#, &fitted(&machine.id, LEFT - 30.0))?;
        let closed = [(f64::NEG_INFINITY, machine.available_from)].into_iter();
        let closed = closed.chain(machine.downtimes.iter().copied());
        let (from, until) = (self.from, self.from + self.span);
        let closed = closed.chain([(machine.available_until, f64::INFINITY)]);
        self.spans(closed.filter(|down| down.1 > from && down.0 < until), y, ROW, DOWN)?;

        let batches = || batches.iter().copied();
        let setups = batches().filter(|(_, batch)| batch.setup_time.0 > 0.0);
        let setups = setups.map(|(_, b)| (b.start.0 - b.setup_time.0, b.start.0));
        self.spans(setups, y + 14.0, ROW - 28.0, SETUP)?;
        let mut drawn_to = 0.0;
        for (index, batch) in batches() {
            if self.x(batch.end.0) >= drawn_to {
                drawn_to = self.batch(index, batch, y)? + 1.0;
            }
        }
        let problem = self.problem;
        let late = batches().filter(|(_, batch)| late_jobs(problem, batch) > 0);
        self.spans(late.map(|(_, b)| (b.start.0, b.end.0)), y + ROW - 6.0, 3.0, LATE)
    }

    /// Draws a batch, and returns where it ends.
    fn batch(&mut self, index: usize, batch: &Batch, y: f64) -> io::Result<f64> {
        let x = self.x(batch.start.0);
        let full = self.x(batch.end.0) - x;
        let width = if full > 4.0 { full - 1.0 } else { full.max(2.0) };
        let (family, clock) = (family(self.problem, batch), Clock::new(self.problem));
        let ids = batch.jobs.iter().take(LISTED_JOBS).map(|&job| self.problem.job_id(job));
        let more = if batch.jobs.len() > LISTED_JOBS { ", …" } else { "" };
        let (ids, jobs) =
            (ids.collect::<Vec<_>>().join(", "), count(batch.jobs.len(), "job", "jobs"));
        let (start, end) = (clock.text(batch.start.0), clock.text(batch.end.0));
        let tip = escaped(&format!("Batch {index}, {start} to {end}, {jobs}: {ids}{more}"));
        writeln!(
            self.out,
            r#"<rect x="{x:.1}" y="{}" width="{width:.1}" height="{}" rx="3" fill="{}"><title>{tip}</title></rect>"#,
            y + 7.0,
            ROW - 14.0,
            self.colour(family)
        )?;
        let label = fitted(if family.is_empty() { &ids } else { family }, width - 8.0);
        self.text(x + 5.0, y + 24.0, r##"fill="#fff" pointer-events="none""##, &label)?;
        Ok(x + full.max(1.0))
    }

    /// Draws spans sorted by their start, joining those that touch on the page.
    fn spans(
        &mut self,
        spans: impl Iterator<Item = (f64, f64)>,
        y: f64,
        height: f64,
        fill: &str,
    ) -> io::Result<()> {
        let mut joined: Vec<(f64, f64)> = Vec::new();
        for (left, right) in spans.map(|(start, end)| (self.x(start), self.x(end))) {
            match joined.last_mut() {
                Some(last) if left <= last.1 + 1.0 => last.1 = last.1.max(right),
                _ => joined.push((left, right)),
            }
        }
        (joined.into_iter())
            .try_for_each(|(x, end)| self.rect(x, y, (end - x).max(1.5), height, fill))
    }

    fn legend(&mut self, y: f64) -> io::Result<()> {
        let named = self.families.iter().filter(|name| !name.is_empty()).take(FAMILY_COLOURS.len());
        let families = named.map(|name| (fitted(name, 90.0), self.colour(name))).collect();
        let marks = [("setup", SETUP), ("unavailable", DOWN), ("has late jobs", LATE)];
        let marks = marks.map(|(name, fill)| (name.to_owned(), fill)).to_vec();
        for (keys, y) in [(marks, y), (families, y + 22.0)] {
            let mut x = 20.0;
            for (name, fill) in keys {
                self.rect(x, y - 10.0, 12.0, 12.0, fill)?;
                self.text(x + 16.0, y, "", &name)?;
                x += 30.0 + CHAR_WIDTH * name.chars().count() as f64;
            }
        }
        Ok(())
    }

    fn rect(&mut self, x: f64, y: f64, width: f64, height: f64, fill: &str) -> io::Result<()> {
        let size = format_args!(r#"width="{width:.1}" height="{height}""#);
        writeln!(self.out, r#"<rect x="{x:.1}" y="{y}" {size} fill="{fill}"/>"#)
    }

    fn text(&mut self, x: f64, y: f64, attributes: &str, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        writeln!(self.out, r#"<text x="{x:.1}" y="{y}" {attributes}>{}</text>"#, escaped(text))
    }
}

/// As much of a text as fits a width, or nothing if that is too little to read.
fn fitted(text: &str, width: f64) -> String {
    let mut used = 0.0;
    let fits = |c: &char| {
        used += CHAR_WIDTH * c.width().unwrap_or(1) as f64;
        used <= width
    };
    let mut kept: String = text.chars().take_while(fits).collect();
    if kept.len() < text.len() {
        kept.pop();
        kept = if kept.chars().count() < 2 { String::new() } else { kept + "…" };
    }
    kept
}

/// XML cannot hold control characters at all, so they are spelled out.
fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
