//! A sentence as the tagger and the parser learn from it, and the order in which they meet sentences.

use fastrand::Rng;

use super::treebank::GoldSentence;
use crate::models::syntax::shift_reduce::clues::WordClues;

/// How often a sentence is shown in our tokens, and not in the treebank's words.
const RECUT_SHARE: f32 = 0.3;

/// One cut of a sentence, ready to learn from.
pub struct TrainingSentence<'a> {
    pub gold: &'a GoldSentence,
    pub clues: Vec<WordClues>,
}

/// The numbers of the sentences in a random order, each with its cut: 0 for the treebank's, 1 for ours.
pub fn shuffled_epoch(sentences: usize, rng: &mut Rng) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..sentences).map(|n| (n, usize::from(rng.f32() < RECUT_SHARE))).collect();
    rng.shuffle(&mut order);
    order
}
