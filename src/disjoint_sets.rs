/// Disjoint sets of the numbers below some count.
pub struct Partition(Vec<usize>);

impl Partition {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    pub fn root(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    pub fn join(&mut self, item: usize, other: usize) {
        let root = self.root(item);
        self.0[root] = self.root(other);
    }
}
