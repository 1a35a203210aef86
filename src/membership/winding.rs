//! The generalised winding number, with distant faces lumped into dipoles (Barill et al. 2018).

use super::solid_angles::{double, single};
use crate::geometry::{Aabb, Bvh, Triangle, Vec3, WIDTH, triangle};
use pulp::Simd;
use rayon::prelude::*;
use std::f64::consts::PI;
use wide::f32x8;

#[derive(Default)]
struct Faces {
    corners: [[[f64; WIDTH]; 3]; 3],
    weights: [f64; WIDTH],
}

impl Faces {
    fn new(run: &[(Triangle, f64)]) -> Self {
        let mut faces = Self::default();
        for (k, (t, weight)) in run.iter().enumerate() {
            faces.weights[k] = *weight;
            (0..9).for_each(|i| faces.corners[i / 3][i % 3][k] = t[i / 3][i % 3]);
        }
        faces
    }
}

/// The same in single precision, about a point among them. That is twice as quick, and serves unless a point all but
/// touches one.
#[derive(Default)]
#[repr(C, align(32))]
struct RoughFaces {
    corners: [[[f32; WIDTH]; 3]; 3],
    across: [[f32; WIDTH]; 3],
    weights: [f32; WIDTH],
    origin: Vec3,
    /// How far round-off may have moved a corner.
    play: f32,
}

impl RoughFaces {
    fn new(run: &[(Triangle, f64)]) -> Self {
        let bounds = Aabb::around(run.iter().flat_map(|face| &face.0));
        let origin = bounds.centre();
        let play = f32::EPSILON * bounds.diagonal() as f32;
        let mut faces = Self { origin, play, ..Self::default() };
        for (k, (t, weight)) in run.iter().enumerate() {
            faces.weights[k] = *weight as f32;
            (0..9).for_each(|i| faces.corners[i / 3][i % 3][k] = (t[i / 3][i % 3] - origin[i % 3]) as f32);
            let across = (t[1] - t[0]).cross(&(t[2] - t[0]));
            (0..3).for_each(|axis| faces.across[axis][k] = across[axis] as f32);
        }
        faces
    }
}

/// A solid angle in single precision counts if it is so many times its own round-off from a jump.
const CLEAR_OF_JUMP: f32 = 1e3;
/// Below this, products of three lengths lose digits in single precision.
const SMALLEST: f32 = 1e-30;

#[derive(Clone, Default)]
#[repr(align(32))]
struct Dipoles {
    centre: [[f32; WIDTH]; 3],
    moment: [[f32; WIDTH]; 3],
    radius_squared: [f32; WIDTH],
}

/// The unit of length is at most so many times the distance between faces near the middle, lest areas underflow.
const MOST_SPREAD: f64 = 1e6;

/// A sum mostly opens fewer groups than this.
const USUAL_ROOM: usize = 256;

/// For each set of lanes, given as bits, their numbers one after another.
static LANES_OF: [[u32; WIDTH]; 1 << WIDTH] = {
    let mut table = [[0; WIDTH]; 1 << WIDTH];
    let mut set = 0;
    while set < table.len() {
        let mut rest = set;
        let mut count = 0;
        while rest != 0 {
            table[set][count] = rest.trailing_zeros();
            rest &= rest - 1;
            count += 1;
        }
        set += 1;
    }
    table
};

pub struct Winding {
    faces: Vec<Faces>,
    rough_faces: Vec<RoughFaces>,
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
        let (mut levels, mut run) = (Vec::new(), WIDTH);
        while levels.last().is_none_or(|level: &Vec<Dipoles>| level.len() > 1) {
            levels.push(all.par_chunks(run * WIDTH).map(|faces| lump(faces, run)).collect());
            run *= WIDTH;
        }
        let rough_faces = all.par_chunks(WIDTH).map(RoughFaces::new).collect();
        Self { faces: all.par_chunks(WIDTH).map(Faces::new).collect(), rough_faces, levels, origin, scale }
    }

    /// The winding number at `p`: to about 0.03, and to 0.005 where it is near ±½.
    pub fn at(&self, p: &Vec3) -> f64 {
        let p = ((p - self.origin) * self.scale).map(|c| c.clamp(-1e6, 1e6));
        let sum = |opening: f32| {
            let with_room = |queue: &mut [u32]| pulp::Arch::new().dispatch(Sum { winding: self, p, opening, queue });
            let mut longer = (1..).map(|times| vec![0; USUAL_ROOM * WIDTH.pow(times)]);
            with_room(&mut [0; USUAL_ROOM])
                .or_else(|| longer.find_map(|mut queue| with_room(&mut queue)))
                .unwrap_or(0.0)
        };
        let rough = sum(2.0);
        if (rough.abs() - 0.5).abs() < 0.06 { sum(4.0) } else { rough }
    }
}

