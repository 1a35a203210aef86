//! The generalised winding number, with distant faces lumped into dipoles (Barill et al. 2018).

use crate::geometry::{Bvh, Triangle, Vec3, WIDTH, triangle};
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, PI};

/// atan2 to 2e-6, without branches, so that eight of them compile to vector instructions.
#[inline(always)]
fn atan2(y: f64, x: f64) -> f64 {
    let steep = y.abs() > x.abs();
    let t = if steep { x.abs() } else { y.abs() } / (if steep { y.abs() } else { x.abs() } + 1e-300);
    let s = t * t;
    let angle =
        t * (0.99997726 + s * (-0.33262347 + s * (0.19354346 + s * (-0.11643287 + s * (0.05265332 - s * 0.0117212)))));
    let angle = if steep { FRAC_PI_2 - angle } else { angle };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}

/// The share of all directions that a triangle covers, seen from the origin: positive from behind.
#[inline(always)]
pub fn solid_angle([a, b, c]: [[f64; 3]; 3]) -> f64 {
    let dot = |u: [f64; 3], v: [f64; 3]| u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    let (la, lb, lc) = (dot(a, a).sqrt(), dot(b, b).sqrt(), dot(c, c).sqrt());
    let volume = dot(a, [b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]]);
    atan2(volume, la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb) * (0.5 / PI)
}

#[derive(Clone, Default)]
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
        let (origin, scale) = (tree.bounds().centre(), 1.0 / tree.bounds().diagonal());
        let scaled = |&f: &u32| {
            let (t, weight) = face(f as usize);
            (t.map(|p| (p - origin) * scale), weight)
        };
        let all: Vec<(Triangle, f64)> = tree.order().par_iter().map(scaled).collect();
        let pack = |run: &[(Triangle, f64)]| {
            let mut faces = Faces::default();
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

    /// The winding number at `p`: to about 0.03, and to 0.003 where it is near ±½.
    pub fn at(&self, p: &Vec3) -> f64 {
        let p = ((p - self.origin) * self.scale).map(|c| c.clamp(-1e6, 1e6));
        let sum = |opening: f32| {
            crate::simd::vectorised(
                #[inline(always)]
                || self.sum(&p, opening),
            )
        };
        let rough = sum(2.0);
        if (rough.abs() - 0.5).abs() < 0.1 { sum(5.0) } else { rough }
    }

    /// Lumps every group that is more than `opening` times its radius away.
    #[inline(always)]
    fn sum(&self, p: &Vec3, opening: f32) -> f64 {
        let (point, single) = ([p.x, p.y, p.z], [p.x as f32, p.y as f32, p.z as f32]);
        let (mut near, mut far) = ([0.0; WIDTH], [0f32; WIDTH]);
        let (mut open, mut count) = ([(0u32, 0u32); 12 * WIDTH], 1);
        open[0] = (self.levels.len() as u32, 0);
        while count > 0 {
            count -= 1;
            let (height, index) = open[count];
            if height == 0 {
                let faces = &self.faces[index as usize];
                for (k, near) in near.iter_mut().enumerate() {
                    let c = &faces.corners;
                    let corner = |i: usize| [c[i][0][k] - point[0], c[i][1][k] - point[1], c[i][2][k] - point[2]];
                    *near += faces.weights[k] * solid_angle([corner(0), corner(1), corner(2)]);
                }
                continue;
            }
            let node = &self.levels[height as usize - 1][index as usize];
            let mut close = [0u32; WIDTH];
            for k in 0..WIDTH {
                let (x, y, z) =
                    (node.centre[0][k] - single[0], node.centre[1][k] - single[1], node.centre[2][k] - single[2]);
                let squared = x * x + y * y + z * z + 1e-20;
                let field = (x * node.moment[0][k] + y * node.moment[1][k] + z * node.moment[2][k])
                    / (squared * squared.sqrt());
                let is_close = squared < opening * opening * node.radius_squared[k];
                far[k] += if is_close { 0.0 } else { field };
                close[k] = u32::from(is_close);
            }
            for (k, close) in (0..).zip(close) {
                open[count] = (height - 1, index * WIDTH as u32 + k);
                count += close as usize;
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
