//! Rows of totals and of groups, which are neither jobs nor machines.
//!
//! A row goes if its formula sums its own column, or if it both looks unlike the others and is
//! their sum. With only one of those two signs it stays, and draws a warning where that is unlikely
//! to be chance.

use foldhash::HashMap;

use super::sums::{Sum, Sums};
use super::{Table, row_list};
use crate::formats::table::file::Row;
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Kind;
use crate::formats::table::text::{is_among, key};

const WORDS: &str = "total totals grandtotal subtotal subtotals overall sum sums summe gesamt \
    gesamtsumme zwischensumme gesamtergebnis ergebnis insgesamt totale totaal \
    subtotaal eindtotaal totaux soustotal totalgénéral totalgeneral somme suma soma summa totalt \
    ialt yhteensä razem celkem összesen toplam итого всего 合計 合计 総計 总计 小計 小计 합계 σ";

#[derive(Clone, Copy, PartialEq)]
enum Look {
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
    pub(super) fn drop_totals(&mut self, found: &mut Findings) {
        let Some(id) = self.site.column(self.kind.layout().fields[0].path) else { return };
        let id = id.position;
        let (mut totals, doubtful) = if matches!(self.kind, Kind::Jobs | Kind::Machines) {
            self.totals(id)
        } else {
            let last = self.rows.last().filter(|row| is_among(&key(label(**row, id)), WORDS));
            (last.map(|row| row.number()).into_iter().collect(), Vec::new())
        };
        totals.sort_unstable();
        self.pass_over("totals", |row| totals.binary_search(&row.number()).is_ok());
        for (rows, what) in [
            (totals, "is a row of totals, and is not used"),
            (doubtful, "may be a row of totals, and is used all the same; if it is one, delete it"),
        ] {
            let Some((&first, others)) = rows.split_first() else { continue };
            let others = (!others.is_empty()).then(|| format!(" (so too {})", row_list(others)));
            found
                .warn(self.site.cell(first, None), format!("{what}{}", others.unwrap_or_default()));
        }
    }

    /// The numbers of the rows that are totals, and of those that may be.
    fn totals(&self, id: usize) -> (Vec<u32>, Vec<u32>) {
        let looks = self.looks(id);
        let with = |odd: bool| {
            (0..looks.len())
                .filter(|&at| looks[at].is_some_and(|look| odd || look != Look::Odd))
                .collect::<Vec<_>>()
        };
        let (mut totals, mut doubtful) = (Vec::new(), Vec::new());

        // Odd rows are groups only if every one of them is a sum, and chance is no likely cause.
        let all = with(true);
        let sums = Sums::new(self, &all);
        let odd = all.iter().filter(|&&at| looks[at] == Some(Look::Odd));
        let groups: Option<Vec<Sum>> =
            odd.map(|&at| sums.at(at).filter(|sum| sum.is_whole)).collect();
        let are_groups = groups.is_some_and(|groups| {
            let signs: usize = groups.iter().map(|sum| sum.columns * (sum.rows - 1).min(3)).sum();
            signs >= if self.kind == Kind::Jobs { 2 } else { 3 }
        });
        let marked = if are_groups { all } else { with(false) };
        let sums = Sums::new(self, &marked);
        for &at in &marked {
            let (row, is_last) = (self.rows[at], at + 1 == self.rows.len());
            match (looks[at], sums.at(at)) {
                (Some(Look::Formula), _) | (_, Some(_)) => totals.push(row.number()),
                (Some(Look::Word), _) if is_last || row.get(id).is_none() => {
                    totals.push(row.number())
                }
                _ if has_word(label(row, id)) => doubtful.push(row.number()),
                _ => {}
            }
        }

        // A first or last row that sums all the others, with less to show for it.
        let ends = [0, self.rows.len().saturating_sub(1)];
        for at in ends.into_iter().filter(|_| totals.is_empty() && self.rows.len() > 2) {
            let Some(sum) = Sums::new(self, &[at]).at(at).filter(|sum| sum.is_whole) else {
                continue;
            };
            let signs = sum.columns * (sum.rows - 1).min(3);
            match looks[at] {
                Some(_) if signs >= 3 => return (vec![self.rows[at].number()], doubtful),
                None if signs < 2 || sum.columns == 1 && sum.rows < 4 => {}
                _ => doubtful.push(self.rows[at].number()),
            }
        }
        (totals, doubtful)
    }

    fn looks(&self, id: usize) -> Vec<Option<Look>> {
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
        let look = |&row: &Row| {
            let (name, number) = (label(row, id), row.number());
            let is_summary = !marks.grouped_rows.is_empty() && !marks.grouped_rows.has(number);
            let has_count = name.strip_suffix(')').is_some_and(|rest| {
                rest.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(" (")
            });
            let is_bare = any_texts && !has_texts(row);
            if marks.sum_rows.contains(&number) {
                Some(Look::Formula)
            } else if has_word(name) {
                Some(if is_among(&key(name), WORDS) { Look::Word } else { Look::Marked })
            } else if row.get(id).is_none() || (is_summary || has_count) && is_bare {
                Some(Look::Marked)
            } else {
                (is_bare || is_summary || Some(form(name)) != usual).then_some(Look::Odd)
            }
        };
        self.rows.iter().map(look).collect()
    }
}

fn label(row: Row<'_>, id: usize) -> &str {
    row.get(id).or_else(|| row.cells().next()).map_or("", |cell| cell.text)
}

/// Whether a name has a word for a total, or is only stars and such signs.
fn has_word(name: &str) -> bool {
    let mut words = name.split(|c: char| !c.is_alphabetic());
    let is_word = |word: &str| word.len() > 2 && is_among(&word.to_lowercase(), WORDS);
    name.chars().all(|c| "*=∑Σ ".contains(c)) || words.any(is_word)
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
