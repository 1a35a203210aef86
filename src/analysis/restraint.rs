//! Finds what the fictitious stiffness would hide: loose parts and free motions.
//!
//! Linked pieces share every function on their common face, so a part can only move as a whole, and the parts share
//! no function. The matrix is therefore regular exactly if each part is held.

use super::applied::{Applied, NEGLIGIBLE};
use super::problem::Problem;
use crate::cells::{Ambiguous, Domain, Facet};
use crate::error::{Error, Result};
use crate::geometry::{AXES, Aabb, Axes};
use crate::membership::SPECK;
use crate::physics::{Components, Physics, Role, SurfaceTerm};
use crate::{Progress, text};
use nalgebra::{Matrix3, Matrix3x6, Matrix6};

/// A loose part with less than this share of the volume may be a crumb, as votes around a flaw leave them.
const CRUMB: f64 = 1e-4;

/// A motion that moves the held components by less than this share, in the mean square, is free.
const FREE: f64 = 1e-10;

/// The points of a rule of this degree look for where a condition holds.
const DEGREE_OF_SEARCH: usize = 8;

/// A term on some facets.
#[derive(Clone)]
struct Hold<'a> {
    facets: &'a [Facet],
    term: &'a dyn SurfaceTerm,
    /// Those that it holds there, unless it has a direction.
    components: Components,
    /// Those of the facets' coordinates.
    axes: Axes,
}

/// The Gram matrix of three translations and three rotations, on what is held.
fn rigid_motions(holds: &[Hold<'_>]) -> Result<Matrix6<f64>> {
    let bounds = Aabb::around(holds.iter().flat_map(|hold| hold.facets).flat_map(|facet| &facet.polygon));
    let centre = bounds.centre();
    let size = bounds.diagonal();
    let mut gram = Matrix6::zeros();
    for &Hold { facets, term, components, axes } in holds {
        for facet in facets {
            facet.try_integrate(2, |p, weight| {
                let lever = axes.to_model(&(p - centre)) / size;
                let held = term.projector(components, facet.face, &axes.to_model(&p), &axes.to_model(&facet.normal))?;
                let mut motions = Matrix3x6::identity();
                motions.fixed_columns_mut::<3>(3).copy_from(&-lever.cross_matrix());
                gram += motions.transpose() * (held * weight) * motions;
                Ok(())
            })?;
        }
    }
    Ok(gram)
}

/// The directions in which a Gram matrix is below `least`, in words.
fn free_directions(gram: Matrix3<f64>, least: f64) -> Vec<String> {
    let eigen = gram.symmetric_eigen();
    let free_modes: Vec<usize> = (0..3).filter(|&k| eigen.eigenvalues[k] < least).collect();
    let free_axes: Vec<usize> = (0..3).filter(|&axis| gram[(axis, axis)] < least).collect();
    if free_axes.len() == free_modes.len() {
        return free_axes.into_iter().map(|axis| AXES[axis].to_string()).collect();
    }
    let rounded = |k: usize| eigen.eigenvectors.column(k).map(|c| (c * 1e3).round() / 1e3);
    free_modes.into_iter().map(|k| format!("the direction {}", text::point(&rounded(k)))).collect()
}

/// The rigid motions that move nothing that is held, in words.
fn free_motions(holds: &[Hold<'_>]) -> Result<Vec<String>> {
    let gram = rigid_motions(holds)?;
    let least = FREE * gram.trace();
    let moving: Matrix3<f64> = gram.fixed_view::<3, 3>(0, 0).into();
    // What is left of each rotation once the best translation has made up for it.
    let mut turning: Matrix3<f64> = gram.fixed_view::<3, 3>(3, 3).into();
    let eigen = moving.symmetric_eigen();
    for k in (0..3).filter(|&k| eigen.eigenvalues[k] >= least) {
        let coupling = gram.fixed_view::<3, 3>(3, 0) * eigen.eigenvectors.column(k);
        turning -= coupling * coupling.transpose() / eigen.eigenvalues[k];
    }
    let moves = free_directions(moving, least).into_iter().map(|direction| format!("move along {direction}"));
    Ok(moves.chain(free_directions(turning, least).into_iter().map(|axis| format!("turn about {axis}"))).collect())
}

/// Why something is not held.
enum Looseness {
    Unsupported,
    FreeTo(Vec<String>),
}

fn looseness(physics: Physics, holds: &[Hold<'_>]) -> Result<Option<Looseness>> {
    if holds.is_empty() {
        return Ok(Some(Looseness::Unsupported));
    }
    Ok(match physics {
        Physics::Heat => None,
        Physics::Elasticity => Some(free_motions(holds)?).filter(|free| !free.is_empty()).map(Looseness::FreeTo),
    })
}

/// The error for the whole body, or for the one of several parts that has this `extent`.
fn refusal(physics: Physics, looseness: Looseness, extent: Option<Aabb>) -> Error {
    let part =
        extent.map(|extent| format!("the part from {} to {}", text::point(&extent.low), text::point(&extent.high)));
    let (remedy, lack, consequence) = match physics {
        Physics::Heat => (
            "give it a `temperature` or `convection`",
            "nothing to fix its temperature",
            "nothing fixes the level of the temperature",
        ),
        Physics::Elasticity => {
            ("hold it with `fix`", "no support", "the body has no support, so it is free to move and turn")
        }
    };
    match (looseness, part) {
        (Looseness::Unsupported, None) => Error::unsolvable(consequence).with_help(format!("{remedy} on some surface")),
        (Looseness::Unsupported, Some(part)) => Error::unsolvable(format!("{part} is a loose part with {lack}"))
            .with_help(format!(
                "it shares no area with anything that is held, and a line or a point joins nothing: \
                 {remedy}, or leave it out with an `outside` seed of `pmc`"
            )),
        (Looseness::FreeTo(motions), part) => {
            let part = part.unwrap_or("the body".into());
            Error::unsolvable(format!("the supports leave {part} free to {}", motions.join(" and to "))).with_help(
                "fix more components, or another surface; a symmetry plane holds only the component across it",
            )
        }
    }
}

/// Refuses a body that its supports cannot hold even if it is one part. That takes no cells.
pub fn check_whole(problem: &Problem, progress: &Progress) -> Result<()> {
    if problem.is_free {
        return Ok(());
    }
    let mut holds = Vec::new();
    for condition in problem.conditions.iter().filter(|condition| condition.term.role() != Role::Load) {
        let facets = condition.facets(&problem.body, progress)?;
        let term = condition.term.as_ref();
        holds.push(Hold { facets, term, components: term.role().restrains(), axes: Axes::default() });
    }
    looseness(problem.physics(), &holds)?.map_or(Ok(()), |loose| Err(refusal(problem.physics(), loose, None)))
}

/// What is known of one part.
#[derive(Clone, Default)]
struct Part<'a> {
    volume: f64,
    holds: Vec<Hold<'a>>,
    /// Whether some condition would lose more than a negligible share of its surface without it.
    is_needed: bool,
}

/// Whether a condition restrains anything on these facets. A coefficient that varies may be 0 all over them.
fn holds_on(applied: &Applied, facets: &[Facet], axes: &Axes) -> Result<bool> {
    for facet in facets {
        let mut holds = false;
        facet.try_integrate(DEGREE_OF_SEARCH, |p, _| {
            holds = holds || applied.term.holds_at(&axes.to_model(&p))?;
            Ok(())
        })?;
        if holds {
            return Ok(true);
        }
    }
    Ok(false)
}

fn survey<'a>(domain: &Domain, part_of: &[u32], count: usize, cases: &'a [Vec<Applied>]) -> Result<Vec<Part<'a>>> {
    let mut parts = vec![Part::default(); count];
    for (piece, &part) in domain.pieces.iter().zip(part_of) {
        parts[part as usize].volume += piece.volume(Ambiguous::Inside);
    }
    for applied in cases.iter().flatten() {
        let role = applied.term.role();
        let components = if let Role::Support { .. } = role { applied.held } else { role.restrains() };
        let mut areas = vec![0.0; count];
        for (&piece, facets) in &applied.footprint.on_pieces {
            let part = part_of[piece] as usize;
            areas[part] += facets.iter().map(Facet::area).sum::<f64>();
            if role != Role::Load && holds_on(applied, facets, domain.axes())? {
                parts[part].holds.push(Hold { facets, term: applied.term.as_ref(), components, axes: *domain.axes() });
            }
        }
        let whole: f64 = areas.iter().sum();
        for (part, area) in parts.iter_mut().zip(areas) {
            part.is_needed |= area > NEGLIGIBLE * whole;
        }
    }
    Ok(parts)
}

