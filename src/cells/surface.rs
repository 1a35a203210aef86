//! Surfaces for loads and supports (paper, §3.3): each place once, gaps bridged, holes open, normals outwards.

use super::bridging;
use super::chosen::Chosen;
use super::facet::Facet;
use crate::Progress;
use crate::error::{Error, Result};
use crate::geometry::{Aabb, Polygon, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::selection::{Entity, Selector};
use rayon::prelude::*;

/// Which of the skin's faces stand for a face that the selector picks.
pub fn chosen_faces(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<bool>> {
    let (skin, picked) = (body.skin(progress)?, selector.pick(body, Entity::Face, progress)?);
    let mut by_source = vec![false; picked.len()];
    picked.iter().zip(&skin.mesh.leader).for_each(|(picked, &leader)| by_source[leader as usize] |= picked);
    Ok(skin.mesh.source.iter().enumerate().map(|(f, &source)| by_source[source as usize] && skin.counts(f)).collect())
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
            for part in std::mem::take(&mut rest) {
                let wall = |part: Polygon, k: usize| {
                    let outward = (t[(k + 1) % 3] - t[k]).cross(&facet.normal) * turn.signum();
                    polygon::split(&part, |p| (p - t[k]).dot(&outward)).0
                };
                let under = (0..3).fold(part.clone(), wall);
                // The far side of a thin wall is near too, but another face is nearer.
                let is_nearest = || {
                    let (middle, above) =
                        (polygon::middle(&under), triangle::closest_point(&t, &polygon::middle(&under)));
                    skin.nearest(&above, most)
                        .is_some_and(|(_, least)| (above - middle).norm() <= 1.5 * least + skin.layer)
                };
                if turn.abs() > 0.7 && under.len() >= 3 && is_nearest() {
                    let mut left = vec![part];
                    polygon::subtract(&mut left, &t, &facet.normal, skin.step);
                    rest.append(&mut left);
                    found.push(Facet { polygon: under, ..*facet });
                } else {
                    rest.push(part);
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

/// The faces that a selector picks, whole and overlapping as they are, but for those that are buried.
pub fn uncleaned_facets(body: &Pmc, selector: &Selector, progress: &Progress) -> Result<Vec<Facet>> {
    let skin = body.skin(progress)?;
    let chosen = chosen_faces(body, selector, progress)?;
    let mut facets = Vec::new();
    for face in (0..chosen.len()).filter(|&face| chosen[face]) {
        let t = skin.triangle(face);
        if !skin.is_buried(&t) {
            facets.push(Facet { polygon: polygon::from_triangle(&t), normal: triangle::normal(&t), face: face as u32 });
        }
    }
    Ok(facets)
}

/// The warning of a hole in the body's surface, if it has one. The first call builds the skin, which gives that warning.
pub fn warning_of_body(body: &Pmc, progress: &Progress) -> Result<Option<String>> {
    Ok(body.skin(progress)?.hole_warning())
}
