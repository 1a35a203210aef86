//! Thin walls that stand on stocky material: ribs, tabs, pins and diaphragms, and necks that carry a head.
//!
//! A cell that holds both cannot bend the one without the other, at any degree. So no comparison of degrees shows what it hides.

use super::domain::Domain;
use super::scatter::on_surface;
use super::tiling::Tiling;
use crate::geometry::{Vec3, triangle};
use crate::membership::Skin;
use crate::{Progress, Result};

/// A cell that is at most so many times as wide as a wall is thick tells the wall from its root.
pub const RESOLVED_WALL: f64 = 2.0;
/// Walls are looked for at about so many points along each side of a cell.
const POINTS: usize = 4;
/// The cosine between the two sides of a wall is below this.
const PARALLEL: f64 = -0.7;
/// A wall is so many times thicker than flaws could have made it, and stands out by so many of its thicknesses.
const NOISES: f64 = 3.0;
const SLENDER: f64 = 3.0;
/// A root rises so many thicknesses above the wall's middle, and is so many deep.
const HEIGHT_OF_ROOT: f64 = 1.5;
const DEPTH_OF_ROOT: f64 = 4.0;
/// Its point lies so many thicknesses before it, in the wall.
const BEFORE_ROOT: f64 = 0.02;
/// Roots that are farther than this multiple of the nearest carry little.
const CARRYING: f64 = 2.0;

/// One place of such a wall. Its points are along the grid's axes, in the middle of the wall.
pub struct Overhang {
    pub member: usize,
    pub at: Vec3,
    pub thickness: f64,
    /// The distance to the nearest of its `roots`.
    pub length: f64,
    pub roots: Vec<Vec3>,
    /// If it widens both ways.
    pub neck: Option<Neck>,
}

impl Overhang {
    /// Whether it stands out far enough to have a mode by itself.
    pub fn is_slender(&self) -> bool {
        !self.roots.is_empty() && self.length >= SLENDER * self.thickness
    }
}

/// A wall between two wider bodies, each of which may swing on it.
pub struct Neck {
    /// The unit vector from the second head to the first.
    pub along: Vec3,
    pub length: f64,
    pub width: f64,
    pub heads: [Head; 2],
    /// Some points at both its ends.
    pub points: Vec<Vec3>,
}

/// What a neck carries, taken as a box.
pub struct Head {
    pub middle: Vec3,
    /// Along the neck, across it, and along its width.
    pub sizes: Vec3,
}

/// Directions within a face, each of which stands for its opposite too. Those of its sides are among them, since they run along a pin.
fn directions(skin: &Skin, face: usize) -> [Vec3; 4] {
    let corners = skin.triangle(face);
    let [a, b, c] = [0, 1, 2].map(|k| (corners[(k + 1) % 3] - corners[k]).normalize());
    [a, b, c, triangle::normal(&corners).cross(&a)]
}

/// A point in the middle of a wall, from which rays look around.
struct Probe<'a> {
    skin: &'a Skin,
    at: Vec3,
    /// Across the wall.
    normal: Vec3,
    thickness: f64,
    /// The longest that a ray need be.
    reach: f64,
}

/// Where a wall meets wider material.
#[derive(Clone, Copy)]
struct Widening {
    along: Vec3,
    distance: f64,
    /// A point beside the wall at which that material begins, and how far it goes on from there.
    at: Vec3,
    depth: f64,
}

impl Probe<'_> {
    /// How far the material goes from a point of it.
    fn run(&self, from: &Vec3, along: &Vec3) -> f64 {
        self.skin.wall_behind(from, &-along, self.reach)
    }

    /// The widenings on either side of the wall in one direction, unless it ends first.
    fn widenings(&self, along: Vec3) -> impl Iterator<Item = Widening> {
        let run = self.run(&self.at, &along);
        [1.0, -1.0].into_iter().filter_map(move |side| {
            let from = self.at + self.normal * (side * HEIGHT_OF_ROOT * self.thickness);
            let hit = self.skin.entry(&from, &(from + along * run))?;
            Some(Widening { along, distance: hit.distance, at: hit.at, depth: self.run(&hit.at, &along) })
        })
    }

    /// A point of the wall just before a widening.
    fn before(&self, widening: &Widening) -> Vec3 {
        self.at + widening.along * (widening.distance - BEFORE_ROOT * self.thickness)
    }

    fn head(&self, widening: &Widening) -> Head {
        let middle = widening.at + widening.along * (widening.depth / 2.0);
        let extent = |way: Vec3| self.run(&middle, &way) + self.run(&middle, &-way);
        let sizes = Vec3::new(widening.depth, extent(self.normal), extent(self.normal.cross(&widening.along)));
        Head { middle, sizes }
    }

    /// The wall as a neck between two widenings. Its points reach up to `aside` along its width.
    fn neck(&self, ends: [Widening; 2], aside: f64) -> Neck {
        let length = ends[0].distance + ends[1].distance;
        let sideways = self.normal.cross(&ends[0].along);
        let [left, right] = [-sideways, sideways].map(|way| self.run(&self.at, &way));
        let step = length.max(self.thickness) / 2.0;
        let steps = -((left.min(aside) / step) as i64)..=(right.min(aside) / step) as i64;
        let points = steps.flat_map(|k| ends.map(|end| self.before(&end) + sideways * (k as f64 * step)));
        let heads = ends.map(|end| self.head(&end));
        Neck { along: ends[0].along, length, width: left + right, heads, points: points.collect() }
    }
}

