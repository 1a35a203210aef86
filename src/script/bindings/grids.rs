//! Grids and their refinement.

use crate::cells::Grid;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::script::call::Call;
use crate::script::catalogue::bindings;

bindings!(
    #[signature = "grid(model_or_origin, cells_or_size, cells?) -> grid"]
    /// A grid over a model's bounding box, `grid(model, cells)`, or over any box, `grid(origin, size, cells)`.
    #[example = "print(grid(cube, [4, 4, 4]));"]
    #[example = "print(grid([-0.3, -0.3, -0.3], [1.6, 1.6, 1.6], [9, 9, 9]));"]
    fn grid(call: &Call<'_>) -> Result<Grid> {
        let Some(cells) = call.optional(2)? else {
            let body: Pmc = call.get(0)?;
            return Grid::around_body(&body, call.get(1)?, call.progress());
        };
        let origin: Vec3 = call.get(0)?;
        let size = match call.get::<f64>(1) {
            Ok(edge) => Vec3::repeat(edge),
            Err(_) => call.get(1)?,
        };
        Grid::new(origin, size, cells)
    }

    #[signature = "grid.refine(region, levels) -> grid"]
    /// The grid refined to `levels` in an `in_box`, in an `in_sphere`, or along the surface of another selector. Each
    /// level splits the cells that overlap the region or lie within half their width of it.
    #[example = "let fine = grid(cube, [2, 2, 2]).refine(in_sphere([1, 1, 1], 0.05), 3);"]
    fn refine(call: &Call<'_>) -> Result<Grid> {
        this(call)?.refine(&call.get(0)?, call.get(1)?)
    }

    #[signature = "grid.cells -> array"]
    /// The number of cells along each axis, before refinement.
    #[example = "assert(grid(cube, [2, 3, 4]).cells == [2, 3, 4]);"]
    fn cells(call: &Call<'_>) -> Result<Vec<usize>> {
        Ok(this(call)?.cells().to_vec())
    }

    #[signature = "grid.save(path)"]
    /// Writes the cells to `.vtu`, each with its `level`.
    #[example = r#"grid(cube, [4, 4, 4]).save("grid.vtu");"#]
    fn save(call: &Call<'_>) -> Result<()> {
        this(call)?.save(call.get::<String>(0)?, call.progress())
    }
);

fn this(call: &Call<'_>) -> Result<Grid> {
    call.this()
}
