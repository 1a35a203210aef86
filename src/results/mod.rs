//! What can be asked of a solution: named fields, probes, integrals, peaks, and the view of its surface.
//!
//! Pictures and files read the named fields, and know no physics.

mod fields;
mod files;
mod peaks;
mod probes;
mod reactions;
mod series;
mod solution;
mod summary;
mod view;

pub(crate) use fields::{Measure, NamedField};
pub use solution::Solution;
