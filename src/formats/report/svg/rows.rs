//! The rows of the SVG chart: machines, shared equipment and the price.

use std::io;

use super::canvas::{fitted, text_width};
use super::{Drawing, FAINT, MARGIN, PLOT, ROW, RULE, STRONG, TOP};
use crate::formats::report::chart::style::Style;
use crate::formats::report::chart::{Content, Level, labels};
use crate::formats::report::text::{count, number};
use crate::formats::report::usage::Span;
use crate::formats::report::{clock, load};
use crate::model::{Batch, Solution};

const BAR_TOP: f64 = 7.0;
const BAR: f64 = 34.0;
const LISTED_JOBS: usize = 20;

impl Drawing<'_> {
    pub(super) fn rows(&mut self, solution: &Solution) -> io::Result<()> {
        let (rows, marks) = (&self.chart.rows, &self.chart.marks);
        if let Some(Content::Price { levels }) = rows.last().map(|row| &row.content) {
            for [x, width, share] in self.columns(levels) {
                let opacity = format!(r#" opacity="{:.2}""#, share / 4.0);
                let area = [x, TOP, width, ROW * rows.len() as f64];
                self.canvas.rect(area, &marks.price, &opacity, "")?;
            }
        }
        let batches = load::by_machine(self.problem, solution);
        for (position, row) in rows.iter().enumerate() {
            let y = TOP + ROW * position as f64;
            self.canvas.line(&format!("M{MARGIN} {}H{}", y + ROW, self.left + PLOT), RULE)?;
            self.canvas.text(MARGIN, y + 22.0, STRONG, &row.label)?;
            self.canvas.text(MARGIN, y + 37.0, FAINT, &row.note)?;
            match &row.content {
                Content::Machine { closed, unattended } => {
                    self.spans(unattended.iter().copied(), y, ROW, &marks.unattended)?;
                    self.spans(closed.iter().copied(), y, ROW, &marks.closed)?;
                    self.batches(&batches[position], y)?;
                }
                Content::Resource { levels } => self.levels(levels, y, &marks.resource)?,
                Content::Price { levels } => self.levels(levels, y, &marks.price)?,
            }
        }
        Ok(())
    }

    fn batches(&mut self, batches: &[(usize, &Batch)], y: f64) -> io::Result<()> {
        let (marks, outcomes) = (&self.chart.marks, self.outcomes);
        let all = || batches.iter().map(|own| own.1);
        let run = |batch: &Batch| (batch.start.0, batch.end.0);
        let setups = all().filter(|batch| batch.setup_time.0 > 0.0);
        let setups = setups.map(|batch| (batch.start.0 - batch.setup_time.0, batch.start.0));
        self.spans(setups, y + BAR_TOP + 10.0, BAR - 20.0, &marks.setup)?;
        let mut drawn_to = 0.0;
        for &(index, batch) in batches {
            if self.x(batch.end.0) >= drawn_to {
                drawn_to = self.batch(index, batch, y)? + 1.0;
            }
        }
        self.spans(
            all().filter(|batch| batch.pinned).map(run),
            y + BAR_TOP - 4.0,
            3.0,
            &marks.pinned,
        )?;
        let late = all().filter(|batch| outcomes.late_jobs(batch) > 0);
        self.spans(late.map(run), y + BAR_TOP + BAR + 2.0, 3.0, &marks.late)
    }

    /// Draws a batch, and returns where it ends.
    fn batch(&mut self, index: usize, batch: &Batch, y: f64) -> io::Result<f64> {
        let x = self.x(batch.start.0);
        let full = self.x(batch.end.0) - x;
        let width = if full > 4.0 { full - 1.0 } else { full.max(2.0) };
        let style = &self.chart.families[self.chart.family_of(self.problem, batch)];
        self.canvas.rect(
            [x, y + BAR_TOP, width, BAR],
            style,
            r#" rx="3""#,
            &self.tip(index, batch),
        )?;

        let (caption, room) = (labels::caption(self.problem, batch), width - 10.0);
        let white = r##"fill="#fff" pointer-events="none""##;
        let headline = fitted(&caption.headline, room);
        self.canvas.text(x + 6.0, y + 21.0, &format!("{white} {STRONG}"), &headline)?;
        if let Some(line) = caption.details.iter().find(|own| 0.8 * text_width(own) <= room) {
            self.canvas.text(x + 6.0, y + 35.0, &format!(r#"{white} font-size="11""#), line)?;
        }
        Ok(x + full.max(1.0))
    }

    fn tip(&self, index: usize, batch: &Batch) -> String {
        let problem = self.problem;
        let parts = problem.contents(batch).take(LISTED_JOBS).map(|(job, quantity)| {
            match (problem.job_id(job), problem.jobs()[job].quantity) {
                (id, whole) if whole == quantity => id.to_owned(),
                (id, whole) => format!("{id} ({} of {})", number(quantity), number(whole)),
            }
        });
        let parts = parts.collect::<Vec<_>>().join(", ");
        let more = if batch.jobs.len() > LISTED_JOBS { ", …" } else { "" };
        let [start, end] = [batch.start, batch.end].map(|own| clock::long(problem.clock(), own.0));
        let energy = match batch.energy {
            0.0 => String::new(),
            energy => format!(", {} kWh for {}", number(energy), number(batch.energy_cost)),
        };
        let (number, jobs) = (load::number_of(index), count(batch.jobs.len(), "job", "jobs"));
        format!("Load {number}, {start} to {end}{energy}, {jobs}: {parts}{more}")
    }

    fn levels(&mut self, levels: &[Level], y: f64, style: &Style) -> io::Result<()> {
        self.columns(levels).into_iter().try_for_each(|[x, width, share]| {
            let height = (share * BAR).max(2.0);
            self.canvas.rect([x, y + BAR_TOP + BAR - height, width.max(1.5), height], style, "", "")
        })
    }

    /// Levels as `[x, width, share]`. Those within one pixel become the highest of them.
    fn columns(&self, levels: &[Level]) -> Vec<[f64; 3]> {
        let mut columns: Vec<[f64; 3]> = Vec::new();
        for &[start, end, share, _] in levels {
            let (left, right) = (self.x(start), self.x(end));
            match columns.last_mut() {
                Some([x, width, highest]) if right < *x + 1.0 => {
                    (*width, *highest) = (right - *x, share.max(*highest));
                }
                _ => columns.push([left, right - left, share]),
            }
        }
        columns
    }

    /// Draws spans sorted by their start, joining those that touch on the page.
    fn spans(
        &mut self,
        spans: impl Iterator<Item = Span>,
        y: f64,
        height: f64,
        style: &Style,
    ) -> io::Result<()> {
        let mut joined: Vec<Span> = Vec::new();
        let inside = spans.filter(|span| span.0 < self.chart.from + self.chart.span);
        for (left, right) in inside.map(|(start, end)| (self.x(start), self.x(end))) {
            match joined.last_mut() {
                Some(last) if left <= last.1 + 1.0 => last.1 = last.1.max(right),
                _ => joined.push((left, right)),
            }
        }
        joined.into_iter().try_for_each(|(x, end)| {
            self.canvas.rect([x, y, (end - x).max(1.5), height], style, "", "")
        })
    }
}
