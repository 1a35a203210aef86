//! Surfaces for loads and supports (paper, §3.3): each place once, gaps bridged, holes filmed, normals outwards.

use super::bridging;
use super::chosen::Chosen;
use super::facet::Facet;
use crate::geometry::{Aabb, Bvh, Triangle, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::model::{Design, Model, Shape};
use crate::selection::{Cutter, Selector};
use crate::{Progress, Result, text};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// A component of a normal below this is 0.
const ROUND_OFF: f64 = 1e-12;

/// A selector, ready to cut the facets of one body.
pub struct Sieve<'a> {
    skin: &'a Skin,
    cutter: Cutter<'a>,
}

impl<'a> Sieve<'a> {
    pub fn new(body: &'a Pmc, selector: &'a Selector, progress: &Progress) -> Result<Self> {
        Ok(Self { skin: body.skin(progress)?, cutter: Cutter::new(selector, body, progress)? })
    }

    /// Which of the skin's faces it may pick some of, or some of the gap beside them.
    fn faces(&self) -> Vec<bool> {
        let skin = self.skin;
        let may_pick = |face: usize| {
            let gap = if skin.is_rough(face) { skin.widest_gap } else { 0.0 };
            self.cutter.may_pick(skin.mesh.source[face] as usize, &Aabb::around(&skin.triangle(face)).grown(gap))
        };
        (0..skin.mesh.faces.len()).into_par_iter().map(|face| skin.counts(face) && may_pick(face)).collect()
    }

    /// What it picks of a facet in the model's coordinates.
    pub fn keep(&self, facet: &Facet) -> Result<Vec<Facet>> {
        let source = self.skin.source(facet.face);
        let parts = self.cutter.inside(&facet.polygon, &facet.normal, source)?;
        Ok(parts.into_iter().map(|polygon| Facet { polygon, ..*facet }).collect())
    }

    fn keep_all(&self, facets: &[Facet], progress: &Progress) -> Result<Vec<Facet>> {
        let kept = progress.stage("cutting a surface", facets.len()).map(facets.len(), |k| self.keep(&facets[k]))?;
        let has_area = |facet: &Facet| facet.area() > self.skin.step * Aabb::around(&facet.polygon).diagonal();
        Ok(kept.into_iter().flatten().filter(has_area).collect())
    }
}

/// The facets of the chosen faces and those that bridge the gaps between them, and the places of holes beside them.
fn facets_of(skin: &Skin, chosen: &[bool], progress: &Progress) -> Result<(Vec<Facet>, Vec<Vec3>)> {
    let faces: Vec<usize> = (0..chosen.len()).filter(|&f| chosen[f]).collect();
    let chosen = Chosen::new(skin, chosen);
    let is_buried = |f: usize| chosen.faces[f] && chosen.is_rough(f) && skin.is_buried(f, &chosen.triangle(f));
    let buried: Vec<bool> = (0..chosen.faces.len()).into_par_iter().map(is_buried).collect();
    let uncovered = |facet: Facet| {
        let parts = skin.uncovered(facet.face as usize, facet.polygon.clone(), &facet.normal);
        parts.into_iter().map(move |polygon| Facet { polygon, ..facet })
    };
    let own = progress.stage("cleaning a surface", faces.len()).map(faces.len(), |i| {
        Ok(chosen.facets(faces[i], &buried).into_iter().flat_map(uncovered).collect::<Vec<_>>())
    })?;
    let (bridges, holes) = bridging::bridges(&chosen, &buried, progress)?;
    Ok((own.into_iter().flatten().chain(bridges).collect(), holes))
}

/// The first of the places that lies at one of the facets.
fn first_at(facets: &[Facet], places: Vec<Vec3>, reach: f64) -> Option<Vec3> {
    let tree = Bvh::new(if places.is_empty() { 0 } else { facets.len() }, |k| Aabb::around(&facets[k].polygon));
    let distance = |k: usize, p: &Vec3| (polygon::closest_point(&facets[k].polygon, p) - p).norm();
    places.into_iter().find(|p| tree.nearest(p, reach, |k| distance(k, p)).is_some())
}

