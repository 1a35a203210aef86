//! A depth buffer with several samples a pixel, which smooths all edges. Places are in samples, and widths in pixels.

use crate::geometry::{Aabb, Triangle, Vec3, triangle};
use crate::pictures::colours::mix;
use std::ops::Range;

/// The direction of a light above the left shoulder. The page's shader has the same, and the same shades.
const LIGHT: Vec3 = Vec3::new(-0.3, -0.5, 0.812);

/// The share of its brightness that a surface loses away from the light. A field's colours must stay those of its bar.
pub const PLAIN_SHADE: f64 = 0.42;
pub const FIELD_SHADE: f64 = 0.12;

/// A step in depth of so many pixels is an outline. Copies and cracks make smaller ones.
const STEP: f32 = 4.0;
/// A point is in sight up to so many pixels behind the surface.
const SIGHT: f32 = 1.5;
/// No slope counts as steeper, or a face that is seen edge-on would hide nothing.
const STEEPEST: f64 = 12.0;

/// Below this brightness, lines are light and not dark.
const DARK: f64 = 75.0;

/// A line whose colour is chosen to stand out from what it lies on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Ink {
    None,
    Faint,
    Strong,
}

#[derive(Clone, Copy)]
struct Sample {
    depth: f32,
    colour: [u8; 3],
    ink: Ink,
    /// By how much the depth changes from one sample to the next, rounded up.
    slope: u8,
    is_back: bool,
}

const BLANK: Sample = Sample { depth: f32::MIN, colour: [255; 3], ink: Ink::None, slope: 0, is_back: false };

pub struct Raster {
    /// The samples along a pixel.
    pub fineness: usize,
    width: usize,
    height: usize,
    samples: Vec<Sample>,
}

/// The samples from 0 to `count` whose centres lie from `from` up to `to`.
fn span(from: f64, to: f64, count: usize) -> Range<usize> {
    (from - 0.5).ceil() as usize..((to - 0.5).ceil() as usize).min(count)
}

impl Raster {
    pub const BYTES_A_SAMPLE: usize = size_of::<Sample>();

    pub fn new([width, height]: [usize; 2], fineness: usize) -> Self {
        let [width, height] = [width * fineness, height * fineness];
        Self { fineness, width, height, samples: vec![BLANK; width * height] }
    }

    /// An empty one of the same size.
    pub fn blank(&self) -> Self {
        Self { samples: vec![BLANK; self.samples.len()], ..*self }
    }

