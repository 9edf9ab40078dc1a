//! A positive definite system of equations whose unknowns come and go.

/// The matrix is `RᵀR`, with `R` upper triangular.
#[derive(Default)]
pub struct Cholesky {
    /// Each row of `R`, from its diagonal on.
    rows: Vec<Vec<f64>>,
    /// The right-hand side, divided by `Rᵀ`.
    half_solved: Vec<f64>,
}

impl Cholesky {
    /// Adds an unknown, given its products with the others and with itself. If it depends on the
    /// others, `ridge` keeps the system solvable.
    pub fn push(&mut self, mut products: Vec<f64>, square: f64, ridge: f64, right_side: f64) {
        self.forward(&mut products);
        let diagonal = ((square - dot(&products, &products)).max(0.0) + ridge).sqrt();
        self.half_solved.push((right_side - dot(&products, &self.half_solved)) / diagonal);
        for (row, entry) in self.rows.iter_mut().zip(products) {
            row.push(entry);
        }
        self.rows.push(vec![diagonal]);
    }

    pub fn remove(&mut self, unknown: usize) {
        for (at, row) in self.rows[..=unknown].iter_mut().enumerate() {
            row.remove(unknown - at);
        }
        // Each later row now starts one place left of the diagonal; a rotation clears that place.
        let mut spare = self.rows.remove(unknown);
        let mut spare_side = self.half_solved.remove(unknown);
        let later = self.rows[unknown..].iter_mut().zip(&mut self.half_solved[unknown..]);
        for (at, (row, side)) in later.enumerate() {
            let spare = &mut spare[at..];
            let length = (spare[0] * spare[0] + row[0] * row[0]).sqrt();
            let (cos, sin) = (spare[0] / length, row[0] / length);
            let rotate = |upper: &mut f64, lower: &mut f64| {
                (*lower, *upper) = (cos * *upper + sin * *lower, cos * *lower - sin * *upper);
            };
            spare.iter_mut().zip(row).for_each(|(upper, lower)| rotate(upper, lower));
            rotate(&mut spare_side, side);
        }
    }

    pub fn set_right_side(&mut self, mut right_side: Vec<f64>) {
        self.forward(&mut right_side);
        self.half_solved = right_side;
    }

    pub fn solve(&self) -> Vec<f64> {
        let mut solution = self.half_solved.clone();
        for (at, row) in self.rows.iter().enumerate().rev() {
            solution[at] = (solution[at] - dot(&row[1..], &solution[at + 1..])) / row[0];
        }
        solution
    }

    fn forward(&self, values: &mut [f64]) {
        for (at, row) in self.rows.iter().enumerate() {
            let own = values[at] / row[0];
            values[at] = own;
            if own != 0.0 {
                let later = values[at + 1..].iter_mut().zip(&row[1..]);
                later.for_each(|(value, entry)| *value -= own * entry);
            }
        }
    }
}

/// Eight running sums, so that the loop vectorises.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    let [a, b, c, d, e, f, g, h] = sums;
    rest + ((a + e) + (c + g)) + ((b + f) + (d + h))
}
