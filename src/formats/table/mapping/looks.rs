//! How much a row looks like one of totals, whatever its numbers are.

use foldhash::HashMap;

use super::Table;
use crate::formats::table::grid::Row;
use crate::formats::table::text::{is_among, key};

const WORDS: &str = "total totals grandtotal subtotal subtotals overall sum sums summe gesamt \
    gesamtsumme zwischensumme gesamtergebnis ergebnis insgesamt totale totaal \
    subtotaal eindtotaal totaux soustotal totalgénéral totalgeneral somme suma soma summa totalt \
    ialt yhteensä razem celkem összesen toplam итого всего 合計 合计 総計 总计 小計 小计 합계 σ";

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// A formula says that it is a total.
    Formula,
    /// Its name is a word for a total, and nothing else.
    Word,
    /// Its name has such a word or is missing, or an outline folds rows under it.
    Marked,
    /// It lacks the texts that other rows have, or its name has another form.
    Odd,
}

impl Table<'_> {
    /// For each row. `id` is the position of the column of names.
    pub(super) fn looks(&self, id: usize) -> Vec<Option<Look>> {
        let marks = &self.sheet.marks;
        let has_texts = |row: Row| {
            let is_numeral = |c: char| c.is_ascii_digit() || ".,:' ".contains(c);
            row.cells().any(|cell| cell.column != id && !cell.text.chars().all(is_numeral))
        };
        let mut counts = HashMap::<u64, usize>::default();
        let plain = self.rows.iter().filter(|row| !has_word(label(**row, id)));
        plain.for_each(|row| *counts.entry(form(label(*row, id))).or_default() += 1);
        let usual =
            counts.into_iter().max_by_key(|&(form, count)| (count, form)).map(|most| most.0);
        let any_texts = self.rows.iter().any(|row| has_texts(*row));
        // A group may be named after the family that the rows next to it have.
        let family = self.site.column("family").map(|column| column.position);
        let names_group = |at: usize, name: &str| {
            let mut beside =
                [at.wrapping_sub(1), at + 1].into_iter().filter_map(|at| self.rows.get(at));
            beside
                .any(|row| family.and_then(|at| row.get(at)).is_some_and(|cell| cell.text == name))
        };
        let look = |(at, &row): (usize, &Row)| {
            let (name, number) = (label(row, id), row.number());
            let is_summary = !marks.grouped_rows.is_empty() && !marks.grouped_rows.has(number);
            let has_count = name.strip_suffix(')').is_some_and(|rest| {
                rest.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(" (")
            });
            let is_bare = any_texts && !has_texts(row);
            if marks.sum_rows.contains(&number) {
                Some(Look::Formula)
            } else if has_word(name) {
                Some(if is_word(name) { Look::Word } else { Look::Marked })
            } else if row.get(id).is_none()
                || is_bare && (is_summary || has_count || names_group(at, name))
            {
                Some(Look::Marked)
            } else {
                // A number like the other rows' is a job's, whatever cells it leaves empty.
                let is_unnumbered = is_bare && name.len() > 2 && !name.contains(char::is_numeric);
                (is_unnumbered || is_summary || Some(form(name)) != usual).then_some(Look::Odd)
            }
        };
        self.rows.iter().enumerate().map(look).collect()
    }
}

pub fn label(row: Row<'_>, id: usize) -> &str {
    row.get(id).or_else(|| row.cells().next()).map_or("", |cell| cell.text)
}

pub fn is_word(name: &str) -> bool {
    is_among(&key(name), WORDS)
}

/// Whether a name has a word for a total, or is only stars and such signs.
pub fn has_word(name: &str) -> bool {
    let mut words = name.split(|c: char| !c.is_alphabetic());
    let is_total = |word: &str| {
        let word = word.to_lowercase();
        word.len() > 2 && is_among(&word, WORDS)
            || word.starts_with("gesamt")
            || word.ends_with("summe")
    };
    name.chars().all(|c| "*=∑Σ ".contains(c)) || words.any(is_total)
}

/// The same for `WO-7` and `PO-1234`: a digest of its runs of letters, of digits and of signs.
fn form(name: &str) -> u64 {
    let class = |c: char| {
        if c.is_numeric() {
            1
        } else if c.is_alphabetic() {
            2
        } else {
            3
        }
    };
    let (mut digest, mut last) = (u64::from(name.len() > 2 && !name.contains(char::is_numeric)), 0);
    for class in name.chars().map(class) {
        if class != last {
            (digest, last) = (digest.wrapping_mul(4).wrapping_add(class), class);
        }
    }
    digest
}
