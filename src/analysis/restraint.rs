//! Finds what the fictitious stiffness would hide: rigid motions, loose parts, and walls that a cell glues together.

use super::{Action, Layout, Problem};
use crate::cells::{Ambiguous, Cell, Domain, Facet};
use crate::error::{Error, Result};
use crate::geometry::{self, AXES, Aabb, Vec3, predicates, triangle};
use crate::membership::Skin;
use crate::{Progress, text};
use nalgebra::{Matrix3, Matrix6, Vector6};

/// A facet, and the components that are held on it.
type Hold<'a> = (&'a Facet, [bool; 3]);

/// The components that a condition keeps from drifting away.
fn holds(action: &Action) -> [bool; 3] {
    match action {
        Action::Prescribe { components, .. } => *components,
        Action::Convection { .. } => [true, false, false],
        _ => [false; 3],
    }
}

/// The rigid motions that move no held component, in words.
fn free_motions(held: &[Hold<'_>]) -> Vec<String> {
    let bounds = Aabb::around(held.iter().flat_map(|(facet, _)| &facet.polygon));
    // The Gram matrix of three translations and three rotations, on the held components.
    let mut gram = Matrix6::zeros();
    for (facet, components) in held {
        facet.integrate(2, |p, weight| {
            for c in (0..3).filter(|&c| components[c]) {
                let (along, lever) = (Vec3::ith(c, 1.0), (p - bounds.centre()) / bounds.diagonal());
                let motion = Vector6::from_iterator(along.iter().chain(&lever.cross(&along)).copied());
                gram += motion * motion.transpose() * weight;
            }
        });
    }
    let mut free: Vec<String> =
        (0..3).filter(|&c| gram[(c, c)] == 0.0).map(|c| format!("move along {}", AXES[c])).collect();
    // What is left of each rotation once the best translation has made up for it.
    let mut turning: Matrix3<f64> = gram.fixed_view::<3, 3>(3, 3).into();
    for c in (0..3).filter(|&c| gram[(c, c)] > 0.0) {
        let coupling = gram.fixed_view::<3, 1>(3, c);
        turning -= coupling * coupling.transpose() / gram[(c, c)];
    }
    let (eigen, least) = (turning.symmetric_eigen(), 1e-10 * gram.trace());
    let mut axes: Vec<Vec3> =
        (0..3).filter(|&k| eigen.eigenvalues[k] < least).map(|k| eigen.eigenvectors.column(k).into()).collect();
    let plain: Vec<usize> = (0..3).filter(|&axis| turning[(axis, axis)] < least).collect();
    if plain.len() == axes.len() {
        axes.clear();
        free.extend(plain.into_iter().map(|axis| format!("turn about {}", AXES[axis])));
    }
    free.extend(
        axes.iter()
            .map(|axis| format!("turn about the direction {}", text::point(&axis.map(|c| (c * 1e3).round() / 1e3)))),
    );
    free
}

/// Refuses a part that `held` does not hold. `extent` is given if it is one of several.
fn check_part(problem: &Problem, held: &[Hold<'_>], extent: Option<Aabb>) -> Result<()> {
    let part = extent.map_or("the body".into(), |extent| {
        format!("the part from {} to {}", text::point(&extent.low), text::point(&extent.high))
    });
    let is_heat = problem.physics.components() == 1;
    let remedy = if is_heat { "give it a `temperature` or `convection`" } else { "hold it with `fix`" };
    match (held.is_empty(), extent) {
        (true, Some(_)) => {
            let lacks = if is_heat { "nothing to fix its temperature" } else { "no support" };
            Err(Error::unsolvable(format!("{part} is a loose part with {lacks}")).with_help(format!(
                "it touches nothing that is held: {remedy}, or leave it out with an `outside` seed of `pmc`"
            )))
        }
        (true, None) if is_heat => Err(Error::unsolvable("nothing fixes the level of the temperature")
            .with_help(format!("{remedy} on some surface"))),
        (true, None) => Err(Error::unsolvable("the body has no support, so it is free to move and turn")
            .with_help(format!("{remedy} on some surface"))),
        (false, _) if is_heat => Ok(()),
        (false, _) => match &free_motions(held)[..] {
            [] => Ok(()),
            free => Err(Error::unsolvable(format!("the supports leave {part} free to {}", free.join(" and to ")))
                .with_help(
                    "fix more components, or another surface; a symmetry plane holds only the component across it",
                )),
        },
    }
}

/// Checks each body that touches no other. This goes by the surface, so it finds those that share cells too.
pub fn check_bodies(problem: &Problem, progress: &Progress) -> Result<()> {
    let (skin, mut held) = (problem.body.skin(progress)?, Vec::new());
    for condition in &problem.conditions {
        let (facets, components) = (condition.facets(&problem.body, progress)?, holds(&condition.action));
        held.extend(facets.iter().filter(|_| components.contains(&true)).map(|facet| (facet, components)));
    }
    let (whole, parts) = rayon::join(|| check_part(problem, &held, None), || skin.parts(progress));
    let parts = whole.and(parts)?;
    // A few slivers and their copies can close around a crumb. If that is really loose, the cells or the energy show it.
    let crumb = 1e-5 * skin.rough_volume();
    for (part, extent) in
        parts.extents.iter().enumerate().filter(|(_, extent)| parts.extents.len() > 1 && extent.volume() > crumb)
    {
        // The wall of a cavity is a part of none, and holds whichever is around it.
        let is_on = |(facet, _): &&Hold<'_>| {
            parts.of_face[facet.face as usize]
                .map_or_else(|| extent.contains(&facet.polygon[0]), |own| own as usize == part)
        };
        check_part(problem, &held.iter().filter(is_on).copied().collect::<Vec<_>>(), Some(*extent))?;
    }
    Ok(())
}

/// Drops groups of cells that hold only a stray crumb of material, as votes around a flaw can leave.
pub fn drop_specks(domain: Domain, progress: &Progress) -> Domain {
    let (group, count) = domain.groups();
    let (mut volumes, mut fullest) = (vec![0.0; count], vec![0f64; count]);
    for (cell, &g) in domain.cells.iter().zip(&group) {
        let fraction = cell.content.fraction(Ambiguous::Inside);
        volumes[g as usize] += fraction * cell.bounds.volume();
        fullest[g as usize] = fullest[g as usize].max(fraction);
    }
    let total: f64 = volumes.iter().sum();
    let is_speck = |c: usize| volumes[group[c] as usize] < 1e-4 * total && fullest[group[c] as usize] < 0.02;
    let Some(first) = (0..group.len()).find(|&c| is_speck(c)) else { return domain };
    progress.note(&format!(
        "left out crumbs of material that touch no other cell, one near {}",
        text::point(&domain.cells[first].bounds.centre())
    ));
    domain.retain(|c| !is_speck(c))
}

/// Warns if so much of the body is in doubt that one solution says little.
pub fn warn_of_doubt(domain: &Domain, progress: &Progress) {
    let doubt = |cell: &&Cell| {
        (cell.content.fraction(Ambiguous::Inside) - cell.content.fraction(Ambiguous::Outside)) * cell.bounds.volume()
    };
    let share = domain.cells.iter().map(|cell| doubt(&cell)).sum::<f64>() / domain.volume(Ambiguous::Vote);
    if let Some(worst) = domain.cells.iter().max_by(|a, b| doubt(a).total_cmp(&doubt(b))).filter(|_| share > 0.05) {
        let (share, at) = (text::digits(100.0 * share, 2), text::point(&worst.bounds.centre()));
        progress.warn(&format!(
            "a volume of {share} % of the body's is ambiguous, as near {at}; `bracket` shows what that could change"
        ));
    }
}

/// Checks each group of cells that shares no face with another.
pub fn check_groups(problem: &Problem, layout: &Layout) -> Result<()> {
    let (group, count) = layout.domain.groups();
    let mut groups = vec![(Vec::new(), Aabb::EMPTY); count];
    for ((cell, patches), &g) in layout.domain.cells.iter().zip(&layout.patches).zip(&group) {
        let (held, extent) = &mut groups[g as usize];
        *extent = extent.union(&cell.bounds);
        for (patch, components) in
            patches.iter().map(|patch| (patch, holds(&problem.conditions[patch.condition].action)))
        {
            held.extend(patch.facets.iter().filter(|_| components.contains(&true)).map(|facet| (facet, components)));
        }
    }
    groups.iter().filter(|_| count > 1).try_for_each(|(held, extent)| check_part(problem, held, Some(*extent)))
}

/// Warns if two walls face each other across a slit that is too narrow for the cells to see.
pub fn warn_of_slits(skin: &Skin, domain: &Domain, progress: &Progress) {
    let slit = |(face, p, n): (usize, Vec3, Vec3)| {
        let cell = domain.cells[domain.locate(&p)].bounds.size();
        let reach = 0.7 / n.component_div(&cell).amax();
        let (from, to, mut gap) = (p + n * skin.step, p + n * reach, f64::INFINITY);
        skin.tree.along(&from, &to, |f| {
            let t = skin.triangle(f);
            if f != face
                && skin.counts(f)
                && triangle::normal(&t).dot(&n) < -0.95
                && predicates::crossing(&t, &from, &to) != 0
            {
                gap = gap.min(triangle::distance(&t, &p));
            }
        });
        if !(2.0 * skin.layer..reach).contains(&gap) {
            return None;
        }
        // A small bore has facing walls too, but material all around it.
        let ((u, v), middle) = (geometry::frame(&n), p + n * (gap / 2.0));
        let open = [u, v, -u, -v].iter().filter(|&&side| !skin.contains(&(middle + side * reach))).count();
        // A fold in a damaged surface has a gap too, but no wall beyond it.
        let has_walls = |side: &&Vec3| {
            [1.0, -1.0]
                .iter()
                .all(|way| skin.contains(&(middle + *side * (0.3 * reach) + n * (way * (0.5 * gap + 0.05 * reach)))))
        };
        (open >= 3 && !skin.contains(&middle) && [u, v, -u, -v].iter().filter(has_walls).count() >= 2)
            .then_some((middle, gap))
    };
    let slits: Vec<(Vec3, f64)> = skin.samples(300).into_iter().filter_map(slit).collect();
    if let [_, _, (at, gap), _, ..] = slits[..] {
        progress.warn(&format!(
            "the slit near {} is {} wide, less than a cell, so its walls are glued together; finer cells there part them",
            text::point(&at),
            text::digits(gap, 3)
        ));
    }
}
