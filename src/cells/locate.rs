//! Finds the piece of one member that a point or a part of the surface belongs to.

use super::cell::{Piece, Slot};
use super::content::Ambiguous;
use super::domain::Domain;
use super::facet::Facet;
use super::placement::Placement;
use crate::error::Result;
use crate::geometry::{Aabb, Site, Triangle, Vec3, polygon, triangle};
use crate::membership::Skin;

/// Within this share of its width from a cell, a point or a facet lies in the cell's boundary.
const IN_BOUNDARY: f64 = 1e-6;

/// A piece takes surface from up to this share of its cell's width beyond the cell, where a flaw has left none behind it.
const REACH_FOR_SURFACE: f64 = 0.25;

/// A polynomial is read up to this share of its cell's width beyond the body. Farther out it soon means nothing.
const EXTRAPOLATION: f64 = 0.1;

/// A point on a round surface lies off its facets by their chord error, which is up to this share of the model.
const CHORD_ERROR: f64 = 1e-3;

/// Stands for a face that the member's skin does not have.
pub const NO_FACE: u32 = u32::MAX;

/// A cell without its boundary.
fn inner(cell: &Aabb) -> Aabb {
    cell.grown(-IN_BOUNDARY * cell.size().min())
}

/// A point just behind one of a face. Off the face's sides and then behind it, there is material even at a sharp edge.
fn behind(t: &Triangle, p: &Vec3, contact: f64) -> Vec3 {
    p + (triangle::centroid(t) - p).cap_magnitude(contact) - triangle::normal(t) * (0.1 * contact)
}

/// One member of a domain.
#[derive(Clone, Copy)]
pub struct Within<'a> {
    domain: &'a Domain,
    own: &'a Placement,
    pub(super) number: usize,
}

impl Domain {
    pub fn within(&self, member: usize) -> Within<'_> {
        Within { domain: self, own: &self.placements[member], number: member }
    }

    /// The member that a piece is in.
    pub fn around(&self, piece: usize) -> Within<'_> {
        self.within(self.pieces[piece].member)
    }

    /// Whether some pieces are bounded by sound faces alone, and so are a body of their own, not a flaw's crumb.
    pub fn is_sound(&self, pieces: impl Iterator<Item = usize>) -> bool {
        let is_sound = |piece: &Piece| {
            let Ok(skin) = self.skin_of(piece.member) else { return false };
            let lumps = &self.placements[piece.member].cells[piece.cell].lumps;
            let mut faces = lumps.faces().iter().filter(|&&face| lumps.of_face(face) == Some(piece.lump)).peekable();
            faces.peek().is_some() && faces.all(|&face| !skin.is_rough(face as usize))
        };
        pieces.map(|piece| &self.pieces[piece]).all(is_sound)
    }

    /// Whether a face that bounds one of some pieces is rough.
    pub fn touches_flaw(&self, pieces: impl Iterator<Item = usize>) -> bool {
        let touches = |piece: &Piece| {
            let Ok(skin) = self.skin_of(piece.member) else { return false };
            let lumps = &self.placements[piece.member].cells[piece.cell].lumps;
            lumps.faces().iter().any(|&face| lumps.of_face(face) == Some(piece.lump) && skin.is_rough(face as usize))
        };
        pieces.map(|piece| &self.pieces[piece]).any(touches)
    }

    /// The box in the model's coordinates around the material of some pieces.
    pub fn extent(&self, pieces: impl Iterator<Item = usize>) -> Result<Aabb> {
        let mut corners = Vec::new();
        let mut cells = Aabb::EMPTY;
        for piece in pieces.map(|piece| &self.pieces[piece]) {
            cells = cells.union(&piece.bounds);
            let skin = self.skin_of(piece.member)?;
            let lumps = &self.placements[piece.member].cells[piece.cell].lumps;
            for &face in lumps.faces().iter().filter(|&&face| lumps.of_face(face) == Some(piece.lump)) {
                corners.extend(polygon::clip(&skin.triangle(face as usize), &piece.bounds));
            }
            for corner in 0..8 {
                let within = inner(&piece.bounds).corner(corner);
                if lumps.nearest(&within) == piece.lump && skin.contains(&within) {
                    corners.push(piece.bounds.corner(corner));
                }
            }
        }
        let corners: Vec<Vec3> = corners.iter().map(|p| self.axes().to_model(p)).collect();
        Ok(if corners.is_empty() { self.axes().around(&cells) } else { Aabb::around(&corners) })
    }
}

