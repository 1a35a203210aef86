//! Exact moments of a body within a box, from the polygons of its surface in that box, by the divergence theorem.
//!
//! For k ≥ 1 the antiderivative Qₖ = (Pₖ₊₁ − Pₖ₋₁) / (2k + 1) vanishes at both ends. So every moment but the volume
//! is a flux through the polygons alone: the box's own faces add nothing, and no section of the body has to be built.
//! The volume takes one more fact, whether one point is inside. The polygons must close up, and two points agree.

use super::legendre::ROOM;
use super::moments::{Batch, Cloud, Moments, Reach, Summation, dot, polygon_rule};
use crate::geometry::{Polygon, Vec3, polygon, triangle};

/// Points near the corners of the reference cube that no ordinary model passes through, opposite ones first.
pub const PROBES: [[f64; 3]; 8] = [
    [-0.971_317_4, -0.982_461_9, -0.963_773_1],
    [0.968_242_3, 0.977_513_7, 0.984_127_9],
    [0.979_431_1, -0.966_193_3, -0.974_857_3],
    [-0.981_719_7, 0.972_946_1, 0.969_381_7],
    [-0.965_523_9, 0.983_274_7, -0.978_613_1],
    [0.973_859_3, -0.976_031_9, 0.962_947_7],
    [0.986_171_3, 0.964_709_1, -0.985_293_7],
    [-0.975_683_1, -0.967_937_3, 0.980_571_9],
];

/// A step in the reference cube that is well above round-off, and well below any gap.
const JUST_BEFORE: f64 = 1e-8;

/// Whether the polygons join up within the cube, so that their sides cancel but for those in its faces.
///
/// Only then do they bound a body, and are its moments those of a volume. Without this test a matrix can come out
/// indefinite: near a hole, the winding number at a face's middle may bury the face and leave its neighbours exposed.
pub fn is_closed(polygons: &[Polygon], slack: f64) -> bool {
    // A cubic along no special direction, which Simpson's rule integrates exactly however the sides are divided.
    let weight = |p: &Vec3| (0.53 + 0.31 * p.x + 0.23 * p.y - 0.41 * p.z).powi(3) + 0.37 * p.y * p.z - 0.29 * p.x;
    let in_face = |from: f64, to: f64| from.min(to) >= 1.0 - slack || from.max(to) <= slack - 1.0;
    let mut sum = Vec3::zeros();
    for polygon in polygons {
        for (k, from) in polygon.iter().enumerate() {
            let to = &polygon[(k + 1) % polygon.len()];
            if !(0..3).any(|axis| in_face(from[axis], to[axis])) {
                sum += (to - from) * ((weight(from) + 4.0 * weight(&((from + to) / 2.0)) + weight(to)) / 6.0);
            }
        }
    }
    sum.amax() <= slack
}

/// The share of the cube that the body fills, less 1 if `p` is inside it.
///
/// It adds three differences, each an integral over the surface: between the volume and the section at p.x,
/// between that section and its line at p.y, and between that line and the point.
pub fn fraction_less_membership(polygons: &[Polygon], p: &Vec3) -> f64 {
    // Rises from 0 at -1, drops by 1 at `step`, and is back at 0 at 1.
    let saw = |t: f64, step: f64| (t + 1.0) / 2.0 - f64::from(u8::from(t > step));
    let mut sum = 0.0;
    for part in polygons {
        let n = polygon::area_vector(part);
        let (left, right) = polygon::split(part, |q| q.x - p.x);
        for t in polygon::fan(&left).chain(polygon::fan(&right)) {
            sum += triangle::area_vector(&t).x * saw(triangle::centroid(&t).x, p.x) / 4.0;
        }
        // The side of the left part that lies in the cut, directed as that part is.
        let in_cut = |k: &usize| right.contains(&left[*k]) && right.contains(&left[(k + 1) % left.len()]);
        let Some(k) = (0..left.len()).find(in_cut) else { continue };
        let (a, b) = (left[k], left[(k + 1) % left.len()]);
        let mut flux = |a: &Vec3, b: &Vec3| sum += (a.z - b.z) * saw((a.y + b.y) / 2.0, p.y) / 2.0;
        if (a.y > p.y) == (b.y > p.y) {
            flux(&a, &b);
        } else {
            let crossing = a + (b - a) * ((p.y - a.y) / (b.y - a.y));
            flux(&a, &crossing);
            flux(&crossing, &b);
            sum += n.z.signum() * saw(crossing.z, p.z);
        }
    }
    sum
}

