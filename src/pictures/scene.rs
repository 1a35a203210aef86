//! What a render or a page shows: a surface, marks on it, and perhaps a solution.

use super::fields::Colouring;
use super::marks::{self, Marks};
use super::{page, parts, render};
use crate::analysis::Problem;
use crate::cells::Tiling;
use crate::error::{self, Error, Result};
use crate::formats::extension;
use crate::geometry::{self, Vec3};
use crate::membership::Pmc;
use crate::model::{Model, Report};
use crate::results::Solution;
use crate::{Progress, text};
use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

/// Debris is drawn up to this share of the body's diagonal beyond its box.
const BEYOND_FRAME: f64 = 0.1;

/// How far a picture moves each point along its displacement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warp {
    /// By this multiple of it.
    By(f64),
    /// By a round multiple that moves the farthest point by up to a tenth of the model's diagonal.
    Auto,
}

/// Options of [`Scene::save`]. In a page they set the first view.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PictureOptions {
    /// What the colours show; by default `von_mises` or `temperature`.
    pub field: Option<String>,
    /// The values at the two ends of the colour bar.
    pub range: Option<[f64; 2]>,
    /// By default nothing moves.
    pub warp: Warp,
    /// The direction from the model to the eye. z points up.
    pub view: Vec3,
    /// The width and height of a `.png`, in pixels.
    pub size: [u32; 2],
    /// The line above the picture, in place of a summary.
    pub title: Option<String>,
}

impl Default for PictureOptions {
    fn default() -> Self {
        let view = Vec3::new(1.0, -1.5, 1.0);
        Self { field: None, range: None, warp: Warp::By(0.0), view, size: [1200, 900], title: None }
    }
}

/// A model with its flaws, a problem with its supports and loads, or a solution, ready to be drawn.
#[derive(Clone)]
pub struct Scene {
    title: String,
    pub(super) model: Model,
    pub(super) marks: Arc<Vec<Marks>>,
    /// Whether the backs of faces have a colour of their own, which shows holes and flipped faces.
    pub(super) shows_backs: bool,
    pub(super) solution: Option<Solution>,
}

/// The triangles that are drawn.
pub(super) struct Surface<'a> {
    pub points: Cow<'a, [Vec3]>,
    pub triangles: Cow<'a, [[u32; 3]]>,
    /// For each triangle, the model's face that it is part of.
    pub faces: Cow<'a, [u32]>,
}

/// The options of a picture, checked, and with what they leave open decided.
pub(super) struct Look {
    pub title: String,
    /// A unit vector.
    pub view: Vec3,
    pub warp: f64,
    pub colouring: Option<Colouring>,
}

impl Scene {
    /// The checked model, with its flaws by kind.
    pub fn of_report(report: &Report) -> Self {
        let state = if report.is_valid() { "valid" } else { "flawed" };
        let title = format!("{state} model of {}", text::count(report.model().faces(), "face"));
        let mut model = report.model().clone();
        let mut marks = marks::of_flaws(report);
        let body = Pmc::from(&model);
        if body.has_named_parts() {
            marks.extend(parts::of_parts(&body, &Progress::default()).unwrap_or_default());
        }
        // A model that encloses nothing is drawn whole.
        if !report.is_valid()
            && let Ok(core) = body.core(&Progress::default())
        {
            model = core.clone();
            marks
                .iter_mut()
                .for_each(|own| own.keep_within(&model.bounds().grown(BEYOND_FRAME * model.bounds().diagonal())));
            marks.extend(marks::of_films(&body, true));
        }
        Self { title, model, marks: marks.into(), shows_backs: !report.is_valid(), solution: None }
    }

    /// The problem's model, with the surfaces of its supports and loads, its parts and their joints.
    pub fn of_problem(problem: &Problem, progress: &Progress) -> Result<Self> {
        let mut marks = Vec::from_iter(marks::of_films(&problem.body, true));
        marks.extend(marks::of_conditions(problem, progress)?);
        let Problem { body, makeup, .. } = problem.without_specks(progress)?;
        if makeup.is_divided(&body, progress)? {
            let structure = makeup.in_parts(&body, progress)?;
            marks.extend(parts::of_joints(structure, true)?);
            if structure.members.names.len() > 1 {
                marks.extend(parts::of_parts(&body, progress)?);
            }
        }
        let model = body.model().framed(body.bounds_or_all(progress)?);
        Ok(Self { title: problem.headline(), model, marks: marks.into(), shows_backs: false, solution: None })
    }

