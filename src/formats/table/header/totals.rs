//! Rows of totals and of groups, which are neither jobs nor machines.
//!
//! A row goes if its formula sums its own column, or if it both looks unlike the others and is
//! their sum. With only one of those two signs it stays, and draws a warning where that is unlikely
//! to be chance.

use super::looks::{Look, has_word, is_word, label};
use super::sums::{Sum, Sums};
use super::{Table, row_list};
use crate::formats::table::findings::Findings;
use crate::formats::table::layout::Kind;
use crate::formats::table::text::{is_among, key};

/// What a report may list below its totals.
const STATISTICS: &str = "average avg mean median min minimum max maximum count durchschnitt \
    mittelwert anzahl moyenne";

impl Table<'_> {
    pub(super) fn drop_totals(&mut self, found: &mut Findings) {
        let Some(id) = self.site.column(self.kind.layout().fields[0].path) else { return };
        let id = id.position;
        let (mut totals, doubtful) = if matches!(self.kind, Kind::Jobs | Kind::Machines) {
            self.totals(id)
        } else {
            let last = self.rows.last().filter(|row| is_word(label(**row, id)));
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
        // One number that equals its neighbour's shows little, unless the table has other totals.
        let is_sure = |sum: &Sum| sum.rows > 1 || sum.columns > 1;
        let has_totals = marked.iter().filter_map(|&at| sums.at(at)).any(|sum| is_sure(&sum));
        for &at in &marked {
            let (row, is_last) = (self.rows[at], at + 1 == self.rows.len());
            let is_plain = has_totals || looks[at] == Some(Look::Word) || row.get(id).is_none();
            match (looks[at], sums.at(at).filter(|_| is_plain)) {
                (Some(Look::Formula), _) | (_, Some(_)) => totals.push(row.number()),
                (Some(Look::Word), _) if is_last || row.get(id).is_none() => {
                    totals.push(row.number())
                }
                _ if has_word(label(row, id)) => doubtful.push(row.number()),
                _ => {}
            }
        }

        for pair in self.rows.windows(2).filter(|_| !marked.is_empty()) {
            let follows = totals.binary_search(&pair[0].number());
            if let Some(at) =
                follows.ok().filter(|_| is_among(&key(label(pair[1], id)), STATISTICS))
                && totals.get(at + 1) != Some(&pair[1].number())
            {
                totals.insert(at + 1, pair[1].number());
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
}
