//! The options of a picture.

use super::colours::Colormap;
use crate::Progress;
use crate::error::{self, Result};
use crate::geometry::Vec3;
use crate::results::Solution;

/// How far a picture moves each point along its displacement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warp {
    /// By this multiple of it.
    By(f64),
    /// By a round multiple that moves the farthest point by up to a tenth of the model's diagonal.
    Auto,
}

impl Warp {
    pub(crate) fn factor(self, solution: &Solution, progress: &Progress) -> Result<f64> {
        if self != Self::By(0.0) {
            solution.require_motion()?;
        }
        let Self::By(factor) = self else {
            let most = 0.1 * solution.answer.domain().bounds.diagonal() / solution.max_displacement(progress)?;
            let decade = 10f64.powf(most.log10().floor());
            let round = [5.0, 2.0, 1.0].map(|k| k * decade);
            return Ok(round.into_iter().find(|k| k.is_finite() && *k <= most).unwrap_or(1.0));
        };
        error::finite("`warp`", factor)
    }
}

/// A plane across an axis, at which a picture cuts the body open. The half that is nearer to the eye goes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cut {
    /// 0, 1 or 2 for x, y or z.
    pub axis: usize,
    /// The plane's coordinate along that. None is the body's middle.
    pub level: Option<f64>,
}

impl Cut {
    /// The plane across an axis at a level, or through the body's middle.
    pub fn across(axis: usize, level: Option<f64>) -> Self {
        Self { axis, level }
    }
}

/// Options of [`Scene::save`](crate::Scene::save). In a page they set the first view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PictureOptions {
    /// What the colours show; by default `von_mises` or `temperature`, and for a mode `displacement`.
    pub field: Option<String>,
    /// The values at the two ends of the colour bar.
    pub range: Option<[f64; 2]>,
    /// By default viridis, and blue to red for a field with a sign.
    pub colormap: Option<Colormap>,
    /// By default nothing moves but a mode.
    pub warp: Warp,
    /// Whether a warped picture outlines the body at rest.
    pub undeformed: bool,
    /// Whether the borders of the cells are drawn on the body.
    pub grid: bool,
    /// Where the body is cut open.
    pub cut: Option<Cut>,
    /// The direction from the model to the eye. z points up.
    pub view: Vec3,
    /// The width and height of a `.png`, in pixels.
    pub size: [u32; 2],
    /// The line above the picture, in place of a summary.
    pub title: Option<String>,
    /// The name and the text of each program that a page lists as its origin.
    pub scripts: Vec<(String, String)>,
}

impl Default for PictureOptions {
    fn default() -> Self {
        Self {
            field: None,
            range: None,
            colormap: None,
            warp: Warp::By(0.0),
            undeformed: true,
            grid: false,
            cut: None,
            view: Vec3::new(1.0, -1.5, 1.0),
            size: [1200, 900],
            title: None,
            scripts: Vec::new(),
        }
    }
}
