//! A workbook to fill in. It holds a small plant, so that it can be solved as it is.

mod heat_treater;
mod sheets;

use jiff::ToSpan;
use jiff::civil::{Date, Weekday};
use rust_xlsxwriter::{
    ConditionalFormatFormula, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError,
};
use sheets::TemplateColumn;

use super::grid::column_letters;
use super::mapping::{Holds, Kind};
use super::settings::{
    DUE_TIME, KEEP_APART, NAME, OBJECTIVE, QUANTITIES, START_TIME, TIME_UNIT, TIME_ZONE,
    WHOLE_SIZES,
};

/// The tab that explains the others.
pub(super) const HELP: &str = "Help";
const LAST_ROW: u32 = 1_048_575;
const DAY: &str = "yyyy-mm-dd";
const DAY_AND_TIME: &str = "yyyy-mm-dd hh:mm";

/// The plan starts at 06:00 on `day`. Left out, that is tomorrow, or for the large one next Monday.
pub fn build(is_large: bool, day: Option<Date>) -> Result<Vec<u8>, XlsxError> {
    let today = jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).date();
    let next = if is_large { today.nth_weekday(1, Weekday::Monday) } else { today.tomorrow() };
    let (day, mut book) = (day.or(next.ok()).unwrap_or(today), Workbook::new());
    let sheets = if is_large { heat_treater::SHEETS } else { sheets::SHEETS };
    for &(kind, columns) in sheets {
        let sheet = book.add_worksheet().set_name(kind.title())?;
        header(sheet, columns.iter().map(|column| (column.0, 19.max(column.0.len() as u8 + 2))))?;
        for ((title, cells, _), column) in columns.iter().zip(0..) {
            let headings = kind.layout().headings(title, &[]).into_iter();
            let field = headings.min_by_key(|heading| heading.rank).map(|heading| heading.field);
            let (path, holds) = field.map_or(("", Holds::Text), |field| (field.path, field.holds));
            let code = match holds {
                // A spreadsheet would turn a range such as 5-10 into a date.
                Holds::Text | Holds::Label | Holds::Temperature => "@",
                Holds::Point if kind == Kind::Prices => "General",
                Holds::Point if ["due", "deadline", "date"].contains(&path) => DAY,
                Holds::Point => DAY_AND_TIME,
                _ => "General",
            };
            let format = Format::new().set_align(FormatAlign::Left).set_num_format(code);
            sheet.set_column_format(column, &format)?;
            if code == DAY {
                show_times_where_typed(sheet, column)?;
            }
            for (text, row) in cells.split('|').zip(1..).filter(|(text, _)| !text.is_empty()) {
                match (holds, text.parse::<f64>()) {
                    (Holds::Point, Ok(hour)) => sheet.write(row, column, moment(day, hour as u16)?),
                    (Holds::Number | Holds::Size | Holds::Duration, Ok(number)) => {
                        sheet.write(row, column, number)
                    }
                    _ => sheet.write(row, column, text),
                }?;
            }
        }
    }
    settings(book.add_worksheet().set_name("Settings")?, is_large, day)?;
    help(book.add_worksheet().set_name(HELP)?, sheets)?;
    book.save_to_buffer()
}

/// In a cell whose own format has hours, a typed date would mean 00:00 and not the due time.
fn show_times_where_typed(sheet: &mut Worksheet, column: u16) -> Result<(), XlsxError> {
    let has_time = format!("=MOD({}2,1)>0", column_letters(column.into()));
    let rule = ConditionalFormatFormula::new()
        .set_rule(has_time.as_str())
        .set_format(Format::new().set_num_format(DAY_AND_TIME));
    sheet.add_conditional_format(1, column, LAST_ROW, column, &rule).map(drop)
}

fn moment(day: Date, hour: u16) -> Result<ExcelDateTime, XlsxError> {
    let day = day.saturating_add(i32::from(hour / 24).days());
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

fn settings(sheet: &mut Worksheet, is_large: bool, day: Date) -> Result<(), XlsxError> {
    header(sheet, [("Setting", 14), ("Value", 40), ("Meaning", 130)])?;
    let terms = "What to keep small, each with a factor: weighted completion, weighted tardiness, \
                 weighted late jobs, makespan, run time, setup cost, setup time, energy cost, extra parts.";
    let (name, objective) = if is_large {
        (heat_treater::NAME, heat_treater::OBJECTIVE)
    } else {
        (sheets::NAME, sheets::OBJECTIVE)
    };
    let example = |text| if is_large { text } else { "" };
    let rows = [
        [NAME, name, "The plan's name in the history."],
        [START_TIME, &format!("{day} 06:00"), "Nothing starts before it. A date and time, or now."],
        [TIME_ZONE, "UTC", "The zone of every date in this workbook, such as Europe/Berlin."],
        [
            TIME_UNIT,
            "minutes",
            "What a plain number of time counts: seconds, minutes, hours or days.",
        ],
        [OBJECTIVE, objective, terms],
        [DUE_TIME, "24:00", "The time of day of a due date or deadline that has none."],
        [
            QUANTITIES,
            "unit-size",
            "What a size is for: unit-size for one unit, or total-size for the whole quantity.",
        ],
        [
            KEEP_APART,
            example(heat_treater::KEEP_APART),
            "A column whose values never share a load, with or without a list of them.",
        ],
        [
            WHOLE_SIZES,
            example("baskets"),
            "The sizes that each order rounds up, since orders do not share one.",
        ],
    ];
    sheet.set_column_format(1, &Format::new().set_num_format("@"))?;
    sheet.write_row_matrix(1, 0, rows)?;
    Ok(())
}

fn help(sheet: &mut Worksheet, sheets: &[(Kind, &[TemplateColumn])]) -> Result<(), XlsxError> {
    header(sheet, [("Sheet", 14), ("Column", 26), ("Meaning", 90)])?;
    let rows = sheets.iter().flat_map(|(kind, columns)| {
        columns.iter().map(|(title, _, meaning)| [kind.title(), title, meaning])
    });
    sheet.write_row_matrix(1, 0, rows)?;
    Ok(())
}
