use std::cmp::Ordering;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Context;

use super::client::{Client, ClientFlags};
use super::exit::tell;
use super::output::print;
use super::show::ListFormat;
use super::solve_options::SolveOptions;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns};
use crate::trials::{DAYS, words};

/// Try changes to a plan's shop, and say which of them help
///
/// Each change is a trial of its own. It runs on several seeds beside a control with no change, for
/// 2 to 10 s each unless you give a limit. With no change given, the bottlenecks suggest some.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan try 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7
  kilnplan try 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --like T1 --shift 'Sat 06:00-14:00'")]
pub struct Try {
    /// The schedule to start from
    id: String,
    /// Another machine like this one, with its jobs and setups; may be repeated, as may the next three
    #[arg(long, value_name = "MACHINE")]
    like: Vec<String>,
    /// A further weekly shift, such as 'Sat 06:00-14:00', or 'crew=Sat 06:00-14:00' for one calendar
    #[arg(long, value_name = "SHIFT", value_parser = shift)]
    shift: Vec<pb::TrialShift>,
    /// One more in this crew, or of this equipment
    #[arg(long, value_name = "NAME")]
    one_more: Vec<String>,
    /// This order is sent out
    #[arg(long, value_name = "ORDER")]
    without: Vec<String>,
    /// Also try what the bottlenecks suggest
    #[arg(long)]
    suggest: bool,
    /// The runs of each trial [default: 8]
    #[arg(long, value_name = "N")]
    seeds: Option<i32>,
    /// Makes the command safe to repeat: the same id gives the same runs
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// How to print the results
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    server: ClientFlags,
}

fn shift(text: &str) -> Result<pb::TrialShift, String> {
    let read = || {
        let (calendar, rest) = text.rsplit_once('=').unwrap_or(("", text));
        let (day, hours) = rest.trim().split_once(' ')?;
        let day = DAYS
            .iter()
            .position(|own| day.get(..3).is_some_and(|it| it.eq_ignore_ascii_case(own)))?;
        let (start, end) = hours.split_once(['-', '–'])?;
        let shift = pb::Shift {
            days: vec![day as i32 + 1],
            start: start.trim().into(),
            end: end.trim().into(),
        };
        Some(pb::TrialShift { calendar_id: calendar.to_owned(), shift: Some(shift) })
    };
    read().ok_or_else(|| "expected a day and its hours, such as 'Sat 06:00-14:00'".to_owned())
}

impl Try {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let none = pb::Trial::default;
        let mut trials = Vec::new();
        trials.extend(
            self.like.into_iter().map(|own| pb::Trial { like_machine_ids: vec![own], ..none() }),
        );
        trials.extend(self.shift.into_iter().map(|own| pb::Trial { shifts: vec![own], ..none() }));
        trials.extend(
            self.one_more
                .into_iter()
                .map(|own| pb::Trial { one_more_resource_ids: vec![own], ..none() }),
        );
        trials.extend(
            self.without
                .into_iter()
                .map(|own| pb::Trial { without_order_ids: vec![own], ..none() }),
        );
        let request = pb::StartTrialsRequest {
            id: self.id,
            suggest: self.suggest || trials.is_empty(),
            trials,
            seeds: self.seeds.unwrap_or(0),
            options: Some(self.options.message()),
            request_id: self.request_id.unwrap_or_default(),
        };
        let client = Client::connect(&self.server).await?;
        let reply: pb::StartTrialsResponse = client.call(request).await?;
        let started = reply.trials.context("the server's reply holds no trials")?;
        let runs: Vec<&String> = started
            .control
            .iter()
            .chain(&started.trials)
            .flat_map(|own| &own.schedule_ids)
            .collect();
        tell(&format!("trials {}: waiting for {} runs", started.id, runs.len()));
        for id in runs {
            client.wait(id).await?;
        }
        let reply: pb::GetTrialsResponse =
            client.call(pb::GetTrialsRequest { id: started.id }).await?;
        let trials = reply.trials.unwrap_or_default();
        print(|out| match self.format {
            ListFormat::Json => json::write(&trials, out),
            ListFormat::Table => table(&trials, out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn table(trials: &pb::Trials, out: &mut dyn Write) -> io::Result<()> {
    let mut table = Columns::new(&[
        ("TRIAL", Align::Left),
        ("LEFT OUT", Align::Right),
        ("LATE JOBS", Align::Right),
        ("RESULT", Align::Left),
    ]);
    let mut results: Vec<_> = trials.trials.iter().collect();
    let rank = |own: &pb::TrialResult| {
        let mean = |range: Option<pb::Range>| range.map_or(0.0, |it| it.min.midpoint(it.max));
        (own.gain.is_none(), mean(own.unscheduled_count), mean(own.objective_value))
    };
    results.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal));
    for own in trials.control.iter().chain(results) {
        let left_out = own.unscheduled_count.filter(|range| range.max > 0.0);
        let [left_out, late] =
            [left_out, own.late_count].map(|own| own.map(words).unwrap_or_default());
        table.row([&own.name, &left_out, &late, &own.message]);
    }
    table.write(out)?;
    if trials.trials.is_empty() {
        writeln!(
            out,
            "No order waits for a machine or for equipment, so there is nothing to suggest."
        )?;
    }
    Ok(())
}
