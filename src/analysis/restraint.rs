//! Finds what the fictitious stiffness would hide: loose parts and free motions.
//!
//! Linked pieces share every function on their common face, and bonded ones are tied, so an island of them can only move
//! as a whole. The matrix is therefore regular exactly if each island is held, by supports or by sliding joints.

use super::applied::{Applied, NEGLIGIBLE};
use super::bonds;
use super::motions::{self, Hold, Linkage};
use super::problem::Problem;
use crate::cells::{Ambiguous, Domain, Facet, Seams};
use crate::error::{Error, Result};
use crate::geometry::Axes;
use crate::membership::SPECK;
use crate::physics::{Physics, Role, Slide};
use crate::{Progress, text};
use std::collections::BTreeSet;

/// A loose island with less than this share of the volume may be a crumb, as votes around a flaw leave them.
pub const CRUMB: f64 = 1e-4;
/// The points of a rule of this degree look for where a condition holds.
const DEGREE_OF_SEARCH: usize = 8;
/// A message names so many parts of an island.
const MOST_NAMED: usize = 3;

/// Why something is not held.
enum Looseness {
    Unsupported,
    FreeTo(Vec<String>),
    /// The same, with sliding joints.
    Sliding(Vec<String>),
}

fn looseness(physics: Physics, holds: &[Hold<'_>]) -> Result<Option<Looseness>> {
    if holds.is_empty() {
        return Ok(Some(Looseness::Unsupported));
    }
    Ok(match physics {
        Physics::Heat => None,
        Physics::Elasticity => {
            Some(motions::free_motions(holds)?).filter(|free| !free.is_empty()).map(Looseness::FreeTo)
        }
    })
}

/// The error for the whole body, or for the `part` of it that these words name.
fn refusal(physics: Physics, looseness: Looseness, part: Option<String>) -> Error {
    let (remedy, lack, consequence) = match physics {
        Physics::Heat => (
            "give it a `temperature` or `convection`",
            "nothing to fix its temperature",
            "nothing fixes the level of the temperature",
        ),
        Physics::Elasticity => {
            ("hold it with `fix`", "no support", "the body has no support, so it is free to move and turn")
        }
    };
    match (looseness, part) {
        (Looseness::Unsupported, None) => Error::unsolvable(consequence).with_help(format!("{remedy} on some surface")),
        (Looseness::Unsupported, Some(part)) => Error::unsolvable(format!("{part} is a loose part with {lack}"))
            .with_help(format!(
                "it shares no area with anything that is held, and a line or a point joins nothing: \
                 {remedy}, or leave it out with an `outside` seed of `pmc`"
            )),
        (Looseness::Sliding(motions), part) => {
            let part = part.unwrap_or("the body".into());
            Error::unsolvable(format!("its sliding joints leave {part} free to {}", motions.join(" and to ")))
                .with_help("a sliding joint holds only the normal component: support the part that way, or bond it")
        }
        (Looseness::FreeTo(motions), part) => {
            let part = part.unwrap_or("the body".into());
            Error::unsolvable(format!("the supports leave {part} free to {}", motions.join(" and to "))).with_help(
                "fix more components, or another surface; a symmetry plane holds only the component across it",
            )
        }
    }
}

/// Refuses a body that its supports cannot hold even if it is one part. That takes no cells.
pub fn check_whole(problem: &Problem, progress: &Progress) -> Result<()> {
    if problem.is_free || problem.may_drift {
        return Ok(());
    }
    let mut holds = Vec::new();
    for condition in problem.conditions.iter().filter(|condition| condition.term.role() != Role::Load) {
        let facets = condition.facets(&problem.body, progress)?;
        let term = condition.term.as_ref();
        holds.push(Hold { facets, term, components: term.role().restrains(), axes: Axes::default() });
    }
    looseness(problem.physics(), &holds)?.map_or(Ok(()), |loose| Err(refusal(problem.physics(), loose, None)))
}

#[derive(Clone, Default)]
struct Island<'a> {
    pieces: Vec<usize>,
    volume: f64,
    supports: Vec<Hold<'a>>,
    /// Its sliding joints, each with the island beyond.
    joints: Vec<(usize, Hold<'a>)>,
    /// Whether some condition would lose more than a negligible share of its surface without it.
    is_needed: bool,
}

impl<'a> Island<'a> {
    /// Its supports, and its joints to the islands that `count`.
    fn holds(&self, counts: impl Fn(usize) -> bool) -> Vec<Hold<'a>> {
        let joints = self.joints.iter().filter(|joint| counts(joint.0)).map(|joint| joint.1);
        self.supports.iter().copied().chain(joints).collect()
    }

    /// The parts that it has most of. There are none unless the body is divided into several.
    fn parts(&self, domain: &Domain, volumes: &[f64]) -> Vec<usize> {
        let own = domain.volumes_of_parts(self.pieces.iter().copied());
        (0..own.len()).filter(|&part| own.len() > 1 && own[part] > volumes[part] / 2.0).collect()
    }

    /// The error that it is loose. `parts` are those that it has most of.
    fn refusal(&self, problem: &Problem, domain: &Domain, parts: &[usize], looseness: Looseness) -> Result<Error> {
        let names = &domain.structure.members.names;
        let extent = domain.extent(self.pieces.iter().copied())?;
        let mut words = format!("the part from {} to {}", text::point(&extent.low), text::point(&extent.high));
        if !parts.is_empty() && problem.body.has_named_parts() {
            let named = parts.iter().take(MOST_NAMED).map(|&part| format!("`{}`", names[part])).collect::<Vec<_>>();
            let more = if parts.len() > MOST_NAMED { ", ..." } else { "" };
            words = format!("the {} {}{more}", if parts.len() > 1 { "group" } else { "part" }, named.join(", "));
        }
        let is_alone = matches!(looseness, Looseness::Unsupported);
        let error = refusal(problem.physics(), looseness, Some(words));
        if is_alone && !parts.is_empty() && parts.len() < names.len() {
            return Ok(error.with_help(nearest_part(domain, parts)?));
        }
        let help = "inertia relief balances one body: join the parts, or solve each by itself";
        Ok(if problem.is_free { error.with_help(help) } else { error })
    }
}

