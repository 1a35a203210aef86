//! Surfaces for loads and supports (paper, §3.3): each place once, gaps bridged, holes open, normals outwards.

use super::moments::{Cloud, Moments, Reach, Weighted, polygon_rule};
use super::{bridging, exact};
use crate::Progress;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::selection::{Entity, Selector};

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
    let (Some(anchor), Some(facing)) =
        (pieces.first().map(|piece| piece[0]), polygon::area_vector(cover).try_normalize(0.0))
    else {
        return;
    };
    if facing.dot(n) > 0.5 {
        let near = polygon::split(cover, |p| (p - anchor).dot(n) - depth).0;
        let near = polygon::split(&near, |p| (anchor - p).dot(n) - depth).0;
        if near.len() >= 3 {
            // Looking along the mean normal, two faces agree on where they overlap.
            std::mem::take(pieces)
                .into_iter()
                .for_each(|piece| polygon::subtract(piece, &near, &(n + facing), slack, pieces));
        }
    }
}

/// The pieces of a chosen face that no other chosen face already stands for.
fn own_pieces(skin: &Skin, chosen: &[bool], face: usize) -> Vec<Polygon> {
    let (t, mut pieces) = (skin.triangle(face), Vec::new());
    if !skin.is_rough(face) {
        skin.exposed(face, |piece| pieces.push(Polygon::from_slice(piece)));
        return pieces;
    }
    if !skin.is_buried(face) {
        pieces.push(polygon::from_triangle(&t));
    }
    for other in skin.faces_near(&Aabb::around(&t).grown(skin.layer)).into_iter().map(|f| f as usize) {
        if chosen[other] && (other < face || !skin.is_rough(other)) && !skin.is_buried(other) {
            uncover(&mut pieces, &triangle::normal(&t), &skin.triangle(other), skin.layer, skin.step);
        }
    }
    pieces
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
                    polygon::subtract(piece, &t, &facet.normal, skin.step, &mut rest);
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
    let faces: Vec<usize> = (0..chosen.len()).filter(|&f| chosen[f]).collect();
    let own = progress.stage("cleaning a surface", faces.len()).map(faces.len(), |i| {
        let (face, normal) = (faces[i] as u32, triangle::normal(&skin.triangle(faces[i])));
        Ok(own_pieces(skin, chosen, faces[i])
            .into_iter()
            .map(|polygon| Facet { polygon, normal, face })
            .collect::<Vec<_>>())
    })?;
    let (bridges, hole) = bridging::bridges(skin, chosen, progress)?;
    Ok((own.into_iter().flatten().chain(bridges).collect(), hole))
}

/// The part of the body's surface that a selector means.
pub fn facets(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<Facet>> {
    let skin = body.skin(progress)?;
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
