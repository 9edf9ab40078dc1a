//! Finds a job that could share a batch with another: one of its family that is near it in some
//! order.

use super::Random;

#[derive(Clone)]
pub struct NeighbourList {
    /// By family, then by the end of the job's batch.
    by_end: Order,
    /// By family, then by processing time, then by that end.
    by_time: Order,
    /// For each job, where its family begins and ends in both orders.
    families: Vec<(u32, u32)>,
    /// For each job: its family, its processing time, and its end. Numbers that
    /// are not negative sort as their bits do.
    keys: Vec<(u32, u64, u64)>,
}

#[derive(Clone)]
struct Order {
    jobs: Vec<u32>,
    ranks: Vec<u32>,
}

impl NeighbourList {
    /// Takes each job's family and processing time.
    pub fn new(jobs: impl Iterator<Item = (u32, f64)>) -> Self {
        let keys: Vec<_> = jobs.map(|(family, time)| (family, time.to_bits(), 0)).collect();
        let family = |&job: &u32| keys[job as usize].0;
        let mut jobs: Vec<u32> = (0..keys.len() as u32).collect();
        jobs.sort_by_key(family);
        let (mut families, mut first) = (vec![(0, 0); jobs.len()], 0);
        for members in jobs.chunk_by(|a, b| family(a) == family(b)) {
            let end = first + members.len() as u32;
            members.iter().for_each(|&job| families[job as usize] = (first, end));
            first = end;
        }
        let order = || Order { jobs: jobs.clone(), ranks: vec![0; jobs.len()] };
        Self { by_end: order(), by_time: order(), families, keys }
    }

    /// Sorts by the ends that the jobs have now. Returns the steps taken.
    pub fn refresh(&mut self, end_of: impl Fn(u32) -> f64) -> u64 {
        for (key, job) in self.keys.iter_mut().zip(0..) {
            key.2 = end_of(job).max(0.0).to_bits();
        }
        let keys = &self.keys;
        self.by_end.sort(|job| (keys[job].0, keys[job].2));
        self.by_time.sort(|job| keys[job]);
        15 * (keys.len() as u64) * u64::from(keys.len().max(2).ilog2())
    }

    /// Every scale of distance from `least_distance` up is equally likely.
    #[inline]
    pub fn pick(&self, job: u32, least_distance: u32, random: &mut Random) -> u32 {
        let (first, end) = self.families[job as usize];
        let bits = random.bits();
        let order = if bits & 3 == 0 { &self.by_time } else { &self.by_end };
        let scales = (end - first).ilog2().saturating_sub(least_distance.ilog2()).max(1);
        let distance = (2 * least_distance) << ((u32::from((bits >> 8) as u8) * scales) >> 8);
        let rank = order.ranks[job as usize];
        let (first, end) =
            (rank.saturating_sub(distance).max(first), (rank + distance + 1).min(end));
        order.jobs[first as usize + (((bits >> 32) * u64::from(end - first)) >> 32) as usize]
    }
}

impl Order {
    fn sort<K: Ord>(&mut self, key: impl Fn(usize) -> K) {
        self.jobs.sort_unstable_by_key(|&job| key(job as usize));
        for (&job, rank) in self.jobs.iter().zip(0..) {
            self.ranks[job as usize] = rank;
        }
    }
}