    /// The body's surface, coloured by a field of the solution.
    pub fn of_solution(solution: &Solution) -> Self {
        let body = &solution.problem().body;
        let mut marks = Vec::from_iter(marks::of_films(body, false));
        marks.extend(parts::of_joints(&solution.answer.domain().structure, false).unwrap_or_default());
        Self {
            title: solution.to_string(),
            model: body.model().framed(body.bounds_or_all(&Progress::default()).unwrap_or(body.model().bounds())),
            marks: marks.into(),
            shows_backs: false,
            solution: Some(solution.clone()),
        }
    }

    /// Writes a shaded picture as `.png`, or as `.html` a page that needs no other file and no network.
    pub fn save(&self, path: impl AsRef<Path>, options: &PictureOptions, progress: &Progress) -> Result<()> {
        let (path, look) = (path.as_ref(), self.look(options, progress)?);
        match extension(path, "a picture", &["png", "html"])? {
            "png" => render::save(self, &look, options.size, path, progress),
            _ => page::save(self, &look, path, progress),
        }
    }

    fn look(&self, options: &PictureOptions, progress: &Progress) -> Result<Look> {
        let mut look = Look {
            title: options.title.clone().unwrap_or_else(|| self.title.clone()),
            view: geometry::direction("`view`", options.view)?,
            warp: 0.0,
            colouring: None,
        };
        let Some(solution) = &self.solution else {
            return match (&options.field, options.range, options.warp) {
                (None, None, Warp::By(0.0)) => Ok(look),
                _ => Err(Error::input("`field`, `range` and `warp` are for pictures of solutions")),
            };
        };
        look.warp = options.warp.factor(solution, progress)?;
        let mut colouring = Colouring::new(solution, solution.names().field(options.field.as_deref())?, progress)?;
        if let Some([low, high]) = options.range {
            error::positive("the width of `range`", high - low)
                .map_err(|error| error.with_help("write it as [low, high]"))?;
            colouring.range = [low, high];
        }
        Ok(Look { colouring: Some(colouring), ..look })
    }

    pub(super) fn surface(&self, progress: &Progress) -> Result<Surface<'_>> {
        if let Some(solution) = &self.solution {
            let Tiling { points, triangles, faces, .. } = &solution.view(progress)?.surface;
            return Ok(Surface { points: points.into(), triangles: triangles.into(), faces: faces.into() });
        }
        let (mut points, all) = self.model.brep().indexed();
        let frame = self.model.bounds().grown(BEYOND_FRAME * self.model.bounds().diagonal());
        let is_shown = |corners: &[u32; 3]| corners.iter().all(|&corner| frame.contains(&points[corner as usize]));
        let (faces, triangles): (Vec<u32>, Vec<[u32; 3]>) =
            (0..).zip(all).filter(|(_, corners)| is_shown(corners)).unzip();
        // The points of debris are left in the list, where they must not widen the view.
        points.iter_mut().filter(|p| !frame.contains(p)).for_each(|p| *p = frame.centre());
        Ok(Surface { points: points.into(), triangles: triangles.into(), faces: faces.into() })
    }
}

impl Warp {
    pub(crate) fn factor(self, solution: &Solution, progress: &Progress) -> Result<f64> {
        if self != Self::By(0.0) {
            solution.require_motion()?;
        }
        let Self::By(factor) = self else {
            let most = 0.1 * solution.answer.domain().bounds.diagonal() / solution.max_displacement(progress)?;
            let decade = 10f64.powf(most.log10().floor());
            return Ok([5.0, 2.0, 1.0]
                .map(|k| k * decade)
                .into_iter()
                .find(|k| k.is_finite() && *k <= most)
                .unwrap_or(1.0));
        };
        error::finite("`warp`", factor)
    }
}
