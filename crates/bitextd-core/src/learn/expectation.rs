//! The expectation step: which words of one training pair translate each other.
//!
//! A link that the score role is sure of is taken as it is. The words that are left compete for each
//! other, in both directions, by the counts so far and by position. So a training pair costs less the more
//! of it is known.

use super::training_pair::TrainingPair;
use crate::models::lexicon::Distances;

/// The affinity from which a link is taken as it is.
const MIN_SURE_AFFINITY: f32 = 0.6;
/// How much likelier a weaker link makes its two words.
const WEAK_LINK_FACTOR: f32 = 5.0;
/// A lower probability is not worth a count.
const MIN_PROBABILITY: f32 = 0.03;

/// What the counts say of a word.
#[derive(Clone, Copy)]
pub struct KnownWord {
    /// Its index in the list of stems.
    pub stem: u32,
    /// In how many pairs its translation has been counted.
    pub count: f32,
    pub frequency: f32,
}

/// Returns the class of [`Distances`] that two words of a training pair fall in.
pub fn distance_class(words: [usize; 2], lengths: [usize; 2]) -> usize {
    let [first, second] = [0, 1].map(|side| (words[side] as f32 + 0.5) / lengths[side] as f32);
    ((first - second).abs() * 32.0) as usize
}

/// Calls `visit` with two words and the probability, at most 1, that they translate each other.
pub fn expect_links(
    training_pair: &TrainingPair,
    words: &[Vec<KnownWord>; 2],
    distances: &Distances,
    translation_count: impl Fn([u32; 2]) -> f32,
    mut visit: impl FnMut([usize; 2], f32),
) {
    let lengths = words.each_ref().map(Vec::len);
    // Each number is a set of words, with a bit for each. `settled` has the words of sure links, and
    // `linked[i]` those that word i has a link to.
    let mut settled = [0u64; 2];
    let mut linked = vec![0u64; lengths[0]];
    for link in &training_pair.links {
        let [i, j] = link.words.map(usize::from);
        if f32::from(link.affinity) >= 255.0 * MIN_SURE_AFFINITY && linked[i] >> j & 1 == 0 {
            settled = [settled[0] | 1 << i, settled[1] | 1 << j];
            visit([i, j], 1.0);
        }
        linked[i] |= 1 << j;
    }
    let [rows, columns] =
        [0, 1].map(|side| (0..lengths[side]).filter(|n| settled[side] >> n & 1 == 0).collect::<Vec<_>>());

    // A word may also come from none, as often as it comes at all.
    let mut row_sums: Vec<f32> = rows.iter().map(|i| words[0][*i].frequency).collect();
    let mut column_sums: Vec<f32> = columns.iter().map(|j| words[1][*j].frequency).collect();
    let mut products = Vec::with_capacity(rows.len() * columns.len());
    for (&i, row_sum) in rows.iter().zip(&mut row_sums) {
        for (&j, column_sum) in columns.iter().zip(&mut column_sums) {
            let first = words[0][i];
            let second = words[1][j];
            let count = translation_count([first.stem, second.stem]);
            let position_weight = distances[distance_class([i, j], lengths)]
                * if linked[i] >> j & 1 == 1 { WEAK_LINK_FACTOR } else { 1.0 };
            let backward = position_weight * (count + first.frequency) / (second.count + 1.0);
            let forward = position_weight * (count + second.frequency) / (first.count + 1.0);
            *row_sum += backward;
            *column_sum += forward;
            products.push(backward * forward);
        }
    }
    let mut products = products.into_iter();
    for (&i, row_sum) in rows.iter().zip(row_sums) {
        for ((&j, column_sum), product) in columns.iter().zip(&column_sums).zip(&mut products) {
            let agreed = (product / (row_sum * column_sum)).sqrt();
            if agreed >= MIN_PROBABILITY {
                visit([i, j], agreed);
            }
        }
    }
}
