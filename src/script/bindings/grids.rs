//! Grids and their refinement.

use crate::Progress;
use crate::cells::Grid;
use crate::error::Result;
use crate::geometry::Vec3;
use crate::membership::Pmc;
use crate::script::call::Call;
use crate::script::catalogue::bindings;
use crate::script::values::FromScript;
use rhai::Dynamic;

bindings!(
    #[signature = "grid(model_or_origin, cells_or_size, cells?) -> grid"]
    /// A grid over a model's bounding box, `grid(model, cells)`, or over any box, `grid(origin, size, cells)`.
    /// `cells` is `[nx, ny, nz]`, or one number, for so many along the longest edge.
    #[example = "print(grid(cube, [4, 4, 4]));"]
    #[example = "print(grid([-0.3, -0.3, -0.3], [1.6, 1.6, 1.6], [9, 9, 9]));"]
    fn grid(call: &Call<'_>) -> Result<Grid> {
        let Some(cells) = call.optional::<Cells>(2)? else {
            let body: Pmc = call.get(0)?;
            return call.get::<Cells>(1)?.around(&body, call.progress());
        };
        let origin: Vec3 = call.get(0)?;
        let size = match call.get::<f64>(1) {
            Ok(edge) => Vec3::repeat(edge),
            Err(_) => call.get(1)?,
        };
        Grid::new(origin, size, cells.over(size))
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
        call.save(&["vtu"], |path| this(call)?.save(path, call.progress()))
    }
);

fn this(call: &Call<'_>) -> Result<Grid> {
    call.this()
}

/// How many cells a grid has.
pub enum Cells {
    AlongEach([usize; 3]),
    /// The other edges get as many as make the cells nearest to cubes.
    AlongLongest(usize),
}

impl FromScript for Cells {
    fn from_script(value: &Dynamic) -> Result<Self> {
        if value.is_int() || value.is_float() {
            return usize::from_script(value).map(Self::AlongLongest);
        }
        <[usize; 3]>::from_script(value).map(Self::AlongEach)
    }
}

impl Cells {
    /// The cells along each edge of a box.
    fn over(self, size: Vec3) -> [usize; 3] {
        match self {
            Self::AlongEach(cells) => cells,
            Self::AlongLongest(count) => {
                // A thin direction still gets a cell, but 0 stays 0, for the grid to refuse.
                let fewest = count.min(1);
                [0, 1, 2].map(|axis| ((count as f64 * size[axis] / size.max()).round() as usize).max(fewest))
            }
        }
    }

    pub fn around(self, body: &Pmc, progress: &Progress) -> Result<Grid> {
        Grid::around_body(body, self.over(body.bounds_or_all(progress)?.size()), progress)
    }
}
