//! Weighs what speaks for two pages being translations of each other.

use super::content::{Query, Targets};
use super::outline::outline_similarity;
use crate::pages::signature::Signature;

/// Translations are seldom further apart in length than this, block for block.
const WIDEST_BLOCK_RATIO: f32 = 1.5;

// These are relative to the cosine of the terms.
const MEANING_WEIGHT: f32 = 0.3;
const OUTLINE_WEIGHT: f32 = 0.5;
const LENGTH_WEIGHT: f32 = 0.1;
const IMPURITY_WEIGHT: f32 = 0.5;
/// A pair is taken from this score on.
const LEAST_SCORE: f32 = 0.8;
const NAMED_BONUS: f32 = 0.5;
/// On a site whose links or URLs name nearly every partner, a page for which they name none most likely has none.
const UNNAMED_PENALTY: f32 = 0.4;
/// The same shape is not enough: what two pages say must be at least this much alike.
const LEAST_AGREEMENT: f32 = 0.2;

/// How alike two pages are in content.
#[derive(Clone, Copy, Debug)]
pub struct Likeness {
    pub terms: f32,
    pub meaning: f32,
    pub outline: f32,
    /// The logarithm of how many times longer one is than the other.
    pub length_gap: f32,
    /// The share of the second page that is in other languages, which marks a half-translated copy.
    pub impurity: f32,
    inflation: f32,
    /// Without a lexicon only names and numbers are shared terms, so even a true pair agrees little.
    has_lexicons: bool,
}

impl Likeness {
    pub fn of([first, second]: [&Signature; 2], query: &Query, targets: &Targets, target: usize) -> Likeness {
        let ratio = second.width.max(1.0) / first.width.max(1.0);
        let block_ratio = ratio.clamp(1.0 / WIDEST_BLOCK_RATIO, WIDEST_BLOCK_RATIO).sqrt();
        Likeness {
            terms: targets.term_cosine(query, target),
            meaning: targets.meaning_cosine(query, target),
            outline: outline_similarity(&first.outline, &second.outline, block_ratio),
            length_gap: ratio.ln().abs(),
            impurity: if second.tag.lang.is_english() { 1.0 - second.language_share } else { 0.0 },
            inflation: targets.inflation(first.width.max(second.width)),
            has_lexicons: first.has_lexicon && second.has_lexicon,
        }
    }

    /// How alike the two pages are in what they say.
    fn agreement(&self) -> f32 {
        self.terms + MEANING_WEIGHT * self.meaning
            - if self.has_lexicons { self.inflation } else { self.inflation / 3.0 }
    }

    pub fn total(&self) -> f32 {
        self.agreement() + OUTLINE_WEIGHT * self.outline
            - LENGTH_WEIGHT * self.length_gap
            - IMPURITY_WEIGHT * self.impurity
    }

    /// Returns `None` if the pair is not good enough. `rivals` is the total of the page's next best proposals,
    /// and a lead over them counts as much again.
    pub fn score(&self, rivals: f32, naming: Naming) -> Option<f32> {
        let lead = self.total() - rivals;
        let score = self.total()
            + match naming {
                Naming::Named => lead.max(0.0) + NAMED_BONUS,
                Naming::Unnamed => lead,
                Naming::UnnamedAgainstHabit => lead - UNNAMED_PENALTY,
            };
        let least_agreement = if self.has_lexicons { LEAST_AGREEMENT } else { LEAST_AGREEMENT / 2.0 };
        (score >= LEAST_SCORE && self.agreement() >= least_agreement).then_some(score)
    }
}

/// Whether a link or the URL leads to a partner.
#[derive(Clone, Copy)]
pub enum Naming {
    Named,
    Unnamed,
    /// They do not, though on this site they nearly always do.
    UnnamedAgainstHabit,
}
