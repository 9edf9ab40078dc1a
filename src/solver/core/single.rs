//! One machine, in linear time.

use super::classes::TimeClasses;
use super::plan::Cut;

/// A way to go on: end the batch at `end`, then pay `after`.
struct Choice {
    end: usize,
    after: f64,
    /// With more waiting weight than this, it beats the choice before it.
    from_weight: f64,
}

/// An optimal plan. A batch delays all jobs from its first one on, so the least cost from boundary
/// `i` is the least `rest[i] × duration(k) + cost(k)`: a lower envelope of lines in `rest[i]`.
pub fn best_plan(classes: &TimeClasses, speed: f64) -> Vec<Cut> {
    let n = classes.len();
    let duration = |end: usize| classes.time[end] / speed;
    let mut next = vec![0_u32; n];
    let (mut choices, mut best, mut after) = (Vec::<Choice>::new(), 0, 0.0);
    for start in (0..n).rev() {
        let (end, mut from_weight) = (start + 1, 0.0);
        while let Some(last) = choices.last() {
            // Equal durations give NaN or infinity: the new choice is never better.
            from_weight = (after - last.after) / (duration(last.end) - duration(end));
            if choices.len() > best + 1 && from_weight <= last.from_weight {
                choices.pop();
            } else {
                break;
            }
        }
        if from_weight < f64::INFINITY {
            choices.push(Choice { end, after, from_weight });
        }
        let weight = classes.rest[start];
        while choices.get(best + 1).is_some_and(|choice| choice.from_weight < weight) {
            best += 1;
        }
        next[start] = choices[best].end as u32;
        after = choices[best].after + weight * duration(choices[best].end);
    }
    std::iter::successors(Some(0), |&at| next.get(at).map(|&end| end as usize))
        .skip(1)
        .map(|end| Cut { time: classes.time[end], machine: 0 })
        .collect()
}
