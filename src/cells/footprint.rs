//! A loaded or supported surface, cut along the pieces.

use super::cover::Cover;
use super::delaunay;
use super::domain::Domain;
use super::facet::Facet;
use super::locate::NO_FACE;
use crate::error::Result;
use crate::geometry::{Vec3, polygon};
use crate::parallel;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// How loaded and supported surfaces are freed of doubles and overlaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfaceCleaning {
    /// Overlaps are cut away exactly and gaps are bridged.
    #[default]
    Auto,
    /// The paper's Delaunay triangulation of each cell's points.
    Delaunay,
}

#[derive(Clone, Default)]
pub struct Footprint {
    /// The facets on each piece that has some.
    pub on_pieces: BTreeMap<usize, Vec<Facet>>,
    /// The area that has no material behind it, and a point of that.
    pub missed: Option<(f64, Vec3)>,
}

impl Footprint {
    /// Each facet with its piece.
    pub fn facets(&self) -> impl Iterator<Item = (usize, &Facet)> {
        self.on_pieces.iter().flat_map(|(&piece, facets)| facets.iter().map(move |facet| (piece, facet)))
    }

    /// The area that lies on pieces.
    pub fn area(&self) -> f64 {
        self.on_pieces.values().flatten().map(Facet::area).sum()
    }

    /// Follows [`Domain::retain`], which gave the pieces these new numbers.
    pub fn renumber(&mut self, numbers: &[Option<usize>]) {
        let old = std::mem::take(&mut self.on_pieces);
        self.on_pieces = old.into_iter().filter_map(|(piece, facets)| Some((numbers[piece]?, facets))).collect();
    }
}

impl Domain {
    /// The parts of a facet of the whole body's surface, each with the piece behind it, if there is one.
    fn cut(&self, facet: &Facet) -> Result<Vec<(Option<usize>, Facet)>> {
        let members = &self.structure.members;
        let mut parts = Vec::new();
        if !members.is_divided() {
            self.within(0).distribute(facet.clone(), &mut |piece, part| parts.push((piece, part)));
            return Ok(parts);
        }
        let skin = self.skin()?;
        let slack = skin.contact + skin.layer(facet.face as usize);
        for (member, share) in members.share(facet.in_model(self.axes()), Some(skin.source(facet.face)), slack)? {
            let share = Facet { face: NO_FACE, ..share.along(self.axes()) };
            let mut add = |piece, part: Facet| parts.push((piece, Facet { polygon: part.polygon, ..*facet }));
            self.within(member).distribute(share, &mut add);
        }
        Ok(parts)
    }

    /// Cuts a surface along the pieces. With Delaunay's cleaning, the facets on each are then triangulated anew.
    pub fn footprint(&self, facets: &[Facet], cleaning: SurfaceCleaning) -> Result<Footprint> {
        let cut = parallel::try_map(facets.len(), &|k| self.cut(&facets[k]))?;
        let mut footprint = Footprint::default();
        for (piece, facet) in cut.into_iter().flatten() {
            match piece {
                Some(piece) => footprint.on_pieces.entry(piece).or_default().push(facet),
                None => footprint.missed.get_or_insert((0.0, polygon::middle(&facet.polygon))).0 += facet.area(),
            }
        }
        if cleaning == SurfaceCleaning::Delaunay {
            let gap = self.skin()?.layers.typical;
            footprint.on_pieces.par_iter_mut().for_each(|(_, facets)| *facets = delaunay::triangulate(facets, gap));
        }
        Ok(footprint)
    }

    /// What is left of `facets` beside the cover.
    pub fn uncovered(&self, facets: Vec<Facet>, cover: &Cover<'_>) -> Result<Vec<Facet>> {
        Ok(cover.beside(facets, self.skin()?))
    }
}
