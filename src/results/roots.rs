//! The roots of those thin walls that could have a mode as low as one that was found.

use super::estimate::PieceErrors;
use crate::analysis::{Answer, Eigenpairs, Question};
use crate::cells::overhangs::{Head, Neck, Overhang, RESOLVED_WALL};
use crate::cells::{Domain, Facet};
use crate::geometry::Vec3;
use crate::{Result, text};
use std::collections::BTreeMap;

/// No bare wall is weaker than a cantilever. That has ω = t / L² √(E / ρ), and buckles at this strain times (t / L)².
const BUCKLING_STRAIN: f64 = 0.2;
/// A root gives way, so the true value may be so many times lower than that.
const MARGIN: f64 = 2.0;
/// A cell that is wider than this share of a wall's length can hide its mode altogether.
const HIDING: f64 = 0.7;
/// A far wider cell than the wall is thick stiffens about this share of its own width, and so of its energy.
const STIFFENED: f64 = 0.1;
/// A stub of the wall that reaches less than this share into the cell is as good as rigid.
const STUB: f64 = 0.3;
/// The next piece is looked for so many times the stub's length from the root.
const BEYOND: f64 = 1.01;

/// The piece in which such walls stand.
pub struct Root {
    pub piece: usize,
    /// Whether it is so wide that the longest wall's mode may be missing.
    pub may_hide: bool,
    /// A point of that wall in the model, and the wall's thickness.
    at: Vec3,
    thickness: f64,
    /// If it holds a mere stub: the wall's next piece, and the share of that one's energy that the stub should have.
    stub: Option<(usize, f64)>,
}

/// That of a wall with its `root` in a piece.
fn stub(domain: &Domain, piece: usize, wall: &Overhang, root: &Vec3) -> Result<Option<(usize, f64)>> {
    let along = (wall.at - root).normalize();
    let cell = &domain.pieces[piece].bounds;
    let to_side = |axis: usize| {
        let side = if along[axis] > 0.0 { cell.high[axis] } else { cell.low[axis] };
        (side - root[axis]).abs() / along[axis].abs()
    };
    let length = (0..3).map(to_side).fold(f64::INFINITY, f64::min);
    let width = |piece: usize| domain.pieces[piece].bounds.size().dot(&along.abs());
    if length > STUB * width(piece) {
        return Ok(None);
    }
    let next = domain.within(wall.member).piece_in_material(&(root + along * (BEYOND * length)))?;
    Ok(next.map(|next| (next, length / width(next))))
}

/// The moment that turns a wall by a radian. Its ends give way as if it were longer by its thickness.
fn hinge_stiffness(modulus: f64, thickness: f64, width: f64, length: f64) -> f64 {
    modulus * width * thickness.powi(3) / 12.0 / (length + thickness)
}

/// The multiple of the loads that a wall must bear: up to the `highest` factor in buckling, and else the loads as they are.
fn load_factor(pairs: &Eigenpairs, highest: f64) -> f64 {
    if pairs.question == Question::Buckling { highest } else { 1.0 }
}

