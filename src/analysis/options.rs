//! The options of a solve, and the grid that is chosen when they name none.

use crate::Progress;
use crate::basis::{Ansatz, Basis, Space};
use crate::cells::{self, Ambiguous, Grid, Quadrature, SurfaceCleaning};
use crate::error::{self, Error, Result};
use crate::membership::Pmc;
use crate::physics::Dirichlet;

/// How the equations are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// The one that is predicted to be faster, if it fits into memory. An iteration that stalls gives way to the other.
    #[default]
    Auto,
    /// Sparse Cholesky factorisation.
    Direct,
    /// Preconditioned conjugate gradients. It is an error if they do not converge.
    Iterative,
}

/// Options of [`Problem::solve`](crate::Problem::solve).
#[derive(Clone)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The grid. By default one is chosen from the body's size and wall thickness.
    pub grid: Option<Grid>,
    /// The polynomial degree p, from 1 to 8.
    pub degree: usize,
    /// The family of shape functions.
    pub basis: Basis,
    /// By default the trunk space for Legendre functions, and the tensor space for B-splines.
    pub space: Option<Space>,
    /// How cut cells are integrated.
    pub quadrature: Quadrature,
    /// The levels of subdivision in a cut cell.
    pub depth: u32,
    /// How loaded and supported surfaces are cleaned.
    pub surface: SurfaceCleaning,
    /// The stiffness of the fictitious domain, as a share of the material's.
    pub alpha: f64,
    /// How supports are imposed.
    pub dirichlet: Dirichlet,
    /// The springs of [`Dirichlet::Penalty`], in units of the modulus over the cell size.
    pub penalty: f64,
    /// What counts as material where the vote is not unanimous.
    pub ambiguous: Ambiguous,
    /// How the equations are solved.
    pub solver: Solver,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            grid: None,
            degree: 3,
            basis: Basis::default(),
            space: None,
            quadrature: Quadrature::default(),
            depth: 3,
            surface: SurfaceCleaning::default(),
            alpha: 1e-8,
            dirichlet: Dirichlet::default(),
            penalty: 1e3,
            ambiguous: Ambiguous::default(),
            solver: Solver::default(),
        }
    }
}

const MAX_DEPTH: u32 = 10;

/// The functions that a cell of the default degree adds to a grid.
const USUAL_FUNCTIONS: f64 = 7.0;

impl SolveOptions {
    /// The ansatz, once all options are known to be possible.
    pub(crate) fn ansatz(&self) -> Result<Ansatz> {
        if !(self.alpha > 0.0 && self.alpha <= 1.0) {
            return Err(Error::input(format!("`alpha` must be above 0 and at most 1, but is {}", self.alpha))
                .with_help("the paper uses 1e-6 to 1e-10"));
        }
        if self.depth > MAX_DEPTH {
            return Err(Error::too_large(format!("a depth of {} is past the limit of {MAX_DEPTH}", self.depth))
                .with_help("each level takes four times as long; 3 to 5 is usual"));
        }
        if self.basis == Basis::BSpline && self.grid.as_ref().is_some_and(Grid::is_refined) {
            return Err(Error::input("B-splines are not supported on a refined grid")
                .with_help("use the Legendre basis, or a finer grid without refinement"));
        }
        error::positive("`penalty`", self.penalty)?;
        Ansatz::new(self.basis, self.space, self.degree)
    }

    /// The given grid, or one with cells about as wide as the walls are thick, within bounds on their number.
    pub(crate) fn grid_for(&self, body: &Pmc, progress: &Progress) -> Result<Grid> {
        self.scaled_grid_for(body, 1.0, progress)
    }

    /// As `grid_for`, with that `share` of the usual number of cells.
    pub(crate) fn scaled_grid_for(&self, body: &Pmc, share: f64, progress: &Progress) -> Result<Grid> {
        if let Some(grid) = &self.grid {
            return Ok(grid.clone());
        }
        // Lower degrees keep the usual grid, so that a study over p sees one grid.
        let cost = (self.ansatz()?.functions_per_cell() as f64 / USUAL_FUNCTIONS).max(1.0);
        cells::default_grid(body, cost / share, progress)
    }

    /// Whether both name the same grid, or both none.
    pub(crate) fn has_grid_of(&self, other: &Self) -> bool {
        match (&self.grid, &other.grid) {
            (Some(own), Some(other)) => own.is_same(other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}
