//! All that a solve needs from the geometry: the pieces with their moments, and the conditions' surfaces on them.
//!
//! It is the same for every degree up to its own and for each reading of the ambiguous regions, so studies share it.

use super::applied::{self, Applied};
use super::clock::{Clock, Seconds};
use super::idle::Supports;
use super::kelvin;
use super::materials;
use super::matters;
use super::mistakes;
use super::options::SolveOptions;
use super::problem::Problem;
use super::restraint::{self, Dropped};
use super::warming;
use crate::basis::{self, Ansatz};
use crate::cells::{
    self, Ambiguous, Domain, DomainPlan, Grid, Margin, Piece, Quadrature, Reach, Rule, Seams, Structure,
    SurfaceCleaning, grading,
};
use crate::physics::{FreeStrain, Matter, Medium, Substance};
use crate::{Progress, Result, limits, text};
use std::sync::Arc;

/// No solver keeps fewer bytes than this for each unknown, and for each cell.
const BYTES_AN_UNKNOWN: f64 = 800.0;
const BYTES_A_CELL: f64 = 1000.0;

/// With more than this share of the body in doubt, one solution says little.
const MUCH_DOUBT: f64 = 0.05;

/// What an analysis asks of the pieces.
pub struct Demands {
    /// The moments that its terms need.
    pub reach: Reach,
    /// A lump is kept if it has material when the ambiguous regions are read like this.
    pub widest: Ambiguous,
    pub margin: Option<Arc<Margin>>,
    /// The domain before the last refinement, whose moments are kept.
    pub earlier: Option<Arc<Domain>>,
}

#[derive(Clone)]
pub struct Layout {
    pub problem: Problem,
    /// Load cases share it.
    pub domain: Arc<Domain>,
    pub(crate) applied: Vec<Applied>,
    pub seams: Arc<Seams>,
    /// For each member.
    pub media: Vec<Arc<Medium>>,
    /// For each piece.
    pub matters: Arc<[Arc<Matter>]>,
    /// For each piece, or for none.
    pub free_strains: Arc<[FreeStrain]>,
    /// Whether all loads lie on what is held.
    pub is_idle: bool,
    pub(super) widest: Ambiguous,
    pub(super) seconds: Seconds,
    pub(super) warnings: Vec<String>,
}

/// Refuses a job that cannot fit even at best, before any work on its cells.
fn refuse_hopeless(problem: &Problem, grid: &Grid, options: &SolveOptions, progress: &Progress) -> Result<()> {
    let cells = cells::cells_with_material(&problem.body, grid, progress)?;
    let lowest = Ansatz { degree: options.degree, ..options.ansatz()? };
    let unknowns = cells * (lowest.functions_per_cell() * problem.physics().components()) as f64;
    limits::reserve_unknowns(unknowns, BYTES_AN_UNKNOWN * unknowns + BYTES_A_CELL * cells)
}

fn apply_all(
    problems: &[&Problem],
    domain: &Domain,
    cleaning: SurfaceCleaning,
    progress: &Progress,
) -> Result<Vec<Vec<Applied>>> {
    problems.iter().map(|problem| applied::apply(problem, domain, cleaning, progress)).collect()
}

/// The paper's quadrature knows no pieces. This finds them all the same, to refuse loose parts and say where it glues.
fn check_glue(problems: &[&Problem], grid: &Grid, options: &SolveOptions, progress: &Progress) -> Result<()> {
    let problem = problems[0];
    let domain = Domain::whole(&problem.body, grid, Rule::for_volumes(), Ambiguous::Vote, progress)?;
    if domain.islands([]).1 > 1 {
        let cases = apply_all(problems, &domain, SurfaceCleaning::Auto, progress)?;
        restraint::check_islands(problem, &domain, &Seams::default(), &cases)?;
    }
    let functions = basis::number(&domain, options.ansatz()?, Ambiguous::Vote, progress)?;
    if let Some(at) = basis::find_gap(&domain, &functions) {
        progress.warn(&format!(
            "the paper's quadrature glues together the two sides of a gap near {}, which can make the body far too \
             stiff; leave out `quadrature` to keep them apart",
            text::point(&at)
        ));
    }
    Ok(())
}

