//! The generalised winding number, with distant faces lumped into dipoles (Barill et al. 2018).

use crate::geometry::{Bvh, Triangle, Vec3, WIDTH, triangle};
use pulp::Simd;
use rayon::prelude::*;
use std::f64::consts::PI;

/// The share of all directions that each lane's triangle covers, seen from the origin: positive from behind.
///
/// Written for vector instructions, which the compiler does not find by itself here. It is good to 1e-6.
#[inline(always)]
fn solid_angles<S: Simd>(s: S, [a, b, c]: [[S::f64s; 3]; 3]) -> S::f64s {
    macro_rules! dot {
        ($u:expr, $v:expr) => {
            s.add_f64s(s.add_f64s(s.mul_f64s($u[0], $v[0]), s.mul_f64s($u[1], $v[1])), s.mul_f64s($u[2], $v[2]))
        };
    }
    macro_rules! minor {
        ($i:literal, $j:literal) => {
            s.sub_f64s(s.mul_f64s(b[$i], c[$j]), s.mul_f64s(b[$j], c[$i]))
        };
    }
    let lengths = [s.sqrt_f64s(dot!(a, a)), s.sqrt_f64s(dot!(b, b)), s.sqrt_f64s(dot!(c, c))];
    let (cross, cosines) = ([minor!(1, 2), minor!(2, 0), minor!(0, 1)], [dot!(b, c), dot!(c, a), dot!(a, b)]);
    let (y, x) = (
        dot!(a, cross),
        s.add_f64s(s.mul_f64s(s.mul_f64s(lengths[0], lengths[1]), lengths[2]), dot!(lengths, cosines)),
    );

    // Half the solid angle is atan2(y, x).
    // pulp's own `abs` is not inlined.
    let zero = s.splat_f64s(0.0);
    let (high, wide) = (s.max_f64s(y, s.sub_f64s(zero, y)), s.max_f64s(x, s.sub_f64s(zero, x)));
    let t = s.div_f64s(s.min_f64s(high, wide), s.max_f64s(s.max_f64s(high, wide), s.splat_f64s(1e-300)));
    let mut series = zero;
    for coefficient in [-0.0117212, 0.05265332, -0.11643287, 0.19354346, -0.33262347, 0.99997726] {
        series = s.add_f64s(s.mul_f64s(series, s.mul_f64s(t, t)), s.splat_f64s(coefficient * 0.5 / PI));
    }
    let turns = s.mul_f64s(t, series);
    let turns = s.select_f64s(s.less_than_f64s(wide, high), s.sub_f64s(s.splat_f64s(0.25), turns), turns);
    let turns = s.select_f64s(s.less_than_f64s(x, zero), s.sub_f64s(s.splat_f64s(0.5), turns), turns);
    s.select_f64s(s.less_than_f64s(y, zero), s.sub_f64s(zero, turns), turns)
}

pub fn solid_angle(corners: [[f64; 3]; 3]) -> f64 {
    solid_angles(pulp::Scalar::new(), corners)
}

struct Faces {
    corners: [[[f64; WIDTH]; 3]; 3],
    weights: [f64; WIDTH],
}

#[derive(Clone, Default)]
struct Dipoles {
    centre: [[f32; WIDTH]; 3],
    moment: [[f32; WIDTH]; 3],
    radius_squared: [f32; WIDTH],
}

/// The unit of length is at most so many times the distance between faces near the middle, lest areas underflow.
const MOST_SPREAD: f64 = 1e6;

pub struct Winding {
    faces: Vec<Faces>,
    /// Lane `k` of entry `i` on level `l` lumps entry `8 i + k` of the level below, or of `faces`.
    levels: Vec<Vec<Dipoles>>,
    origin: Vec3,
    scale: f64,
}

impl Winding {
    /// `face` gives each item of `tree` with its weight.
    pub fn new(tree: &Bvh, face: impl Fn(usize) -> (Triangle, f64) + Sync) -> Self {
        // The dipoles have single precision, which debris far away must not use up.
        let corners = |&f: &u32| face(f as usize).0[0];
        let mut sample: Vec<Vec3> = tree.order().iter().step_by(1 + tree.order().len() / 100).map(corners).collect();
        let origin = Vec3::from_fn(|axis, _| {
            sample.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
            sample.get(sample.len() / 2).map_or(0.0, |median| median[axis])
        });
        let spread = sample.iter().map(|p| (p - origin).norm()).filter(|&far| far > 0.0).fold(f64::INFINITY, f64::min);
        let scale = 1.0 / tree.bounds().diagonal().min(MOST_SPREAD * spread);
        let scaled = |&f: &u32| {
            let (t, weight) = face(f as usize);
            (t.map(|p| (p - origin) * scale), weight)
        };
        let all: Vec<(Triangle, f64)> = tree.order().par_iter().map(scaled).collect();
        let pack = |run: &[(Triangle, f64)]| {
            let mut faces = Faces { corners: [[[0.0; WIDTH]; 3]; 3], weights: [0.0; WIDTH] };
            for (k, (t, weight)) in run.iter().enumerate() {
                faces.weights[k] = *weight;
                (0..9).for_each(|i| faces.corners[i / 3][i % 3][k] = t[i / 3][i % 3]);
            }
            faces
        };
        let (mut levels, mut run) = (Vec::new(), WIDTH);
        while levels.last().is_none_or(|level: &Vec<Dipoles>| level.len() > 1) {
            levels.push(all.par_chunks(run * WIDTH).map(|faces| lump(faces, run)).collect());
            run *= WIDTH;
        }
        Self { faces: all.par_chunks(WIDTH).map(pack).collect(), levels, origin, scale }
    }

