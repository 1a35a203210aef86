//! What an analysis finds: the coefficients of the functions, and how to read them at a point and over a surface.

use super::clock::Seconds;
use super::discretisation::Discretisation;
use super::problem::Problem;
use crate::Result;
use crate::cells::{Domain, Facet};
use crate::geometry::Vec3;
use crate::physics::{Acceleration, Coupling, FreeStrain, Physics, State, SurfacePoint};
use nalgebra::Matrix3;
use std::sync::Arc;

/// An energy below this share of the work of the loads is round-off, as when prescribed values move a body rigidly.
const ROUND_OFF: f64 = 1e-10;

/// Beside the stress of a free strain that is pent up, this share is as good as none. It is no cause to refine.
pub const SLIGHT_STRAIN: f64 = 1e-3;

/// ½ a(u, u) in one element.
#[derive(Clone, Copy)]
pub struct Energy {
    pub body: f64,
    /// Over the fictitious domain, with its α.
    pub fictitious: f64,
}

/// Its points and gradients are along the grid's axes. Values and fluxes have the model's components.
#[derive(Clone)]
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
    /// By how much the rounding of the matrix may have changed the energy.
    pub round_off: f64,
    /// ½ f·u, with the loads that stand for prescribed values.
    pub work: f64,
    /// The energy that its free strain would have if nothing could move.
    pub pent_up: f64,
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
        self.energy.max(ROUND_OFF * self.work.abs()).max(SLIGHT_STRAIN.powi(2) * self.pent_up).max(f64::MIN_POSITIVE)
    }

    /// Whether it has no stress but round-off: it is zero, a rigid motion, a free expansion or one temperature.
    pub fn is_unstrained(&self) -> bool {
        self.energy <= ROUND_OFF * (ROUND_OFF.sqrt() * self.work.abs()).max(self.pent_up)
    }

    /// The share of its energy that round-off leaves in doubt, if loads drive it. Prescribed values give a large u anyway.
    pub fn error_of_round_off(&self) -> f64 {
        let is_driven =
            self.problem().physics() == Physics::Elasticity && !self.problem().is_moved() && self.pent_up == 0.0;
        if is_driven { self.round_off / self.energy_scale() } else { 0.0 }
    }

    /// The relative error that the temperatures of a thermal strain bring into it as a whole.
    pub fn inherited_error(&self) -> f64 {
        let greatest =
            |measure: fn(&FreeStrain) -> f64| self.on.layout.free_strains.iter().map(measure).fold(0.0, f64::max);
        // Other loads may do far more than the temperatures.
        let weight = (self.pent_up / self.energy_scale()).sqrt().min(1.0);
        weight * greatest(|strain| strain.doubt) / greatest(|strain| strain.greatest).max(f64::MIN_POSITIVE)
    }

    /// u and ∇u at a point, by the polynomials of one piece.
    pub fn value_and_gradient(&self, piece: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let element = self.on.element(piece);
        let numbers = self.on.functions.numbers(piece);
        let components = element.components();
        element.value_and_gradient(p, |a| &self.u[numbers[a] as usize * components..][..components])
    }

    /// The same without the part of ∇u that takes no stress.
    pub fn value_and_strain(&self, piece: usize, p: &Vec3) -> (Vec3, Matrix3<f64>) {
        let (value, gradient) = self.value_and_gradient(piece, p);
        (value, self.strain_from(piece, p, gradient))
    }

    fn strain_from(&self, piece: usize, p: &Vec3, gradient: Matrix3<f64>) -> Matrix3<f64> {
        match self.on.layout.free_strains.get(piece) {
            Some(strain) => gradient - strain.at(&self.on.pieces()[piece].bounds.local(p)),
            None => gradient,
        }
    }

    /// The greatest stress that some measure of its free strain could make in a piece.
    pub fn thermal_stress(&self, piece: usize, measure: impl Fn(&FreeStrain) -> f64) -> f64 {
        let law = &self.on.layout.matters[piece].law;
        self.on.layout.free_strains.get(piece).map_or(0.0, measure) * law.modulus / (1.0 - law.poisson)
    }

    /// The value and the flux at a point, by the polynomials of one piece.
    pub fn state(&self, piece: usize, p: &Vec3) -> State {
        self.state_from(piece, p, self.value_and_gradient(piece, p))
    }

    /// The same, given u and ∇u there.
    pub(super) fn state_from(&self, piece: usize, p: &Vec3, (value, gradient): (Vec3, Matrix3<f64>)) -> State {
        let gradient = self.strain_from(piece, p, gradient);
        let axes = self.domain().axes();
        let flux = match &self.on.layout.medium_of(piece).law {
            Some(law) => law.flux(&(gradient * axes.matrix().transpose())),
            None => self.on.element(piece).flux_at(&axes.to_model(p), &gradient) * axes.matrix().transpose(),
        };
        State { value, flux }
    }

    /// The mean of a temperature over the volume.
    pub fn mean_temperature(&self) -> f64 {
        let on = &self.on;
        let mut sum = 0.0;
        for piece in 0..on.pieces().len() {
            let element = on.element(piece);
            let moments = element.piece.content.moments(on.options.ambiguous, on.ansatz.reach_of_one().count);
            for (integral, &function) in element.shape.integrals(&moments, None).iter().zip(on.functions.numbers(piece))
            {
                sum += element.jacobian() * integral * self.u[function as usize];
            }
        }
        sum / self.domain().volume(on.options.ambiguous)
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
