//! What the iterative solver needs to know of the basis: each element's block, and the subspaces to solve directly.

use super::discretisation::Discretisation;
use crate::basis::Basis;
use crate::geometry::{Sets, Vec3};
use crate::solver::{BYTES_AT_ONCE, Dissection, Incidence, Patch, Pattern, Subspace, Weights};
use smallvec::SmallVec;

/// The coarse space is made coarser until its factor takes no more bytes than this for each unknown, and the second.
const COARSE_BYTES: f64 = 700.0;
const SMALL_FACTOR: f64 = 1e6;

/// The fringe is cut into patches of so many elements, the first size whose factors take no more than the bytes for each
/// unknown and the spare ones. Smaller patches take more steps.
const PATCH_SIZES: [usize; 3] = [1000, 200, 40];
const FRINGE_BYTES: f64 = 300.0;
const SPARE_BYTES: f64 = 5e8;

/// A share below this is what round-off leaves of none.
const NO_SHARE: f64 = 1e-12;

pub struct Subspaces {
    /// For each element, the functions of its own level. Empty if the fringe has them all.
    pub blocks: Vec<Vec<u32>>,
    /// It carries what is smooth.
    pub coarse: Subspace,
    /// They cover the fringe.
    pub patches: Vec<Patch>,
    /// All the fringe in one, if the `patches` are parts of it.
    pub whole_fringe: Option<Patch>,
}

/// One function's part in a coarse one: the coarse vertex, and the coarse function's value at the fine one's place.
struct Share {
    vertex: [i64; 3],
    weight: f64,
}

/// The coarse functions that are not 0 at a place, which is given in coarse cells.
fn shares_at(place: [f64; 3]) -> Vec<Share> {
    let mut shares = Vec::new();
    for corner in 0..8 {
        let vertex = [0, 1, 2].map(|axis| place[axis] as i64 + (corner >> axis & 1));
        let weight = (0..3).map(|axis| 1.0 - (place[axis] - vertex[axis] as f64).abs()).product();
        if weight > 0.0 {
            shares.push(Share { vertex, weight });
        }
    }
    shares
}

/// A vertex mode of a refined grid is added to those of the levels above it, so what they give at its place is taken off.
fn subtract_coarser_levels(on: &Discretisation, shares: &mut [Vec<Share>]) {
    let anchors = &on.functions.anchors;
    let mut refined: Vec<usize> = (0..on.pieces().len()).filter(|&piece| on.pieces()[piece].site.level > 0).collect();
    refined.sort_by_key(|&piece| on.pieces()[piece].site.level);
    let mut is_done = vec![false; anchors.len()];
    for piece in refined {
        let site = on.pieces()[piece].site;
        let numbers = on.functions.numbers(piece);
        for function in numbers.iter().map(|&function| function as usize) {
            let Some(place) = anchors[function].place.filter(|_| anchors[function].level == site.level) else {
                continue;
            };
            if std::mem::replace(&mut is_done[function], true) {
                continue;
            }
            let corner = Vec3::from_fn(|axis, _| 2.0 * (place[axis] - site.at[axis] as f64) - 1.0);
            let mut own = std::mem::take(&mut shares[function]);
            on.functions.shape(piece).evaluate(&corner, |a, value, _| {
                let other = numbers[a] as usize;
                if value == 0.0 || anchors[other].level == site.level {
                    return;
                }
                for &Share { vertex, weight } in &shares[other] {
                    match own.iter_mut().find(|share| share.vertex == vertex) {
                        Some(share) => share.weight -= value * weight,
                        None => own.push(Share { vertex, weight: -value * weight }),
                    }
                }
            });
            shares[function] = own;
        }
    }
}

