//! The bytes of a file or of standard input, up to a limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::cli::exit::BadInput;
use crate::model::limits;

/// Indented JSON takes several times the room of the request that it becomes.
const MOST_FILE_BYTES: u64 = 1 << 30;

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, BadInput> {
    read_up_to(path, MOST_FILE_BYTES)
}

/// The file's bytes, and whether they are JSON.
pub fn read_json_or_table(path: &Path) -> Result<(Vec<u8>, bool), BadInput> {
    if has_ending(path, &["csv", "tsv", "xlsx", "xlsm", "xlsb", "xls", "ods"]) {
        return Ok((read_table(path)?, false));
    }
    let bytes = read_file(path)?;
    let is_json = has_ending(path, &["json"]) || crate::formats::table::is_json(&bytes);
    Ok((bytes, is_json))
}

pub fn read_table(path: &Path) -> Result<Vec<u8>, BadInput> {
    read_up_to(path, limits::REQUEST_BYTES as u64)
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, BadInput> {
    let read = || {
        let too_large =
            || std::io::Error::other(format!("it is over the limit of {} MiB", most >> 20));
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            std::io::stdin().take(most + 1).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            let length = file.metadata()?.len();
            if length > most {
                return Err(too_large());
            }
            bytes.reserve(length as usize + 1);
            file.take(most + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| BadInput(format!("cannot read {}: {error}", file_name(path))))
}
