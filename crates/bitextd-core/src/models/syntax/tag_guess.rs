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

    /// Of tags with equal scores, the earlier wins.
    #[inline(always)]
    pub fn from_scores(scores: &[f32; TAG_COUNT]) -> TagGuess {
        // Each score and its tag make one integer that sorts as they should, so that nothing here branches.
        let mut best = i64::MIN;
        let mut second = i64::MIN;
        for (tag, score) in scores.iter().enumerate() {
            let bits = score.to_bits() as i32;
            let ordered_bits = bits ^ ((bits >> 31) & i32::MAX);
            let rank = i64::from(ordered_bits) << 8 | i64::from(!(tag as u8));
            second = second.max(best.min(rank));
            best = best.max(rank);
        }
        let [best, second] = [best, second].map(|rank| usize::from(!(rank as u8)));
        TagGuess { best: Tag::ALL[best], second: Tag::ALL[second], margin: scores[best] - scores[second] }
    }
}