/// Whether the body that fills `fraction` of the cube, and is bounded by the `polygons`, ends at `one` of them.
pub fn is_void_before(one: &Polygon, polygons: &[Polygon], fraction: f64) -> bool {
    let outwards = polygon::area_vector(one).try_normalize(0.0).unwrap_or_default();
    let front = polygon::generic_point(one) + outwards * JUST_BEFORE;
    front.amax() >= 1.0 || (fraction - fraction_less_membership(polygons, &front)).abs() < 0.5
}

/// Surface integrals of Pᵢ Pⱼ Pₖ nₓ, of Pⱼ Pₖ n_y and of Pₖ n_z, one degree further than the moments.
struct Fluxes {
    x: Vec<f64>,
    y: [[f64; ROOM]; ROOM],
    z: [f64; ROOM],
    reach: Reach,
}

impl Summation<3> for Fluxes {
    #[inline(always)]
    fn sum(&mut self, batch: Batch<'_, 3>) {
        let (n, len) = (self.reach.count, batch.len);
        batch.add_to(&mut self.x, 0, n + 1, self.reach);
        let mut product = batch.weights[1];
        for k in 0..=n {
            self.z[k] += dot(&batch.p[2][k][..len], &batch.weights[2][..len]);
            for ((product, weight), p) in product[..len].iter_mut().zip(&batch.weights[1]).zip(&batch.p[2][k]) {
                *product = weight * p;
            }
            for j in 0..(n + 1).min((self.reach.total + 1).saturating_sub(k)) {
                self.y[j][k] += dot(&batch.p[1][j][..len], &product[..len]);
            }
        }
    }
}

/// The moments of the body that fills `fraction` of the reference cube and is bounded by `polygons` within it.
pub fn moments(polygons: &[Polygon], fraction: f64, reach: Reach) -> Moments {
    let n = reach.count;
    let mut moments = Moments::zero(reach);
    if n > 1 {
        let further = Reach { total: reach.total + 1, ..reach };
        let mut fluxes =
            Fluxes { x: vec![0.0; (n + 1) * n * n], y: [[0.0; ROOM]; ROOM], z: [0.0; ROOM], reach: further };
        let mut cloud = Cloud::new();
        for part in polygons {
            polygon_rule(part, degree_for(part, further), |p, area| cloud.push(&p, area.into(), n + 1, &mut fluxes));
        }
        cloud.flush(n + 1, &mut fluxes);
        let antiderivative = |k: usize, flux: &dyn Fn(usize) -> f64| (flux(k + 1) - flux(k - 1)) / (2 * k + 1) as f64;
        for (i, j, k) in
            (1..n * n * n).map(|at| (at / (n * n), at / n % n, at % n)).filter(|(i, j, k)| i + j + k <= reach.total)
        {
            *moments.at(i, j, k) = match (i, j) {
                (0, 0) => antiderivative(k, &|k| fluxes.z[k]),
                (0, _) => antiderivative(j, &|j| fluxes.y[j][k]),
                _ => antiderivative(i, &|i| fluxes.x[(i * n + j) * n + k]),
            };
        }
    }
    *moments.at(0, 0, 0) = 8.0 * fraction;
    moments
}

/// That of a moment.
pub const ROUND_OFF: f64 = 1e-14;

/// The degree to which a rule on this part must be exact. On a small part the higher terms are below round-off.
pub fn degree_for(part: &[Vec3], reach: Reach) -> usize {
    let half = crate::geometry::Aabb::around(part).size().max() / 2.0;
    degree_along(half, half * half, reach.total, ROUND_OFF)
}

/// The same along a line that reaches `half` each way, on a part with that share of a side of the cube as its `area`.
/// The terms that are left out are below the `tolerance`.
pub fn degree_along(half: f64, area: f64, highest: usize, tolerance: f64) -> usize {
    // By Markov's inequality, this bounds the Taylor terms of a polynomial of size 1 on the cube, term by term.
    let mut term = area;
    let total = highest as f64;
    for degree in 0..highest {
        let m = degree as f64;
        term *= half * (total * total - m * m) / ((2.0 * m + 1.0) * (m + 1.0));
        if term < tolerance * 2f64.powi(degree as i32) {
            return degree;
        }
    }
    highest
}
