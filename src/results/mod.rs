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
mod history;
mod hot_spots;
mod means;
mod modes;
mod origin;
mod part_peaks;
mod parts;
mod peaks;
mod probes;
mod reactions;
mod roots;
mod sample;
mod samples;
mod section;
mod series;
mod solution;
mod span;
mod summary;
mod temperatures;
mod view;
mod warnings;

pub use accuracy::Errors;
pub(crate) use blend::{BAND, NEGLIGIBLE};
pub(crate) use estimate::{Estimate, Features, PieceErrors, RESOLVED};
pub(crate) use fields::{Measure, NamedField};
pub use flaw_effect::FlawEffect;
pub use history::History;
pub use hot_spots::HotSpot;
pub use means::Linearised;
pub use modes::Modes;
pub use probes::Part;
pub use section::Section;
pub use solution::Solution;
pub(crate) use span::{Extreme, Span};
pub(crate) use summary::{Headline, worst_case};
