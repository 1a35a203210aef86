//! The stiffness of loads that act on an arm or through a pin: a(u, v) += θ(u)ᵀ H θ(v), with θ the turn that fits a surface best.
//!
//! The stress's stiffness takes each traction to stay at its point of the surface. But a force with `at` stays at the end of its arm,
//! and what passes through a frictionless pin stays at the pin's axis. Tractions t whose points move by r gain
//! H = tr(S) I − sym(S), with S = ∫ t ⊗ r dA.

use super::answer::Answer;
use crate::cells::Facet;
use crate::error::ErrorKind;
use crate::geometry::Vec3;
use crate::model::Shape;
use crate::physics::{Force, Loads, Portion, Role, SurfaceTerm};
use crate::solver::Dyad;
use crate::{Progress, Result};
use nalgebra::Matrix3;
use std::collections::BTreeMap;

/// A stiffness below this share of a surface's greatest is round-off.
const NEGLIGIBLE: f64 = 1e-9;

/// A surface with the tractions on it.
struct Pivot {
    /// Along the grid's axes, each with its piece.
    facets: Vec<(usize, Facet)>,
    /// Where the tractions truly act.
    centre: Vec3,
    /// The only axis about which that holds, if there is one.
    axis: Option<Vec3>,
    /// S.
    virial: Matrix3<f64>,
}

impl Pivot {
    fn at(centre: Vec3, axis: Option<Vec3>) -> Self {
        Self { facets: Vec::new(), centre, axis, virial: Matrix3::zeros() }
    }

    fn of_pin(shape: &Shape) -> Self {
        Self::at(shape.origin, (!shape.is_sphere()).then_some(shape.axis))
    }

    fn add(&mut self, p: &Vec3, force: Vec3) {
        self.virial += force * (self.centre - p).transpose();
    }

    /// The loads whose work is the turn about an axis. None on a surface that is too narrow to tell it.
    fn unit_torque(&self, answer: &Answer, axis: Vec3, progress: &Progress) -> Result<Option<Vec<f64>>> {
        let on = &answer.on;
        let in_model: Vec<Facet> = self.facets.iter().map(|own| own.1.in_model(answer.domain().axes())).collect();
        let term = match (Force { torque: axis, ..Force::default() }).fitted_to(&in_model, progress) {
            Err(error) if error.kind() == ErrorKind::Geometry => None,
            fitted => fitted?,
        };
        let Some(term) = term else { return Ok(None) };
        let mut by_piece = BTreeMap::<usize, Vec<Facet>>::new();
        for (piece, facet) in &self.facets {
            by_piece.entry(*piece).or_default().push(facet.clone());
        }
        let mut all = Vec::new();
        for (piece, facets) in by_piece {
            let mut loads = Loads::default();
            term.add_loads(
                &Portion::new(on.element(piece), &facets, [false; 3], on.options.dirichlet, 0.0),
                &mut loads,
            )?;
            all.push((piece, loads));
        }
        Ok(Some(on.gathered(all).values))
    }

    fn dyads(&self, answer: &Answer, progress: &Progress) -> Result<Vec<Dyad>> {
        let mut stiffness = Matrix3::identity() * self.virial.trace() - self.virial.symmetric_part();
        if let Some(axis) = self.axis {
            stiffness = axis * axis.transpose() * axis.dot(&(stiffness * axis));
        }
        let eigen = stiffness.symmetric_eigen();
        let mut dyads = Vec::new();
        for (&weight, axis) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            if weight.abs() > NEGLIGIBLE * self.virial.amax() {
                dyads.extend(self.unit_torque(answer, axis.into(), progress)?.map(|g| Dyad { weight, g }));
            }
        }
        Ok(dyads)
    }
}

/// Those of the conditions, by the number of each and of its design's face.
fn of_conditions(answer: &Answer) -> Result<BTreeMap<[usize; 2], Pivot>> {
    let on = &answer.on;
    let mut pivots = BTreeMap::new();
    for (number, applied) in on.layout.applied.iter().enumerate() {
        let stated = &applied.condition.term;
        let degree = on.ansatz.total_degree() + applied.term.degree(&on.ansatz) + 1;
        for (piece, facet) in applied.footprint.facets() {
            let pin = stated.frictionless().map(|smooth| smooth.round(facet)).transpose()?.flatten();
            let pivot = match (pin, stated.stated_point()) {
                (Some((face, shape)), _) => pivots.entry([number, face]).or_insert_with(|| Pivot::of_pin(&shape)),
                (None, Some(at)) => pivots.entry([number, 0]).or_insert_with(|| Pivot::at(at, None)),
                (None, None) => continue,
            };
            pivot.facets.push((piece, facet.clone()));
            let facets = std::slice::from_ref(facet);
            let portion =
                Portion::new(on.element(piece), facets, applied.held, on.options.dirichlet, answer.betas[piece]);
            answer.over_facet(piece, facet, degree, |at, weight| {
                let traction = match applied.term.role() {
                    Role::Load => applied.term.arrow(&at.point, &at.normal)?,
                    _ => applied.term.reaction(&portion, at)?.unwrap_or_default(),
                };
                pivot.add(&at.point, traction * weight);
                Ok(())
            })?;
        }
    }
    Ok(pivots)
}

/// Those of the sliding joints, by the number of each, of its design's face, and of its side.
fn of_joints(answer: &Answer) -> Result<BTreeMap<[usize; 3], Pivot>> {
    let on = &answer.on;
    let mut pivots = BTreeMap::new();
    for (seam, &coupling) in on.layout.seams.all.iter().zip(answer.couplings.iter()) {
        let junction = on.junction(seam, coupling);
        for facet in &seam.facets {
            let pin = junction.sliding.as_ref().map(|smooth| smooth.round(facet)).transpose()?.flatten();
            let Some((face, shape)) = pin else { continue };
            let mut forces = Vec::new();
            facet.try_integrate(on.ansatz.total_degree() + junction.degree() + 1, |p, weight| {
                let traction = junction.traction(facet, &p, seam.pieces.map(|piece| answer.state(piece, &p)))?;
                forces.push((answer.domain().axes().to_model(&p), traction * weight));
                Ok(())
            })?;
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let pivot = pivots.entry([seam.joint, face, side]).or_insert_with(|| Pivot::of_pin(&shape));
                pivot.facets.push((seam.pieces[side], facet.clone()));
                forces.iter().for_each(|(p, force)| pivot.add(p, force * sign));
            }
        }
    }
    Ok(pivots)
}

/// The stiffness that the arms and pins add under the loads of an answer.
pub fn stiffness(answer: &Answer, progress: &Progress) -> Result<Vec<Dyad>> {
    let mut dyads = Vec::new();
    for pivot in of_conditions(answer)?.into_values().chain(of_joints(answer)?.into_values()) {
        progress.check()?;
        dyads.extend(pivot.dyads(answer, progress)?);
    }
    Ok(dyads)
}
