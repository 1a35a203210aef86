//! Which of a file's named solids are parts, and which are only patches of a body that they bound with others.
//!
//! Only places are compared, so cracks and the model's orientation hardly matter.

use super::{Brep, HAIRLINE, Mesh, Rim};
use crate::geometry::{self, Aabb, Bvh, Sets, Triangle, Vec3, predicates, triangle};
use crate::{Progress, Result};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Two rims lie along each other within this share of the length, if their directions have this cosine.
const ACROSS_CRACK: f64 = 0.25;
const PARALLEL: f64 = 0.8;

/// Between two solids, a crack may also be this share of the one's diagonal, however short its rims are.
const WIDEST_CRACK: f64 = 0.02;

/// A solid is a patch if others continue this share of its open rims. Less may be holes that meet by chance.
const CONTINUED: f64 = 0.5;

/// Open rims that add up to less than this share of the diagonal are the ends of slivers among cracks.
const SLIVERS: f64 = 0.01;

/// A surface encloses something if it catches this share of the rays from its inner side. A cube that lacks one side
/// catches 0.8, and a bowl 0.5.
const ENCLOSING: f64 = 0.58;

/// A surface is judged at so many points, with so many rays to each side.
const SAMPLES: usize = 32;
const RAYS: usize = 8;

/// A run of faces that may be a part.
pub struct Solid {
    pub name: String,
    /// Whether it is known to be one.
    pub is_part: bool,
}

/// The free edges of some faces, but for those that lie across a crack from another of them.
fn open_rims(triangles: &[Triangle]) -> Vec<Rim> {
    let (rims, tree) = Rim::all(&Mesh::of_triangles(triangles));
    let is_open = |own: &&Rim| {
        let is_other = |other: usize| rims[other].face() != own.face();
        let distance = |other: usize| if is_other(other) { apart(own, &rims[other]) } else { f64::INFINITY };
        own.length() > 0.0 && tree.nearest(&own.at(0.5), ACROSS_CRACK * own.length(), distance).is_none()
    };
    rims.par_iter().filter(is_open).copied().collect()
}

/// How far the middle of a rim is from another that runs beside it.
fn apart(own: &Rim, other: &Rim) -> f64 {
    let middle = own.at(0.5);
    let offset = other.closest(&middle) - middle;
    let is_parallel = own.along().dot(&other.along()).abs() > PARALLEL * own.length() * other.length();
    // The next rim in the same line is no partner.
    let is_beside = offset.dot(&own.along()).abs() < ACROSS_CRACK * own.along().norm_squared();
    if is_parallel && is_beside { offset.norm() } else { f64::INFINITY }
}

/// The pairs of solids of which one closes an opening of the other, and for each solid whether it has an opening.
fn seams(triangles: &[Vec<Triangle>]) -> (BTreeSet<[usize; 2]>, Vec<bool>) {
    let open: Vec<Vec<Rim>> = triangles.par_iter().map(|own| open_rims(own)).collect();
    let all: Vec<(usize, &Rim)> =
        (0..open.len()).flat_map(|solid| open[solid].iter().map(move |rim| (solid, rim))).collect();
    let tree = Bvh::new(all.len(), |k| Aabb::around(&all[k].1.ends));
    let seams_of = |solid: usize| {
        let size = Aabb::around(triangles[solid].as_flattened()).diagonal();
        let mut mates = BTreeSet::new();
        let mut continued = 0.0;
        for rim in &open[solid] {
            let distance = |k: usize| if all[k].0 == solid { f64::INFINITY } else { apart(rim, all[k].1) };
            let reach = (ACROSS_CRACK * rim.length()).max(WIDEST_CRACK * size);
            if let Some((k, _)) = tree.nearest(&rim.at(0.5), reach, distance) {
                continued += rim.length();
                mates.insert([solid, all[k].0]);
            }
        }
        let length: f64 = open[solid].iter().map(Rim::length).sum();
        if continued > CONTINUED * length && continued > SLIVERS * size { mates } else { BTreeSet::new() }
    };
    let seams = (0..open.len()).into_par_iter().flat_map_iter(seams_of).collect();
    (seams, open.iter().map(|rims| !rims.is_empty()).collect())
}

/// Solids that hang together at their rims.
struct Surface {
    /// The first of them.
    solid: usize,
    mesh: Mesh,
    tree: Bvh,
    /// Points that are spread evenly over it, each with its face.
    samples: Vec<(Vec3, usize)>,
    /// Whether the model turns it outwards, with no face flipped against a neighbour.
    faces_outwards: bool,
    has_opening: bool,
}

