//! Arithmetic that errs on the side of a lower bound.

use crate::model::TOLERANCE;

/// What a bound allows in a comparison: a plan may use its tolerance at several steps in a row.
pub const SLACK: f64 = 10.0 * TOLERANCE;
/// The share of the operands that is given up where a difference of sums may have cancelled.
pub const NOISE: f64 = 1e-12;

/// `a <= b`, more generously than any plan may have it.
pub fn nearly_at_most(a: f64, b: f64) -> bool {
    a <= b || {
        let size = a.abs().max(b.abs());
        a - b <= (SLACK * size).min(1e-2).max(1e-13 * size) && (a - b).is_finite()
    }
}

/// Moves the `count` smallest values to the front, and adds them up.
pub fn sum_of_smallest(values: &mut [f64], count: usize) -> f64 {
    if count < values.len() {
        values.select_nth_unstable_by(count, f64::total_cmp);
    }
    values.iter().take(count).sum()
}

/// The positions of the largest values, as many as there are to `spare`.
pub fn dearest(values: &[f64], spare: usize) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..values.len()).filter(|_| spare > 0).collect();
    if spare < positions.len() {
        positions.select_nth_unstable_by(spare, |&a, &b| values[b].total_cmp(&values[a]));
    }
    positions.truncate(spare);
    positions
}

/// The largest step of which every value is a multiple but for rounding, if there is one of at
/// least a millionth of the largest value.
pub fn common_step(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let largest = values.clone().fold(0.0, f64::max);
    let finest = largest * 1e-6;
    let is_multiple =
        |value: f64, step: f64| (value - (value / step).round() * step).abs() <= 1e-14 * value;
    let mut step = largest;
    for value in values.clone() {
        if !is_multiple(value, step) {
            let (mut a, mut b) = (step, value);
            while b > finest {
                (a, b) = (b, (a - (a / b).round() * b).abs());
            }
            // Dividing afresh sheds the error that the remainders have gathered.
            step = largest / (largest / a).round();
        }
    }
    (step > 0.0 && values.into_iter().all(|value| is_multiple(value, step))).then_some(step)
}

/// Whether sums and products of such amounts stay far from the limits of floating point.
pub fn is_moderate(amount: f64) -> bool {
    (1e-100..1e100).contains(&amount)
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn finds_the_step_of_whole_and_decimal_numbers_only() {
        assert_eq!(common_step([45.0, 0.0, 30.0, 120.0].into_iter()), Some(15.0));
        let tenth = common_step([0.3, 1.7, 0.1 + 0.7].into_iter()).unwrap();
        assert!((tenth - 0.1).abs() < 1e-15);
        assert_eq!(common_step([1.0, 1.0 + 1e-9].into_iter()), None);
        assert_eq!(common_step([1.0, 2.0_f64.sqrt()].into_iter()), None);
        assert_eq!(common_step([0.0].into_iter()), None);
    }
}
