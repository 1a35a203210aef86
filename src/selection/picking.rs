//! Applies a selector to the faces, edges or vertices of a model.

use super::tolerance::Tolerance;
use super::{Kind, Selector, bores, films, smooth};
use crate::error::{self, Error, Result};
use crate::geometry::{Polygon, Random, Vec3, polygon, triangle};
use crate::membership::Pmc;
use crate::model::{Edges, Model};
use crate::{Progress, text};
use rayon::prelude::*;

/// A point that picks a face is far off beyond this share of the model's diagonal.
const FAR_OFF: f64 = 0.05;

/// A `surface_at` with more than this share of the area has run away. One side of a shell has half.
const MOST_OF_PART: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
pub enum Entity {
    Face,
    /// Numbered as the model's edges are, with its wires after them.
    Edge,
    Vertex,
}

impl Entity {
    pub fn name(self) -> &'static str {
        ["face", "edge", "vertex"][self as usize]
    }
}

pub(super) struct Picker<'a> {
    body: &'a Pmc,
    model: &'a Model,
    entity: Entity,
    edges: Option<Edges>,
    count: usize,
    tolerance: Tolerance<'a>,
    /// Whether its hints are for a surface that regions cut.
    cuts: bool,
    progress: &'a Progress,
}

/// The distance from a point to a vertex, edge or face.
fn distance(corners: &[Vec3], p: &Vec3) -> f64 {
    triangle::distance(&[0, 1, 2].map(|k| corners[k.min(corners.len() - 1)]), p)
}

/// How far `p` is from a cylinder's mantle, across or along it, and the mantle's normal there.
fn off_mantle(p: &Vec3, from: &Vec3, to: &Vec3, radius: f64) -> (f64, Vec3) {
    let (axis, length) = ((to - from).normalize(), (to - from).norm());
    let along = (p - from).dot(&axis);
    let radial = p - from - axis * along;
    ((radial.norm() - radius).abs().max(-along).max(along - length), radial.try_normalize(0.0).unwrap_or_default())
}

impl<'a> Picker<'a> {
    pub fn new(body: &'a Pmc, entity: Entity, progress: &'a Progress) -> Self {
        let (model, skin) = body.as_far_as_known();
        let edges = (entity == Entity::Edge).then(|| model.brep().edges());
        let count = match &edges {
            Some(edges) => edges.len() + model.brep().wires.len(),
            None if entity == Entity::Face => model.faces(),
            None => model.vertices(),
        };
        Self { body, model, entity, edges, count, tolerance: Tolerance::new(model, skin), cuts: false, progress }
    }

    /// One that is ready for a selector. A side is the body's, which the skin must tell from debris and stray copies.
    fn for_selector(selector: &Selector, body: &'a Pmc, entity: Entity, progress: &'a Progress) -> Result<Self> {
        if selector.has_side() && !body.model().brep().sound {
            body.core_or_all(&progress.silenced())?;
        }
        Ok(Self::new(body, entity, progress))
    }

    /// The default tolerance at a face.
    pub fn tolerance_at(&self, face: usize) -> f64 {
        self.tolerance.of_face(face)
    }

    /// A point in a side of the body.
    pub fn side(&self, axis: usize, high: bool) -> Vec3 {
        self.tolerance.side(axis, high).0
    }

    fn corners(&self, i: usize) -> Polygon {
        let brep = self.model.brep();
        match &self.edges {
            Some(edges) if i < edges.len() => Polygon::from_slice(&brep.side(edges.sides(i)[0])),
            Some(edges) => brep.wires[i - edges.len()].iter().map(|&v| brep.points[v as usize]).collect(),
            None if self.entity == Entity::Face => polygon::from_triangle(&brep.triangle(i)),
            None => Polygon::from_slice(&[brep.points[i]]),
        }
    }

    fn each(&self, test: impl Fn(&[Vec3]) -> bool + Sync) -> Vec<bool> {
        (0..self.count).into_par_iter().map(|i| test(&self.corners(i))).collect()
    }

    /// The entities that belong to the chosen faces.
    fn of_faces(&self, faces: Vec<bool>) -> Vec<bool> {
        let mut picked = vec![false; self.count];
        match &self.edges {
            Some(edges) => picked
                .iter_mut()
                .zip(edges.iter())
                .for_each(|(picked, sides)| *picked = sides.iter().any(|&side| faces[side as usize / 3])),
            None if self.entity == Entity::Face => picked = faces,
            None => {
                let chosen = self.model.brep().faces.iter().zip(faces).filter(|(_, chosen)| *chosen);
                chosen.flat_map(|(face, _)| face.vertices).for_each(|v| picked[v as usize] = true);
            }
        }
        picked
    }

