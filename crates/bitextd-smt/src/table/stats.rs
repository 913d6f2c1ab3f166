//! What is counted for a phrase pair, and the table's columns that follow from those counts.

use serde::{Deserialize, Serialize};

use crate::phrase::MAX_PHRASE_WORDS;
use crate::reordering::PerOrientation;

/// A source phrase has four contexts: the word before it, the word after it, and their tags.
pub const CONTEXT_KINDS: usize = 4;

/// The positions of the table's columns: Moses' four, the two that use the pairs' weights, and one for
/// each kind of context. A direct probability is P(e|f), and an inverse one is P(f|e).
pub mod column {
    pub const INVERSE_PHRASE: usize = 0;
    pub const INVERSE_LEXICAL: usize = 1;
    pub const DIRECT_PHRASE: usize = 2;
    pub const DIRECT_LEXICAL: usize = 3;
    pub const INVERSE_WEIGHTED: usize = 4;
    pub const DIRECT_WEIGHTED: usize = 5;
    pub const FIRST_CONTEXT: usize = 6;
}

pub const COLUMN_COUNT: usize = column::FIRST_CONTEXT + CONTEXT_KINDS;

/// How often a phrase or a phrase pair occurs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct PhraseCounts {
    pub plain: u64,
    /// Each occurrence counts as much as its sentence pair weighs.
    pub(crate) weighted: f64,
    /// Each occurrence in a retrieved pair counts as much as its context does in the domain.
    pub(crate) by_context: [f32; CONTEXT_KINDS],
}

impl PhraseCounts {
    pub(crate) fn add(&mut self, other: &PhraseCounts) {
        self.plain += other.plain;
        self.weighted += other.weighted;
        for (own, other) in self.by_context.iter_mut().zip(other.by_context) {
            *own += other;
        }
    }

    /// The columns of a pair with these counts, given those of its source and of its target. A refined
    /// probability that has no counts to go by falls back on the plain one.
    pub(crate) fn columns(
        &self,
        source: &PhraseCounts,
        target: &PhraseCounts,
        [log_inverse_lexical, log_direct_lexical]: [f32; 2],
    ) -> [f32; COLUMN_COUNT] {
        let inverse = self.plain as f32 / target.plain as f32;
        let direct = self.plain as f32 / source.plain as f32;
        let share = |part: f64, whole: f64| (whole > 0.0).then(|| (part / whole) as f32);

        let mut columns = [0.0; COLUMN_COUNT];
        columns[column::INVERSE_PHRASE] = inverse;
        columns[column::INVERSE_LEXICAL] = log_inverse_lexical.exp();
        columns[column::DIRECT_PHRASE] = direct;
        columns[column::DIRECT_LEXICAL] = log_direct_lexical.exp();
        columns[column::INVERSE_WEIGHTED] = share(self.weighted, target.weighted).unwrap_or(inverse);
        columns[column::DIRECT_WEIGHTED] = share(self.weighted, source.weighted).unwrap_or(direct);
        for kind in 0..CONTEXT_KINDS {
            columns[column::FIRST_CONTEXT + kind] =
                share(self.by_context[kind].into(), source.by_context[kind].into()).unwrap_or(direct);
        }
        columns
    }
}

/// The word links inside a phrase pair, with one bit for each.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct PhraseLinks(u64);

impl PhraseLinks {
    /// Each link is a source position and a target position, counted from the start of the phrases.
    pub(super) fn new(links: impl Iterator<Item = (usize, usize)>) -> Self {
        PhraseLinks(links.map(|(source, target)| 1 << (MAX_PHRASE_WORDS * source + target)).sum())
    }

    pub fn iter(self) -> impl Iterator<Item = (usize, usize)> {
        (0..MAX_PHRASE_WORDS * MAX_PHRASE_WORDS)
            .filter(move |bit| self.0 >> bit & 1 == 1)
            .map(|bit| (bit / MAX_PHRASE_WORDS, bit % MAX_PHRASE_WORDS))
    }
}

/// What is known of a phrase pair from one occurrence, or from many.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PhrasePairStats {
    pub counts: PhraseCounts,
    /// The log of lex(f|e), under the links that make it highest.
    pub(super) log_inverse_lexical: f32,
    /// The log of lex(e|f), under the links that make it highest.
    pub(super) log_direct_lexical: f32,
    /// The links of the occurrence whose two lexical logs have the highest sum.
    pub best_links: PhraseLinks,
    /// The sum of the two lexical logs under `best_links`.
    pub(super) best_links_score: f32,
    pub orientation_counts: PerOrientation<u32>,
}

impl PhrasePairStats {
    pub(super) fn add(&mut self, other: &PhrasePairStats) {
        self.counts.add(&other.counts);
        self.log_inverse_lexical = self.log_inverse_lexical.max(other.log_inverse_lexical);
        self.log_direct_lexical = self.log_direct_lexical.max(other.log_direct_lexical);
        // The links break a tie, so that the order of the occurrences does not matter.
        if (other.best_links_score, other.best_links) > (self.best_links_score, self.best_links) {
            self.best_links_score = other.best_links_score;
            self.best_links = other.best_links;
        }
        for (own, other) in self.orientation_counts.iter_mut().zip(other.orientation_counts) {
            *own += other;
        }
    }

    /// The table's columns, given the counts of the source phrase and of the target phrase.
    pub(super) fn columns(&self, source: &PhraseCounts, target: &PhraseCounts) -> [f32; COLUMN_COUNT] {
        self.counts.columns(source, target, [self.log_inverse_lexical, self.log_direct_lexical])
    }
}
