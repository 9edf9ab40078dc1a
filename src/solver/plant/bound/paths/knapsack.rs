//! The most profitable jobs that fit one batch.

/// A branch is not followed for a gain of less than this part.
pub const PRECISION: f64 = 1e-10;
/// After so many branches, jobs may be split instead.
const MOST_BRANCHES: u64 = 300;

/// A job that gains by joining a batch.
#[derive(Clone, Copy)]
pub struct Offer {
    pub item: usize,
    pub size: f64,
    pub profit: f64,
    density: f64,
}

impl Offer {
    pub fn new(item: usize, size: f64, profit: f64) -> Self {
        Self { item, size, profit, density: profit / size }
    }

    pub fn sort(offers: &mut [Self]) {
        offers.sort_unstable_by_key(|offer| !offer.density.to_bits());
    }
}

#[derive(Default)]
pub struct Knapsack {
    /// The last answer: each item with the part of it that is in the batch.
    pub chosen: Vec<(usize, f64)>,
    pub steps: u64,
    offers: Vec<Offer>,
    taken: Vec<(usize, f64)>,
    best: f64,
    branches: u64,
}

impl Knapsack {
    /// At least the best profit from the sorted offers that `admits` lets in, if that is above
    /// `to_beat`.
    pub fn fill(
        &mut self,
        offers: &[Offer],
        admits: impl Fn(usize) -> bool,
        room: f64,
        to_beat: f64,
    ) -> Option<f64> {
        let admitted = || offers.iter().filter(|offer| offer.size <= room && admits(offer.item));
        let (split, whole) = self.split(admitted(), room);
        self.steps += 20 + 2 * offers.len().min(30).max(self.chosen.len()) as u64;
        if split <= to_beat {
            return None;
        }
        if split <= whole * (1.0 + PRECISION) {
            return Some(split);
        }
        self.offers.clear();
        self.offers.extend(admitted());
        (self.best, self.branches) = (to_beat.max(0.0), 0);
        self.branch(0, room, 0.0);
        self.steps += 3 * offers.len() as u64 + 25 * self.branches;
        match self.branches {
            ..MOST_BRANCHES => (self.best > to_beat).then_some(self.best),
            _ => Some(self.split(admitted(), room).0),
        }
    }

    /// Dantzig's bound, and the profit without the job that it splits.
    fn split<'a>(&mut self, offers: impl Iterator<Item = &'a Offer>, mut room: f64) -> (f64, f64) {
        self.chosen.clear();
        let mut profit = 0.0;
        for offer in offers {
            if offer.size > room {
                self.chosen.push((offer.item, room / offer.size));
                return (profit + room * offer.density, profit);
            }
            self.chosen.push((offer.item, 1.0));
            room -= offer.size;
            profit += offer.profit;
        }
        (profit, profit)
    }

    fn branch(&mut self, from: usize, room: f64, profit: f64) {
        if profit > self.best {
            self.best = profit;
            self.chosen.clone_from(&self.taken);
        }
        for at in from..self.offers.len() {
            let offer = self.offers[at];
            if offer.size > room {
                continue;
            }
            self.branches += 1;
            let hope = profit + hope(&self.offers[at..], room);
            if self.branches >= MOST_BRANCHES || hope <= self.best * (1.0 + PRECISION) {
                return;
            }
            self.taken.push((offer.item, 1.0));
            self.branch(at + 1, room - offer.size, profit + offer.profit);
            self.taken.pop();
        }
    }
}

fn hope(offers: &[Offer], room: f64) -> f64 {
    let (mut left, mut profit) = (room, 0.0);
    for offer in offers.iter().filter(|offer| offer.size <= room) {
        if offer.size > left {
            return profit + left * offer.density;
        }
        left -= offer.size;
        profit += offer.profit;
    }
    profit
}
