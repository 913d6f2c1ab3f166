//! The score of every edge: the product of a vector for the dependent and one for the head, plus how
//! well the dependent likes a head at that distance. The root counts as its own head.

use std::array::from_fn;

use bytemuck::cast;

use crate::simd::{Lanes, greater};

/// The size of the two vectors.
const VECTOR_SIZE: usize = 64;
/// The classes of distance on either side begin at 1, 2, 3, 4, 6, 9 and 16.
const DISTANCE_CLASSES: usize = 7;
const CLASS_OF_DISTANCE: [usize; 17] = [0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7];
/// A word's vector as a dependent, its vector as a head, and its score for each class from left to right.
pub const OUTPUTS: usize = 2 * VECTOR_SIZE + 2 * DISTANCE_CLASSES + 1;
/// How many heads are scored at once.
const LANES: usize = 16;
/// How many dependents are scored at once. One alone would wait for each sum before the next.
const WORDS_AT_ONCE: usize = 4;

pub struct Edges {
    word_count: usize,
    /// Each dependent has a row, padded to a whole number of lanes.
    scores: Vec<[f32; LANES]>,
}

impl Edges {
    #[inline(always)]
    pub fn score<const OUT: usize>(outputs: &[[f32; OUT]]) -> Self {
        let word_count = outputs.len();
        let groups = word_count.div_ceil(LANES);
        // The vectors of the heads are transposed, so that each head has a lane.
        let mut heads = vec![[[0.0; LANES]; VECTOR_SIZE]; groups];
        for (head, outputs) in outputs.iter().enumerate() {
            for dimension in 0..VECTOR_SIZE {
                heads[head / LANES][dimension][head % LANES] = outputs[VECTOR_SIZE + dimension];
            }
        }
        let mut scores = vec![[0.0; LANES]; word_count * groups];
        for first_word in (0..word_count).step_by(WORDS_AT_ONCE) {
            // The last word stands in for any that the sentence lacks.
            let words: [usize; WORDS_AT_ONCE] = from_fn(|n| (first_word + n).min(word_count - 1));
            let dependents = words.map(|word| &outputs[word]);
            for (group, heads) in heads.iter().enumerate() {
                let mut sums = [[0.0; LANES]; WORDS_AT_ONCE];
                for dimension in 0..VECTOR_SIZE {
                    for n in 0..WORDS_AT_ONCE {
                        sums[n] = add_multiple(sums[n], dependents[n][dimension], &heads[dimension]);
                    }
                }
                for n in 0..WORDS_AT_ONCE {
                    scores[words[n] * groups + group] = sums[n];
                }
            }
        }
        for (word, (outputs, scores)) in outputs.iter().zip(scores.chunks_mut(groups)).enumerate() {
            let scores = &mut scores.as_flattened_mut()[..word_count];
            scores[word] = 0.0;
            for (head, score) in scores.iter_mut().enumerate() {
                let class = CLASS_OF_DISTANCE[head.abs_diff(word).min(CLASS_OF_DISTANCE.len() - 1)];
                *score += outputs[2 * VECTOR_SIZE
                    + if head < word { DISTANCE_CLASSES - class } else { DISTANCE_CLASSES + class }];
            }
        }
        Edges { word_count, scores }
    }

    /// The score of each head for `word`.
    #[inline(always)]
    pub fn head_scores(&self, word: usize) -> &[f32] {
        &self.scores[word * self.word_count.div_ceil(LANES)..].as_flattened()[..self.word_count]
    }

    /// The lead of `head` over the best other head.
    #[inline(always)]
    pub fn margin(&self, word: usize, head: usize) -> f32 {
        let groups = self.word_count.div_ceil(LANES);
        let mut best_others = [f32::NEG_INFINITY; LANES];
        for (group, scores) in self.scores[word * groups..][..groups].iter().enumerate() {
            for lane in 0..LANES {
                let other = (group * LANES + lane) as u32;
                let is_other = (other != head as u32) & (other < self.word_count as u32);
                let score = if is_other { scores[lane] } else { f32::NEG_INFINITY };
                best_others[lane] = greater(score, best_others[lane]);
            }
        }
        let [low, high]: [Lanes; 2] = cast(best_others);
        self.head_scores(word)[head] - low.max(high).greatest()
    }
}

#[inline(always)]
fn add_multiple(mut sums: [f32; LANES], factor: f32, values: &[f32; LANES]) -> [f32; LANES] {
    for lane in 0..LANES {
        sums[lane] += factor * values[lane];
    }
    sums
}
