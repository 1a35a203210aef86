//! What a term of the weak form a(u, v) = f(v) must say of itself. Assembly, checks and results know no more of it.

use super::blocks::Blocks;
use super::element::{Element, Loads};
use super::field::Field;
use super::medium::Medium;
use super::portion::{Components, Portion, SurfacePoint};
use super::wrench::Affine;
use crate::basis::Ansatz;
use crate::cells::surface::Smooth;
use crate::cells::{Ambiguous, Facet, Moments, Reach, Sampled, Sampler};
use crate::geometry::Vec3;
use crate::solver::Packed;
use crate::{Progress, Result};
use nalgebra::Matrix3;
use std::any::Any;
use std::sync::Arc;

/// A matrix from an integral over the volume, such as the stiffness.
pub trait VolumeForm: Sync {
    /// The moments that it needs of each piece.
    fn reach(&self, ansatz: &Ansatz) -> Reach;

    /// The element's matrix, for the region that has these moments.
    fn matrix(&self, element: &Element<'_>, moments: &Moments) -> Packed;

    /// The same for its own material, with the rest of its cell at the weight `alpha`.
    fn matrix_of_piece(&self, element: &Element<'_>, ambiguous: Ambiguous, alpha: f64) -> Packed;
}

/// The body, as a load on the volume sees it.
pub struct Volume<'a> {
    /// One for each piece.
    pub elements: &'a [Element<'a>],
    /// What counts as material.
    pub ambiguous: Ambiguous,
    pub sampler: Sampler<'a>,
    pub progress: &'a Progress,
}

impl Volume<'_> {
    /// The loads of each element, from what `add` adds to those of the piece with that number.
    pub fn loads(&self, add: impl Fn(usize, &Element<'_>, &mut Loads) + Sync) -> Result<Vec<Loads>> {
        let count = self.elements.len();
        self.progress.stage("adding a load", count).map(count, |piece| {
            let mut loads = Loads::default();
            add(piece, &self.elements[piece], &mut loads);
            Ok(loads)
        })
    }

    /// The loads of each element from a density that the sampler has integrated.
    pub fn sampled_loads(&self, sampled: &Sampled) -> Result<Vec<Loads>> {
        self.loads(|piece, element, loads| {
            for (c, moments) in sampled[piece].iter().flatten().enumerate() {
                element.add_load(loads, c, element.jacobian(), moments);
            }
        })
    }
}

/// A load on the volume.
pub trait VolumeLoad: Send + Sync {
    /// The loads of each element.
    fn loads(&self, volume: &Volume<'_>) -> Result<Vec<Loads>>;

    /// Its density at a point of some medium.
    fn at(&self, medium: &Medium, p: &Vec3) -> Result<Vec3>;

    /// Its density, if that is linear in the place. Then its sum over any region has a closed form.
    fn affine(&self, _medium: &Medium) -> Option<Affine> {
        None
    }

    fn needs_density(&self) -> bool {
        false
    }

    /// The force per mass, if it is one.
    fn acceleration(&self) -> Option<Affine> {
        None
    }

    /// The heat that it makes per volume, if that depends on the time.
    fn timed(&self) -> Option<&Field<Vec3>> {
        None
    }
}

/// What a term on a surface does to the body.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It adds no matrix.
    Load,
    /// It prescribes these components, or its one `direction`. `moves` unless it prescribes 0.
    Support { components: Components, moves: bool },
    /// It pulls these components towards a value without prescribing them, as convection does.
    Bedding(Components),
}

impl Role {
    pub fn prescribes(self) -> Components {
        if let Self::Support { components, .. } = self { components } else { [false; 3] }
    }

    /// The components that it keeps from drifting away.
    pub fn restrains(self) -> Components {
        if let Self::Bedding(components) = self { components } else { self.prescribes() }
    }
}

/// A term on a surface. A plain load needs `add_loads` and `arrow` alone. Points and facets are in the model's coordinates.
pub trait SurfaceTerm: Any + Send + Sync {
    fn role(&self) -> Role {
        Role::Load
    }

    /// Whether a term that restrains does so at this point.
    fn holds_at(&self, _p: &Vec3) -> Result<bool> {
        Ok(true)
    }

    /// The unit vector along which it restrains, if it does so along no axes. The point is on a facet of that face.
    fn direction(&self, _face: u32, _p: &Vec3, _normal: &Vec3) -> Result<Option<Vec3>> {
        Ok(None)
    }

    /// What keeps of a vector the part that it restrains: that along its direction, or else the `components`.
    fn projector(&self, components: Components, face: u32, p: &Vec3, normal: &Vec3) -> Result<Matrix3<f64>> {
        Ok(match self.direction(face, p, normal)? {
            Some(direction) => direction * direction.transpose(),
            None => Matrix3::from_diagonal(&Vec3::from(components.map(f64::from))),
        })
    }

    /// Refuses a surface that it cannot act on, and prepares what the threads of a solve will ask of that.
    fn check(&self, surface: &[Facet], progress: &Progress) -> Result<()> {
        self.fitted_to(surface, progress).map(drop)
    }

    /// The term that acts in its place, if that depends on the surface as a whole.
    fn fitted_to(&self, _surface: &[Facet], _progress: &Progress) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(None)
    }

    /// The force that a fitted term adds to the stated one, because it takes the body for half of a symmetric one.
    fn left_to_symmetry(&self) -> Option<Vec3> {
        None
    }

    /// The part of a facet on which a fitted term acts.
    fn acts_on(&self, facet: &Facet) -> Option<Facet> {
        Some(facet.clone())
    }

    /// Adds its part of a(u, v).
    fn add_matrix(&self, _on: &Portion<'_>, _blocks: &mut Blocks) -> Result<()> {
        Ok(())
    }

    /// Whether the other term adds the same matrix, so that load cases can share one.
    fn has_matrix_of(&self, _other: &dyn SurfaceTerm) -> bool {
        false
    }

    /// Adds its part of f(v).
    fn add_loads(&self, _on: &Portion<'_>, _loads: &mut Loads) -> Result<()> {
        Ok(())
    }

    /// Its values that depend on the time. Unless it is an `Exchange` there is one at most, and its loads are linear in that.
    fn timed(&self) -> Vec<Field<Vec3>> {
        Vec::new()
    }

    /// The term that acts in its place at one time, if it depends on that.
    fn at_time(&self, _time: f64) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(None)
    }

    /// The term that acts in its place on a mode, if it has a value that does not belong to one.
    fn at_rest(&self) -> Option<Arc<dyn SurfaceTerm>> {
        None
    }

    /// The degree that a rule spends on its values, beyond what the shape functions need.
    fn degree(&self, _ansatz: &Ansatz) -> usize {
        0
    }

    /// What it exerts on the body per area, if that counts among the reactions.
    fn reaction(&self, _on: &Portion<'_>, _at: &SurfacePoint) -> Result<Option<Vec3>> {
        Ok(None)
    }

    /// For a support, its part of the potential energy per area.
    fn potential(&self, _on: &Portion<'_>, _at: &SurfacePoint) -> Result<f64> {
        Ok(0.0)
    }

    /// The point at which it was stated to act, if it was.
    fn stated_point(&self) -> Option<Vec3> {
        None
    }

    /// The surface along which it glides, if it acts along the normal alone, as a pin does.
    fn frictionless(&self) -> Option<&Smooth> {
        None
    }

    /// The arrow that shows it in a picture, at a point with that outward normal.
    fn arrow(&self, _p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        Ok(Vec3::zeros())
    }
}
