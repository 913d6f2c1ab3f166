//! The best that each word finds on the other side, by each kind of evidence.

use super::analysis::Analysis;
use crate::models::lexicon::{Grid, LookedUpSentence};
use crate::simd::{LANES, Lanes, with_avx2};

#[derive(Clone, Copy, Default)]
pub(super) struct BestMatch {
    pub affinity: f32,
    pub probability: f32,
    pub meaning: f32,
    pub spelling: f32,
    /// The affinity of its best link.
    pub link_affinity: f32,
    /// The last word of the other side to which it has most affinity.
    pub partner: usize,
    /// Whether that is the very same word.
    pub is_copied: bool,
}

pub(super) fn best_matches(analysis: &Analysis) -> [Vec<BestMatch>; 2] {
    let Analysis { evidence, sentences, linking, .. } = analysis;
    let mut matches =
        sentences.each_ref().map(LookedUpSentence::len).map(|len| vec![BestMatch::default(); len]);
    let [first, second] = &mut matches;
    with_avx2(
        #[inline(always)]
        || {
            record_maxima([&evidence.affinity; 2], first, second, |best| &mut best.affinity);
            record_maxima([&evidence.meaning; 2], first, second, |best| &mut best.meaning);
            record_maxima([&evidence.spelling; 2], first, second, |best| &mut best.spelling);
            record_maxima([&evidence.forward, &evidence.backward], first, second, |best| {
                &mut best.probability
            });
            record_partners(&evidence.affinity, first, second);
        },
    );
    for &(row, column) in &linking.links {
        let [row, column] = [row, column].map(usize::from);
        let affinity = evidence.affinity[(row, column)];
        first[row].link_affinity = first[row].link_affinity.max(affinity);
        second[column].link_affinity = second[column].link_affinity.max(affinity);
    }
    for (side, matches) in matches.iter_mut().enumerate() {
        for (best, word) in matches.iter_mut().zip(&sentences[side].words) {
            let partner = sentences[1 - side].words.get(best.partner);
            best.is_copied = partner.is_some_and(|partner| partner.identity == word.identity);
        }
    }
    matches
}

/// Each word of the first side gets the maximum of its row, and each of the second that of its column.
#[inline(always)]
fn record_maxima(
    [for_first, for_second]: [&Grid; 2],
    first: &mut [BestMatch],
    second: &mut [BestMatch],
    field: impl Fn(&mut BestMatch) -> &mut f32,
) {
    for (row, best) in first.iter_mut().enumerate() {
        let mut maxima = Lanes::ZERO;
        for values in for_first.lanes_of(row) {
            maxima = maxima.max(*values);
        }
        *field(best) = maxima.greatest();
    }
    for (group, bests) in second.chunks_mut(LANES).enumerate() {
        let mut maxima = Lanes::ZERO;
        for row in 0..first.len() {
            maxima = maxima.max(for_second.lanes_of(row)[group]);
        }
        for (lane, best) in bests.iter_mut().enumerate() {
            *field(best) = maxima.0[lane];
        }
    }
}

/// The highest affinities must have been recorded.
#[inline(always)]
fn record_partners(affinities: &Grid, first: &mut [BestMatch], second: &mut [BestMatch]) {
    for (row, best) in first.iter_mut().enumerate() {
        best.partner = last_place_of(best.affinity, affinities.row(row));
    }
    for (group, bests) in second.chunks_mut(LANES).enumerate() {
        let mut highest = Lanes::ZERO;
        for (lane, best) in bests.iter().enumerate() {
            highest.0[lane] = best.affinity;
        }
        let mut partners = Lanes::ZERO;
        for row in 0..first.len() {
            let row_if_highest = |affinity, highest| if affinity == highest { row as f32 } else { 0.0 };
            partners = partners.max(affinities.lanes_of(row)[group].combine(highest, row_if_highest));
        }
        for (lane, best) in bests.iter_mut().enumerate() {
            best.partner = partners.0[lane] as usize;
        }
    }
}

/// Reads all the values, since where a search would stop cannot be predicted.
#[inline(always)]
fn last_place_of(wanted: f32, values: &[f32]) -> usize {
    let mut last = 0;
    for (place, value) in values.iter().enumerate() {
        last = last.max(if *value == wanted { place as u32 } else { 0 });
    }
    last as usize
}
