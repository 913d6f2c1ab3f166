//! The hypotheses of a search. Each leads back to the one that it extends, and on to the next of those
//! that were recombined with it.

use std::ops::{Index, IndexMut};

use super::coverage::Coverage;
use super::options::OptionId;
use crate::features::MAX_LANGUAGE_MODELS;
use crate::lm::LmState;

/// The position of a hypothesis in its lattice. The default is that of the empty hypothesis.
#[derive(Clone, Copy, Default)]
pub struct HypothesisId(u32);

/// The beginning of a translation.
#[derive(Clone, Copy, Default)]
pub struct Hypothesis {
    pub previous: HypothesisId,
    /// Only the empty hypothesis has none.
    pub last_option: Option<OptionId>,
    /// The next best hypothesis that was recombined with this one, because the two go on alike.
    pub next_recombined: Option<HypothesisId>,
    pub score: f32,
    /// What each language model gave the words of the last option.
    pub lm_scores: [f32; MAX_LANGUAGE_MODELS],
    pub lm_states: [LmState; MAX_LANGUAGE_MODELS],
    pub coverage: Coverage,
}

pub struct Lattice {
    hypotheses: Vec<Hypothesis>,
    /// Once the search has ended, this is the best complete hypothesis. All other complete ones are
    /// recombined with it.
    pub best: HypothesisId,
}

impl Lattice {
    /// A lattice with only the empty hypothesis.
    pub fn new(lm_states: [LmState; MAX_LANGUAGE_MODELS]) -> Self {
        Lattice {
            hypotheses: vec![Hypothesis { lm_states, ..Hypothesis::default() }],
            best: HypothesisId::default(),
        }
    }

    pub fn push(&mut self, hypothesis: Hypothesis) -> HypothesisId {
        self.hypotheses.push(hypothesis);
        HypothesisId(self.hypotheses.len() as u32 - 1)
    }
}

impl Index<HypothesisId> for Lattice {
    type Output = Hypothesis;

    fn index(&self, id: HypothesisId) -> &Hypothesis {
        &self.hypotheses[id.0 as usize]
    }
}

impl IndexMut<HypothesisId> for Lattice {
    fn index_mut(&mut self, id: HypothesisId) -> &mut Hypothesis {
        &mut self.hypotheses[id.0 as usize]
    }
}
