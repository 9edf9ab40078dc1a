//! The random draws of the moves.

use fastrand::Rng;

#[derive(Clone, Debug)]
pub struct Random(Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.u64(..)
    }

    /// 0 if `count` is.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        (((self.bits() >> 32) * count as u64) >> 32) as usize
    }

    #[inline]
    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// From 0 to 1.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        self.0.f64()
    }

    /// Nearly `-ln(u)` for a uniform `u`: the bits of a float are nearly its logarithm.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        let top = (u32::MAX as f32).to_bits();
        let below_top = top - ((self.0.u32(..) | 1) as f32).to_bits();
        f64::from(below_top) * (std::f64::consts::LN_2 / f64::from(1 << 23))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        self.0.shuffle(items);
    }
}
