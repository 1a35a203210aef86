//! A joint between two elements, by Nitsche's method with weights (Annavarapu, Hautefeuille and Dolbow 2012):
//!
//! a(u, v) += β ∫ P[u]·[v] − ∫ P t(u)·[v] − ∫ P t(v)·[u],
//!
//! where [u] = u₁ − u₂ is the jump and t(u) = (κ₁ C₁∇u₁ + κ₂ C₂∇u₂) n a mean of the two tractions.
//! P keeps the normal component in a sliding joint, and else all.
//! Across a thermal resistance R only the first term is left, with β = 1 / R.

use super::blocks::{Blocks, transposed};
use super::element::Element;
use super::law::State;
use super::portion::{PAIRS, TURNING};
use super::tensor::{Entry, Tensor};
use crate::Result;
use crate::basis::Shape;
use crate::cells::surface::Smooth;
use crate::cells::{Facet, Moments, surface_moments};
use crate::geometry::{Aabb, Vec3};
use crate::solver::Packed;

/// A resistance below this multiple of 1 / β changes nothing, and its own term would drown the rest in round-off.
const NO_RESISTANCE: f64 = 1e-6;
/// The box in which a joint is integrated reaches this share of the smaller cell beyond it, so that it is not flat.
const PADDING: f64 = 0.05;

/// The numbers of the weak form on one pair of elements.
#[derive(Clone, Copy)]
pub struct Coupling {
    kappa: [f64; 2],
    beta: f64,
}

impl Coupling {
    /// From the β that each element would need by itself. The softer or fuller one then gives the traction, so that
    /// neither a sliver nor a stiff part spoils it.
    pub fn new(betas: [f64; 2], resistance: f64) -> Self {
        let beta = 1.0 / (1.0 / betas[0] + 1.0 / betas[1]);
        if resistance * beta > NO_RESISTANCE {
            return Self { kappa: [0.0; 2], beta: 1.0 / resistance };
        }
        Self { kappa: betas.map(|own| beta / own), beta }
    }

    /// Each element's share in the traction. Across a resistance, neither has any.
    pub fn shares(&self) -> [f64; 2] {
        self.kappa
    }
}

/// The moments of a joint between two elements, in a box of its own.
///
/// Far beyond its own cell, a polynomial is so large that round-off would take its values on the joint.
pub struct Interface {
    frame: Aabb,
    /// Those of 1, and of the normal.
    moments: [Moments; 4],
}

impl Interface {
    pub fn new([first, second]: [Element<'_>; 2], facets: &[Facet]) -> Result<Self> {
        let padding = first.piece.bounds.size().inf(&second.piece.bounds.size()) * PADDING;
        let around = Aabb::around(facets.iter().flat_map(|facet| &facet.polygon));
        let frame = Aabb::new(around.low - padding, around.high + padding);
        let numbers = |_: &Vec3, Facet { normal: n, .. }: &Facet| Ok([1.0, n.x, n.y, n.z]);
        Ok(Self { moments: surface_moments(facets, &frame, first.ansatz.reach(0), 0, numbers)?, frame })
    }

    /// Adds the moments of its area to those of a surface in a cell.
    pub(super) fn add_area(&self, surface: &mut Moments, cell: &Aabb) {
        let local = Aabb::new(cell.local(&self.frame.low), cell.local(&self.frame.high));
        let mut own = Moments::zero(surface.reach());
        own.add_part(&local, &self.moments[0]);
        // Those of a surface are by true area in any box.
        surface.add(8.0 / local.volume(), &own);
    }
}

/// The part of a joint between two elements.
pub struct Junction<'a> {
    pub elements: [Element<'a>; 2],
    /// Along the grid's axes, with their normals towards the second.
    pub facets: &'a [Facet],
    /// The surface along which the two slide, if they do.
    pub sliding: Option<Smooth>,
    pub coupling: Coupling,
}

/// The matrix while it is added up. It has the functions of the first element, and then those of the second.
struct Pair {
    shape: Shape,
    /// The box whose reference cube that shape has.
    frame: Aabb,
    /// How many functions the first has.
    first: usize,
    blocks: Blocks,
}

impl Pair {
    /// The integrals of [Nₐ] times N_b or its derivative along an axis, where b counts by the factor of its side.
    fn jump_integrals(&self, moments: &Moments, axis: Option<usize>, factors: [f64; 2]) -> Vec<f64> {
        let mut square = self.shape.pair_integrals(moments, [None, axis]);
        let stretch = axis.map_or(1.0, |axis| 2.0 / self.frame.size()[axis]);
        for (a, row) in square.chunks_exact_mut(self.shape.len()).enumerate() {
            let scale = if a < self.first { stretch } else { -stretch };
            for (b, value) in row.iter_mut().enumerate() {
                *value *= scale * factors[usize::from(b >= self.first)];
            }
        }
        square
    }

    /// Subtracts a square between two components, and its mirror image.
    fn subtract(&mut self, [c, d]: [usize; 2], square: &[f64]) {
        if c <= d {
            self.blocks.add([c, d], -1.0, square);
        }
        if d <= c {
            self.blocks.add([d, c], -1.0, &transposed(square, self.shape.len()));
        }
    }

