//! Simulates broken CAD models without repairing them, after Wassermann, Kollmannsberger, Yin, Kudela and Rank,
//! "Integrating CAD and numerical analysis: 'Dirty geometry' handling using the Finite Cell Method", CMAME 2019.
//!
//! ```
//! use flawlab::{Grid, Model, Problem, Progress, Selector, SolveOptions};
//!
//! # fn main() -> flawlab::Result<()> {
//! let progress = Progress::default();
//! let bar = Model::cuboid([0.0, 0.0, 0.0], [1.0, 1.0, 4.0])?.subdivide(0.5, &progress)?.corrupt(0.002, 1, &progress)?;
//! let mut options = SolveOptions::default();
//! options.grid = Some(Grid::around(&bar, [2, 2, 6])?);
//! let solution = Problem::elasticity(&bar, 1000.0, 0.0)?
//!     .fix(&Selector::side("zmin")?, "xyz")?
//!     .force(&Selector::side("zmax")?, [0.0, 0.0, 10.0])?
//!     .solve(&options, &progress)?;
//! assert!((solution.displacement([0.5, 0.5, 4.0])?.z / 0.04 - 1.0).abs() < 0.01);
//! # Ok(())
//! # }
//! ```

#![warn(missing_docs)]
#![forbid(unsafe_code)]

// Each module imports only from those above it.
mod text;

mod error;

mod cache;
mod limits;
mod parallel;
mod progress;
mod simd;
mod table;

mod geometry;

mod model;

mod formats;

mod membership;

mod selection;

mod flaws;

mod cells;

mod basis;

mod solver;

mod physics;

mod analysis;

mod results;

mod study;

mod pictures;

mod script;

mod cli;

pub use analysis::{Accuracy, Bond, Problem, SolveOptions, Solver, SpotKind};
pub use basis::{Basis, Space};
pub use cells::{Ambiguous, Grid, Points, Quadrature, SurfaceCleaning, Verdict};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use flaws::Shift;
pub use formats::ReadOptions;
pub use geometry::Vec3;
pub use membership::{Ballot, Leaf, Pmc, PmcOptions, Vote};
pub use model::{Extrusion, Flaw, Model, Report, Revolution};
pub use physics::{Dirichlet, Field, Gaussian, Material, Strain, Stress, Substance, Temperatures, unit};
pub use pictures::{Colormap, Cut, PictureOptions, Plot, PlotOptions, Scene, Slice, Warp};
pub use progress::{Event, Progress};
pub use results::{Errors, FlawEffect, History, HotSpot, Linearised, Modes, Part, Section, Solution};
pub use selection::{Bore, Selector};
pub use study::{Bounds, Bracket, Case, Shard, Store, Sweep, solve_all};
pub use table::{Table, Value};