/// Leaves out the parts that nothing holds, and says so in one warning with the specks that the problem is rid of already.
fn drop_specks(
    problem: &Problem,
    domain: &mut Domain,
    seams: &mut Seams,
    cases: &mut [Vec<Applied>],
    progress: &Progress,
) -> Result<()> {
    let dropped = restraint::check_islands(problem, domain, seams, cases)?;
    let mut place = String::new();
    if let Some(Dropped { is_kept, .. }) = &dropped {
        let at = domain.extent((0..is_kept.len()).filter(|&piece| !is_kept[piece]).take(1))?.centre();
        place = format!(", one near {}", text::point(&at));
    }
    let within = dropped.as_ref().map_or(0.0, |dropped| dropped.specks);
    if within > 0.0 || problem.left_out.is_some() {
        let beyond = problem.left_out.unwrap_or(0.0);
        let share = text::percent((within + beyond) / (domain.volume(Ambiguous::Vote) + beyond));
        let sides = if beyond > 0.0 { "; `side` means a side of the rest" } else { "" };
        progress.warn(&format!(
            "left out specks that nothing holds, with {share} of the volume and any load on that{place}{sides}"
        ));
    } else if dropped.is_some() {
        progress.note(&format!("left out crumbs of material that nothing holds{place}"));
    }
    let Some(Dropped { is_kept: kept, .. }) = &dropped else { return Ok(()) };
    let numbers = domain.retain(kept);
    seams.renumber(&numbers);
    for applied in cases.iter_mut().flatten() {
        Arc::make_mut(&mut applied.footprint).renumber(&numbers);
    }
    Ok(())
}

/// The material of each member in one load case, which has all the constants that its loads need.
fn media_of(problem: &Problem, first: &Problem, structure: &Structure) -> Result<Vec<Arc<Medium>>> {
    let media = problem.makeup.media_of(structure, &first.makeup, &problem.body)?;
    let of_loads = problem.volume_loads.iter().find(|own| own.load.needs_density()).map(|own| own.name);
    // One density all over cancels in inertia relief.
    let of_relief = (problem.is_free && (problem.makeup.only_medium().is_none() || problem.has_point_masses()))
        .then_some("inertia_relief");
    if problem.warming.is_some() {
        let has_it = |stated: &Substance| !stated.expansion.is_empty();
        materials::require_constant(structure, &media, ["thermal_strain", "expansion"], has_it)?;
    }
    if let Some(method) = of_loads.or(of_relief) {
        materials::require_constant(structure, &media, [method, "density"], |stated| stated.density.is_some())?;
    }
    Ok(media)
}

impl Layout {
    pub fn new(
        problem: &Problem,
        grid: &Grid,
        options: &SolveOptions,
        demands: Demands,
        progress: &Progress,
    ) -> Result<Arc<Self>> {
        Ok(Self::for_cases(&[problem], grid, options, demands, progress)?.swap_remove(0))
    }

