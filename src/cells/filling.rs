//! The inside of the body, piece by piece, in boxes and tetrahedra that are fine enough to show a polynomial.
//!
//! Each cell is divided into boxes. One that the surface passes through is cut by the planes of its faces into convex parts,
//! and the vote at the middle of each says whether it is material. So cracks and doubles do no harm.

use super::domain::Domain;
use super::tiling::Tiling;
use crate::geometry::{Aabb, Polygon, Polyhedron, Vec3, point_key, polygon, triangle};
use crate::{Progress, Result, limits};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Faces count as one plane if they lie within this share of a box, and within the second share of the mean wall.
/// More would show in the area of a slice, and less would cut a finely curved surface into millions of slivers.
const FLAT_IN_BOX: f64 = 0.01;
const FLAT_IN_WALL: f64 = 0.002;

/// Lengths below this share of a cell are round-off.
const ROUND_OFF: f64 = 1e-8;

/// What a box takes up to the end of writing, with its share of the tetrahedra.
const BYTES_A_BOX: f64 = 1500.0;

/// Each piece has points of its own, since results may jump between pieces.
#[derive(Default)]
pub struct Filling {
    pub points: Vec<Vec3>,
    pub pieces: Vec<u32>,
    /// Four corners for a tetrahedron, and eight for a box, as [`Aabb::corner`] numbers them.
    pub solids: Vec<SmallVec<[u32; 4]>>,
}

/// Some of the surface within a cell.
struct Wall {
    polygon: Polygon,
    /// That of its triangle, which a narrow part of that would not tell.
    normal: Vec3,
}

/// The walls behind a plane and those in front. One that reaches no farther across it than `slack` is not cut.
fn sort_walls(walls: Vec<Wall>, height: impl Fn(&Vec3) -> f64, slack: f64) -> [Vec<Wall>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    for wall in walls {
        if wall.polygon.iter().all(|p| height(p) <= slack) {
            sides[0].push(wall);
        } else if wall.polygon.iter().all(|p| height(p) >= -slack) {
            sides[1].push(wall);
        } else {
            let (below, above) = polygon::split(&wall.polygon, &height);
            sides[0].push(Wall { polygon: below, ..wall });
            sides[1].push(Wall { polygon: above, ..wall });
        }
    }
    sides
}

/// The filling of one cell of one member.
struct Filler<'a> {
    domain: &'a Domain,
    /// The first of the cell's pieces.
    first: usize,
    /// How far walls may lie off a plane that stands for them.
    flat: f64,
    round_off: f64,
    filling: Filling,
    known: FxHashMap<(usize, [u64; 3]), u32>,
}

