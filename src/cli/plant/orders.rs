use std::process::ExitCode;

use super::{Target, wall_clock};
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::cli::values;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns, number};

/// List orders, with what is done, running, assumed and planned at each step
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  kilnplan plant orders\n  kilnplan plant orders WO-1 --format json"
)]
pub struct Orders {
    /// Only this order, whatever its state
    order: Option<String>,
    /// Only orders in this state; may be repeated [default: open, started, held and missing]
    #[arg(long = "state", value_name = "STATE")]
    states: Vec<State>,
    /// Assume planned loads up to this time [default: the plant's present]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    now: Option<prost_types::Timestamp>,
    /// How to print them
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum State {
    Open = pb::OrderState::Open as isize,
    Started = pb::OrderState::Started as isize,
    Done = pb::OrderState::Done as isize,
    Held = pb::OrderState::Held as isize,
    Missing = pb::OrderState::Missing as isize,
    Cancelled = pb::OrderState::Cancelled as isize,
}

impl Orders {
    pub async fn run(mut self) -> anyhow::Result<ExitCode> {
        let (client, plant) = self.target.open().await?;
        if self.states.is_empty() && self.order.is_none() {
            self.states = vec![State::Open, State::Started, State::Held, State::Missing];
        }
        let request = |page_token, page_size| pb::ListOrdersRequest {
            plant: self.target.plant.clone(),
            order_id: self.order.clone().unwrap_or_default(),
            states: self.states.iter().map(|&state| state as i32).collect(),
            now_time: self.now,
            page_token,
            page_size,
        };
        let items = |own: pb::ListOrdersResponse| (own.orders, own.next_page_token);
        let (orders, _) = client.pages(usize::MAX, request, items).await?;
        print(|out| match self.format {
            ListFormat::Json => {
                json::write(&pb::ListOrdersResponse { orders, ..Default::default() }, out)
            }
            ListFormat::Table => table(&orders, wall_clock(&plant)).write(out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn table(
    orders: &[pb::OrderStatus],
    time: impl Fn(Option<prost_types::Timestamp>) -> String,
) -> Columns {
    let texts =
        |names: &[&'static str]| names.iter().map(|&name| (name, Align::Left)).collect::<Vec<_>>();
    let counts = ["UNITS", "DONE", "RUNNING", "ASSUMED", "PLANNED", "SCRAP"]
        .map(|name| (name, Align::Right));
    let mut table = Columns::new(
        &[texts(&["JOB", "STATE"]), counts.to_vec(), texts(&["ENDS", "DUE", "NOTE"])].concat(),
    );
    for status in orders {
        let state = status.state().as_str_name().trim_start_matches("ORDER_STATE_").to_lowercase();
        for (at, step) in status.steps.iter().enumerate() {
            let counts =
                [step.quantity, step.done, step.running, step.assumed, step.planned, step.scrapped];
            let counts = counts.map(|own| if own > 0.0 { number(own) } else { String::new() });
            let due = status
                .order
                .as_ref()
                .and_then(|own| own.due_time)
                .filter(|_| at + 1 == status.steps.len());
            let names = [step.job_id.clone(), if at == 0 { state.clone() } else { String::new() }];
            table.row(names.into_iter().chain(counts).chain([
                time(step.end_time),
                time(due),
                note(step),
            ]));
        }
    }
    table
}

fn note(step: &pb::StepStatus) -> String {
    let unplanned = format!("not planned: {}", step.reason);
    let counts = [
        (step.unplanned, &*unplanned),
        (step.lost_earlier, "lost earlier"),
        (step.passed_over, "passed over"),
    ];
    let notes = counts
        .into_iter()
        .filter(|own| own.0 > 0.0)
        .map(|(count, what)| format!("{} {what}", number(count)));
    let doubt = step.contradicted.then(|| "the ERP's progress lacks what is assumed".to_owned());
    notes.chain(doubt).collect::<Vec<_>>().join("; ")
}