    /// Visits the number of each sample in a projected triangle, with the weights of the corners there.
    fn scan(&mut self, t: &Triangle, mut visit: impl FnMut(&mut Sample, [usize; 2], [f64; 3])) {
        let area = triangle::area_vector(t).z;
        if area == 0.0 || !area.is_finite() {
            return;
        }
        let bounds = Aabb::around(t);
        // Neighbours go along their common side the same way, and so leave no sample between them.
        let sides = [(0, 1), (1, 2), (2, 0)].map(|(a, b)| if t[a].y < t[b].y { (t[a], t[b]) } else { (t[b], t[a]) });
        for row in span(bounds.low.y, bounds.high.y, self.height) {
            let y = row as f64 + 0.5;
            let mut left = f64::MAX;
            let mut right = f64::MIN;
            for (p, q) in sides.iter().filter(|(p, q)| p.y <= y && y < q.y) {
                let x = p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y);
                left = left.min(x);
                right = right.max(x);
            }
            for column in span(left, right, self.width) {
                let x = column as f64 + 0.5;
                let weight = |p: &Vec3, q: &Vec3| {
                    (((p.x - x) * (q.y - y) - (q.x - x) * (p.y - y)) / (2.0 * area)).clamp(0.0, 1.0)
                };
                let weights = [weight(&t[1], &t[2]), weight(&t[2], &t[0]), weight(&t[0], &t[1])];
                visit(&mut self.samples[row * self.width + column], [column, row], weights);
            }
        }
    }

    /// Draws a projected triangle as if it were `lift` pixels nearer. `colour` gets the weights of its corners.
    pub fn triangle(&mut self, t: &Triangle, lift: f64, shade: f64, colour: impl Fn([f64; 3]) -> Option<[u8; 3]>) {
        let normal = triangle::normal(t);
        // With y downwards, a face that turns counterclockwise has its normal away from the eye.
        let is_back = normal.z > 0.0;
        let light = 1.0 - shade + shade * (normal.dot(&LIGHT) * normal.z.signum()).max(0.0);
        let slope = (normal.xy().norm() / normal.z.abs()).min(STEEPEST).ceil() as u8;
        let lift = (lift * self.fineness as f64) as f32;
        self.scan(t, |sample, _, weights| {
            let depth = (0..3).map(|k| weights[k] * t[k].z).sum::<f64>() as f32;
            if depth + lift > sample.depth
                && let Some(colour) = colour(weights)
            {
                *sample = Sample { depth, colour: mix([0; 3], colour, light), ink: Ink::None, slope, is_back };
            }
        });
    }

    /// Fills a triangle of the screen over all else.
    pub fn fill(&mut self, t: &Triangle, colour: [u8; 3]) {
        self.scan(t, |sample, _, _| sample.colour = colour);
    }

    /// As `fill`, in slanting lines.
    pub fn hatch(&mut self, t: &Triangle, colour: [u8; 3]) {
        let fineness = self.fineness;
        self.scan(t, |sample, [column, row], _| {
            if (column + row) % (12 * fineness) < 2 * fineness {
                sample.colour = colour;
            }
        });
    }

    /// Covers the inside that shows through cracks up to about two pixels wide with the surface beside them.
    pub fn close_cracks(&mut self) {
        let reach = 2 * self.fineness;
        for stride in [1, self.width] {
            for i in reach * stride..self.samples.len().saturating_sub(reach * stride) {
                let own = self.samples[i];
                let bank = self.samples[i - stride];
                let is_over = |other: &Sample| !other.is_back && other.depth > own.depth;
                if own.is_back && is_over(&bank) && (1..=reach).any(|k| is_over(&self.samples[i + k * stride])) {
                    self.samples[i] = bank;
                }
            }
        }
    }

    /// Visits the samples of a disc.
    fn dot(&mut self, centre: &Vec3, width: f64, mut visit: impl FnMut(&mut Sample)) {
        let radius = width * self.fineness as f64 / 2.0;
        for row in span(centre.y - radius, centre.y + radius, self.height) {
            let half = (radius.powi(2) - (row as f64 + 0.5 - centre.y).powi(2)).max(0.0).sqrt();
            for column in span(centre.x - half, centre.x + half, self.width) {
                visit(&mut self.samples[row * self.width + column]);
            }
        }
    }

    /// The points of a line, a sample apart.
    fn steps([p, q]: [Vec3; 2]) -> impl Iterator<Item = Vec3> {
        let count = (q - p).xy().amax().ceil().min(1e5) as usize;
        (0..=count).map(move |k| p.lerp(&q, k as f64 / count.max(1) as f64))
    }

    /// Whether the surface leaves a projected point in sight.
    pub fn sees(&self, p: &Vec3) -> bool {
        let sample = self.samples.get(p.y as usize * self.width + (p.x as usize).min(self.width - 1));
        // On a steep face, the centre of a sample is at another depth than the point.
        sample.is_some_and(|own| p.z as f32 + SIGHT * self.fineness as f32 + f32::from(own.slope) > own.depth)
    }

    /// As `sees`, for any place within a pixel of it.
    pub fn sees_near(&self, p: &Vec3) -> bool {
        let step = self.fineness as f64;
        [Vec3::zeros(), Vec3::x(), Vec3::y(), -Vec3::x(), -Vec3::y()].iter().any(|way| self.sees(&(p + way * step)))
    }

    /// Draws a projected line, or with equal ends a dot, where it is in sight.
    pub fn line(&mut self, ends: [Vec3; 2], width: f64, colour: [u8; 3]) {
        for centre in Self::steps(ends) {
            if self.sees(&centre) {
                self.dot(&centre, width, |sample| sample.colour = colour);
            }
        }
    }

    /// The same over all else.
    pub fn stroke(&mut self, ends: [Vec3; 2], width: f64, colour: [u8; 3]) {
        for centre in Self::steps(ends) {
            self.dot(&centre, width, |sample| sample.colour = colour);
        }
    }

    fn ink_dot(&mut self, centre: &Vec3, ink: Ink) {
        let width = if ink == Ink::Strong { 1.3 } else { 1.0 };
        self.dot(centre, width, |sample| sample.ink = if sample.ink > ink { sample.ink } else { ink });
    }

    /// As `line`, in ink.
    pub fn ink(&mut self, ends: [Vec3; 2], ink: Ink) {
        for centre in Self::steps(ends) {
            if self.sees(&centre) {
                self.ink_dot(&centre, ink);
            }
        }
    }

    /// Inks the lines along which the surface hides the background or another part of itself.
    pub fn outline(&mut self) {
        for stride in [1, self.width] {
            for i in 0..self.samples.len() - stride {
                let pair = [self.samples[i], self.samples[i + stride]];
                let [far, near] = if pair[0].depth < pair[1].depth { pair } else { [pair[1], pair[0]] };
                let allowed = STEP * self.fineness as f32 + f32::from(near.slope.max(far.slope));
                // What shows through a crack is the back of a face.
                if !far.is_back && near.depth - far.depth > allowed {
                    let [column, row] = [i % self.width, i / self.width].map(|k| k as f64);
                    let across = if stride == 1 { Vec3::new(1.0, 0.5, 0.0) } else { Vec3::new(0.5, 1.0, 0.0) };
                    self.ink_dot(&(Vec3::new(column, row, 0.0) + across), Ink::Strong);
                }
            }
        }
    }

    /// Turns the ink into colour.
    pub fn dry(&mut self) {
        for sample in self.samples.iter_mut().filter(|sample| sample.ink != Ink::None) {
            let [red, green, blue] = sample.colour.map(f64::from);
            let is_dark = 0.3 * red + 0.59 * green + 0.11 * blue < DARK;
            let strength = if sample.ink == Ink::Strong { 1.0 } else { 0.6 };
            let (pigment, share) = if is_dark { ([255; 3], 0.55) } else { ([0; 3], 0.8) };
            sample.colour = mix(sample.colour, pigment, strength * share);
            sample.ink = Ink::None;
        }
    }

    /// Darkens it to a grey where another has ink. That shows on the background, and hardly touches a field's colours.
    pub fn trace(&mut self, other: &Self, grey: u8) {
        for (own, _) in self.samples.iter_mut().zip(&other.samples).filter(|(_, other)| other.ink != Ink::None) {
            own.colour = own.colour.map(|channel| channel.min(grey));
        }
    }

    /// Red, green and blue of each pixel.
    pub fn pixels(&self) -> Vec<u8> {
        let n = self.fineness;
        let mut pixels = Vec::new();
        for rows in self.samples.chunks(n * self.width) {
            for column in (0..self.width).step_by(n) {
                let mut sums = [0; 3];
                for sample in rows.chunks(self.width).flat_map(|row| &row[column..column + n]) {
                    (0..3).for_each(|k| sums[k] += usize::from(sample.colour[k]));
                }
                pixels.extend(sums.map(|sum| (sum / (n * n)) as u8));
            }
        }
        pixels
    }
}