/// The shares of all functions one after another, and where those of each start.
fn shares(on: &Discretisation, stride: i64) -> (Vec<Share>, Vec<usize>) {
    let mut of_functions = Vec::with_capacity(on.functions.count());
    for anchor in &on.functions.anchors {
        let width = (stride << anchor.level) as f64;
        of_functions.push(anchor.place.map_or(Vec::new(), |place| shares_at(place.map(|c| c / width))));
    }
    subtract_coarser_levels(on, &mut of_functions);
    let mut shares = Vec::new();
    let mut starts = vec![0];
    for own in of_functions {
        shares.extend(own.into_iter().filter(|share| share.weight.abs() > NO_SHARE));
        starts.push(shares.len());
    }
    (shares, starts)
}

/// Trilinear functions on every `stride`-th plane of the grid, by their values at the functions' places.
///
/// Each is split like the fine ones, or it would glue again what they keep apart.
fn trilinear(on: &Discretisation, pattern: &Pattern<'_>, stride: i64) -> Subspace {
    let functions = &on.functions;
    let (shares, starts) = shares(on, stride);
    let shares_of = |function: usize| starts[function]..starts[function + 1];
    let mut sets = Sets::new(shares.len());
    // A seam joins none, so that a coarse function can kink and slide there.
    for element in &pattern.elements[..on.pieces().len()] {
        let mut firsts: SmallVec<[usize; 27]> = SmallVec::new();
        for share in element.iter().flat_map(|&function| shares_of(function as usize)) {
            match firsts.iter().find(|&&first| shares[first].vertex == shares[share].vertex) {
                Some(&first) => _ = sets.join(first, share),
                None => firsts.push(share),
            }
        }
    }
    let finest = on.pieces().iter().map(|piece| piece.site.level).max().unwrap_or(0);
    let (coarse, _) = sets.labels();
    let weights_of = |function: usize| shares_of(function).map(|share| (coarse[share], shares[share].weight)).collect();
    Subspace::new(pattern, (0..functions.count()).map(weights_of).collect::<Vec<Weights>>(), stride << finest)
}

fn coarse(on: &Discretisation, pattern: &Pattern<'_>) -> Subspace {
    let most_bytes = SMALL_FACTOR + COARSE_BYTES * (pattern.nodes * pattern.block) as f64;
    let widest = on.layout.domain.grid.cells().into_iter().max().unwrap_or(1) as i64;
    let mut stride = if on.ansatz.basis == Basis::BSpline { on.ansatz.degree.max(2) as i64 } else { 1 };
    loop {
        let space = trilinear(on, pattern, stride);
        // Many separate parts keep their own coarse functions at any stride.
        if space.dissection.bytes() <= most_bytes || stride >= widest {
            return space;
        }
        stride += 1 + stride / 3;
    }
}

/// Functions that lie on small cuts alone are nearly dependent along whole rows of cells, which no block sees, and the
/// stiff terms of a support or a joint lock the coarse space. Both form a thin layer, which is factorised.
fn fringe(on: &Discretisation, pattern: &Pattern<'_>, blocks: &[Vec<u32>]) -> Vec<bool> {
    let well_filled = (0.2 + 0.1 * on.ansatz.degree as f64).clamp(0.5, 0.95);
    let mut is_fringe = vec![true; pattern.nodes];
    for (piece, block) in on.pieces().iter().zip(blocks) {
        if piece.content.fraction(on.options.ambiguous) >= well_filled {
            block.iter().for_each(|&function| is_fringe[function as usize] = false);
        }
    }
    for support in on.layout.applied.iter().filter(|applied| applied.is_support()) {
        for &piece in support.footprint.on_pieces.keys() {
            on.functions.numbers(piece).iter().for_each(|&function| is_fringe[function as usize] = true);
        }
    }
    for &function in on.of_seams.iter().flatten() {
        is_fringe[function as usize] = true;
    }
    is_fringe
}

/// The memory of some factors, while the largest is being made, or some small ones side by side.
pub fn bytes_of<'a>(dissections: impl Iterator<Item = &'a Dissection>) -> f64 {
    let mut kept = 0.0;
    let mut largest = 0f64;
    let mut all = 0f64;
    for dissection in dissections {
        kept += dissection.rounded_bytes();
        largest = largest.max(dissection.bytes());
        all += dissection.bytes();
    }
    kept + largest.max(all.min(BYTES_AT_ONCE))
}

