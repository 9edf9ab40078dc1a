//! Printing stored schedules.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{anyhow, bail};

use super::client::Client;
use super::exit;
use super::output::{Format, Output};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::report::terminal::{self, printable};
use crate::formats::report::{Align, Columns, number, percent};

/// The formats of output that holds no plan.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ListFormat {
    Table,
    Json,
}

/// Prints a schedule with its plan, and gives the exit status that it calls for.
pub async fn schedule(client: &Client, id: &str, output: &Output) -> anyhow::Result<ExitCode> {
    let schedule = client.get(id).await?;
    match (output.format(), &schedule.solution) {
        (Format::Json, _) => output.write(|out| json::write(&schedule, out))?,
        (Format::Table, None) => output.write(|out| heading(&schedule, out))?,
        (_, None) if schedule.error.is_some() => {}
        (_, None) => bail!("the schedule is {} and has no plan", state(&schedule)),
        (format, Some(message)) => {
            let problem = proto::problem(proto::as_solved(client.instance(id).await?, message))?;
            let solution = proto::read_solution(&problem, message).map_err(|own| anyhow!(own.0))?;
            if format == Format::Table {
                output.write(|out| {
                    heading(&schedule, out)?;
                    writeln!(out)?;
                    terminal::write(&problem, &solution, out)
                })?;
            } else {
                output.plan(&problem, &solution)?;
            }
        }
    }
    if let Some(error) = &schedule.error {
        bail!("the schedule failed: {}", error.message);
    }
    Ok(exit::of_plan(schedule.solution.map_or(0, |plan| plan.unscheduled.len())))
}

fn heading(schedule: &pb::Schedule, out: &mut dyn Write) -> io::Result<()> {
    let (id, created) = (printable(&schedule.id), utc(schedule.create_time));
    writeln!(out, "Schedule {id}, submitted {created} UTC, is {}", state(schedule))?;
    if let Some(now) = schedule.progress {
        let (value, bound) = (number(now.objective_value), number(now.lower_bound));
        writeln!(out, "So far: value {value}, bound {bound}, gap {}", percent(now.gap))?;
    }
    Ok(())
}

pub fn table(schedules: &[pb::Schedule], out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[
        ("ID", Align::Left),
        ("SUBMITTED (UTC)", Align::Left),
        ("STATE", Align::Left),
        ("JOBS", Align::Right),
        ("LEFT OUT", Align::Right),
        ("VALUE", Align::Right),
        ("GAP", Align::Right),
        ("NAME", Align::Left),
    ]);
    for schedule in schedules {
        let of_plan = |own: &pb::Solution| (own.unscheduled_count, own.objective_value, own.gap);
        let so_far =
            schedule.progress.map(|own| (own.unscheduled_count, own.objective_value, own.gap));
        let [left_out, value, gap] = match schedule.solution.as_ref().map(of_plan).or(so_far) {
            Some((left_out, value, gap)) => [left_out.to_string(), number(value), percent(gap)],
            None => Default::default(),
        };
        let (id, jobs) = (schedule.id.clone(), schedule.job_count.to_string());
        let name = schedule.name.clone();
        table.row([
            id,
            utc(schedule.create_time),
            state(schedule),
            jobs,
            left_out,
            value,
            gap,
            name,
        ]);
    }
    table.write(out)
}

fn state(schedule: &pb::Schedule) -> String {
    match schedule.state() {
        pb::ScheduleState::Running if schedule.cancel_requested => "being cancelled".to_owned(),
        state => state.as_str_name().trim_start_matches("SCHEDULE_STATE_").to_lowercase(),
    }
}

pub fn utc(time: Option<prost_types::Timestamp>) -> String {
    let text = time.map(|own| prost_types::Timestamp { nanos: 0, ..own }.to_string());
    text.unwrap_or_default().replace('T', " ").replace('Z', "")
}
