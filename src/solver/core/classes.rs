//! The jobs as the algorithms see them: processing-time classes in rising order.

/// Class `j` stands for the jobs of one time. Boundary `i` lies just before class `i`, so the batch
/// from boundary `i` to boundary `k` holds classes `i..k`.
#[derive(Clone, Debug)]
pub struct TimeClasses {
    /// For each boundary, the time of the class before it, and 0 for the first.
    pub time: Vec<f64>,
    /// For each boundary, the weight of the classes after it. Summing from the long end keeps the
    /// rounding error of a batch's weight small beside the cost of the jobs that follow.
    pub rest: Vec<f64>,
}

impl TimeClasses {
    /// Takes `(time, weight)` pairs, and leaves out those that cost nothing.
    pub fn new(jobs: impl Iterator<Item = (f64, f64)>) -> Self {
        // Positive doubles sort as their bits do. The weight is in the key so that sums do not
        // depend on the order of the jobs.
        let mut keys: Vec<u128> = Vec::with_capacity(jobs.size_hint().0);
        keys.extend(
            jobs.filter(|&(time, weight)| time > 0.0 && weight > 0.0).map(|(time, weight)| {
                u128::from(time.to_bits()) << 64 | u128::from(weight.to_bits())
            }),
        );
        keys.sort_unstable();

        let (mut time, mut rest) = (Vec::new(), vec![0.0]);
        let (mut sum, mut lost) = (0.0_f64, 0.0);
        for equal in keys.chunk_by(|a, b| a >> 64 == b >> 64).rev() {
            for weight in equal.iter().map(|&key| f64::from_bits(key as u64)) {
                let next = sum + weight;
                lost += (sum.max(weight) - next) + sum.min(weight);
                sum = next;
            }
            time.push(f64::from_bits((equal[0] >> 64) as u64));
            rest.push(sum + lost);
        }
        time.push(0.0);
        time.reverse();
        rest.reverse();
        Self { time, rest }
    }

    /// The coarser classes with only these boundaries. Their plans are plans of these, at the same
    /// cost.
    pub fn keeping(&self, ends: &[usize]) -> Self {
        let kept = |all: &[f64]| [0].iter().chain(ends).map(|&end| all[end]).collect();
        Self { time: kept(&self.time), rest: kept(&self.rest) }
    }

    /// The same, but with each job as short as the shortest in its class. No plan of these
    /// costs less than the best of those.
    pub fn rounded_down(&self, ends: &[usize]) -> Self {
        let mut coarse = self.keeping(ends);
        for (time, start) in coarse.time[1..].iter_mut().zip([0].iter().chain(ends)) {
            *time = self.time[start + 1];
        }
        coarse
    }

    /// The number of classes, which is also the last boundary.
    pub fn len(&self) -> usize {
        self.time.len() - 1
    }

    pub fn weight(&self, from: usize, to: usize) -> f64 {
        self.rest[from] - self.rest[to]
    }

    /// The boundary after all classes of at most this time.
    pub fn boundary_after(&self, time: f64) -> usize {
        self.time.partition_point(|&own| own <= time) - 1
    }

    /// The cost if every job ran alone, at once, at this speed.
    pub fn cost_without_waiting(&self, speed: f64) -> f64 {
        (1..=self.len()).map(|k| self.weight(k - 1, k) * (self.time[k] / speed)).sum()
    }
}
