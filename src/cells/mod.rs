//! The grid, the pieces of material in its cells, their moments and their surfaces.
//!
//! This is the last folder that sees the skin. It knows no shape functions and no physics.

mod borders;
mod bridging;
mod cell;
mod chosen;
mod contacts;
mod content;
mod cover;
mod delaunay;
mod domain;
mod exact;
mod facet;
pub(crate) mod faceting;
mod finding;
mod fitting;
mod flawed;
mod footprint;
mod fragment;
pub(crate) mod grading;
mod grid;
mod hollows;
mod integration;
mod joining;
mod kinks;
pub(crate) mod legendre;
mod lines;
mod links;
mod locate;
mod lumps;
mod margin;
mod members;
pub(crate) mod moments;
mod octree;
mod placement;
mod play;
mod sampling;
mod seams;
mod sliding;
mod spacing;
mod steps;
mod structure;
pub(crate) mod surface;
mod tiling;
mod verdict;
mod volume;
mod walls;
mod work;

pub(crate) use borders::Border;
pub(crate) use cell::Piece;
pub use content::{Ambiguous, Points};
pub(crate) use cover::Cover;
pub(crate) use domain::{Domain, Plan as DomainPlan};
pub(crate) use facet::{Facet, surface_moments};
pub(crate) use fitting::fitted_grid;
pub(crate) use footprint::Footprint;
pub use footprint::SurfaceCleaning;
pub use grid::Grid;
pub(crate) use hollows::{Coarseness, GAIN_OF_HOLE, Hollows, HollowsOf};
pub(crate) use margin::Margin;
pub(crate) use moments::{Moments, Reach};
pub(crate) use sampling::{Sampled, Sampler};
pub(crate) use seams::{Seam, Seams};
pub(crate) use spacing::{cells_with_material, default_grid};
pub(crate) use steps::cut_at_steps;
pub(crate) use structure::{Joint, Structure, Terms, Tie};
pub(crate) use tiling::Tiling;
pub use verdict::Verdict;
pub use work::Quadrature;
pub(crate) use work::Rule;

#[cfg(test)]
mod tests;
