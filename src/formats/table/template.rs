//! A workbook to fill in. It holds a small plant, so that it can be solved as it is.

use chrono::{Datelike, Days, NaiveDate, Utc};
use rust_xlsxwriter::{ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::layout::{DOWNTIMES, Field, Holds, JOBS, Layout, MACHINES, SETUPS};
use super::settings::{DUE_TIME, NAME, OBJECTIVE, START_TIME, TIME_UNIT, TIME_ZONE};

/// The tab that explains the others.
pub(super) const HELP: &str = "Help";

/// Cells are separated by `|`. A point in time is an hour, counted from the first midnight.
const EXAMPLES: [(&Layout, &[&str]); 4] = [
    (
        &JOBS,
        &[
            "0071|240|1|450|anneal||16",
            "0072|210|1|300|anneal||18",
            "0073|180|2|350|harden||12|||200",
            "0074|150|1|400|harden|8|20",
            "0075|300|1|900|anneal||30",
            "0076|120|3|200|temper||11|14",
            "0077|120|1|250|temper|9|22",
            "0078|180|1|500|harden||32",
        ],
    ),
    (&MACHINES, &["furnace-1|1|1000|||anneal", "furnace-2|1|600|7||temper"]),
    (&DOWNTIMES, &["furnace-2|14|16"]),
    (&SETUPS, &["*|*|30|20", "harden|temper|60|50"]),
];

/// For each field of each layout, in their order.
const MEANINGS: [&[&str]; 4] = [
    &[
        "Required. The name of the lot or order, once in the sheet.",
        "Required. How long it runs at speed 1: a number in the time unit, or 1:30, or 1.5 h.",
        "How much its waiting and lateness count. This is not its mass. Empty: 1.",
        "The room that it takes, in the unit of the machines' capacity. Empty: 1.",
        "Its recipe. A batch holds one family.",
        "Its batch starts no earlier. Empty: at once.",
        "It is late if its batch ends after this. Empty: never late.",
        "Its batch must end by this, or the job is left out. Empty: no deadline.",
        "Where it may run, separated by commas. Empty: anywhere.",
        "No job in its batch may have a longer processing time. Empty: no limit.",
    ],
    &[
        "Required. The machine's name, once in the sheet.",
        "A batch runs for its longest processing time divided by this. Empty: 1.",
        "The most that the sizes in a batch add up to. Empty: no limit.",
        "When it is first free. Empty: at once.",
        "When it stops. Empty: never.",
        "The family that it is set up for. Empty: its first batch needs no setup.",
    ],
    &[
        "Required. One machine, several separated by commas, or * for all.",
        "Required. No setup or batch runs across a downtime.",
        "When it ends. Give this or the duration.",
        "How long it lasts.",
    ],
    &[
        "Required. The family of the batch before, or * for any other.",
        "Required. The family of the batch after, or * for any other.",
        "How long the changeover takes. Empty: 0.",
        "What it costs. Empty: 0.",
    ],
];

/// The example's plan starts tomorrow at 06:00.
pub fn build() -> Result<Vec<u8>, XlsxError> {
    let day = Utc::now().date_naive() + Days::new(1);
    let mut book = Workbook::new();
    for (layout, rows) in EXAMPLES {
        let sheet = book.add_worksheet().set_name(layout.title)?;
        header(sheet, layout.fields.iter().map(|field| (field.title, 19)))?;
        for (field, column) in layout.fields.iter().zip(0..) {
            sheet.set_column_format(column, &format(field))?;
            for (cells, row) in rows.iter().zip(1..) {
                let text = cells.split('|').nth(column.into()).unwrap_or_default();
                match (field.holds, text.parse::<u16>()) {
                    _ if text.is_empty() => continue,
                    (Holds::Point, Ok(hour)) => sheet.write(row, column, moment(day, hour)?),
                    (Holds::Number | Holds::Duration, Ok(number)) => {
                        sheet.write(row, column, number)
                    }
                    _ => sheet.write(row, column, text),
                }?;
            }
        }
    }
    settings(book.add_worksheet().set_name("Settings")?, day)?;
    help(book.add_worksheet().set_name(HELP)?)?;
    book.save_to_buffer()
}

fn format(field: &Field) -> Format {
    let left = Format::new().set_align(FormatAlign::Left);
    match field.holds {
        Holds::Text => left.set_num_format("@"),
        Holds::Point => left.set_num_format("yyyy-mm-dd hh:mm"),
        Holds::Number | Holds::Duration => left,
    }
}

fn moment(day: NaiveDate, hour: u16) -> Result<ExcelDateTime, XlsxError> {
    let day = day + Days::new((hour / 24).into());
    ExcelDateTime::from_ymd(day.year() as u16, day.month() as u8, day.day() as u8)?.and_hms(
        hour % 24,
        0,
        0,
    )
}

fn header<'a>(
    sheet: &mut Worksheet,
    columns: impl IntoIterator<Item = (&'a str, u8)>,
) -> Result<(), XlsxError> {
    let format = Format::new().set_bold().set_background_color(0xE8ECF1);
    for ((title, width), column) in columns.into_iter().zip(0..) {
        sheet.write_with_format(0, column, title, &format)?.set_column_width(column, width)?;
    }
    sheet.set_freeze_panes(1, 0)?;
    Ok(())
}

fn settings(sheet: &mut Worksheet, day: NaiveDate) -> Result<(), XlsxError> {
    header(sheet, [("Setting", 14), ("Value", 40), ("Meaning", 130)])?;
    let terms = "What to keep small, each with a factor: weighted completion, weighted tardiness, \
                 weighted late jobs, makespan, run time, setup cost, setup time.";
    let rows = [
        [NAME, "Example plant", "The plan's name in the history."],
        [START_TIME, &format!("{day} 06:00"), "Nothing starts before it. A date and time, or now."],
        [TIME_ZONE, "UTC", "The zone of every date in this workbook, such as Europe/Berlin."],
        [
            TIME_UNIT,
            "minutes",
            "What a plain number of time counts: seconds, minutes, hours or days.",
        ],
        [OBJECTIVE, "weighted tardiness = 10, makespan = 1", terms],
        [DUE_TIME, "24:00", "The time of day of a due date or deadline that has none."],
    ];
    sheet.set_column_format(1, &Format::new().set_num_format("@"))?;
    sheet.write_row_matrix(1, 0, rows)?;
    Ok(())
}

fn help(sheet: &mut Worksheet) -> Result<(), XlsxError> {
    header(sheet, [("Sheet", 14), ("Column", 22), ("Meaning", 90)])?;
    let rows = EXAMPLES.iter().zip(MEANINGS).flat_map(|((layout, _), meanings)| {
        layout
            .fields
            .iter()
            .zip(meanings)
            .map(|(field, meaning)| [layout.title, field.title, meaning])
    });
    sheet.write_row_matrix(1, 0, rows)?;
    Ok(())
}
