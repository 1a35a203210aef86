//! Labels over a picture: their arrows, rings and leaders, and a free place for each text. `viewer/labels.js` does the same.
//!
//! Places here are in pixels.

use super::camera::Camera;
use super::raster::Raster;
use crate::geometry::{self, Aabb, Vec3};
use crate::pictures::canvas;
use crate::pictures::look::Look;
use crate::pictures::marks::{Label, Pointer};

pub const TEXT_SIZE: u32 = 17;
const PADDING: f64 = 5.0;
const HEIGHT: f64 = 26.0;

const RING: f64 = 9.0;
/// The length of an arrow that lies in the screen, and that of its head.
pub const ARROW: f64 = 90.0;
const HEAD: f64 = 22.0;
/// An arrow that shows less than this share of its length points at the eye or away, and is drawn as ⊙ or ⊗.
const END_ON: f64 = 0.15;

/// A text is tried at these distances from its place, and at these angles from the way that it prefers.
const DISTANCES: [f64; 4] = [10.0, 45.0, 90.0, 150.0];
const TURNS: [f64; 8] = [0.0, 45.0, -45.0, 90.0, -90.0, 135.0, -135.0, 180.0];

const WHITE: [u8; 3] = [255; 3];

/// A text with the box that it stands in.
pub struct Caption {
    pub text: String,
    pub colour: [u8; 3],
    pub bounds: Aabb,
}

impl Caption {
    /// The middle of its left end.
    pub fn start(&self) -> (i32, i32) {
        ((self.bounds.low.x + PADDING) as i32, self.bounds.centre().y as i32 + 2)
    }
}

pub struct Labeller<'a> {
    pub raster: &'a mut Raster,
    pub camera: &'a Camera,
    pub look: &'a Look<'a>,
    /// What no text may leave.
    pub window: Aabb,
    pub captions: Vec<Caption>,
}

fn turned(way: &Vec3, degrees: f64) -> Vec3 {
    let (sin, cos) = geometry::sin_cos_degrees(degrees);
    Vec3::new(way.x * cos - way.y * sin, way.x * sin + way.y * cos, 0.0)
}

