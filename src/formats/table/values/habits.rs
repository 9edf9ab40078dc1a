//! How a file writes numbers and dates, as far as its own cells prove it.

use crate::formats::table::grid::Stored;
use crate::formats::table::mapping::{Holds, Table};
use crate::formats::table::text::date::{Order, Written};
use crate::formats::table::text::number::{Mark, Readings};

#[derive(Clone, Copy)]
pub struct Habits {
    pub mark: Option<Mark>,
    pub order: Option<Order>,
    /// Commas separate the cells and none is a decimal mark, so `1.250` is not a thousand.
    pub plain_points: bool,
}

/// The one way that all the proofs show.
enum Proofs<T> {
    None,
    Agree(T),
    Differ,
}

impl<T: PartialEq> Proofs<T> {
    fn add(&mut self, proof: Option<T>) {
        match (&*self, proof) {
            (Self::None, Some(proof)) => *self = Self::Agree(proof),
            (Self::Agree(way), Some(proof)) if *way != proof => *self = Self::Differ,
            _ => {}
        }
    }

    fn way(self) -> Option<T> {
        if let Self::Agree(way) = self { Some(way) } else { None }
    }
}

impl Habits {
    pub fn of<'a>(tables: impl Iterator<Item = &'a Table<'a>>) -> Self {
        let (mut marks, mut orders, mut commas) = (Proofs::None, Proofs::None, false);
        for table in tables {
            commas |= table.sheet.delimiter == Some(b',');
            for column in table.site.all_columns().filter(|c| !c.field.is_text()) {
                orders.add(column.time.order.filter(|&order| order != Order::Ymd));
                let cells = table.rows.iter().filter_map(|row| row.get(column.position));
                for cell in cells.filter(|cell| cell.stored == Stored::Text) {
                    let number = cell.text.trim_matches(|c: char| !c.is_numeric());
                    marks.add(Readings::of(number).proof());
                    if column.field.holds == Holds::Point {
                        let first = cell.text.split(" - ").next().unwrap_or_default();
                        orders.add(Written::parse(first).and_then(|date| date.proof()));
                    }
                }
            }
        }
        let plain_points = commas && matches!(marks, Proofs::None);
        Self { mark: marks.way(), order: orders.way(), plain_points }
    }
}