/// The sum over the tree, in which every group more than `opening` times its radius away is lumped.
struct Sum<'a> {
    winding: &'a Winding,
    p: Vec3,
    opening: f32,
    /// Room for the groups that are opened. Level by level, no step waits for the one before it.
    queue: &'a mut [u32],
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
            *near = s.mul_add_e_f64s(S::as_simd_f64s(&faces.weights).0[k], double(s, corners).share, *near);
        }
    }

    /// Returns false, and adds nothing, if round-off could matter.
    #[inline(always)]
    fn add_rough_faces<S: Simd>(&self, s: S, faces: &RoughFaces, sums: &mut [f32; WIDTH]) -> bool {
        let p = self.p - faces.origin;
        let mut new_sums = *sums;
        let mut margins = [0.0; WIDTH];
        for (k, sum) in S::as_mut_simd_f32s(&mut new_sums).0.iter_mut().enumerate() {
            let mut corners = [[*sum; 3]; 3];
            for i in 0..9 {
                let corner = S::as_simd_f32s(&faces.corners[i / 3][i % 3]).0[k];
                corners[i / 3][i % 3] = s.sub_f32s(corner, s.splat_f32s(p[i % 3] as f32));
            }
            let [x, y, z] = &faces.across;
            let angles =
                single(s, corners, [S::as_simd_f32s(x).0[k], S::as_simd_f32s(y).0[k], S::as_simd_f32s(z).0[k]]);
            *sum = s.mul_add_e_f32s(S::as_simd_f32s(&faces.weights).0[k], angles.share, *sum);
            let doubt = s.splat_f32s(-CLEAR_OF_JUMP * faces.play);
            S::as_mut_simd_f32s(&mut margins).0[k] = s.mul_add_e_f32s(angles.sensitivity, doubt, angles.clearance);
        }
        let is_clear = margins.iter().fold(true, |all, &margin| all & (margin > SMALLEST));
        if is_clear {
            *sums = new_sums;
        }
        is_clear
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
                squared = s.mul_add_e_f32s(way, way, squared);
                along = s.mul_add_e_f32s(way, S::as_simd_f32s(&node.moment[axis]).0[k], along);
            }
            let radius_squared = S::as_simd_f32s(&node.radius_squared).0[k];
            *clearance = s.mul_add_e_f32s(s.splat_f32s(-self.opening * self.opening), radius_squared, squared);
            let field = s.div_f32s(along, s.mul_f32s(squared, s.sqrt_f32s(squared)));
            *far = s.add_f32s(*far, s.select_f32s(s.less_than_f32s(*clearance, zero), zero, field));
        }
        clearances
    }
}

impl pulp::WithSimd for Sum<'_> {
    /// None if the queue is too short.
    type Output = Option<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, s: S) -> Option<f64> {
        if size_of::<S::f32s>() > size_of::<[f32; WIDTH]>() {
            return pulp::Scalar::new().vectorize(self);
        }
        let Winding { faces, rough_faces, levels, .. } = self.winding;
        let mut touching = [0.0; WIDTH];
        let mut near = [0f32; WIDTH];
        let mut far = [0f32; WIDTH];
        // The queue begins with the root, which is entry 0.
        let mut open = 0..1;
        for level in levels.iter().rev() {
            let mut end = open.end;
            for place in open.clone() {
                let index = self.queue[place];
                let clearances = self.add_dipoles(s, &level[index as usize], &mut far);
                let opened = f32x8::from(clearances).simd_lt(f32x8::ZERO).to_bitmask();
                for (slot, lane) in self.queue.get_mut(end..end + WIDTH)?.iter_mut().zip(LANES_OF[opened as usize]) {
                    *slot = index * WIDTH as u32 + lane;
                }
                end += opened.count_ones() as usize;
            }
            open = open.end..end;
        }
        for &index in &self.queue[open] {
            if !self.add_rough_faces(s, &rough_faces[index as usize], &mut near) {
                self.add_faces(s, &faces[index as usize], &mut touching);
            }
        }
        let of_faces = touching.iter().sum::<f64>() + f64::from(near.iter().sum::<f32>());
        Some(of_faces + f64::from(far.iter().sum::<f32>()) / (4.0 * PI))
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
