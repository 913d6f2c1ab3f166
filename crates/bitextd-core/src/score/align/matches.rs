//! The words of two sentences that may translate each other.

use super::document::{Documents, Line};
use crate::models::lexicon::Evidence;

/// A weaker affinity is noise.
const WEAKEST: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct Match {
    /// A term of each sentence.
    pub terms: [u8; 2],
    pub affinity: f32,
}

#[derive(Default)]
pub struct Matcher {
    evidence: Evidence,
    affinities: Vec<f32>,
}

impl Matcher {
    pub fn matches(&mut self, documents: &Documents, first: &Line, second: &Line, found: &mut Vec<Match>) {
        self.evidence.compare(documents.word_models, &first.sentence, &second.sentence);
        self.evidence.affinities(&mut self.affinities);
        let rows = self.affinities.chunks_exact_mut(second.terms.len().max(1));
        for (a, (row, term)) in rows.zip(&first.terms).enumerate() {
            if let Some((partner, strength)) = documents.partners[term.spelling as usize] {
                for (affinity, _) in
                    row.iter_mut().zip(&second.terms).filter(|(_, other)| other.spelling == partner)
                {
                    *affinity = affinity.max(strength);
                }
            }
            // Which words match cannot be predicted, so each is written and only some are kept.
            let mut end = found.len();
            found.resize(end + row.len(), Match::default());
            for (b, affinity) in row.iter().enumerate() {
                found[end] = Match { terms: [a as u8, b as u8], affinity: affinity - WEAKEST };
                end += usize::from(*affinity > WEAKEST);
            }
            found.truncate(end);
        }
    }
}
