//! A seeded mixture of all operators that keeps within one flaw size.

use super::{Shift, count, displace, intersect, topology};
use crate::Progress;
use crate::error::{self, ErrorKind, Result};
use crate::geometry::{Random, point_key, triangle};
use crate::model::{Brep, Model, Step, drift, hole_width};
use rustc_hash::FxHashSet;

struct Mixer {
    brep: Brep,
    random: Random,
}

impl Mixer {
    /// That share of `n` entities, and at least one.
    fn some(&mut self, share: f64, n: usize) -> Vec<bool> {
        let mut chosen = vec![false; n];
        self.random.choose((share * n as f64).ceil() as usize, n).into_iter().for_each(|i| chosen[i] = true);
        chosen
    }

    /// Applies an operator to a share of `n` entities with a seed of its own, or records why it could not.
    fn apply(
        &mut self,
        name: &'static str,
        share: f64,
        n: usize,
        operator: impl FnOnce(&mut Brep, &[bool], u64) -> Result<Step>,
    ) -> Result<()> {
        let (chosen, seed) = (self.some(share, n), self.random.bits() >> 40);
        let step = match operator(&mut self.brep, &chosen, seed) {
            Err(reason) if reason.kind() == ErrorKind::Geometry => skipped(name, &reason.to_string()),
            result => result?,
        };
        self.brep.history.push(step);
        Ok(())
    }
}

fn skipped(operator: &'static str, reason: &str) -> Step {
    Step { note: format!("skipped: {reason}"), ..Step::new(operator, 0) }
}

/// Deletes up to 1 % of the faces: narrow ones that touch no other hole and nothing that has moved.
fn delete_narrow(brep: &mut Brep, random: &mut Random, eps: f64) -> Step {
    let n = brep.faces.len();
    let moved = (0..n).flat_map(|f| brep.home(f).into_iter().zip(brep.triangle(f))).filter(|(home, now)| home != now);
    let mut taken: FxHashSet<_> =
        moved.map(|(home, _)| home).chain(brep.removed.iter().flatten().copied()).map(|p| point_key(&p)).collect();
    // Old holes widen by what has moved around them, and the bound adds that to the widest hole.
    let room = if brep.removed.is_empty() { eps } else { eps - 2.0 * drift(brep) };
    let (mut chosen, mut left) = (vec![false; n], n.div_ceil(100).min(n - 1));
    for f in random.choose(n, n) {
        let t = brep.home(f);
        if left > 0 && triangle::width(&t) < 0.95 * room && t.iter().all(|p| !taken.contains(&point_key(p))) {
            taken.extend(t.iter().map(point_key));
            (chosen[f], left) = (true, left - 1);
        }
    }
    if !chosen.contains(&true) {
        return skipped("delete", "no face is narrow enough");
    }
    topology::delete(brep, &chosen);
    Step { eps: Some(eps), ..Step::new("delete", count(&chosen)) }
}

impl Model {
    /// Gaps, overlaps, doubles, offsets, intersections, holes and flips, with no opening above `eps`.
    ///
    /// What earlier operators did counts towards `eps`; openings that came with a file do not. An operator that
    /// cannot apply is skipped, and the history says so.
    pub fn corrupt(&self, eps: f64, seed: u64, progress: &Progress) -> Result<Self> {
        let (eps, brep) = (error::positive("`eps`", eps)?, self.brep());
        if brep.faces.is_empty() {
            return Err(error::Error::geometry("the model has no faces to corrupt"));
        }
        let room = eps - (2.0 * drift(brep)).max(hole_width(brep, 0));
        let mut mixer = Mixer { brep: Brep { sound: false, ..brep.clone() }, random: Random::new(seed) };
        let faces = |mixer: &Mixer| mixer.brep.faces.len();
        let shift = |share: f64, seed: u64| Shift::Random { eps: share * room, seed };

        mixer.apply("explode", 0.1, faces(&mixer), |brep, chosen, _| Ok(topology::explode(brep, chosen)))?;
        if room > 1e-3 * eps {
            // A corner moves by at most 0.25 + 0.1 + 0.14 of the room, so two come apart by less than all of it.
            let (vertices, edges) = (mixer.brep.points.len(), mixer.brep.edges().len());
            mixer.apply("move", 0.25, vertices, |brep, chosen, seed| {
                displace::move_vertices(brep, chosen, shift(0.25, seed))
            })?;
            mixer
                .apply("detach", 0.02, edges, |brep, chosen, seed| displace::detach(brep, chosen, shift(0.2, seed)))?;
            progress.check()?;
            mixer.apply("intersect", 0.01, faces(&mixer), |brep, chosen, seed| {
                intersect::intersect(brep, chosen, 0.3 * room, seed, progress)
            })?;
            mixer.apply("self_intersect", 0.003, faces(&mixer), |brep, chosen, seed| {
                intersect::self_intersect(brep, chosen, 0.2 * room, seed)
            })?;
            mixer.apply("offset", 0.04, faces(&mixer), |brep, chosen, seed| {
                displace::copy(brep, chosen, Some(shift(0.14, seed)))
            })?;
        } else {
            let operators = ["move", "detach", "intersect", "self_intersect", "offset"];
            mixer.brep.history.extend(operators.map(|name| skipped(name, "earlier flaws have used up `eps`")));
        }
        progress.check()?;
        let step = delete_narrow(&mut mixer.brep, &mut mixer.random, eps);
        mixer.brep.history.push(step);
        mixer.apply("duplicate", 0.1, faces(&mixer), |brep, chosen, _| displace::copy(brep, chosen, None))?;
        mixer.apply("flip", 0.2, faces(&mixer), |brep, chosen, _| Ok(topology::flip(brep, chosen)))?;
        Self::new(mixer.brep).in_range()
    }
}