impl Labeller<'_> {
    fn on_screen(&self, p: &Vec3) -> Vec3 {
        (self.camera.project(p) / self.raster.fineness as f64).xy().push(0.0)
    }

    fn sees(&self, p: &Vec3, drawn: &Vec3) -> bool {
        self.look.keeps(p) && self.raster.sees_near(&self.camera.project(drawn))
    }

    /// With a white rim, so that they show on any colour.
    fn stroke(&mut self, lines: &[[Vec3; 2]], width: f64, colour: [u8; 3]) {
        let fineness = self.raster.fineness as f64;
        for (width, colour) in [(width + 2.0, WHITE), (width, colour)] {
            lines.iter().for_each(|ends| self.raster.stroke(ends.map(|p| p * fineness), width, colour));
        }
    }

    fn ring(&mut self, centre: &Vec3, is_dashed: bool, colour: [u8; 3]) {
        let at = |k: i32| centre + turned(&(Vec3::x() * RING), 10.0 * f64::from(k));
        let lines: Vec<_> = (0..36).filter(|k| !is_dashed || k % 6 < 2).map(|k| [at(k), at(k + 1)]).collect();
        self.stroke(&lines, 2.0, colour);
    }

    /// Returns its free end, and the way on from there.
    fn arrow(&mut self, at: Vec3, along: &Vec3, pushes: bool, heads: usize, colour: [u8; 3]) -> [Vec3; 2] {
        let seen = self.camera.axes * along;
        if seen.xy().norm() < END_ON {
            self.ring(&at, false, colour);
            let arm = |degrees: f64| [degrees, degrees + 180.0].map(|own| at + turned(&(Vec3::x() * RING), own));
            if seen.z > 0.0 {
                self.stroke(&[[at; 2]], 6.0, colour)
            } else {
                self.stroke(&[arm(45.0), arm(135.0)], 2.0, colour)
            }
            let way = Vec3::new(0.6, -0.8, 0.0);
            return [at + way * RING, way];
        }
        let way = seen.xy().normalize().push(0.0);
        let length = ARROW * seen.xy().norm().max(0.6);
        let [tail, tip] = if pushes { [at - way * length, at] } else { [at, at + way * length] };
        let across = turned(&way, 90.0) * (0.38 * HEAD);
        let head = |k: usize| {
            let point = tip - way * (0.7 * HEAD * k as f64);
            [point, point - way * HEAD + across, point - way * HEAD - across]
        };
        let fineness = self.raster.fineness as f64;
        for [a, b, c] in (0..heads).map(head) {
            self.stroke(&[[a, b], [b, c], [c, a]], 0.5, WHITE);
        }
        self.stroke(&[[tail, tip - way * HEAD]], 4.5, colour);
        (0..heads).for_each(|k| self.raster.fill(&head(k).map(|p| p * fineness), colour));
        if pushes { [tail, -way] } else { [tip, way] }
    }

    /// The box for a text near a place that is clear of those before it, or else the first that was tried.
    fn free_box(&self, [from, way]: [Vec3; 2], width: f64, is_at_once: bool) -> Aabb {
        let half = Vec3::new(width / 2.0, HEIGHT / 2.0, 0.0);
        let mut tried = Vec::new();
        for distance in &DISTANCES[usize::from(!is_at_once)..] {
            for way in TURNS.map(|degrees| turned(&way, degrees)) {
                let centre = from + way * *distance + (way / way.amax()).component_mul(&half);
                let centre = centre.inf(&(self.window.high - half)).sup(&(self.window.low + half));
                tried.push(Aabb::new(centre - half, centre + half));
            }
        }
        let is_free = |own: &&Aabb| {
            !own.grown(2.0).contains(&from) && self.captions.iter().all(|other| !other.bounds.grown(3.0).overlaps(own))
        };
        *tried.iter().find(is_free).unwrap_or(&tried[0])
    }

    /// Whether some of the surface that a label names is in sight.
    pub fn sees_surface(&self, label: &Label) -> bool {
        let Pointer::Leader(places) = &label.pointer else { return true };
        places.iter().any(|[p, _]| self.sees(p, p))
    }

    /// Draws a label but for its text.
    pub fn add(&mut self, Label { text, colour, pointer }: &Label) {
        let middle = self.window.centre();
        let outwards = |p: Vec3| [p, (p - middle).try_normalize(1e-9).unwrap_or(-Vec3::y())];
        let (start, is_seen) = match pointer {
            Pointer::Arrow { at, along, pushes, heads } => {
                (self.arrow(self.on_screen(at), along, *pushes, *heads, *colour), true)
            }
            Pointer::Ring { at, shift } => {
                let drawn = at + shift * self.look.warp;
                let is_seen = self.sees(at, &drawn);
                let [centre, way] = outwards(self.on_screen(&drawn));
                self.ring(&centre, !is_seen, *colour);
                ([centre + way * RING, way], is_seen)
            }
            Pointer::Leader(places) => {
                let merit =
                    |[p, normal]: &[Vec3; 2]| 2.0 * f64::from(self.sees(p, p)) + normal.dot(&self.look.view) / 2.0;
                let Some([best, _]) = places.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))) else { return };
                let is_seen = self.sees(best, best);
                self.stroke(&[[self.on_screen(best); 2]], 6.0, *colour);
                (outwards(self.on_screen(best)), is_seen)
            }
        };
        let text = canvas::label(&if is_seen { text.clone() } else { format!("{text} (hidden)") });
        let text = canvas::shortened(&text, TEXT_SIZE, (self.window.size().x - 2.0 * PADDING) as i32);
        let width = f64::from(canvas::width(&text, TEXT_SIZE)) + 2.0 * PADDING;
        let bounds = self.free_box(start, width, matches!(pointer, Pointer::Arrow { .. }));
        self.stroke(&[[start[0], bounds.closest(&start[0])]], 1.2, *colour);
        self.captions.push(Caption { text, colour: *colour, bounds });
    }
}
