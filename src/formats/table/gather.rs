//! Finds every table in the user's files, and drops the columns that refer to one that is missing.

use super::choice::Books;
use super::file::Sheet;
use super::findings::Findings;
use super::header::{HeaderNames, Table};
use super::layout::Kind;
use super::plant::{self, Earlier};
use super::settings::SPEEDS;
use super::{Origin, Purpose};

/// `used` are the sheets that hold settings. The machines' ids go into `names`.
pub fn tables<'a>(
    books: &'a Books,
    mut used: Vec<&'a Sheet>,
    (purpose, earlier): (&Purpose, Option<&Earlier>),
    names: &mut HeaderNames,
    found: &mut Findings,
) -> Vec<Table<'a>> {
    let mut tables: Vec<Table> = Vec::new();
    let (speeds, settings) = (names.stated.speeds.as_ref(), names.settings);
    names.machines = match (speeds, earlier) {
        (Some(speeds), _) => (1..=speeds.len()).map(|number| format!("machine-{number}")).collect(),
        (_, Some(earlier)) => earlier.instance.machines.iter().map(|own| own.id.clone()).collect(),
        _ => Vec::new(),
    };
    let others = Kind::ALL.into_iter().filter(|&kind| kind != Kind::Machines);
    let is_wanted = |&kind: &Kind| match purpose {
        Purpose::Instance => true,
        Purpose::Definition => kind != Kind::Jobs,
        Purpose::Orders(_) => kind == Kind::Jobs,
    };
    for kind in [Kind::Machines].into_iter().chain(others).filter(is_wanted) {
        let chosen = books.choose(kind, names, &used).map_err(|fault| found.faults.extend([fault]));
        let Ok(Some(source)) = chosen else { continue };
        used.push(source.sheet);
        if kind == Kind::Machines && speeds.is_some() {
            let (speeds, place) = (settings.place(SPEEDS), &source.place);
            if source.has_own_file || settings.origin == Origin::Page {
                let message = format!(
                    "would replace the machines of {place}, with their capacities; \
                         clear it, and give them a column \"Speed\""
                );
                found.faults.add(speeds, message);
            } else {
                found.warn(
                    place,
                    format!(
                        "the sheet and its capacities are not used, since {speeds} replaces them"
                    ),
                );
            }
            continue;
        }
        let table = Table::new(source, kind, names, found);
        if kind == Kind::Machines && table.rows.is_empty() && earlier.is_some() {
            continue;
        }
        if let Some(id) = table.site.column("id").filter(|_| kind == Kind::Machines) {
            let ids = table.cells(id.position).take(crate::model::limits::MACHINES);
            names.machines = ids.map(|cell| cell.shown.unwrap_or(cell.text).to_owned()).collect();
        }
        tables.push(table);
    }
    tables.sort_by_key(|table| table.kind as usize);
    found.warnings.extend(books.unused_sheets(&used));
    let has_machines = tables.iter().any(|table| table.kind == Kind::Machines);
    if !has_machines && !settings.has(SPEEDS) && earlier.is_none() && found.faults.is_empty() {
        found.faults.add("", no_machines(settings.origin));
    }
    drop_loose_columns(&mut tables, purpose, earlier, found);
    let known = earlier.filter(|_| !has_machines && speeds.is_none()).map(Earlier::dimensions);
    let main = match purpose {
        Purpose::Orders(definition) => Some(&*definition.size_unit),
        _ => None,
    };
    plant::pair_sizes(&mut tables, known, main, found);
    for table in tables.iter().filter(|table| table.is_whole) {
        found.warnings.extend(table.unused_columns(names, found));
    }
    let headers =
        tables.iter().flat_map(|table| table.header.cells().map(|cell| (cell, table.kind)));
    let headers: Vec<_> = headers.collect();
    settings.columns.iter().for_each(|mapping| mapping.check(&headers, &names.machines, found));
    tables
}

fn drop_loose_columns(
    tables: &mut [Table],
    purpose: &Purpose,
    earlier: Option<&Earlier>,
    found: &mut Findings,
) {
    let has = |kind| tables.iter().any(|table| table.kind == kind);
    let has_calendars =
        has(Kind::Shifts) || earlier.is_some_and(|own| !own.instance.calendars.is_empty());
    let has_routings = matches!(purpose, Purpose::Orders(_))
        || tables.iter().any(|table| table.kind == Kind::Routings && table.is_whole);
    let are_named = matches!(purpose, Purpose::Definition)
        || tables.iter().any(|table| table.kind == Kind::Jobs && table.site.has("routing"));
    for table in tables.iter_mut().filter(|table| table.is_whole) {
        if matches!(purpose, Purpose::Instance) {
            for path in ["doneStep", "doneQuantity"] {
                table.drop_columns(path, "only a stored plant takes what is done", found);
            }
        }
        let site = &table.site;
        match table.kind {
            Kind::Machines if !has_calendars => {
                for path in ["calendarId", "startCalendarId", "endCalendarId"] {
                    table.drop_columns(path, "there is no sheet or file of shifts", found);
                }
            }
            Kind::Jobs
                if !has_routings && !site.has("processingTime") && !site.has("machineTimes") =>
            {
                let message = "the jobs need a column \"Processing time\", or a sheet or file of \
                     the routings that they name";
                found.faults.add(site.cell(table.header.number(), None), message);
                table.is_whole = false;
            }
            Kind::Jobs if !has_routings => {
                table.drop_columns("routing", "there is no sheet or file of routings", found)
            }
            Kind::Routings if !are_named && !table.rows.is_empty() => {
                found.warn(
                    &site.place,
                    "the sheet is not used, since the jobs have no column \"Routing\"",
                );
            }
            _ => {}
        }
    }
}

fn no_machines(origin: Origin) -> &'static str {
    match origin {
        Origin::CommandLine => {
            "no machines: give --speeds 1,1,2, --machines FILE or --reuse ID, or add \
                 a sheet named \"Machines\""
        }
        Origin::Page => {
            "no machines: add a file of machines or a sheet named \"Machines\", \
                 choose an earlier plan, or set \"Speeds\""
        }
    }
}
