//! Surfaces for loads and supports (paper, §3.3): each place once, gaps bridged, holes open, normals outwards.

use super::moments::{Cloud, Moments, Reach, Weighted, polygon_rule};
use super::{bridging, exact};
use crate::Progress;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Polygon, Triangle, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::selection::{Entity, Selector};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A flat convex piece of the body's surface.
#[derive(Clone)]
pub struct Facet {
    pub polygon: Polygon,
    /// Outwards, whatever the model says.
    pub normal: Vec3,
    /// The skin's face that it is part of, or extends.
    pub face: u32,
}

impl Facet {
    pub fn area(&self) -> f64 {
        polygon::area(&self.polygon)
    }

    /// Visits the points of a rule that is exact to `degree`, each with its weight.
    pub fn integrate(&self, degree: usize, mut visit: impl FnMut(Vec3, f64)) {
        polygon_rule(&self.polygon, degree, |p, area| visit(p, area.dot(&self.normal)));
    }
}

/// The moments, in the cell's reference coordinates but by true area, of `W` functions on the facets.
///
/// `extra` is the degree that stands for the functions themselves.
pub fn moments<'a, const W: usize>(
    facets: impl IntoIterator<Item = &'a Facet>,
    cell: &Aabb,
    (reach, extra): (Reach, usize),
    mut weights: impl FnMut(&Vec3, &Vec3) -> Result<[f64; W]>,
) -> Result<[Moments; W]> {
    let (mut cloud, mut outcome) = (Cloud::new(), Ok(()));
    let mut sums = Weighted { moments: std::array::from_fn(|_| Moments::zero(reach.count)), reach };
    for facet in facets {
        let local: Polygon = facet.polygon.iter().map(|p| cell.local(p)).collect();
        facet.integrate(exact::degree_for(&local, reach) + extra, |p, weight| {
            if outcome.is_ok() {
                outcome = weights(&p, &facet.normal)
                    .map(|values| cloud.push(&cell.local(&p), values.map(|v| v * weight), reach.count, &mut sums));
            }
        });
    }
    cloud.flush(reach.count, &mut sums);
    outcome.map(|()| sums.moments)
}

/// Which of the skin's faces stand for a face that the selector picks.
pub fn chosen_faces(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<bool>> {
    let (skin, picked) = (body.skin(progress)?, selector.pick(body, Entity::Face, progress)?);
    let mut by_source = vec![false; picked.len()];
    picked.iter().zip(&skin.mesh.leader).for_each(|(picked, &leader)| by_source[leader as usize] |= picked);
    Ok(skin.mesh.source.iter().enumerate().map(|(f, &source)| by_source[source as usize] && skin.counts(f)).collect())
}

/// Takes from `pieces`, which lie in a plane with unit normal `n`, what `cover` hides within `depth` of that plane.
pub fn uncover(pieces: &mut Vec<Polygon>, n: &Vec3, cover: &[Vec3], depth: f64, slack: f64) {
    let Some(anchor) = pieces.first().map(|piece| piece[0]) else { return };
    let facing = polygon::area_vector(cover).try_normalize(0.0).unwrap_or_default();
    if facing.dot(n) <= 0.5 {
        return;
    }
    // Looking along the mean normal, two faces agree on where they overlap.
    if cover.iter().all(|p| (p - anchor).dot(n).abs() <= depth) {
        return polygon::subtract(pieces, cover, &(n + facing), slack);
    }
    let near = polygon::split(cover, |p| (p - anchor).dot(n) - depth).0;
    let near = polygon::split(&near, |p| (anchor - p).dot(n) - depth).0;
    if near.len() >= 3 {
        polygon::subtract(pieces, &near, &(n + facing), slack);
    }
}

/// The chosen faces, with the slivers that a flaw may have tilted any way laid flat in the surface around them.
pub struct Chosen<'a> {
    pub skin: &'a Skin,
    pub faces: &'a [bool],
    flattened: FxHashMap<usize, Triangle>,
}

impl<'a> Chosen<'a> {
    fn new(skin: &'a Skin, faces: &'a [bool]) -> Self {
        let flatten = |face: usize| {
            let t = skin.triangle(face);
            if skin.is_closed() || triangle::width(&t) > 3.0 * skin.layer {
                return None;
            }
            let centre = triangle::centroid(&t);
            let around = Aabb::new(centre, centre).grown(3.0 * skin.layer);
            let near = skin.faces_near(&around);
            // Folds cancel in this sum, as they do in the surface that was folded.
            let parts = near
                .iter()
                .filter(|&&f| faces[f as usize])
                .map(|&f| polygon::clip(&skin.triangle(f as usize), &around));
            let n = parts.map(|part| polygon::area_vector(&part)).sum::<Vec3>().try_normalize(0.0)?;
            let [a, b, c] = t.map(|p| p - n * (p - centre).dot(&n));
            Some((face, if triangle::area_vector(&t).dot(&n) < 0.0 { [a, c, b] } else { [a, b, c] }))
        };
        Self {
            skin,
            faces,
            flattened: (0..faces.len()).into_par_iter().filter(|&f| faces[f]).filter_map(flatten).collect(),
        }
    }

    pub fn triangle(&self, face: usize) -> Triangle {
        self.flattened.get(&face).copied().unwrap_or_else(|| self.skin.triangle(face))
    }

