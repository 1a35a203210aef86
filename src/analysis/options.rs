//! The options of a solve, and the grid that is chosen when they name none.

use crate::cells::{Ambiguous, Ansatz, Basis, Grid, Quadrature, Space};
use crate::error::{self, Error, Result};
use crate::membership::{Pmc, Skin};
use crate::{Progress, text};

/// How supports and prescribed values are imposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dirichlet {
    /// Nitsche's method, with the stabilisation that each cell needs.
    #[default]
    Nitsche,
    /// Stiff springs.
    Penalty,
}

/// How loaded and supported surfaces are freed of doubles and overlaps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SurfaceCleaning {
    /// Overlaps are cut away exactly and gaps are bridged.
    #[default]
    Auto,
    /// The paper's Delaunay triangulation of each cell's points.
    Delaunay,
}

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

/// The width of cubic cells of which about `count` hold some of the body.
fn width_for(count: f64, volume: f64, area: f64) -> f64 {
    (0..40).fold((volume / count).cbrt(), |h, _| ((volume + 0.7 * area * h) / count).cbrt())
}

/// About how many of the grid's cells hold material.
pub(super) fn cells_with_material(skin: &Skin, grid: &Grid) -> f64 {
    let all: f64 = grid.cells().iter().map(|&n| n as f64).product();
    let cell = grid.size().product() / all;
    ((skin.rough_volume() + 0.5 * skin.area() * cell.cbrt()) / cell).min(all)
}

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
        let (skin, size) = (body.skin(progress)?, body.model().bounds().size());
        let (volume, area) = (skin.rough_volume().clamp(1e-9 * size.product(), size.product()), skin.area());
        // The bounds are in cells of degree 3. Lower degrees keep that grid, so that a study over p sees one grid.
        let cost = (self.ansatz()?.functions_per_cell() as f64 / 7.0).max(1.0) / share;
        let thickness = 2.0 * volume / area;
        let width = thickness.clamp(width_for(4000.0 / cost, volume, area), width_for(1500.0 / cost, volume, area));
        let cells = [0, 1, 2].map(|axis| (size[axis] / width).round().max(1.0) as usize);
        let ([nx, ny, nz], width, thickness) = (cells, text::digits(width, 3), text::digits(thickness, 3));
        progress.note(&format!(
            "chose {nx} × {ny} × {nz} cells, about {width} wide, for walls about {thickness} thick; `cells` sets others"
        ));
        Grid::around(body.model(), cells)
    }
}
