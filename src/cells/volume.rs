//! The volume of a body.

use super::content::Ambiguous;
use super::grid::Grid;
use super::integration;
use super::lumps::Lumps;
use super::work::{Integrator, Rule};
use crate::geometry::{Site, polygon, triangle};
use crate::membership::{Pmc, Skin};
use crate::{Progress, Result};

/// A flawed body is measured on so many cells along its longest edge, and on the second number at least along each.
const CELLS: f64 = 24.0;
const FEWEST_CELLS: f64 = 4.0;

fn enclosed(skin: &Skin, progress: &Progress) -> Result<f64> {
    let faces = skin.tree.order();
    let apex = skin.tree.bounds().centre();
    let cones = progress.stage("measuring the volume", faces.len()).map(faces.len(), |i| {
        let mut volume = 0.0;
        skin.exposed(faces[i] as usize, |exposed| {
            volume += polygon::fan(exposed).map(|t| triangle::cone_volume(&t, &apex)).sum::<f64>();
        });
        Ok(volume)
    })?;
    Ok(cones.into_iter().sum())
}

impl Pmc {
    /// The volume of the body: exact if its surface is sound, and else exact everywhere but around the flaws.
    pub fn volume(&self, progress: &Progress) -> Result<f64> {
        let skin = self.skin(progress)?;
        if skin.is_closed() {
            return enclosed(skin, progress);
        }
        let size = self.model().bounds().size();
        let counts = [0, 1, 2].map(|axis| (CELLS * size[axis] / size.max()).ceil().max(FEWEST_CELLS) as usize);
        let grid = Grid::around(self.model(), counts)?;
        let sites: Vec<Site> = Site::roots(counts).collect();
        let rule = Rule::for_volumes();
        let with = Integrator::new(self, &rule, progress)?;
        let volumes = progress.stage("measuring the volume", sites.len()).map(sites.len(), |i| {
            let cell = grid.cell(sites[i]);
            let (contents, _) = integration::integrate(with, &cell, &Lumps::undivided(skin, &cell))?;
            Ok(contents[0].fraction(Ambiguous::Vote) * cell.volume())
        })?;
        Ok(volumes.into_iter().sum())
    }
}
