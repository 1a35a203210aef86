//! Solves and studies of many: load cases, brackets, convergence, adaptive refinement and sweeps.

mod attempt;
mod bounds;
mod bracket;
mod case;
mod converge;
mod history;
mod load_cases;
mod marking;
mod modes;
mod refine;
mod solve;
mod store;
mod sweep;
mod tolerance;

pub use bounds::Bounds;
pub use bracket::Bracket;
pub use case::Case;
pub use solve::solve_all;
pub(crate) use solve::solve_each;
pub use store::Store;
pub(crate) use store::{Finished, Outputs, Reads, fingerprint};
pub use sweep::{Shard, Sweep};

#[cfg(test)]
mod tests;
