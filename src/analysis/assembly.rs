//! The one assembly loop: for any physics, basis and terms, each element's matrices and loads from its moments.

use super::discretisation::Discretisation;
use super::relief;
use crate::cells::{Ambiguous, Moments};
use crate::physics::expansion::{self, Swelling};
use crate::physics::{Betas, Blocks, Coupling, Interface, Loads, Portion, Role, Stabiliser, Stiffness, VolumeForm};
use crate::solver::{self, Packed, Sum};
use crate::{Progress, Result};
use smallvec::SmallVec;

/// The left-hand side.
#[derive(Clone)]
pub struct System {
    /// For each element the matrix of its volume, with α, then that of its surfaces if it has one. A seam has its own.
    pub matrices: Vec<SmallVec<[Packed; 2]>>,
    /// For each element, the matrix that it would have if it filled its cell. Cut ones of a rare shape may lack it.
    pub full: Vec<Option<Packed>>,
    /// For each element, the stiffness that holds its prescribed values.
    pub betas: Vec<f64>,
    /// For each seam.
    pub couplings: Vec<Coupling>,
}

impl System {
    /// Its matrix plus a multiple of one that has one row a function.
    pub fn plus<'a>(&'a self, factor: f64, addend: &'a [Packed]) -> Sum<'a> {
        Sum { matrices: &self.matrices, factor, addend }
    }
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
    for (piece, &kind) in kinds.iter().enumerate() {
        examples[kind].1 |= on.element(piece).is_uncut();
    }
    (kinds, examples)
}

/// The memory that the elements' matrices take, with or without `all_full` ones.
pub fn bytes(on: &Discretisation, all_full: bool) -> f64 {
    let size = |functions: usize| 4.0 * (functions * on.components()).pow(2) as f64;
    let shared = kinds(on, all_full).1.into_iter().filter(|example| example.1);
    let mut bytes: f64 = shared.map(|(piece, _)| size(on.functions.shape(piece).len())).sum();
    for number in 0..on.pieces().len() {
        let is_restrained = on.portions(number, 0.0).any(|(applied, _)| applied.term.role() != Role::Load);
        let matrices = usize::from(!on.element(number).is_uncut()) + usize::from(is_restrained);
        bytes += matrices as f64 * size(on.functions.shape(number).len());
    }
    bytes + on.of_seams.iter().map(|functions| size(functions.len())).sum::<f64>()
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
    match full {
        Some(full) if element.is_uncut() => full.clone(),
        _ => form.matrix_of_piece(&element, on.options.ambiguous, alpha),
    }
}

/// The matrix of a piece's surfaces if it has one, and its β.
fn surface_matrix(
    on: &Discretisation,
    piece: usize,
    is_anchor: bool,
    joints: &[&Interface],
    stabiliser: &Stabiliser,
) -> Result<(Option<Packed>, Betas)> {
    let portions: Vec<_> = on.portions(piece, 0.0).filter(|(applied, _)| applied.term.role() != Role::Load).collect();
    let supports: Vec<&Portion<'_>> = portions.iter().filter(|pair| pair.0.is_support()).map(|pair| &pair.1).collect();
    let betas = stabiliser.betas(&on.element(piece), &supports, joints)?;
    let mut blocks = None;
    if is_anchor {
        relief::add_springs(on, piece, blocks.insert(on.element(piece).blocks()));
    }
    for (applied, mut portion) in portions {
        portion.beta = betas.of_supports;
        applied.term.add_matrix(&portion, blocks.get_or_insert_with(|| portion.element.blocks()))?;
    }
    Ok((blocks.as_ref().map(Blocks::pack), betas))
}

