//! Rows of totals and of groups, which are neither jobs nor machines.
//!
//! A row goes if its formula sums its own column, or if it is marked as a total and is the sum of
//! the rows beside it. With a weaker sign it is a question.

use super::looks::{Look, has_word, is_word, label};
use super::sums::{Sum, Sums};
use super::{Kind, Table, row_list};
use crate::formats::table::findings::Findings;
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
            let last = self.rows.len().checked_sub(1);
            (last.filter(|&at| is_word(label(self.rows[at], id))).into_iter().collect(), Vec::new())
        };
        if let Some(&first) = doubtful.first() {
            // Each name has an answer of its own, so that tomorrow's rush order is never dropped.
            let topic = |&at: &usize| self.topic(&format!("row {}", label(self.rows[at], id)));
            let topics: Vec<String> = doubtful.iter().map(topic).collect();
            let numbers: Vec<u32> = doubtful.iter().map(|&at| self.rows[at].number()).collect();
            let place = self.site.cell(self.rows[first].number(), None);
            let text = format!("{} may hold the totals of other rows", row_list(&numbers));
            let choices = [("total", "Leave out such rows"), ("use", "Use them like the others")];
            let chosen = found.choose_for_each(&topics, &place, &text, choices);
            totals.extend(
                doubtful
                    .iter()
                    .zip(&topics)
                    .filter(|own| chosen.contains(&**own.1))
                    .map(|own| own.0),
            );
        }
        let mut is_total = vec![false; self.rows.len()];
        totals.into_iter().for_each(|at| is_total[at] = true);
        for at in 1..is_total.len() {
            is_total[at] |=
                is_total[at - 1] && is_among(&key(label(self.rows[at], id)), STATISTICS);
        }
        let mut is_total = is_total.into_iter();
        self.pass_over("totals", |_| is_total.next() == Some(true));
    }

    /// The positions of the rows that are totals, and of those that may be.
    fn totals(&self, id: usize) -> (Vec<usize>, Vec<usize>) {
        let looks = self.looks(id);
        let all: Vec<usize> = (0..looks.len()).filter(|&at| looks[at].is_some()).collect();
        let (odd, marked): (Vec<usize>, _) =
            all.iter().partition(|&&at| looks[at] == Some(Look::Odd));

        // Odd rows may be groups only if every one of them is a sum, and chance is no likely cause.
        let sums = Sums::new(self, &all);
        let signs = |sum: Sum| sum.columns * (sum.rows - 1).min(3);
        let groups: Option<usize> =
            odd.iter().map(|&at| sums.at(at).filter(|sum| sum.is_whole).map(signs)).sum();
        let are_groups = groups >= Some(if self.kind == Kind::Jobs { 2 } else { 3 });
        let sums = if are_groups { sums } else { Sums::new(self, &marked) };
        let (mut totals, mut doubtful) = (Vec::new(), if are_groups { odd } else { Vec::new() });
        // One number that equals its neighbour's shows little, unless the table has other totals.
        let has_totals =
            marked.iter().filter_map(|&at| sums.at(at)).any(|sum| sum.rows > 1 || sum.columns > 1);
        for &at in &marked {
            let (row, is_last) = (self.rows[at], at + 1 == self.rows.len());
            let is_plain = has_totals || looks[at] == Some(Look::Word) || row.get(id).is_none();
            match (looks[at], sums.at(at).filter(|_| is_plain)) {
                (Some(Look::Formula), _) | (_, Some(_)) => totals.push(at),
                (Some(Look::Word), _) if is_last || row.get(id).is_none() => totals.push(at),
                _ if has_word(label(row, id)) => doubtful.push(at),
                _ => {}
            }
        }

        // A first or last row with a name unlike the others', which sums them all.
        let is_open = totals.is_empty() && doubtful.is_empty() && self.rows.len() > 2;
        let ends = [0, self.rows.len().saturating_sub(1)]
            .into_iter()
            .filter(|&at| is_open && looks[at].is_some());
        doubtful.extend(
            ends.filter(|&at| Sums::new(self, &[at]).at(at).is_some_and(|sum| sum.is_whole)),
        );
        doubtful.sort_unstable();
        (totals, doubtful)
    }
}
