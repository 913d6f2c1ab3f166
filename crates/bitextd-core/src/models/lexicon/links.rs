//! Word links: a hidden Markov model in each direction, symmetrised by growing their agreement.

use std::cell::RefCell;

use bytemuck::{cast_slice, cast_slice_mut};

use super::evidence::WordPairEvidence;
use super::grid::Grid;
use super::hmm::{self, Hmm, Jumps, log_of_product};
use super::sentence::{LookedUpSentence, WordFacts};
use super::word_models::WordModels;
use crate::language::LangPair;
use crate::simd::{LANES, Lanes, with_avx2};

// What the word vectors, the spelling, the lexicon's other direction, a word's frequency and
// nothing at all add to the lexicon's probability of one word given another.
const MEANING_WEIGHT: f32 = 0.3;
const SPELLING_WEIGHT: f32 = 0.5;
const REVERSE_WEIGHT: f32 = 0.05;
const FREQUENCY_WEIGHT: f32 = 0.02;
const EMISSION_FLOOR: f32 = 2e-4;

/// The product of its two posteriors at which both directions believe a link.
const MIN_AGREED_PRODUCT: f32 = 0.1;
/// The sum of its two posteriors at which a link is taken beside another link.
const MIN_NEIGHBOUR_SUM: f32 = 0.7;
/// The sum at which it is taken between two words that have no link.
const MIN_LONE_SUM: f32 = 0.9;
/// Two posteriors under this reach neither the product nor the sums.
const LEAST_HIGHER_POSTERIOR: f32 = 0.3;

/// The word links of a sentence pair, and how well the model explains each side.
#[derive(Debug, Default)]
pub struct WordAlignment {
    /// Sorted pairs of a word of the first sentence and one of the second.
    pub links: Vec<(u16, u16)>,
    /// For the words of each side: how much likelier the other side makes them, in nats a word.
    pub likelihood: [f32; 2],
    /// For the words of each side: how much of that is owed to their order.
    pub order: [f32; 2],
}

thread_local! {
    static HMMS: RefCell<[Hmm; 2]> = RefCell::default();
}

pub(super) fn usual_jumps(langs: LangPair) -> Jumps {
    if langs.first.uses_han() || langs.second.uses_han() { Jumps::CHINESE } else { Jumps::EUROPEAN }
}

/// Returns the probability that a word is there with nothing to translate.
pub(super) fn null_probability(frequency: f32) -> f32 {
    0.3 * frequency + 1e-4
}

/// Links the words of two sentences. `evidence` must be that of the same two.
pub fn link(
    word_models: &WordModels,
    first: &LookedUpSentence,
    second: &LookedUpSentence,
    evidence: &WordPairEvidence,
) -> WordAlignment {
    let rows = first.len();
    let columns = second.len();
    if rows == 0 || columns == 0 {
        return WordAlignment::default();
    }
    HMMS.with_borrow_mut(|hmms| {
        hmms[0].reset(rows, columns);
        hmms[1].reset(columns, rows);
        let unordered_likelihoods = with_avx2(
            #[inline(always)]
            || {
                write_emissions(evidence, rows, hmms);
                [smooth_emissions(first, second, &mut hmms[0]), smooth_emissions(second, first, &mut hmms[1])]
            },
        );
        hmm::run(hmms, &usual_jumps(word_models.langs));

        let mut linking = WordAlignment::default();
        for (side, sentence) in [first, second].into_iter().enumerate() {
            let likelihood = hmms[side].log_likelihood();
            let unrelated_likelihood =
                log_of_product(sentence.words.iter().map(|word| word.frequency + 1e-3));
            linking.likelihood[side] = (likelihood - unrelated_likelihood) / sentence.len() as f32;
            linking.order[side] = (likelihood - unordered_likelihoods[side]) / sentence.len() as f32;
        }
        linking.links = symmetrise(rows, columns, [&hmms[0].table, &hmms[1].table]);
        linking
    })
}

/// Writes what the evidence says of each word given each word of the other sentence.
#[inline(always)]
fn write_emissions(evidence: &WordPairEvidence, rows: usize, [of_first, of_second]: &mut [Hmm; 2]) {
    let columns = evidence.forward.row(0).len();
    let mut second_emissions = vec![Lanes::ZERO; columns.div_ceil(LANES)];
    for row in 0..rows {
        let first_emissions = of_first.table.lanes_of_mut(row);
        for group in 0..second_emissions.len() {
            let forward = evidence.forward.lanes_of(row)[group];
            let backward = evidence.backward.lanes_of(row)[group];
            let meaning = evidence.meaning.lanes_of(row)[group];
            let spelling = evidence.spelling.lanes_of(row)[group];
            let unlisted =
                meaning * meaning * meaning * MEANING_WEIGHT + spelling * spelling * SPELLING_WEIGHT;
            first_emissions[group] = backward + forward * REVERSE_WEIGHT + unlisted;
            second_emissions[group] = forward + backward * REVERSE_WEIGHT + unlisted;
        }
        of_second.table.set_column(row, &cast_slice(&second_emissions)[..columns]);
    }
}