    /// What lies in a surface now, or did before the flaw operators. `off` gives distance and normal.
    fn on_surface(
        &self,
        off: impl Fn(&Vec3) -> (f64, Vec3) + Sync,
        given: Option<f64>,
        slack: f64,
    ) -> Result<Vec<bool>> {
        let (default, brep) = (&self.tolerance, self.model.brep());
        // Measured now, before the threads all want it at once.
        given.is_none().then(|| default.widest());
        let in_surface = |f: usize| {
            let tolerance = given.unwrap_or_else(|| default.of_face(f) + slack);
            let lies_in = |t: &[Vec3; 3]| {
                // A narrow face that stands on the surface is within the tolerance too, but across it.
                let across = triangle::normal(t).dot(&off(&triangle::centroid(t)).1).abs() < 0.3;
                let noise = given.map_or_else(|| default.of_face(f), |given| given.min(default.least));
                t.iter().all(|p| off(p).0 <= tolerance) && !(across && triangle::width(t) > 0.7 * noise)
            };
            lies_in(&brep.triangle(f)) || (given.is_none() && lies_in(&brep.home(f)))
        };
        let mut picked = self.of_faces((0..self.model.faces()).into_par_iter().map(in_surface).collect());
        if self.entity != Entity::Face {
            let tolerance = given.unwrap_or_else(|| default.widest() + slack);
            let touching = self.each(|corners| corners.iter().all(|p| off(p).0 <= tolerance));
            picked.iter_mut().zip(touching).for_each(|(picked, touching)| *picked |= touching);
        }
        Ok(picked)
    }

    fn least(&self, measure: impl Fn(&[Vec3]) -> f64 + Sync) -> Option<(f64, usize)> {
        let measured = (0..self.count).into_par_iter().map(|i| (measure(&self.corners(i)), i));
        measured.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
    }

    fn only(&self, ids: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut picked = vec![false; self.count];
        ids.into_iter().for_each(|i| picked[i] = true);
        picked
    }

    fn facing(&self, direction: &Vec3, degrees: f64) -> Result<Vec<bool>> {
        let (skin, least) = (self.body.skin(self.progress)?, (degrees + 1e-3).min(180.0).to_radians().cos());
        // The skin's nearest face also speaks for the doubles and copies that it stands for.
        let faces = |f: usize| {
            let nearest = skin.nearest(&triangle::centroid(&self.model.triangle(f)), 2.0 * skin.layers.widest);
            nearest.is_some_and(|(face, _)| triangle::normal(&skin.triangle(face)).dot(direction) >= least)
        };
        Ok((0..self.model.faces()).into_par_iter().map(faces).collect())
    }

    fn covered_by(&self, stencil: &Model) -> Result<Vec<bool>> {
        let (default, stencil) = (&self.tolerance, Pmc::from(stencil));
        let (tree, size) = (stencil.faces(), self.model.bounds().diagonal());
        let slack = default.widest();
        let covered = |f: usize| {
            let t = self.model.brep().home(f);
            // Two meshes of one curved face differ by their chord error.
            let (centre, reach) = (triangle::centroid(&t), slack + (0.1 * triangle::width(&t)).min(1e-3 * size));
            let nearest = tree.nearest(&centre, reach, |g| triangle::distance(&stencil.model().triangle(g), &centre));
            nearest.is_some_and(|(g, _)| {
                triangle::normal(&stencil.model().triangle(g)).dot(&triangle::normal(&t)).abs() > 0.7
            })
        };
        Ok((0..self.model.faces()).into_par_iter().map(covered).collect())
    }

    /// The face nearest to the point of a selector. If that is far off, it warns.
    fn face_near(&self, selector: &Selector, p: &Vec3) -> Option<usize> {
        let (away, face) = Self::new(self.body, Entity::Face, self.progress).least(|corners| distance(corners, p))?;
        let is_on_film = || self.body.as_far_as_known().1.is_some_and(|skin| films::nearest(skin, p).is_some());
        if away > FAR_OFF * self.model.bounds().diagonal() && !is_on_film() {
            self.progress.warn(&format!(
                "the point of {selector} is {} from the surface, so it picks what is at {}; is it in the model's unit? ({})",
                text::digits(away, 3),
                text::point(&triangle::closest_point(&self.model.triangle(face), p)),
                self.extent()
            ));
        }
        Some(face)
    }

    fn extent(&self) -> String {
        format!("the model goes from {} to {}", text::point(&self.model.low()), text::point(&self.model.high()))
    }

