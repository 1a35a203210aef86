//! Tells bodies from cavities. This is the one place where the model's own orientation is heard.

use super::shells::Shell;
use crate::error::{Error, Result};
use crate::geometry::{self, Bvh, Vec3, predicates, triangle};
use crate::model::Mesh;
use crate::{Progress, text};

#[derive(Clone, Copy, PartialEq)]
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
    /// One ray is exact among closed shells; among open ones, the mean of several approaches the winding number.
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
        let (outward, rays) = (vec![false; weights.len()], if exact { 1 } else { 7 });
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
        let (mut all, mut outward) = (0.0, 0.0);
        for ray in 0..self.rays {
            let (height, turn) = geometry::evenly_spread(ray);
            let (z, (sin, cos)) = (2.0 * height - 1.0, geometry::sin_cos_degrees(360.0 * turn));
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

    /// If the shell lies wholly in material, whether the model turns that material's shell outwards.
    fn surroundings(&self, shell: &Shell) -> Option<bool> {
        let mut samples: Vec<(Vec3, Vec3)> =
            shell.sheet.samples(self.mesh, 40).into_iter().map(|s| (s.1, s.2)).collect();
        // What juts out of another shell does so with its extremes, however small their area.
        for direction in (0..6).map(|k| Vec3::ith(k / 2, if k % 2 == 0 { 1.0 } else { -1.0 })) {
            let tips = shell.sheet.triangles(self.mesh).filter(|t| triangle::width(t) > 100.0 * self.step);
            let tips = tips.flat_map(|t| t.map(|p| (p.lerp(&triangle::centroid(&t), 0.02), t)));
            let tip = tips.max_by(|a, b| a.0.dot(&direction).total_cmp(&b.0.dot(&direction)));
            samples.extend(tip.map(|(p, t)| (p, triangle::normal(&t))));
        }
        let (mut outside, mut inside, mut outward) = (0, 0.0, 0.0);
        for (p, n) in &samples {
            let (all, facing_out) = self.winding(&(p - n * self.step));
            outside += usize::from(all < 0.2);
            if outside > usize::from(self.rays > 1) {
                return None;
            }
            (inside, outward) = (inside + all.min(1.0), outward + facing_out.min(1.0));
        }
        // A second copy of a shell lies within the first, but has no material around it.
        let covered = samples.iter().any(|(p, n)| self.winding(&(p + n * self.step)).0 > 0.5);
        (covered && inside > 0.7 * samples.len() as f32).then_some(outward > 0.5 * inside)
    }

    /// Makes the innermost shell around `seed` material or void.
    pub fn obey(&mut self, seed: &Vec3, inside: bool) -> Result<()> {
        let winding = if self.tree.bounds().contains(seed) { self.winding(seed).0.round() } else { 0.0 };
        if (winding > 0.5) == inside {
            return Ok(());
        }
        let Some(shell) = self.shells.iter().rposition(|shell| shell.sheet.winding(self.mesh, seed, None) > 0.5) else {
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
    let (mut with, mut against) = (0.0, 0.0);
    for &(f, turn) in &shell.sheet.0 {
        let (agreement, area) = (turn * mesh.model_turn[f as usize], triangle::area(&mesh.triangle(f as usize)));
        with += if agreement > 0 { area } else { 0.0 };
        against += if agreement < 0 { area } else { 0.0 };
    }
    // Where cracks were followed, a few slivers end up turned the wrong way through no fault of the model.
    with > 0.0 && against <= if shell.closed { 0.0 } else { 0.01 * with }
}
