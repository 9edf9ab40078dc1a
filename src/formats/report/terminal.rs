//! A plan as tables for a terminal. Long lists are cut, and say so.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Align::{Left, Right};
use super::clock::Clock;
use super::words::{self, number, percent};
use super::{Columns, by_machine, family, late_by, late_jobs};
use crate::model::{Batch, Problem, Solution};

const MOST_MACHINES: usize = 50;
const MOST_BATCHES: usize = 200;
const MOST_UNSCHEDULED: usize = 30;
/// A batch's list of jobs ends once it has this many characters.
const JOB_LIST_CHARS: usize = 48;

/// Users' text with escapes in place of whatever could steer a terminal or reorder a line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

fn is_unprintable(c: char) -> bool {
    let reorders = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}');
    c.is_control() || reorders || matches!(c, '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    headline(problem, solution, out)?;
    terms(problem, solution, out)?;
    if !solution.batches.is_empty() {
        machines(problem, solution, out)?;
        batches(problem, solution, out)?;
    }
    if !solution.unscheduled.is_empty() {
        unscheduled(problem, solution, out)?;
    }
    Ok(())
}

fn headline(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    if !problem.name().is_empty() {
        writeln!(out, "Plan   {}", printable(problem.name()))?;
    }
    writeln!(out, "Value  {} ({})", number(solution.objective_value), words::status(solution))?;
    writeln!(out, "Bound  {} (gap {})", number(solution.lower_bound), percent(solution.gap))?;
    writeln!(out, "Jobs   {}", words::tally(problem, solution))?;
    words::units(problem).map_or(Ok(()), |units| writeln!(out, "Units  {units}"))
}

fn terms(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[("TERM", Left), ("VALUE", Right), ("FACTOR", Right)]);
    for term in words::terms(problem, solution) {
        table.row([term.name, &number(term.value), &unless_zero(term.factor)]);
    }
    section(&table, 0, "", out)
}

fn machines(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[
        ("MACHINE", Left),
        ("BATCHES", Right),
        ("BUSY", Right),
        ("SETUP", Right),
        ("FILL", Right),
    ]);
    for (machine, usage) in solution.machines.iter().enumerate().take(MOST_MACHINES) {
        table.row([
            problem.machine_id(machine),
            &usage.batch_count.to_string(),
            &number(usage.busy_time.0),
            &unless_zero(usage.setup_time.0),
            &usage.mean_fill.map(percent).unwrap_or_default(),
        ]);
    }
    section(&table, solution.machines.len().saturating_sub(MOST_MACHINES), "machines", out)
}

fn batches(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[
        ("MACHINE", Left),
        ("BATCH", Right),
        ("SETUP", Right),
        ("START", Left),
        ("END", Left),
        ("FAMILY", Left),
        ("LOAD", Right),
        ("LATE", Right),
        ("JOBS", Left),
    ]);
    let clock = Clock::new(problem);
    let shown = earliest(problem, solution);
    for &(index, batch) in &shown {
        let capacity = problem.machines()[batch.machine].capacity;
        let of =
            if capacity.is_finite() { format!("/{}", number(capacity)) } else { String::new() };
        table.row([
            problem.machine_id(batch.machine),
            &index.to_string(),
            &unless_zero(batch.setup_time.0),
            &clock.text(batch.start.0),
            &clock.text(batch.end.0),
            family(problem, batch),
            &(number(batch.load.0) + &of),
            &unless_zero(late_jobs(problem, batch) as f64),
            &job_list(problem, batch),
        ]);
    }
    section(&table, solution.batches.len() - shown.len(), "batches", out)
}

/// The first batches of each machine, as many as fit, in the solution's order.
fn earliest<'a>(problem: &Problem, solution: &'a Solution) -> Vec<(usize, &'a Batch)> {
    let machines = by_machine(problem, solution);
    let turns = (0..MOST_BATCHES).flat_map(|turn| machines.iter().filter_map(move |m| m.get(turn)));
    let mut shown: Vec<_> = turns.copied().take(MOST_BATCHES).collect();
    shown.sort_by_key(|&(index, _)| index);
    shown
}

fn job_list(problem: &Problem, batch: &Batch) -> String {
    let mut list = String::new();
    for (listed, &job) in batch.jobs.iter().enumerate() {
        if list.chars().count() >= JOB_LIST_CHARS {
            return format!("{list} and {} more", batch.jobs.len() - listed);
        }
        list += if listed > 0 { ", " } else { "" };
        list += problem.job_id(job);
        list += if late_by(&problem.jobs()[job], batch).is_some() { " (late)" } else { "" };
    }
    list
}

fn unscheduled(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[("UNSCHEDULED", Left), ("REASON", Left), ("WHY", Left)]);
    for entry in solution.unscheduled.iter().take(MOST_UNSCHEDULED) {
        table.row([problem.job_id(entry.job), words::reason(entry.reason), &entry.message]);
    }
    section(&table, solution.unscheduled.len().saturating_sub(MOST_UNSCHEDULED), "jobs", out)
}

fn section(table: &Columns, left_out: usize, what: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out)?;
    table.write(out)?;
    if left_out > 0 {
        writeln!(out, "... and {left_out} more; --format csv or json lists all {what}")?;
    }
    Ok(())
}

fn unless_zero(value: f64) -> String {
    if value == 0.0 { String::new() } else { number(value) }
}

#[cfg(test)]
mod tests {
    use super::printable;

    #[test]
    fn text_cannot_steer_a_terminal() {
        assert_eq!(printable("Öfen 窯 \"1\""), "Öfen 窯 \"1\"");
        assert_eq!(printable("a\x1b[2J\n\u{9b}\u{202e}"), r"a\u{1b}[2J\n\u{9b}\u{202e}");
    }
}
