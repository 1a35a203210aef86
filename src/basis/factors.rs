//! The polynomials along one axis that a shape's functions are products of. Many shapes share them.

use crate::cells::legendre::{self, Row};
use std::sync::OnceLock;

/// The numbers in a vector register of AVX.
pub const LANES: usize = 4;

pub type Lanes = [f64; LANES];

pub struct Factors {
    /// Each polynomial and its derivative, as Legendre series.
    pub series: Vec<[Row; 2]>,
    /// How many terms each polynomial has: its degree and one.
    pub terms: Vec<usize>,
    /// The series of the products of two, derived or not, each in `width` groups of lanes.
    products: OnceLock<Vec<Lanes>>,
    pub width: usize,
}

/// The series of the products of two factors, each of which is derived or not.
#[derive(Clone, Copy)]
pub struct Products<'a> {
    factors: &'a Factors,
    table: &'a [Lanes],
    derivatives: usize,
}

impl Factors {
    pub fn new(polynomials: impl IntoIterator<Item = Row>) -> Self {
        let series: Vec<[Row; 2]> = polynomials.into_iter().map(|row| [row, legendre::derivative(&row)]).collect();
        let terms_of = |[row, _]: &[Row; 2]| row.iter().rposition(|&c| c != 0.0).unwrap_or(0) + 1;
        let terms: Vec<usize> = series.iter().map(terms_of).collect();
        let width = (2 * terms.iter().max().unwrap_or(&1) - 1).div_ceil(LANES);
        Self { series, terms, products: OnceLock::new(), width }
    }

    pub fn len(&self) -> usize {
        self.series.len()
    }

    pub fn most_terms(&self) -> usize {
        self.terms.iter().copied().max().unwrap_or(1)
    }

    fn multiply_all(&self) -> Vec<Lanes> {
        let count = self.len();
        let mut table = vec![[0.0; LANES]; 4 * count * count * self.width];
        for (a, da) in (0..count).flat_map(|a| [(a, 0), (a, 1)]) {
            let multiples = legendre::times_each(&self.series[a][da], 0.0, 1.0, self.most_terms());
            for (b, db) in (0..count).flat_map(|b| [(b, 0), (b, 1)]) {
                let place = ((2 * da + db) * count + a) * count + b;
                let product = table[place * self.width..][..self.width].as_flattened_mut();
                for (c, multiple) in self.series[b][db][..self.terms[b]].iter().zip(&multiples) {
                    for (sum, term) in product.iter_mut().zip(multiple) {
                        *sum += c * term;
                    }
                }
            }
        }
        table
    }

    pub fn products(&self, is_derived: [bool; 2]) -> Products<'_> {
        let [da, db] = is_derived.map(usize::from);
        let each = self.len() * self.len() * self.width;
        let table = &self.products.get_or_init(|| self.multiply_all())[(2 * da + db) * each..][..each];
        Products { factors: self, table, derivatives: da + db }
    }
}

impl<'a> Products<'a> {
    /// Those of factor `a` with each other one, filled up with zeros.
    #[inline(always)]
    pub fn padded(self, a: usize) -> &'a [Lanes] {
        let each = self.factors.len() * self.factors.width;
        &self.table[a * each..][..each]
    }

    /// The terms that the product of two has.
    #[inline(always)]
    pub fn of(self, a: usize, b: usize) -> &'a [f64] {
        let Factors { terms, width, .. } = self.factors;
        let count = (terms[a] + terms[b] - 1).saturating_sub(self.derivatives);
        &self.padded(a)[b * width..].as_flattened()[..count]
    }
}

/// sum + factor × lanes.
#[inline(always)]
pub fn add_multiple(sum: &mut Lanes, factor: f64, lanes: &Lanes) {
    for k in 0..LANES {
        sum[k] += factor * lanes[k];
    }
}
