//! Pictures of tables, classifiers, models and solutions. None needs a display, a GPU or a system font.

mod canvas;
mod plot;
mod sketch;
mod slice;

pub use plot::{Plot, PlotOptions};
pub use slice::Slice;
