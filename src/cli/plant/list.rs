use std::io::{self, Write};
use std::process::ExitCode;

use crate::cli::client::{Client, ClientFlags};
use crate::cli::output::print;
use crate::cli::show::{self, ListFormat};
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns};

/// List the stored plants
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan plant list")]
pub struct List {
    /// How to print them
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl List {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let request = |page_token, page_size| pb::ListPlantsRequest { page_token, page_size };
        let items = |own: pb::ListPlantsResponse| (own.plants, own.next_page_token);
        let (plants, _) = client.pages(usize::MAX, request, items).await?;
        print(|out| match self.format {
            ListFormat::Json => {
                json::write(&pb::ListPlantsResponse { plants, ..Default::default() }, out)
            }
            ListFormat::Table => table(&plants, out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

pub fn table(plants: &[pb::PlantSummary], out: &mut dyn Write) -> io::Result<()> {
    let names = ["PLANT", "REVISION", "IN FORCE", "SINCE (UTC)", "RELEASED BY", "PROPOSED"];
    let mut table = Columns::new(&names.map(|name| (name, Align::Left)));
    for own in plants {
        let release = own.release.clone().unwrap_or_default();
        let proposed =
            Some(&*own.proposed_id).filter(|id| **id != release.schedule_id).unwrap_or_default();
        let (revision, since) = (own.revision.to_string(), show::utc(release.release_time));
        table.row([
            &own.plant,
            &revision,
            &release.schedule_id,
            &since,
            &release.released_by,
            proposed,
        ]);
    }
    table.write(out)
}
