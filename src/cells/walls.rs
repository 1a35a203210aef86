//! What the folders after this one ask of the surface: how sure it is, and what lies before it.

use super::borders::Lookout;
use super::domain::Domain;
use crate::Result;
use crate::geometry::{Aabb, Vec3, triangle};

/// The cosine between two walls of one gap is below this. A notch that opens wider converges with the degree.
const OPPOSITE: f64 = -0.3;

impl Domain {
    /// Looks along the borders of the whole body.
    pub fn lookout(&self) -> Result<Lookout<'_>> {
        self.skin().map(Lookout::on)
    }

    pub fn lookout_of(&self, member: usize) -> Result<Lookout<'_>> {
        self.skin_of(member).map(Lookout::on)
    }

    /// How far flaws or round-off may have moved the surface.
    pub fn noise(&self) -> Result<f64> {
        Ok(self.skin()?.noise())
    }

    /// The same, around one cell.
    pub fn noise_near(&self, cell: &Aabb) -> Result<f64> {
        Ok(self.skin()?.noise_near(cell))
    }

    /// The widest gap that a joint bridges in a cell.
    pub fn gap_in(&self, cell: &Aabb) -> f64 {
        self.structure.gap_within(&self.axes().around(cell))
    }

    /// Surfaces that are no farther apart than this touch.
    pub fn contact(&self) -> Result<f64> {
        Ok(self.skin()?.contact)
    }

    /// The piece beyond a gap that lies within `reach` before a point of a piece's surface, and the gap's width.
    pub fn across_gap(&self, piece: usize, p: &Vec3, normal: &Vec3, reach: f64) -> Result<Option<(usize, f64)>> {
        let member = self.around(piece);
        let skin = member.skin()?;
        let Some(hit) = skin.entry(&(p + normal * skin.noise()), &(p + normal * reach)) else { return Ok(None) };
        if triangle::normal(&skin.triangle(hit.face)).dot(normal) > OPPOSITE {
            return Ok(None);
        }
        Ok(member.piece_holding(&(hit.at + normal * skin.contact))?.map(|piece| (piece, hit.distance)))
    }
}
