//! Trivariate B-splines on open, uniform knot vectors (paper, §5.2).

use super::basis::{Anchor, Ansatz, Functions};
use super::legendre::{self, ROOM, Row};
use super::{Domain, Shape};
use crate::{Progress, Result};
use rustc_hash::FxHashMap;

/// The p + 1 B-splines on a cell that has `before` cells before it and `after` after it, by Cox and de Boor.
fn on_cell(degree: usize, before: i64, after: i64) -> Vec<Row> {
    // In the cell's reference coordinate, knot 0 is at -1 and knot 1 at 1.
    let knot = |k: i64| (2 * k.clamp(-before, after + 1) - 1) as f64;
    let mut splines = vec![legendre::unit(0)];
    for d in 1..=degree as i64 {
        let mut raised = vec![[0.0; ROOM]; d as usize + 1];
        for (i, spline) in splines.iter().enumerate() {
            let (from, to) = (knot(i as i64 + 1 - d), knot(i as i64 + 1));
            let rising = legendre::times_linear(spline, -from / (to - from), 1.0 / (to - from));
            for m in 0..ROOM {
                raised[i][m] += spline[m] - rising[m];
                raised[i + 1][m] += rising[m];
            }
        }
        splines = raised;
    }
    splines
}

pub fn functions(domain: &Domain, ansatz: Ansatz, progress: &Progress) -> Result<Functions> {
    let (p, modes) = (ansatz.degree, ansatz.modes());
    let (mut shapes, mut shape_of, mut number_of) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
    let cell = |at: [i64; 3]| {
        let room = [0, 1, 2]
            .map(|axis| [at[axis], domain.grid.cells[axis] as i64 - 1 - at[axis]].map(|cells| cells.min(p as i64 - 1)));
        let shape = *shape_of.entry(room).or_insert_with(|| {
            shapes.push(Shape::new(p, room.map(|[before, after]| on_cell(p, before, after)), modes.clone()));
            shapes.len() - 1
        });
        let number = |mode: &[usize; 3]| {
            let next = number_of.len() as u32;
            *number_of.entry([0, 1, 2].map(|axis| at[axis] + mode[axis] as i64)).or_insert(next)
        };
        progress.check().map(|()| (shape, modes.iter().map(number).collect()))
    };
    let cells = domain.cells.iter().map(|cell| cell.site.at).map(cell).collect::<Result<_>>()?;
    let mut anchors = vec![Anchor { level: 0, place: None }; number_of.len()];
    for (at, number) in number_of {
        // Greville's abscissa: the mean of its inner knots.
        let knots = |axis: usize| (0..p as i64).map(move |k| (at[axis] - k).clamp(0, domain.grid.cells[axis] as i64));
        anchors[number as usize].place = Some([0, 1, 2].map(|axis| knots(axis).sum::<i64>() as f64 / p as f64));
    }
    Ok(Functions { count: anchors.len(), anchors, shapes, cells })
}