/// Whether a point mass at a wall in a piece could swing on it with a λ below `highest`.
fn is_overloaded(pairs: &Eigenpairs, wall: &Overhang, piece: usize, highest: f64) -> Result<bool> {
    let layout = &pairs.on.layout;
    let Some(root) = wall.roots.first().filter(|_| pairs.question != Question::Buckling) else { return Ok(false) };
    for applied in &layout.applied {
        let Some(mass) = applied.condition.point_mass() else { continue };
        let Some(facets) = applied.footprint.on_pieces.get(&piece) else { continue };
        let (bulk, about) = Facet::bulk_of(facets);
        let place = mass.at.map_or(about + bulk.centroid(), |at| layout.domain.axes().to_grid(&at));
        let share = bulk.size / applied.footprint.area();
        // It is at least as wide as it is thick.
        let stiffness = hinge_stiffness(layout.modulus_of(piece), wall.thickness, wall.thickness, wall.length);
        if stiffness < MARGIN.powi(2) * highest * share * mass.mass * (place - root).norm_squared() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the lighter head of a neck in a piece could swing or topple on it with a λ below `highest`.
fn is_top_heavy(pairs: &Eigenpairs, wall: &Overhang, neck: &Neck, piece: usize, highest: f64) -> Result<bool> {
    let layout = &pairs.on.layout;
    let stiffness = hinge_stiffness(layout.modulus_of(piece), wall.thickness, neck.width, neck.length);
    let lever = |head: &Head| head.sizes.x + neck.length / 2.0;
    // That of a box about the middle of a side, for a density of 1.
    let inertia = |head: &Head| head.sizes.product() * (lever(head).powi(2) / 3.0 + head.sizes.y.powi(2) / 12.0);
    let head = &neck.heads[usize::from(inertia(&neck.heads[1]) < inertia(&neck.heads[0]))];
    if let Some(loaded) = &pairs.prestress {
        // Where the cells join the heads past the neck, only the head knows the force.
        let of_head = layout.domain.within(wall.member).piece_in_material(&head.middle)?;
        let along = layout.domain.axes().to_model(&neck.along);
        let thrust = |piece: usize, at: &Vec3| -along.dot(&(loaded.state(piece, at).flux * along));
        let in_head = of_head.map_or(0.0, |own| thrust(own, &head.middle) * head.sizes.y * head.sizes.z);
        let force = in_head.max(thrust(piece, &wall.at) * wall.thickness * neck.width);
        if MARGIN * load_factor(pairs, highest) * force * lever(head) > stiffness {
            return Ok(true);
        }
    }
    if pairs.question == Question::Buckling {
        return Ok(false);
    }
    let density = layout.medium_of(piece).inertia_at(&layout.domain.axes().to_model(&wall.at))?;
    Ok(stiffness < MARGIN.powi(2) * highest * density * inertia(head))
}

/// The pieces whose cells join the two heads of a neck past it, if that could hide a mode.
fn around_neck(pairs: &Eigenpairs, wall: &Overhang, piece: usize, highest: f64) -> Result<Vec<usize>> {
    let domain = &pairs.on.layout.domain;
    let Some(neck) = &wall.neck else { return Ok(Vec::new()) };
    if !is_top_heavy(pairs, wall, neck, piece, highest)? {
        return Ok(Vec::new());
    }
    let mut pieces = Vec::new();
    for point in &neck.points {
        pieces.extend(domain.within(wall.member).piece_in_material(point)?);
    }
    let depth = |piece: usize| domain.pieces[piece].bounds.size().component_mul(&neck.along).norm();
    pieces.retain(|&piece| depth(piece) > HIDING * neck.length.max(wall.thickness));
    Ok(pieces)
}

/// Whether a wall in a piece could have a mode with a λ below `highest`.
fn is_weak(pairs: &Eigenpairs, wall: &Overhang, piece: usize, highest: f64) -> Result<bool> {
    let layout = &pairs.on.layout;
    if is_overloaded(pairs, wall, piece, highest)? {
        return Ok(true);
    }
    if !wall.is_slender() {
        return Ok(false);
    }
    let slenderness = (wall.length / wall.thickness).powi(2);
    if let Some(loaded) = &pairs.prestress {
        let compression = -loaded.state(piece, &wall.at).flux.symmetric_part().symmetric_eigenvalues().min();
        if MARGIN * load_factor(pairs, highest) * compression / layout.modulus_of(piece) > BUCKLING_STRAIN / slenderness
        {
            return Ok(true);
        }
    }
    if pairs.question == Question::Buckling {
        return Ok(false);
    }
    let density = layout.medium_of(piece).inertia_at(&layout.domain.axes().to_model(&wall.at))?;
    let speed = (layout.modulus_of(piece) / density).sqrt();
    Ok(speed / (slenderness * wall.thickness) < MARGIN * highest.sqrt())
}

/// Those whose cells are too wide to tell wall from root.
pub fn find(pairs: &Eigenpairs, walls: &[Overhang], highest: f64) -> Result<Vec<Root>> {
    let domain = &pairs.on.layout.domain;
    let mut longest: BTreeMap<usize, (&Overhang, &Vec3)> = BTreeMap::new();
    let mut roots = BTreeMap::new();
    for wall in walls {
        let member = domain.within(wall.member);
        let Some(piece) = member.piece_in_material(&wall.at)? else { continue };
        for piece in around_neck(pairs, wall, piece, highest)? {
            let at = domain.axes().to_model(&wall.at);
            roots.insert(piece, Root { piece, may_hide: true, at, thickness: wall.thickness, stub: None });
        }
        if !is_weak(pairs, wall, piece, highest)? {
            continue;
        }
        for root in &wall.roots {
            let Some(piece) = member.piece_in_material(root)? else { continue };
            let known = longest.entry(piece).or_insert((wall, root));
            if wall.length > known.0.length {
                *known = (wall, root);
            }
        }
    }
    for (piece, (wall, root)) in longest {
        let width = domain.pieces[piece].bounds.size().max();
        if width > RESOLVED_WALL * wall.thickness {
            let at = domain.axes().to_model(&wall.at);
            let stub = stub(domain, piece, wall, root)?;
            let may_hide = width > HIDING * wall.length;
            roots.entry(piece).or_insert(Root { piece, may_hide, at, thickness: wall.thickness, stub });
        }
    }
    Ok(roots.into_values().collect())
}

impl Root {
    /// Raises the energy that a mode lacks here to what the cell's width costs.
    pub fn doubt(&self, mode: &Answer, pieces: &mut [PieceErrors]) {
        let width = mode.on.pieces()[self.piece].bounds.size().max();
        let share = STIFFENED * (1.0 - RESOLVED_WALL * self.thickness / width);
        let of_stub = self.stub.map_or(0.0, |(next, share)| share * mode.energies[next].body);
        let own = &mut pieces[self.piece];
        own.gained = own.gained.max(share * mode.energies[self.piece].body).max(of_stub);
    }

    /// What it may hide.
    pub fn in_words(&self) -> String {
        format!(
            "a wall {} thick near {} may have a lower mode than its cells can show",
            text::digits(self.thickness, 2),
            text::point(&self.at)
        )
    }
}
