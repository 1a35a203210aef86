//! Integrates each lump of a cell: exactly where the surface is sound, and along lines around its flaws.

use super::content::{Ambiguous, Class, Content, Points};
use super::lumps::{self, Lumps, touching};
use super::work::{Contents, Integrator, Quadrature, Work};
use super::{exact, lines, octree};
use crate::Result;
use crate::geometry::{Aabb, Polygon, Sets, Vec3, polygon, triangle};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// A lump that leaves less than this share of its cell empty fills it: that much is round-off.
const ROUND_OFF: f64 = 1e-13;

/// The content of each of a cell's `lumps` within `bounds`, which is the cell or a box in it.
pub fn integrate(with: Integrator<'_>, bounds: &Aabb, lumps: &Lumps) -> Result<(Contents, Points)> {
    let mut work = Work::new(with, bounds, lumps);
    match with.rule.quadrature {
        Quadrature::Auto => add(&mut work, bounds, 0, lumps.faces())?,
        Quadrature::Octree => octree::add(&mut work, bounds, 0, &with.body.faces().within(bounds))?,
    }
    for content in &mut work.contents {
        if content.fraction(Ambiguous::Outside) > 1.0 - ROUND_OFF {
            *content = Content::full();
        }
    }
    Ok((work.contents, work.points))
}

/// Adds a box, which no faces of the skin but `faces` meet.
fn add(work: &mut Work<'_>, part: &Aabb, depth: u32, faces: &[u32]) -> Result<()> {
    work.with.progress.check()?;
    let Integrator { skin, rule, .. } = work.with;
    // A face that lies in the box's boundary does not cut it.
    let inner = part.grown(rule.margin.as_ref().map_or(-touching(part), |margin| margin.width));
    let mut faces = faces.to_vec();
    faces.retain(|&face| triangle::meets_box(&skin.triangle(face as usize), &inner));

    if faces.is_empty() {
        if let Some(class) = lines::uniform_class(work, part, depth) {
            work.add_whole(part, class);
            return Ok(());
        }
    } else if rule.margin.is_none() {
        let mut open_sides = faces.iter().flat_map(|&face| skin.open_sides(face as usize));
        let is_flawed = open_sides.any(|side| inner.clip_segment(skin.ends(side)).is_some());
        if !is_flawed && add_exactly(work, part, &faces) {
            return Ok(());
        }
    }
    // From a depth of 3 on, more lines take the place of the last subdivision where that gains little.
    let may_stop_early = depth + 1 == rule.depth && rule.depth >= 3;
    if depth >= rule.depth || (may_stop_early && lines::is_plain(work, part, &faces)) {
        lines::add(work, part, depth, &faces);
        return Ok(());
    }
    (0..8).try_for_each(|corner| add(work, &part.octant(corner), depth + 1, &faces))
}

/// The surface of one lump within a box, in the box's reference cube.
#[derive(Clone, Default)]
struct Surface {
    polygons: Vec<Polygon>,
    /// For each polygon, the place of its face among those of the box.
    places: Vec<usize>,
}

fn surfaces(work: &Work<'_>, part: &Aabb, faces: &[u32]) -> SmallVec<[Surface; 1]> {
    let cube = Aabb::new(Vec3::repeat(-1.0), Vec3::repeat(1.0));
    let mut surfaces: SmallVec<[Surface; 1]> = smallvec![Surface::default(); work.lumps.count()];
    for (place, &face) in faces.iter().enumerate() {
        let surface = &mut surfaces[work.lumps.behind(face, &part.centre())];
        work.with.skin.exposed_near(face as usize, part, |exposed| {
            let local: Polygon = exposed.iter().map(|p| part.local(p)).collect();
            let clipped = polygon::clip(&local, &cube);
            if clipped.len() >= 3 {
                surface.polygons.push(clipped);
                surface.places.push(place);
            }
        });
    }
    surfaces
}

impl Surface {
    /// Whether each of its `sheets` has a void in front, given that it fills `fraction` of the cube.
    ///
    /// Beside a crack, the winding number can expose two layers of one wall, which then count their material twice.
    fn is_single(&self, sheets: &mut Sets, fraction: f64) -> bool {
        let mut largest = FxHashMap::<usize, &Polygon>::default();
        for (polygon, &place) in self.polygons.iter().zip(&self.places) {
            let known = largest.entry(sheets.find(place)).or_insert(polygon);
            if polygon::area(polygon) > polygon::area(known) {
                *known = polygon;
            }
        }
        largest.len() < 2 || largest.values().all(|polygon| exact::is_void_before(polygon, &self.polygons, fraction))
    }
}

/// The share of the box that each lump fills. None unless every probe finds the same.
fn fractions(work: &Work<'_>, part: &Aabb, surfaces: &[Surface], slack: f64) -> Option<SmallVec<[f64; 1]>> {
    let mut fractions: SmallVec<[f64; 1]> = SmallVec::new();
    let mut is_clear = true;
    for (k, probe) in exact::PROBES.iter().enumerate() {
        // The body may end in a hole, with no face to show for it; that would part some corner from the others.
        if k >= 2 && is_clear {
            break;
        }
        let point = part.at(probe.map(|c| (c + 1.0) / 2.0));
        let level = work.with.skin.level(&point);
        is_clear &= level.is_far_from_holes();
        let holder = level.is_inside().then(|| work.lumps.nearest(&point));
        for (lump, surface) in surfaces.iter().enumerate() {
            let membership = if holder == Some(lump) { 1.0 } else { 0.0 };
            let fraction = membership + exact::fraction_less_membership(&surface.polygons, &Vec3::from(*probe));
            if k == 0 {
                fractions.push(fraction);
            }
            if (fraction - fractions[lump]).abs() > slack || !(-slack..=1.0 + slack).contains(&fraction) {
                return None;
            }
        }
    }
    Some(fractions)
}

/// Adds the exact moments, unless the surface of some lump fails to bound a body in the box.
fn add_exactly(work: &mut Work<'_>, part: &Aabb, faces: &[u32]) -> bool {
    let surfaces = surfaces(work, part, faces);
    let slack = 10.0 * touching(part) / part.size().min();
    if !surfaces.iter().all(|surface| exact::is_closed(&surface.polygons, slack)) {
        return false;
    }
    let Some(fractions) = fractions(work, part, &surfaces, slack) else { return false };
    if !work.with.skin.is_closed() {
        let (mut sheets, count) = lumps::sheets(work.with.skin, faces, part);
        let is_single = |(surface, &fraction): (&Surface, &f64)| surface.is_single(&mut sheets, fraction);
        if count > 1 && !surfaces.iter().zip(&fractions).all(is_single) {
            return false;
        }
    }
    let local = work.local(part);
    let reach = work.with.rule.reach;
    for (lump, (surface, fraction)) in surfaces.iter().zip(fractions).enumerate() {
        if let Some(moments) = work.moments_of(lump, Class::of(fraction > 0.0, false)) {
            moments.add_part(&local, &exact::moments(&surface.polygons, fraction, reach));
        }
    }
    true
}