    fn smooth_surface(&self, selector: &Selector, p: &Vec3, degrees: f64) -> Result<Vec<bool>> {
        let Some(seed) = self.face_near(selector, p) else { return Ok(Vec::new()) };
        let picked = smooth::surface_around(self.model, seed, degrees, self.tolerance.widest());
        let area_of = |is_counted: &dyn Fn(usize) -> bool| -> f64 {
            (0..picked.len()).filter(|&f| is_counted(f)).map(|f| triangle::area(&self.model.triangle(f))).sum()
        };
        let area = area_of(&|face| picked[face]);
        if area > MOST_OF_PART * self.model.area() {
            let design = self.model.design(self.progress)?;
            let own = design.face_at(p);
            if area_of(&|face| design.face_of(face) == own) < MOST_OF_PART * area {
                self.progress.warn(&format!(
                    "{selector} runs on around the fillets, and takes {} of the model's surface; `face_at` takes one face",
                    text::percent(area / self.model.area())
                ));
            }
        }
        Ok(picked)
    }

    fn design_face(&self, selector: &Selector, p: &Vec3) -> Result<Vec<bool>> {
        self.face_near(selector, p);
        let design = self.model.design(self.progress)?;
        let own = design.face_at(p);
        Ok((0..self.model.faces()).map(|face| own.is_some() && design.face_of(face) == own).collect())
    }

    pub fn pick(&self, selector: &Selector) -> Result<Vec<bool>> {
        self.progress.check()?;
        let combined = |parts: &[Selector], all: bool| {
            parts.iter().try_fold(vec![all; self.count], |so_far, part| {
                Ok(so_far.into_iter().zip(self.pick(part)?).map(|(a, b)| if all { a && b } else { a || b }).collect())
            })
        };
        let plane = |point: Vec3, normal: Vec3| move |p: &Vec3| ((p - point).dot(&normal).abs(), normal);
        Ok(match &*selector.0 {
            Kind::Everywhere => vec![true; self.count],
            Kind::Film => vec![false; self.count],
            Kind::Patch(name) => {
                let is_picked = self.model.brep().patches_called(name);
                if !is_picked.contains(&true) {
                    return Err(error::unknown("patch", name, self.model.patches().iter().map(String::as_str)));
                }
                self.of_faces(self.model.brep().faces.iter().map(|face| is_picked[face.patch as usize]).collect())
            }
            Kind::Part(name) => self.of_faces(self.body.parts(self.progress)?.faces_matching(name)?),
            Kind::Ids(ids) => {
                if let Some(id) = ids.iter().find(|&&id| id >= self.count) {
                    let (name, all) = (self.entity.name(), text::count(self.count, self.entity.name()));
                    return Err(Error::input(format!("there is no {name} {id}"))
                        .with_help(format!("the model has {all}, numbered from 0")));
                }
                self.only(ids.iter().copied())
            }
            Kind::Side { axis, high } => {
                let (point, slack) = self.tolerance.side(*axis, *high);
                self.on_surface(plane(point, Vec3::ith(*axis, 1.0)), None, slack)?
            }
            Kind::Plane { point, normal, tolerance } => self.on_surface(plane(*point, *normal), *tolerance, 0.0)?,
            Kind::Cylinder { from, to, radius, tolerance } => {
                // Subdividing and cutting put vertices on the chords of the polygon, inside the circle.
                self.on_surface(|p| off_mantle(p, from, to, *radius), *tolerance, 0.005 * radius)?
            }
            Kind::Region(region) => self.each(|corners| region.contains(&polygon::middle(corners))),
            Kind::Matching(test) => {
                (0..self.count).map(|i| test(polygon::middle(&self.corners(i)))).collect::<Result<_>>()?
            }
            Kind::Near(p) if self.entity == Entity::Face => self.only(self.face_near(selector, p)),
            Kind::Near(p) => self.only(self.least(|corners| distance(corners, p)).map(|nearest| nearest.1)),
            Kind::SurfaceAt { point, degrees } => self.of_faces(self.smooth_surface(selector, point, *degrees)?),
            Kind::FaceAt(point) => self.of_faces(self.design_face(selector, point)?),
            Kind::Bores { diameter, tolerance } => {
                self.of_faces(bores::walls(self.body, *diameter, *tolerance, self.progress)?)
            }
            Kind::Facing { direction, degrees } => self.of_faces(self.facing(direction, *degrees)?),
            Kind::Random { fraction, seed } => {
                self.only(Random::new(*seed).choose((fraction * self.count as f64).round() as usize, self.count))
            }
            Kind::Stencil(stencil) => self.of_faces(self.covered_by(stencil)?),
            Kind::All(parts) => combined(parts, true)?,
            Kind::Any(parts) => combined(parts, false)?,
            Kind::Not(inner) => self.pick(inner)?.into_iter().map(|picked| !picked).collect(),
        })
    }

