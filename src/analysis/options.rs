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

/// How far [`Problem::solve`](crate::Problem::solve) refines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Accuracy {
    /// To 3 %, unless the options have a grid, or another degree than the default. Then it is one solve.
    #[default]
    Auto,
    /// One solve, on the given grid or one with cells about as wide as the walls are thick.
    OneGrid,
    /// One solve, on the given grid or the coarse one that refinement starts from.
    Draft,
    /// To this relative error in the peak stress, and a third of it in displacement or temperature.
    Within(f64),
}

/// The accuracy of [`Accuracy::Auto`].
const USUAL_ACCURACY: f64 = 0.03;
const USUAL_DEGREE: usize = 3;

/// The cells with material in the grid that refinement starts from.
const FIRST_CELLS: f64 = 400.0;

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
    /// How far to refine.
    pub accuracy: Accuracy,
    /// The radius around a singular place in which the stress counts as its mean. By default, 0.4 of the wall there.
    pub averaging: Option<f64>,
    /// The work and the memory that refinement may take, as a multiple of the usual limit.
    pub effort: f64,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            grid: None,
            degree: USUAL_DEGREE,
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
            accuracy: Accuracy::default(),
            averaging: None,
            effort: 1.0,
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
        if self.basis == Basis::BSpline && self.grid.as_ref().is_some_and(|grid| !grid.is_uniform()) {
            return Err(Error::input("B-splines are not supported on a refined grid")
                .with_help("use the Legendre basis, or a finer grid without refinement"));
        }
        error::positive("`penalty`", self.penalty)?;
        error::positive("`effort`", self.effort)?;
        self.averaging.map(|radius| error::positive("`averaging`", radius)).transpose()?;
        if let Accuracy::Within(accuracy) = self.accuracy
            && !(accuracy > 0.0 && accuracy < 1.0)
        {
            return Err(Error::input(format!("`accuracy` must lie between 0 and 1, but is {accuracy}"))
                .with_help("3 % is 0.03; \"draft\" is one quick solve"));
        }
        let lowest = Ansatz::new(self.basis, self.space, self.degree)?;
        let raise = self.grid.as_ref().map_or(0, Grid::highest_raise);
        Ansatz::new(self.basis, self.space, lowest.degree + raise)
            .map_err(|error| error.within(format!("where this grid raises the degree by {raise}")))
    }

    /// The relative error in the peak stress that a solve is to reach, if it refines.
    pub(crate) fn aim(&self) -> Option<f64> {
        let is_free = self.grid.is_none() && self.degree == USUAL_DEGREE && self.quadrature == Quadrature::Auto;
        match self.accuracy {
            Accuracy::Auto => is_free.then_some(USUAL_ACCURACY),
            Accuracy::Within(accuracy) => Some(accuracy),
            Accuracy::OneGrid | Accuracy::Draft => None,
        }
    }

    /// What a solution's faults are measured against, whether it refines or not.
    pub(crate) fn allowance(&self) -> f64 {
        self.aim().unwrap_or(USUAL_ACCURACY)
    }

    pub(crate) fn with_degree(&self, degree: usize) -> Self {
        Self { degree, ..self.clone() }
    }

    /// The given grid, or the coarse one that is fitted to the body.
    pub(crate) fn first_grid(&self, body: &Pmc, progress: &Progress) -> Result<Grid> {
        if let Some(grid) = &self.grid {
            return Ok(grid.clone());
        }
        // B-splines add one function a cell, so they need more cells, and are refined along every axis alike.
        let is_hierarchic = self.basis == Basis::Legendre;
        let cells = FIRST_CELLS * if is_hierarchic { 1.0 } else { USUAL_FUNCTIONS };
        cells::fitted_grid(body, cells, is_hierarchic, progress)
    }

    /// The given grid, or one with cells about as wide as the walls are thick, within bounds on their number.
    pub(crate) fn grid_for(&self, body: &Pmc, progress: &Progress) -> Result<Grid> {
        if self.accuracy == Accuracy::Draft {
            return self.first_grid(body, progress);
        }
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