    /// Adds the terms with t, for a tensor on each side that has one, given the moments of the normal.
    fn add_tractions(&mut self, tensors: [Option<&Tensor>; 2], kappa: [f64; 2], normal: &[Moments; 3]) {
        for i in (0..3).filter(|&i| !normal[i].is_zero()) {
            for j in 0..3 {
                let mut moduli = [[0.0; 2]; 9];
                for (side, tensor) in tensors.iter().enumerate() {
                    let entries = tensor.iter().flat_map(|tensor| &tensor.entries);
                    for Entry { flux, gradient, modulus } in entries.filter(|e| [e.flux[1], e.gradient[1]] == [i, j]) {
                        moduli[3 * flux[0] + gradient[0]][side] = *modulus;
                    }
                }
                if moduli == [[0.0; 2]; 9] {
                    continue;
                }
                let square = self.jump_integrals(&normal[i], Some(j), kappa);
                for (place, of_sides) in moduli.iter().enumerate().filter(|(_, own)| **own != [0.0; 2]) {
                    let mut scaled = square.clone();
                    for row in scaled.chunks_exact_mut(self.shape.len()) {
                        row[..self.first].iter_mut().for_each(|value| *value *= of_sides[0]);
                        row[self.first..].iter_mut().for_each(|value| *value *= of_sides[1]);
                    }
                    self.subtract([place / 3, place % 3], &scaled);
                }
            }
        }
    }
}

impl Junction<'_> {
    fn pair(&self, frame: Aabb) -> Pair {
        let [first, second] = self.elements;
        let shape = Shape::joined([(first.shape, &first.piece.bounds), (second.shape, &second.piece.bounds)], &frame);
        Pair { blocks: Blocks::new(shape.len(), first.components()), shape, frame, first: first.shape.len() }
    }

    fn add_bond(&self, pair: &mut Pair, [area, normal @ ..]: &[Moments; 4]) -> Result<()> {
        let Coupling { kappa, beta } = self.coupling;
        let jumps = pair.jump_integrals(area, None, [1.0, -1.0]);
        for c in 0..self.elements[0].components() {
            pair.blocks.add([c, c], beta, &jumps);
        }
        if kappa == [0.0; 2] {
            return Ok(());
        }
        let uniform = self.elements.map(|element| element.grading.is_none().then_some(&element.law.tensor));
        pair.add_tractions(uniform, kappa, normal);
        for (side, element) in self.elements.iter().enumerate() {
            let Some(grading) = element.grading else { continue };
            for (basis, normal) in
                grading.bases.iter().zip(element.weighted_normals(grading, self.facets, &pair.frame)?)
            {
                pair.add_tractions([0, 1].map(|own| (own == side).then_some(basis)), kappa, &normal);
            }
        }
        Ok(())
    }

    fn add_sliding(&self, pair: &mut Pair, smooth: &Smooth) -> Result<()> {
        let Coupling { kappa, beta } = self.coupling;
        let Element { ansatz, axes, .. } = self.elements[0];
        let m_at =
            |p: &Vec3, facet: &Facet| smooth.normal(facet.face, &axes.to_model(p), &axes.to_model(&facet.normal));
        let products = |p: &Vec3, facet: &Facet| m_at(p, facet).map(|m| PAIRS.map(|[c, d]| m[c] * m[d]));
        let moments = surface_moments(self.facets, &pair.frame, ansatz.reach(0), TURNING, products)?;
        for (components, moments) in PAIRS.into_iter().zip(moments).filter(|(_, moments)| !moments.is_zero()) {
            let jumps = pair.jump_integrals(&moments, None, [1.0, -1.0]);
            pair.blocks.add(components, beta, &jumps);
        }
        for (side, element) in self.elements.iter().enumerate() {
            // C is symmetric, so m·C∇u n = ∇u : C (m ⊗ n). Number 9 c + 3 d + j is m_c times the entry (d, j) of that.
            let moments = surface_moments::<27>(self.facets, &pair.frame, ansatz.reach(0), TURNING, |p, facet| {
                let m = m_at(p, facet)?;
                let response = element.flux_at(&axes.to_model(p), &(m * facet.normal.transpose()));
                Ok(std::array::from_fn(|k| m[k / 9] * response[(k / 3 % 3, k % 3)]))
            })?;
            let own = [0, 1].map(|own| if own == side { kappa[side] } else { 0.0 });
            for (k, moments) in moments.iter().enumerate().filter(|(_, moments)| !moments.is_zero()) {
                let square = pair.jump_integrals(moments, Some(k % 3), own);
                pair.subtract([k / 9, k / 3 % 3], &square);
            }
        }
        Ok(())
    }

    /// Its matrix, over the functions of the first element and then those of the second.
    pub fn matrix(&self, interface: &Interface) -> Result<Packed> {
        let mut pair = self.pair(interface.frame);
        match &self.sliding {
            Some(smooth) => self.add_sliding(&mut pair, smooth)?,
            None => self.add_bond(&mut pair, &interface.moments)?,
        }
        Ok(pair.blocks.pack())
    }

    /// The degree that a rule spends on the joint, beyond what the shape functions need.
    pub fn degree(&self) -> usize {
        let of_laws = self.elements[0].degree_of_law().max(self.elements[1].degree_of_law());
        if self.sliding.is_some() { TURNING } else { of_laws }
    }

    /// What the second element exerts on the first, per area, at a point of a facet where the two sides have these states.
    pub fn traction(&self, facet: &Facet, p: &Vec3, [first, second]: [State; 2]) -> Result<Vec3> {
        let Coupling { kappa, beta } = self.coupling;
        let axes = self.elements[0].axes;
        let normal = axes.to_model(&facet.normal);
        let mut jump = first.value - second.value;
        let mut traction = (first.flux * kappa[0] + second.flux * kappa[1]) * normal;
        if let Some(smooth) = &self.sliding {
            let m = smooth.normal(facet.face, &axes.to_model(p), &normal)?;
            jump = m * m.dot(&jump);
            traction = m * m.dot(&traction);
        }
        Ok(traction - jump * beta)
    }
}
