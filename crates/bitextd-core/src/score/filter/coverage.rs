//! How well the words of each side are matched on the other side.
//!
//! A word that the models do not know counts neither for a pair nor against it.

use super::analysis::Analysis;
use super::best_match::{BestMatch, best_matches};
use crate::models::lexicon::WordFacts;
use crate::text::TokenKind;

/// A word with less affinity to every word of the other side has no counterpart.
const LEAST_AFFINITY_OF_A_MATCH: f32 = 0.18;

/// A mean starts from this value with this weight, so that it is middling where few words tell anything.
const PRIOR_MEAN: f32 = 0.35;
const PRIOR_WEIGHT: f32 = 0.3;

/// How much of what a sentence says is in words that each model knows.
#[derive(Clone, Copy)]
pub(super) struct KnownShares {
    pub by_lexicon: f32,
    pub by_vectors: f32,
}

/// The words of one side, each with its best match.
pub(super) struct Coverage<'a> {
    words: &'a [WordFacts],
    pub matches: Vec<BestMatch>,
}

impl<'a> Coverage<'a> {
    pub fn of_both_sides(analysis: &'a Analysis) -> [Self; 2] {
        let [first_matches, second_matches] = best_matches(analysis);
        [
            Coverage { words: &analysis.sentences[0].words, matches: first_matches },
            Coverage { words: &analysis.sentences[1].words, matches: second_matches },
        ]
    }

    pub fn matched_words(&self) -> impl DoubleEndedIterator<Item = (&WordFacts, &BestMatch)> {
        self.words.iter().zip(&self.matches)
    }

    /// The words of any script, without the numbers, marks and addresses.
    fn plain_words(&self) -> impl Iterator<Item = &WordFacts> {
        self.words.iter().filter(|word| matches!(word.kind, TokenKind::Word | TokenKind::Han))
    }

    /// The mean of some value of the matches, in which each word counts for as much as it tells.
    pub fn mean(&self, value: impl Fn(&BestMatch) -> f32) -> f32 {
        weighted_mean(self.matched_words(), value)
    }

    pub fn linked_in_first_third(&self) -> f32 {
        weighted_mean(self.matched_words().take(self.words.len().div_ceil(3)), |best| best.link_affinity)
    }

    pub fn linked_in_last_third(&self) -> f32 {
        weighted_mean(self.matched_words().rev().take(self.words.len().div_ceil(3)), |best| {
            best.link_affinity
        })
    }

    /// How much is said by the words that have no counterpart.
    pub fn missing_weight(&self) -> f32 {
        let missing = |(word, best): (&WordFacts, &BestMatch)| {
            evidence_weight(word, best) * (1.0 - best.affinity / LEAST_AFFINITY_OF_A_MATCH).max(0.0)
        };
        self.matched_words().map(missing).sum()
    }

    /// The most that a stretch of words says with hardly a link: a clause that was added or left out.
    pub fn longest_gap(&self) -> f32 {
        let mut longest = 0.0f32;
        let mut current = 0.0f32;
        for (word, best) in self.matched_words() {
            // This is negative for a word with a good link, which so shortens the gap.
            let lack_of_link = (1.0 - 4.0 * best.link_affinity).max(-2.0);
            current = (current + (evidence_weight(word, best) + 0.15) * lack_of_link).max(0.0);
            longest = longest.max(current);
        }
        longest
    }

    pub fn missing_names(&self) -> usize {
        // Names of one kind have like vectors, so a name needs more than that.
        let is_missing =
            |best: &BestMatch| best.spelling < 0.3 && best.probability < 0.03 && best.meaning < 0.65;
        self.matched_words().filter(|(word, best)| word.name_like && is_missing(best)).count()
    }

    /// The share of the plain words that pass a test, counted as if one more word failed it.
    pub fn share_of_words(&self, test: impl Fn(&WordFacts) -> bool) -> f32 {
        self.plain_words().filter(|word| test(word)).count() as f32 / (self.plain_words().count() + 1) as f32
    }

    pub fn known_shares(&self) -> KnownShares {
        let total_weight = 0.1 + self.plain_words().map(WordFacts::weight).sum::<f32>();
        let in_lexicon: f32 = self.plain_words().map(|word| word.weight() * word.familiarity).sum();
        let in_vectors: f32 =
            self.plain_words().map(|word| word.weight() * f32::from(word.has_own_vector)).sum();
        KnownShares { by_lexicon: in_lexicon / total_weight, by_vectors: in_vectors / total_weight }
    }

    /// The share of the sentence that has no match, although one model knows both it and the other side.
    /// Unlike the other measures of coverage, it is as low for a good pair with no lexicon as with one.
    pub fn unmatched_share(&self, other_side: KnownShares) -> f32 {
        let mut unmatched_weight = 0.0;
        let mut total_weight = 1.0;
        for (word, best) in self.matched_words().filter(|(word, _)| word.kind != TokenKind::Mark) {
            let by_lexicon = word.familiarity * other_side.by_lexicon;
            let by_vectors = f32::from(word.has_own_vector) * other_side.by_vectors;
            let weight = word.weight().sqrt();
            unmatched_weight += weight * by_lexicon.max(by_vectors) * (1.0 - 2.0 * best.affinity).max(0.0);
            total_weight += weight;
        }
        unmatched_weight / total_weight
    }
}

/// How much a word's match, or the lack of one, tells.
fn evidence_weight(word: &WordFacts, best: &BestMatch) -> f32 {
    let how_well_known = if word.kind == TokenKind::Number {
        1.0
    } else {
        0.1 + 0.4 * f32::from(word.has_own_vector) + 0.5 * word.familiarity
    };
    word.weight() * how_well_known.max(best.affinity)
}

fn weighted_mean<'a>(
    matched_words: impl Iterator<Item = (&'a WordFacts, &'a BestMatch)>,
    value: impl Fn(&BestMatch) -> f32,
) -> f32 {
    let mut sum = PRIOR_WEIGHT * PRIOR_MEAN;
    let mut total_weight = PRIOR_WEIGHT;
    for (word, best) in matched_words {
        let weight = evidence_weight(word, best);
        sum += weight * value(best);
        total_weight += weight;
    }
    sum / total_weight
}
