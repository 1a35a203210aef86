//! A solution on the body's own surface, in triangles that are fine enough for its degree.

use super::{Solution, Stress};
use crate::cells::legendre;
use crate::formats::vtu::{Array, Vtu};
use crate::geometry::{Aabb, Polygon, Vec3, point_key, polygon, triangle};
use crate::{Progress, Result};
use nalgebra::Matrix3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::path::Path;

/// Each cell has vertices of its own, since the flux jumps between cells.
#[derive(Default)]
pub struct View {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle, the model's face that it is part of.
    pub faces: Vec<u32>,
    /// The cell of each point, in ascending order.
    pub cells: Vec<u32>,
    /// The value and the flux at each point.
    pub results: Vec<(Vec3, Matrix3<f64>)>,
}

/// Cuts a piece along the planes that divide the cell into `n`³ boxes, unless it is small beside those already.
fn dice(piece: Polygon, cell: &Aabb, n: usize) -> Vec<Polygon> {
    let (mut pieces, extent) = (vec![piece.clone()], Aabb::around(&piece).grown(-1e-6 * cell.diagonal()));
    for (axis, k) in (0..3).flat_map(|axis| (1..n).map(move |k| (axis, k))) {
        let plane = cell.low[axis] + cell.size()[axis] * k as f64 / n as f64;
        let is_long = extent.size()[axis] > 0.5 * cell.size()[axis] / n as f64;
        if is_long && extent.low[axis] < plane && plane < extent.high[axis] {
            let halves =
                pieces.iter().flat_map(|piece| <[Polygon; 2]>::from(polygon::split(piece, |p| p[axis] - plane)));
            pieces = halves.filter(|half| half.len() >= 3).collect();
        }
    }
    pieces
}

impl View {
    pub(super) fn new(solution: &Solution, progress: &Progress) -> Result<Self> {
        let (skin, domain) = (solution.problem().body.skin(progress)?, &solution.answer.layout.domain);
        let runs: Vec<&[u32]> = skin.tree.order().chunks(64).collect();
        let stage = progress.stage("evaluating the surface", runs.len() + domain.cells.len());
        let cut = stage.map(runs.len(), |run| {
            let mut parts = Vec::new();
            for face in runs[run].iter().map(|&f| f as usize).filter(|&f| skin.counts(f)) {
                let t = skin.triangle(face);
                let mut add = |piece: &[Vec3]| {
                    domain.distribute(piece, &triangle::normal(&t), &mut |cell, part| {
                        parts.extend(cell.map(|cell| (cell, skin.mesh.source[face], part)))
                    })
                };
                if !skin.is_rough(face) {
                    skin.exposed(face, add);
                } else if !skin.is_buried(&t) {
                    add(&t);
                }
            }
            Ok(parts)
        })?;
        let mut by_cell = vec![Vec::new(); domain.cells.len()];
        cut.iter().flatten().for_each(|(cell, face, piece)| by_cell[*cell].push((*face, piece)));

        let views = stage.map(by_cell.len(), |cell| {
            let (mut view, mut known, bounds) = (Self::default(), FxHashMap::default(), &domain.cells[cell].bounds);
            for &(face, piece) in &by_cell[cell] {
                for t in dice(piece.clone(), bounds, solution.answer.options.degree)
                    .iter()
                    .flat_map(|part| polygon::fan(part))
                {
                    let [a, b, c] = t.map(|p| {
                        *known.entry(point_key(&bounds.local(&p).map(|c| (c * 1e9).round()))).or_insert_with(|| {
                            view.points.push(p);
                            view.points.len() as u32 - 1
                        })
                    });
                    if a != b && b != c && c != a {
                        view.triangles.push([a, b, c]);
                        view.faces.push(face);
                    }
                }
            }
            view.cells = vec![cell as u32; view.points.len()];
            view.results = view.points.iter().map(|p| solution.in_cell(cell, p)).collect();
            Ok(view)
        })?;
        Ok(views.into_iter().fold(Self::default(), |mut all, view| {
            all.triangles.extend(view.triangles.iter().map(|t| t.map(|v| v + all.points.len() as u32)));
            all.faces.extend(view.faces);
            all.cells.extend(view.cells);
            all.points.extend(view.points);
            all.results.extend(view.results);
            all
        }))
    }

