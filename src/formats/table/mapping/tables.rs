//! Finds every table in the user's files, and settles what one table needs of another.

use super::{Books, HeaderNames, Kind, Source, Table, dimensions, masses};
use crate::formats::proto::pb::{self, TablePurpose};
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::Sheet;
use crate::formats::table::plant::step_column;
use crate::formats::table::settings::SPEEDS;
use crate::formats::table::text::{before_brackets, is_among, key};
use crate::formats::table::values::list_items;
use crate::formats::table::{Earlier, Origin};
use crate::model::limits;

/// The orders come last, since their headers may name machines and be named by routings.
const ORDER: [Kind; 8] = [
    Kind::Machines,
    Kind::Downtimes,
    Kind::Setups,
    Kind::Routings,
    Kind::Shifts,
    Kind::Holidays,
    Kind::Equipment,
    Kind::Prices,
];

/// In seconds. A shorter time is likelier that of one piece.
const SHORTEST_LOAD: f64 = 900.0;

/// `used` are the sheets that hold settings.
pub fn tables<'a>(
    books: &'a Books,
    mut used: Vec<&'a Sheet>,
    (purpose, earlier): (TablePurpose, Option<&Earlier>),
    names: &mut HeaderNames,
    found: &mut Findings,
) -> Vec<Table<'a>> {
    let wanted: Vec<Kind> = match purpose {
        TablePurpose::Definition => ORDER.into(),
        TablePurpose::Orders => vec![Kind::Jobs],
        _ => ORDER.into_iter().chain([Kind::Jobs]).collect(),
    };
    for (_, book) in books.0.iter().filter(|own| !own.1.has_marks) {
        let text = "is in a format whose hidden rows and cell formats cannot be read, unlike those of .xlsx";
        found.confirm("workbook format", &book.name, text, "Read every row, with plain numbers");
    }
    names.learn_from(earlier);
    names.takes_progress = purpose == TablePurpose::Orders;
    let (mut tables, mut jobs, mut free) = (Vec::new(), None, Vec::new());
    for &kind in &wanted {
        let source = books.choose(kind, names, &used, found);
        used.extend(source.as_ref().map(|own| own.sheet));
        match source {
            None => free.push(kind),
            Some(source) if kind == Kind::Jobs => jobs = Some(source),
            Some(source) if kind == Kind::Machines && names.stated.speeds.is_some() => {
                doubt_speeds(&source, names, found)
            }
            Some(source) => add(&mut tables, (kind, source), purpose, names, found),
        }
    }
    let others = books.others((free, &wanted), names, &used, found);
    for other in others.into_iter().chain(jobs.map(|source| (Kind::Jobs, source))) {
        add(&mut tables, other, purpose, names, found);
    }
    tables.sort_by_key(|table| table.kind as usize);
    let has_machines = tables.iter().any(|table| table.kind == Kind::Machines);
    if !has_machines && !names.settings.has(SPEEDS) && earlier.is_none() && found.faults.is_empty()
    {
        found.faults.add("", no_machines(found.origin));
    }

    let (mut whole, broken): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|table| table.is_whole);
    doubt_loose_columns(&mut whole, (purpose, earlier), names, found);
    let limits = dimensions::limits(&whole, earlier, names.stated);
    let counts_pieces = whole.iter().any(|table| table.is_filled("unitTime"))
        || earlier.is_some_and(Earlier::has_times_per_piece);
    if let Some(jobs) = whole.iter_mut().find(|table| table.kind == Kind::Jobs) {
        masses::find_sizes(jobs, &limits, found);
        masses::settle_tons(jobs, &limits, found);
        masses::settle_quantities(jobs, (&limits, counts_pieces), names.stated, found);
    }
    let has_quantities =
        purpose == TablePurpose::Definition || whole.iter().any(|own| own.is_filled("quantity"));
    whole.iter().filter(|_| has_quantities).for_each(|table| doubt_run_time(table, found));
    dimensions::pair_sizes(&mut whole, limits, earlier, names.stated, found);
    dimensions::recall_units(&mut whole, found);
    whole.iter().for_each(|table| table.doubt_unused_columns(names, found));
    whole.extend(broken);
    whole.sort_by_key(|table| table.kind as usize);
    whole
}

fn add<'a>(
    tables: &mut Vec<Table<'a>>,
    (kind, source): (Kind, Source<'a>),
    purpose: TablePurpose,
    names: &mut HeaderNames,
    found: &mut Findings,
) {
    let table = Table::new(source, kind, names, found);
    if kind == Kind::Jobs && table.rows.is_empty() && table.is_whole {
        found.faults.add(&table.site.place, "has no jobs");
    }
    // A sheet of the template that is left empty replaces nothing of an earlier plan.
    if kind != Kind::Jobs
        && table.rows.is_empty()
        && table.is_whole
        && !table.has_own_file
        && purpose != TablePurpose::Definition
    {
        return;
    }
    let texts = |path| {
        table.site.columns(path).flat_map(|own| table.cells(own.position)).map(|cell| cell.name())
    };
    if kind == Kind::Machines {
        names.machines = texts("id").take(limits::MACHINES).map(str::to_owned).collect();
        names
            .groups
            .extend(texts("groups").flat_map(list_items).take(limits::MACHINES).map(str::to_owned));
    } else if kind == Kind::Routings {
        let each = table.site.columns.iter().flat_map(|column| {
            table.cells(column.position).filter_map(|cell| step_column("", column, cell))
        });
        (names.step_columns, names.has_routings) = (each.collect(), !table.rows.is_empty());
    }
    tables.push(table);
}

