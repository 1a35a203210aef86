//! Studies of many solves: brackets, convergence, adaptive refinement and sweeps.

mod adapt;
mod bracket;
mod converge;
mod store;
mod sweep;

pub use bracket::Bracket;
pub(crate) use store::{Finished, Reads, Store, fingerprint};
pub(crate) use sweep::{Outputs, Shard, Sweep};

#[cfg(test)]
mod tests;