    /// The greatest `measure` of value and flux, and where it is.
    pub fn greatest(&self, measure: impl Fn(&Vec3, &Matrix3<f64>) -> f64) -> (f64, Vec3) {
        let measured = self.results.iter().zip(&self.points).map(|((value, flux), p)| (measure(value, flux), *p));
        measured.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}

impl Solution {
    /// The solution in a cell as coefficients of Lᵢ(ξ) Lⱼ(η) Lₖ(ζ): by component, then i, j and k.
    pub(crate) fn legendre_series(&self, cell: usize) -> Vec<f64> {
        let (n, bounds) = (self.answer.options.degree + 1, &self.answer.layout.domain.cells[cell].bounds);
        let rule = legendre::gauss(n);
        let values: Vec<Vec3> =
            legendre::gauss_points(bounds, n).map(|(p, _)| self.with_gradient(cell, &p).0).collect();
        let tests: Vec<_> = rule.iter().map(|&(x, weight)| legendre::values(x, n).map(|l| l * weight)).collect();
        let series = [1, n, n * n].into_iter().fold(values, |values, stride| {
            let project = |i: usize| {
                let k = i / stride % n;
                (0..n).map(|q| values[i - k * stride + q * stride] * tests[q][k]).sum::<Vec3>() * (k as f64 + 0.5)
            };
            (0..values.len()).map(project).collect()
        });
        (0..self.problem().physics.components()).flat_map(|c| series.iter().map(move |value| value[c])).collect()
    }

    /// The highest temperature and its place. With a source it may lie within the body, so this looks there too.
    pub(super) fn hottest(&self, progress: &Progress) -> Result<(f64, Vec3)> {
        let (skin, domain, n) =
            (self.problem().body.skin(progress)?, &self.answer.layout.domain, self.answer.options.degree + 1);
        let hotter = |a: (f64, Vec3), b: (f64, Vec3)| if b.0 > a.0 && skin.contains(&b.1) { b } else { a };
        let surface = self.view(progress)?.greatest(|value, _| value.x);
        let in_cell = |cell: usize| {
            let lattice = (0..n * n * n).map(|i| {
                domain.cells[cell].bounds.at([i / (n * n), i / n % n, i % n].map(|k| (k as f64 + 0.5) / n as f64))
            });
            lattice.map(|p| (self.in_cell(cell, &p).0.x, p)).fold(surface, hotter)
        };
        let mut best =
            (0..domain.cells.len()).into_par_iter().map(in_cell).collect::<Vec<_>>().into_iter().fold(surface, hotter);
        // The peak lies between the samples: close in on it along the axes.
        let size = domain.cells[domain.locate(&best.1)].bounds.size() / n as f64;
        for (step, k) in (0..30).flat_map(|round| (0..6).map(move |k| (0.75f64.powi(round), k))) {
            let p = best.1 + Vec3::ith(k / 2, size[k / 2] * if k % 2 == 0 { step } else { -step });
            best = hotter(best, (self.in_cell(domain.locate(&p), &p).0.x, p));
        }
        Ok(best)
    }

    /// Writes the body's surface to `.vtu`, with displacement, stress and von Mises stress, or temperature and flux.
    ///
    /// The points are moved by `warp` times their displacement.
    pub fn save(&self, path: impl AsRef<Path>, warp: f64, progress: &Progress) -> Result<()> {
        crate::formats::extension(path.as_ref(), "a solution", &["vtu"])?;
        let physics = &self.problem().physics;
        if crate::error::finite("`warp`", warp)? != 0.0 {
            physics.require(3, "warp")?;
        }
        let (view, mut vtu) = (self.view(progress)?, Vtu::default());
        vtu.add_points(
            &view.points.iter().zip(&view.results).map(|(p, result)| p + result.0 * warp).collect::<Vec<_>>(),
        );
        view.triangles.iter().for_each(|t| vtu.add_cell(t.iter().copied()));
        let results = || view.results.iter();
        vtu.point_data = if physics.components() == 1 {
            let flux = results().flat_map(|(_, flux)| [0, 1, 2].map(|axis| -flux[(0, axis)]));
            vec![
                ("temperature", Array::Real(1, results().map(|(value, _)| value.x).collect())),
                ("flux", Array::rounded(3, flux)),
            ]
        } else {
            vec![
                ("von_mises", Array::rounded(1, results().map(|(_, flux)| Stress(*flux).von_mises()))),
                (
                    "displacement",
                    Array::Real(3, results().flat_map(|(value, _)| [value.x, value.y, value.z]).collect()),
                ),
                ("stress", Array::rounded(6, results().flat_map(|(_, flux)| Stress(*flux).components()))),
            ]
        };
        vtu.save(path.as_ref())
    }
}
