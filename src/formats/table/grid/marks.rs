//! What a workbook says about a sheet besides its values.

use foldhash::{HashMap, HashSet};

/// Rows count from 1, and columns from 0.
#[derive(Default)]
pub struct Marks {
    pub is_hidden: bool,
    pub hidden_rows: Spans,
    pub hidden_columns: Spans,
    /// The rows that an outline folds under a summary.
    pub grouped_rows: Spans,
    /// The rows with a formula that sums its own column.
    pub sum_rows: HashSet<u32>,
    /// The cells that are struck through, by row and column.
    pub struck: HashSet<(u32, usize)>,
    /// For each column, the cells merged down it.
    pub merges: HashMap<usize, Spans>,
    /// For each column, the first row with a formula that may never have been computed.
    pub unsure_formulas: HashMap<usize, u32>,
}

/// Ranges that include both ends. They are looked up once they are sorted.
#[derive(Default)]
pub struct Spans(Vec<(u32, u32)>);

impl Spans {
    pub fn add(&mut self, first: u32, last: u32) {
        self.0.push((first, last));
    }

    /// Where the range that holds a number starts.
    pub fn start_of(&self, number: u32) -> Option<u32> {
        let before = &self.0[..self.0.partition_point(|span| span.0 <= number)];
        before.last().filter(|span| span.1 >= number).map(|span| span.0)
    }

    pub fn has(&self, number: u32) -> bool {
        self.start_of(number).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Marks {
    pub fn merge(&mut self, column: usize, first: u32, last: u32) {
        if first < last {
            self.merges.entry(column).or_default().add(first, last);
        }
    }

    pub fn sort(&mut self) {
        let own = [&mut self.hidden_rows, &mut self.hidden_columns, &mut self.grouped_rows];
        own.into_iter().chain(self.merges.values_mut()).for_each(|spans| spans.0.sort_unstable());
    }
}

/// What the workbook's reader does not tell of one sheet.
#[derive(Default)]
pub struct Extras {
    pub marks: Marks,
    /// By row and column, both from 0.
    pub looks: HashMap<(u32, u32), Look>,
}

/// How a number appears.
pub enum Look {
    Format(std::rc::Rc<str>),
    Text(String),
}
