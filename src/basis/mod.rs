//! Shape functions, and their numbering over the pieces. There are no loads here.

mod ansatz;
mod bspline;
mod factors;
mod functions;
mod groups;
mod hierarchic;
mod numbering;
mod series;
mod shape;
mod support;

pub(crate) use ansatz::Ansatz;
pub use ansatz::{Basis, Space};
pub(crate) use functions::Functions;
pub(crate) use numbering::{find_gap, number};
pub(crate) use series::Series;
pub(crate) use shape::Shape;

#[cfg(test)]
mod tests;