impl Surface {
    fn new(solid: usize, triangles: &[Triangle], has_opening: bool) -> Self {
        let mesh = Mesh::of_triangles(triangles);
        let tree = mesh.tree();
        let centre = tree.bounds().centre();
        let volume: f64 = triangles.iter().map(|t| triangle::cone_volume(t, &centre)).sum();
        let flow = |side: u32| mesh.edges.direction(side) * i32::from(mesh.model_turn[side as usize / 3]);
        let clashes = |sides: &[u32]| sides.len() == 2 && flow(sides[0]) * flow(sides[1]) > 0;
        let faces_outwards = volume > 0.0 && !mesh.edges.iter().any(clashes);
        let total: f64 = (0..mesh.faces.len()).map(|face| triangle::area(&mesh.triangle(face))).sum();
        let mut samples = Vec::new();
        let mut passed = 0.0;
        for face in 0..mesh.faces.len() {
            passed += triangle::area(&mesh.triangle(face));
            while samples.len() < SAMPLES && (samples.len() as f64 + 0.5) * total < passed * SAMPLES as f64 {
                let place = geometry::evenly_spread(samples.len() + 1);
                samples.push((triangle::point_at(&mesh.triangle(face), place), face));
            }
        }
        Self { solid, mesh, tree, samples, faces_outwards, has_opening }
    }

    fn size(&self) -> f64 {
        self.tree.bounds().diagonal()
    }

    /// How many faces a ray meets, other than the one that it leaves.
    fn hits(&self, from: &Vec3, direction: &Vec3, leaves: Option<usize>) -> usize {
        let to = from + direction * (2.0 * self.size());
        let mut hits = 0;
        self.tree.along(from, &to, |face| {
            hits +=
                usize::from(Some(face) != leaves && predicates::crossing(&self.mesh.triangle(face), from, &to) != 0);
        });
        hits
    }

    fn encloses_something(&self) -> bool {
        let mut caught = 0;
        for (number, (p, face)) in self.samples.iter().enumerate() {
            let normal = triangle::normal(&self.mesh.triangle(*face));
            let rays = || (0..RAYS).map(|ray| ray_about(&normal, number * RAYS + ray));
            let on_side = |sign: f64| rays().filter(|ray| self.hits(p, &(ray * sign), Some(*face)) > 0).count();
            caught += on_side(1.0).max(on_side(-1.0));
        }
        caught as f64 > ENCLOSING * (SAMPLES * RAYS) as f64
    }

    fn distance(&self, p: &Vec3, limit: f64) -> Option<f64> {
        self.tree.nearest(p, limit, |face| triangle::distance(&self.mesh.triangle(face), p)).map(|nearest| nearest.1)
    }

    /// Whether it is an open copy of some of the other's faces, as one that names a bore is.
    fn lies_on(&self, other: &Self) -> bool {
        self.has_opening && self.samples.iter().all(|(p, _)| other.distance(p, HAIRLINE * other.size()).is_some())
    }

    /// Whether it lies in the other's material, and the two do not both face outwards.
    fn is_cavity_of(&self, other: &Self) -> bool {
        let is_within = |(p, _): &(Vec3, usize)| {
            let odd = (0..RAYS).filter(|&ray| other.hits(p, &ray_about(&Vec3::z(), ray), None) % 2 == 1).count();
            2 * odd > RAYS && other.distance(p, HAIRLINE * other.size()).is_none()
        };
        !(self.faces_outwards && other.faces_outwards)
            && other.tree.bounds().encloses(&self.tree.bounds())
            && self.samples.iter().all(is_within)
    }
}

/// One of a sequence of directions that spreads evenly over the half space before a normal.
fn ray_about(normal: &Vec3, number: usize) -> Vec3 {
    let (u, v) = geometry::frame(normal);
    let (height, turn) = geometry::evenly_spread(number + 1);
    let (sin, cos) = geometry::sin_cos_degrees(360.0 * turn);
    normal * height + (u * cos + v * sin) * (1.0 - height * height).sqrt()
}

/// Solids in groups, none of which has two that are known to be parts.
struct Grouping {
    sets: Sets,
    /// By each group's first solid.
    has_part: Vec<bool>,
}

impl Grouping {
    fn has_part(&mut self, solid: usize) -> bool {
        self.has_part[self.sets.find(solid)]
    }

    fn join(&mut self, a: usize, b: usize) {
        let known = [self.has_part(a), self.has_part(b)];
        if known != [true; 2] {
            self.sets.join(a, b);
            self.has_part[self.sets.find(a)] = known.contains(&true);
        }
    }
}

