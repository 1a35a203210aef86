//! What a term of the weak form a(u, v) = f(v) must say of itself. Assembly, checks and results know no more of it.

use super::blocks::Blocks;
use super::element::{Element, Loads};
use super::portion::{Components, Portion, SurfacePoint};
use crate::basis::Ansatz;
use crate::cells::{Ambiguous, Footprint, Moments, Reach, Sampled, Sampler};
use crate::geometry::Vec3;
use crate::solver::Packed;
use crate::{Progress, Result};
use std::any::Any;
use std::sync::Arc;

/// A matrix from an integral over the volume, such as the stiffness.
pub trait VolumeForm: Sync {
    /// The moments that it needs of each piece.
    fn reach(&self, ansatz: &Ansatz) -> Reach;

    /// The element's matrix, for the region that has these moments.
    fn matrix(&self, element: &Element<'_>, moments: &Moments) -> Packed;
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
}

/// What a term on a surface does to the body.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It adds no matrix.
    Load,
    /// It prescribes these components. `moves` unless it prescribes 0.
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

/// A term on a surface. A plain load needs `add_loads` and `arrow` alone.
pub trait SurfaceTerm: Any + Send + Sync {
    fn role(&self) -> Role {
        Role::Load
    }

    /// Whether a term that restrains does so at this point.
    fn holds_at(&self, _p: &Vec3) -> Result<bool> {
        Ok(true)
    }

    /// The term that acts in its place, if that depends on the surface as a whole.
    fn fitted_to(&self, _surface: &Footprint) -> Result<Option<Arc<dyn SurfaceTerm>>> {
        Ok(None)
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

    /// The arrow that shows it in a picture, at a point with that outward normal.
    fn arrow(&self, _p: &Vec3, _normal: &Vec3) -> Result<Vec3> {
        Ok(Vec3::zeros())
    }
}
