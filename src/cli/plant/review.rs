use std::io::{self, Write};
use std::process::ExitCode;

use super::{Target, wall_clock};
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::cli::values;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::report::Align::{Left, Right};
use crate::formats::report::{Columns, clock, number, percent};
use crate::model::Clock;

/// Say how a period ran: orders on time, loads against their plan, scrap and each machine's use
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan plant review
  kilnplan plant review --from 2027-01-04T06:00:00+01:00")]
pub struct Review {
    /// When the period starts [default: a week before its end]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    from: Option<prost_types::Timestamp>,
    /// When it ends [default: a week after --from, or the plant's present]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    until: Option<prost_types::Timestamp>,
    /// How to print it
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
}

impl Review {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let (client, plant) = self.target.open().await?;
        let request = pb::ReviewPlantRequest {
            plant: self.target.plant,
            start_time: self.from,
            end_time: self.until,
        };
        let reply: pb::ReviewPlantResponse = client.call(request).await?;
        let review = reply.review.unwrap_or_default();
        let unit = plant.definition.as_ref().and_then(|own| proto::time_unit(own.time_unit()));
        let (clock, time) = (Clock::new(None, unit, jiff::tz::TimeZone::UTC), wall_clock(&plant));
        print(|out| match self.format {
            ListFormat::Json => json::write(&review, out),
            ListFormat::Table => {
                writeln!(out, "Period  {} to {}", time(review.start_time), time(review.end_time))?;
                headline(&review, &clock, out)?;
                tables(&review, &clock, out)
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn headline(own: &pb::Review, clock: &Clock, out: &mut dyn Write) -> io::Result<()> {
    let share = own.on_time_share.map(|share| format!(" ({})", percent(share))).unwrap_or_default();
    let late = own.finished_order_count - own.on_time_order_count;
    let (on_time, overdue, assumed) =
        (own.on_time_order_count, own.overdue_order_count, own.assumed_order_count);
    writeln!(
        out,
        "Orders  {on_time} on time{share}, {late} late, {overdue} overdue, {assumed} only assumed"
    )?;
    for (name, word, deviation) in
        [("Starts", "later", own.start_delay), ("Runs  ", "longer", own.run_excess)]
    {
        if let Some(own) = deviation.filter(|own| own.count > 0) {
            let [mean, distance, most] =
                [own.mean, own.mean_distance, own.most].map(|time| clock::signed(clock, time));
            let count = own.count;
            writeln!(
                out,
                "{name}  {mean} {word} than planned and {distance} off on average, at most {most}; reported loads: {count}"
            )?;
        }
    }
    Ok(())
}

fn tables(review: &pb::Review, clock: &Clock, out: &mut dyn Write) -> io::Result<()> {
    let time = |time: f64| if time > 0.0 { clock::hours(clock, time) } else { String::new() };
    let amount = |amount: f64| if amount > 0.0 { number(amount) } else { String::new() };
    let figures = [
        "LOADS",
        "OPEN",
        "RUNNING",
        "DOWN",
        "FILL",
        "UNITS",
        "SCRAPPED",
        "ASSUMED LOADS",
        "ASSUMED",
    ];
    let mut machines =
        Columns::new(&[&[("MACHINE", Left)][..], &figures.map(|name| (name, Right))].concat());
    for own in &review.machines {
        machines.row([
            own.machine_id.clone(),
            own.load_count.to_string(),
            time(own.open_time),
            time(own.running_time),
            time(own.down_time),
            own.fill.map(percent).unwrap_or_default(),
            amount(own.quantity),
            amount(own.scrapped),
            amount(own.assumed_load_count.into()),
            time(own.assumed_time),
        ]);
    }
    let mut steps = Columns::new(&[
        ("ROUTING", Left),
        ("SLOW STEP", Left),
        ("LONGER", Right),
        ("STATED", Right),
        ("REPORTED", Right),
    ]);
    for own in &review.slow_steps {
        let [stated, reported] =
            [own.stated_time, own.reported_time].map(|time| clock::duration(clock, time));
        let longer = format!("{} of {}", own.longer_count, own.load_count);
        steps.row([&own.routing_id, &own.step_id, &longer, &stated, &reported]);
    }
    for table in [machines, steps].iter().filter(|own| own.row_count() > 0) {
        writeln!(out)?;
        table.write(out)?;
    }
    Ok(())
}
