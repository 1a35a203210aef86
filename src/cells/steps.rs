//! Cuts facets along the lines at which a function jumps, so that a Gauss rule on each part is right.

use super::facet::Facet;
use crate::Result;
use crate::geometry::{Aabb, Polygon, Vec3, polygon};

/// A line as long as the cell is sampled in so many steps, and a short one in no fewer than the second.
const MOST_STEPS: f64 = 32.0;
const FEWEST_STEPS: f64 = 4.0;

/// A function is rough where a fourth difference is above this share of its size. A jump gives three times its height.
const ROUGH: f64 = 0.01;

/// Lines keep this share away from a facet's sides, on which a jump may lie.
const INSET: f64 = 1e-5;

/// A jump is located by so many halvings, and a facet is cut so many times over.
const HALVINGS: usize = 30;
const DEEPEST: usize = 8;

struct Cutter<F> {
    function: F,
    /// The cell's longest edge.
    width: f64,
    /// The greatest value so far.
    size: f64,
    parts: Vec<Facet>,
}

fn distance<const W: usize>(a: &[f64; W], b: &[f64; W]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn fourth_difference<const W: usize>(v: &[[f64; W]]) -> f64 {
    (0..W).map(|c| (v[0][c] - 4.0 * v[1][c] + 6.0 * v[2][c] - 4.0 * v[3][c] + v[4][c]).abs()).fold(0.0, f64::max)
}

impl<const W: usize, F: FnMut(&Vec3, &Vec3) -> Result<[f64; W]>> Cutter<F> {
    /// If the function is rough along a line, the two samples between which it changes most.
    fn roughest(&mut self, [from, to]: [Vec3; 2], normal: &Vec3) -> Result<Option<[Vec3; 2]>> {
        let steps = (MOST_STEPS * (to - from).norm() / self.width).ceil().max(FEWEST_STEPS) as usize;
        let point = |k: usize| from.lerp(&to, k as f64 / steps as f64);
        let mut values = Vec::with_capacity(steps + 1);
        for k in 0..=steps {
            values.push((self.function)(&point(k), normal)?);
            self.size = self.size.max(distance(&values[k], &[0.0; W]));
        }
        if values.windows(5).all(|five| fourth_difference(five) <= ROUGH * self.size) {
            return Ok(None);
        }
        let change = |k: &usize| distance(&values[*k], &values[k + 1]);
        Ok((0..steps).max_by(|a, b| change(a).total_cmp(&change(b))).map(|k| [point(k), point(k + 1)]))
    }

    /// The place of the steepest change between two points.
    fn locate(&mut self, mut ends: [Vec3; 2], normal: &Vec3) -> Result<Vec3> {
        let mut values = [(self.function)(&ends[0], normal)?, (self.function)(&ends[1], normal)?];
        for _ in 0..HALVINGS {
            let middle = ends[0].lerp(&ends[1], 0.5);
            let value = (self.function)(&middle, normal)?;
            let nearer = usize::from(distance(&value, &values[1]) < distance(&value, &values[0]));
            ends[nearer] = middle;
            values[nearer] = value;
        }
        Ok(ends[0])
    }

    /// A point and the normal of the plane along which to cut a facet. None if the function is smooth on it.
    fn plane(&mut self, facet: &Facet, depth: usize) -> Result<Option<[Vec3; 2]>> {
        let middle = polygon::middle(&facet.polygon);
        let corners: Polygon = facet.polygon.iter().map(|corner| corner.lerp(&middle, INSET)).collect();
        let mut jumps = Vec::new();
        let mut is_rough_within = false;
        for (k, &corner) in corners.iter().enumerate() {
            jumps.extend(self.roughest([corner, corners[(k + 1) % corners.len()]], &facet.normal)?);
            is_rough_within = is_rough_within || self.roughest([middle, corner], &facet.normal)?.is_some();
        }
        // A straight jump is cut in one go. Halving in between follows a curved one.
        if let [first, .., last] = jumps[..]
            && depth.is_multiple_of(2)
        {
            let from = self.locate(first, &facet.normal)?;
            let to = self.locate(last, &facet.normal)?;
            return Ok(Some([from, (to - from).cross(&facet.normal)]));
        }
        let longest = Aabb::around(&corners).size().imax();
        Ok((is_rough_within || !jumps.is_empty()).then(|| [middle, Vec3::ith(longest, 1.0)]))
    }

    fn cut(&mut self, facet: Facet, depth: usize) -> Result<()> {
        let plane = if depth < DEEPEST { self.plane(&facet, depth)? } else { None };
        let Some([point, across]) = plane.filter(|plane| plane[1] != Vec3::zeros()) else {
            self.parts.push(facet);
            return Ok(());
        };
        for polygon in <[Polygon; 2]>::from(polygon::split(&facet.polygon, |p| (p - point).dot(&across))) {
            if polygon.len() >= 3 {
                self.cut(Facet { polygon, ..facet }, depth + 1)?;
            }
        }
        Ok(())
    }
}

/// The facets of a cell in parts on which a function of point and normal is smooth, or that are very small.
///
/// Its roughness is measured by its size in the cell, or by `least_size`.
pub fn cut_at_steps<const W: usize>(
    facets: &[Facet],
    cell: &Aabb,
    least_size: f64,
    function: impl FnMut(&Vec3, &Vec3) -> Result<[f64; W]>,
) -> Result<Vec<Facet>> {
    let mut cutter = Cutter { function, width: cell.size().max(), size: least_size, parts: Vec::new() };
    // On a sliver where the function vanishes, its round-off must not count as its size.
    for facet in facets {
        let value = (cutter.function)(&polygon::middle(&facet.polygon), &facet.normal)?;
        cutter.size = cutter.size.max(distance(&value, &[0.0; W]));
    }
    for facet in facets {
        cutter.cut(facet.clone(), 0)?;
    }
    Ok(cutter.parts)
}
