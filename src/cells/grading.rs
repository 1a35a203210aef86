//! The moments of a piece, weighted by the constants of a graded material.
//!
//! In a box, each constant is fitted by a polynomial, which multiplies the box's exact moments. Where none fits, the box
//! is subdivided, and at last takes one value. So the weights stay positive, and the stiffness definite.

use super::content::{Ambiguous, Content};
use super::domain::Domain;
use super::legendre::{self, ROOM};
use super::moments::{Moments, Reach};
use super::work::Integrator;
use crate::Progress;
use crate::error::{Error, ErrorKind, Result};
use crate::geometry::{Aabb, Vec3};
use nalgebra::{DMatrix, DVector};
use smallvec::SmallVec;

/// The degree of the polynomials. With less than the second, a smooth material would fill every cell with boxes.
const DEGREE: usize = 3;
const LEAST_DEGREE: usize = 2;

/// They are fitted at so many points along each axis, which leaves one to judge them by.
const POINTS: usize = DEGREE + 2;

/// A polynomial fits if it misses by less than this share of the least value.
const TOLERANCE: f64 = 5e-4;

/// A constant that passes through 0 is judged against this share of the greatest one.
const FLOOR: f64 = 1e-3;

/// A cell is subdivided so many times at most.
const DEEPEST: u32 = 2;

/// A box that takes one value, though its values differ by this ratio, holds a jump.
const JUMP: f64 = 1.5;

/// The constants at a point.
pub type Values = SmallVec<[f64; 9]>;

/// Gives them for a point in the model's coordinates.
pub type Constants<'a> = &'a (dyn Fn(&Vec3) -> Result<Values> + Sync);

/// What is known of the constants on one piece.
#[derive(Default)]
pub struct Weighted {
    /// The piece's material, weighted by each.
    pub contents: Vec<Content>,
    /// The least and the greatest value of each.
    pub ranges: Vec<[f64; 2]>,
    /// Their values at one point of the material.
    pub typical: Values,
    /// A place at which they jump.
    pub jump: Option<Vec3>,
}

/// The moments that a domain needs, so that the `wanted` ones can be weighted.
pub fn reach_for(wanted: Reach) -> Result<Reach> {
    let degree = DEGREE.min(ROOM - 1 - wanted.count);
    if degree < LEAST_DEGREE {
        return Err(Error::input("a graded material takes a degree of 7 at most").with_help("use more cells instead"));
    }
    Ok(Reach { count: wanted.count + degree, total: wanted.total + degree })
}

pub struct Grader<'a> {
    domain: &'a Domain,
    /// That of the weighted moments.
    reach: Reach,
    /// The powers of ξ, η and ζ in each term of a polynomial. A term comes after those that it is a multiple of.
    terms: Vec<[usize; 3]>,
    /// The terms at the points, and what turns values at those into the terms' factors.
    at_points: DMatrix<f64>,
    fitting: DMatrix<f64>,
    progress: &'a Progress,
}

/// A piece on its way to being weighted.
struct Task<'a> {
    piece: usize,
    with: Integrator<'a>,
    constants: Constants<'a>,
    weighted: Weighted,
}

impl Task<'_> {
    /// None at a point outside the material at which they are not defined.
    fn values_at(&self, domain: &Domain, p: &Vec3) -> Result<Option<Values>> {
        match (self.constants)(&domain.axes().to_model(p)) {
            Err(error) if error.kind() != ErrorKind::Interrupted && !self.with.skin.contains(p) => Ok(None),
            values => values.map(Some),
        }
    }

    fn note(&mut self, values: &Values) {
        self.weighted.ranges.resize(values.len(), [f64::INFINITY, f64::NEG_INFINITY]);
        for ([least, greatest], &value) in self.weighted.ranges.iter_mut().zip(values) {
            *least = least.min(value);
            *greatest = greatest.max(value);
        }
    }
}

