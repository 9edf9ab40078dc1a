//! The instance that `--reuse` names.

use std::path::Path;

use clap::Parser;

use super::file::read_file;
use crate::cli::client::{Client, ClientFlags};
use crate::cli::exit::BadInput;
use crate::formats::json;
use crate::formats::table::Earlier;

/// The server that the environment names, for a command with no flags for one.
#[derive(Parser)]
struct Environment {
    #[command(flatten)]
    server: ClientFlags,
}

pub fn fetch(source: &str, server: Option<&ClientFlags>) -> Result<Earlier, BadInput> {
    if uuid::Uuid::try_parse(source).is_err() {
        let instance = json::read(&read_file(Path::new(source))?);
        let instance = instance.map_err(|faults| BadInput::listing(source, &faults))?;
        return Ok(Earlier::of_instance(source.to_owned(), instance));
    }
    let fetch = async {
        let client = match server {
            Some(server) => Client::connect(server).await?,
            None => Client::connect(&Environment::try_parse_from(["kilnplan"])?.server).await?,
        };
        client.instance(source).await
    };
    let instance =
        tokio::task::block_in_place(|| tokio::runtime::Handle::current().block_on(fetch));
    let instance = instance.map_err(|error| BadInput(format!("--reuse: {error:#}")))?;
    Ok(Earlier::of_instance(format!("schedule {source}"), instance))
}
