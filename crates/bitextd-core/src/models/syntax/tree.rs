//! What a parser makes of a sentence.

use super::tag::Tag;

/// A decision counts for no more than this in a mean margin, so that the doubtful ones show.
const MAX_MARGIN: f32 = 6.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    /// The index of each word's head, counted from 0. The one root has -1.
    pub heads: Vec<i32>,
    pub tags: Vec<Tag>,
    /// The mean lead of the tagger's best tag over its second, from 0 to 6. Disordered text scores lower.
    pub tag_margin: f32,
    /// The mean lead of each choice that built the tree over the best other one, from -6 to 6.
    pub parse_margin: f32,
}

/// Leaves out forced choices, whose margin is infinite. With no decision at all the mean is 0.
pub fn mean_margin(margins: impl Iterator<Item = f32>) -> f32 {
    let mut sum = 0.0;
    let mut count = 0.0_f32;
    for margin in margins.filter(|margin| margin.is_finite()) {
        sum += margin.clamp(-MAX_MARGIN, MAX_MARGIN);
        count += 1.0;
    }
    sum / count.max(1.0)
}
