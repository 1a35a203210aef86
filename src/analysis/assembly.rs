//! The one assembly loop: for any physics, basis and terms, each element's matrices and loads from its moments.

use super::discretisation::Discretisation;
use super::relief;
use crate::basis::Shape;
use crate::cells::{Ambiguous, Moments, Sampler};
use crate::physics::{Blocks, Element, Loads, Portion, Role, Stabiliser, Stiffness, Volume, VolumeForm};
use crate::solver::{self, Packed};
use crate::{Progress, Result};
use smallvec::SmallVec;

/// The left-hand side.
pub struct System {
    /// For each element the matrix of its volume, with α, then that of its surfaces if it has one.
    pub matrices: Vec<SmallVec<[Packed; 2]>>,
    /// For each element, the matrix that it would have if it filled its cell. Cut ones of a rare shape may lack it.
    pub full: Vec<Option<Packed>>,
    /// For each element, the stiffness that holds its prescribed values.
    pub betas: Vec<f64>,
}

/// For so many cut elements of one kind, the matrix of the whole cell is the cheapest way to their fictitious energy.
const WORTH_SHARING: usize = 8;

/// Sorts the elements by shape, size and material. Gives each one's kind, and for each kind an example and whether
/// its whole cell's matrix is `needed` or worth having.
fn kinds(on: &Discretisation, needed: bool) -> (Vec<usize>, Vec<(usize, bool)>) {
    let kind = |piece: usize| {
        let element = on.element(piece);
        Some((on.functions.on_pieces[piece].shape, element.piece.site.level, std::ptr::from_ref(element.law)))
    };
    let (kinds, examples) = solver::classes((0..on.pieces().len()).map(kind));
    let mut examples: Vec<_> =
        examples.into_iter().map(|(first, count)| (first, needed || count >= WORTH_SHARING)).collect();
    for (piece, &kind) in on.pieces().iter().zip(&kinds) {
        examples[kind].1 |= piece.content.is_full;
    }
    (kinds, examples)
}

/// The memory that the elements' matrices take, with or without `all_full` ones.
pub fn bytes(on: &Discretisation, all_full: bool) -> f64 {
    let size = |shape: &Shape| 4.0 * (shape.len() * on.components()).pow(2) as f64;
    let shared = kinds(on, all_full).1.into_iter().filter(|example| example.1);
    let mut bytes: f64 = shared.map(|(piece, _)| size(on.functions.shape(piece))).sum();
    for (number, piece) in on.pieces().iter().enumerate() {
        let is_restrained = on.portions(number, 0.0).any(|(applied, _)| applied.term.role() != Role::Load);
        let matrices = usize::from(!piece.content.is_full) + usize::from(is_restrained);
        bytes += matrices as f64 * size(on.functions.shape(number));
    }
    bytes
}

/// For each element, the matrix of its whole cell. Those of one kind share it.
fn full_matrices(
    on: &Discretisation,
    form: &dyn VolumeForm,
    all: bool,
    progress: &Progress,
) -> Result<Vec<Option<Packed>>> {
    let (kinds, examples) = kinds(on, all);
    let whole_cell = Moments::full(form.reach(&on.ansatz).count);
    let stage = progress.stage("assembling whole cells", examples.len());
    let matrices = stage.map(examples.len(), |kind| {
        let (piece, is_wanted) = examples[kind];
        Ok(is_wanted.then(|| form.matrix(&on.element(piece), &whole_cell)))
    })?;
    Ok(kinds.into_iter().map(|kind| matrices[kind].clone()).collect())
}

/// The matrix of a piece's volume, with the rest of its cell at the weight `alpha`. `full` is that of the whole cell.
fn volume_matrix(
    on: &Discretisation,
    form: &dyn VolumeForm,
    piece: usize,
    alpha: f64,
    full: Option<&Packed>,
) -> Packed {
    let element = on.element(piece);
    if let Some(full) = full.filter(|_| element.piece.content.is_full) {
        return full.clone();
    }
    let moments = element.piece.content.moments(on.options.ambiguous, form.reach(&on.ansatz).count);
    form.matrix(&element, &moments.with_fictitious(alpha))
}

/// The matrix of a piece's surfaces if it has one, and its β.
fn surface_matrix(
    on: &Discretisation,
    piece: usize,
    is_anchor: bool,
    stabiliser: &Stabiliser,
) -> Result<(Option<Packed>, f64)> {
    let portions: Vec<_> = on.portions(piece, 0.0).filter(|(applied, _)| applied.term.role() != Role::Load).collect();
    let supports: Vec<&Portion<'_>> = portions.iter().filter(|pair| pair.0.is_support()).map(|pair| &pair.1).collect();
    let beta = stabiliser.beta(&supports)?;
    let mut blocks = None;
    if is_anchor {
        relief::add_springs(on, piece, blocks.insert(on.element(piece).blocks()));
    }
    for (applied, mut portion) in portions {
        portion.beta = beta;
        applied.term.add_matrix(&portion, blocks.get_or_insert_with(|| portion.element.blocks()))?;
    }
    Ok((blocks.as_ref().map(Blocks::pack), beta))
}

/// The stiffness with all terms on surfaces. Nitsche's are made stable for the material that `least` leaves.
///
/// The iterative solver needs `all_full` matrices.
pub fn system(on: &Discretisation, least: Ambiguous, all_full: bool, progress: &Progress) -> Result<System> {
    let options = &on.options;
    let stabiliser = Stabiliser::new(&on.ansatz, least, options.alpha, options.penalty);
    let full = full_matrices(on, &Stiffness, all_full, progress)?;
    let anchor = relief::anchor(on);
    let assembled = progress.stage("assembling", full.len()).map(full.len(), |piece| {
        let volume = volume_matrix(on, &Stiffness, piece, options.alpha, full[piece].as_ref());
        let (surface, beta) = surface_matrix(on, piece, anchor == Some(piece), &stabiliser)?;
        Ok((std::iter::once(volume).chain(surface).collect::<SmallVec<_>>(), beta))
    })?;
    let (matrices, betas) = assembled.into_iter().unzip();
    Ok(System { matrices, full, betas })
}

/// The right-hand side, for a system with these `betas`.
pub fn loads(on: &Discretisation, betas: &[f64], progress: &Progress) -> Result<Loads> {
    let count = on.pieces().len();
    let mut by_load = Vec::new();

    let elements: Vec<Element<'_>> = (0..count).map(|piece| on.element(piece)).collect();
    let ambiguous = on.options.ambiguous;
    let sampler = Sampler::new(&on.layout.domain, on.ansatz.reach_of_one(), ambiguous, progress);
    let volume = Volume { elements: &elements, ambiguous, sampler, progress };
    for stated in &on.layout.problem.volume_loads {
        by_load.push(stated.load.loads(&volume)?);
    }

    let on_surfaces = progress.stage("adding the loads", count).map(count, |piece| {
        let mut loads = Loads::default();
        for (applied, portion) in on.portions(piece, betas[piece]) {
            applied.term.add_loads(&portion, &mut loads)?;
        }
        Ok(loads)
    })?;
    by_load.push(on_surfaces);
    let mut all = on.gathered(by_load.into_iter().flat_map(|by_element| by_element.into_iter().enumerate()));
    if on.layout.is_idle {
        // Weak supports would yield a little to a load on them, and strain the cells beneath.
        all.values.fill(0.0);
    }
    Ok(all)
}
