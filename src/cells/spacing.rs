//! How many cells a body takes, and the grid that it gets when none is given.

use super::grid::Grid;
use crate::membership::Pmc;
use crate::{Progress, Result, text};

/// The fewest and the most cells with material in a default grid, where each costs what one of degree 3 does.
const FEWEST_CELLS: f64 = 1500.0;
const MOST_CELLS: f64 = 4000.0;

/// The width of cubic cells of which about `count` hold some of the body.
fn width_for(count: f64, volume: f64, area: f64) -> f64 {
    let mut width = (volume / count).cbrt();
    for _ in 0..40 {
        // Cut cells stick out of the body, by about 0.7 of their width.
        width = ((volume + 0.7 * area * width) / count).cbrt();
    }
    width
}

/// About how many of the grid's cells hold material.
pub fn cells_with_material(body: &Pmc, grid: &Grid, progress: &Progress) -> Result<f64> {
    let skin = body.skin(progress)?;
    let all: f64 = grid.cells().iter().map(|&count| count as f64).product();
    let cell = grid.size().product() / all;
    Ok(((skin.rough_volume() + 0.5 * skin.area() * cell.cbrt()) / cell).min(all))
}

/// Cells about as wide as the walls are thick, within bounds on their number that fall with a cell's `cost`.
pub fn default_grid(body: &Pmc, cost: f64, progress: &Progress) -> Result<Grid> {
    let skin = body.skin(progress)?;
    let size = skin.bounds.size();
    let volume = skin.rough_volume().clamp(1e-9 * size.product(), size.product());
    let area = skin.area();
    let thickness = 2.0 * volume / area;
    let narrowest = width_for(MOST_CELLS / cost, volume, area);
    let widest = width_for(FEWEST_CELLS / cost, volume, area);
    let width = thickness.clamp(narrowest, widest);
    let [nx, ny, nz] = [0, 1, 2].map(|axis| (size[axis] / width).round().max(1.0) as usize);
    progress.note(&format!(
        "chose {nx} × {ny} × {nz} cells, about {} wide, for walls about {} thick; `cells` sets others",
        text::digits(width, 3),
        text::digits(thickness, 3)
    ));
    Grid::around_body(body, [nx, ny, nz], progress)
}
