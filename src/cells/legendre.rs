//! Legendre polynomials on [-1, 1], series in them, and Gauss rules.

use crate::geometry::{Aabb, Vec3};
use std::sync::OnceLock;

/// The highest degree of a basis.
pub const MAX_DEGREE: usize = 8;
/// Room for the moments along one axis, and for their antiderivatives.
pub const ROOM: usize = 2 * MAX_DEGREE + 2;

/// Values of P₀, P₁... or the coefficients of a series in them.
pub type Row = [f64; ROOM];

/// The factors of the recurrence Pₖ = a x Pₖ₋₁ − b Pₖ₋₂.
pub const RECURRENCE: [(f64, f64); ROOM] = {
    let (mut factors, mut k) = ([(0.0, 0.0); ROOM], 1);
    while k < ROOM {
        factors[k] = ((2 * k - 1) as f64 / k as f64, (k - 1) as f64 / k as f64);
        k += 1;
    }
    factors
};

/// P₀(x) to Pₙ₋₁(x).
#[inline]
pub fn values(x: f64, n: usize) -> Row {
    let mut p = [0.0; ROOM];
    (p[0], p[1]) = (1.0, x);
    for k in 2..n {
        p[k] = RECURRENCE[k].0 * x * p[k - 1] - RECURRENCE[k].1 * p[k - 2];
    }
    p
}

/// The integrals of P₀ to Pₙ₋₁ from `a` to `b`.
#[inline]
pub fn integrals(a: f64, b: f64, n: usize) -> Row {
    let (from, to, mut row) = (values(a, n + 1), values(b, n + 1), [0.0; ROOM]);
    row[0] = b - a;
    for k in 1..n {
        row[k] = (to[k + 1] - from[k + 1] - to[k - 1] + from[k - 1]) / (2 * k + 1) as f64;
    }
    row
}

/// The series times `a + b x`.
pub fn times_linear(series: &Row, a: f64, b: f64) -> Row {
    let mut product = series.map(|c| a * c);
    for (k, c) in series[..ROOM - 1].iter().enumerate().filter(|(_, c)| **c != 0.0) {
        let share = b * c / (2 * k + 1) as f64;
        product[k + 1] += share * (k + 1) as f64;
        product[k.saturating_sub(1)] += share * k as f64;
    }
    product
}

/// The series times each of P₀(a + b x) to Pₙ₋₁(a + b x).
pub fn times_each(series: &Row, a: f64, b: f64, n: usize) -> [Row; ROOM] {
    let mut rows = [[0.0; ROOM]; ROOM];
    rows[0] = *series;
    for k in 1..n {
        let (raised, (up, down)) = (times_linear(&rows[k - 1], a, b), RECURRENCE[k]);
        rows[k] = std::array::from_fn(|m| up * raised[m] - down * rows[k.saturating_sub(2)][m]);
    }
    rows
}

/// The series of Pₖ alone.
pub fn unit(k: usize) -> Row {
    std::array::from_fn(|m| f64::from(u8::from(m == k)))
}

/// The sum of `rows` with the series' coefficients as weights.
pub fn combine(series: &Row, rows: &[Row; ROOM]) -> Row {
    let mut sum = [0.0; ROOM];
    for (c, row) in series.iter().zip(rows).filter(|(c, _)| **c != 0.0) {
        sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += c * value);
    }
    sum
}

pub fn derivative(series: &Row) -> Row {
    std::array::from_fn(|m| (2 * m + 1) as f64 * (m + 1..ROOM).step_by(2).map(|k| series[k]).sum::<f64>())
}

/// The `n`³ Gauss points of a box, with the last axis running fastest, each with its weight in the reference cube.
pub fn gauss_points(bounds: &Aabb, n: usize) -> impl Iterator<Item = (Vec3, f64)> {
    let rule = gauss(n);
    (0..n * n * n).map(move |i| {
        let [x, y, z] = [rule[i / (n * n)], rule[i / n % n], rule[i % n]];
        (bounds.at([(x.0 + 1.0) / 2.0, (y.0 + 1.0) / 2.0, (z.0 + 1.0) / 2.0]), x.1 * y.1 * z.1)
    })
}

/// The `n` Gauss points in ascending order, with their weights. The rule is exact to degree 2n − 1.
pub fn gauss(n: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; 64] = [const { OnceLock::new() }; 64];
    let point = |i: usize| {
        let (mut x, mut slope) = (-libm::cos(std::f64::consts::PI * (i as f64 + 0.75) / (n as f64 + 0.5)), 1.0);
        for _newton_step in 0..8 {
            let next = |(before, p): (f64, f64), k: usize| {
                (p, ((2 * k - 1) as f64 * x * p - (k - 1) as f64 * before) / k as f64)
            };
            let (before, p) = (1..=n).fold((0.0, 1.0), next);
            slope = n as f64 * (x * p - before) / (x * x - 1.0);
            x -= p / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    };
    RULES[n].get_or_init(|| (0..n).map(point).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_rules_are_exact_to_their_degree_and_no_further() {
        for n in 1..=26 {
            let error =
                |k: i32| (gauss(n).iter().map(|(x, w)| w * x.powi(k)).sum::<f64>() - 2.0 / f64::from(k + 1)).abs();
            assert!(error(2 * n as i32 - 2) < 1e-14 && (n > 15 || error(2 * n as i32) > 1e-10), "{n} points");
        }
    }
}