/// Advice on some loose parts, from the other part that is nearest to them.
fn nearest_part(domain: &Domain, parts: &[usize]) -> Result<String> {
    let structure = &domain.structure;
    let is_own: Vec<bool> = (0..structure.members.names.len()).map(|part| parts.contains(&part)).collect();
    let is_freed = |pair: [usize; 2]| is_own[pair[0]] != is_own[pair[1]];
    if structure.joints.iter().any(|joint| joint.tie.is_free && is_freed(structure.parts_of(joint))) {
        return Ok("`unbond` has freed it of the parts that it touches, so it needs a support of its own".into());
    }
    let is_other: Vec<bool> = is_own.iter().map(|is_own| !is_own).collect();
    let (distance, nearest) = structure.distance(&is_own, &is_other)?;
    let (why, help) = bonds::why_apart(distance, 0.0);
    Ok(format!("it and the nearest part, `{}`, {why}; {help}", structure.members.names[nearest]))
}

/// Whether a condition restrains anything on these facets. A coefficient that varies may be 0 all over them.
fn holds_on(applied: &Applied, facets: &[Facet], axes: &Axes) -> Result<bool> {
    for facet in facets {
        let mut holds = false;
        facet.try_integrate(DEGREE_OF_SEARCH, |p, _| {
            holds = holds || applied.term.holds_at(&axes.to_model(&p))?;
            Ok(())
        })?;
        if holds {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The surface of each joint that slides.
fn sliding_surfaces(domain: &Domain) -> Vec<Option<Slide>> {
    let structure = &domain.structure;
    (0..structure.joints.len()).map(|joint| structure.sliding_surface(joint).map(Slide)).collect()
}

/// Empty if there are fewer than the `fewest`, which saves the work.
fn survey<'a>(
    fewest: usize,
    domain: &Domain,
    seams: &'a Seams,
    sliding: &'a [Option<Slide>],
    cases: &'a [Vec<Applied>],
) -> Result<Vec<Island<'a>>> {
    let bonded = seams.all.iter().filter(|seam| sliding[seam.joint].is_none());
    let (island_of, count) = domain.islands(bonded.map(|seam| seam.pieces));
    if count < fewest {
        return Ok(Vec::new());
    }
    let axes = *domain.axes();
    let mut islands = vec![Island::default(); count];
    for (piece, &island) in island_of.iter().enumerate() {
        islands[island as usize].pieces.push(piece);
        islands[island as usize].volume += domain.pieces[piece].volume(Ambiguous::Inside);
    }
    for seam in &seams.all {
        let [first, second] = seam.pieces.map(|piece| island_of[piece] as usize);
        if let Some(term) = sliding[seam.joint].as_ref().filter(|_| first != second) {
            let hold = Hold { facets: &seam.facets, term, components: [false; 3], axes };
            islands[first].joints.push((second, hold));
            islands[second].joints.push((first, hold));
        }
    }
    for applied in cases.iter().flatten() {
        let role = applied.term.role();
        let components = if let Role::Support { .. } = role { applied.held } else { role.restrains() };
        let mut areas = vec![0.0; count];
        for (&piece, facets) in &applied.footprint.on_pieces {
            let island = island_of[piece] as usize;
            areas[island] += facets.iter().map(Facet::area).sum::<f64>();
            if role != Role::Load && holds_on(applied, facets, &axes)? {
                islands[island].supports.push(Hold { facets, term: applied.term.as_ref(), components, axes });
            }
        }
        let whole: f64 = areas.iter().sum();
        for (island, area) in islands.iter_mut().zip(areas) {
            island.is_needed |= area > NEGLIGIBLE * whole;
        }
    }
    Ok(islands)
}

/// For each island, whether its supports hold it, with its sliding joints to those that are held.
fn find_held(problem: &Problem, islands: &[Island<'_>]) -> Result<Vec<bool>> {
    let mut is_held = vec![false; islands.len()];
    let largest = (0..islands.len()).max_by(|&a, &b| islands[a].volume.total_cmp(&islands[b].volume));
    let floats = problem.is_free || (problem.may_drift && islands.iter().all(|island| island.supports.is_empty()));
    if let Some(largest) = largest.filter(|_| floats) {
        is_held[largest] = true;
    }
    let mut open: BTreeSet<usize> = (0..islands.len()).collect();
    while let Some(own) = open.pop_first() {
        if !is_held[own] && looseness(problem.physics(), &islands[own].holds(|other| is_held[other]))?.is_none() {
            is_held[own] = true;
            open.extend(islands[own].joints.iter().map(|joint| joint.0));
        }
    }
    Ok(is_held)
}

/// The holds of the `unsure` islands, and the joints between them.
fn linkage<'a>(islands: &[Island<'a>], unsure: &[usize], is_kept: &[bool]) -> Linkage<'a> {
    let holds = unsure.iter().map(|&own| islands[own].holds(|other| is_kept[other])).collect();
    let mut joints = Vec::new();
    for (place, &own) in unsure.iter().enumerate() {
        for &(other, hold) in islands[own].joints.iter().filter(|joint| joint.0 > own) {
            joints.extend(unsure.binary_search(&other).map(|other| ([place, other], hold)));
        }
    }
    Linkage { holds, joints }
}

