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

/// A support or a load, in words.
pub struct Statement {
    /// The method with its value.
    pub what: String,
    pub on: String,
    /// None on the volume.
    pub area: Option<f64>,
    /// The resultant of a load.
    pub sum: Option<String>,
}

pub struct Total {
    pub area: f64,
    pub centroid: Vec3,
    /// The sum of a steady load, and the sum of its sizes.
    pub resultant: Option<(Wrench, f64)>,
}

/// A sum, or 0 if it is far below the `scale` of what was summed.
pub fn uncancelled(sum: f64, scale: f64) -> f64 {
    if sum.abs() < CANCELLED * scale { 0.0 } else { sum }
}

/// A vector of such sums.
pub fn in_words(vector: &Vec3, scale: f64) -> String {
    let [x, y, z] = [0, 1, 2].map(|k| text::digits(uncancelled(vector[k], scale), DIGITS));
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
            facets = cut_at_steps(&facets, &around, 0.0, |p, normal| load(p, normal).map(<[f64; 3]>::from))?;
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

    /// What a condition comes to on its surface.
    pub(crate) fn total_of(&self, condition: &Condition, facets: &[Facet], progress: &Progress) -> Result<Total> {
        let (bulk, about) = Facet::bulk_of(facets);
        let mut total = Total { area: bulk.size, centroid: about + bulk.centroid(), resultant: None };
        let is_timed = !fitted(condition, facets, &progress.silenced())?.timed().is_empty();
        if condition.term.role() == Role::Load && !is_timed {
            total.resultant = Some(self.resultant(condition, facets, progress)?);
        }
        Ok(total)
    }

    /// Its supports and loads, in the order in which they were stated, and then those on the volume.
    pub(crate) fn statements(&self, progress: &Progress) -> Result<Vec<Statement>> {
        let mut all = Vec::new();
        for condition in &self.conditions {
            let facets = &self.surface_of(condition, progress)?;
            let Total { area, centroid, resultant } = self.total_of(condition, facets, progress)?;
            let lever = Aabb::around(facets.iter().flat_map(|facet| &facet.polygon)).diagonal();
            all.push(Statement {
                what: condition.in_words(),
                on: condition.on.to_string(),
                area: Some(area),
                sum: resultant.map(|(sum, size)| self.resultant_in_words(&sum, size, &centroid, lever)),
            });
        }
        for own in &self.volume_loads {
            let sum = self.sum_on_volume(own.load.as_ref(), progress)?;
            all.push(Statement {
                what: own.in_words(),
                on: "the volume".into(),
                area: None,
                sum: sum.or(Some("a solution's `load` has its sum".into())),
            });
        }
        Ok(all)
    }

    /// What holds for the body as a whole, a line each.
    pub(crate) fn general_statements(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.warming.as_ref().map(ToString::to_string));
        lines.extend(self.is_free.then(|| "inertia relief balances the loads".into()));
        lines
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
        for Statement { what, on, area, sum } in self.statements(progress)? {
            summary += &format!("\n  {what} on {on}");
            summary.extend(area.map(|area| format!(", of area {}", text::number(area))));
            summary.extend(sum.map(|sum| format!(": {sum}")));
        }
        for line in self.general_statements() {
            summary += &format!("\n  {line}");
        }
        Ok(summary)
    }
}
