//! The inner loops: a few columns of a matrix against several vectors.
//!
//! The matrices come from memory and the vectors from the cache, so each entry that is loaded serves many products.
//! A vector's sums have one order, whatever vectors go with it. Everything is inlined, so that it takes on the
//! instructions of the caller's [`vectorised`](crate::simd::vectorised).

#![allow(clippy::needless_range_loop, reason = "one index runs through several arrays of registers")]

/// The rows that are taken at once: a vector register of AVX.
const LANES: usize = 4;
/// The columns of a strip. With fewer, the vectors are loaded and stored too often; more do not fit the registers.
pub const WIDTH: usize = 4;

/// Memory is asked for so many bytes before it is needed. Nearer, and it does not answer in time.
pub const AHEAD: isize = 2048;

type Lanes = [f64; LANES];

/// aᵀ b, over the length of `a`.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (b, b_rest) = b[..a.len()].as_chunks::<8>();
    let (a, a_rest) = a.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for k in 0..8 {
            sums[k] += a[k] * b[k];
        }
    }
    let halves = std::array::from_fn(|k| sums[k] + sums[k + LANES]);
    total(halves) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
fn total([s, t, u, v]: Lanes) -> f64 {
    (s + u) + (t + v)
}

#[inline(always)]
fn widen<T: Copy + Into<f64>>(&[s, t, u, v]: &[T; LANES]) -> Lanes {
    [s.into(), t.into(), u.into(), v.into()]
}

/// sum + a b, lane by lane.
#[inline(always)]
fn add_product(sum: Lanes, a: Lanes, b: Lanes) -> Lanes {
    [sum[0] + a[0] * b[0], sum[1] + a[1] * b[1], sum[2] + a[2] * b[2], sum[3] + a[3] * b[3]]
}

/// Asks for the memory that lies some way after `entries`, and as much of it.
///
/// The processor's own guesses fail on the short columns of a strip, and rest while further vectors are worked on.
/// Past the end of a matrix there is most often the next one; if not, no harm is done.
#[inline(always)]
pub fn read_ahead<T>(entries: &[T]) {
    read_shifted(entries, AHEAD);
}

/// The same for the memory that lies so many bytes later, or earlier.
#[inline(always)]
pub fn read_shifted<T>(entries: &[T], shift: isize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        const CACHE_LINE: usize = 64;
        let start = entries.as_ptr().cast::<i8>().wrapping_offset(shift);
        for offset in (0..size_of_val(entries)).step_by(CACHE_LINE) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(start.wrapping_add(offset));
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (entries, shift);
}

/// A matrix A of `W` columns, which are zero but for one run of rows.
/// It works on vectors that lie one after another in a slice.
pub struct Strip<'a, T, const W: usize> {
    /// The run of each column. They are equally long.
    pub columns: [&'a [T]; W],
    /// The row at which the runs begin.
    pub first: usize,
    /// The length of a vector.
    pub size: usize,
}

impl<T: Copy + Into<f64>, const W: usize> Strip<'_, T, W> {
    /// Aᵀ x of each vector x.
    #[inline(always)]
    pub fn dots(&self, mut xs: &[f64], mut dots: &mut [[f64; W]]) {
        while !dots.is_empty() {
            // The sums of three vectors fill twelve of the sixteen registers.
            let done = match dots.len() {
                1 => self.dots_of::<1>(xs, dots),
                2 | 4 => self.dots_of::<2>(xs, dots),
                _ => self.dots_of::<3>(xs, dots),
            };
            xs = &xs[done * self.size..];
            dots = &mut dots[done..];
        }
    }

    /// Adds A f to each vector y, with that vector's own factors f.
    #[inline(always)]
    pub fn add_multiples(&self, mut factors: &[[f64; W]], mut ys: &mut [f64]) {
        while !factors.is_empty() {
            let done = match factors.len() {
                1 => self.add_multiples_to::<1>(factors, ys),
                2 | 4 => self.add_multiples_to::<2>(factors, ys),
                _ => self.add_multiples_to::<3>(factors, ys),
            };
            ys = &mut ys[done * self.size..];
            factors = &factors[done..];
        }
    }

    /// The first `count` groups of rows of each column.
    #[inline(always)]
    fn groups(&self, count: usize) -> [&[[T; LANES]]; W] {
        let mut groups: [&[[T; LANES]]; W] = [&[]; W];
        for (groups, column) in groups.iter_mut().zip(self.columns) {
            *groups = &column.as_chunks().0[..count];
        }
        groups
    }

    /// Does the first `K` vectors, and returns `K`.
    #[inline(always)]
    fn dots_of<const K: usize>(&self, xs: &[f64], dots: &mut [[f64; W]]) -> usize {
        let rows = self.columns[0].len();
        let count = rows / LANES;
        let columns = self.groups(count);
        let mut vectors: [&[Lanes]; K] = [&[]; K];
        for (k, vector) in vectors.iter_mut().enumerate() {
            *vector = &xs[k * self.size + self.first..].as_chunks().0[..count];
        }
        let mut sums = [[[0.0; LANES]; W]; K];
        for group in 0..count {
            for (c, column) in columns.iter().enumerate() {
                let entries = widen(&column[group]);
                for k in 0..K {
                    sums[k][c] = add_product(sums[k][c], entries, vectors[k][group]);
                }
            }
        }
        // Seeing the totals, the compiler would fill its registers across the columns, and shuffle in the loop.
        let sums = std::hint::black_box(sums);
        for k in 0..K {
            let mut totals = [0.0; W];
            for c in 0..W {
                totals[c] = total(sums[k][c]);
            }
            for row in count * LANES..rows {
                let x = xs[k * self.size + self.first + row];
                for (total, column) in totals.iter_mut().zip(self.columns) {
                    *total += column[row].into() * x;
                }
            }
            dots[k] = totals;
        }
        K
    }

    /// Does the first `K` vectors, and returns `K`.
    #[inline(always)]
    fn add_multiples_to<const K: usize>(&self, factors: &[[f64; W]], mut ys: &mut [f64]) -> usize {
        let rows = self.columns[0].len();
        let count = rows / LANES;
        let columns = self.groups(count);
        let mut spread = [[[0.0; LANES]; W]; K];
        let mut vectors: [&mut [Lanes]; K] = std::array::from_fn(|_| Default::default());
        for k in 0..K {
            let (y, later) = ys.split_at_mut(self.size);
            ys = later;
            let y = &mut y[self.first..][..rows];
            for row in count * LANES..rows {
                for (column, factor) in self.columns.iter().zip(factors[k]) {
                    y[row] += column[row].into() * factor;
                }
            }
            vectors[k] = &mut y.as_chunks_mut().0[..count];
            for c in 0..W {
                spread[k][c] = [factors[k][c]; LANES];
            }
        }
        for group in 0..count {
            // Or the compiler would fill its registers across the groups, and shuffle in the loop.
            std::hint::black_box(());
            let mut sums = [[0.0; LANES]; K];
            for k in 0..K {
                sums[k] = vectors[k][group];
            }
            for (c, column) in columns.iter().enumerate() {
                let entries = widen(&column[group]);
                for k in 0..K {
                    sums[k] = add_product(sums[k], entries, spread[k][c]);
                }
            }
            for k in 0..K {
                vectors[k][group] = sums[k];
            }
        }
        K
    }
}

/// Room for `W` numbers of each of several vectors.
pub type PerVector<const W: usize> = smallvec::SmallVec<[[f64; W]; 8]>;

#[inline(always)]
pub fn per_vector<const W: usize>(vectors: usize) -> PerVector<W> {
    smallvec::smallvec![[0.0; W]; vectors]
}
