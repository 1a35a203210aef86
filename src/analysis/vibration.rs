//! Natural vibration: (K + K_σ) x = λ M x, with λ the square of the angular frequency.
//!
//! The fictitious domain has no mass, so it has no modes.

use super::answer::Energy;
use super::assembly::System;
use super::clock::Clock;
use super::discretisation::Discretisation;
use super::eigenpairs::{self, Eigenpairs, MOST_STEPS, Mode, Question};
use super::equations::Equations;
use super::inertia::Inertia;
use super::point_masses;
use super::prestress::Prestress;
use super::restraint::{self, CRUMB};
use super::statics;
use crate::cells::{overhangs, surface};
use crate::error::{Error, Result};
use crate::geometry::Vec3;
use crate::physics::{Affine, Loads, Role};
use crate::solver::{Definite, Dyad, Goal, Packed, Pencil, Product, dot};
use crate::{Progress, text};
use std::sync::Arc;

/// The shift of a free body is this multiple of (E / ρ) t² / L⁴, with t its walls' thickness. A free beam's first λ is 40
/// times that, and a coil's may be far less. A shift above λ slows the search, and one far below costs digits.
const SHIFT: f64 = 0.01;
/// It is at least this share of the stiffness's diagonal over the mass's, or round-off would leave the sum indefinite.
const LEAST_SHIFT: f64 = 1e-12;
/// A motion that the supports leave free counts as rigid if its λ is below this multiple of the shift.
const RIGID: f64 = 100.0;
/// A value of the search below this share of the first belongs to a function that has no mass.
const MASSLESS: f64 = 1e-15;
/// A mode is a crumb's if this share of its mass lies in one.
const MOST_OF_MASS: f64 = 0.9;
/// The search is repeated so many times for the modes that those of crumbs have displaced.
const SEARCHES: usize = 4;

/// M: that of the body, and Σ g gᵀ for the point masses.
struct Mass<'a> {
    inertia: &'a Inertia,
    product: Product<'a>,
    /// One for each point mass and axis.
    points: Vec<Dyad>,
    /// M times a shift of 1 along each axis.
    shifted: [Loads; 3],
}

impl<'a> Mass<'a> {
    fn new(on: &Discretisation, equations: &Equations<'a>, inertia: &'a Inertia, progress: &Progress) -> Result<Self> {
        let mut points = Vec::new();
        let mut shifted: [Loads; 3] = Default::default();
        for (axis, sum) in shifted.iter_mut().enumerate() {
            let of_piece = |piece: usize| {
                let element = on.element(piece);
                let mut loads = Loads::default();
                element.add_load(&mut loads, axis, element.jacobian(), &inertia.densities[piece]);
                (piece, loads)
            };
            *sum = on.gathered((0..on.pieces().len()).map(of_piece));
            for (mass, loads) in point_masses::loads_under(on, Affine::constant(Vec3::ith(axis, 1.0)), progress)? {
                sum.add(1.0, &loads);
                points.push(Dyad { weight: 1.0 / mass, g: loads.values });
            }
        }
        Ok(Self { inertia, product: Product::by_component(&equations.pattern, &inertia.matrices), points, shifted })
    }

    fn total(&self) -> f64 {
        self.shifted[0].resultant.force.x
    }

    fn times(&mut self, xs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut ys = self.product.times(xs);
        Dyad::add_products(&self.points, xs, &mut ys);
        ys
    }
}

/// The multiple of the mass that makes the stiffness of a free body definite.
fn shift(on: &Discretisation, system: &System, mass: &Mass<'_>, progress: &Progress) -> Result<f64> {
    let domain = &on.layout.domain;
    let [_, thickness] = surface::area_and_thickness(&on.layout.problem.body, progress)?;
    let softest = (0..on.pieces().len()).map(|piece| on.layout.modulus_of(piece)).fold(f64::INFINITY, f64::min);
    let density = mass.total() / domain.volume(on.options.ambiguous);
    let of_beam = softest / density * (thickness / domain.bounds.diagonal().powi(2)).powi(2);
    let stiffness: f64 = system.matrices.iter().map(|own| own[0].trace()).sum();
    let inertia: f64 = mass.inertia.matrices.iter().map(Packed::trace).sum();
    Ok((SHIFT * of_beam).max(LEAST_SHIFT * stiffness / inertia))
}

