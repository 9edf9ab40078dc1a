use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use prost::Message;

use super::client::{Client, ClientFlags};
use super::exit::tell;
use super::show::{self, ListFormat};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::report::terminal::printable;

const WAIT: prost_types::Duration = prost_types::Duration { seconds: 25, nanos: 0 };

/// Print what has happened to schedules and plants, oldest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan events --follow --format json")]
pub struct Events {
    /// Go on from the cursor that an earlier run printed [default: the oldest event kept]
    #[arg(long)]
    cursor: Option<String>,
    /// Keep waiting for new events, and for a server that has gone away
    #[arg(long, short)]
    follow: bool,
    /// How to print the events. With --follow, JSON is one reply to a line
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl Events {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let cursor = self.cursor.clone().unwrap_or_default();
        let mut whole = pb::ListEventsResponse { events: Vec::new(), cursor };
        loop {
            let (cursor, wait) = (whole.cursor.clone(), self.follow.then_some(WAIT));
            let request = pb::ListEventsRequest { cursor, wait, page_size: 0 };
            let page: pb::ListEventsResponse = match self.follow {
                true => client.call_within(Duration::MAX, request).await?,
                false => client.call(request).await?,
            };
            whole.cursor.clone_from(&page.cursor);
            let written = match (self.format, self.follow) {
                (_, false) if page.events.is_empty() => break,
                (_, true) if page.events.is_empty() => continue,
                (ListFormat::Json, false) => {
                    whole.events.extend(page.events);
                    continue;
                }
                (ListFormat::Json, true) => line(&page, &mut io::stdout().lock()),
                (ListFormat::Table, _) => rows(&page, &mut io::stdout().lock()),
            };
            match written {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                    return Ok(ExitCode::SUCCESS);
                }
                other => other?,
            }
        }
        match self.format {
            ListFormat::Json => super::output::print(|out| json::write(&whole, out))?,
            ListFormat::Table => tell(&format!("go on with --cursor {}", whole.cursor)),
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn line(page: &pb::ListEventsResponse, out: &mut impl Write) -> io::Result<()> {
    let text =
        json::from_wire(proto::descriptor::<pb::ListEventsResponse>(), &page.encode_to_vec())?;
    out.write_all(&text).and_then(|()| writeln!(out))
}

fn rows(page: &pb::ListEventsResponse, out: &mut impl Write) -> io::Result<()> {
    page.events.iter().try_for_each(|event| {
        let kind = event.kind().as_str_name().trim_start_matches("EVENT_KIND_").to_lowercase();
        let row = format!(
            "{} UTC  {kind:9}  {}  {}",
            show::utc(event.time),
            event.schedule_id,
            event.plant
        );
        writeln!(out, "{}", printable(row.trim_end()))
    })
}
