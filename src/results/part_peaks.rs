//! The peak stress and the safety factor of each part.

use super::hot_spots::Candidate;
use crate::Result;
use crate::analysis::Answer;

#[derive(Clone, Copy)]
pub struct PartPeak {
    pub stress: f64,
    /// Its estimated relative error.
    pub error: f64,
    /// The least ratio of strength and stress. None unless all of the part has a strength.
    pub safety_factor: Option<f64>,
    /// Where that is least.
    pub weakest: Candidate,
}

fn strength_at(answer: &Answer, candidate: &Candidate) -> Result<Option<f64>> {
    answer.on.layout.medium_of(candidate.piece).strength_at(&answer.domain().axes().to_model(&candidate.at))
}

/// The candidates that have a strength, with their stresses as shares of that. None if all have the same, or none has one.
pub fn over_strength(answer: &Answer, candidates: &[Candidate]) -> Result<Option<Vec<Candidate>>> {
    let strengths = candidates.iter().map(|candidate| strength_at(answer, candidate)).collect::<Result<Vec<_>>>()?;
    if strengths.iter().all(|strength| *strength == strengths[0]) {
        return Ok(None);
    }
    let mut shares = Vec::new();
    for (own, strength) in candidates.iter().zip(strengths) {
        shares.extend(strength.map(|strength| Candidate {
            stress: own.stress / strength,
            change: own.change / strength,
            level: own.level / strength,
            ..*own
        }));
    }
    Ok(shares.iter().any(|own| own.stress > 0.0).then_some(shares))
}

/// `doubts` has each piece's error in stress.
pub fn find(answer: &Answer, candidates: &[Candidate], doubts: &[f64]) -> Result<Vec<Option<PartPeak>>> {
    let domain = answer.domain();
    let mut peaks = vec![None; domain.structure.members.names.len().max(1)];
    for candidate in candidates {
        let unseen = PartPeak { stress: 0.0, error: 0.0, safety_factor: Some(f64::INFINITY), weakest: *candidate };
        let peak: &mut PartPeak = peaks[domain.part_of(candidate.piece)].get_or_insert(unseen);
        peak.stress = peak.stress.max(candidate.stress);
        let own = strength_at(answer, candidate)?.map(|strength| strength / candidate.stress);
        if own < peak.safety_factor {
            peak.weakest = *candidate;
        }
        peak.safety_factor = peak.safety_factor.zip(own).map(|(least, own)| least.min(own));
    }
    // A lower place counts as far as it could overtake the peak.
    for candidate in candidates.iter().filter(|candidate| candidate.stress > 0.0) {
        if let Some(peak) = &mut peaks[domain.part_of(candidate.piece)] {
            peak.error = peak.error.max((candidate.stress + doubts[candidate.piece]) / peak.stress - 1.0);
        }
    }
    Ok(peaks)
}
