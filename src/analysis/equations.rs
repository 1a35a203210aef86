//! Chooses a solver by predicted time and memory, and runs it.
//!
//! The predictions are for a typical two cores whatever the machine, so that the threads do not change a result.

use super::assembly::{self, System};
use super::levels::Levels;
use super::{Layout, SolveOptions, Solver};
use crate::cells::{Functions, Space};
use crate::error::{Error, Result};
use crate::limits::{self, Held};
use crate::solver::{Cholesky, Dissection, Iteration, Outcome, Packed, Pattern};
use crate::{Progress, text};

const OPERATIONS_A_SECOND: f64 = 4e10;
const BYTES_A_SECOND: f64 = 1e10;
const MOST_STEPS: usize = 3000;

pub struct Equations<'a> {
    layout: &'a Layout,
    options: &'a SolveOptions,
    pub pattern: Pattern<'a>,
    /// Absent if the direct solver is ruled out.
    dissection: Option<Dissection>,
    /// Absent if the iterative solver is; else with the steps that it may take.
    levels: Option<(Levels, usize)>,
    _memory: Held,
}

fn seconds_to_factorise(dissection: &Dissection) -> f64 {
    dissection.work() / OPERATIONS_A_SECOND + 4.0 * dissection.bytes() / BYTES_A_SECOND
}

fn hold(bytes: f64, pattern: &Pattern<'_>, help: &str) -> Result<Held> {
    limits::hold(bytes, || format!("a solve with {}", text::count(pattern.nodes * pattern.block, "unknown")), help)
}

/// What the iterative solver takes beside the cells' matrices, which take `matrices` bytes.
struct Forecast {
    bytes: f64,
    seconds: f64,
    seconds_a_step: f64,
}

impl Forecast {
    fn new(levels: &Levels, pattern: &Pattern<'_>, matrices: f64, options: &SolveOptions) -> Result<Self> {
        let sizes = || pattern.elements.iter().map(|nodes| (nodes.len() * pattern.block) as f64);
        let (local, entries): (f64, f64) = (sizes().sum(), sizes().map(|size| size * size).sum());
        let factors: f64 = levels.subspaces.iter().map(|space| space.dissection.bytes()).sum();
        let seconds_a_step =
            (1.5 * matrices + factors + 100.0 * local) / BYTES_A_SECOND + 8.0 * entries / OPERATIONS_A_SECOND;
        let steps =
            (30.0 + 10.0 * options.degree as f64) * if options.ansatz()?.space == Space::Tensor { 2.0 } else { 1.0 };
        let inverting = 2.0 * matrices * (entries / local) / OPERATIONS_A_SECOND;
        let factorising: f64 = levels.subspaces.iter().map(|space| seconds_to_factorise(&space.dissection)).sum();
        let bytes = matrices + factors + 40.0 * local + (100 * pattern.nodes * pattern.block) as f64;
        Ok(Self { bytes, seconds: inverting + factorising + steps * seconds_a_step, seconds_a_step })
    }
}

impl<'a> Equations<'a> {
    /// Refuses a job that will not fit, before its matrices are made.
    pub fn plan(layout: &'a Layout, functions: &'a Functions, block: usize, options: &'a SolveOptions) -> Result<Self> {
        let cells = &layout.domain.cells;
        let finest = cells.iter().map(|cell| cell.site.level).max().unwrap_or(0);
        let places = cells.iter().map(|cell| cell.site.at.map(|c| c << (finest - cell.site.level))).collect();
        let pattern = Pattern {
            nodes: functions.count,
            block,
            elements: functions.cells.iter().map(|cell| cell.1.as_slice()).collect(),
            places,
        };
        let matrices = assembly::bytes(layout, functions, block);
        let dissection = (options.solver != Solver::Iterative).then(|| Dissection::new(&pattern));
        let direct = dissection
            .as_ref()
            .filter(|own| limits::fits(matrices + own.bytes()))
            .map_or(f64::INFINITY, seconds_to_factorise);
        let (mut levels, mut bytes) = (None, dissection.as_ref().map_or(0.0, Dissection::bytes));
        if options.solver != Solver::Direct && direct > 2.0 {
            let own = Levels::new(layout, functions, options, &pattern);
            let forecast = Forecast::new(&own, &pattern, matrices, options)?;
            // The number of steps is a guess, and the factorisation's time is not.
            if forecast.seconds < 0.7 * direct {
                (levels, bytes) =
                    (Some((own, ((2.0 * direct / forecast.seconds_a_step) as usize).min(MOST_STEPS))), forecast.bytes);
            }
        }
        let help = if options.solver == Solver::Direct {
            "leave out `solver`, or use fewer cells or a lower degree"
        } else {
            "use fewer cells or a lower degree"
        };
        Ok(Self { layout, options, _memory: hold(matrices + bytes, &pattern, help)?, pattern, dissection, levels })
    }

