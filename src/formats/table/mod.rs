//! An instance from CSV files, TSV files and workbooks. `docs/tables.md` has the rules.
//!
//! Files become sheets, sheets become tables under a header, and their cells become the instance.
//! A fault names its file, sheet, row and column.

mod cells;
mod date;
mod delimited;
mod doubts;
mod duration;
mod files;
mod habits;
mod header;
mod layout;
mod number;
mod places;
mod plant;
mod scale;
mod settings;
mod sheet;
pub mod template;
mod workbook;

use std::time::SystemTime;

use cells::{Cells, Findings};
use files::Book;
use header::Table;
pub use places::Places;
use scale::Scale;
pub use settings::Settings;
use settings::Stated;

use super::proto::{self, pb};
use super::report::ZONE_LABEL;
use crate::model::{Fault, Faults, limits};

/// How far down a sheet its header may be.
const TITLE_ROWS: usize = 50;
const MOST_ROWS: usize = limits::JOBS + 1_000;
/// For a file once it is unpacked, and again for its cells.
const MOST_BYTES: usize = 512 << 20;

/// Who is reading. It decides how a message names a setting.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    CommandLine,
    Page,
}

#[derive(Clone, Copy)]
pub struct File<'a> {
    /// For messages. The content alone decides how a file is read.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

pub struct Files<'a> {
    pub jobs: File<'a>,
    pub machines: Option<File<'a>>,
    pub downtimes: Option<File<'a>>,
    pub setups: Option<File<'a>>,
}

/// An instance that is not yet validated. `places` finds the cells of its later faults.
pub struct Import {
    pub instance: pb::Instance,
    pub warnings: Vec<Fault>,
    pub places: Places,
}

/// Tells JSON from a table by its first character, in UTF-8 or UTF-16.
pub fn is_json(bytes: &[u8]) -> bool {
    let mark = encoding_rs::Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    let first = bytes[mark..].iter().find(|byte| **byte != 0 && !byte.is_ascii_whitespace());
    matches!(first, Some(b'{' | b'['))
}

pub fn read(files: &Files, mut settings: Settings) -> Result<Import, Faults> {
    let one = |fault: Fault| Faults::one(fault.field, fault.message);
    let mut found = Findings::default();
    let mut books = [None, None, None, None];
    let given = [Some(files.jobs), files.machines, files.downtimes, files.setups];
    for (book, file) in books.iter_mut().zip(given) {
        let opened = file.map(|file| Book::open(&file, settings.origin, &mut found.warnings));
        *book = opened.transpose().map_err(one)?;
    }

    let mut used = Vec::new();
    for (book, sheet) in books.iter().flatten().filter_map(|book| Some((book, book.settings()?))) {
        settings.add_sheet(sheet, &book.place(sheet), &mut found.faults);
        used.push(sheet);
    }
    let stated = settings.understand(&mut found.faults);
    let mut chosen = files::choose(&books).map_err(one)?;
    if stated.speeds.is_some() {
        chosen[1] = None;
    }
    used.extend(chosen.iter().flatten().map(|(_, _, sheet)| *sheet));
    found.warnings.extend(books.iter().flatten().filter_map(|book| book.unused_sheets(&used)));

    let tables: [_; 4] = std::array::from_fn(|position| {
        let (file, book, sheet) = chosen[position]?;
        let (layout, place) = (layout::LAYOUTS[position], book.place(sheet));
        Table::new((file, &place, sheet), layout, &mut found.faults, &mut found.warnings)
    });
    if chosen[1].is_none() && stated.speeds.is_none() && found.faults.is_empty() {
        found.faults.add("", no_machines(settings.origin));
    }
    if let [Some(jobs), Some(machines), ..] = &tables {
        found.faults.extend(doubts::size_units(jobs, machines));
    }
    if !found.faults.is_empty() {
        return Err(found.faults);
    }

    let instance = instance(&tables, &settings, &stated, &mut found);
    let [jobs, machines, _, setups] = tables.each_ref().map(Option::as_ref);
    let places =
        Places::new(&settings, [("jobs", jobs), ("machines", machines), ("setups", setups)]);
    if !(found.faults.is_empty() && found.lacking.is_empty()) {
        return Err(all_faults(found, instance, &places));
    }
    let mut warnings = found.warnings;
    warnings.extend(instance.jobs.is_empty().then(|| Fault::new(files.jobs.name, "has no jobs")));
    warnings.extend(doubts::families_alike(&instance).map(|doubt| places.locate(doubt)));
    warnings.extend(doubts::ignored_due_dates(&instance, &settings));
    Ok(Import { instance, warnings, places })
}

