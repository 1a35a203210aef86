//! The volume of a body, its centroid and its inertia.

use super::content::{Ambiguous, Content};
use super::grid::Grid;
use super::lumps::Lumps;
use super::moments::Reach;
use super::work::{Integrator, Rule};
use super::{integration, legendre};
use crate::geometry::{Aabb, Bulk, Site, Vec3, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::{Progress, Result};

/// A flawed body is measured on so many cells along its longest edge, and on the second number at least along each.
const CELLS: f64 = 24.0;
const FEWEST_CELLS: f64 = 4.0;

fn enclosed(skin: &Skin, apex: &Vec3, progress: &Progress) -> Result<Bulk> {
    let faces = skin.tree.order();
    let runs: Vec<&[u32]> = faces.chunks(256).collect();
    let cones = progress.stage("measuring the volume", runs.len()).map(runs.len(), |run| {
        let mut cones = Vec::new();
        for &face in runs[run] {
            skin.exposed(face as usize, |exposed| cones.extend(polygon::fan(exposed).map(|t| Bulk::of_cone(&t, apex))));
        }
        Ok(cones.into_iter().sum::<Bulk>())
    })?;
    Ok(cones.into_iter().sum())
}

impl Pmc {
    /// What `read` makes of the content of each cell of a coarse grid, which leaves out outlying specks.
    /// Its moments are known up to that `degree`.
    pub(super) fn measured<T: Send>(
        &self,
        degree: usize,
        progress: &Progress,
        read: impl Fn(&Aabb, &Content) -> T + Sync,
    ) -> Result<Vec<T>> {
        let skin = self.skin(progress)?;
        let body = if skin.specks().is_empty() { self } else { self.without_specks(progress)? };
        let size = skin.main.size();
        let counts = [0, 1, 2].map(|axis| (CELLS * size[axis] / size.max()).ceil().max(FEWEST_CELLS) as usize);
        let grid = Grid::around_body(body, counts, progress)?;
        let sites: Vec<Site> = Site::roots(counts).collect();
        let rule = Rule { reach: Reach::cube(degree + 1), ..Rule::for_volumes() };
        let with = Integrator::new(body, &rule, progress)?;
        progress.stage("measuring the volume", sites.len()).map(sites.len(), |i| {
            let cell = grid.cell(sites[i]);
            let (contents, _) = integration::integrate(with, &cell, &Lumps::undivided(with.skin, &cell))?;
            Ok(read(&cell, &contents[0]))
        })
    }

    /// The bulk about a point, which comes with it. It is right up to the moments of that `degree`.
    pub(crate) fn bulk(&self, degree: usize, progress: &Progress) -> Result<(Bulk, Vec3)> {
        let skin = self.skin(progress)?;
        let apex = skin.main.centre();
        if skin.is_closed() {
            return Ok((enclosed(skin, &apex, progress)?, apex));
        }
        let of_cells = self.measured(degree, progress, |cell, content| {
            let weights = content.moments(Ambiguous::Vote, degree + 1).gauss_weights();
            let points = legendre::gauss_points(cell, degree + 1).zip(weights);
            points.map(|((p, _), weight)| Bulk::of_point(p - apex, weight * cell.volume() / 8.0)).sum::<Bulk>()
        })?;
        Ok((of_cells.into_iter().chain([skin.bulk_of_specks(&apex)]).sum(), apex))
    }

    /// The integral of a smooth function over the body. It need not be defined outside.
    pub(crate) fn integral(&self, of: &(dyn Fn(&Vec3) -> Result<f64> + Sync), progress: &Progress) -> Result<f64> {
        const POINTS: usize = 3;
        let skin = self.skin(progress)?;
        let value_at = |p: Vec3| match (of(&p), skin.contains(&p)) {
            (Err(error), false) => match skin.nearest(&p, f64::INFINITY) {
                Some((face, _)) => of(&triangle::closest_point(&skin.triangle(face), &p)),
                None => Err(error),
            },
            (value, _) => value,
        };
        let of_cells = self.measured(POINTS - 1, progress, |cell, content| {
            let weights = content.moments(Ambiguous::Vote, POINTS).gauss_weights();
            let points = legendre::gauss_points(cell, POINTS).zip(weights).filter(|point| point.1 != 0.0);
            points.map(|((p, _), weight)| Ok(value_at(p)? * weight * cell.volume() / 8.0)).sum::<Result<f64>>()
        })?;
        of_cells.into_iter().sum()
    }

    /// The volume of the body: exact if its surface is sound, and else exact everywhere but around the flaws.
    pub fn volume(&self, progress: &Progress) -> Result<f64> {
        Ok(self.bulk(0, progress)?.0.size)
    }

    /// The centroid of the body's volume.
    pub fn centroid(&self, progress: &Progress) -> Result<Vec3> {
        let (bulk, about) = self.bulk(1, progress)?;
        Ok(about + bulk.centroid())
    }

    /// The components xx, yy, zz, xy, yz, xz of the tensor of inertia about the centroid, for a density of 1.
    ///
    /// xx is ∫ (y² + z²) dV, and xy is −∫ x y dV.
    pub fn inertia(&self, progress: &Progress) -> Result<[f64; 6]> {
        Ok(crate::geometry::six_components(&self.bulk(2, progress)?.0.inertia()))
    }
}
