use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::{Target, input};
use crate::cli::client::Client;
use crate::cli::exit::BadInput;
use crate::cli::input::read_json_or_table;
use crate::cli::output::print;
use crate::cli::tables::{PlantTables, ReadingFlags, accept, refuse_for_json};
use crate::cli::values;
use crate::formats::proto::pb;
use crate::formats::report::count;

/// Store a plant's machines, hours and routings, or replace them
///
/// What tables leave out stays as it is stored, while JSON replaces it all. The plant's orders and
/// reports stay, and an order that has begun keeps its route.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan plant setup shop.xlsx
  kilnplan plant setup machines.csv --routings routings.csv --shifts shifts.csv --time-zone Europe/Berlin")]
pub struct Setup {
    /// A workbook of the plant, a table of its machines, or a definition as JSON; - for standard input.
    /// Left out, only --plan-every changes
    #[arg(required_unless_present = "plan_every")]
    file: Option<PathBuf>,
    /// Fail if the definition has changed since this revision [default: the one that is stored]
    #[arg(long, value_name = "N")]
    revision: Option<i64>,
    /// Propose a plan when reports or orders rule out the one in force, at most this often; 0s never
    /// [default: as it is stored]
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    plan_every: Option<Duration>,
    /// Put each such plan in force
    #[arg(long, requires = "plan_every")]
    release_plans: bool,
    /// In each such plan, pin the loads that start within this time
    #[arg(long, value_name = "DURATION", value_parser = values::duration, requires = "plan_every")]
    freeze: Option<Duration>,
    /// Makes the command safe to repeat
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    tables: PlantTables,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Setup {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let has_flags =
            self.tables != PlantTables::default() || self.reading != ReadingFlags::default();
        if has_flags && self.file.is_none() {
            let message =
                "the flags under \"Tables\" in --help need the plant's file, such as its machines";
            return Err(BadInput(message.into()).into());
        }
        let file = self
            .file
            .as_deref()
            .map(|path| read_json_or_table(path).map(|own| (path, own)))
            .transpose()?;
        let client = Client::connect(&self.target.server).await?;
        let stored: Option<pb::GetPlantResponse> =
            client.find(pb::GetPlantRequest { plant: self.target.plant.clone() }).await?;
        let stored = stored.unwrap_or_default();
        let mut definition: pb::Definition = match file {
            Some((path, (bytes, true))) => {
                refuse_for_json(&self.tables).and(refuse_for_json(&self.reading))?;
                input::message(path, &bytes)?
            }
            Some((path, (bytes, false))) => {
                let reply =
                    self.tables.read((path, bytes), &self.reading, stored.definition.clone())?;
                accept(reply)?.definition.unwrap_or_default()
            }
            None => stored
                .definition
                .clone()
                .ok_or_else(|| BadInput("the plant is not stored yet, so give its file".into()))?,
        };
        // What neither tables nor flags can say, they must not take away.
        let auto_plan = definition.auto_plan.or(stored.definition.and_then(|own| own.auto_plan));
        if let Some(interval) = self.plan_every {
            definition.auto_plan = (!interval.is_zero()).then(|| pb::AutoPlan {
                interval: Some(values::duration_message(interval)),
                release: self.release_plans,
                freeze: self.freeze.map(values::duration_message),
                options: auto_plan.and_then(|own| own.options),
            });
        }
        let machines = count(definition.machines.len(), "machine", "machines");
        let routings = count(definition.routings.len(), "routing", "routings");
        let request = pb::UpdatePlantRequest {
            plant: self.target.plant,
            definition: Some(definition),
            revision: self.revision.unwrap_or(stored.revision),
            request_id: self.request_id.unwrap_or_default(),
        };
        let reply: pb::UpdatePlantResponse = client.call(request).await?;
        print(|out| {
            writeln!(out, "Stored {machines} and {routings}, as revision {}.", reply.revision)
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
