//! Finds a gap in the material that is as narrow as the flaws on its walls are wide.
//!
//! Nothing tells such walls from two copies of one face, or from two bodies that touch. They may be left out as inner
//! walls, or joined in some cells.

use super::Skin;
use crate::geometry::{predicates, triangle};
use crate::text;
use rayon::prelude::*;

/// Walls are joined where they come within one layer. Their middles may then be this many layers apart.
const NARROW: f64 = 1.5;

/// The least cosine between two faces that are walls of one gap.
const PARALLEL: f64 = 0.8;

/// Less than this share of the surface is a fold that a flaw has made, or the very root of a notch.
const LEAST_SHARE: f64 = 5e-4;

/// So many faces are tried at most.
const SAMPLES: usize = 10_000;

impl Skin {
    /// Whether another wall lies just before the middle of a face, with material beyond both.
    fn is_at_narrow_gap(&self, face: usize) -> bool {
        let own = self.triangle(face);
        let normal = triangle::normal(&own);
        let middle = triangle::centroid(&own);
        let reach = normal * (NARROW * self.layer(face));
        let from = middle - reach;
        let to = middle + reach;
        let mut has_opposite = false;
        self.tree.along(&from, &to, |other| {
            let t = self.triangle(other);
            let cosine = triangle::normal(&t).dot(&normal);
            let height = (t[0] - middle).dot(&triangle::normal(&t)) / cosine;
            let is_opposite = match [face, other].map(|f| self.counts(f)) {
                [true, true] => cosine < -PARALLEL && height > self.contact,
                // Faces that are left out have no outer side.
                [false, false] => cosine.abs() > PARALLEL && height.abs() > self.contact,
                _ => false,
            };
            has_opposite |= is_opposite && predicates::crossing(&t, &from, &to) != 0;
        });
        has_opposite && self.contains(&(from - reach)) && self.contains(&(to + reach))
    }

    /// The warning of a place where the flaws may have closed a gap.
    pub fn narrow_gap(&self) -> Option<String> {
        // Walls of two parts are meant to lie that close.
        if let Some(members) = &self.members {
            return members.all.iter().find_map(|member| Some(member.named(&member.skin.narrow_gap()?)));
        }
        let is_flawed = |&face: &usize| self.is_rough(face) || !self.counts(face);
        let flawed: Vec<usize> = (0..self.mesh.faces.len()).filter(is_flawed).collect();
        let stride = 1 + flawed.len() / SAMPLES;
        let sample = flawed.into_par_iter().step_by(stride);
        let walls: Vec<_> = sample.filter(|&face| self.is_at_narrow_gap(face)).collect();
        let area = |&face: &usize| triangle::area(&self.triangle(face));
        let largest = *walls.iter().max_by(|a, b| area(a).total_cmp(&area(b)))?;
        (stride as f64 * walls.iter().map(area).sum::<f64>() > LEAST_SHARE * self.area()).then(|| {
            format!(
                "two walls near {} are hardly farther apart than the flaws are wide, about {}, and may be taken as \
                 joined; if they are not, the body is too stiff",
                text::point(&triangle::centroid(&self.triangle(largest))),
                text::digits(self.layer(largest), 2)
            )
        })
    }
}
