//! Sums up the support of a side's words, so that one word that is surely missing shows beside many that are
//! surely there.

use super::classifier::WordNetwork;
use super::coverage::Coverage;
use super::word_clues::ClueSource;

/// No one word's support counts for more than this, for or against.
const MOST_SUPPORT: f32 = 6.0;

/// Every value is in nats, and those that count against the pair are positive.
#[derive(Clone, Copy, Default)]
pub(super) struct Support {
    pub word_count: f32,
    /// The summed support of the words that are translated, and of those that are only copied.
    pub for_translated: f32,
    pub for_copied: f32,
    pub against: f32,
    pub against_names: f32,
    /// The most that one word counts against the pair, and the next most. They may be negative.
    pub worst: [f32; 2],
    /// The most that a stretch of words counts against the pair: anywhere, at the start and at the end.
    pub worst_stretch: f32,
    pub worst_start: f32,
    pub worst_end: f32,
}

impl Support {
    pub fn of(side: usize, coverage: &Coverage, clues: &ClueSource, network: &WordNetwork) -> Self {
        let mut summary = Support { worst: [-MOST_SUPPORT; 2], ..Support::default() };
        let mut from_start = 0.0;
        let mut judged_words = Vec::with_capacity(coverage.matches.len());
        let mut their_clues = Vec::with_capacity(coverage.matches.len());
        for (n, matched_word) in coverage.matched_words().enumerate() {
            if let Some(word_clues) = clues.of_word(side, n) {
                judged_words.push(matched_word);
                their_clues.push(word_clues);
            }
        }
        for ((word, best), logit) in judged_words.into_iter().zip(network.logits(&their_clues)) {
            let support = logit.clamp(-MOST_SUPPORT, MOST_SUPPORT);
            summary.word_count += 1.0;
            if support < 0.0 {
                summary.against -= support;
                summary.against_names -= support * f32::from(word.name_like);
            } else if best.is_copied {
                summary.for_copied += support;
            } else {
                summary.for_translated += support;
            }
            let [worst, next_worst] = summary.worst;
            summary.worst = [worst.max(-support), next_worst.max(worst.min(-support))];
            from_start -= support;
            summary.worst_start = summary.worst_start.max(from_start);
            summary.worst_end = (summary.worst_end - support).max(0.0);
            summary.worst_stretch = summary.worst_stretch.max(summary.worst_end);
        }
        summary
    }

    pub fn total(&self) -> f32 {
        self.for_translated + self.for_copied - self.against
    }
}
