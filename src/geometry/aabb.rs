//! Axis-aligned boxes.

use super::Vec3;
use nalgebra::Matrix3;

/// A closed box with faces along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    pub low: Vec3,
    pub high: Vec3,
}

impl Aabb {
    pub const EMPTY: Self = Self {
        low: Vec3::new(f64::INFINITY, f64::INFINITY, f64::INFINITY),
        high: Vec3::new(f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    #[inline]
    pub fn new(low: Vec3, high: Vec3) -> Self {
        Self { low, high }
    }

    #[inline]
    pub fn around<'a>(points: impl IntoIterator<Item = &'a Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.union(&Self::new(*p, *p)))
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        // Plain comparisons compile to one instruction each, which `f64::min` does not.
        Self {
            low: self.low.zip_map(&other.low, |a, b| if a < b { a } else { b }),
            high: self.high.zip_map(&other.high, |a, b| if a > b { a } else { b }),
        }
    }

    #[inline]
    pub fn grown(&self, margin: f64) -> Self {
        Self::new(self.low.add_scalar(-margin), self.high.add_scalar(margin))
    }

    #[inline]
    pub fn size(&self) -> Vec3 {
        self.high - self.low
    }

    #[inline]
    pub fn centre(&self) -> Vec3 {
        (self.low + self.high) / 2.0
    }

    /// The length of the diagonal; 0 for an empty box.
    pub fn diagonal(&self) -> f64 {
        if self.low.x > self.high.x { 0.0 } else { self.size().norm() }
    }

    #[inline]
    pub fn volume(&self) -> f64 {
        self.size().product()
    }

    #[inline]
    pub fn contains(&self, p: &Vec3) -> bool {
        (0..3).all(|axis| self.low[axis] <= p[axis] && p[axis] <= self.high[axis])
    }

    pub fn encloses(&self, other: &Self) -> bool {
        self.contains(&other.low) && self.contains(&other.high)
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    #[inline]
    pub fn distance(&self, p: &Vec3) -> f64 {
        (self.low - p).sup(&(p - self.high)).sup(&Vec3::zeros()).norm()
    }

    /// The point of the box that is nearest to `p`.
    pub fn closest(&self, p: &Vec3) -> Vec3 {
        p.sup(&self.low).inf(&self.high)
    }

    /// The part of the segment that lies in the box.
    pub fn clip_segment(&self, [from, to]: [Vec3; 2]) -> Option<[Vec3; 2]> {
        let way = to - from;
        let mut enter = 0f64;
        let mut leave = 1f64;
        for axis in 0..3 {
            if way[axis] != 0.0 {
                let at_low = (self.low[axis] - from[axis]) / way[axis];
                let at_high = (self.high[axis] - from[axis]) / way[axis];
                enter = enter.max(at_low.min(at_high));
                leave = leave.min(at_low.max(at_high));
            } else if from[axis] < self.low[axis] || from[axis] > self.high[axis] {
                return None;
            }
        }
        (enter <= leave).then(|| [from + way * enter, from + way * leave])
    }

    /// The point at the given fractions of the box's edges.
    #[inline]
    pub fn at(&self, fractions: [f64; 3]) -> Vec3 {
        self.low + self.size().component_mul(&Vec3::from(fractions))
    }

    /// Bits 0, 1 and 2 of `corner` choose the high side in x, y and z.
    #[inline]
    pub fn corner(&self, corner: usize) -> Vec3 {
        Vec3::from_fn(|axis, _| if corner >> axis & 1 == 1 { self.high[axis] } else { self.low[axis] })
    }

    /// The eighth of the box at that corner.
    pub fn octant(&self, corner: usize) -> Self {
        Self::around(&[self.centre(), self.corner(corner)])
    }

    /// `p` in the reference cube [-1, 1]³.
    #[inline]
    pub fn local(&self, p: &Vec3) -> Vec3 {
        (2.0 * (p - self.low)).component_div(&self.size()).add_scalar(-1.0)
    }

    /// A gradient in the box's reference cube as a true one. Each column has the derivatives along one axis.
    #[inline]
    pub(crate) fn true_gradient(&self, mut gradient: Matrix3<f64>) -> Matrix3<f64> {
        for (mut column, size) in gradient.column_iter_mut().zip(&self.size()) {
            column *= 2.0 / size;
        }
        gradient
    }
}
