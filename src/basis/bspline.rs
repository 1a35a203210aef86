//! Trivariate B-splines on open, uniform knot vectors (paper, §5.2).

use super::ansatz::Ansatz;
use super::factors::Factors;
use super::functions::{Anchor, Functions, OnPiece};
use super::groups::Groups;
use crate::cells::legendre::{self, ROOM, Row};
use crate::cells::{Ambiguous, Domain};
use crate::geometry::Site;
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
            let from = knot(i as i64 + 1 - d);
            let to = knot(i as i64 + 1);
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

/// Greville's abscissa of spline `index` among so many `cells`: the mean of its inner knots.
fn abscissa(index: i64, degree: i64, cells: i64) -> f64 {
    (0..degree).map(|k| (index - k).clamp(0, cells)).sum::<i64>() as f64 / degree as f64
}

pub fn functions(domain: &Domain, ansatz: Ansatz, ambiguous: Ambiguous, progress: &Progress) -> Result<Functions> {
    let degree = ansatz.degree as i64;
    let cells = domain.grid.cells().map(|count| count as i64);
    let modes = ansatz.modes();
    let splines_at = |site: Site| modes.iter().map(move |mode| site.shifted(mode.map(|k| k as i64)));
    let groups = Groups::new(domain, ambiguous, |piece| splines_at(domain.pieces[piece].site));

    let mut all = Functions::default();
    let mut shape_of = FxHashMap::default();
    for (number, piece) in domain.pieces.iter().enumerate() {
        progress.check()?;
        for (spline, &group) in splines_at(piece.site).zip(groups.of(number)) {
            if group as usize == all.count() {
                let place = [0, 1, 2].map(|axis| abscissa(spline.at[axis], degree, cells[axis]));
                all.anchors.push(Anchor { level: 0, place: Some(place), is_highest: false });
            }
        }
        // Only cells near the ends of the knot vectors have shapes of their own.
        let at = piece.site.at;
        let room = [0, 1, 2].map(|axis| [at[axis], cells[axis] - 1 - at[axis]].map(|count| count.min(degree - 1)));
        let shape = *shape_of.entry(room).or_insert_with(|| {
            let factors = room.map(|[before, after]| Factors::new(on_cell(ansatz.degree, before, after)).into());
            all.shapes.push(ansatz.shape(factors, modes.clone()));
            all.shapes.len() - 1
        });
        all.on_pieces.push(OnPiece { shape, numbers: groups.of(number).to_vec() });
    }
    Ok(all)
}
