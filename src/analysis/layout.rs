//! All that a solve needs from the geometry: the cells with their moments, and the conditions' surfaces within them.
//!
//! It is the same for every degree up to its own and for each reading of the ambiguous regions, so studies share it.

use super::options::cells_with_material;
use super::{Action, Problem, SolveOptions, SurfaceCleaning, restraint};
use crate::cells::{Ambiguous, Ansatz, Domain, Facet, Grid, Integrator, Margin, delaunay, surface};
use crate::error::{Error, Result};
use crate::geometry::{polygon, triangle};
use crate::{Progress, limits, text};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::time::Instant;

/// The part of one condition's surface that lies in one cell.
pub struct Patch {
    pub condition: usize,
    /// The components that it prescribes, but for those that a later condition does.
    pub held: [bool; 3],
    pub facets: Vec<Facet>,
}

pub struct Layout {
    pub domain: Domain,
    /// For each cell.
    pub patches: Vec<Vec<Patch>>,
    /// The area of each condition's surface.
    pub(super) areas: Vec<f64>,
    pub(super) seconds: Vec<(&'static str, f64)>,
}

/// Times stages one after another.
pub(super) struct Clock {
    last: Instant,
    pub seconds: Vec<(&'static str, f64)>,
}

impl Clock {
    pub fn after(seconds: Vec<(&'static str, f64)>) -> Self {
        Self { last: Instant::now(), seconds }
    }

    pub fn lap(&mut self, stage: &'static str) {
        self.seconds.push((stage, std::mem::replace(&mut self.last, Instant::now()).elapsed().as_secs_f64()));
    }
}

/// Refuses a job that cannot fit even at best, before any work on its cells.
fn refuse_hopeless(problem: &Problem, grid: &Grid, ansatz: Ansatz, progress: &Progress) -> Result<()> {
    let cells = cells_with_material(problem.body.skin(progress)?, grid);
    let unknowns = cells * (ansatz.functions_per_cell() * problem.physics.components()) as f64;
    // No solver keeps fewer than a hundred numbers for each unknown.
    limits::reserve_unknowns(unknowns, 800.0 * unknowns + 1000.0 * cells)
}

impl Layout {
    /// Cells count as material if they are when the ambiguous regions are read as `widest` says.
    pub fn new(
        problem: &Problem,
        grid: &Grid,
        options: &SolveOptions,
        (widest, margin): (Ambiguous, Option<&Margin>),
        progress: &Progress,
    ) -> Result<Self> {
        let (ansatz, mut clock) = (options.ansatz()?, Clock::after(Vec::new()));
        let mut integrator = Integrator::new(
            &problem.body,
            options.quadrature,
            options.depth,
            ansatz.degree + 1,
            ansatz.reach(2),
            progress,
        )?;
        integrator.margin = margin;
        restraint::check_bodies(problem, progress)?;
        refuse_hopeless(problem, grid, ansatz, progress)?;
        clock.lap("classify");
        let domain = restraint::drop_specks(Domain::new(grid, &integrator, widest)?, progress);
        clock.lap("integrate");
        let mut layout = Self {
            patches: domain.cells.iter().map(|_| Vec::new()).collect(),
            domain,
            areas: Vec::new(),
            seconds: Vec::new(),
        };
        (0..problem.conditions.len())
            .try_for_each(|condition| layout.add_condition(problem, condition, options.surface, progress))?;
        let warn = || restraint::warn_of_slits(integrator.skin, &layout.domain, progress);
        rayon::join(|| restraint::check_groups(problem, &layout), warn).0?;
        clock.lap("surfaces");
        Ok(Self { seconds: clock.seconds, ..layout })
    }

    fn add_condition(
        &mut self,
        problem: &Problem,
        index: usize,
        cleaning: SurfaceCleaning,
        progress: &Progress,
    ) -> Result<()> {
        let (body, condition, skin) = (&problem.body, &problem.conditions[index], problem.body.skin(progress)?);
        let mut facets = std::borrow::Cow::Borrowed(condition.facets(body, progress)?);
        if cleaning == SurfaceCleaning::Delaunay && condition.on.stencil().is_none() {
            let chosen = surface::chosen_faces(body, &condition.on, progress)?;
            let whole = |f: usize| Facet {
                polygon: polygon::from_triangle(&skin.triangle(f)),
                normal: triangle::normal(&skin.triangle(f)),
                face: f as u32,
            };
            *facets.to_mut() =
                (0..chosen.len()).filter(|&f| chosen[f] && !skin.is_buried(&skin.triangle(f))).map(whole).collect();
        }
        // Nitsche's terms must not be added twice for one component.
        let prescribed =
            |action: &Action| if let Action::Prescribe { components, .. } = action { *components } else { [false; 3] };
        let mut overridden = rustc_hash::FxHashMap::<u32, [bool; 3]>::default();
        for later in problem.conditions[index + 1..].iter().filter(|later| later.on.stencil().is_none()) {
            for facet in later.facets(body, progress)? {
                let taken = overridden.entry(facet.face).or_default();
                *taken = [0, 1, 2].map(|c| taken[c] || prescribed(&later.action)[c]);
            }
        }
        let held = |facet: &Facet| {
            [0, 1, 2]
                .map(|c| prescribed(&condition.action)[c] && !overridden.get(&facet.face).is_some_and(|taken| taken[c]))
        };

        let cut = |facet: &Facet| {
            let mut parts = Vec::new();
            self.domain.distribute(&facet.polygon, &facet.normal, &mut |cell, polygon| {
                parts.push((cell, Facet { polygon, ..*facet }))
            });
            parts
        };
        let (mut by_cell, mut lost, mut area) = (BTreeMap::<_, Vec<Facet>>::new(), Vec::new(), 0.0);
        for (cell, facet) in facets.par_iter().flat_map_iter(cut).collect::<Vec<_>>() {
            match cell {
                Some(cell) => by_cell.entry((cell, held(&facet))).or_default().push(facet),
                None => lost.push(facet),
            }
        }
        if cleaning == SurfaceCleaning::Delaunay {
            by_cell.par_iter_mut().for_each(|(_, facets)| *facets = delaunay::triangulate(facets, skin.layer));
        }
        for ((cell, held), facets) in by_cell {
            area += facets.iter().map(Facet::area).sum::<f64>();
            self.patches[cell].push(Patch { condition: index, held, facets });
        }
        let missed: f64 = lost.iter().map(Facet::area).sum();
        if missed > 1e-3 * area {
            let (at, share) =
                (text::point(&polygon::middle(&lost[0].polygon)), text::digits(100.0 * missed / (missed + area), 2));
            let what = format!("{share} % of {} has no material under it, as near {at}", condition.on);
            if missed > area {
                return Err(Error::geometry(what).with_help("the wall there is open, or too thin for the integration points: use more cells or a greater `depth`"));
            }
            progress.warn(&format!("{what}; that part of `{}` is left out", condition.name));
        }
        self.areas.push(area);
        Ok(())
    }
}
