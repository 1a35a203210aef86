//! The face that a cut lays bare, in squares that are fine along its outline. The vote says where it is, so flaws leave no blemish.

use crate::geometry::{Aabb, Bvh, Site, Vec3};
use crate::pictures::figure::Figure;
use crate::pictures::look::{Look, Plane};
use crate::{Progress, Result};

/// A square is halved so many times along the outline. Within, it is that much wider than a fine one.
const HALVINGS: i32 = 4;

/// A point of the body.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    /// After the warp.
    pub at: Vec3,
    pub value: f64,
    /// Its cell, if the grid is drawn.
    cell: Option<Site>,
}

pub struct Square {
    /// They turn counterclockwise from the half that is cut away.
    pub corners: [Spot; 4],
    pub is_between_cells: bool,
}

struct Capper<'a> {
    figure: &'a Figure,
    look: &'a Look<'a>,
    outline: &'a [[Vec3; 2]],
    tree: Bvh,
    /// Two unit vectors in the plane.
    sides: [Vec3; 2],
    quiet: Progress,
}

impl Capper<'_> {
    fn spot(&self, p: &Vec3) -> Result<Option<Spot>> {
        let Some((solution, field)) = self.figure.solution.as_ref().zip(self.look.field) else {
            return Ok(self.figure.body.vote(*p, &self.quiet)?.inside.then_some(Spot { at: *p, ..Spot::default() }));
        };
        let domain = solution.answer.domain();
        let on_grid = domain.axes().to_grid(p);
        let Some(piece) = domain.piece_holding(&on_grid)? else { return Ok(None) };
        let state = solution.blend().state(&solution.answer, piece, &on_grid);
        let shift = solution.names().motion.map_or(Vec3::zeros(), |motion| motion.vector(&state));
        let cell = self.look.options.grid.then_some(domain.pieces[piece].site);
        Ok(Some(Spot { at: p + shift * self.look.warp, value: field.at(&state), cell }))
    }

    fn meets_outline(&self, corners: &[Vec3; 4]) -> bool {
        let bounds = Aabb::around(corners);
        let bounds = bounds.grown(1e-3 * bounds.diagonal());
        self.tree.within(&bounds).into_iter().any(|line| bounds.clip_segment(self.outline[line as usize]).is_some())
    }

    /// Adds what is material of the square from a corner, which may be halved so many more times.
    fn add(&self, low: Vec3, width: f64, halvings: i32, squares: &mut Vec<Square>) -> Result<()> {
        let [u, v] = self.sides.map(|side| side * width);
        let corners = [low, low + u, low + u + v, low + v];
        let middle = low + (u + v) / 2.0;
        if !self.meets_outline(&corners) {
            let spots: Vec<Spot> = corners.iter().filter_map(|p| self.spot(p).transpose()).collect::<Result<_>>()?;
            if spots.is_empty() {
                return Ok(());
            }
            if let Ok(corners) = <[Spot; 4]>::try_from(spots) {
                let is_between_cells = corners.iter().any(|spot| spot.cell != corners[0].cell);
                if !is_between_cells || halvings == 0 {
                    squares.push(Square { corners, is_between_cells });
                    return Ok(());
                }
            }
        }
        if halvings > 0 {
            for corner in corners {
                self.add(low.lerp(&corner, 0.5), width / 2.0, halvings - 1, squares)?;
            }
        } else if let Some(spot) = self.spot(&middle)? {
            let corners = corners.map(|corner| Spot { at: spot.at + (corner - middle), ..spot });
            squares.push(Square { corners, is_between_cells: false });
        }
        Ok(())
    }
}

/// The squares within the lines in which the surface passes through the plane. The finest are so wide.
pub fn squares(
    figure: &Figure,
    look: &Look<'_>,
    plane: &Plane,
    outline: &[[Vec3; 2]],
    finest: f64,
    progress: &Progress,
) -> Result<Vec<Square>> {
    if outline.is_empty() || !figure.is_solid {
        return Ok(Vec::new());
    }
    let steps = if plane.sign > 0.0 { [1, 2] } else { [2, 1] };
    let axes = steps.map(|step| (plane.axis + step) % 3);
    let capper = Capper {
        figure,
        look,
        outline,
        tree: Bvh::new(outline.len(), |line| Aabb::around(&outline[line])),
        sides: axes.map(|axis| Vec3::ith(axis, 1.0)),
        quiet: progress.silenced(),
    };
    let bounds = capper.tree.bounds();
    // A body that is seen end-on is drawn far larger than a plane along it can be followed.
    let width = (finest * 2f64.powi(HALVINGS)).max(bounds.size().max() / 1000.0);
    let [columns, rows] = axes.map(|axis| (bounds.size()[axis] / width) as usize + 1);
    let by_square = progress.stage("capping the cut", columns * rows).map(columns * rows, |k| {
        let [u, v] = capper.sides.map(|side| side * width);
        let mut low = bounds.low + u * (k % columns) as f64 + v * (k / columns) as f64;
        low[plane.axis] = plane.level;
        let mut squares = Vec::new();
        capper.add(low, width, HALVINGS, &mut squares)?;
        Ok(squares)
    })?;
    Ok(by_square.into_iter().flatten().collect())
}
