//! The words of two sentences that may translate each other.

use super::document::{DocumentPair, SentenceSummary};
use crate::models::lexicon::WordPairEvidence;

/// A weaker affinity is noise.
const MIN_AFFINITY: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub struct WordMatch {
    /// The index of a term in each sentence.
    pub terms: [u8; 2],
    pub affinity: f32,
}

/// Holds the buffers that are reused from one pair of sentences to the next.
#[derive(Default)]
pub struct WordMatcher {
    evidence: WordPairEvidence,
}

impl WordMatcher {
    /// Appends to `matches` each two terms that the word models or the documents' own partners connect.
    pub fn append_matches(
        &mut self,
        documents: &DocumentPair,
        first: &SentenceSummary,
        second: &SentenceSummary,
        matches: &mut Vec<WordMatch>,
    ) {
        self.evidence.compare(documents.word_models, &first.sentence, &second.sentence);
        for (first_term, term) in first.terms.iter().enumerate() {
            let row = self.evidence.affinity.row_mut(first_term);
            if let Some((partner, strength)) = documents.partners[term.spelling as usize] {
                for (affinity, _) in
                    row.iter_mut().zip(&second.terms).filter(|(_, other)| other.spelling == partner)
                {
                    *affinity = affinity.max(strength);
                }
            }
            // Which words match cannot be predicted, so each is written and only some are kept.
            let mut end = matches.len();
            matches.resize(end + row.len(), WordMatch::default());
            for (second_term, affinity) in row.iter().enumerate() {
                matches[end] = WordMatch {
                    terms: [first_term as u8, second_term as u8],
                    affinity: affinity - MIN_AFFINITY,
                };
                end += usize::from(*affinity > MIN_AFFINITY);
            }
            matches.truncate(end);
        }
    }
}
