//! What telemetry keeps of one pair: the facts that it counts, and a sample that it can show.

use std::sync::Arc;

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::{Flag, Pair, Reason, Verdict};

use super::bead_type::BeadType;

/// A sample's text is cut off after this many characters.
const SAMPLE_CHARACTERS: usize = 400;

/// What is counted of a pair.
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
    /// The URL of the first side, in the order of the language pair, or else that of the second.
    pub(super) url: Option<Arc<str>>,
}

impl PairFacts {
    pub fn of(pair: &Pair) -> Self {
        let is_below_threshold =
            pair.reasons.contains(&Reason::LowScore) || pair.reasons.contains(&Reason::LowMatchDegree);
        let was_scored = pair.score > 0.0 || is_below_threshold || pair.verdict == Verdict::Keep;
        let (first, second) = pair.langs().order(pair.src_lang, &pair.src_url, &pair.tgt_url);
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
            url: first.as_ref().or(second.as_ref()).cloned(),
        }
    }

    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        let all = Reason::ALL.into_iter().chain([Reason::Unknown]);
        all.filter(|reason| self.reason_bits & 1 << *reason as u32 != 0)
    }
}

/// A pair as a page shows it.
#[derive(Clone, Debug)]
pub struct SamplePair {
    pub sides: [(Lang, String); 2],
    pub score: Option<f32>,
    pub machine: Option<f32>,
    pub quality: Option<f32>,
    pub match_degree: Option<f32>,
    pub weight: Option<f32>,
    pub reasons: Vec<Reason>,
}

impl SamplePair {
    pub fn of(pair: &Pair) -> Self {
        let cut = |text: &str| match text.char_indices().nth(SAMPLE_CHARACTERS) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        };
        let facts = PairFacts::of(pair);
        SamplePair {
            sides: [(pair.src_lang, cut(&pair.src)), (pair.tgt_lang, cut(&pair.tgt))],
            score: facts.score,
            machine: facts.machine,
            quality: facts.quality,
            match_degree: facts.match_degree,
            weight: facts.weight,
            reasons: facts.reasons().collect(),
        }
    }
}