/// The stiffness with all terms on surfaces. Nitsche's are made stable for the material that `least` leaves.
///
/// The iterative solver needs `all_full` matrices.
pub fn system(on: &Discretisation, least: Ambiguous, all_full: bool, progress: &Progress) -> Result<System> {
    let options = &on.options;
    let stabiliser = Stabiliser::new(&on.ansatz, least, options.alpha, options.penalty);
    let mut full = full_matrices(on, &Stiffness, all_full, progress)?;
    let anchor = relief::anchor(on);
    let seams = &on.layout.seams.all;
    let stage = progress.stage("assembling", full.len() + 2 * seams.len());
    let interfaces =
        stage.map(seams.len(), |k| Interface::new(seams[k].pieces.map(|piece| on.element(piece)), &seams[k].facets))?;
    let mut joints = vec![Vec::new(); full.len()];
    for (seam, interface) in seams.iter().zip(&interfaces) {
        for piece in seam.pieces {
            joints[piece].push(interface);
        }
    }
    let assembled = stage.map(full.len(), |piece| {
        let volume = volume_matrix(on, &Stiffness, piece, options.alpha, full[piece].as_ref());
        let (surface, betas) = surface_matrix(on, piece, anchor == Some(piece), &joints[piece], &stabiliser)?;
        Ok((std::iter::once(volume).chain(surface).collect::<SmallVec<_>>(), betas))
    })?;
    let (mut matrices, betas): (Vec<_>, Vec<Betas>) = assembled.into_iter().unzip();

    let mut couplings = Vec::new();
    for seam in seams {
        let resistance = on.layout.domain.structure.joints[seam.joint].tie.resistance;
        couplings.push(Coupling::new(seam.pieces.map(|piece| betas[piece].of_joints), resistance));
    }
    for matrix in stage.map(seams.len(), |seam| on.junction(&seams[seam], couplings[seam]).matrix(&interfaces[seam]))? {
        full.push(Some(matrix.clone()));
        matrices.push(smallvec::smallvec![matrix]);
    }
    Ok(System { matrices, full, betas: betas.iter().map(|own| own.of_supports).collect(), couplings })
}

/// What a free strain gives the pieces. A piece may come several times.
fn free_strain_loads(on: &Discretisation, system: &System, progress: &Progress) -> Result<Vec<(usize, Loads)>> {
    let count = on.layout.free_strains.len();
    let seams = if count == 0 { &[] } else { &on.layout.seams.all[..] };
    let stage = progress.stage("adding the thermal strain", count + seams.len());
    let mut all = stage.map(count, |piece| {
        let [body, fictitious] = Swelling::of(&on.element(piece), on.options.ambiguous, on.options.alpha);
        let mut loads = body.loads;
        loads.add(1.0, &fictitious.loads);
        for (applied, portion) in on.portions(piece, 0.0).filter(|(applied, _)| applied.is_support()) {
            expansion::add_at_support(&portion, applied.term.as_ref(), &mut loads)?;
        }
        Ok((piece, loads))
    })?;
    let at_joints = stage.map(seams.len(), |k| expansion::at_joint(&on.junction(&seams[k], system.couplings[k])))?;
    for (seam, loads) in seams.iter().zip(at_joints) {
        all.extend(seam.pieces.into_iter().zip(loads));
    }
    Ok(all)
}

/// The right-hand side of a system.
pub fn loads(on: &Discretisation, system: &System, progress: &Progress) -> Result<Loads> {
    let count = on.pieces().len();
    let mut by_load = Vec::new();

    for stated in &on.layout.problem.volume_loads {
        by_load.push(on.volume_loads(stated.load.as_ref(), progress)?);
    }
    let on_surfaces = progress.stage("adding the loads", count).map(count, |piece| {
        let mut loads = Loads::default();
        for (applied, portion) in on.portions(piece, system.betas[piece]) {
            applied.term.add_loads(&portion, &mut loads)?;
        }
        Ok(loads)
    })?;
    by_load.push(on_surfaces);
    let applied = by_load.into_iter().flat_map(|by_element| by_element.into_iter().enumerate());
    let mut all = on.gathered(applied.chain(free_strain_loads(on, system, progress)?));
    if on.layout.is_idle {
        // Weak supports would yield a little to a load on them, and strain the cells beneath.
        all.values.fill(0.0);
    }
    Ok(all)
}