/// A motion of the `unsure` islands together, and the one that takes most part in it.
fn find_mechanism(islands: &[Island<'_>], unsure: &[usize], is_kept: &[bool]) -> Result<Option<(usize, Looseness)>> {
    Ok(linkage(islands, unsure, is_kept).mechanism()?.map(|(place, free)| (unsure[place], Looseness::Sliding(free))))
}

/// How many independent motions strain nothing: six for a free body, and none for one that is held.
pub fn count_rigid_motions(domain: &Domain, seams: &Seams, applied: &[Applied]) -> Result<usize> {
    let sliding = sliding_surfaces(domain);
    let cases = [applied.to_vec()];
    let islands = survey(1, domain, seams, &sliding, &cases)?;
    let with_holds: Vec<usize> = (0..islands.len()).filter(|&own| !islands[own].holds(|_| true).is_empty()).collect();
    let of_those = linkage(&islands, &with_holds, &vec![true; islands.len()]).count_motions()?;
    Ok(6 * (islands.len() - with_holds.len()) + of_those)
}

/// The islands that are left out.
pub struct Dropped {
    /// For each piece.
    pub is_kept: Vec<bool>,
    /// The volume of those that are bodies of their own. The others are the crumbs of flaws.
    pub specks: f64,
}

/// Refuses an island that is not held, unless it is a speck that has no name and that no condition needs.
///
/// The `cases` have the same supports.
pub fn check_islands(
    problem: &Problem,
    domain: &Domain,
    seams: &Seams,
    cases: &[Vec<Applied>],
) -> Result<Option<Dropped>> {
    let sliding = sliding_surfaces(domain);
    let islands = survey(2, domain, seams, &sliding, cases)?;
    let is_held = find_held(problem, &islands)?;
    let volume: f64 = islands.iter().map(|island| island.volume).sum();
    let volumes = domain.volumes_of_parts(0..domain.pieces.len());
    let mut is_kept = vec![true; islands.len()];
    let mut dropped = Dropped { is_kept: vec![true; domain.pieces.len()], specks: 0.0 };
    let mut unsure = Vec::new();
    for (number, island) in islands.iter().enumerate().filter(|(number, _)| !is_held[*number]) {
        let loose = match looseness(problem.physics(), &island.holds(|other| is_kept[other]))? {
            Some(Looseness::FreeTo(motions)) if !island.joints.is_empty() => Looseness::Sliding(motions),
            Some(loose) => loose,
            None => {
                unsure.push(number);
                continue;
            }
        };
        let parts = island.parts(domain, &volumes);
        if island.volume >= SPECK * volume || island.is_needed || (!parts.is_empty() && problem.body.has_named_parts())
        {
            // What has inertia may move as far as its holds allow. What has none at all has most likely been forgotten.
            let is_heated = island.is_needed && problem.physics() == Physics::Heat;
            if problem.may_drift && (is_heated || !matches!(loose, Looseness::Unsupported)) {
                continue;
            }
            return Err(island.refusal(problem, domain, &parts, loose)?);
        }
        is_kept[number] = false;
        for &piece in &island.pieces {
            dropped.is_kept[piece] = false;
        }
        if island.volume >= CRUMB * volume || domain.is_sound(island.pieces.iter().copied()) {
            dropped.specks += island.volume;
        }
    }
    if !problem.may_drift
        && let Some((number, loose)) = find_mechanism(&islands, &unsure, &is_kept)?
    {
        return Err(islands[number].refusal(problem, domain, &islands[number].parts(domain, &volumes), loose)?);
    }
    Ok(is_kept.contains(&false).then_some(dropped))
}