impl HeaderNames<'_> {
    fn learn_from(&mut self, earlier: Option<&Earlier>) {
        let machines: &[pb::Machine] = earlier.map_or(&[], |own| &own.instance.machines);
        self.machines = match &self.stated.speeds {
            Some(speeds) => (1..=speeds.len()).map(|number| format!("machine-{number}")).collect(),
            None => machines.iter().map(|own| own.id.clone()).collect(),
        };
        self.groups = machines.iter().flat_map(|own| own.groups.clone()).collect();
        let routings = earlier.iter().flat_map(|own| &own.kept.routings);
        self.has_routings = routings.clone().next().is_some();
        self.step_columns = routings.flat_map(|own| own.columns.clone()).collect();
    }
}

fn doubt_speeds(machines: &Source, names: &HeaderNames, found: &mut Findings) {
    let (speeds, place) = (names.settings.place(SPEEDS), &machines.place);
    let text = format!("would replace the machines of {place}, with their capacities");
    if machines.has_own_file {
        found.faults.add(speeds, format!("{text}; clear it, and give them a column \"Speed\""));
    } else {
        found.confirm("Machines:speeds", &speeds, &text, "Leave that sheet out");
    }
}

/// Columns that refer to a table which is not there.
fn doubt_loose_columns(
    tables: &mut [Table],
    (purpose, earlier): (TablePurpose, Option<&Earlier>),
    names: &HeaderNames,
    found: &mut Findings,
) {
    let has = |kind| tables.iter().any(|table| table.kind == kind && !table.rows.is_empty());
    let has_calendars =
        has(Kind::Shifts) || earlier.is_some_and(|own| !own.instance.calendars.is_empty());
    let names_calendars = |table: &Table| match table.kind {
        Kind::Machines => {
            table.site.columns.iter().any(|own| own.field.path.ends_with("alendarId"))
        }
        _ => table.kind == Kind::Equipment && table.site.has("calendar"),
    };
    let are_followed = tables.iter().any(names_calendars)
        || earlier.is_some_and(|own| own.instance.calendars.len() > 1);
    for table in tables {
        let crews = table.site.column("calendar").filter(|own| own.rank > 1 && !are_followed);
        if let Some(position) = crews
            .map(|own| own.position)
            .filter(|&at| table.kind == Kind::Shifts && !table.names_machines(at, names))
        {
            let choices = [
                ("ignore", "All the shifts hold for every machine"),
                ("Calendar", "Each name is a calendar of its own"),
            ];
            found.ask(table.column_question(
                position,
                "has names that no machine follows",
                &choices,
            ));
            table.drop_columns(|own| own.position == position);
        }
        let has_times =
            ["processingTime", "machineTimes", "unitTime"].iter().any(|own| table.site.has(own));
        let why = |path: &str| match (table.kind, path) {
            (Kind::Machines, "calendarId" | "startCalendarId" | "endCalendarId")
                if !has_calendars =>
            {
                Some("names calendars, but there is no sheet or file of shifts")
            }
            (Kind::Jobs, "routing") if !names.has_routings && has_times => {
                Some("names routings, but there is no sheet or file of them")
            }
            (_, "doneStep" | "doneQuantity") if purpose != TablePurpose::Orders => {
                Some("says what is done, which only a stored plant takes")
            }
            _ => None,
        };
        let mut loose = Vec::new();
        for column in &table.site.columns {
            let Some(text) = why(column.field.path) else { continue };
            loose.push(column.position);
            if table.cells(column.position).any(|cell| cell.text != "0") {
                found.ask(table.column_question(
                    column.position,
                    text,
                    &[("ignore", "Plan without it")],
                ));
            }
        }
        table.drop_columns(|column| loose.contains(&column.position));
    }
}

/// In many ERP systems, the run time is for one piece.
fn doubt_run_time(table: &Table, found: &mut Findings) {
    let column = table.site.column("processingTime").filter(|own| {
        !own.is_mapped() && is_among(&key(before_brackets(&own.header)), "runtime cycletime")
    });
    if let Some(column) = column.filter(|_| !table.is_filled("unitTime")) {
        let mut choices = [
            ("Time per piece", "It is for each piece"),
            ("Processing time", "It is for the whole order"),
        ];
        let seconds =
            |text: &str| Some(text.parse::<f64>().ok()? * column.time.unit.unwrap_or(60.0));
        let is_short = table.holds(column.position, |cell| {
            seconds(cell.text).is_some_and(|own| own < SHORTEST_LOAD)
        });
        choices.swap(0, usize::from(!is_short && !table.site.has("step")));
        let text = "may be the time for each piece or for the whole order";
        found.ask(table.column_question(column.position, text, &choices));
    }
}

fn no_machines(origin: Origin) -> &'static str {
    match origin {
        Origin::CommandLine => {
            "no machines: give --speeds 1,1,2, --machines FILE or --reuse ID, or add \
                 a sheet named \"Machines\""
        }
        Origin::Server => {
            "no machines: add a file of machines or a sheet named \"Machines\", \
                 choose an earlier plan, or set \"Speeds\""
        }
    }
}
