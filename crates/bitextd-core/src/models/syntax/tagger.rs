//! A left-to-right tagger that keeps its second choice, for the parser to fall back on.

use super::clues::{Clues, PADDING};
use super::table::{Feature, Weights, atom, features};
use super::tag::{TAGS, Tag};

#[derive(Clone, Copy)]
pub struct Guess {
    pub best: Tag,
    pub second: Tag,
    /// The log odds of the best tag against the second.
    pub margin: f32,
}

impl Guess {
    /// A tag that needed no decision.
    pub fn certain(tag: Tag) -> Guess {
        Guess { best: tag, second: tag, margin: f32::INFINITY }
    }

    pub fn from_scores(scores: &[f32; TAGS]) -> Guess {
        let (mut best, mut second) = if scores[0] >= scores[1] { (0, 1) } else { (1, 0) };
        for tag in 2..TAGS {
            if scores[tag] > scores[best] {
                (best, second) = (tag, best);
            } else if scores[tag] > scores[second] {
                second = tag;
            }
        }
        Guess { best: Tag::ALL[best], second: Tag::ALL[second], margin: scores[best] - scores[second] }
    }
}

pub fn tag(clues: &[Clues], weights: &impl Weights<TAGS>) -> Vec<Guess> {
    let length = clues.len() - 2 * PADDING;
    let mut guesses = Vec::with_capacity(length);
    for word in &clues[PADDING..][..length] {
        guesses.push(match word.only_tag {
            Some(tag) => Guess::certain(tag),
            None => Guess::from_scores(&weights.scores(&next_features(clues, &guesses))),
        });
    }
    guesses
}

/// The features of the word that follows those already `tagged`.
#[rustfmt::skip]
pub fn next_features(clues: &[Clues], tagged: &[Guess]) -> [Feature; 34] {
    let at = tagged.len() + PADDING;
    let [far_left, left, this, right, far_right] = std::array::from_fn(|n| &clues[at + n - 2]);
    let back = |n| tagged.len().checked_sub(n).map_or(0, |n| atom(tagged[n].best as u32));
    let (last, before_last) = (back(1), back(2));
    features! { from 1:
        [this.word] [this.shape, last] [this.word, this.shape] [this.inside]
        [this.prefixes[0], this.shape] [this.prefixes[0]] [this.prefixes[1]] [this.prefixes[2]]
        [this.suffixes[0]] [this.suffixes[1]] [this.suffixes[2]] [this.suffixes[3]]
        [this.ending, this.shape]
        [this.coarse, this.shape] [this.fine] [right.fine] [left.fine]
        [this.coarse, right.coarse] [last, right.coarse]
        [last, before_last] [last, this.word]
        [left.word] [right.word] [far_left.word] [far_right.word]
        [left.ending] [right.ending] [right.prefixes[0]]
        [left.word, this.word] [this.word, right.word] [this.word, right.coarse]
        [left.shape, this.shape, right.shape] [right.shape, far_right.coarse] [this.shape, right.word]
    }
}
