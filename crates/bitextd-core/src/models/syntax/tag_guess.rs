//! The two likeliest tags of a word, as either kind of parser finds them.

use super::tag::{TAG_COUNT, Tag};

#[derive(Clone, Copy)]
pub struct TagGuess {
    pub best: Tag,
    pub second: Tag,
    /// The log odds of the best tag against the second.
    pub margin: f32,
}

impl TagGuess {
    /// A tag that needed no decision.
    pub fn certain(tag: Tag) -> TagGuess {
        TagGuess { best: tag, second: tag, margin: f32::INFINITY }
    }

    pub fn from_scores(scores: &[f32; TAG_COUNT]) -> TagGuess {
        let (mut best, mut second) = if scores[0] >= scores[1] { (0, 1) } else { (1, 0) };
        for tag in 2..TAG_COUNT {
            if scores[tag] > scores[best] {
                second = best;
                best = tag;
            } else if scores[tag] > scores[second] {
                second = tag;
            }
        }
        TagGuess { best: Tag::ALL[best], second: Tag::ALL[second], margin: scores[best] - scores[second] }
    }
}
