//! One round's solution of one load case: how far it is from the accuracy, and what it asks of the next grid.

use super::marking::{self, Reason, Wishes};
use super::refine::{self, SHARE_OF_VALUES};
use crate::analysis::{Answer, Comparison, Poke};
use crate::cells::{Ambiguous, Domain};
use crate::physics::Physics;
use crate::results::{Estimate, Features, Solution};
use crate::table::{Table, Value};
use crate::{Progress, Result, text};

/// While the error of the values is above this multiple of the allowed one, no work goes into the stress.
const FAR_OFF: f64 = 2.5;

/// A unit load is taken to miss the same share of a piece's energy as the true one, up to this.
const MOST_MISSED: f64 = 2.0;

/// One load case on one grid.
pub struct Attempt {
    pub solution: Solution,
    pub estimate: Estimate,
    /// Each piece's share in the error of the displacement or the temperature.
    shares: Vec<f64>,
    /// The estimated error of the energy, before `learn_from` raises it.
    plain_error: f64,
    /// By what share the peak stress has changed since the round before.
    peak_change: f64,
}

/// The errors of an attempt as multiples of what is allowed.
struct Excess {
    stress: f64,
    value: f64,
}

impl Attempt {
    /// `poked` is the solution for a unit load where the value was least exact in the round before.
    pub fn new(
        (answer, comparison): (Answer, Comparison),
        poked: Option<&(Answer, Comparison)>,
        features: &Features,
        progress: &Progress,
    ) -> Result<Self> {
        let solution = Solution::new(answer);
        let mut estimate = solution.estimate_by(&comparison, features, progress)?;
        let answer = &*solution.answer;
        let mut shares: Vec<f64> =
            estimate.pieces.iter().map(|own| (own.gained + own.missed) / answer.energy_scale()).collect();
        // A slender arm can hold little energy and yet move most. The error of a value is a(e, z), piece by piece.
        if let Some((unit, of_unit)) = poked.filter(|_| estimate.value_scale > 0.0) {
            let mut missed = 0.0;
            for (piece, own) in estimate.pieces.iter().enumerate() {
                let share = (own.missed / answer.energies[piece].body.max(f64::MIN_POSITIVE)).min(MOST_MISSED);
                let glued = 2.0 * (own.missed * share * unit.energies[piece].body.max(0.0)).sqrt();
                let gained = 2.0 * (own.gained * own.rest * of_unit.gains[piece]).sqrt();
                shares[piece] = shares[piece].max((gained + glued) / estimate.value_scale);
                missed += glued / estimate.value_scale;
            }
            estimate.value = estimate.value.max(missed);
        }
        Ok(Self { plain_error: estimate.energy, peak_change: 0.0, solution, estimate, shares })
    }

    /// Raises the errors if this round has gained more than the one `before` had expected.
    pub fn learn_from(&mut self, before: &Self) {
        let gained = (self.solution.energy() - before.solution.energy()).abs() / self.solution.answer.energy_scale();
        let optimism = refine::optimism(gained, before.plain_error, self.plain_error);
        self.estimate.energy *= optimism;
        self.estimate.value *= optimism;
        if let [Some(own), Some(earlier)] = [&*self, before].map(|attempt| attempt.estimate.hot_spots.first()) {
            self.peak_change = (earlier.von_mises - own.von_mises).abs() / own.von_mises.max(f64::MIN_POSITIVE);
        }
    }

    /// Refinement ends here. If the peak has not settled, it may yet move as far as it last did.
    pub fn leave_unsettled(&mut self) {
        self.estimate.doubt_peak(self.peak_change);
    }

    fn excess(&self, accuracy: f64) -> Excess {
        let value = self.estimate.value / (SHARE_OF_VALUES * accuracy);
        Excess {
            stress: self.estimate.significance * self.estimate.stress / accuracy,
            value: value.max(self.estimate.energy / accuracy),
        }
    }

    pub fn worst_excess(&self, accuracy: f64) -> f64 {
        let excess = self.excess(accuracy);
        excess.stress.max(excess.value)
    }

    /// What to refine. With `stiffness_first`, the stress waits while the values are far off, since it may yet move.
    pub fn wishes<'a>(&'a self, features: &'a Features, accuracy: f64, stiffness_first: bool) -> Vec<Wishes<'a>> {
        let errors = &self.estimate.pieces;
        let wishes = |reason, pieces| Wishes { features, errors, reason, pieces };
        let stresses: Vec<f64> = errors.iter().map(|own| own.stress).collect();
        let hidden: Vec<f64> = errors.iter().map(|own| own.hidden_stress).collect();
        let excess = self.excess(accuracy).value;
        let mut all = Vec::new();
        if excess > 1.0 {
            all.push(wishes(Reason::Value, marking::bulk_of(&self.shares, excess)));
        }
        if excess <= FAR_OFF || !stiffness_first {
            all.push(wishes(Reason::Hollow, marking::worst_of(&hidden, accuracy)));
            all.push(wishes(Reason::Stress, marking::worst_of(&stresses, accuracy)));
        }
        all
    }

    /// The unit load for the next round, on the fullest piece near the place.
    pub fn poke(&self, domain: &Domain) -> Result<Poke> {
        let (at, direction) = self.estimate.worst_value.unwrap_or_default();
        let piece = domain.probe(&at, None)?.map_or(0, |found| found.0);
        let linked = domain.links(Ambiguous::Vote).filter(|link| link.contains(&piece)).flatten();
        let volume = |piece: &usize| domain.pieces[*piece].volume(Ambiguous::Vote);
        Ok(Poke { piece: linked.max_by(|a, b| volume(a).total_cmp(&volume(b))).unwrap_or(piece), direction })
    }

    /// The table that takes the `record` of each round.
    pub fn empty_record(physics: Physics) -> Table {
        match physics {
            Physics::Elasticity => {
                Table::of(["dofs", "max_displacement", "displacement_error", "peak_stress", "stress_error"], [])
            }
            Physics::Heat => Table::of(["dofs", "max_temperature", "temperature_error"], []),
        }
    }

    pub fn record(&self, progress: &Progress) -> Result<Vec<Value>> {
        let Self { solution, estimate, .. } = self;
        let numbers = match solution.problem().physics() {
            Physics::Elasticity => {
                let peak = estimate.hot_spots.first().map_or(0.0, |spot| spot.von_mises);
                vec![solution.max_displacement(progress)?, estimate.value, peak, estimate.stress]
            }
            Physics::Heat => vec![solution.max_temperature(progress)?, estimate.value],
        };
        Ok(std::iter::once(solution.dofs().into()).chain(numbers.into_iter().map(Value::Real)).collect())
    }

    pub fn errors_in_words(&self) -> String {
        let value = text::percent(self.estimate.value);
        match self.solution.problem().physics() {
            Physics::Elasticity => {
                format!("{} in peak stress and {value} in displacement", text::percent(self.estimate.stress))
            }
            Physics::Heat => format!("{value} in temperature"),
        }
    }
}
