use std::io::{self, Write};
use std::process::ExitCode;

use super::client::{Client, ClientFlags};
use super::output::print;
use super::show::{ListFormat, wall_time};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::report::{Align, Columns, TERMS, count, number};

/// Show how one schedule's plan differs from another's
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kilnplan compare 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 01a4f0f9-11c8-7e42-8d07-5b9e3c6a20d4")]
pub struct Compare {
    /// The first schedule, such as the one in force
    id: String,
    /// The schedule to hold against it, such as a re-plan
    other_id: String,
    /// List the jobs that only moved, too
    #[arg(long)]
    all: bool,
    /// How to print the comparison
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl Compare {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let request = |page_token, page_size| pb::CompareSchedulesRequest {
            id: self.id.clone(),
            other_id: self.other_id.clone(),
            page_size,
            page_token,
        };
        let mut whole = pb::CompareSchedulesResponse::default();
        let items = |own: pb::CompareSchedulesResponse| {
            whole.comparison = own.comparison;
            (own.jobs, own.next_page_token)
        };
        whole.jobs = client.pages(usize::MAX, request, items).await?.0;
        print(|out| match self.format {
            ListFormat::Json => json::write(&whole, out),
            ListFormat::Table => {
                let comparison = whole.comparison.take().unwrap_or_default();
                figures(&comparison, out)?;
                machines(&comparison, out)?;
                jobs(&whole.jobs, &comparison.time_zone, self.all, out)
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn figures(comparison: &pb::Comparison, out: &mut dyn Write) -> io::Result<()> {
    let right = |name| (name, Align::Right);
    let mut table =
        Columns::new(&[("TERM", Align::Left), right("FIRST"), right("OTHER"), right("CHANGE")]);
    let [first, other] = [comparison.terms, comparison.other_terms]
        .map(|own| proto::read_terms(&own.unwrap_or_default()).named());
    let terms = (0..TERMS.len()).map(|at| (TERMS[at], first[at].1, other[at].1));
    let total = ("objective", comparison.objective_value, comparison.other_objective_value);
    for (name, first, other) in terms.filter(|own| own.1 != 0.0 || own.2 != 0.0).chain([total]) {
        let sign = if other > first { "+" } else { "" };
        table.row([
            name.to_owned(),
            number(first),
            number(other),
            format!("{sign}{}", number(other - first)),
        ]);
    }
    table.write(out)?;
    let own = comparison;
    let origin = own.origin_time.map(|time| format!(", from {}", wall_time(time, &own.time_zone)));
    writeln!(
        out,
        "These count the open jobs that both plans place{}.",
        origin.unwrap_or_default()
    )?;
    if own.left_out_count > 0 {
        let jobs = count(own.left_out_count as usize, "job is", "jobs are");
        writeln!(out, "{jobs} now left out, so a lower value is no gain.")?;
    }
    writeln!(out, "\nLoads: {} kept, {} changed.", own.kept_batch_count, own.changed_batch_count)?;
    writeln!(
        out,
        "Jobs: {} added, {} removed, {} moved, {} newly late, {} newly on time.",
        own.added_count,
        own.removed_count,
        own.moved_count,
        own.newly_late_count,
        own.newly_on_time_count
    )
}

fn machines(comparison: &pb::Comparison, out: &mut dyn Write) -> io::Result<()> {
    let figures =
        ["LOADS", "NOW", "KEPT", "OF THEM MOVED", "BUSY", "NOW"].map(|name| (name, Align::Right));
    let mut table = Columns::new(&[&[("MACHINE", Align::Left)][..], &figures].concat());
    for own in &comparison.machines {
        let counts =
            [own.batch_count, own.other_batch_count, own.kept_batch_count, own.moved_batch_count];
        let figures = counts.map(f64::from).into_iter().chain([own.busy_time, own.other_busy_time]);
        table.row([own.machine_id.clone()].into_iter().chain(figures.map(number)));
    }
    write_if_any(&table, out)
}

fn jobs(jobs: &[pb::JobChange], zone: &str, all: bool, out: &mut dyn Write) -> io::Result<()> {
    let names = ["JOB", "ORDER", "CHANGE", "DUE", "ENDED", "ENDS", "ON"];
    let mut table = Columns::new(&names.map(|name| (name, Align::Left)));
    let is_notable =
        |job: &pb::JobChange| job.added || job.removed || job.newly_late || job.newly_on_time;
    let mut shown: Vec<_> = jobs.iter().filter(|job| all || is_notable(job)).collect();
    shown.sort_by_key(|job| {
        (!job.left_out, !job.newly_late, !job.newly_on_time, !job.removed, !job.added)
    });
    for job in shown {
        let words = [
            (job.left_out, "now left out"),
            (job.newly_late, "newly late"),
            (job.newly_on_time, "newly on time"),
            (job.added, "added"),
            (job.added && job.late, "late"),
            (job.removed && !job.left_out, "removed"),
            (job.moved, "moved"),
        ];
        let words: Vec<&str> = words.iter().filter(|own| own.0).map(|own| own.1).collect();
        let own = job.order.unwrap_or_default();
        let times =
            [(own.due, own.due_time), (own.end, own.end_time), (own.other_end, own.other_end_time)];
        let [due, end, other_end] = times.map(|(point, time)| {
            time.map(|time| wall_time(time, zone)).or(point.map(number)).unwrap_or_default()
        });
        let machine =
            job.other_part.as_ref().map(|part| part.machine_id.clone()).unwrap_or_default();
        table.row([
            &job.job_id,
            &job.order_id,
            &words.join(", "),
            &due,
            &end,
            &other_end,
            &machine,
        ]);
    }
    write_if_any(&table, out)
}

fn write_if_any(table: &Columns, out: &mut dyn Write) -> io::Result<()> {
    if table.row_count() == 0 {
        return Ok(());
    }
    writeln!(out)?;
    table.write(out)
}
