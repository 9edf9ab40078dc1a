//! Orders from JSON or from tables, and other messages from JSON.

use std::path::Path;

use crate::cli::exit::BadInput;
use crate::cli::input::{file_name, read_json_or_table};
use crate::cli::tables::{self, ReadingFlags};
use crate::formats::json;
use crate::formats::proto::pb;

/// JSON has the fields of the call, as in `{"orders": [...]}`. Tables may also give a definition,
/// which keeps their settings and answers.
pub fn orders(
    path: &Path,
    flags: &ReadingFlags,
    plant: &pb::GetPlantResponse,
) -> Result<(pb::SyncOrdersRequest, Option<pb::Definition>), BadInput> {
    let (bytes, is_json) = read_json_or_table(path)?;
    if is_json {
        tables::refuse_for_json(flags)?;
        return Ok((message(path, &bytes)?, None));
    }
    let reply = flags.read_orders(path, bytes, plant.definition.clone().unwrap_or_default())?;
    let pb::ReadTablesResponse { orders, definition, .. } = tables::accept(reply)?;
    Ok((pb::SyncOrdersRequest { orders, ..Default::default() }, definition))
}

pub fn message<M: prost::Name + Default>(path: &Path, bytes: &[u8]) -> Result<M, BadInput> {
    json::read(bytes).map_err(|faults| BadInput::listing(&file_name(path), &faults))
}
