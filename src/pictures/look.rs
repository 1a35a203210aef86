//! The options of a picture, checked, and with what they leave open decided.

use super::figure::Figure;
use super::options::{Cut, PictureOptions, Warp};
use crate::error::{self, Error, Result};
use crate::geometry::{self, AXES, Aabb, Vec3};
use crate::results::NamedField;
use crate::{Progress, text};

/// A plane lies this share of the diagonal deeper than it is stated, since the model may well have a face at a round level.
const HAIR: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Plane {
    pub axis: usize,
    pub level: f64,
    /// 1 if what lies above the level is cut away, else -1.
    pub sign: f64,
}

impl Plane {
    fn new(Cut { axis, level }: Cut, bounds: &Aabb, view: &Vec3) -> Result<Self> {
        let name = AXES.get(axis).ok_or_else(|| Error::input(format!("there is no axis {axis} to cut across")))?;
        let level = error::finite("the level of `cut`", level.unwrap_or(bounds.centre()[axis]))?;
        if !(bounds.low[axis]..=bounds.high[axis]).contains(&level) {
            let [low, high] = [bounds.low[axis], bounds.high[axis]].map(text::number);
            return Err(Error::input(format!("the cut at {name} = {level} misses the model"))
                .with_help(format!("it goes from {name} = {low} to {high}")));
        }
        let sign = if view[axis] < 0.0 { -1.0 } else { 1.0 };
        Ok(Self { axis, level: level - sign * HAIR * bounds.diagonal(), sign })
    }

    /// Positive in the half that is cut away.
    pub fn height(&self, p: &Vec3) -> f64 {
        self.sign * (p[self.axis] - self.level)
    }
}

pub struct Look<'a> {
    pub options: &'a PictureOptions,
    pub title: String,
    /// A unit vector.
    pub view: Vec3,
    pub plane: Option<Plane>,
    pub warp: f64,
    /// None without a solution.
    pub field: Option<NamedField>,
}

impl<'a> Look<'a> {
    pub fn new(figure: &Figure, title: String, options: &'a PictureOptions, progress: &Progress) -> Result<Self> {
        let view = geometry::direction("`view`", options.view)?;
        let mut look = Self {
            options,
            title: options.title.clone().unwrap_or(title),
            view,
            plane: options.cut.map(|cut| Plane::new(cut, &figure.bounds, &view)).transpose()?,
            warp: 0.0,
            field: None,
        };
        let is_warped = options.warp != Warp::By(0.0);
        let Some(solution) = &figure.solution else {
            let is_coloured = options.field.is_some() || options.range.is_some() || options.colormap.is_some();
            if is_coloured || is_warped || options.grid {
                return Err(Error::input(
                    "`field`, `range`, `colormap`, `warp` and `grid` are for pictures of solutions",
                ));
            }
            return Ok(look);
        };
        if let Some([low, high]) = options.range {
            error::positive("the width of `range`", high - low)
                .map_err(|error| error.with_help("write it as [low, high]"))?;
        }
        // A mode has only a shape, so that is what it shows.
        let warp = if solution.is_mode() && !is_warped { Warp::Auto } else { options.warp };
        let field = options.field.as_deref().or(solution.is_mode().then_some("displacement"));
        look.warp = warp.factor(solution, progress)?;
        look.field = Some(solution.names().field(field)?);
        Ok(look)
    }

    /// Whether the cut leaves a point.
    pub fn keeps(&self, p: &Vec3) -> bool {
        self.plane.is_none_or(|plane| plane.height(p) <= 0.0)
    }
}