/// The body that is nearest to most of a surface.
fn nearest<'a>(own: &Surface, bodies: &'a [Surface], tree: &Bvh) -> Option<&'a Surface> {
    let mut votes = BTreeMap::new();
    for (p, _) in &own.samples {
        let distance = |k: usize| bodies[k].distance(p, f64::INFINITY).unwrap_or(f64::INFINITY);
        *votes.entry(tree.nearest(p, f64::INFINITY, distance)?.0).or_insert(0) += 1;
    }
    bodies.get(votes.into_iter().max_by_key(|vote| vote.1).map_or(0, |vote| vote.0))
}

/// The solids that make up each part.
fn group(solids: &[Solid], triangles: &[Vec<Triangle>], progress: &Progress) -> Result<Sets> {
    let has_part = solids.iter().map(|solid| solid.is_part).collect();
    let mut groups = Grouping { sets: Sets::new(solids.len()), has_part };
    let (seams, has_opening) = seams(triangles);
    for [a, b] in seams {
        groups.join(a, b);
    }
    let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for solid in (0..solids.len()).filter(|&solid| !triangles[solid].is_empty()) {
        members.entry(groups.sets.find(solid)).or_default().push(solid);
    }
    if members.len() < 2 {
        return Ok(groups.sets);
    }
    let judge = |(&first, members): (&usize, &Vec<usize>)| {
        progress.check()?;
        let all: Vec<Triangle> = members.iter().flat_map(|&solid| &triangles[solid]).copied().collect();
        let surface = Surface::new(first, &all, members.iter().any(|&solid| has_opening[solid]));
        Ok((groups.has_part[first] || surface.encloses_something(), surface))
    };
    let mut bodies = Vec::new();
    let mut sheets = Vec::new();
    for (is_body, surface) in members.par_iter().map(judge).collect::<Result<Vec<_>>>()? {
        if is_body { bodies.push(surface) } else { sheets.push(surface) }
    }
    bodies.sort_by(|a, b| b.size().total_cmp(&a.size()).then(a.has_opening.cmp(&b.has_opening)));
    let tree = Bvh::new(bodies.len(), |k| bodies[k].tree.bounds());
    let mut is_host = vec![true; bodies.len()];
    for (number, own) in bodies.iter().enumerate() {
        progress.check()?;
        let near = tree.within(&own.tree.bounds()).into_iter().map(|other| other as usize);
        let mut larger = near.filter(|&other| other < number && is_host[other]);
        if !groups.has_part(own.solid)
            && let Some(host) = larger.rfind(|&other| own.lies_on(&bodies[other]) || own.is_cavity_of(&bodies[other]))
        {
            groups.join(own.solid, bodies[host].solid);
            is_host[number] = false;
        }
    }
    for own in &sheets {
        progress.check()?;
        groups.join(own.solid, nearest(own, &bodies, &tree).unwrap_or(&sheets[0]).solid);
    }
    Ok(groups.sets)
}

/// Numbers the names that stand more than once: `bolt 1`, `bolt 2`. Empty ones become `body 1`, `body 2` and so on.
fn make_distinct(names: &mut [String]) {
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for name in names.iter() {
        *uses.entry(name.clone()).or_default() += 1;
    }
    let mut last_numbers: BTreeMap<String, usize> = BTreeMap::new();
    for name in names.iter_mut().filter(|name| name.is_empty() || uses[*name] > 1) {
        let stem = if name.is_empty() { "body".to_string() } else { name.clone() };
        let number = last_numbers.entry(stem.clone()).or_default();
        while uses.contains_key(name) {
            *number += 1;
            *name = format!("{stem} {number}");
        }
    }
}

impl Brep {
    /// Names its parts, given the solid of each face. A part that has several is called after the largest.
    pub fn settle_parts(&mut self, solids: &[Solid], solid_of: &[u32], progress: &Progress) -> Result<()> {
        let mut triangles = vec![Vec::new(); solids.len()];
        for (face, &solid) in solid_of.iter().enumerate() {
            triangles[solid as usize].push(self.triangle(face));
        }
        let (part_of, count) = group(solids, &triangles, progress)?.labels();
        let mut claims = vec![(false, false, f64::NEG_INFINITY); count];
        self.parts = vec![String::new(); count];
        for (number, solid) in solids.iter().enumerate() {
            let part = part_of[number] as usize;
            let claim = (solid.is_part, !solid.name.is_empty(), triangles[number].iter().map(triangle::area).sum());
            if claim > claims[part] {
                claims[part] = claim;
                self.parts[part].clone_from(&solid.name);
            }
        }
        for (face, &solid) in self.faces.iter_mut().zip(solid_of) {
            face.part = part_of[solid as usize];
        }
        self.drop_unused_parts();
        make_distinct(&mut self.parts);
        Ok(())
    }

    /// Leaves it with no named parts.
    pub fn forget_parts(&mut self) {
        self.parts.clear();
        self.faces.iter_mut().for_each(|face| face.part = 0);
    }
}
