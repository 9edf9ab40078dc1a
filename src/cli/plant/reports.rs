use std::process::ExitCode;

use super::{Target, wall_clock};
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns, number};

/// List the floor's reports, newest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan plant reports --order WO-1 --all-versions")]
pub struct Reports {
    /// Only those that bear on this order
    #[arg(long, value_name = "ID")]
    order: Option<String>,
    /// Only those of this id
    #[arg(long)]
    id: Option<String>,
    /// Also the versions that have been corrected since
    #[arg(long)]
    all_versions: bool,
    /// The most to list
    #[arg(long, value_name = "N", default_value = "50")]
    limit: usize,
    /// How to print them
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
}

impl Reports {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let (client, plant) = self.target.open().await?;
        let request = |page_token, page_size| pb::ListReportsRequest {
            plant: self.target.plant.clone(),
            order_id: self.order.clone().unwrap_or_default(),
            report_id: self.id.clone().unwrap_or_default(),
            all_versions: self.all_versions,
            downtimes_since_time: None,
            page_token,
            page_size,
        };
        let items = |own: pb::ListReportsResponse| (own.reports, own.next_page_token);
        let (reports, _) = client.pages(self.limit, request, items).await?;
        print(|out| {
            if matches!(self.format, ListFormat::Json) {
                return json::write(
                    &pb::ListReportsResponse { reports, ..Default::default() },
                    out,
                );
            }
            let time = wall_clock(&plant);
            let mut table =
                Columns::new(&["ID", "REPORTED", "BY", "SAYS"].map(|name| (name, Align::Left)));
            for own in &reports {
                table.row([&own.id, &time(own.report_time), &own.reported_by, &words(own, &time)]);
            }
            table.write(out)
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn words(report: &pb::Report, time: &impl Fn(Option<prost_types::Timestamp>) -> String) -> String {
    let mut words = Vec::new();
    let mut say = |lead: &str, text: String| {
        words.extend((!text.is_empty()).then(|| format!("{lead}{text}")))
    };
    let flag = |is_set: bool, text: &str| if is_set { text.to_owned() } else { String::new() };
    say("", flag(report.superseded, "(corrected since)"));
    say("", flag(report.retracted, "retracted"));
    if let Some(own) = &report.load {
        say("", format!("load {}", own.batch_id).trim_end().to_owned());
        say("on ", own.machine_id.clone());
        say("at ", own.temperature.map(|own| format!("{}°", number(own))).unwrap_or_default());
        say("from ", time(own.start_time));
        say("to ", time(own.end_time));
        let part = |part: &pb::ReportedPart| {
            let quantity = part.quantity.map(|own| format!("{} of ", number(own)));
            let scrap =
                part.scrap.filter(|&own| own > 0.0).map(|own| format!(" ({} scrap)", number(own)));
            format!("{}{}{}", quantity.unwrap_or_default(), part.job_id, scrap.unwrap_or_default())
        };
        say("with ", own.parts.iter().map(part).collect::<Vec<_>>().join(", "));
        say("", flag(own.aborted, "aborted") + &flag(own.not_started, "not started"));
    }
    if let Some(own) = &report.downtime {
        say("", format!("{} down", own.machine_id));
        say("from ", time(own.start_time));
        say("to ", time(own.end_time));
    }
    if let Some(own) = &report.rework {
        say(
            "rework ",
            own.quantity.map(|own| format!("{} of ", number(own))).unwrap_or_default()
                + &own.order_id,
        );
        say("from ", own.from_step_id.clone());
    }
    if let Some(own) = &report.hold {
        say("hold ", own.order_id.clone());
        say("until ", time(own.end_time));
    }
    if let Some(own) = &report.confirm {
        say("", "assumed loads ran".to_owned());
        say("until ", time(own.until_time));
    }
    words.join(" ")
}