fn instance(
    tables: &[Option<Table>; 4],
    settings: &Settings,
    stated: &Stated,
    found: &mut Findings,
) -> pb::Instance {
    let all: Vec<&Table> = tables.iter().flatten().collect();
    let scale = Scale::new(stated.unit, &all);
    let context = (settings, stated, scale);
    let [jobs, machines, downtimes, setups] = tables;

    let mut instance = pb::Instance::default();
    if let Some(table) = machines {
        instance.machines =
            plant::each(&mut Cells::new(table, &all, context, found), plant::machine);
    }
    for (&speed, number) in stated.speeds.iter().flatten().zip(1..) {
        let id = format!("machine-{number}");
        instance.machines.push(pb::Machine { id, speed: Some(speed), ..Default::default() });
    }
    let ids = instance.machines.iter().map(|machine| machine.id.clone()).zip(0..).collect();
    if let Some(table) = jobs {
        let cells = &mut Cells::new(table, &all, context, found);
        instance.jobs = plant::each(cells, |cells, row| plant::job(cells, row, &ids));
    }
    if let Some(table) = downtimes {
        let cells = &mut Cells::new(table, &all, context, found);
        plant::add_downtimes(cells, &ids, &mut instance.machines);
    }
    if let Some(table) = setups {
        instance.setups = plant::each(&mut Cells::new(table, &all, context, found), plant::setup);
    }

    let dated = stated.start.is_some() || found.lacking.iter().any(|l| l.0 == settings::START_TIME);
    if found.on_the_clock || dated || scale.in_headers || stated.unit.is_some() {
        instance.set_time_unit(scale.unit);
        found.lacking.extend(found.unitless.take().map(|fault| (settings::TIME_UNIT, fault)));
    }
    instance.name = stated.name.clone().unwrap_or_default();
    instance.objective = stated.objective;
    instance.start_time = stated.start.map(|start| SystemTime::from(start).into());
    instance.labels.extend(stated.zone.map(|zone| (ZONE_LABEL.to_owned(), zone.to_string())));
    instance
}

/// Adds what validation finds, so that one round of mending is enough.
fn all_faults(found: Findings, instance: pb::Instance, places: &Places) -> Faults {
    let complete = found.lacking.is_empty() && !found.faults.is_full();
    let mut faults = Faults::default();
    faults.extend(found.lacking.into_iter().map(|(_, fault)| fault).chain(found.faults));
    if complete && let Err(later) = proto::problem(instance) {
        let known: Vec<String> = faults.as_slice().iter().map(|f| f.field.clone()).collect();
        faults.extend(places.locate_all(later).into_iter().filter(|f| !known.contains(&f.field)));
    }
    faults
}

fn no_machines(origin: Origin) -> &'static str {
    match origin {
        Origin::CommandLine => {
            "no machines: give --speeds 1,1,2 or --machines FILE, or add a sheet named \"Machines\""
        }
        Origin::Page => {
            "no machines: add a file of machines or a sheet named \"Machines\", or set \"Speeds\""
        }
    }
}

fn too_large(file: &str) -> Fault {
    let (packed, unpacked) = (limits::REQUEST_BYTES >> 20, MOST_BYTES >> 20);
    let limits = format!("{packed} MiB, {unpacked} MiB unpacked, or {} rows", limits::JOBS);
    Fault::new(file, format!("exceeds the limit of {limits}"))
}
