//! Tells bodies from cavities. Where a shell lies in another, the model's own orientation is heard.

use super::level::Level;
use super::sheet::Shell;
use crate::error::{Error, Result};
use crate::geometry::{self, Bvh, Vec3, predicates, triangle};
use crate::model::Mesh;
use crate::{Progress, text};

/// Among open shells, the mean over so many rays approaches the winding number. Among closed ones, one is exact.
const RAYS: usize = 7;

/// So many points of a shell look at what lies around it.
const SAMPLES: usize = 40;

/// A tip is read this share of the way to its face's middle, and only on a face that is wider than so many steps.
const OFF_TIP: f64 = 0.02;
const STEPS_OF_FACE: f64 = 100.0;

/// A shell lies within another if the mean winding number behind it is above this. Rays escape through the cracks.
const SURROUNDED: f32 = 0.7;

/// Where cracks were followed, this share of the area may be turned the wrong way through no fault of the model.
const SLIVERS: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Body,
    Cavity,
    /// Wholly within another body, and so of no effect.
    Nested,
}

pub struct Nesting<'a> {
    mesh: &'a Mesh,
    tree: &'a Bvh,
    shells: &'a [Shell],
    /// How often each face counts, so far.
    pub weights: Vec<f32>,
    /// Whether each face belongs to a shell that the model turns outwards.
    outward: Vec<bool>,
    rays: usize,
    step: f64,
    pub kinds: Vec<Kind>,
}

impl<'a> Nesting<'a> {
    /// Adds the `shells`, largest first, to the `weights` of the loose faces. `step` is a distance that is just not 0.
    pub fn new(
        mesh: &'a Mesh,
        tree: &'a Bvh,
        shells: &'a [Shell],
        weights: Vec<f32>,
        step: f64,
        progress: &Progress,
    ) -> Result<Self> {
        let exact = shells.iter().all(|shell| shell.closed) && weights.iter().all(|&weight| weight == 0.0);
        let outward = vec![false; weights.len()];
        let rays = if exact { 1 } else { RAYS };
        let mut nesting = Self { mesh, tree, shells, weights, outward, rays, step, kinds: Vec::new() };
        let mut anything = !exact && nesting.weights.iter().any(|&weight| weight != 0.0);
        for (s, shell) in shells.iter().enumerate() {
            progress.check()?;
            let outward = faces_outwards(mesh, shell);
            let kind = match anything.then(|| nesting.surroundings(shell)).flatten() {
                None => Kind::Body,
                Some(around_outward) if around_outward && outward => Kind::Nested,
                Some(_) => Kind::Cavity,
            };
            shell.sheet.0.iter().for_each(|&(f, _)| nesting.outward[f as usize] = outward && kind != Kind::Cavity);
            nesting.add(s, if kind == Kind::Cavity { -1.0 } else { 1.0 });
            nesting.kinds.push(kind);
            anything = true;
        }
        Ok(nesting)
    }

    fn add(&mut self, shell: usize, times: f32) {
        for &(f, turn) in &self.shells[shell].sheet.0 {
            self.weights[f as usize] += times * f32::from(turn);
        }
    }

    /// The winding number at `p` of all that is decided, and of just the shells that the model turns outwards.
    fn winding(&self, p: &Vec3) -> (f32, f32) {
        let mut all = 0.0;
        let mut outward = 0.0;
        for ray in 0..self.rays {
            let (height, turn) = geometry::evenly_spread(ray);
            let z = 2.0 * height - 1.0;
            let (sin, cos) = geometry::sin_cos_degrees(360.0 * turn);
            let direction = Vec3::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z);
            let end = p + direction * (1.01 * self.tree.bounds().diagonal());
            self.tree.along(p, &end, |f| {
                if self.weights[f] != 0.0 {
                    let count = self.weights[f] * predicates::crossing(&self.mesh.triangle(f), p, &end) as f32;
                    all += count;
                    outward += if self.outward[f] { count } else { 0.0 };
                }
            });
        }
        (all / self.rays as f32, outward / self.rays as f32)
    }

    /// The points of the shell that lie farthest each way along each axis, with their normals.
    fn tips(&self, shell: &Shell) -> impl Iterator<Item = (Vec3, Vec3)> + use<> {
        let mut tips = [None; 6];
        let mut farthest = [f64::NEG_INFINITY; 6];
        for t in shell.sheet.triangles(self.mesh) {
            let middle = triangle::centroid(&t);
            for corner in &t {
                let p = corner.lerp(&middle, OFF_TIP);
                for (way, far) in [p.x, -p.x, p.y, -p.y, p.z, -p.z].into_iter().enumerate() {
                    if far >= farthest[way] && triangle::width(&t) > STEPS_OF_FACE * self.step {
                        farthest[way] = far;
                        tips[way] = Some((p, triangle::normal(&t)));
                    }
                }
            }
        }
        tips.into_iter().flatten()
    }

    /// If the shell lies wholly in material, whether the model turns that material's shell outwards.
    fn surroundings(&self, shell: &Shell) -> Option<bool> {
        let mut samples: Vec<(Vec3, Vec3)> =
            shell.sheet.samples(self.mesh, SAMPLES).into_iter().map(|own| (own.point, own.normal)).collect();
        // What juts out of another shell does so with its extremes, however small their area.
        samples.extend(self.tips(shell));
        let mut outside = 0;
        let mut inside = 0.0;
        let mut outward = 0.0;
        for (p, n) in &samples {
            let (all, facing_out) = self.winding(&(p - n * self.step));
            outside += usize::from(Level(all.into()).is_clearly_outside());
            if outside > usize::from(self.rays > 1) {
                return None;
            }
            inside += all.min(1.0);
            outward += facing_out.min(1.0);
        }
        // A second copy of a shell lies within the first, but has no material around it.
        let covered = samples.iter().any(|(p, n)| Level(self.winding(&(p + n * self.step)).0.into()).is_inside());
        (covered && inside > SURROUNDED * samples.len() as f32).then_some(outward > inside / 2.0)
    }

    /// Makes the innermost shell around `seed` material or void.
    pub fn obey(&mut self, seed: &Vec3, inside: bool) -> Result<()> {
        let winding = if self.tree.bounds().contains(seed) { self.winding(seed).0.round() } else { 0.0 };
        if Level(winding.into()).is_inside() == inside {
            return Ok(());
        }
        let Some(shell) =
            self.shells.iter().rposition(|shell| Level(shell.sheet.winding(self.mesh, seed, None)).is_inside())
        else {
            let wanted = if inside { "inside" } else { "outside" };
            return Err(Error::geometry(format!(
                "no shell encloses the seed {}, so it cannot be made {wanted}",
                text::point(seed)
            ))
            .with_help("a seed decides the closed region that it lies in, such as a cavity or one of several bodies"));
        };
        self.add(shell, f32::from(inside) - winding);
        self.kinds[shell] = if inside { Kind::Nested } else { Kind::Cavity };
        Ok(())
    }
}

/// Whether the model turns every face of the shell outwards. Doubles that cancel have no say.
fn faces_outwards(mesh: &Mesh, shell: &Shell) -> bool {
    let own = shell.sheet.agreement(mesh);
    own.with > 0.0 && own.against <= if shell.closed { 0.0 } else { SLIVERS * own.with }
}
