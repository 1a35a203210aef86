//! Plots, renders and the browser's view. Making them needs no display, GPU or system font.

mod canvas;
mod fields;
mod marks;
mod page;
mod parts;
mod plot;
mod raster;
mod render;
mod scene;
mod sketch;
mod slice;

pub(crate) use page::save_table;
pub use plot::{Plot, PlotOptions};
pub use scene::{PictureOptions, Scene, Warp};
pub use slice::Slice;

#[cfg(test)]
mod tests;
