//! A left-to-right tagger that keeps its second choice, for the parser to fall back on.

use super::clues::{PADDING, WordClues};
use super::features::{Feature, atom, features};
use super::linear_model::LinearModel;
use crate::models::syntax::tag::TAG_COUNT;
use crate::models::syntax::tag_guess::TagGuess;

/// Tags the first word of each sentence, then the second, and so on.
pub fn tag_together(
    sentences: &[Vec<WordClues>],
    weights: &impl LinearModel<TAG_COUNT>,
) -> Vec<Vec<TagGuess>> {
    let length_of = |clues: &Vec<WordClues>| clues.len() - 2 * PADDING;
    let mut guesses = Vec::from_iter(sentences.iter().map(|clues| Vec::with_capacity(length_of(clues))));
    let mut undecided = Vec::with_capacity(sentences.len());
    for position in 0..sentences.iter().map(length_of).max().unwrap_or(0) {
        undecided.clear();
        for (number, clues) in sentences.iter().enumerate().filter(|(_, clues)| position < length_of(clues)) {
            match clues[position + PADDING].only_tag {
                Some(tag) => guesses[number].push(TagGuess::certain(tag)),
                None => {
                    let features = next_features(clues, &guesses[number]);
                    weights.prefetch(&features);
                    undecided.push((number, features));
                }
            }
        }
        for (number, features) in &undecided {
            guesses[*number].push(TagGuess::from_scores(&weights.scores(features)));
        }
    }
    guesses
}

/// The features of the word that follows those already `tagged`.
#[rustfmt::skip]
pub fn next_features(clues: &[WordClues], tagged: &[TagGuess]) -> [Feature; 34] {
    let position = tagged.len() + PADDING;
    let [far_left, left, this, right, far_right] = std::array::from_fn(|n| &clues[position + n - 2]);
    let earlier_tag = |n| tagged.len().checked_sub(n).map_or(0, |n| atom(tagged[n].best as u32));
    let last = earlier_tag(1);
    let before_last = earlier_tag(2);
    features! { from 1:
        [this.word] [this.shape, last] [this.word, this.shape] [this.inside]
        [this.prefixes[0], this.shape] [this.prefixes[0]] [this.prefixes[1]] [this.prefixes[2]]
        [this.suffixes[0]] [this.suffixes[1]] [this.suffixes[2]] [this.suffixes[3]]
        [this.ending, this.shape]
        [this.coarse_class, this.shape] [this.fine_class] [right.fine_class] [left.fine_class]
        [this.coarse_class, right.coarse_class] [last, right.coarse_class]
        [last, before_last] [last, this.word]
        [left.word] [right.word] [far_left.word] [far_right.word]
        [left.ending] [right.ending] [right.prefixes[0]]
        [left.word, this.word] [this.word, right.word] [this.word, right.coarse_class]
        [left.shape, this.shape, right.shape] [right.shape, far_right.coarse_class] [this.shape, right.word]
    }
}
