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

/// For a face of a member, which is bonded into the `whole` body.
fn of_face(skin: &Skin, whole: &Skin, face: usize) -> Option<Faceting> {
    let kink = Kink::greatest(skin, face)?;
    let angle = kink.angle.abs();
    let width = kink.facet_width(skin);
    let t = skin.triangle(face);
    let chord_error = width * angle / 8.0;
    // Under a wall that is thicker than the curve's radius, only the section that the chords cut off counts.
    let wall = whole.wall_behind(
        &(triangle::centroid(&t) - triangle::normal(&t) * skin.noise()),
        &triangle::normal(&t),
        2.0 * width / angle,
    );
    let is_hollow = kink.angle > 0.0;
    let effect = (BENDING * chord_error / wall).max(if is_hollow { NOTCH * angle } else { 0.0 });
    Some(Faceting { effect, angle, width, is_hollow })
}

fn faces_within(skin: &Skin, p: &Vec3, reach: f64) -> impl Iterator<Item = usize> {
    let near = skin.faces_near(&Aabb::new(*p, *p).grown(reach)).into_iter().map(|face| face as usize);
    near.filter(move |&face| triangle::distance(&skin.triangle(face), p) <= reach)
}

/// The coarsest facets of a round joint that a point of a member lies on. None if it lies on no such joint.
///
/// Their kinks are notches on one side or the other, but both sides hold each other, so they have no effect to speak of.
pub fn in_joint(domain: &Domain, member: usize, p: &Vec3) -> Result<Option<Faceting>> {
    let skin = domain.skin_of(member)?;
    let on_it = faces_within(skin, p, skin.noise());
    let Some(play) = on_it.filter_map(|face| domain.structure.play_in_joint(member, face)).reduce(f64::max) else {
        return Ok(None);
    };
    // Carving has cut the facets into scraps, so the bodies from before that are asked.
    let p = &domain.axes().to_model(p);
    let mut coarsest: Option<Faceting> = None;
    for skin in domain.structure.members.origins(member, &Aabb::new(*p, *p).grown(play))? {
        let near = skin.faces_near(&Aabb::new(*p, *p).grown(play)).into_iter();
        for kink in near.filter_map(|face| Kink::greatest(skin, face as usize)) {
            let width = kink.facet_width(skin);
            if coarsest.is_none_or(|known| width > known.width) {
                coarsest = Some(Faceting { effect: 0.0, angle: kink.angle.abs(), width, is_hollow: true });
            }
        }
    }
    Ok(coarsest)
}

/// The coarsest facets at the surface nearest to a point. None if it is flat there, or too flawed to tell.
pub fn near(domain: &Domain, p: &Vec3) -> Result<Option<Faceting>> {
    let Some(member) = domain.member_near(p, None)? else { return Ok(None) };
    if let Some(facets) = in_joint(domain, member.number, p)? {
        return Ok(Some(facets));
    }
    let skin = member.skin()?;
    let Some((_, distance)) = skin.nearest(p, f64::INFINITY) else { return Ok(None) };
    let whole = domain.skin()?;
    let is_free = |face: &usize| domain.structure.play_in_joint(member.number, *face).is_none();
    let is_sound = |face: &usize| skin.is_closed() || skin.tilt(*face) < SURE;
    let faces = faces_within(skin, p, distance + skin.contact).filter(is_sound).filter(is_free);
    let found = faces.filter_map(|face| of_face(skin, whole, face));
    Ok(found.max_by(|a, b| a.effect.total_cmp(&b.effect)))
}