    /// The winding number at `p`: to about 0.03, and to 0.005 where it is near ±½.
    pub fn at(&self, p: &Vec3) -> f64 {
        let p = ((p - self.origin) * self.scale).map(|c| c.clamp(-1e6, 1e6));
        let sum = |opening: f32| pulp::Arch::new().dispatch(Sum { winding: self, p, opening });
        let rough = sum(2.0);
        if (rough.abs() - 0.5).abs() < 0.06 { sum(4.0) } else { rough }
    }
}

/// The sum over the tree, in which every group more than `opening` times its radius away is lumped.
struct Sum<'a> {
    winding: &'a Winding,
    p: Vec3,
    opening: f32,
}

impl Sum<'_> {
    #[inline(always)]
    fn add_faces<S: Simd>(&self, s: S, faces: &Faces, near: &mut [f64; WIDTH]) {
        for (k, near) in S::as_mut_simd_f64s(near).0.iter_mut().enumerate() {
            let mut corners = [[*near; 3]; 3];
            for i in 0..9 {
                corners[i / 3][i % 3] =
                    s.sub_f64s(S::as_simd_f64s(&faces.corners[i / 3][i % 3]).0[k], s.splat_f64s(self.p[i % 3]));
            }
            *near = s.add_f64s(*near, s.mul_f64s(S::as_simd_f64s(&faces.weights).0[k], solid_angles(s, corners)));
        }
    }

    /// Adds the dipoles that are far enough, and returns a number for each that is negative if it is not.
    #[inline(always)]
    fn add_dipoles<S: Simd>(&self, s: S, node: &Dipoles, far: &mut [f32; WIDTH]) -> [f32; WIDTH] {
        let (mut clearances, zero) = ([0.0; WIDTH], s.splat_f32s(0.0));
        for (k, far) in S::as_mut_simd_f32s(far).0.iter_mut().enumerate() {
            let clearance = &mut S::as_mut_simd_f32s(&mut clearances).0[k];
            let (mut squared, mut along) = (s.splat_f32s(1e-20), zero);
            for axis in 0..3 {
                let way = s.sub_f32s(S::as_simd_f32s(&node.centre[axis]).0[k], s.splat_f32s(self.p[axis] as f32));
                squared = s.add_f32s(squared, s.mul_f32s(way, way));
                along = s.add_f32s(along, s.mul_f32s(way, S::as_simd_f32s(&node.moment[axis]).0[k]));
            }
            *clearance = s.sub_f32s(
                squared,
                s.mul_f32s(s.splat_f32s(self.opening * self.opening), S::as_simd_f32s(&node.radius_squared).0[k]),
            );
            let field = s.div_f32s(along, s.mul_f32s(squared, s.sqrt_f32s(squared)));
            *far = s.add_f32s(*far, s.select_f32s(s.less_than_f32s(*clearance, zero), zero, field));
        }
        clearances
    }
}

impl pulp::WithSimd for Sum<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, s: S) -> f64 {
        if size_of::<S::f32s>() > size_of::<[f32; WIDTH]>() {
            return pulp::Scalar::new().vectorize(self);
        }
        let Winding { faces, levels, .. } = self.winding;
        let (mut near, mut far) = ([0.0; WIDTH], [0f32; WIDTH]);
        let (mut open, mut count) = ([(0u32, 0u32); 12 * WIDTH], 1);
        open[0] = (levels.len() as u32, 0);
        while count > 0 {
            count -= 1;
            let (height, index) = open[count];
            if height == 0 {
                self.add_faces(s, &faces[index as usize], &mut near);
                continue;
            }
            let clearances = self.add_dipoles(s, &levels[height as usize - 1][index as usize], &mut far);
            for (k, &clearance) in clearances.iter().enumerate() {
                open[count] = (height - 1, index * WIDTH as u32 + k as u32);
                count += usize::from(clearance < 0.0);
            }
        }
        near.iter().sum::<f64>() + f64::from(far.iter().sum::<f32>()) / (4.0 * PI)
    }
}

/// One dipole for each `run` faces.
fn lump(faces: &[(Triangle, f64)], run: usize) -> Dipoles {
    let mut dipoles = Dipoles::default();
    for (k, group) in faces.chunks(run).enumerate() {
        let (mut moment, mut centre, mut area) = (Vec3::zeros(), Vec3::zeros(), 0.0);
        for (t, weight) in group {
            let vector = triangle::area_vector(t) * *weight;
            (moment, centre, area) =
                (moment + vector, centre + triangle::centroid(t) * vector.norm(), area + vector.norm());
        }
        if area > 0.0 {
            centre /= area;
            let corners = group.iter().filter(|face| face.1 != 0.0).flat_map(|face| &face.0);
            // The floor keeps single precision from lumping a group that it cannot place.
            dipoles.radius_squared[k] = corners.map(|p| (p - centre).norm_squared()).fold(1e-11, f64::max) as f32;
            for axis in 0..3 {
                (dipoles.centre[axis][k], dipoles.moment[axis][k]) = (centre[axis] as f32, moment[axis] as f32);
            }
        }
    }
    dipoles
}