/// Adds what needs no evidence, and returns the log-likelihood of the observed words if order counts for nothing.
#[inline(always)]
fn smooth_emissions(observed: &LookedUpSentence, states: &LookedUpSentence, hmm: &mut Hmm) -> f32 {
    let least_weight = |word: &WordFacts| word.weight().max(0.05);
    let mut doubts = vec![Lanes::ZERO; states.len().div_ceil(LANES)];
    let mut frequency_weights = doubts.clone();
    cast_slice_mut(&mut frequency_weights)[..states.len()].fill(FREQUENCY_WEIGHT);
    for (doubt, word) in cast_slice_mut(&mut doubts).iter_mut().zip(&states.words) {
        // A word that the lexicon hardly knows might translate anything.
        *doubt = EMISSION_FLOOR * (4.0 - 3.0 * word.familiarity) * least_weight(word);
    }
    let mut word_probabilities = Vec::with_capacity(observed.len());
    for (n, word) in observed.words.iter().enumerate() {
        let word_weight = least_weight(word);
        let row = &mut hmm.table.lanes_of_mut(n)[..doubts.len()];
        let mut total = Lanes::ZERO;
        for group in 0..doubts.len() {
            row[group] =
                row[group] + (doubts[group] * word_weight + frequency_weights[group] * word.frequency);
            total = total + row[group];
        }
        hmm.null_probabilities[n] = null_probability(word.frequency);
        word_probabilities.push(total.sum() / states.len() as f32 + hmm.null_probabilities[n]);
    }
    log_of_product(word_probabilities.into_iter())
}

/// Calls `visit` with the row and the column of each value that is at least `least`. Few are.
fn for_each_at_least(grid: &Grid, rows: usize, least: f32, mut visit: impl FnMut(usize, usize)) {
    const COLUMNS_AT_ONCE: usize = u64::BITS as usize;
    for row in 0..rows {
        for (part, groups) in grid.lanes_of(row).chunks(COLUMNS_AT_ONCE / LANES).enumerate() {
            let mut bits =
                groups.iter().rfold(0, |bits, group| bits << LANES | group.bits_of_at_least(least));
            while bits != 0 {
                visit(row, part * COLUMNS_AT_ONCE + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// This is grow-diag-final-and, on posteriors: start from the links that both directions believe, add the
/// neighbours that one believes if they cover a new word, and last those that cover two.
///
/// The first grid of posteriors has a row for each word of the first sentence, and the second for each of the second.
fn symmetrise(rows: usize, columns: usize, [of_first, of_second]: [&Grid; 2]) -> Vec<(u16, u16)> {
    let mut first_is_linked = vec![false; rows];
    let mut second_is_linked = vec![false; columns];
    let mut links = Vec::with_capacity(rows + columns);
    let mut one_sided = Vec::with_capacity(rows + columns);
    let mut consider = |i: usize, j: usize| {
        let one = of_first[(i, j)];
        let other = of_second[(j, i)];
        if one * other >= MIN_AGREED_PRODUCT {
            links.push((i as u16, j as u16));
            first_is_linked[i] = true;
            second_is_linked[j] = true;
        } else if one + other >= MIN_NEIGHBOUR_SUM {
            one_sided.push((one + other, i, j));
        }
    };
    for_each_at_least(of_first, rows, LEAST_HIGHER_POSTERIOR, &mut consider);
    for_each_at_least(of_second, columns, LEAST_HIGHER_POSTERIOR, |j, i| {
        if of_first[(i, j)] < LEAST_HIGHER_POSTERIOR {
            consider(i, j);
        }
    });
    one_sided.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then((a.1, a.2).cmp(&(b.1, b.2))));
    for is_final_pass in [false, false, true] {
        for &(belief, i, j) in &one_sided {
            let touches = |&(p, q): &(u16, u16)| i.abs_diff(p.into()) <= 1 && j.abs_diff(q.into()) <= 1;
            let wanted = match (first_is_linked[i], second_is_linked[j]) {
                (true, true) => false,
                (false, false) if is_final_pass && belief >= MIN_LONE_SUM => true,
                _ => links.iter().any(touches),
            };
            if wanted {
                links.push((i as u16, j as u16));
                first_is_linked[i] = true;
                second_is_linked[j] = true;
            }
        }
    }
    links.sort_unstable();
    links
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lexicon::{Lexicon, Side};
    use crate::models::vectors::Vectors;
    use crate::text::Words;

    fn links(langs: &str, first: &str, second: &str) -> Vec<(u16, u16)> {
        let langs = langs.parse().unwrap();
        let word_models = WordModels::new(langs, Lexicon::builtin(langs), Some(Vectors::builtin()));
        let first = word_models.look_up(&Words::presplit(first), Side::First);
        let second = word_models.look_up(&Words::presplit(second), Side::Second);
        link(&word_models, &first, &second, &WordPairEvidence::between(&word_models, &first, &second)).links
    }

    #[test]
    fn words_are_linked_across_a_change_of_order() {
        assert_eq!(
            links("zh-en", "她 昨天 买 苹果 。", "she bought apples yesterday ."),
            [(0, 0), (1, 3), (2, 1), (3, 2), (4, 4)]
        );
    }

    #[test]
    fn a_pair_with_no_lexicon_is_linked_by_vectors_and_spelling() {
        assert_eq!(links("de-fr", "Okonkwo trinkt Milch", "Okonkwo boit lait"), [(0, 0), (1, 1), (2, 2)]);
    }

    #[test]
    fn a_one_sided_link_is_added_only_beside_an_agreed_one_or_between_two_free_words() {
        let [mut of_first, mut of_second] = <[Grid; 2]>::default();
        of_first.reset(3, 70);
        of_second.reset(70, 3);
        of_first[(0, 0)] = 1.0;
        for (i, j) in [(0, 0), (0, 1), (0, 3), (2, 4)] {
            of_second[(j, i)] = 1.0;
        }
        of_first[(1, 69)] = 1.0;
        assert_eq!(symmetrise(3, 70, [&of_first, &of_second]), [(0, 0), (0, 1), (1, 69), (2, 4)]);
    }
}