    /// A point of the skin's face, in the face as it is used here.
    pub fn place(&self, face: usize, p: &Vec3) -> Vec3 {
        self.flattened.get(&face).map_or(*p, |t| p - triangle::normal(t) * (p - t[0]).dot(&triangle::normal(t)))
    }

    /// Whether the face must be trimmed against its neighbours, because a flaw keeps that from being exact.
    fn is_rough(&self, face: usize) -> bool {
        self.skin.is_rough(face) || self.flattened.contains_key(&face)
    }

    /// The facets of a chosen face that no other chosen face already stands for.
    fn facets(&self, face: usize, buried: &[bool]) -> Vec<Facet> {
        let (skin, t, mut pieces) = (self.skin, self.triangle(face), Vec::new());
        let normal = triangle::normal(&t);
        if !self.is_rough(face) {
            skin.exposed(face, |piece| pieces.push(Polygon::from_slice(piece)));
        } else if !buried[face] && normal != Vec3::zeros() {
            pieces.push(polygon::from_triangle(&t));
            for other in skin.faces_near(&Aabb::around(&t).grown(2.0 * skin.layer)).into_iter().map(|f| f as usize) {
                if self.faces[other] && !buried[other] && (other < face || !self.is_rough(other)) {
                    uncover(&mut pieces, &normal, &self.triangle(other), 3.0 * skin.layer, skin.step);
                }
            }
        }
        pieces.into_iter().map(|polygon| Facet { polygon, normal, face: face as u32 }).collect()
    }
}

/// The parts of the facets that lie under `stencil`, an open surface that need not share their triangles.
fn under_stencil(skin: &Skin, facets: &[Facet], stencil: &Pmc) -> Vec<Facet> {
    let (model, mut found) = (stencil.model(), Vec::new());
    let most = skin.layer + 0.01 * skin.tree.bounds().diagonal();
    for facet in facets {
        let mut rest = vec![facet.polygon.clone()];
        for t in stencil
            .faces()
            .within(&Aabb::around(&facet.polygon).grown(most))
            .into_iter()
            .map(|f| model.triangle(f as usize))
        {
            let turn = triangle::normal(&t).dot(&facet.normal);
            for piece in std::mem::take(&mut rest) {
                let wall = |part: Polygon, k: usize| {
                    let outward = (t[(k + 1) % 3] - t[k]).cross(&facet.normal) * turn.signum();
                    polygon::split(&part, |p| (p - t[k]).dot(&outward)).0
                };
                let under = (0..3).fold(piece.clone(), wall);
                // The far side of a thin wall is near too, but another face is nearer.
                let is_nearest = || {
                    let (middle, above) =
                        (polygon::middle(&under), triangle::closest_point(&t, &polygon::middle(&under)));
                    skin.nearest(&above, most)
                        .is_some_and(|(_, least)| (above - middle).norm() <= 1.5 * least + skin.layer)
                };
                if turn.abs() > 0.7 && under.len() >= 3 && is_nearest() {
                    let mut left = vec![piece];
                    polygon::subtract(&mut left, &t, &facet.normal, skin.step);
                    rest.append(&mut left);
                    found.push(Facet { polygon: under, ..*facet });
                } else {
                    rest.push(piece);
                }
            }
        }
    }
    found
}

/// The facets of the chosen faces, and those that bridge the gaps between them.
fn facets_of(skin: &Skin, chosen: &[bool], progress: &Progress) -> Result<(Vec<Facet>, Option<Vec3>)> {
    let (faces, chosen) = ((0..chosen.len()).filter(|&f| chosen[f]).collect::<Vec<_>>(), Chosen::new(skin, chosen));
    let is_buried = |f: usize| chosen.faces[f] && chosen.is_rough(f) && skin.is_buried(&chosen.triangle(f));
    let buried: Vec<bool> = (0..chosen.faces.len()).into_par_iter().map(is_buried).collect();
    let own =
        progress.stage("cleaning a surface", faces.len()).map(faces.len(), |i| Ok(chosen.facets(faces[i], &buried)))?;
    let (bridges, hole) = bridging::bridges(&chosen, &buried, progress)?;
    Ok((own.into_iter().flatten().chain(bridges).collect(), hole))
}

/// The part of the body's surface that a selector means.
pub fn facets(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<Facet>> {
    // Selectors mostly need the cracks' width. Both take long on a large model, and neither keeps all threads busy.
    let skin = rayon::join(|| body.skin(progress), || body.model().cracks()).0?;
    let mut facets = if let Some(stencil) = selector.stencil() {
        let mut near = vec![false; skin.mesh.faces.len()];
        skin.faces_near(&stencil.bounds().grown(skin.widest_gap)).into_iter().for_each(|f| near[f as usize] = true);
        under_stencil(skin, &facets_of(skin, &near, progress)?.0, &stencil.into())
    } else {
        let (facets, hole) = facets_of(skin, &chosen_faces(body, selector, progress)?, progress)?;
        if let Some(at) = hole {
            let at = crate::text::point(&at);
            progress.warn(&format!(
                "{selector} borders a hole at {at} that is too wide to bridge; nothing acts on the hole"
            ));
        }
        facets
    };
    facets.retain(|facet| facet.area() > skin.step * Aabb::around(&facet.polygon).diagonal());
    if facets.is_empty() {
        return Err(Error::geometry(format!("{selector} is no part of the body's surface"))
            .with_help("it lies within the body or away from it; loads and supports act on the boundary"));
    }
    Ok(facets)
}
