//! Takes one surface out of another.

use super::facet::{Facet, uncover};
use crate::geometry::{Aabb, Bvh, polygon};
use crate::membership::Skin;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

/// A surface that is to be left out of another.
pub enum Cover<'a> {
    /// Whole faces of the skin, with the bridges that extend them.
    Faces(FxHashSet<u32>),
    /// Facets that may be parts of faces, with a tree over them.
    Facets(&'a [Facet], Bvh),
}

impl<'a> Cover<'a> {
    pub fn new(facets: &'a [Facet], are_whole_faces: bool) -> Self {
        if are_whole_faces {
            return Self::Faces(facets.iter().map(|facet| facet.face).collect());
        }
        Self::Facets(facets, Bvh::new(facets.len(), |k| Aabb::around(&facets[k].polygon)))
    }

    /// What is left of `facets` of a skin beside it.
    pub(super) fn beside(&self, mut facets: Vec<Facet>, skin: &Skin) -> Vec<Facet> {
        let (covering, tree) = match self {
            Self::Faces(faces) => {
                facets.retain(|facet| !faces.contains(&facet.face));
                return facets;
            }
            Self::Facets(covering, tree) => (covering, tree),
        };
        let rest_of = |facet: &Facet| {
            let layer = skin.layer(facet.face as usize);
            // Across a crack, the bridges of the two surfaces may lie in the planes of different banks.
            let depth = 3.0 * layer;
            let mut rest = vec![facet.polygon.clone()];
            for other in tree.within(&Aabb::around(&facet.polygon).grown(depth)) {
                uncover(&mut rest, &facet.normal, &covering[other as usize].polygon, depth, skin.step);
            }
            // Flaws have moved the surface's border by up to a layer, so the cover leaves strips of that width.
            rest.retain(|part| *part == facet.polygon || polygon::area(part) > layer * Aabb::around(part).diagonal());
            rest.into_iter().map(|polygon| Facet { polygon, ..*facet }).collect::<Vec<_>>()
        };
        facets.par_iter().flat_map_iter(rest_of).collect()
    }
}