    /// A layout for each of some problems that have one matrix. There is at least one.
    pub fn for_cases(
        problems: &[&Problem],
        grid: &Grid,
        options: &SolveOptions,
        demands: Demands,
        progress: &Progress,
    ) -> Result<Vec<Arc<Self>>> {
        let mut clock = Clock::after(Vec::new());
        let first = problems[0];
        first.body.classifier(progress)?;
        restraint::check_whole(first, progress)?;
        refuse_hopeless(first, grid, options, progress)?;
        let structure = &first.makeup.structure(&first.body, options.quadrature == Quadrature::Octree, progress)?;
        let media = problems.iter().map(|problem| media_of(problem, first, structure)).collect::<Result<Vec<_>>>()?;
        clock.lap("classify");

        let (logged, log) = progress.logged();
        let progress = &logged;
        let Demands { reach: wanted, widest, margin, earlier } = demands;
        let is_graded = media[0].iter().any(|medium| medium.law.is_none());
        let reach = if is_graded { grading::reach_for(wanted)? } else { wanted };
        let rule =
            Rule { quadrature: options.quadrature, depth: options.depth, order: options.degree + 1, reach, margin };
        let plan = DomainPlan { body: &first.body, structure, grid, widest, earlier: earlier.as_deref() };
        let mut domain = Domain::new(plan, rule, progress)?;
        if domain.is_glued() {
            check_glue(problems, grid, options, progress)?;
        }
        clock.lap("integrate");

        let mut cases = apply_all(problems, &domain, options.surface, progress)?;
        for applied in cases.iter().flatten() {
            applied.check_cover(&domain, progress)?;
        }
        let moduli: Vec<f64> =
            media[0].iter().map(|medium| medium.law.as_ref().map_or(0.0, |law| law.modulus)).collect();
        let mut seams = domain.seams(&moduli, progress)?;
        drop_specks(first, &mut domain, &mut seams, &mut cases, progress)?;
        mistakes::check_joints(&domain, &seams, progress);
        let matters: Arc<[_]> = matters::of_pieces(&domain, &media[0], wanted, progress)?.into();
        for applied in cases.iter_mut().flatten() {
            applied.fit(domain.axes(), progress)?;
        }
        clock.lap("surfaces");

        let domain = Arc::new(domain);
        let seams = Arc::new(seams);
        let warnings = log.take();
        let mut layouts = Vec::new();
        for ((&problem, applied), media) in problems.iter().zip(cases).zip(media) {
            let supports = Supports { problem, domain: &domain, all: &applied };
            let is_idle = supports.take_all()?;
            if !is_idle {
                supports.warn_of_held_loads(progress)?;
            }
            mistakes::check_problem(problem, &applied, progress)?;
            kelvin::check_values(problem, &applied, domain.axes())?;
            kelvin::check_units(problem, domain.bounds.diagonal(), progress);
            let free_strains =
                warming::free_strains(problem, &domain, &media, options.ansatz()?.degree, progress)?.into();
            layouts.push(Arc::new(Self {
                problem: problem.clone(),
                domain: domain.clone(),
                seams: seams.clone(),
                media,
                matters: matters.clone(),
                free_strains,
                is_idle,
                applied,
                widest,
                seconds: clock.seconds.clone(),
                warnings: [warnings.clone(), log.take()].concat(),
            }));
        }
        Ok(layouts)
    }

    /// The same pieces, with the moments of the `reach` that other options need.
    pub(super) fn with_moments_for(
        &self,
        options: &SolveOptions,
        reach: Reach,
        progress: &Progress,
    ) -> Result<Arc<Self>> {
        let demands = Demands { reach, widest: self.widest, margin: self.domain.rule.margin.clone(), earlier: None };
        Self::new(&self.problem, &self.domain.grid, options, demands, progress)
    }

    pub fn medium_of(&self, piece: usize) -> &Medium {
        &self.media[self.domain.pieces[piece].member]
    }

    /// Young's modulus or the conductivity of a piece, as a typical size.
    pub fn modulus_of(&self, piece: usize) -> f64 {
        self.matters[piece].law.modulus
    }

    /// The warning that so much of the body is in doubt that one solution says little, if it is.
    pub fn doubt(&self) -> Option<String> {
        let doubt = |piece: &Piece| piece.volume(Ambiguous::Inside) - piece.volume(Ambiguous::Outside);
        let pieces = &self.domain.pieces;
        let share = pieces.iter().map(doubt).sum::<f64>() / self.domain.volume(Ambiguous::Vote);
        let worst = pieces.iter().max_by(|a, b| doubt(a).total_cmp(&doubt(b)))?;
        (share > MUCH_DOUBT).then(|| {
            format!(
                "a volume of {} % of the body's is ambiguous, as near {}; `bracket` shows what that could change",
                text::digits(100.0 * share, 2),
                self.domain.name_of(&worst.bounds.centre())
            )
        })
    }
}
