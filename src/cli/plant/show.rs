use std::process::ExitCode;

use super::{Target, list};
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns};

/// Show a plant's revision, its plan in force and its routings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan plant show --format json > definition.json")]
pub struct Show {
    /// As JSON it is the definition alone, which `plant setup` reads
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
}

impl Show {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let pb::GetPlantResponse { plant, definition, revision, release, proposed_id } =
            self.target.open().await?.1;
        let definition = definition.unwrap_or_default();
        print(|out| {
            if matches!(self.format, ListFormat::Json) {
                return json::write(&definition, out);
            }
            list::table(&[pb::PlantSummary { plant, revision, release, proposed_id }], out)?;
            let mut machines = Columns::new(&[("MACHINE", Align::Left), ("GROUPS", Align::Left)]);
            definition
                .machines
                .iter()
                .for_each(|own| machines.row([own.id.clone(), own.groups.join(", ")]));
            let mut routings = Columns::new(&[("ROUTING", Align::Left), ("STEPS", Align::Left)]);
            for routing in &definition.routings {
                let steps: Vec<&str> = routing.steps.iter().map(|step| &*step.id).collect();
                routings.row([routing.id.clone(), steps.join(", ")]);
            }
            let mut tables = [machines, routings].into_iter().filter(|own| own.row_count() > 0);
            tables.try_for_each(|own| writeln!(out).and_then(|()| own.write(out)))
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
