//! The score of every edge: the product of a vector for the dependent and one for the head, plus how
//! well the dependent likes a head at that distance. The root counts as its own head.

/// The size of the two vectors.
const ARC: usize = 64;
/// The classes of distance on either side begin at 1, 2, 3, 4, 6, 9 and 16.
const CLASSES: usize = 7;
const CLASS_OF: [usize; 17] = [0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7];
/// A word's vector as a dependent, its vector as a head, and its score for each class from left to right.
pub const OUTPUTS: usize = 2 * ARC + 2 * CLASSES + 1;
/// How many heads are scored at once.
const LANES: usize = 16;

pub struct Edges {
    words: usize,
    /// A row for each dependent, of whole lanes.
    scores: Vec<[f32; LANES]>,
}

impl Edges {
    #[inline(always)]
    pub fn score<const OUT: usize>(outputs: &[[f32; OUT]]) -> Self {
        let (words, groups) = (outputs.len(), outputs.len().div_ceil(LANES));
        let mut heads = vec![[[0.0; LANES]; ARC]; groups];
        for (head, outputs) in outputs.iter().enumerate() {
            for n in 0..ARC {
                heads[head / LANES][n][head % LANES] = outputs[ARC + n];
            }
        }
        let mut scores = vec![[0.0; LANES]; words * groups];
        for (word, (outputs, scores)) in outputs.iter().zip(scores.chunks_mut(groups)).enumerate() {
            for (scores, heads) in scores.iter_mut().zip(&heads) {
                let mut sums = [0.0; LANES];
                for n in 0..ARC {
                    for lane in 0..LANES {
                        sums[lane] += outputs[n] * heads[n][lane];
                    }
                }
                *scores = sums;
            }
            let scores = &mut scores.as_flattened_mut()[..words];
            scores[word] = 0.0;
            for (head, score) in scores.iter_mut().enumerate() {
                let class = CLASS_OF[head.abs_diff(word).min(CLASS_OF.len() - 1)];
                *score += outputs[2 * ARC + if head < word { CLASSES - class } else { CLASSES + class }];
            }
        }
        Edges { words, scores }
    }

    /// The score of each head for `word`.
    #[inline(always)]
    pub fn of(&self, word: usize) -> &[f32] {
        &self.scores[word * self.words.div_ceil(LANES)..].as_flattened()[..self.words]
    }

    /// The lead of `head` over the best other head.
    pub fn margin(&self, word: usize, head: usize) -> f32 {
        let scores = self.of(word);
        let others = scores[..head].iter().chain(&scores[head + 1..]);
        scores[head] - others.fold(f32::NEG_INFINITY, |best, &score| best.max(score))
    }
}
