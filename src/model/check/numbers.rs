//! The checker's own comparisons.

pub const RELATIVE: f64 = 1e-9;

/// `a <= b`, but for rounding: a relative 1e-9, up to 0.001 or a relative 1e-14 if that is more.
pub fn within(a: f64, b: f64) -> bool {
    let size = a.abs().max(b.abs());
    a <= b || (size.is_finite() && a <= b + f64::max((RELATIVE * size).min(1e-3), 1e-14 * size))
}

pub fn same_time(a: f64, b: f64) -> bool {
    within(a, b) && within(b, a)
}

/// For sums and quantities, whose rounding grows with their size.
pub fn same_amount(a: f64, b: f64) -> bool {
    (a - b).abs() <= (RELATIVE * a.abs().max(b.abs())).max(1e-12) && (a - b).is_finite()
}

pub fn entry(table: &[(u32, f64)], key: u32) -> Option<f64> {
    table.get(table.partition_point(|own| own.0 < key)).filter(|own| own.0 == key).map(|own| own.1)
}
