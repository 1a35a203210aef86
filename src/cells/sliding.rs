//! The contacts on which two members slide.
//!
//! Each holds along its own normal, however small it is. So a sliver of a chamfer, a facet that a flaw has tilted or the
//! ledge that an overlap has carved would lock the joint.

use super::contacts::{self, Contact, area};
use super::members::Member;
use super::surface::Smooth;
use crate::Result;
use crate::geometry::{Vec3, polygon};
use crate::model::Shape;
use std::collections::BTreeMap;

/// A face of a joint is narrow below this share of the width of the widest.
const NARROW: f64 = 0.1;
/// A shoulder is at least so many times as wide as its play, and its two designs are parallel within the second angle.
const PLAYS_OF_SHOULDER: f64 = 4.0;
const PARALLEL: f64 = 0.02;
/// A contact lies on a shape within this multiple of its play, if its normal has the second cosine with that one's.
const ON_SHAPE: f64 = 2.0;
const ALONG_SHAPE: f64 = 0.8;

fn width(patch: &[Contact]) -> f64 {
    area(patch) / contacts::length(patch)
}

fn lies_on(contact: &Contact, shape: &Shape) -> bool {
    let is_on = |p: &Vec3| {
        let (distance, normal) = shape.distance_and_normal(p);
        distance.abs() <= ON_SHAPE * contact.play && normal.dot(&contact.near.normal).abs() > ALONG_SHAPE
    };
    contact.near.polygon.iter().all(is_on)
}

/// Whether a narrow patch is meant to bear.
fn is_shoulder(patch: &[Contact], beyond: &Member, [own, other]: &[Smooth; 2]) -> Result<bool> {
    let mut parallel = 0.0;
    let mut play = 0.0;
    for contact in patch {
        let p = polygon::middle(&contact.near.polygon);
        let near = own.normal(contact.near.face, &p, &contact.near.normal)?;
        let far = other.normal(contact.far_face, &p, &contact.far_normal)?;
        if near.angle(&-far) < PARALLEL {
            parallel += contact.near.area();
        }
        play += contact.play * contact.near.area();
    }
    let is_wide = width(patch) > PLAYS_OF_SHOULDER * play / area(patch);
    Ok(is_wide && parallel > area(patch) / 2.0 && !contacts::is_sunk(patch, beyond.uncarved_skin()?))
}

/// Those of the joined contacts that bear. The ones that lie on the shape of a larger face take their normal from that.
pub fn contacts(joined: Vec<Contact>, members: [&Member; 2]) -> Result<Vec<Contact>> {
    let designs = members.map(Member::smooth);
    let mut by_face = BTreeMap::<_, Vec<Contact>>::new();
    for contact in joined {
        by_face.entry(designs[0].face(contact.near.face)?).or_default().push(contact);
    }
    let mut patches: Vec<(f64, Vec<Contact>)> = by_face.into_values().map(|patch| (area(&patch), patch)).collect();
    patches.sort_by(|a, b| b.0.total_cmp(&a.0));
    let widest = patches.iter().map(|patch| width(&patch.1)).fold(0.0, f64::max);
    let mut guides: Vec<(Shape, u32)> = Vec::new();
    let mut kept = Vec::new();
    for (_, patch) in patches {
        let mut rest = Vec::new();
        for mut contact in patch {
            if let Some(&(_, guide)) = guides.iter().find(|guide| lies_on(&contact, &guide.0)) {
                contact.guide = guide;
                kept.push(contact);
            } else {
                rest.push(contact);
            }
        }
        if !rest.is_empty() && (width(&rest) > NARROW * widest || is_shoulder(&rest, members[1], &designs)?) {
            guides.extend(designs[0].shape(rest[0].guide)?.map(|shape| (shape, rest[0].guide)));
            kept.extend(rest);
        }
    }
    Ok(kept)
}
