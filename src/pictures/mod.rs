//! Pictures of tables and classifiers. None needs a display, a GPU or a system font.

mod canvas;
mod plot;
mod sketch;
mod slice;

pub use plot::{Plot, PlotOptions};
pub use slice::Slice;
