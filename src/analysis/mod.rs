//! The Finite Cell Method (paper, §3): a problem, its checks, the one assembly loop, and a driver for each analysis.

mod answer;
mod applied;
mod assembly;
mod clock;
mod comparison;
mod conditions;
mod discretisation;
mod equations;
mod idle;
mod layout;
mod linearity;
mod mistakes;
mod options;
mod problem;
mod reciprocal;
mod relief;
mod restraint;
mod singular;
mod statics;
mod subspaces;
mod summary;

pub(crate) use answer::Answer;
pub(crate) use applied::{Applied, fitted};
pub(crate) use clock::Seconds;
pub(crate) use comparison::{Comparison, Poke, compare, solve_compared};
pub(crate) use layout::{Demands, Layout};
pub use options::{Accuracy, SolveOptions, Solver};
pub use problem::Problem;
pub(crate) use reciprocal::respond;
pub(crate) use singular::Singularities;
pub use singular::SpotKind;
pub(crate) use statics::{solve_cases, static_demands};