impl<'a> Grader<'a> {
    /// For the `wanted` moments, on a domain that has those of [`reach_for`].
    pub fn new(domain: &'a Domain, wanted: Reach, progress: &'a Progress) -> Result<Self> {
        let degree = reach_for(wanted)?.count - wanted.count;
        let n = degree + 1;
        let mut terms: Vec<[usize; 3]> = (0..n * n * n).map(|i| [i / (n * n), i / n % n, i % n]).collect();
        terms.retain(|powers| powers.iter().sum::<usize>() <= degree);
        let cube = Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0));
        let points: Vec<Vec3> = legendre::gauss_points(&cube, POINTS).map(|point| point.0).collect();
        let term_at =
            |point: usize, term: usize| (0..3).map(|k| points[point][k].powi(terms[term][k] as i32)).product();
        let at_points = DMatrix::<f64>::from_fn(points.len(), terms.len(), term_at);
        let fitting = at_points.clone().pseudo_inverse(0.0).map_err(Error::unsolvable)?;
        Ok(Self { domain, reach: wanted, terms, at_points, fitting, progress })
    }

    /// The factors of the polynomial of each constant, if all of those fit the `samples`.
    fn fit(&self, samples: &[Option<Values>]) -> Option<Vec<DVector<f64>>> {
        let samples: Vec<&Values> = samples.iter().map(Option::as_ref).collect::<Option<_>>()?;
        let of_constant = |k: usize| DVector::from_iterator(samples.len(), samples.iter().map(|values| values[k]));
        let columns: Vec<DVector<f64>> = (0..samples[0].len()).map(of_constant).collect();
        let floor = FLOOR * columns.iter().map(DVector::amin).fold(0.0, f64::max);
        let fitted = |column: &DVector<f64>| {
            let factors = &self.fitting * column;
            ((&self.at_points * &factors - column).amax() <= TOLERANCE * column.amin().max(floor)).then_some(factors)
        };
        columns.iter().map(fitted).collect()
    }

    /// The moments times each term.
    fn multiples(&self, moments: &Moments) -> Vec<Moments> {
        let mut multiples = vec![moments.clone()];
        for powers in &self.terms[1..] {
            let axis = powers.iter().rposition(|&power| power > 0).unwrap_or(0);
            let mut lower = *powers;
            lower[axis] -= 1;
            let earlier = self.terms.iter().position(|own| *own == lower).unwrap_or(0);
            multiples.push(multiples[earlier].times_affine(0.0, &Vec3::ith(axis, 1.0)));
        }
        multiples.iter().map(|multiple| multiple.lowest(self.reach.count)).collect()
    }

    /// Adds the `content` of a box, times the polynomial with each set of factors.
    fn add(&self, task: &mut Task<'_>, part: &Aabb, content: &Content, polynomials: &[DVector<f64>]) {
        let cell = &self.domain.pieces[task.piece].bounds;
        let local = Aabb::new(cell.local(&part.low), cell.local(&part.high));
        task.weighted.contents.resize(polynomials.len(), Content::default());
        for (class, moments) in content.by_class(self.domain.rule.reach.count) {
            let multiples = self.multiples(&moments);
            for (sum, factors) in task.weighted.contents.iter_mut().zip(polynomials) {
                let mut product = Moments::zero(self.reach);
                for (&factor, multiple) in factors.iter().zip(&multiples) {
                    product.add(factor, multiple);
                }
                if let Some(sum) = sum.of_class(class, self.reach) {
                    sum.add_part(&local, &product);
                }
            }
        }
    }

    /// One value of each constant for a box in which no polynomial fits: the mean over the points in the material.
    fn mean(&self, task: &mut Task<'_>, part: &Aabb, samples: &[Option<Values>]) -> Option<Values> {
        let points = legendre::gauss_points(part, POINTS).zip(samples);
        let known: Vec<(Vec3, f64, &Values)> = points.filter_map(|((p, w), own)| Some((p, w, own.as_ref()?))).collect();
        let inside: Vec<_> = known.iter().copied().filter(|own| task.with.skin.contains(&own.0)).collect();
        let is_jump = |a: &Values, b: &Values| a.iter().zip(b).any(|(a, b)| a * b > 0.0 && a.abs() > JUMP * b.abs());
        if inside.iter().any(|own| is_jump(own.2, inside[0].2) || is_jump(inside[0].2, own.2)) {
            task.weighted.jump = Some(part.centre());
        }
        let counted = if inside.is_empty() { known } else { inside };
        let total: f64 = counted.iter().map(|own| own.1).sum();
        let mean = |k: usize| counted.iter().map(|own| own.1 * own.2[k]).sum::<f64>() / total;
        Some((0..counted.first()?.2.len()).map(mean).collect())
    }

    fn add_box(&self, task: &mut Task<'_>, part: &Aabb, content: &Content, depth: u32) -> Result<()> {
        if content.fraction(Ambiguous::Inside) <= 0.0 {
            return Ok(());
        }
        let points = legendre::gauss_points(part, POINTS);
        let samples = points.map(|(p, _)| task.values_at(self.domain, &p)).collect::<Result<Vec<_>>>()?;
        if let Some(polynomials) = self.fit(&samples) {
            samples.iter().flatten().for_each(|values| task.note(values));
            self.add(task, part, content, &polynomials);
        } else if depth < DEEPEST {
            for octant in (0..8).map(|corner| part.octant(corner)) {
                let content = self.domain.content_within(task.with, task.piece, &octant)?;
                self.add_box(task, &octant, &content, depth + 1)?;
            }
        } else {
            let values = self.mean(task, part, &samples).unwrap_or_else(|| task.weighted.typical.clone());
            task.note(&values);
            let constant = |&value: &f64| DVector::from_element(1, value);
            self.add(task, part, content, &values.iter().map(constant).collect::<Vec<_>>());
        }
        Ok(())
    }

    /// The constants at a piece's centroid, or just behind the surface if that lies outside and they are not defined there.
    fn typical(&self, task: &Task<'_>) -> Result<Values> {
        let centroid = self.domain.pieces[task.piece].centroid(Ambiguous::Inside);
        if let Some(values) = task.values_at(self.domain, &centroid)? {
            return Ok(values);
        }
        let behind = self.domain.around(task.piece).just_within(&centroid)?;
        (task.constants)(&self.domain.axes().to_model(&behind))
    }

    pub fn weigh(&self, piece: usize, constants: Constants<'_>) -> Result<Weighted> {
        let own = &self.domain.pieces[piece];
        let with = self.domain.integrator(own.member, &self.domain.rule, self.progress)?;
        let mut task = Task { piece, with, constants, weighted: Weighted::default() };
        let typical = self.typical(&task)?;
        task.note(&typical);
        task.weighted.contents = vec![Content::default(); typical.len()];
        task.weighted.typical = typical;
        self.add_box(&mut task, &own.bounds, &own.content, 0)?;
        Ok(task.weighted)
    }
}

/// The warning of a place at which a graded material jumps.
pub fn warning(domain: &Domain, jump: &Vec3) -> String {
    format!(
        "the material jumps or changes too quickly near {}, where its cells cannot follow; give each side its own \
         `material` with a region",
        domain.name_of(jump)
    )
}
