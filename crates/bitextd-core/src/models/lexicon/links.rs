//! Word links: a hidden Markov model in each direction, symmetrised by growing their agreement.

use std::cell::RefCell;

use super::evidence::WordPairEvidence;
use super::hmm::{Hmm, Jumps};
use super::sentence::{LookedUpSentence, WordFacts};
use super::word_models::WordModels;
use crate::language::LangPair;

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
    let beyond_lexicon = |(meaning, spelling): (&f32, &f32)| {
        MEANING_WEIGHT * meaning.powi(3) + SPELLING_WEIGHT * spelling.powi(2)
    };
    let unlisted: Vec<f32> = evidence.meaning.iter().zip(&evidence.spelling).map(beyond_lexicon).collect();
    // A word that the lexicon hardly knows might translate anything.
    let doubt = |word: &WordFacts| EMISSION_FLOOR * (4.0 - 3.0 * word.familiarity) * word.weight().max(0.05);
    let doubts = [first, second].map(|side| side.words.iter().map(doubt).collect::<Vec<_>>());
    let emission_table = |given: &[f32], reverse: &[f32]| -> Vec<f32> {
        let cells = given.iter().zip(reverse).zip(&unlisted);
        cells.map(|((given, reverse), unlisted)| given + REVERSE_WEIGHT * reverse + unlisted).collect()
    };
    // Both tables have a row for each word of the first sentence.
    let first_emissions = emission_table(&evidence.backward, &evidence.forward);
    let second_emissions = emission_table(&evidence.forward, &evidence.backward);

    let jumps = usual_jumps(word_models.langs);
    let mut linking = WordAlignment::default();
    HMMS.with_borrow_mut(|hmms| {
        for (side, sentence) in [first, second].into_iter().enumerate() {
            let null_probabilities: Vec<f32> =
                sentence.words.iter().map(|word| null_probability(word.frequency)).collect();
            let states = [columns, rows][side];
            let mut unordered_likelihood = 0.0;
            let mut unrelated_likelihood = 0.0;
            let likelihood = hmms[side].run(&jumps, states, &null_probabilities, |word, row| {
                let frequency = sentence.words[word].frequency;
                let word_weight = sentence.words[word].weight().max(0.05);
                if side == 0 {
                    row.copy_from_slice(&first_emissions[word * columns..][..columns]);
                } else {
                    for (cell, from_state) in row.iter_mut().zip(second_emissions.chunks_exact(columns)) {
                        *cell = from_state[word];
                    }
                }
                for (cell, doubt) in row.iter_mut().zip(&doubts[1 - side]) {
                    *cell += word_weight * doubt + FREQUENCY_WEIGHT * frequency;
                }
                unordered_likelihood +=
                    (row.iter().sum::<f32>() / states as f32 + null_probabilities[word]).ln();
                unrelated_likelihood += (frequency + 1e-3).ln();
            });
            linking.likelihood[side] = (likelihood - unrelated_likelihood) / sentence.len() as f32;
            linking.order[side] = (likelihood - unordered_likelihood) / sentence.len() as f32;
        }
        linking.links = symmetrise(rows, columns, |i, j| (hmms[0].posterior(i, j), hmms[1].posterior(j, i)));
    });
    linking
}

/// This is grow-diag-final-and, on posteriors: start from the links that both directions believe, add the
/// neighbours that one believes if they cover a new word, and last those that cover two.
fn symmetrise(
    rows: usize,
    columns: usize,
    posteriors: impl Fn(usize, usize) -> (f32, f32),
) -> Vec<(u16, u16)> {
    let mut first_is_linked = vec![false; rows];
    let mut second_is_linked = vec![false; columns];
    let mut links = Vec::with_capacity(rows + columns);
    let mut one_sided = Vec::new();
    for (i, first_word_is_linked) in first_is_linked.iter_mut().enumerate() {
        for (j, second_word_is_linked) in second_is_linked.iter_mut().enumerate() {
            let (one, other) = posteriors(i, j);
            if one * other >= MIN_AGREED_PRODUCT {
                links.push((i as u16, j as u16));
                *first_word_is_linked = true;
                *second_word_is_linked = true;
            } else if one + other >= MIN_NEIGHBOUR_SUM {
                one_sided.push((one + other, i, j));
            }
        }
    }
    one_sided.sort_by(|a, b| b.0.total_cmp(&a.0));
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
        let posteriors = |i, j| match (i, j) {
            (0, 0) => (1.0, 1.0),
            (0, 1 | 3) | (2, 4) => (0.0, 1.0),
            _ => (0.0, 0.0),
        };
        assert_eq!(symmetrise(3, 5, posteriors), [(0, 0), (0, 1), (2, 4)]);
    }
}
