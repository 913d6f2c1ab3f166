//! Measures a translator's habits on a path: how long the translations are, and how freely
//! sentences are split and merged.

use std::ops::Range;

use super::document::DocumentPair;
use super::step::Step;

// Each figure starts from a usual value, which a short document hardly moves. The usual values
// count as this many beads, and the usual length ratio as text of this length.
const PRIOR_BEADS: usize = 8;
const PRIOR_LENGTH: f32 = 300.0;
const USUAL_SPREAD: f32 = 1.4;
pub const USUAL_LOOSENESS: f32 = 0.15;

#[derive(Clone, Copy, Debug)]
pub struct TranslationStyle {
    /// The length of the second side for a first side of length 1.
    pub ratio: f32,
    /// The usual [`TranslationStyle::deviation`] of a bead, before it is divided by this.
    pub spread: f32,
    /// The share of beads that are not one to one.
    pub looseness: f32,
    /// The log of how many second sentences go to one first sentence.
    pub skew: f32,
}

impl TranslationStyle {
    /// Says how far two lengths are from fitting each other, in usual deviations. As Gale and Church
    /// found, the variance grows in step with the length.
    pub fn deviation(&self, first: f32, second: f32) -> f32 {
        let expected = first * self.ratio;
        (expected - second).abs() / (self.spread * (0.5 * (expected + second) + 12.0).sqrt())
    }

    /// Measures the beads of `path`, except those whose text was copied.
    pub(super) fn measure(documents: &DocumentPair, path: &[Step]) -> Self {
        let length = |side: usize, span: &Range<usize>| {
            documents.sides[side][span.clone()].iter().map(|summary| summary.length).sum::<f32>()
        };
        let is_copy = |step: &Step| {
            documents.sides[0][step.first.start].hash == documents.sides[1][step.second.start].hash
        };
        let beads: Vec<&Step> = path.iter().filter(|step| step.is_bead() && !is_copy(step)).collect();
        let lengths: Vec<(f32, f32)> =
            beads.iter().map(|step| (length(0, &step.first), length(1, &step.second))).collect();

        let overall_ratio = || length(1, &(0..documents.size().1)) / length(0, &(0..documents.size().0));
        let usual_ratio = documents.word_models.length_ratio().unwrap_or_else(overall_ratio).clamp(0.4, 2.5);
        let mut first_length = PRIOR_LENGTH;
        let mut second_length = PRIOR_LENGTH * usual_ratio;
        for (first, second) in &lengths {
            first_length += first;
            second_length += second;
        }
        let unscaled =
            TranslationStyle { ratio: second_length / first_length, spread: 1.0, looseness: 0.0, skew: 0.0 };

        let prior = PRIOR_BEADS as f32;
        let bead_count = beads.len() as f32 + prior;
        let deviations: f32 =
            lengths.iter().map(|&(first, second)| unscaled.deviation(first, second).min(5.0)).sum();
        let merged_beads = beads.iter().filter(|step| !step.is_one_to_one()).count();
        let first_sentences = PRIOR_BEADS + beads.iter().map(|step| step.first.len()).sum::<usize>();
        let second_sentences = PRIOR_BEADS + beads.iter().map(|step| step.second.len()).sum::<usize>();
        TranslationStyle {
            ratio: unscaled.ratio,
            spread: (deviations + prior * USUAL_SPREAD) / bead_count,
            looseness: (merged_beads as f32 + prior * USUAL_LOOSENESS) / bead_count,
            skew: (second_sentences as f32 / first_sentences as f32).ln(),
        }
    }
}
