//! The marks of a problem's supports and loads: their surfaces, arrows that show how they are spread, and their values.

use super::marks::{Label, Marks, Pointer};
use crate::analysis::summary::Total;
use crate::analysis::{self, Condition, Problem, StatedLoad};
use crate::cells::Facet;
use crate::geometry::{self, Aabb, Vec3, polygon, triangle};
use crate::physics::{Physics, Role};
use crate::{Progress, Result};

const SUPPORTS: [[u8; 3]; 3] = [[0, 125, 85], [20, 100, 190], [95, 135, 10]];
const LOADS: [[u8; 3]; 3] = [[215, 35, 30], [215, 115, 0], [165, 45, 165]];
const ON_VOLUME: [u8; 3] = [70, 60, 160];

/// A surface gets so many arrows.
const ARROWS: usize = 20;

/// The longest is this share of the surface's width, within these shares of the body's diagonal. Longer ones would cross in a bore.
const ARROW_OF_SURFACE: f64 = 0.2;
const ARROW_OF_BODY: [f64; 2] = [0.025, 0.07];

/// A load gets one great arrow if its resultant is this share of the sum of its sizes, or its moment the second share of that
/// times the surface's width. A pressure in a pipe has neither.
const AS_FORCE: f64 = 0.3;
const AS_MOMENT: f64 = 0.1;

/// Points that are spread evenly over some facets, each with its normal.
fn spread_over(facets: &[Facet]) -> Vec<[Vec3; 2]> {
    let share = facets.iter().map(Facet::area).sum::<f64>() / ARROWS as f64;
    let mut area = 0.0;
    let mut places = Vec::new();
    for facet in facets {
        for t in polygon::fan(&facet.polygon) {
            area += triangle::area(&t);
            while places.len() < ARROWS && area > (places.len() as f64 + 0.5) * share {
                places.push([triangle::point_at(&t, geometry::evenly_spread(places.len())), facet.normal]);
            }
        }
    }
    places
}

/// The lines of an arrow at a point with that normal. It stands outside the body.
fn arrow([p, normal]: [Vec3; 2], shaft: Vec3) -> Vec<[Vec3; 2]> {
    let tip = if shaft.dot(&normal) < 0.0 { p } else { p + shaft };
    let (u, v) = geometry::frame(&shaft.normalize());
    let mut lines = vec![[tip - shaft, tip]];
    for k in 0..12 {
        let (sin, cos) = geometry::sin_cos_degrees(30.0 * f64::from(k));
        lines.push([tip - shaft * 0.3 + (u * cos + v * sin) * (0.09 * shaft.norm()), tip]);
    }
    lines
}

/// One arrow for all of a load, if it has a direction.
fn resultant(total: &Total, stated_point: Option<Vec3>, facets: &[Facet]) -> Option<Pointer> {
    let (sum, size) = total.resultant?;
    let width = Aabb::around(facets.iter().flat_map(|facet| &facet.polygon)).diagonal();
    let at = stated_point.unwrap_or(total.centroid);
    let moment = sum.moment_about(&at);
    let (along, heads) = if sum.force.norm() > AS_FORCE * size || (stated_point.is_some() && size > 0.0) {
        (sum.force.try_normalize(0.0)?, 1)
    } else if moment.norm() > AS_MOMENT * size * width {
        (moment.normalize(), 2)
    } else {
        return None;
    };
    let facing: Vec3 = facets.iter().map(|facet| facet.normal * facet.area()).sum();
    Some(Pointer::Arrow { at, along, pushes: along.dot(&facing) < -0.1 * total.area, heads })
}

fn of_condition(problem: &Problem, condition: &Condition, colour: [u8; 3], progress: &Progress) -> Result<Marks> {
    let facets = &problem.surface_of(condition, progress)?;
    let term = analysis::fitted(condition, facets, &progress.silenced())?;
    let total = problem.total_of(condition, facets, progress)?;
    let places = spread_over(facets);
    let loads = places.iter().map(|[p, normal]| term.arrow(p, normal)).collect::<Result<Vec<Vec3>>>()?;

    let diagonal = problem.body.core_or_all(progress)?.bounds().diagonal();
    let length = (ARROW_OF_SURFACE * total.area.sqrt()).clamp(ARROW_OF_BODY[0] * diagonal, ARROW_OF_BODY[1] * diagonal);
    let longest = loads.iter().map(Vec3::norm).fold(0.0, f64::max);
    let mut lines = Vec::new();
    for (&place, load) in places.iter().zip(loads).filter(|(_, load)| load.norm() > 0.1 * longest) {
        lines.extend(arrow(place, load * (length / longest)));
    }
    let stated_point = condition.term.stated_point();
    lines.extend(stated_point.map(|at| [total.centroid, at]));

    let is_mechanical = problem.physics() == Physics::Elasticity;
    let pointer = resultant(&total, stated_point, facets).filter(|_| is_mechanical);
    let places = stated_point.map_or(places, |at| vec![[at, Vec3::zeros()]]);
    Ok(Marks {
        name: format!("{} on {}", condition.in_words(), condition.on),
        colour,
        lines,
        triangles: facets.iter().flat_map(|facet| polygon::fan(&facet.polygon)).collect(),
        label: Some(Label { text: condition.in_words(), colour, pointer: pointer.unwrap_or(Pointer::Leader(places)) }),
        ..Marks::default()
    })
}

/// Gravity and an even force get an arrow at the body's middle, and a spin its axis. Others stand in the legend alone.
fn of_volume_load(problem: &Problem, own: &StatedLoad, bounds: &Aabb) -> Marks {
    let mut marks = Marks { name: format!("{} on the volume", own.in_words()), colour: ON_VOLUME, ..Marks::default() };
    let is_mechanical = problem.physics() == Physics::Elasticity;
    let density = own.load.acceleration().or_else(|| own.load.affine(problem.makeup.media().next()?));
    let Some(density) = density.filter(|_| is_mechanical) else { return marks };
    let pointer = match density.value.try_normalize(0.0) {
        Some(along) => Pointer::Arrow { at: bounds.centre(), along, pushes: false, heads: 1 },
        None if density.slope.norm() > 0.0 => {
            // Nothing is flung along the axis.
            let eigen = density.slope.symmetric_eigen();
            let axis: Vec3 = eigen.eigenvectors.column(eigen.eigenvalues.iamin()).into();
            let middle = density.origin + axis * (bounds.centre() - density.origin).dot(&axis);
            let reach = bounds.size().dot(&axis.abs()) / 2.0 + 0.15 * bounds.diagonal();
            let ends = [middle - axis * reach, middle + axis * reach];
            marks.lines.push(ends);
            Pointer::Leader(ends.map(|end| [end, Vec3::zeros()]).into())
        }
        None => return marks,
    };
    marks.label = Some(Label { text: own.in_words(), colour: ON_VOLUME, pointer });
    marks
}

pub fn of_problem(problem: &Problem, progress: &Progress) -> Result<Vec<Marks>> {
    let mut counts = [0, 0];
    let mut all = Vec::new();
    for condition in &problem.conditions {
        let kind = usize::from(condition.term.role() == Role::Load);
        all.push(of_condition(problem, condition, [SUPPORTS, LOADS][kind][counts[kind] % 3], progress)?);
        counts[kind] += 1;
    }
    let bounds = problem.body.bounds_or_all(progress)?;
    all.extend(problem.volume_loads.iter().map(|own| of_volume_load(problem, own, &bounds)));
    all.extend(problem.general_statements().into_iter().map(|name| Marks {
        name,
        colour: ON_VOLUME,
        ..Marks::default()
    }));
    Ok(all)
}
