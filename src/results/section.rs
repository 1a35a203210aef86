//! The force and the moment in a section through the body.
//!
//! They follow from the balance of all that acts on one side, which is far more exact than a sum of stresses.

use super::solution::Solution;
use crate::analysis::Applied;
use crate::cache::try_once;
use crate::cells::{Ambiguous, Facet, Reach, Sampler, surface};
use crate::error::{Error, Result};
use crate::geometry::{self, Bulk, Vec3, polygon};
use crate::physics::{Affine, Physics, Portion, Role, SurfacePoint, VolumeLoad, Wrench};
use crate::selection::Selector;
use crate::{Progress, text};

/// A section with less than this share of the square of the model's diagonal only grazes it.
const GRAZING: f64 = 1e-9;

/// A facet lies in the plane only if its normal has this much along the plane's.
const PARALLEL: f64 = 0.7;

/// What one side of a plane exerts on the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Of the material that the plane cuts.
    pub area: f64,
    /// The force.
    pub force: Vec3,
    /// The moment about the plane's point.
    pub moment: Vec3,
}

struct Plane {
    point: Vec3,
    normal: Vec3,
    /// How far flaws and round-off have moved the faces that lie in it, if any do.
    slack: f64,
}

impl Plane {
    fn height(&self, p: &Vec3) -> f64 {
        (p - self.point).dot(&self.normal)
    }

    fn holds(&self, facet: &Facet) -> bool {
        facet.normal.dot(&self.normal).abs() > PARALLEL
            && facet.polygon.iter().all(|p| self.height(p).abs() <= self.slack)
    }

    /// The part of a facet on the side that the normal points to. One in the plane is on the side that it faces.
    fn beyond(&self, facet: Facet) -> Option<Facet> {
        if self.holds(&facet) {
            return (facet.normal.dot(&self.normal) > 0.0).then_some(facet);
        }
        let (_, polygon) = polygon::split(&facet.polygon, |p| self.height(p));
        (polygon.len() >= 3).then_some(Facet { polygon, ..facet })
    }

    /// The area within the outline in which the surface passes through the plane at that `level`.
    fn area_at(&self, level: f64, surface: &[Facet]) -> f64 {
        let mut sides = Vec::new();
        for facet in surface {
            let mut ends = [None; 2];
            for (k, from) in facet.polygon.iter().enumerate() {
                let to = &facet.polygon[(k + 1) % facet.polygon.len()];
                let [before, after] = [from, to].map(|p| self.height(p) - level);
                if (before > 0.0) != (after > 0.0) {
                    ends[usize::from(after > 0.0)] = Some(from.lerp(to, before / (before - after)));
                }
            }
            if let [Some(down), Some(up)] = ends {
                let is_turned = polygon::area_vector(&facet.polygon).dot(&facet.normal) < 0.0;
                sides.push(if is_turned { [up, down] } else { [down, up] });
            }
        }
        // From its own middle, a crack in the outline loses least.
        let middle = polygon::middle(sides.as_flattened());
        sides.iter().map(|[from, to]| (from - middle).cross(&(to - middle)).dot(&self.normal) / 2.0).sum()
    }

    /// At a shoulder it is what the two sides share, and at an end the end's own.
    fn area(&self, surface: &[Facet], least: f64) -> Option<f64> {
        let levels = if self.slack > 0.0 { vec![-1.01 * self.slack, 1.01 * self.slack] } else { vec![0.0] };
        levels.into_iter().map(|level| self.area_at(level, surface)).filter(|&area| area > least).reduce(f64::min)
    }
}

impl Solution {
    /// The sum of a load on the volume beyond the plane, by sampling.
    fn sampled_beyond(&self, plane: &Plane, load: &dyn VolumeLoad, progress: &Progress) -> Result<Wrench> {
        let domain = self.answer.domain();
        let sampler = Sampler::new(domain, Reach::cube(2), self.answer.on.options.ambiguous, progress);
        let medium_of = |piece: usize| self.answer.on.layout.medium_of(piece);
        let density = |piece: usize, p: &Vec3| {
            if plane.height(p) > 0.0 { load.at(medium_of(piece), p) } else { Ok(Vec3::zeros()) }
        };
        let sampled = sampler.adaptively(&density)?;
        let mut sum = Wrench::default();
        for (piece, moments) in sampled.iter().enumerate() {
            let element = self.answer.on.element(piece);
            for (c, moments) in moments.iter().flatten().enumerate() {
                sum += element.resultant(c, element.jacobian(), moments);
            }
        }
        Ok(sum)
    }

