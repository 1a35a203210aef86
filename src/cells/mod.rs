//! The grid, its bases, and integrals over the body and its surface within each cell. There is no physics here.

mod basis;
mod bridging;
mod bspline;
pub(crate) mod delaunay;
mod domain;
mod exact;
mod grid;
mod hierarchic;
mod integration;
pub(crate) mod legendre;
mod lines;
mod margin;
mod moments;
mod shape;
pub(crate) mod surface;

pub(crate) use basis::{Ansatz, Functions, trace_constant};
pub use basis::{Basis, Space};
pub(crate) use domain::{Cell, Domain};
pub use grid::Grid;
pub(crate) use integration::Integrator;
pub use integration::{Ambiguous, Points, Quadrature};
pub(crate) use margin::Margin;
pub(crate) use moments::{Moments, Reach};
pub(crate) use shape::Shape;
pub(crate) use surface::Facet;
