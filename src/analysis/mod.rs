//! The Finite Cell Method (paper, §3): a problem, its checks, the one assembly loop, and a driver for each analysis.

mod answer;
mod applied;
mod assembly;
mod clock;
mod conditions;
mod discretisation;
mod equations;
mod layout;
mod options;
mod problem;
mod restraint;
mod statics;
mod subspaces;

pub(crate) use answer::Answer;
pub(crate) use layout::{Demands, Layout};
pub use options::{SolveOptions, Solver};
pub use problem::Problem;
pub(crate) use statics::{solve_cases, static_demands};