/// The parts that are left out.
pub struct Dropped {
    /// For each piece.
    pub is_kept: Vec<bool>,
    /// The volume of those that are bodies of their own. The others are the crumbs of flaws.
    pub specks: f64,
}

/// Refuses a part that is not held, unless it is a speck that no condition needs.
///
/// The `cases` have the same supports.
pub fn check_parts(problem: &Problem, domain: &Domain, cases: &[Vec<Applied>]) -> Result<Option<Dropped>> {
    let (part_of, count) = domain.parts();
    if count == 1 {
        return Ok(None);
    }
    let parts = survey(domain, &part_of, count, cases)?;
    let volume: f64 = parts.iter().map(|part| part.volume).sum();
    let mut pieces_of = vec![Vec::new(); count];
    part_of.iter().enumerate().for_each(|(piece, &part)| pieces_of[part as usize].push(piece));
    let mut is_kept = vec![true; count];
    let mut specks = 0.0;
    let largest = (0..count).max_by(|&a, &b| parts[a].volume.total_cmp(&parts[b].volume));
    for (number, part) in parts.iter().enumerate().filter(|(number, _)| !problem.is_free || Some(*number) != largest) {
        let Some(loose) = looseness(problem.physics(), &part.holds)? else { continue };
        let pieces = pieces_of[number].iter().copied();
        if part.volume >= SPECK * volume || part.is_needed {
            let error = refusal(problem.physics(), loose, Some(domain.extent(pieces)?));
            let help = "inertia relief balances one body: join the parts, or solve each by itself";
            return Err(if problem.is_free { error.with_help(help) } else { error });
        }
        is_kept[number] = false;
        if part.volume >= CRUMB * volume || domain.is_sound(pieces)? {
            specks += part.volume;
        }
    }
    Ok(is_kept
        .contains(&false)
        .then(|| Dropped { is_kept: part_of.iter().map(|&part| is_kept[part as usize]).collect(), specks }))
}