/// That behind a point of a piece's surface, if it is no thicker than `thickest`.
fn behind(domain: &Domain, piece: usize, p: &Vec3, normal: &Vec3, thickest: f64) -> Result<Option<Overhang>> {
    let own = &domain.pieces[piece];
    let skin = domain.skin_of(own.member)?;

    let Some(back) = skin.exit(p, &(p - normal * thickest)) else { return Ok(None) };
    let thickness = back.distance;
    if thickness < NOISES * skin.noise() || triangle::normal(&skin.triangle(back.face)).dot(normal) > PARALLEL {
        return Ok(None);
    }
    let at = p - normal * (thickness / 2.0);
    let probe = Probe { skin, at, normal: *normal, thickness, reach: domain.bounds.diagonal() };
    let nearest = |found: &mut dyn Iterator<Item = Widening>| found.min_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut roots = Vec::new();
    let mut necks = Vec::new();
    for along in directions(skin, back.face) {
        let both_ways = [along, -along].map(|way| Vec::from_iter(probe.widenings(way)));
        for found in &both_ways {
            roots.extend(nearest(&mut found.iter().copied().filter(|own| own.depth >= DEPTH_OF_ROOT * thickness)));
        }
        if let [Some(first), Some(second)] = both_ways.map(|found| nearest(&mut found.into_iter())) {
            necks.push([first, second]);
        }
    }
    let length = roots.iter().map(|root| root.distance).fold(f64::INFINITY, f64::min);
    // A curved knife edge widens both ways too, but the stock right beside it carries what a neck would.
    necks.retain(|ends| ends[0].distance.min(ends[1].distance) <= CARRYING * length);
    let length_of = |ends: &[Widening; 2]| ends[0].distance + ends[1].distance;
    let shortest = necks.into_iter().min_by(|a, b| length_of(a).total_cmp(&length_of(b)));
    let neck = shortest.map(|ends| probe.neck(ends, own.bounds.size().max() / POINTS as f64));
    if roots.is_empty() && neck.is_none() {
        return Ok(None);
    }
    let roots = roots.iter().filter(|root| root.distance <= CARRYING * length).map(|root| probe.before(root)).collect();
    Ok(Some(Overhang { member: own.member, at, thickness, length, roots, neck }))
}

/// Whether the material around a point of a piece is such a wall, and so was designed and is no scrap that flaws have left.
pub fn is_wall(domain: &Domain, piece: usize, within: &Vec3) -> Result<bool> {
    let skin = domain.skin_of(domain.pieces[piece].member)?;
    let reach = domain.bounds.diagonal();
    let Some((face, _)) = skin.nearest(within, reach) else { return Ok(false) };
    let normal = triangle::normal(&skin.triangle(face));
    let Some(front) = skin.exit(within, &(within + normal * reach)) else { return Ok(false) };
    Ok(behind(domain, piece, &front.at, &normal, reach)?.is_some_and(|wall| wall.is_slender()))
}

/// Those that are thin beside their cells. The `surface` is along the grid's axes.
pub fn find(domain: &Domain, surface: &Tiling, progress: &Progress) -> Result<Vec<Overhang>> {
    let by_piece = surface.by_piece(domain.pieces.len());
    let found = progress.stage("looking for thin walls", by_piece.len()).map(by_piece.len(), |piece| {
        let thickest = domain.pieces[piece].bounds.size().max() / RESOLVED_WALL;
        let mut own = Vec::new();
        for (p, normal) in on_surface(domain, piece, surface, &by_piece[piece], POINTS) {
            own.extend(behind(domain, piece, &p, &normal, thickest)?);
        }
        Ok(own)
    })?;
    Ok(found.into_iter().flatten().collect())
}
