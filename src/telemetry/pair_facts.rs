//! What telemetry counts of one pair.

use bitextd_core::language::LangPair;
use bitextd_core::record::{Flag, Pair, Reason, Verdict};

use super::bead_type::BeadType;

#[derive(Clone, Debug)]
pub struct PairFacts {
    pub langs: LangPair,
    pub verdict: Verdict,
    /// This has a bit for each [`Reason`].
    reason_bits: u32,
    /// Whether it has each of [`Flag::ALL`].
    pub(super) has_flags: [bool; Flag::ALL.len()],
    /// This is `None` where a rule dropped the pair before it was scored.
    pub score: Option<f32>,
    pub machine: Option<f32>,
    /// A pair has this where it has a score.
    pub quality: Option<f32>,
    pub match_degree: Option<f32>,
    pub weight: Option<f32>,
    pub(super) bead: BeadType,
}

impl PairFacts {
    pub fn of(pair: &Pair) -> Self {
        let is_below_threshold =
            pair.reasons.contains(&Reason::LowScore) || pair.reasons.contains(&Reason::LowMatchDegree);
        let was_scored = pair.score > 0.0 || is_below_threshold || pair.verdict == Verdict::Keep;
        PairFacts {
            langs: pair.langs(),
            verdict: pair.verdict,
            reason_bits: pair.reasons.iter().fold(0, |bits, reason| bits | 1 << *reason as u32),
            has_flags: Flag::ALL.map(|flag| pair.flags.contains(&flag)),
            score: was_scored.then_some(pair.score),
            machine: pair.machine,
            quality: was_scored.then(|| pair.quality()),
            match_degree: pair.match_degree,
            weight: pair.weight,
            bead: BeadType::of(pair),
        }
    }

    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        let all = Reason::ALL.into_iter().chain([Reason::Unknown]);
        all.filter(|reason| self.reason_bits & 1 << *reason as u32 != 0)
    }
}