impl<'a> Within<'a> {
    pub(super) fn skin(&self) -> Result<&'a Skin> {
        self.own.body.skin(&crate::Progress::default())
    }

    /// The cells within `share` of its width from the nearest, with their distances from `p`.
    fn cells_near(&self, p: &Vec3, share: f64) -> Vec<(usize, f64)> {
        let distance = |cell: usize| self.own.cells[cell].bounds.distance(p);
        let Some((nearest, _)) = self.own.tree.nearest(p, f64::INFINITY, distance) else { return Vec::new() };
        let reach = share * self.own.cells[nearest].bounds.size().min();
        let near = self.own.tree.within(&Aabb::new(*p, *p).grown(reach));
        near.into_iter().map(|cell| (cell as usize, distance(cell as usize))).filter(|cell| cell.1 <= reach).collect()
    }

    /// The piece that holds a point of the body. Between cells, the fuller one knows the solution better.
    pub(super) fn piece_holding(&self, p: &Vec3) -> Result<Option<usize>> {
        let skin = self.skin()?;
        let mut near = self.cells_near(p, IN_BOUNDARY);
        if near.len() > 1 {
            // The body may end in the boundary, and what is in the next cell lie beyond a gap.
            near.retain(|&(cell, _)| skin.contains(&inner(&self.own.cells[cell].bounds).closest(p)));
        }
        let pieces = near.into_iter().filter_map(|(cell, _)| self.own.cells[cell].piece_at(p));
        Ok(pieces.max_by_key(|&piece| (self.domain.pieces[piece].content.fraction(Ambiguous::Vote) * 1e6) as i64))
    }

    /// The same for any point. None unless it is in the member.
    pub fn piece_in_material(&self, p: &Vec3) -> Result<Option<usize>> {
        if self.skin()?.contains(p) { self.piece_holding(p) } else { Ok(None) }
    }

    /// A point just behind the surface that is nearest to `p`.
    pub(super) fn just_within(&self, p: &Vec3) -> Result<Vec3> {
        let skin = self.skin()?;
        let Some((face, _)) = skin.nearest(p, f64::INFINITY) else { return Ok(*p) };
        let t = skin.triangle(face);
        Ok(behind(&t, &triangle::closest_point(&t, p), skin.contact))
    }

    /// The piece of a cell nearby that takes a point `p` of a face, if the cell that `p` is in has nothing behind it.
    pub(super) fn piece_nearby(&self, face: u32, p: &Vec3, normal: &Vec3) -> Option<usize> {
        let mut near = self.cells_near(p, REACH_FOR_SURFACE);
        near.sort_by(|a, b| a.1.total_cmp(&b.1));
        let cells = || near.iter().map(|&(cell, _)| &self.own.cells[cell]);
        let bounded_by_it = cells().find_map(|cell| cell.pieces[cell.lumps.of_face(face)?]);
        // What lies in front of the face is beyond a gap.
        let is_behind = |bounds: &Aabb| (inner(bounds).closest(p) - p).dot(normal) <= 0.0 || self.domain.is_glued();
        let unknown_to = cells().filter(|cell| cell.lumps.of_face(face).is_none() && is_behind(&cell.bounds));
        bounded_by_it.or_else(|| unknown_to.into_iter().find_map(|cell| cell.piece_at(p)))
    }

    /// Whether a face bounds material that was left out.
    fn bounds_crumb(&self, face: u32) -> bool {
        self.own.left_out.iter().any(|&[cell, lump]| self.own.cells[cell].lumps.of_face(face) == Some(lump))
    }

    /// The piece by which a result at `p` is known, and the point at which to read it: `p`, or one nearer the body.
    ///
    /// None unless `p` is in the body, or as near it as the model and the cells can tell, or within a bridged `gap`.
    pub(super) fn probe(&self, p: &Vec3, gap: f64) -> Result<Option<(usize, Vec3)>> {
        let skin = self.skin()?;
        if skin.contains(p)
            && let Some(piece) = self.piece_holding(p)?
        {
            return Ok(Some((piece, *p)));
        }
        let Some((face, distance)) = skin.nearest(p, f64::INFINITY) else { return Ok(None) };
        // A crumb that flaws have made stands for the body beside it. A sound one is a body of its own.
        if !skin.is_rough(face) && self.bounds_crumb(face as u32) {
            return Ok(None);
        }
        let t = skin.triangle(face);
        let foot = triangle::closest_point(&t, p);
        let normal = triangle::normal(&t);
        let behind = behind(&t, &foot, skin.contact);
        let piece = self.piece_holding(&behind)?.or_else(|| self.piece_nearby(face as u32, &foot, &normal));
        let Some(piece) = piece else { return Ok(None) };

        let farthest = EXTRAPOLATION * self.domain.pieces[piece].bounds.size().min();
        let slack = farthest.max(2.0 * skin.layer(face)).max(CHORD_ERROR * skin.main.diagonal()).max(gap);
        if distance > slack {
            return Ok(None);
        }
        Ok(Some((piece, if distance <= farthest { *p } else { foot })))
    }

    /// Cuts a facet along the cells, and visits each part with the piece behind it, if there is one.
    pub(super) fn distribute(&self, facet: Facet, visit: &mut impl FnMut(Option<usize>, Facet)) {
        self.share(facet, Site { level: 0, at: [0; 3] }, self.domain.grid.cells.map(|count| count as i64), visit);
    }

    /// Shares the facet out among the block of `size` boxes from `first`.
    fn share(&self, facet: Facet, first: Site, size: [i64; 3], visit: &mut impl FnMut(Option<usize>, Facet)) {
        let Some(axis) = (0..3).filter(|&axis| size[axis] > 1).max_by_key(|&axis| size[axis]) else {
            let middle = polygon::middle(&facet.polygon);
            let own = match self.own.slots.at(first) {
                Some(Slot::Split) => return self.share(facet, first.child(0), [2; 3], visit),
                Some(Slot::Cell(cell)) => {
                    self.own.cells[cell].pieces[self.own.cells[cell].lumps.behind(facet.face, &middle)]
                }
                None => None,
            };
            return visit(own.or_else(|| self.piece_nearby(facet.face, &middle, &facet.normal)), facet);
        };
        let mut lower = size;
        lower[axis] /= 2;
        let mut upper = size;
        upper[axis] -= lower[axis];
        let mut second = first;
        second.at[axis] += lower[axis];

        let cell = self.domain.grid.cell(second);
        let plane = cell.low[axis];
        let slack = IN_BOUNDARY * cell.size()[axis];
        let is_below = facet.polygon.iter().all(|p| p[axis] <= plane + slack);
        let is_above = facet.polygon.iter().all(|p| p[axis] >= plane - slack);
        // A facet that lies between two cells goes to the one behind it.
        if is_below && (!is_above || facet.normal[axis] > 0.0) {
            self.share(facet, first, lower, visit);
        } else if is_above {
            self.share(facet, second, upper, visit);
        } else {
            let (below, above) = polygon::split(&facet.polygon, |p| p[axis] - plane);
            self.share(Facet { polygon: below, ..facet }, first, lower, visit);
            self.share(Facet { polygon: above, ..facet }, second, upper, visit);
        }
    }
}
