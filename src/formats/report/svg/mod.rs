//! A plan as a Gantt chart in SVG. Marks narrower than a pixel merge, so any plan stays small.

mod canvas;
mod rows;

use std::io::{self, Write};

use super::chart::Chart;
use super::chart::style::Style;
use super::outcome::JobOutcomes;
use super::text::{count, number, percent};
use super::{clock, words};
use crate::model::{Problem, Solution};
use canvas::{Canvas, fitted, text_width};

const PLOT: f64 = 1000.0;
const MARGIN: f64 = 20.0;
const RIGHT: f64 = 80.0;
const TOP: f64 = 120.0;
const ROW: f64 = 50.0;
const KEY_LINE: f64 = 22.0;
const LISTED_FAMILIES: usize = 1_000;
const STRONG: &str = r#"font-weight="600""#;
const FAINT: &str = r##"fill="#5b6676" font-size="11""##;
const ALARM: &str = r##"fill="#a51f15" font-weight="600""##;
const LISTED_OVERRUNS: usize = 5;
const RULE: &str = "#e3e7ed";

struct Drawing<'a> {
    problem: &'a Problem,
    outcomes: &'a JobOutcomes<'a>,
    chart: &'a Chart,
    canvas: Canvas<'a>,
    /// Where the plot begins.
    left: f64,
}

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let outcomes = &JobOutcomes::new(problem, solution);
    let chart = &Chart::new(problem, solution, outcomes);
    let widths =
        chart.rows.iter().flat_map(|row| [text_width(&row.label), 0.8 * text_width(&row.note)]);
    let left = (widths.fold(100.0, f64::max) + MARGIN + 16.0).round();
    let (width, bottom) = (left + PLOT + RIGHT, TOP + ROW * chart.rows.len() as f64);
    let (keys, unlisted) = legend(chart, width, bottom + 28.0);
    let last_line = keys.last().map_or(bottom, |key| key.y) + KEY_LINE;
    let name = Some(problem.name()).filter(|name| !name.is_empty()).unwrap_or("Plan");

    let mut canvas = Canvas::open(out, name, width, last_line + 10.0)?;
    if !solution.overruns.is_empty() {
        let listed = solution.overruns.iter().take(LISTED_OVERRUNS);
        let listed: Vec<String> = listed.map(|own| words::overrun(problem, own)).collect();
        let overruns = count(solution.overruns.len(), "overrun", "overruns");
        let line = format!("{overruns}: {}", listed.join("; "));
        canvas.text(MARGIN, 12.0, ALARM, &fitted(&line, width - 2.0 * MARGIN))?;
    }
    canvas.text(MARGIN, 30.0, r#"font-size="17" font-weight="600""#, &fitted(name, 700.0))?;
    let (value, gap) = (number(solution.objective_value), percent(solution.gap));
    let (status, tally) = (words::status(solution), words::tally(problem, solution, outcomes));
    canvas.text(MARGIN, 50.0, FAINT, &format!("Value {value}, {status}, gap {gap} · {tally}"))?;
    canvas.text(MARGIN, 66.0, FAINT, &clock::caption(problem.clock()))?;
    for Key { style, x, y } in keys {
        canvas.rect([x, y - 11.0, 14.0, 14.0], style, "", "")?;
        canvas.text(x + 18.0, y, "", &style.name)?;
    }
    if unlisted > 0 {
        canvas.text(MARGIN, last_line, FAINT, &format!("and {unlisted} more families"))?;
    }
    let mut drawing = Drawing { problem, outcomes, chart, canvas, left };
    drawing.axis(bottom)?;
    drawing.rows(solution)?;
    writeln!(drawing.canvas.out, "</svg>")
}

impl Drawing<'_> {
    fn x(&self, point: f64) -> f64 {
        self.left + ((point - self.chart.from) / self.chart.span).clamp(0.0, 1.0) * PLOT
    }

    fn axis(&mut self, bottom: f64) -> io::Result<()> {
        let ticks = &self.chart.ticks;
        for (at, tick) in ticks.iter().enumerate() {
            let x = self.x(tick.point);
            let colour = if tick.starts_day { "#c9d0da" } else { RULE };
            self.canvas.line(&format!("M{x:.1} {}V{bottom}", TOP - 16.0), colour)?;
            let next_day = ticks.get(at + 1).filter(|next| next.starts_day || next.is_raised);
            let is_crowded =
                next_day.is_some_and(|next| self.x(next.point) - x < text_width(&tick.day));
            if (at == 0 || tick.starts_day) && !is_crowded {
                self.canvas.text(x + 4.0, TOP - 24.0, STRONG, &tick.day)?;
            }
            let y = TOP - if tick.is_raised { 24.0 } else { 7.0 };
            self.canvas.text(x + 4.0, y, FAINT, &tick.label)?;
        }
        Ok(())
    }
}

struct Key<'a> {
    style: &'a Style,
    x: f64,
    y: f64,
}

/// The keys in lines from `top` down, and the number of families that have none.
fn legend(chart: &Chart, width: f64, top: f64) -> (Vec<Key<'_>>, usize) {
    let families = || chart.families.iter().filter(|own| own.is_used && !own.name.is_empty());
    let marks = chart.marks.all().into_iter().filter(|style| style.is_used);
    let (mut keys, mut y) = (Vec::new(), top);
    for styles in [families().take(LISTED_FAMILIES).collect::<Vec<_>>(), marks.collect()] {
        let mut x = MARGIN;
        for style in styles {
            let needed = 30.0 + text_width(&style.name);
            if x > MARGIN && x + needed > width {
                (x, y) = (MARGIN, y + KEY_LINE);
            }
            keys.push(Key { style, x, y });
            x += needed;
        }
        y += if x > MARGIN { KEY_LINE } else { 0.0 };
    }
    (keys, families().count().saturating_sub(LISTED_FAMILIES))
}
