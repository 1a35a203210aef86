//! How much the facets of a model change the stress from that of the round part that they stand for.

use super::domain::Domain;
use super::kinks::Kink;
use crate::Result;
use crate::geometry::{Aabb, Vec3, triangle};
use crate::membership::Skin;

/// A flat facet of a shell bends under the membrane force: its stress rises by this multiple of chord error over wall.
const BENDING: f64 = 4.0;

/// A kink in a hollow is a shallow notch. Over a facet's width it changes the stress by this multiple of its angle.
const NOTCH: f64 = 0.25;

/// A face that noise may have tilted by more than this tells nothing of the facets.
const SURE: f64 = 0.01;

/// The facets near a point.
#[derive(Clone, Copy)]
pub struct Faceting {
    /// The share by which they change the stress.
    pub effect: f64,
    /// The angle between them, and their width.
    pub angle: f64,
    pub width: f64,
    pub is_hollow: bool,
}

fn of_face(skin: &Skin, face: usize) -> Option<Faceting> {
    let kink = Kink::greatest(skin, face)?;
    let angle = kink.angle.abs();
    let width = kink.facet_width(skin);
    let t = skin.triangle(face);
    let chord_error = width * angle / 8.0;
    // Under a wall that is thicker than the curve's radius, only the section that the chords cut off counts.
    let wall = skin.wall_behind(
        &(triangle::centroid(&t) - triangle::normal(&t) * skin.noise()),
        &triangle::normal(&t),
        2.0 * width / angle,
    );
    let is_hollow = kink.angle > 0.0;
    let effect = (BENDING * chord_error / wall).max(if is_hollow { NOTCH * angle } else { 0.0 });
    Some(Faceting { effect, angle, width, is_hollow })
}

/// The coarsest facets at the surface nearest to a point. None if it is flat there, or too flawed to tell.
pub fn near(domain: &Domain, p: &Vec3) -> Result<Option<Faceting>> {
    let Some(member) = domain.member_near(p, None)? else { return Ok(None) };
    let skin = member.skin()?;
    let Some((_, distance)) = skin.nearest(p, f64::INFINITY) else { return Ok(None) };
    let reach = distance + skin.contact;
    let mut faces = skin.faces_near(&Aabb::new(*p, *p).grown(reach));
    faces.retain(|&face| triangle::distance(&skin.triangle(face as usize), p) <= reach);
    let is_sound = |face: &usize| skin.is_closed() || skin.tilt(*face) < SURE;
    let found = faces.into_iter().map(|face| face as usize).filter(is_sound).filter_map(|face| of_face(skin, face));
    Ok(found.max_by(|a, b| a.effect.total_cmp(&b.effect)))
}
