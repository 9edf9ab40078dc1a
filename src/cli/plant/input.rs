//! A definition or orders, from JSON or from tables.

use std::path::Path;

use crate::cli::exit::{BadInput, tell};
use crate::cli::input::{file_name, read_json_or_table};
use crate::cli::tables::{self, PlantTables, ReadingFlags};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::table::{Import, Reading};

pub fn definition(
    path: &Path,
    plant: &PlantTables,
    flags: &ReadingFlags,
) -> Result<(pb::Definition, bool), BadInput> {
    let (bytes, is_json) = read_json_or_table(path)?;
    if is_json {
        tables::refuse_for_json(plant).and(tables::refuse_for_json(flags))?;
        return Ok((message(path, &bytes)?, true));
    }
    Ok((validated(plant.read(path, &bytes, flags)?, false)?.definition.unwrap_or_default(), false))
}

/// JSON has the fields of the call, as in `{"orders": [...]}`.
pub fn orders(
    path: &Path,
    flags: &ReadingFlags,
    plant: &pb::GetPlantResponse,
) -> Result<pb::SyncOrdersRequest, BadInput> {
    let (bytes, is_json) = read_json_or_table(path)?;
    if is_json {
        tables::refuse_for_json(flags)?;
        return message(path, &bytes);
    }
    let reading = flags.read_orders(path, &bytes, plant.definition.clone().unwrap_or_default())?;
    Ok(pb::SyncOrdersRequest { orders: validated(reading, true)?.orders, ..Default::default() })
}

pub fn message<M: prost::Name + Default>(path: &Path, bytes: &[u8]) -> Result<M, BadInput> {
    json::read(bytes).map_err(|faults| BadInput::listing(&file_name(path), &faults))
}

/// The server would find the same faults, but could not name their cells.
fn validated(reading: Reading, has_orders: bool) -> Result<Import, BadInput> {
    let mut import = reading.into_result().map_err(|faults| tables::refusal(&faults))?;
    let problem = proto::problem(std::mem::take(&mut import.instance));
    let problem = problem.map_err(|faults| tables::refusal(&import.places.locate_all(faults)))?;
    let of_jobs =
        problem.warnings().iter().filter(|own| has_orders && own.field.starts_with("jobs"));
    for warning in
        import.warnings.iter().cloned().chain(of_jobs.map(|own| import.places.locate(own.clone())))
    {
        tell(&format!("warning: {warning}"));
    }
    Ok(import)
}
