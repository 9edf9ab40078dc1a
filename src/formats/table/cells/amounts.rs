//! Numbers that are not times, in whatever unit the header or the cell gives.

use std::borrow::Cow;

use super::{Cells, Doubt};
use crate::formats::table::file::{Cell, Row};
use crate::formats::table::header::Column;
use crate::formats::table::layout::Holds;
use crate::formats::table::text::measure;
use crate::model::quoted;

impl Cells<'_, '_> {
    pub(super) fn amount(&mut self, row: Row, cell: Cell, column: &Column) -> Result<f64, Doubt> {
        let (digits, typed) = measure::split(cell.text);
        // Accounts write a negative number as 3.5- or (3.5).
        let negative =
            digits.strip_suffix('-').or_else(|| digits.strip_prefix('(')?.strip_suffix(')'));
        let digits = negative.map_or(digits.into(), |digits| Cow::from(format!("-{digits}")));
        let mut number = self.number(&digits, cell.stored).ok_or("is not a number")??;
        let own = typed.map(str::to_lowercase).or_else(|| column.unit_of(row, cell));
        // A format shows the fraction 0.8 as 80%.
        if own.as_deref() == Some("%") && cell.shown.is_some_and(|shown| shown.contains('%')) {
            number = (number * 1e11).round() / 1e9;
        }
        let unit = own.as_deref().unwrap_or(&column.unit);
        let settings = self.context.settings;
        let advice = |unit: &str| {
            let target = format!("{} ({unit})", column.title());
            format!(
                "is in {}; to state the unit, {}",
                quoted(own.as_deref().unwrap_or(&column.unit)),
                settings.column_advice(&column.header, &target)
            )
        };
        match column.field.path {
            "price" => {
                let divisor =
                    measure::price_divisor(unit).or_else(|| measure::price_divisor(&column.note));
                if divisor.is_none() {
                    let advice = settings.column_advice(&column.header, "Price (per MWh)");
                    self.warn_once(row, column, "unit", || {
                        format!("is read as the price of a kWh; if it is not, {advice}")
                    });
                }
                Ok(number / divisor.unwrap_or(1.0))
            }
            _ if column.field.holds == Holds::Size => self.size(row, column, number, own),
            _ if unit.is_empty() => Ok(number),
            "speed" => match measure::usual(unit).as_str() {
                "%" => Ok(number / 100.0),
                "x" | "×" => Ok(number),
                _ => Err(self.once(
                    column,
                    "unit",
                    format!("is no factor or percentage: it {}", advice("factor")),
                )),
            },
            "power" => match measure::kilowatts(unit) {
                Some(kilowatts) => Ok(number * kilowatts),
                None => Err(self.once(
                    column,
                    "unit",
                    format!("is not in W, kW or MW: it {}", advice("kW")),
                )),
            },
            "capacity" | "amount" if let Some(kilowatts) = measure::kilowatts(unit) => {
                Ok(number * kilowatts)
            }
            "cost" if measure::is_currency(unit) => Ok(number),
            path => {
                let counts = !["cost", "weight"].contains(&path) && unit != "%";
                if typed.is_some() && unit != "%" && !(counts && measure::is_known(unit)) {
                    return Err("is not a number".into());
                }
                let value = if own.as_deref() == Some("%") { number / 100.0 } else { number };
                if !(counts && measure::is_known(unit)) {
                    let unit = quoted(unit);
                    self.warn_once(row, column, "unit", || {
                        format!("is read as {value}; its unit {unit} has no meaning here")
                    });
                }
                Ok(value)
            }
        }
    }

    /// In the unit that sizes and capacities have in common.
    fn size(
        &mut self,
        row: Row,
        column: &Column,
        number: f64,
        own: Option<String>,
    ) -> Result<f64, Doubt> {
        let (own, common) = (own.as_deref().map(measure::usual), column.common_unit.as_str());
        match own.as_deref().unwrap_or(&column.unit) {
            "" => Ok(number),
            "%" if common.is_empty() => {
                let share = number / 100.0;
                self.warn_once(row, column, "unit", || {
                    format!("is read as {share}, so that a full machine is 1")
                });
                Ok(share)
            }
            unit => {
                measure::ratio(unit, common).map(|ratio| number * ratio).ok_or_else(|| match common
                {
                    "" => "is not a number; a unit belongs in the header".into(),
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
