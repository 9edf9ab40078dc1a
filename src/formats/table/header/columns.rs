//! Gives each field its column, and names the columns that are left.

use super::names::LISTED_COLUMNS;
use super::{Column, HeaderNames, Table, named};
use crate::formats::table::file::{MOST_COLUMNS, column_letters};
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Holds;
use crate::formats::table::settings::{QUANTITIES, Quantities};
use crate::formats::table::text::note::{self, TimeNote};
use crate::formats::table::text::{is_among, key, measure};
use crate::model::{Fault, limits, quoted};

const MOST_KNOWN: usize = 2 * limits::MACHINES;
const MOST_SIZES: usize = 2 * limits::DIMENSIONS;

/// How a size says that it is for one unit.
const PER_UNIT: [&str; 8] =
    ["/pc", "/piece", "/unit", "/ea", "per pc", "per piece", "per unit", " each"];

impl Table<'_> {
    pub(super) fn choose_columns(&mut self, names: &HeaderNames, found: &mut Findings) {
        let mut candidates = Vec::new();
        for cell in self.header.cells() {
            let headings = names.headings(cell, self.kind).into_iter();
            candidates.extend(headings.map(|heading| (heading.rank, Column::new(cell, heading))));
        }
        let is_size =
            |(_, own): &&(usize, Column)| own.field.holds == Holds::Size && own.key.is_empty();
        if candidates.len() > MOST_KNOWN || candidates.iter().filter(is_size).count() > MOST_SIZES {
            let limits = format!("{MOST_KNOWN} known columns, or {MOST_SIZES} of sizes");
            return found.faults.add(&self.site.place, format!("exceeds the limit of {limits}"));
        }
        let fields = self.kind.layout().fields;
        let order = |column: &Column| fields.iter().position(|f| f.path == column.field.path);
        candidates.sort_by_key(|(rank, column)| (order(column), *rank));
        let wants_quantities = wants_quantities(&candidates, names);

        let mut chosen: Vec<(usize, Column)> = Vec::new();
        for (rank, column) in candidates {
            let Column { field, position, .. } = column;
            let is_rival = |(best, other): &&(usize, Column)| {
                // Sizes in different units are different dimensions.
                let is_further = || {
                    other.key.is_empty()
                        && is_among(field.path, "size capacity")
                        && field.holds == Holds::Size
                        && (*best == rank || *best == 0 && !column.note.is_empty())
                        && measure::ratio(&size_unit(&other.note), &size_unit(&column.note))
                            .is_none()
                };
                other.field.path == field.path && other.key == column.key && !is_further()
            };
            let binds = field.holds != Holds::Label
                && field.path != "step"
                && (field.path != "quantity" || wants_quantities);
            match chosen.iter().find(is_rival) {
                _ if chosen.iter().any(|(_, other)| other.position == position) => {}
                None => chosen.push((rank, column)),
                Some((best, other))
                    if *best == rank && binds && !self.has_times_of(other, position) =>
                {
                    let (first, second, title) = (other.name(), column.name(), field.title);
                    let advice = names.settings.column_advice(&other.header, title);
                    found.faults.add(
                        self.site.cell(self.header.number(), None),
                        format!(
                            "columns {first} and {second} could both be {title:?}; rename \
                             one, or {advice}"
                        ),
                    );
                }
                Some(_) => {}
            }
        }
        self.site.columns = chosen.into_iter().map(|(_, column)| column).collect();
        self.site.columns.sort_by_key(|column| column.position);
        if !self.site.has("id") {
            let order = self.site.columns.iter_mut().find(|column| column.field.path == "orderId");
            order.into_iter().for_each(|column| column.field = &fields[0]);
        }
        if !wants_quantities {
            let advice = names.settings.advice(
                QUANTITIES,
                "unit-size if Size is for one unit, or total-size if it is for all",
            );
            let why = format!("quantities count only if asked for; {advice}");
            match names.stated.quantities {
                Some(_) => self.site.columns.retain(|column| column.field.path != "quantity"),
                None => self.drop_columns("quantity", &why, found),
            }
        }
    }

    /// Understands what each header says besides its name, or says that it does not.
    pub(super) fn read_notes(&mut self, names: &HeaderNames, found: &mut Findings) {
        self.find_neighbours(names, found);
        for at in 0..self.site.columns.len() {
            let column = &self.site.columns[at];
            let (field, words) = (column.field, note::words(&column.note).join(" "));
            let time = TimeNote::parse(&column.note, field.holds == Holds::Point);
            let unit = match field.holds {
                Holds::Size if words.is_empty() => size_unit(&self.unit_in_cells(column)),
                Holds::Size => size_unit(&column.note),
                Holds::Number => words.clone(),
                _ => String::new(),
            };
            let is_unknown = match field.holds {
                Holds::Duration | Holds::Point | Holds::TimeOfDay => time.is_unknown,
                Holds::Text => field.path == "eligibleMachineIds" && !words.is_empty(),
                _ => false,
            };
            if is_unknown {
                let message = format!("{} in the header is not understood", quoted(&column.note));
                found.warn(self.site.cell(self.header.number(), Some(column)), message);
            }
            let column = &mut self.site.columns[at];
            column.unit = unit;
            if field.is_time() {
                column.time = time;
            }
        }
        // In a plant, a weight in kilograms is not how much a job's waiting counts.
        if let Some(column) = self.site.column("weight")
            && (measure::is_mass(&column.note) || measure::is_mass(&self.unit_in_cells(column)))
        {
            let advice = names.settings.column_advice(&column.header, "Size");
            let why = format!(
                "a job's \"Weight\" is its importance; if it is what fills a machine, \
                     name it \"Size\", or {advice}"
            );
            self.drop_columns("weight", &why, found);
        }
        if let Some(column) = self.site.column("power").filter(|column| !column.is_mapped)
            && self.cells(column.position).next().is_some()
            && !self.cells(column.position).any(|cell| cell.text.contains(char::is_numeric))
        {
            self.drop_columns("power", "it holds no number of kW", found);
        }
    }

    /// The columns that hold something and are not used, except those that the user has ruled out.
    pub fn unused_columns(&self, names: &HeaderNames, found: &Findings) -> Option<Fault> {
        let mut filled = vec![false; MOST_COLUMNS];
        let rows = self.sheet.rows().filter(|row| row.number() >= self.header.number());
        rows.flat_map(|row| row.cells()).for_each(|cell| filled[cell.column] = true);
        let used =
            self.site.columns.iter().flat_map(|c| [Some(c.position), c.units_in, c.times_in]);
        let explained = found.explained.iter().filter(|own| own.0 == self.kind).map(|own| own.1);
        let ruled_out = self.header.cells().filter(|&cell| names.target(cell, self.kind).is_some());
        (used.flatten().chain(explained).chain(ruled_out.map(|cell| cell.column)))
            .for_each(|position| filled[position] = false);
        let positions: Vec<_> = (0..filled.len()).filter(|&position| filled[position]).collect();
        let name =
            |&at: &usize| self.header.get(at).map_or(column_letters(at), |c| named(at, c.text));
        let mut unused: Vec<_> = positions.iter().take(LISTED_COLUMNS).map(name).collect();
        if positions.len() > LISTED_COLUMNS {
            unused.push(format!("and {} more", positions.len() - LISTED_COLUMNS));
        }
        let advice = names.settings.column_advice("HEADER", "FIELD");
        let message = format!("columns not used: {}; to use one, {advice}", unused.join(", "));
        let place = self.site.cell(self.header.number(), None);
        (!unused.is_empty()).then(|| Fault::new(place, message))
    }
}

/// A column of quantities is common in files whose sizes are already for the whole order.
fn wants_quantities(candidates: &[(usize, Column)], names: &HeaderNames) -> bool {
    let asks = |(_, column): &(usize, Column)| match column.field.path {
        "quantity" => column.is_mapped,
        "splitStep" => true,
        "size" => {
            let header = column.header.to_lowercase();
            PER_UNIT.iter().any(|words| header.contains(words)) || key(&header).starts_with("unit")
        }
        _ => false,
    };
    match names.stated.quantities {
        Some(quantities) => quantities != Quantities::Ignore,
        None => names.stated.split_step.is_some() || candidates.iter().any(asks),
    }
}

fn size_unit(note: &str) -> String {
    let note = PER_UNIT.iter().fold(note.to_owned(), |note, words| note.replace(words, ""));
    measure::usual(&note::words(&note).join(" "))
}