/// The patches, and the whole fringe if that is too large to be one.
fn patches(pattern: &Pattern<'_>, is_fringe: &[bool]) -> (Vec<Patch>, Option<Patch>) {
    let most_bytes = SPARE_BYTES + FRINGE_BYTES * (pattern.nodes * pattern.block) as f64;
    let fit = |patches: &[Patch]| bytes_of(patches.iter().map(|patch| &*patch.dissection)) <= most_bytes;
    let incidence = Incidence::new(pattern.nodes, &pattern.elements);
    let mut whole = Patch::covering(pattern, &incidence, is_fringe, usize::MAX);
    if fit(&whole) {
        return (whole, None);
    }
    let mut patches = Vec::new();
    for size in PATCH_SIZES {
        patches = Patch::covering(pattern, &incidence, is_fringe, size);
        if fit(&patches) {
            break;
        }
    }
    (patches, whole.pop())
}

impl Subspaces {
    pub fn new(on: &Discretisation, pattern: &Pattern<'_>) -> Self {
        let mut blocks: Vec<Vec<u32>> = Vec::new();
        for (number, piece) in on.pieces().iter().enumerate() {
            let is_own = |&function: &u32| on.functions.anchors[function as usize].level == piece.site.level;
            blocks.push(on.functions.numbers(number).iter().copied().filter(is_own).collect());
        }
        blocks.resize(pattern.elements.len(), Vec::new());
        let is_fringe = fringe(on, pattern, &blocks);
        for block in &mut blocks {
            if block.iter().all(|&function| is_fringe[function as usize]) {
                *block = Vec::new();
            }
        }
        let (coarse, (patches, whole_fringe)) = rayon::join(|| coarse(on, pattern), || patches(pattern, &is_fringe));
        Self { blocks, coarse, patches, whole_fringe }
    }

    /// Those of all its factors.
    pub fn dissections(&self) -> impl Iterator<Item = &Dissection> {
        self.patches.iter().map(|patch| &*patch.dissection).chain([&*self.coarse.dissection])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Layout, static_demands};
    use crate::{Grid, Model, Problem, Progress, Result, Selector, SolveOptions};

    #[test]
    fn the_coarse_space_of_a_refined_grid_holds_linear_fields() -> Result<()> {
        let progress = Progress::default();
        let body = Model::cuboid([0.0; 3], [4.0; 3])?;
        let problem = Problem::elasticity(&body, 1.0, 0.3)?.fix(&Selector::side("zmin")?, "xyz")?;
        let grid = Grid::new([0.0; 3], [4.0; 3], [4; 3])?.refine(&Selector::in_sphere([1.3, 2.1, 3.7], 0.6)?, 3)?;
        let options = SolveOptions { degree: 2, ..SolveOptions::default() };
        let layouts = Layout::for_cases(&[&problem], &grid, &options, static_demands(&options)?, &progress)?;
        let on = Discretisation::new(&layouts[0], &options, &progress)?;
        let field = |p: Vec3| 1.0 + p.dot(&Vec3::new(2.0, -3.0, 5.0));
        for stride in [1, 3] {
            let (shares, starts) = shares(&on, stride);
            let value_of = |share: &Share| share.weight * field(share.vertex.map(|c| (c * stride) as f64).into());
            let u: Vec<f64> = starts.windows(2).map(|own| shares[own[0]..own[1]].iter().map(value_of).sum()).collect();
            for (number, piece) in on.pieces().iter().enumerate() {
                let p = piece.bounds.at([0.2, 0.7, 0.4]);
                let mut sum = 0.0;
                let functions = on.functions.numbers(number);
                on.functions
                    .shape(number)
                    .evaluate(&piece.bounds.local(&p), |a, value, _| sum += value * u[functions[a] as usize]);
                assert!((sum - field(p)).abs() < 1e-10, "{sum} at {p:?}");
            }
        }
        Ok(())
    }
}
