use std::io::{self, Write};
use std::process::ExitCode;

use unicode_width::UnicodeWidthStr;

use super::client::ClientFlags;
use super::input::Input;
use super::output::print;
use crate::formats::json;
use crate::formats::proto::pb::TableReading;
use crate::formats::report::terminal::printable;

/// Show how a file is read, and solve nothing
///
/// For each table it prints which column became which field, in what unit, the first rows as they
/// were understood, and the rows that were passed over. It also names the jobs that fit no machine.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan inspect orders.xlsx --machines furnaces.csv
  kilnplan inspect orders.xlsx --speeds 1,2 --column \"Target qty=quantity\" --save-settings erp.csv")]
pub struct Inspect {
    /// With json, print the instance
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    server: ClientFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let mut tables = Vec::new();
        let content = self.input.read(Some(&self.server), Some(&mut tables));
        if self.format == Format::Table {
            print(|out| tables.iter().try_for_each(|table| write(table, out)))?;
        }
        let (instance, _) = self.input.message(content?)?;
        print(|out| match self.format {
            Format::Json => json::write(&instance, out),
            Format::Table => {
                let jobs = count(instance.jobs.len(), "job");
                writeln!(out, "{jobs} on {}", count(instance.machines.len(), "machine"))
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

fn count(amount: usize, noun: &str) -> String {
    format!("{amount} {noun}{}", if amount == 1 { "" } else { "s" })
}

/// A line for each column, so that a wide table needs no wide terminal.
fn write(table: &TableReading, out: &mut dyn Write) -> io::Result<()> {
    let rows = count(table.row_count as usize, "row");
    writeln!(
        out,
        "{}: {}, {rows} under row {}",
        table.title,
        printable(&table.place),
        table.header_row
    )?;
    let titles = ["Column", "Read as", "Unit"].map(String::from).into_iter();
    let mut lines: Vec<Vec<String>> =
        vec![titles.chain(table.sample_rows.iter().map(|row| format!("Row {row}"))).collect()];
    for column in &table.columns {
        let field = if column.field.is_empty() { "(not used)" } else { &column.field };
        let name = format!("{} {}", column.letter, column.header);
        let cells =
            [&name, field, &column.unit].into_iter().chain(column.samples.iter().map(|s| &**s));
        lines.push(cells.map(|cell| printable(cell).into_owned()).collect());
    }
    let width = |at: usize| lines.iter().map(|line| line[at].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    for line in &lines {
        let padded = |(cell, width): (&String, &usize)| {
            format!("  {cell}{}", " ".repeat(width - cell.width()))
        };
        writeln!(out, "{}", line.iter().zip(&widths).map(padded).collect::<String>().trim_end())?;
    }
    for same in table.passed_over.chunk_by(|a, b| a.reason == b.reason) {
        let numbers: Vec<String> = same.iter().map(|own| own.row.to_string()).collect();
        let rows = if same.len() == 1 { "row" } else { "rows" };
        writeln!(out, "  Passed over {rows} {}: {}", numbers.join(", "), same[0].reason)?;
    }
    if let more @ 1.. = table.passed_over_count as usize - table.passed_over.len() {
        writeln!(out, "  Passed over {more} more")?;
    }
    writeln!(out)
}
