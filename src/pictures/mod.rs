//! Plots, renders and the browser's page with its report. Making them needs no display, GPU or system font.

mod canvas;
mod colours;
mod conditions;
mod figure;
mod frames;
mod look;
mod marks;
mod options;
mod page;
mod parts;
mod plot;
mod png;
mod report;
mod scene;
mod sketch;
mod slice;
mod surface;

pub use colours::Colormap;
pub use options::{Cut, PictureOptions, Warp};
pub use plot::{Plot, PlotOptions};
pub(crate) use report::save_table;
pub use scene::Scene;
pub use slice::Slice;

#[cfg(test)]
mod tests;
