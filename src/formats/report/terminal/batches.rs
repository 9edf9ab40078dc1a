//! The terminal's table of batches.

use super::{Section, unless_zero};
use crate::formats::report::Align::{Left, Right};
use crate::formats::report::outcome::JobOutcomes;
use crate::formats::report::{Columns, clock, load, number, words};
use crate::model::{Batch, Problem, Solution};

const MOST_BATCHES: usize = 200;
/// A batch's list of jobs ends once it has this many characters.
const JOB_LIST_CHARS: usize = 48;

pub fn table(problem: &Problem, solution: &Solution, outcomes: &JobOutcomes) -> Section {
    let mut columns = Columns::new(&[
        ("MACHINE", Left),
        ("LOAD", Right),
        ("SETUP", Right),
        ("START", Left),
        ("END", Left),
        ("FAMILY", Left),
        ("TEMPERATURE", Right),
        (&problem.with_size_unit("SIZE"), Right),
        ("LATE", Right),
        ("JOBS", Left),
        ("ALSO HOLDS", Left),
        ("PINNED", Left),
        ("KWH", Right),
        ("COST", Right),
        ("AT EARLIEST", Right),
    ]);
    let pinned = words::pinned(problem);
    for (index, batch) in earliest(problem, solution) {
        let further = load::dimensions(problem, &[(index, batch)]).into_iter().map(|own| {
            let amount = of(problem.amount(batch, own), load::limit(problem, batch, own));
            format!("{amount} {}", problem.dimensions()[own as usize])
        });
        columns.row([
            problem.machine_id(batch.machine),
            &load::number_of(index).to_string(),
            &unless_zero(batch.setup_time.0),
            &clock::long(problem.clock(), batch.start.0),
            &clock::long(problem.clock(), batch.end.0),
            load::family(problem, batch),
            &words::temperature(batch).unwrap_or_default(),
            &of(batch.load.0, load::capacity(problem, batch)),
            &unless_zero(outcomes.late_jobs(batch) as f64),
            &job_list(problem, batch, outcomes),
            &further.collect::<Vec<_>>().join(", "),
            pinned(batch),
            &unless_zero(batch.energy),
            &unless_zero(batch.energy_cost),
            &unless_zero(batch.earliest_energy_cost),
        ]);
    }
    Section { columns, length: solution.batches.len(), rest: "csv or json lists all loads" }
}

fn of(amount: f64, limit: Option<f64>) -> String {
    number(amount) + &limit.map(|limit| format!("/{}", number(limit))).unwrap_or_default()
}

/// The first batches of each machine, as many as fit, in the solution's order.
fn earliest<'a>(problem: &Problem, solution: &'a Solution) -> Vec<(usize, &'a Batch)> {
    let machines = load::by_machine(problem, solution);
    let turns = (0..MOST_BATCHES).flat_map(|turn| machines.iter().filter_map(move |m| m.get(turn)));
    let mut shown: Vec<_> = turns.copied().take(MOST_BATCHES).collect();
    shown.sort_by_key(|&(index, _)| index);
    shown
}

fn job_list(problem: &Problem, batch: &Batch, outcomes: &JobOutcomes) -> String {
    let mut list = String::new();
    for (listed, (job, quantity)) in problem.contents(batch).enumerate() {
        if list.chars().count() >= JOB_LIST_CHARS {
            return format!("{list} and {} more", batch.jobs.len() - listed);
        }
        list += if listed > 0 { ", " } else { "" };
        list += problem.job_id(job);
        let whole = problem.jobs()[job].quantity;
        if quantity != whole {
            list += &format!(" ({} of {})", number(quantity), number(whole));
        }
        list += if outcomes.late_in(batch, job).is_some() { " (late)" } else { "" };
    }
    list
}