/// The place of the scrap that a mode moves, if it moves nothing else and flaws have made that.
fn crumb_of(on: &Discretisation, inertia: &Inertia, x: &[f64]) -> Result<Option<Vec3>> {
    let squares = inertia.squares(on, x);
    let mut order: Vec<usize> = (0..squares.len()).collect();
    order.sort_by(|&a, &b| squares[b].total_cmp(&squares[a]));
    let domain = &on.layout.domain;
    let mut room = CRUMB * domain.volume(on.options.ambiguous);
    let mut share = 0.0;
    for (rank, &piece) in order.iter().enumerate() {
        room -= on.pieces()[piece].volume(on.options.ambiguous);
        share += squares[piece];
        if room < 0.0 {
            break;
        }
        if share >= MOST_OF_MASS {
            let centroid = |piece: usize| on.pieces()[piece].centroid(on.options.ambiguous);
            if !domain.touches_flaw(order[..=rank].iter().copied()) {
                break;
            }
            for &piece in &order[..=rank] {
                if overhangs::is_wall(domain, piece, &centroid(piece))? {
                    return Ok(None);
                }
            }
            return Ok(Some(centroid(order[0])));
        }
    }
    Ok(None)
}

struct Search<'a> {
    on: &'a Discretisation,
    /// K + K_σ, or K and a multiple of M.
    stiffness: Definite,
    /// The right-hand sides that it has solved for so far.
    solves: usize,
}

impl Search<'_> {
    /// The lowest modes, with xᵀ M x = 1.
    fn lowest(&mut self, mass: &mut Mass<'_>, count: usize, progress: &Progress) -> Result<Vec<Vec<f64>>> {
        let pencil = Pencil { size: self.on.unknowns(), a: &self.stiffness, times_b: &mut |xs| mass.times(xs) };
        let mut pairs = pencil.greatest(Goal { count, floor: 0.0, most_steps: MOST_STEPS }, progress)?;
        self.solves += pairs.solves;
        if let Some(massless) = pairs.values.iter().position(|&value| value <= MASSLESS * pairs.values[0]) {
            return Err(Error::input(format!("the grid has just {} with any mass", text::count(massless, "mode")))
                .with_help("ask for fewer, or use more cells or a higher degree"));
        }
        if !pairs.is_converged {
            return Err(eigenpairs::not_converged());
        }
        let momenta = mass.times(&pairs.vectors);
        for (x, momentum) in pairs.vectors.iter_mut().zip(momenta) {
            let square = dot(x, &momentum);
            eigenpairs::scale(x, 1.0 / square.sqrt());
        }
        Ok(pairs.vectors)
    }

    /// The same without those of crumbs.
    fn of_body(&mut self, mass: &mut Mass<'_>, count: usize, progress: &Progress) -> Result<Vec<Vec<f64>>> {
        let mut asked = count;
        let mut crumbs = Vec::new();
        for _ in 0..SEARCHES {
            crumbs.clear();
            let mut shapes = Vec::new();
            for shape in self.lowest(mass, asked.min(self.on.unknowns()), progress)? {
                match crumb_of(self.on, mass.inertia, &shape)? {
                    Some(at) => crumbs.push(at),
                    None => shapes.push(shape),
                }
            }
            if shapes.len() >= count {
                shapes.truncate(count);
                if let Some(at) = crumbs.first() {
                    progress.warn(&format!(
                        "left out {} in which nothing moves but a scrap of material at a flaw, as near {}",
                        text::count(crumbs.len(), "mode"),
                        self.on.layout.domain.name_of(at)
                    ));
                }
                return Ok(shapes);
            }
            asked = count + 2 * crumbs.len();
        }
        let at = crumbs.first().map_or("the surface".into(), |at| self.on.layout.domain.name_of(at));
        Err(Error::geometry(format!("the lowest modes all belong to scraps of material at flaws, as near {at}"))
            .with_help("`check` shows the flaws; delete the loose faces there"))
    }
}