impl Filler<'_> {
    fn add(&mut self, piece: usize, corners: &[Vec3]) {
        let cell = &self.domain.pieces[piece].bounds;
        let mut solid = SmallVec::new();
        for p in corners {
            let key = point_key(&cell.local(p).map(|c| (c / ROUND_OFF).round()));
            solid.push(*self.known.entry((piece, key)).or_insert_with(|| {
                self.filling.points.push(*p);
                self.filling.pieces.push(piece as u32);
                self.filling.points.len() as u32 - 1
            }));
        }
        self.filling.solids.push(solid);
    }

    fn piece_at(&self, p: &Vec3) -> Result<Option<usize>> {
        if self.domain.pieces[self.first].content.is_full {
            return Ok(Some(self.first));
        }
        self.domain.around(self.first).piece_in_material(p)
    }

    /// The convex parts into which some walls cut a box. The widest wall cuts first, and stands for those that lie along it.
    fn convex_parts(&self, bounds: &Aabb, walls: Vec<Wall>) -> Vec<Polyhedron> {
        let mut parts = Vec::new();
        let mut open = vec![(Polyhedron::of_box(bounds), walls)];
        while let Some((solid, mut walls)) = open.pop() {
            let areas = walls.iter().map(|wall| polygon::area(&wall.polygon));
            let Some((widest, _)) = areas.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else {
                parts.push(solid);
                continue;
            };
            let Wall { polygon, normal } = walls.swap_remove(widest);
            let height = |p: &Vec3| (p - polygon[0]).dot(&normal);
            // The far side of a thin wall faces the other way, and needs a cut of its own.
            walls.retain(|wall| {
                wall.normal.dot(&normal) <= 0.0 || wall.polygon.iter().any(|p| height(p).abs() > self.flat)
            });
            match solid.split(&polygon[0], &normal, self.round_off) {
                Some(halves) => open.extend(halves.into_iter().zip(sort_walls(walls, height, self.round_off))),
                None => open.push((solid, walls)),
            }
        }
        parts
    }

    fn fill_box(&mut self, bounds: &Aabb, walls: Vec<Wall>) -> Result<()> {
        let parts = if walls.is_empty() { Vec::new() } else { self.convex_parts(bounds, walls) };
        if parts.len() < 2 {
            if let Some(piece) = self.piece_at(&bounds.centre())? {
                self.add(piece, &std::array::from_fn::<_, 8, _>(|corner| bounds.corner(corner)));
            }
            return Ok(());
        }
        for part in parts {
            let Some(piece) = self.piece_at(&part.middle())? else { continue };
            for corners in part.tetrahedra(self.round_off) {
                self.add(piece, &corners);
            }
        }
        Ok(())
    }

    /// Fills a block of so many boxes along each axis.
    fn fill(&mut self, bounds: Aabb, counts: [usize; 3], walls: Vec<Wall>) -> Result<()> {
        let Some(axis) = (0..3).find(|&axis| counts[axis] > 1) else { return self.fill_box(&bounds, walls) };
        let mut halves = [(bounds, counts); 2];
        halves[0].1[axis] /= 2;
        halves[1].1[axis] -= counts[axis] / 2;
        let plane = bounds.low[axis] + bounds.size()[axis] * halves[0].1[axis] as f64 / counts[axis] as f64;
        halves[0].0.high[axis] = plane;
        halves[1].0.low[axis] = plane;
        for ((bounds, counts), walls) in halves.into_iter().zip(sort_walls(walls, |p| p[axis] - plane, self.round_off))
        {
            self.fill(bounds, counts, walls)?;
        }
        Ok(())
    }
}

impl Filling {
    fn append(&mut self, other: Self) {
        let first = self.points.len() as u32;
        self.solids.extend(other.solids.iter().map(|solid| solid.iter().map(|point| point + first).collect()));
        self.pieces.extend(other.pieces);
        self.points.extend(other.points);
    }

    /// Solids that are an `n`th of their cell across, or smaller, within a surface that is along the grid's axes.
    pub fn new(domain: &Domain, surface: &Tiling, n: usize, progress: &Progress) -> Result<Self> {
        let boxes = (domain.pieces.len() * n.pow(3) + surface.triangles.len()) as f64;
        limits::reserve(BYTES_A_BOX * boxes, || "the body's inside".into(), "save its surface alone")?;
        let triangles = surface.by_piece(domain.pieces.len());
        let thickness = |member: usize| Ok(domain.skin_of(member)?.thickness());
        let thicknesses = (0..domain.members()).map(thickness).collect::<Result<Vec<f64>>>()?;
        let numbers: Vec<usize> = (0..domain.pieces.len()).collect();
        let place = |piece: &usize| (domain.pieces[*piece].member, domain.pieces[*piece].cell);
        let cells: Vec<&[usize]> = numbers.chunk_by(|a, b| place(a) == place(b)).collect();

        let fillings = progress.stage("filling the cells", cells.len()).map(cells.len(), |cell| {
            let first = cells[cell][0];
            let own = &domain.pieces[first];
            let mut walls = Vec::new();
            for corners in cells[cell].iter().flat_map(|&piece| &triangles[piece]) {
                let t = corners.map(|point| surface.points[point as usize]);
                walls.push(Wall { polygon: polygon::from_triangle(&t), normal: triangle::normal(&t) });
            }
            let width = own.bounds.size().min();
            let mut filler = Filler {
                domain,
                first,
                flat: (FLAT_IN_BOX * width / n as f64).min(FLAT_IN_WALL * thicknesses[own.member]),
                round_off: ROUND_OFF * width,
                filling: Self::default(),
                known: FxHashMap::default(),
            };
            filler.fill(own.bounds, [n; 3], walls)?;
            Ok(filler.filling)
        })?;
        let mut all = Self::default();
        for filling in fillings {
            all.append(filling);
        }
        Ok(all)
    }
}
