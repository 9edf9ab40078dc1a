//! Climbs a concave function with kinks, by Shor's r-algorithm.
//!
//! It follows a direction until the slope turns, then shrinks space along the change in slope, so
//! that the next direction runs along the ridge. It needs no target, and no common scale.

/// What is left of a squared length along the change in slope.
const SHRINKING: f64 = 0.06;
const LONGER: f64 = 1.2;
/// It has stalled when a round closes less than this part of the gap.
const LEAST_GAIN: f64 = 0.02;

/// Unless its values are still this part of the gap below the best, on average.
const ROAMING: f64 = 0.1;
const MOST_ROUNDS: usize = 40;
/// A gap below this part of the upper bound is not worth many more rounds.
const CLOSE: f64 = 1e-3;

pub struct RAlgorithm {
    pub point: Vec<f64>,
    pub best_point: Vec<f64>,
    pub best: f64,
    /// The coordinates that move, each with its scale.
    free: Vec<(usize, f64)>,
    /// A symmetric matrix, by rows.
    metric: Vec<f64>,
    /// The slope where the line began, and the metric times that.
    slope: Vec<f64>,
    direction: Vec<f64>,
    stride: f64,
    strides_on_line: usize,
    visits: usize,
    best_a_round_ago: f64,
    /// The sum over this round of the values' distances from the upper bound.
    shortfall: f64,
    pub stalled: bool,
}

impl RAlgorithm {
    /// `scales` tell roughly how far each coordinate may have to move. One of 0 stays put.
    pub fn new(point: Vec<f64>, scales: &[f64]) -> Self {
        let free: Vec<_> = scales.iter().copied().enumerate().filter(|free| free.1 > 0.0).collect();
        let count = free.len();
        let mut metric = vec![0.0; count * count];
        metric.iter_mut().step_by(count + 1).for_each(|diagonal| *diagonal = 1.0);
        Self {
            best_point: point.clone(),
            point,
            best: f64::NEG_INFINITY,
            free,
            metric,
            slope: Vec::new(),
            direction: Vec::new(),
            stride: 0.1 * (count as f64).sqrt(),
            strides_on_line: 0,
            visits: 0,
            best_a_round_ago: f64::NEG_INFINITY,
            shortfall: 0.0,
            stalled: false,
        }
    }

    /// Takes the value and slope at `point`, and moves on. No value is above `upper_bound`.
    /// Returns the number of steps taken.
    pub fn visit(&mut self, value: f64, slope: &[f64], upper_bound: f64) -> u64 {
        if value.is_finite() && value > self.best {
            self.best = value;
            self.best_point.clone_from(&self.point);
        }
        self.visits += 1;
        self.shortfall += upper_bound - value;
        let round = 60 + self.free.len() / 2;
        if self.visits.is_multiple_of(round) {
            let gap = (upper_bound - self.best).max(CLOSE * upper_bound);
            let gains = self.best - self.best_a_round_ago > LEAST_GAIN * gap;
            let roams = std::mem::take(&mut self.shortfall) / round as f64 > (1.0 + ROAMING) * gap;
            self.stalled |= !(gains || roams) || self.visits >= MOST_ROUNDS * round;
            self.best_a_round_ago = self.best;
        }

        let slope: Vec<f64> = self.free.iter().map(|&(at, scale)| slope[at] * scale).collect();
        let mut steps = 10 * slope.len();
        if self.visits == 1 {
            (self.direction, self.slope) = (slope.clone(), slope);
        } else if dot(&slope, &self.direction) <= 0.0 {
            self.turn(slope);
            steps += self.metric.len();
        } else if self.strides_on_line >= 2 {
            self.stride *= LONGER;
        }
        let length = self.stride / dot(&self.slope, &self.direction).sqrt();
        self.stalled |= !length.is_normal() || !value.is_finite();
        for (&(at, scale), direction) in self.free.iter().zip(&self.direction) {
            self.point[at] += length * direction * scale;
        }
        self.strides_on_line += 1;
        steps as u64
    }

    fn turn(&mut self, slope: Vec<f64>) {
        let count = slope.len();
        let mut direction: Vec<f64> =
            self.metric.chunks(count).map(|row| dot(row, &slope)).collect();
        let change: Vec<f64> = direction.iter().zip(&self.direction).map(|(a, b)| a - b).collect();
        let along = dot(&change, &slope);
        let factor = (SHRINKING - 1.0) / (along - dot(&change, &self.slope));
        for (row, own) in self.metric.chunks_mut(count).zip(&change) {
            add(row, factor * own, &change);
        }
        add(&mut direction, factor * along, &change);
        (self.direction, self.slope) = (direction, slope);
        self.strides_on_line = 0;
    }
}

/// Four sums side by side, which the compiler may not choose for itself.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|subproblem| sums[subproblem] + a[subproblem] * b[subproblem]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn add(to: &mut [f64], factor: f64, values: &[f64]) {
    to.iter_mut().zip(values).for_each(|(to, value)| *to += factor * value);
}
