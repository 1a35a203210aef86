//! What an analysis finds: the coefficients of the functions, and how to read them at a point and over a surface.

use super::clock::Seconds;
use super::discretisation::Discretisation;
use super::problem::Problem;
use crate::Result;
use crate::cells::{Domain, Facet};
use crate::geometry::Vec3;
use crate::physics::{Acceleration, Coupling, State, SurfacePoint};
use nalgebra::Matrix3;
use std::sync::Arc;

/// An energy below this share of the work of the loads is round-off, as when prescribed values move a body rigidly.
const ROUND_OFF: f64 = 1e-10;

/// ½ a(u, u) in one element.
#[derive(Clone, Copy)]
pub struct Energy {
    pub body: f64,
    /// Over the fictitious domain, with its α.
    pub fictitious: f64,
}

/// Its points and gradients are along the grid's axes. Values and fluxes have the model's components.
pub struct Answer {
    pub on: Discretisation,
    pub u: Vec<f64>,
    pub iterations: usize,
    /// ½ a(u, u) over the body with its joints, and over the fictitious domain.
    pub energy: f64,
    pub fictitious: f64,
    /// The same for each piece.
    pub energies: Vec<Energy>,
    /// And for each seam.
    pub in_joints: Vec<f64>,
    /// ½ f·u, with the loads that stand for prescribed values.
    pub work: f64,
    /// The sum of the applied loads.
    pub resultant: Vec3,
    /// The force per mass that balances them on a free body.
    pub inertia: Option<Acceleration>,
    /// For each piece, the stiffness that holds its prescribed values.
    pub betas: Arc<[f64]>,
    /// For each seam.
    pub couplings: Arc<[Coupling]>,
    pub seconds: Seconds,
    /// The seconds that it would take on a typical two cores, and its bytes. They do not depend on the machine.
    pub cost: [f64; 2],
    /// Those of its layout and its solve.
    pub warnings: Vec<String>,
}

impl Answer {
    pub fn problem(&self) -> &Problem {
        &self.on.layout.problem
    }

    pub fn domain(&self) -> &Domain {
        &self.on.layout.domain
    }

    /// What other energies are compared with: the body's, but no less than round-off, and never 0.
    pub fn energy_scale(&self) -> f64 {
        self.energy.max(ROUND_OFF * self.work.abs()).max(f64::MIN_POSITIVE)
    }

    /// Whether it has no strain but round-off: it is zero, a rigid motion or one temperature.
    pub fn is_unstrained(&self) -> bool {
        self.energy <= ROUND_OFF * ROUND_OFF.sqrt() * self.work.abs()
    }

    /// u and ∇u at a point, by the polynomials of one piece.
    pub fn value_and_gradient(&self, piece: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let element = self.on.element(piece);
        let numbers = self.on.functions.numbers(piece);
        let components = element.components();
        element.value_and_gradient(p, |a| &self.u[numbers[a] as usize * components..][..components])
    }

    /// The value and the flux at a point, by the polynomials of one piece.
    pub fn state(&self, piece: usize, p: &Vec3) -> State {
        let (value, gradient) = self.value_and_gradient(piece, p);
        let axes = self.domain().axes();
        let flux = match &self.on.layout.medium_of(piece).law {
            Some(law) => law.flux(&(gradient * axes.matrix().transpose())),
            None => self.on.element(piece).flux_at(&axes.to_model(p), &gradient) * axes.matrix().transpose(),
        };
        State { value, flux }
    }

    /// Visits the points of a rule on a facet of a piece that is exact to `degree`, each with its weight.
    pub fn over_facet(
        &self,
        piece: usize,
        facet: &Facet,
        degree: usize,
        mut visit: impl FnMut(&SurfacePoint, f64) -> Result<()>,
    ) -> Result<()> {
        let axes = self.domain().axes();
        let normal = axes.to_model(&facet.normal);
        facet.try_integrate(degree, |p, weight| {
            visit(
                &SurfacePoint { point: axes.to_model(&p), normal, face: facet.face, state: self.state(piece, &p) },
                weight,
            )
        })
    }
}
