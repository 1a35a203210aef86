//! A solution's surface, moved along its displacement and written to a file.

use super::fields::Quantity;
use super::solution::Solution;
use crate::error::{self, Result};
use crate::formats::vtu::{Array, Vtu};
use crate::geometry::Vec3;
use crate::physics::{Physics, State};
use crate::{Progress, formats};
use std::path::Path;

fn array(quantity: &Quantity, states: &[State]) -> Array {
    let values = states.iter().flat_map(|state| (quantity.components)(state).into_iter().take(quantity.len));
    if quantity.is_derivative {
        Array::rounded(quantity.len as u32, values)
    } else {
        Array::Real(quantity.len as u32, values.collect())
    }
}

impl Solution {
    /// Refuses a `warp` of a solution that moves nothing.
    pub(crate) fn require_motion(&self) -> Result<()> {
        self.problem().physics().require(Physics::Elasticity, "warp")
    }

    /// The points of the view, each moved by `warp` times its displacement.
    pub(crate) fn warped_points(&self, warp: f64, progress: &Progress) -> Result<Vec<Vec3>> {
        if error::finite("`warp`", warp)? != 0.0 {
            self.require_motion()?;
        }
        let view = self.view(progress)?;
        let mut points = view.surface.points.clone();
        if let Some(motion) = self.names().motion {
            for (point, state) in points.iter_mut().zip(&view.states) {
                *point += motion.vector(state) * warp;
            }
        }
        Ok(points)
    }

    /// Writes the body's surface to `.vtu`, with displacement, stress and von Mises stress, or temperature and flux.
    ///
    /// The points are moved by `warp` times their displacement.
    pub fn save(&self, path: impl AsRef<Path>, warp: f64, progress: &Progress) -> Result<()> {
        formats::extension(path.as_ref(), "a solution", &["vtu"])?;
        let mut vtu = Vtu::default();
        vtu.add_points(&self.warped_points(warp, progress)?);
        let view = self.view(progress)?;
        for t in &view.surface.triangles {
            vtu.add_cell(t.iter().copied());
        }
        for field in self.names().saved {
            vtu.point_data.push((field.name, Array::rounded(1, view.states.iter().map(|state| field.at(state)))));
        }
        for quantity in self.names().quantities {
            vtu.point_data.push((quantity.name, array(quantity, &view.states)));
        }
        let domain = self.answer.domain();
        if domain.structure.members.names.len() > 1 {
            let part_of = |t: &[u32; 3]| domain.part_of(view.surface.pieces[t[0] as usize] as usize) as i32;
            vtu.cell_data.push(("part", Array::Whole(view.surface.triangles.iter().map(part_of).collect())));
        }
        vtu.save(path.as_ref())
    }
}
