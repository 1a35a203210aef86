//! Finds the piece that a point belongs to, among all members.

use super::domain::Domain;
use super::locate::Within;
use crate::Result;
use crate::geometry::{Aabb, Vec3, triangle};

impl Domain {
    /// The members of that part, or of any, whose boxes hold a point.
    fn members_at(&self, p: &Vec3, part: Option<usize>) -> impl Iterator<Item = usize> {
        let members = &self.structure.members;
        let in_model = self.axes().to_model(p);
        let near = members.tree.within(&Aabb::new(in_model, in_model)).into_iter().map(|member| member as usize);
        near.filter(move |&member| part.is_none_or(|part| members.all[member].part == part))
    }

    /// The member of that part, or of any, that holds a point or is nearest to it.
    pub(super) fn member_near(&self, p: &Vec3, part: Option<usize>) -> Result<Option<Within<'_>>> {
        let members = &self.structure.members;
        if !members.is_divided() {
            return Ok(Some(self.within(0)));
        }
        for member in self.members_at(p, part) {
            if self.skin_of(member)?.contains(p) {
                return Ok(Some(self.within(member)));
            }
        }
        let distance = |member: usize| {
            let skin = self.skin_of(member).ok().filter(|_| part.is_none_or(|part| members.all[member].part == part));
            skin.and_then(|skin| skin.nearest(p, f64::INFINITY)).map_or(f64::INFINITY, |found| found.1)
        };
        let nearest = members.tree.nearest(&self.axes().to_model(p), f64::INFINITY, distance);
        Ok(nearest.filter(|found| found.1.is_finite()).map(|(member, _)| self.within(member)))
    }

    /// The piece that holds a point, if that is in the body.
    pub fn piece_holding(&self, p: &Vec3) -> Result<Option<usize>> {
        if !self.structure.members.is_divided() {
            return self.within(0).piece_in_material(p);
        }
        for member in self.members_at(p, None) {
            if let Some(piece) = self.within(member).piece_in_material(p)? {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    /// The piece that a face of the whole body's skin bounds at a point of it.
    pub(super) fn piece_beside(&self, face: u32, p: &Vec3) -> Option<usize> {
        let face = if self.structure.members.is_divided() { super::locate::NO_FACE } else { face };
        self.member_near(p, None).ok()??.piece_nearby(face, p, &Vec3::zeros())
    }

    /// The piece of that part, or of any, by which a result at `p` is known, and the point at which to read it.
    ///
    /// None unless `p` is in the body, or as near it as the model and the cells can tell.
    pub fn probe(&self, p: &Vec3, part: Option<usize>) -> Result<Option<(usize, Vec3)>> {
        let gap = self.structure.gap_within(&self.axes().around(&Aabb::new(*p, *p)));
        self.member_near(p, part)?.map_or(Ok(None), |member| member.probe(p, gap))
    }

    /// Whether `p` is in that part, or in any.
    pub fn contains(&self, p: &Vec3, part: Option<usize>) -> Result<bool> {
        self.member_near(p, part)?.map_or(Ok(false), |member| Ok(member.skin()?.contains(p)))
    }

    /// The point of the surface of that part, or of any, that is nearest to `p`.
    pub fn nearest_on_surface(&self, p: &Vec3, part: Option<usize>) -> Result<Option<Vec3>> {
        let Some(member) = self.member_near(p, part)? else { return Ok(None) };
        let skin = member.skin()?;
        Ok(skin.nearest(p, f64::INFINITY).map(|(face, _)| triangle::closest_point(&skin.triangle(face), p)))
    }
}