    fn refusal(&self, selector: &Selector) -> Result<Error> {
        Ok(Error::geometry(format!("{selector} selects no {}", self.entity.name())).with_help(self.hint(selector)?))
    }

    /// What is near a selector that picks nothing.
    fn hint(&self, selector: &Selector) -> Result<String> {
        let name = self.entity.name();
        let worst = |corners: &[Vec3], off: &dyn Fn(&Vec3) -> f64| corners.iter().map(off).fold(0.0, f64::max);
        let (nearest, advice) = match &*selector.0 {
            Kind::Side { axis, high } => {
                let level = self.side(*axis, *high)[*axis];
                let advice = "the model only touches that side; `on_plane` takes a tolerance, and `in_box` a region";
                (self.least(|corners| worst(corners, &|p| (p[*axis] - level).abs())), advice)
            }
            Kind::Plane { point, normal, .. } => (
                self.least(|corners| worst(corners, &|p| (p - point).dot(normal).abs())),
                "move the plane, or give a wider tolerance",
            ),
            Kind::Cylinder { from, to, radius, .. } => {
                let nearest = self.least(|corners| worst(corners, &|p| off_mantle(p, from, to, *radius).0));
                (nearest, "check the axis, its length and the radius, or give a wider tolerance")
            }
            Kind::Region(_) if self.cuts => return Ok(format!("it misses the surface ({})", self.extent())),
            Kind::Region(region) => {
                let away = |corners: &[Vec3]| region.distance(&polygon::middle(corners));
                (self.least(away), "centroids count, so widen the region or `subdivide` the model")
            }
            Kind::Film => return Ok("films close wide holes, and only loads, supports and results see them".into()),
            Kind::Bores { .. } => return bores::in_words(self.body, self.progress),
            Kind::Random { .. } => {
                return Ok(format!("that fraction of {} rounds to 0", text::count(self.count, name)));
            }
            Kind::All(parts) | Kind::Any(parts) => {
                let mut counts = Vec::new();
                for part in parts {
                    if self.cuts && part.cuts() {
                        counts.push(format!("{part} cuts the faces"));
                        continue;
                    }
                    match self.pick(part)?.into_iter().filter(|&picked| picked).count() {
                        0 => return Ok(format!("{part} picks none: {}", self.hint(part)?)),
                        count => counts.push(format!("{part} picks {count}")),
                    }
                }
                return Ok(format!("the parts have none in common: {}", counts.join(", ")));
            }
            _ => (None, ""),
        };
        let extent = self.extent();
        Ok(nearest.map_or(extent.clone(), |(miss, i)| {
            let at = text::point(&polygon::middle(&self.corners(i)));
            format!("the nearest {name} is at {at} and misses by {}: {advice} ({extent})", text::digits(miss, 3))
        }))
    }
}

impl Selector {
    /// Which entities it picks. Picking none is an error that says what is near.
    pub(crate) fn pick(&self, body: &Pmc, entity: Entity, progress: &Progress) -> Result<Vec<bool>> {
        let picker = Picker::for_selector(self, body, entity, progress)?;
        let picked = picker.pick(self)?;
        if picked.contains(&true) {
            return Ok(picked);
        }
        Err(Picker::new(body, entity, &progress.without_warnings()).refusal(self)?)
    }

    /// The error for a selector that leaves nothing of the surface, though its regions cut the faces.
    pub(crate) fn misses_surface(&self, body: &Pmc, progress: &Progress) -> Result<Error> {
        let quiet = progress.without_warnings();
        let picker = Picker { cuts: true, ..Picker::new(body, Entity::Face, &quiet) };
        if !self.is_stencil() && !picker.pick(self)?.contains(&true) {
            return picker.refusal(self);
        }
        Ok(Error::geometry(format!("{self} is no part of the body's surface"))
            .with_help("it lies within the body or away from it; loads and supports act on the boundary"))
    }
}

impl Model {
    /// How many faces the selector picks; it may be none.
    pub fn count(&self, selector: &Selector, progress: &Progress) -> Result<usize> {
        Ok(Picker::for_selector(selector, &self.into(), Entity::Face, progress)?
            .pick(selector)?
            .into_iter()
            .filter(|&picked| picked)
            .count())
    }
}