/// K + K_σ, and that K_σ.
fn prestressed(
    on: &Discretisation,
    equations: &Equations<'_>,
    system: &System,
    progress: &Progress,
) -> Result<(Definite, Prestress)> {
    let plain = equations.factorise(system.matrices[..].into(), progress)?;
    let mut prestress = Prestress::new(on, equations, system, &plain, progress)?;
    drop(plain);
    statics::check(&mut prestress.answer, progress)?;
    let Some(factor) = prestress.stiffness_at(1.0, equations, system, progress)? else {
        return Err(Error::unsolvable("the loads buckle the body, so it has no frequencies under them")
            .with_help("`buckling(1)` gives the share of the loads that it bears"));
    };
    if on.layout.problem.volume_loads.iter().any(|own| own.name == "spin") {
        progress.warn(
            "a `spin` only stiffens the body here; Coriolis forces are left out, and so is the softening of motions across \
             its axis, which lowers the square of an angular frequency by up to the square of the spin",
        );
    }
    Ok((factor, prestress))
}

fn warn_of_rigid_motions(on: &Discretisation, count: usize, progress: &Progress) {
    let is_supported = on.layout.applied.iter().any(|applied| applied.term.role() != Role::Load);
    if count > 0 && (is_supported || count != 6) {
        progress.warn(&format!(
            "the body is left {}, and each is a mode of frequency 0",
            text::count(count, "rigid motion")
        ));
    }
}

/// The `count` lowest modes of an assembled system.
pub fn solve(
    on: &Discretisation,
    equations: &Equations<'_>,
    system: &System,
    count: usize,
    prestress: bool,
    mut clock: Clock,
    progress: &Progress,
) -> Result<Eigenpairs> {
    let layout = &on.layout;
    let inertia = Inertia::new(on, "modes", 0.0, progress)?;
    let mut mass = Mass::new(on, equations, &inertia, progress)?;
    let rigid = restraint::count_rigid_motions(&layout.domain, &layout.seams, &layout.applied)?;
    warn_of_rigid_motions(on, rigid, progress);
    let shift = if rigid > 0 { shift(on, system, &mass, progress)? } else { 0.0 };
    clock.lap("assemble");

    let (stiffness, stress) = if prestress {
        prestressed(on, equations, system, progress).map(|(factor, stress)| (factor, Some(stress)))?
    } else {
        let matrices = if rigid > 0 { &inertia.matrices[..] } else { &[] };
        let factor = equations.factorise(system.plus(shift, matrices), progress)?;
        (Definite::new(factor, Dyad::scaled(&mass.points, shift))?.ok_or_else(Error::bug)?, None)
    };
    let mut search = Search { on, stiffness, solves: 0 };
    let shapes = search.of_body(&mut mass, count, progress)?;
    let cost = equations.cost_with(usize::from(prestress), search.solves, count);
    drop(search);
    clock.lap("solve");

    // Rayleigh's quotient is more exact than the search, and knows nothing of a shift.
    let forces = Product::new(&equations.pattern, &system.matrices).times(&shapes);
    let mut stiffenings = vec![0.0; count];
    if let Some(stress) = &stress {
        let images = stress.times(&mut Product::by_component(&equations.pattern, &stress.matrices), &shapes);
        stiffenings = shapes.iter().zip(images).map(|(x, image)| dot(x, &image)).collect();
    }
    let mut modes = Vec::new();
    for (mut answer, stiffening) in
        eigenpairs::answers(on, equations, system, [shapes, forces], clock)?.into_iter().zip(stiffenings)
    {
        let mut value = (2.0 * answer.work + stiffening).max(0.0);
        if modes.len() < rigid && value < RIGID * shift {
            value = 0.0;
            answer.energy = 0.0;
            answer.energies.fill(Energy { body: 0.0, fictitious: 0.0 });
        } else {
            statics::check_fictitious(&answer, progress)?;
        }
        let effective_mass = Vec3::from_fn(|axis, _| dot(&mass.shifted[axis].values, &answer.u).powi(2));
        let leverage = if prestress { stiffening.abs() / value } else { 0.0 };
        modes.push(Mode { value, answer: Arc::new(answer), energy: value / 2.0, leverage, effective_mass });
    }
    modes.sort_by(|a, b| a.value.total_cmp(&b.value));
    Ok(Eigenpairs {
        question: Question::Vibration { prestress },
        modes,
        prestress: stress.map(|own| Arc::new(own.answer)),
        shift,
        mass: mass.total(),
        on: on.clone(),
        cost,
        warnings: Vec::new(),
    })
}
