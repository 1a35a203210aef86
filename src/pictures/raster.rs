//! A parallel projection and a depth buffer.

use crate::geometry::{Aabb, Triangle, Vec3, triangle};
use nalgebra::Matrix3;

/// Maps a point to pixels: x to the right, y downwards, and z towards the eye.
pub struct Camera {
    /// Its rows are those three directions.
    pub axes: Matrix3<f64>,
    origin: Vec3,
    shift: Vec3,
    zoom: f64,
}

impl Camera {
    /// Looks from the direction `view` with z up, and fits the points into `window`.
    pub fn new<'a>(view: &Vec3, points: impl Iterator<Item = &'a Vec3>, window: [[f64; 2]; 2]) -> Self {
        let right = Vec3::z().cross(view).try_normalize(1e-9).unwrap_or_else(Vec3::x);
        let axes = Matrix3::from_rows(&[right.transpose(), right.cross(view).transpose(), view.transpose()]);
        let mut points = points.peekable();
        let origin = points.peek().map_or_else(Vec3::zeros, |p| **p);
        let seen = points
            .map(|p| axes * (p - origin))
            .fold(Aabb::around(&[Vec3::zeros()]), |all, p| all.union(&Aabb::new(p, p)));
        let [low, high] = window;
        let zoom = ((high[0] - low[0]) / seen.size().x).min((high[1] - low[1]) / seen.size().y);
        let zoom = if zoom.is_finite() { zoom } else { 1.0 };
        let shift = Vec3::new(low[0] + high[0], low[1] + high[1], 0.0) / 2.0 - seen.centre() * zoom;
        Self { axes, origin, shift, zoom }
    }

    pub fn project(&self, p: &Vec3) -> Vec3 {
        self.axes * (p - self.origin) * self.zoom + self.shift
    }
}

#[derive(Clone, Copy)]
pub struct Pixel {
    pub colour: [u8; 3],
    pub depth: f32,
    /// Towards the eye, in the camera's axes; zero where nothing is drawn.
    pub normal: [f32; 3],
}

pub struct Raster {
    pub width: usize,
    pub pixels: Vec<Pixel>,
}

impl Raster {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![Pixel { colour: [255; 3], depth: f32::MIN, normal: [0.0; 3] }; width * height] }
    }

    /// The pixels from 0 to `count` whose centres lie from `from` up to `to`.
    fn span(from: f64, to: f64, count: usize) -> std::ops::Range<usize> {
        (from - 0.5).ceil() as usize..((to - 0.5).ceil() as usize).min(count)
    }

    /// Draws a projected triangle as if it were `lift` nearer. `colour` gets the weights of its corners.
    pub fn triangle(&mut self, t: &Triangle, lift: f64, colour: impl Fn([f64; 3]) -> [u8; 3]) {
        let (area, bounds) = (triangle::area_vector(t), Aabb::around(t));
        if area.z == 0.0 || !area.z.is_finite() {
            return;
        }
        let normal = area.normalize() * area.z.signum();
        // A light above the left shoulder. The page's shader has the same.
        let light = 0.58 + 0.42 * normal.dot(&Vec3::new(-0.3, -0.5, 0.812)).max(0.0);
        for row in Self::span(bounds.low.y, bounds.high.y, self.pixels.len() / self.width) {
            let y = row as f64 + 0.5;
            // Neighbours go along their common side the same way, and so leave no pixel between them.
            let sides =
                [(0, 1), (1, 2), (2, 0)].map(|(a, b)| if t[a].y < t[b].y { (t[a], t[b]) } else { (t[b], t[a]) });
            let crossings = sides
                .iter()
                .filter(|(p, q)| p.y <= y && y < q.y)
                .map(|(p, q)| p.x + (q.x - p.x) * (y - p.y) / (q.y - p.y));
            let (left, right) = crossings.fold((f64::MAX, f64::MIN), |(left, right), x| (left.min(x), right.max(x)));
            for column in Self::span(left, right, self.width) {
                let x = column as f64 + 0.5;
                let weight = |p: &Vec3, q: &Vec3| {
                    (((p.x - x) * (q.y - y) - (q.x - x) * (p.y - y)) / (2.0 * area.z)).clamp(0.0, 1.0)
                };
                let weights = [weight(&t[1], &t[2]), weight(&t[2], &t[0]), weight(&t[0], &t[1])];
                let depth = (0..3).map(|k| weights[k] * t[k].z).sum::<f64>() as f32;
                let pixel = &mut self.pixels[row * self.width + column];
                if depth + lift as f32 > pixel.depth {
                    let colour = colour(weights).map(|c| (f64::from(c) * light) as u8);
                    *pixel = Pixel { colour, depth, normal: normal.cast().into() };
                }
            }
        }
    }

    /// Darkens the pixels at silhouettes and creases.
    pub fn outline(&mut self) {
        for i in 0..self.pixels.len() - self.width {
            let here = self.pixels[i];
            let breaks = |axis: usize| {
                let next = self.pixels[i + [1, self.width][axis]];
                let cosine: f32 = (0..3).map(|k| here.normal[k] * next.normal[k]).sum();
                let slope = |pixel: &Pixel| (pixel.normal[axis] / pixel.normal[2]).abs();
                let is_step = (here.depth - next.depth).abs() > 6.0 + slope(&here).max(slope(&next));
                here.normal != [0.0; 3] && (cosine < 0.8 || is_step)
                    || (here.normal == [0.0; 3] && next.normal != [0.0; 3])
            };
            if breaks(0) || breaks(1) {
                self.pixels[i].colour = here.colour.map(|c| c / 3);
            }
        }
    }

    /// Whether the surface leaves a projected point in sight.
    pub fn sees(&self, p: &Vec3) -> bool {
        let pixel = self.pixels.get(p.y as usize * self.width + (p.x as usize).min(self.width - 1));
        // On a steep face, the centre of a pixel is at another depth than the point.
        pixel.is_some_and(|pixel| p.z as f32 + 3.0 / pixel.normal[2].max(0.2) > pixel.depth)
    }

    /// Draws a projected line, or with equal ends a dot, where it is in sight.
    pub fn line(&mut self, [p, q]: [Vec3; 2], radius: f64, colour: [u8; 3]) {
        let (steps, height) = ((q - p).xy().amax().ceil().min(1e5) as usize, self.pixels.len() / self.width);
        for centre in (0..=steps).map(|k| p.lerp(&q, k as f64 / steps.max(1) as f64)) {
            if self.sees(&centre) {
                for row in Self::span(centre.y - radius, centre.y + radius, height) {
                    let columns = Self::span(centre.x - radius, centre.x + radius, self.width);
                    columns.for_each(|column| self.pixels[row * self.width + column].colour = colour);
                }
            }
        }
    }

    /// Red, green and blue at half the width and height, which smooths the edges.
    pub fn halved(&self) -> Vec<u8> {
        let (width, height) = (self.width / 2, self.pixels.len() / self.width / 2);
        let mean = |i: usize| {
            let corner = i / width * 2 * self.width + i % width * 2;
            let four = [0, 1, self.width, self.width + 1].map(|step| self.pixels[corner + step].colour);
            [0, 1, 2].map(|k| (four.iter().map(|colour| u32::from(colour[k])).sum::<u32>() / 4) as u8)
        };
        (0..width * height).flat_map(mean).collect()
    }
}