/// The part of the body's surface that a selector means.
pub fn facets(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<Facet>> {
    // Selectors mostly need the cracks' width. Both take long on a large model, and neither keeps all threads busy.
    let skin = rayon::join(|| body.skin(progress), || body.model().cracks()).0?;
    let sieve = Sieve::new(body, selector, progress)?;
    let (mut whole, holes) = facets_of(skin, &sieve.faces(), progress)?;
    whole.extend(skin.film_faces().map(|(face, t)| Facet::of(t, face)));
    let facets = sieve.keep_all(&whole, progress)?;
    if facets.is_empty() {
        return Err(selector.misses_surface(body, progress)?);
    }
    if let Some(at) = first_at(&facets, holes, skin.widest_gap) {
        let at = text::point(&at);
        progress
            .warn(&format!("{selector} borders a hole at {at} that is too wide to bridge; nothing acts on the hole"));
    }
    Ok(facets)
}

/// The surface of a body, without the faces whose boxes are not wanted.
pub fn whole(body: &Pmc, is_wanted: impl Fn(&Aabb) -> bool + Sync, progress: &Progress) -> Result<Vec<Facet>> {
    let skin = body.skin(progress)?;
    let is_chosen = |face: usize| {
        let bounds = Aabb::around(&skin.triangle(face)).grown(skin.layer(face));
        skin.counts(face) && is_wanted(&bounds)
    };
    let chosen: Vec<bool> = (0..skin.mesh.faces.len()).into_par_iter().map(is_chosen).collect();
    let (mut facets, _) = facets_of(skin, &chosen, progress)?;
    facets.extend(skin.film_faces().map(|(face, t)| Facet::of(t, face)));
    Ok(facets)
}

/// For each of the model's faces, the area that a load on it would act on, with the gaps and the smooth films beside it.
///
/// None if more faces than `most_rough` have open sides, since bridging those takes long.
pub fn areas_by_face(body: &Pmc, most_rough: usize, progress: &Progress) -> Result<Option<Vec<f64>>> {
    let skin = body.skin(progress)?;
    let chosen: Vec<bool> = (0..skin.mesh.faces.len()).map(|face| skin.counts(face)).collect();
    if (0..chosen.len()).filter(|&face| skin.is_rough(face)).count() > most_rough {
        return Ok(None);
    }
    let mut areas = vec![0.0; body.model().faces()];
    for facet in facets_of(skin, &chosen, progress)?.0 {
        areas[skin.source(facet.face)] += facet.area();
    }
    for film in skin.films.iter().filter(|film| film.is_smooth) {
        let area: f64 = film.triangles.iter().map(triangle::area).sum();
        for &side in &film.rim {
            areas[skin.source(side / 3)] += area / film.rim.len() as f64;
        }
    }
    Ok(Some(areas))
}

/// For each of the model's faces, 1 if its front is the body's outer side, -1 if its back is, and 0 if it bounds nothing.
///
/// Of several doubles, just one bounds the body.
pub fn turns(body: &Pmc, progress: &Progress) -> Result<Vec<i8>> {
    let skin = body.skin(progress)?;
    let mut turns = vec![0; body.model().faces()];
    for face in (0..skin.mesh.faces.len()).filter(|&face| skin.counts(face)) {
        let source = skin.source(face as u32);
        let [own, given] = [skin.triangle(face), body.model().triangle(source)].map(|t| triangle::area_vector(&t));
        turns[source] = if own.dot(&given) < 0.0 { -1 } else { 1 };
    }
    Ok(turns)
}

/// What a selector picks of the faces, overlapping as they are, but for those that are buried.
pub fn uncleaned_facets(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<Facet>> {
    let skin = body.skin(progress)?;
    let sieve = Sieve::new(body, selector, &progress.without_warnings())?;
    let mut facets: Vec<Facet> = skin.film_faces().map(|(face, t)| Facet::of(t, face)).collect();
    for (face, _) in sieve.faces().into_iter().enumerate().filter(|(_, is_chosen)| *is_chosen) {
        let t = skin.triangle(face);
        if !skin.is_buried(face, &t) {
            facets.push(Facet::of(&t, face as u32));
        }
    }
    sieve.keep_all(&facets, progress)
}

/// What has had to be guessed of the body. The first call builds the skin, which gives those warnings.
pub fn warnings_of_body(body: &Pmc, progress: &Progress) -> Result<Vec<String>> {
    Ok(body.skin(progress)?.warnings())
}

pub fn is_closed(body: &Pmc, progress: &Progress) -> Result<bool> {
    Ok(body.skin(progress)?.is_closed())
}

pub fn has_holes(body: &Pmc, progress: &Progress) -> Result<bool> {
    let skin = body.skin(progress)?;
    Ok(!skin.holes.is_empty() || !skin.films.is_empty())
}

/// The films that close its holes.
pub fn films(body: &Pmc, progress: &Progress) -> Result<Vec<Triangle>> {
    Ok(body.skin(progress)?.film_faces().map(|(_, t)| *t).collect())
}

/// The body without the specks that lie beyond its box, and their volume. None if there are none, or a surface lies on them.
pub fn without_specks<'a>(body: &'a Pmc, surfaces: &[&[Facet]], progress: &Progress) -> Result<Option<(&'a Pmc, f64)>> {
    let skin = body.skin(progress)?;
    let specks: FxHashSet<u32> = skin.specks().iter().copied().collect();
    if specks.is_empty() || surfaces.iter().copied().flatten().any(|facet| specks.contains(&facet.face)) {
        return Ok(None);
    }
    Ok(Some((body.without_specks(progress)?, skin.bulk_of_specks(&skin.main.centre()).size)))
}

/// How far round-off and flaws may have moved a facet, which is in the model's coordinates, off the true surface.
pub fn slack(body: &Pmc, facet: &Facet, progress: &Progress) -> Result<f64> {
    Ok(body.core(progress)?.slack(body.skin(progress)?.source(facet.face), &facet.polygon))
}

/// The area of the body's surface, and the mean thickness of its walls.
pub fn area_and_thickness(body: &Pmc, progress: &Progress) -> Result<[f64; 2]> {
    let skin = body.skin(progress)?;
    Ok([skin.area(), skin.thickness()])
}

/// The surface of the design, of which the facets are a polygon or a flawed copy. It is in the model's coordinates.
#[derive(Clone)]
pub struct Smooth {
    body: Pmc,
    /// The body whose design it has.
    uncarved: Pmc,
    quiet: Progress,
}

impl Smooth {
    pub fn new(body: &Pmc) -> Self {
        Self::of_carved(body, body)
    }

    pub(super) fn of_carved(body: &Pmc, uncarved: &Pmc) -> Self {
        Self { body: body.clone(), uncarved: uncarved.clone(), quiet: Progress::default() }
    }

    /// Recognises the faces now, so that the threads of a solve find them done.
    pub fn prepare(&self, progress: &Progress) -> Result<()> {
        self.uncarved.core(progress)?.design(progress).map(drop)
    }

    fn source(&self, face: u32) -> Result<usize> {
        Ok(self.body.skin(&self.quiet)?.source(face))
    }

    fn design(&self) -> Result<&Design> {
        self.uncarved.core(&self.quiet)?.design(&self.quiet)
    }

    /// The outward normal at a point of a facet, given the facet's face and its own normal.
    pub fn normal(&self, face: u32, p: &Vec3, normal: &Vec3) -> Result<Vec3> {
        let smooth = self.design()?.normal(self.source(face)?, p, normal);
        // Exact zeros spare a plane along the axes most of its integrals.
        Ok(smooth.map(|component| if component.abs() < ROUND_OFF { 0.0 } else { component }))
    }

    /// The number of the design's face that a face of the skin lies on.
    pub(super) fn face(&self, face: u32) -> Result<Option<usize>> {
        Ok(self.design()?.face_of(self.source(face)?))
    }

    /// The shape of that, unless it is a free form.
    pub(super) fn shape(&self, face: u32) -> Result<Option<Shape>> {
        let design = self.design()?;
        Ok(self.face(face)?.and_then(|face| design.shape(face)))
    }

    /// The shape of revolution that a facet lies on, if it is no plane, with the number of the design's face.
    pub fn round(&self, facet: &Facet) -> Result<Option<(usize, Shape)>> {
        let shape = self.shape(facet.face)?.filter(|shape| !shape.is_plane());
        Ok(self.face(facet.face)?.zip(shape).or(self.cylinder(facet)?))
    }

    /// The cylinder that a facet lies on, if it does, with the number of the design's face.
    pub fn cylinder(&self, facet: &Facet) -> Result<Option<(usize, Shape)>> {
        let design = self.design()?;
        Ok(design.face_of(self.source(facet.face)?).and_then(|face| Some((face, design.cylinder(face)?))))
    }
}

impl Pmc {
    /// The area that a load on that surface would act on.
    pub fn area_of(&self, surface: &Selector, progress: &Progress) -> Result<f64> {
        Ok(facets(self, surface, progress)?.iter().map(Facet::area).sum())
    }
}

impl Model {
    /// As [`Pmc::area_of`].
    pub fn area_of(&self, surface: &Selector, progress: &Progress) -> Result<f64> {
        Pmc::from(self).area_of(surface, progress)
    }
}
