//! The Finite Cell Method (paper, §3) for linear elasticity and steady heat conduction.

mod assembly;
mod boundary;
mod elasticity;
mod equations;
mod heat;
mod layout;
mod levels;
mod options;
mod problem;
mod restraint;
mod solution;
mod solve;
mod sources;
mod view;

pub use elasticity::Stress;
pub use heat::Gaussian;
pub(crate) use layout::Layout;
pub use options::{Dirichlet, SolveOptions, Solver, SurfaceCleaning};
pub(crate) use problem::{Action, Physics};
pub use problem::{Field, Problem};
pub use solution::Solution;

#[cfg(test)]
mod tests;
