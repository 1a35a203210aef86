//! What can be asked of a solution: named fields, probes, integrals, peaks, and the view of its surface.
//!
//! Pictures and files read the named fields, and know no physics.

mod accuracy;
mod blend;
mod effects;
mod estimate;
mod evening;
mod fields;
mod files;
mod flaw_effect;
mod glue;
mod hot_spots;
mod means;
mod part_peaks;
mod parts;
mod peaks;
mod probes;
mod reactions;
mod sample;
mod samples;
mod section;
mod series;
mod solution;
mod summary;
mod view;
mod warnings;

pub use accuracy::Errors;
pub(crate) use blend::{BAND, NEGLIGIBLE};
pub(crate) use estimate::{Estimate, Features, PieceErrors, RESOLVED};
pub(crate) use fields::{Measure, NamedField};
pub use flaw_effect::FlawEffect;
pub use hot_spots::HotSpot;
pub use means::Linearised;
pub use probes::Part;
pub use section::Section;
pub use solution::Solution;