    /// The solution and the steps that it took; none if the matrix is not definite.
    fn attempt(&self, system: &System, is_last: bool, progress: &Progress) -> Result<Option<(Vec<f64>, usize)>> {
        let (Self { pattern, .. }, System { matrices, full, loads, .. }) = (self, system);
        let mut _more_memory = None;
        if let Some((Levels { blocks, subspaces }, most_steps)) = &self.levels {
            let blocks: Vec<&[u32]> = blocks.iter().map(Vec::as_slice).collect();
            let iteration = Iteration { pattern, matrices, full, blocks: &blocks, subspaces };
            let why = match iteration.solve(loads, *most_steps, progress)? {
                Outcome::Converged(u, steps) => return Ok(Some((u, steps))),
                Outcome::Indefinite if !is_last => return Ok(None),
                Outcome::Indefinite => "it found the matrix indefinite".into(),
                Outcome::Stalled(steps, error) => {
                    format!("after {} its error is about {}", text::count(steps, "step"), text::digits(error, 1))
                }
            };
            let stalled = format!("the iterative solver did not converge: {why}");
            let help = "try a greater `alpha`, a lower degree, or a Poisson's ratio farther from 0.5";
            let Some(dissection) = &self.dissection else {
                return Err(Error::unsolvable(stalled).with_help(format!("use `solver: \"direct\"`, or {help}")));
            };
            _more_memory = Some(
                hold(dissection.bytes(), pattern, help)
                    .map_err(|error| error.within(format!("{stalled}, and for the direct one")))?,
            );
            progress.note(&format!("{stalled}; the direct one takes over"));
        }
        let Some(dissection) = &self.dissection else { return Ok(None) };
        // At high degrees, modes that live almost wholly in the fictitious domain sink below round-off.
        Ok(Cholesky::shifted(dissection, pattern, matrices, &[0.0, 1e-14, 1e-12, 1e-10], progress)?.map(|factor| {
            let mut u = loads.clone();
            factor.solve(&mut u);
            (u, 0)
        }))
    }

    /// The solution, and the steps of the iterative solver if that found it.
    pub fn solve(&self, system: &mut System, progress: &Progress) -> Result<(Vec<f64>, usize)> {
        if let Some(solved) = self.attempt(system, false, progress)? {
            return Ok(solved);
        }
        stiffen_unsound_cells(system, self.layout, self.options.alpha, progress)?;
        self.attempt(system, true, progress)?.ok_or_else(|| {
            Error::unsolvable("the stiffness matrix is not positive definite")
                .with_help("try a greater `alpha`, a lower degree, or another grid")
        })
    }
}

/// Raises α in each cell whose matrix is indefinite, as a surface that bounds no body can leave it, and says so.
fn stiffen_unsound_cells(system: &mut System, layout: &Layout, alpha: f64, progress: &Progress) -> Result<()> {
    let needed = progress.stage("stabilising cells", system.matrices.len()).map(system.matrices.len(), |c| {
        let suffices = |extra: &f64| {
            Packed::is_semidefinite(&[&system.matrices[c][..], &[system.full[c].scaled(*extra)]].concat())
        };
        let extras = std::iter::successors(Some(0.0), |&extra: &f64| (extra < 1e3).then_some(alpha.max(10.0 * extra)));
        Ok(extras.into_iter().find(suffices).filter(|&extra| extra > 0.0))
    })?;
    let raised: Vec<(usize, f64)> =
        needed.into_iter().enumerate().filter_map(|(c, extra)| Some((c, 2.0 * extra?))).collect();
    raised.iter().for_each(|&(c, extra)| system.matrices[c].push(system.full[c].scaled(extra)));
    if let Some(&(worst, extra)) = raised.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let (cells, at) = (text::count(raised.len(), "cell"), text::point(&layout.domain.cells[worst].bounds.centre()));
        progress.warn(&format!(
            "the surface is too damaged in {cells}; `alpha` was raised there, most near {at}, to {}",
            text::digits(extra, 1)
        ));
    }
    Ok(())
}
