//! A problem in a few lines, for people: each load with its value and its resultant.

use super::applied::fitted;
use super::problem::{Condition, Problem};
use crate::basis::{Ansatz, Basis};
use crate::cells::{Facet, cut_at_steps};
use crate::geometry::{Aabb, Vec3};
use crate::physics::{Medium, Physics, Role, VolumeLoad, Wrench};
use crate::{Progress, Result, text};

/// A closure is summed to about this share, so its resultant gets so many digits.
const DIGITS: usize = 4;

/// What is below this share of the loads' sizes has cancelled.
const CANCELLED: f64 = 1e-7;

/// A vector whose components have cancelled where they are far below `scale`.
fn in_words(vector: &Vec3, scale: f64) -> String {
    let [x, y, z] =
        [0, 1, 2].map(|k| text::digits(if vector[k].abs() < CANCELLED * scale { 0.0 } else { vector[k] }, DIGITS));
    format!("[{x}, {y}, {z}]")
}

/// Those constants of a material that matter beside its law, each after a comma.
fn other_constants(medium: &Medium) -> String {
    let mut words = String::new();
    for (name, value) in [("density", &medium.stated.density), ("strength", &medium.stated.strength)] {
        words.extend(value.as_ref().map(|value| format!(", {name} {}", value.in_words())));
    }
    words
}

impl Problem {
    /// The sum of a load on a surface, and the sum of its sizes.
    fn resultant(&self, condition: &Condition, facets: &[Facet], progress: &Progress) -> Result<(Wrench, f64)> {
        let term = fitted(condition, facets, &progress.silenced())?;
        let mut facets: Vec<Facet> = facets.iter().filter_map(|facet| term.acts_on(facet)).collect();
        let degree = term.degree(&Ansatz::new(Basis::Legendre, None, 4)?);
        let load = |p: &Vec3, normal: &Vec3| {
            let arrow = term.arrow(p, normal)?;
            Ok(if self.physics() == Physics::Heat { Vec3::x() * -arrow.dot(normal) } else { arrow })
        };
        if degree > 0 {
            let around = Aabb::around(facets.iter().flat_map(|facet| &facet.polygon));
            facets = cut_at_steps(&facets, &around, |p, normal| load(p, normal).map(<[f64; 3]>::from))?;
        }
        let mut sum = Wrench::default();
        let mut size = 0.0;
        for facet in &facets {
            progress.check()?;
            facet.try_integrate(degree + 1, |p, weight| {
                let force = load(&p, &facet.normal)? * weight;
                sum += Wrench::at(&p, force);
                size += force.norm();
                Ok(())
            })?;
        }
        Ok((sum, size))
    }

    /// `size` is the sum of the load's sizes, and `lever` the width of what it acts on.
    fn resultant_in_words(&self, sum: &Wrench, size: f64, centre: &Vec3, lever: f64) -> String {
        if self.physics() == Physics::Heat {
            return format!("power {}", text::digits(sum.force.x, DIGITS));
        }
        let mut words = format!("resultant {}", in_words(&sum.force, size));
        let moment = sum.moment_about(centre);
        if moment.norm() > 10f64.powi(-(DIGITS as i32)) * size * lever {
            words += &format!(", moment {} about {}", in_words(&moment, size * lever), in_words(centre, lever));
        }
        words
    }

    /// The resultant of a load on the volume in words, if it has a closed form.
    fn sum_on_volume(&self, load: &dyn VolumeLoad, progress: &Progress) -> Result<Option<String>> {
        let has_sum = |medium: &Medium| {
            load.affine(medium).is_some() && (medium.stated.density.is_some() || !load.needs_density())
        };
        if !self.makeup.media().all(has_sum) {
            return Ok(None);
        }
        let (structure, media) = self.by_material(progress)?;
        let lever = self.body.core_or_all(progress)?.bounds().diagonal();
        let mut sum = Wrench::default();
        let mut size = 0.0;
        let mut volume = 0.0;
        let mut first_moment = Vec3::zeros();
        for (member, medium) in structure.members.all.iter().zip(media) {
            let Some(density) = load.affine(&medium) else { continue };
            let (bulk, about) = member.body.bulk(2, progress)?;
            let centre = about + bulk.centroid();
            sum += density.over(&bulk, &about);
            size += (density.value_at(&centre).norm() + density.slope.norm() * lever) * bulk.size;
            volume += bulk.size;
            first_moment += centre * bulk.size;
        }
        Ok(Some(self.resultant_in_words(&sum, size, &(first_moment / volume), lever)))
    }

    /// A summary for people: the material, each support with its area, and each load with its value and its resultant.
    pub fn summary(&self, progress: &Progress) -> Result<String> {
        let mut summary = self.headline();
        summary.extend(self.makeup.base.as_deref().map(other_constants));
        for (region, medium) in &self.makeup.regions {
            summary += &format!("\n  {medium}{} in {region}", other_constants(medium));
        }
        for bond in &self.makeup.bonds {
            summary += &format!("\n  {bond}");
        }
        for condition in &self.conditions {
            let facets = condition.facets(&self.body, progress)?;
            let (bulk, about) = Facet::bulk_of(facets);
            let stated = format!("{} {}", condition.name, condition.value);
            summary += &format!("\n  {} on {}, of area {}", stated.trim_end(), condition.on, text::number(bulk.size));
            if condition.term.role() == Role::Load {
                let (sum, size) = self.resultant(condition, facets, progress)?;
                let lever = Aabb::around(facets.iter().flat_map(|facet| &facet.polygon)).diagonal();
                summary += &format!(": {}", self.resultant_in_words(&sum, size, &(about + bulk.centroid()), lever));
            }
        }
        for own in &self.volume_loads {
            let sum = self.sum_on_volume(own.load.as_ref(), progress)?;
            let sum = sum.unwrap_or("a solution's `load` has its sum".into());
            summary += &format!("\n  {} {} on the volume: {sum}", own.name, own.value);
        }
        if self.is_free {
            summary += "\n  inertia relief balances the loads";
        }
        Ok(summary)
    }
}