    /// The sum of all loads on the volume beyond the plane, the inertia included.
    fn volume_loads_beyond(&self, plane: &Plane, surface: &[Facet], progress: &Progress) -> Result<Wrench> {
        let stated = self.problem().volume_loads.iter().map(|own| own.load.as_ref());
        let inertia = self.answer.inertia.as_ref().map(|inertia| inertia as &dyn VolumeLoad);
        // Cones from a point of the plane fill that side, if the surface closes around just what was integrated.
        let is_closed = !surface::has_holes(&self.problem().body, progress)?
            && !self.answer.domain().is_glued()
            && self.answer.on.options.ambiguous == Ambiguous::Vote;
        let layout = &self.answer.on.layout;
        let centre = self.problem().body.core(progress)?.bounds().centre();
        let apex = centre - plane.normal * plane.height(&centre);
        let cones = |facet: Facet| polygon::fan(&facet.polygon).map(|t| Bulk::of_cone(&t, &apex)).sum::<Bulk>();
        let beyond =
            |surface: &[Facet]| surface.iter().cloned().filter_map(|facet| plane.beyond(facet)).map(cones).sum();
        let members = &layout.domain.structure.members;
        let mut bulks: Vec<Bulk> = Vec::new();
        let mut sum = Wrench::default();
        for load in stated.chain(inertia) {
            let densities: Option<Vec<Affine>> = layout.media.iter().map(|medium| load.affine(medium)).collect();
            let Some(densities) = densities.filter(|_| is_closed) else {
                sum += self.sampled_beyond(plane, load, progress)?;
                continue;
            };
            for member in &members.all[bulks.len()..] {
                let own = members.is_divided().then(|| surface::whole(&member.body, |_| true, progress)).transpose()?;
                bulks.push(beyond(own.as_deref().unwrap_or(surface)));
            }
            sum += densities.iter().zip(&bulks).map(|(density, bulk)| density.over(bulk, &apex)).sum();
        }
        Ok(sum)
    }

    /// What the side that the `normal` points to exerts on the other, through all that the plane cuts.
    pub fn section(&self, point: impl Into<Vec3>, normal: impl Into<Vec3>, progress: &Progress) -> Result<Section> {
        let problem = self.problem();
        problem.physics().require(Physics::Elasticity, "section")?;
        self.require_loads("section")?;
        let point = geometry::finite_point("the point", point)?;
        let normal = geometry::direction("the normal", normal)?;
        let whole = || surface::facets(&problem.body, &Selector::everywhere(), &progress.without_warnings());
        let surface = try_once(&self.surface, whole)?;
        let mut plane = Plane { point, normal, slack: 0.0 };
        for facet in surface {
            let slack = surface::slack(&problem.body, facet, progress)?;
            if (Plane { slack, ..plane }).holds(facet) {
                plane.slack = plane.slack.max(slack);
            }
        }

        let Some(area) = plane.area(surface, GRAZING * self.answer.domain().bounds.diagonal().powi(2)) else {
            let heights = || surface.iter().flat_map(|facet| &facet.polygon).map(|p| plane.height(p));
            let [low, high] =
                [heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max)].map(text::number);
            return Err(Error::geometry(format!("the section at {} misses the body", text::point(&point)))
                .with_help(format!("along the normal, the body reaches from {low} to {high} beyond that point")));
        };
        let mut sum = self.volume_loads_beyond(&plane, surface, progress)?;
        if !self.answer.on.layout.is_idle {
            let mut of_masses = Vec::new();
            if let Some(inertia) = self.answer.inertia {
                for applied in &self.answer.on.layout.applied {
                    of_masses.extend(
                        applied.inertia_under(inertia.0, self.answer.domain().axes())?.map(|term| (applied, term)),
                    );
                }
            }
            let force = |applied: &Applied, portion: &Portion<'_>, at: &SurfacePoint| match applied.term.role() {
                Role::Load => {
                    let of_mass = of_masses.iter().filter(|own| std::ptr::eq(own.0, applied)).map(|own| &own.1);
                    of_mass
                        .chain([&applied.term])
                        .map(|term| term.arrow(&at.point, &at.normal))
                        .sum::<Result<Vec3>>()
                        .map(Some)
                }
                _ => applied.term.reaction(portion, at),
            };
            let keep = |_: &Applied, facet: Facet| Ok(Vec::from_iter(plane.beyond(facet)));
            sum += self.sum_over_conditions(keep, force, progress)?.unwrap_or_default();
        }
        Ok(Section { area, force: sum.force, moment: sum.moment_about(&point) })
    }
}
