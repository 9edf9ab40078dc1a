//! Numbers that are not times, in whatever unit the header or the cell gives.

use std::borrow::Cow;

use super::{At, Cells, Wrong};
use crate::formats::table::grid::{Cell, Stored};
use crate::formats::table::mapping::Holds;
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{is_among, measure};
use crate::model::quoted;

/// No machine is this many times as fast as another's times assume.
const LEAST_PERCENT: f64 = 20.0;
/// No kWh costs as much, in most kinds of money.
const DEAREST_KWH: f64 = 5.0;

impl Cells<'_, '_> {
    pub(super) fn amount(&mut self, at: At, cell: Cell) -> Result<f64, Wrong> {
        let (column, (digits, typed)) = (at.column, measure::split(cell.text));
        // Accounts write a negative number as 3.5- or (3.5).
        let negative =
            digits.strip_suffix('-').or_else(|| digits.strip_prefix('(')?.strip_suffix(')'));
        let digits = negative.map_or(digits.into(), |digits| Cow::from(format!("-{digits}")));
        let number = self
            .number(at, digits.trim_end_matches(['°', ' ']), cell.stored)
            .ok_or("is not a number")?;
        let (number, own) = (
            as_shown(number, cell),
            typed.map(str::to_lowercase).or_else(|| column.unit_of(at.row, cell)),
        );
        let unit = own.as_deref().unwrap_or(&column.unit);
        match column.field.path {
            "price" => Ok(number / self.price_divisor(at, number, unit)),
            "heatingRate" | "coolingRate" => Ok(self.rate(at, number, unit)),
            _ if column.field.holds == Holds::Size => self.size(at, number, own),
            "speed" => match measure::usual(unit).as_str() {
                "%" => Ok(number / 100.0),
                "" if number >= LEAST_PERCENT => {
                    let choices =
                        [("percent", "It is a percentage"), ("factor", "Times are divided by it")];
                    Ok(number
                        / if self.choose(at, "unit", "may be a percentage", &choices) == "percent" {
                            100.0
                        } else {
                            1.0
                        })
                }
                "" | "x" | "×" => Ok(number),
                _ => Err(self.once(
                    column,
                    "unit",
                    format!("is in {}, which is no factor or percentage", quoted(unit)),
                )),
            },
            _ if unit.is_empty() => Ok(number),
            "power" | "capacity" | "amount" if let Some(kilowatts) = measure::kilowatts(unit) => {
                Ok(number * kilowatts)
            }
            "power" => Err(self.once(
                column,
                "unit",
                format!("is in {}, and not in W, kW or MW", quoted(unit)),
            )),
            "cost" if measure::is_currency(unit) => Ok(number),
            path => {
                let counts = !is_among(path, "cost weight priorityRank") && unit != "%";
                if typed.is_some() && unit != "%" && !(counts && measure::is_known(unit)) {
                    return Err("is not a number".into());
                }
                let is_scaled = unit.contains(|c: char| c.is_ascii_digit() || c == '%')
                    && !measure::is_known(unit)
                    || unit.contains("thousand");
                let is_odd = path == "quantity"
                    && own.is_some()
                    && measure::is_mass(unit)
                    && !at.column.is_mapped();
                if counts && (is_scaled || is_odd) {
                    self.confirm(
                        at,
                        "unit",
                        &format!("is in {}", quoted(unit)),
                        "Count it as that many pieces",
                    );
                }
                Ok(if own.as_deref() == Some("%") { number / 100.0 } else { number })
            }
        }
    }

    fn price_divisor(&mut self, at: At, price: f64, unit: &str) -> f64 {
        // The header may name the money, and a column of units the energy.
        let is_split = measure::priced_energy(&at.column.unit).is_none()
            && measure::priced_energy(unit).is_some_and(|own| own.1.is_empty());
        let money = if is_split { &at.column.unit } else { "" };
        measure::price_divisor(&format!("{money} {unit}"))
            .or_else(|| measure::price_divisor(&at.column.note))
            .unwrap_or_else(|| {
                let mut units = vec![
                    ("per kWh", "It is the price of a kWh"),
                    ("per MWh", "It is the price of a MWh"),
                    ("ct/kWh", "It is in hundredths, for a kWh"),
                ];
                match measure::priced_energy(&at.column.note) {
                    Some(_) => drop(units.remove(1)),
                    None => units.swap(0, usize::from(price.abs() > DEAREST_KWH)),
                }
                if self.is_first(at.column, "unit") {
                    self.found.ask(self.unit_question(
                        at,
                        "is a price whose unit is not known",
                        &units,
                    ));
                }
                1.0
            })
    }

    /// In the unit that sizes and capacities have in common.
    fn size(&mut self, at: At, number: f64, own: Option<String>) -> Result<f64, Wrong> {
        let (own, common) = (own.as_deref().map(measure::usual), at.column.common_unit.as_str());
        match own.as_deref().unwrap_or(&at.column.unit) {
            "" => Ok(number),
            "%" if common.is_empty() => {
                self.confirm(
                    at,
                    "unit",
                    "is a share of something",
                    "A full machine has the capacity 1",
                );
                Ok(number / 100.0)
            }
            unit => {
                measure::ratio(unit, common).map(|ratio| number * ratio).ok_or_else(|| match common
                {
                    "" => "is not a number; a unit belongs in the header".into(),
                    _ if !measure::is_known(unit) => "is not a number".into(),
                    _ => format!(
                        "is in {}, but others are in {}; use one unit",
                        quoted(unit),
                        quoted(common)
                    )
                    .into(),
                })
            }
        }
    }
}

/// A format may show 0.8 as 80%, or 1500 as 1.5 t. The unit beside it is that of what is shown.
pub fn as_shown(number: f64, cell: Cell) -> f64 {
    let Some(shown) = cell.shown.filter(|_| cell.stored == Stored::Number) else { return number };
    let Readings { point, comma } = Readings::of(measure::split(shown).0);
    let shows =
        |scaled: &f64| [point, comma].into_iter().flatten().any(|own| (own - scaled).abs() <= 0.5);
    let scaled = [(number * 1e11).round() / 1e9, number / 1e3, number / 1e6];
    let is_percent = shown.contains('%') && number.abs() < 0.5;
    if shows(&number) && !(is_percent && shows(&scaled[0])) {
        number
    } else {
        scaled.into_iter().find(shows).unwrap_or(number)
    }
}
