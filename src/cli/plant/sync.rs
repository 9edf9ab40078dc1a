use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use super::{Target, input};
use crate::cli::exit::BadInput;
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::cli::tables::ReadingFlags;
use crate::cli::values;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::terminal::printable;

/// More ids than this are only counted, except in JSON.
const SHOWN_IDS: usize = 50;

/// Take the ERP's export of orders, and say which are new, changed, done and missing
///
/// Sending an order again is always safe. The plant keeps the flags under "Tables" for the next export.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan plant sync export.csv --complete --preview
  kilnplan plant sync export.csv --complete
  kilnplan plant sync --cancel WO-7")]
pub struct Sync {
    /// Orders as CSV, TSV or a workbook, or JSON as in {"orders": [...]}; - for standard input
    #[arg(required_unless_present_any = ["cancel", "reopen"])]
    file: Option<PathBuf>,
    /// The file has all open orders: any other is done if its last step is assumed, and else missing
    #[arg(long, requires = "file")]
    complete: bool,
    /// Say what would happen, and store nothing
    #[arg(long)]
    preview: bool,
    /// When the export was made [default: now]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    as_of: Option<prost_types::Timestamp>,
    /// Cancel an order; may be repeated
    #[arg(long, value_name = "ORDER")]
    cancel: Vec<String>,
    /// Plan a cancelled order again; may be repeated
    #[arg(long, value_name = "ORDER")]
    reopen: Vec<String>,
    /// Makes the command safe to repeat
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// How to print the answer
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Sync {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let (client, plant) = self.target.open().await?;
        let read = self.file.as_deref().map(|path| input::orders(path, &self.reading, &plant));
        let (mut request, definition) = read.transpose()?.unwrap_or_default();
        // An export that failed is likelier than an empty order book, and would close every order.
        if self.complete && request.orders.is_empty() {
            return Err(
                BadInput("the file has no orders, so it is not taken as complete".into()).into()
            );
        }
        request.plant = self.target.plant;
        request.complete |= self.complete;
        request.validate_only |= self.preview;
        request.as_of_time = self.as_of.or(request.as_of_time);
        request.cancel_order_ids.extend(self.cancel);
        request.reopen_order_ids.extend(self.reopen);
        request.request_id = self.request_id.unwrap_or(request.request_id);
        let is_preview = request.validate_only;
        if definition.is_some() && !is_preview {
            let (plant, revision) = (request.plant.clone(), plant.revision);
            let keep = pb::UpdatePlantRequest { plant, definition, revision, ..Default::default() };
            client.call::<_, pb::UpdatePlantResponse>(keep).await?;
        }
        let reply: pb::SyncOrdersResponse = client.call(request).await?;
        print(|out| match self.format {
            ListFormat::Json => json::write(&reply, out),
            ListFormat::Table => summary(&reply, is_preview, out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn summary(
    reply: &pb::SyncOrdersResponse,
    is_preview: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let always = [
        ("New", &reply.added_ids),
        ("Changed", &reply.changed_ids),
        ("Done", &reply.done_ids),
        ("Missing", &reply.missing_ids),
    ];
    let rare = [("Cancelled", &reply.cancelled_ids), ("Outdated", &reply.outdated_ids)];
    for (name, ids) in always.into_iter().chain(rare.into_iter().filter(|own| !own.1.is_empty())) {
        let more = if ids.len() > SHOWN_IDS { ", …" } else { "" };
        let line = format!(
            "{name:9}  {:>5}  {}{more}",
            ids.len(),
            ids[..ids.len().min(SHOWN_IDS)].join(", ")
        );
        writeln!(out, "{}", printable(line.trim_end()))?;
    }
    match is_preview {
        true => writeln!(out, "This is a preview: nothing is stored."),
        false => writeln!(out, "Stored as revision {}.", reply.revision),
    }
}
