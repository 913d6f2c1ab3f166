//! Word links: a hidden Markov model in each direction, symmetrised by growing their agreement.

use std::cell::RefCell;

use super::hmm::{Hmm, Jumps};
use super::{Evidence, Sentence, Word, WordModels};
use crate::language::LangPair;

// What the word vectors, the spelling, the lexicon's other direction, a word's frequency and
// nothing at all add to the lexicon's probability of one word given another.
const BY_MEANING: f32 = 0.3;
const BY_SPELLING: f32 = 0.5;
const BY_REVERSE: f32 = 0.05;
const BY_FREQUENCY: f32 = 0.02;
const FLOOR: f32 = 2e-4;

/// The product of its two posteriors at which both directions believe a link.
const AGREED: f32 = 0.1;
/// Their sum at which one does: enough beside another link, and enough alone.
const BESIDE: f32 = 0.7;
const ALONE: f32 = 0.9;

#[derive(Debug, Default)]
pub struct Linking {
    /// Sorted pairs of a word of the first sentence and one of the second.
    pub links: Vec<(u16, u16)>,
    /// For the words of each side: how much likelier the other side makes them, in nats a word.
    pub likelihood: [f32; 2],
    /// For the words of each side: how much of that is owed to their order.
    pub order: [f32; 2],
}

thread_local! {
    static MODELS: RefCell<[Hmm; 2]> = RefCell::default();
}

pub(super) fn jumps(langs: LangPair) -> Jumps {
    if langs.first.uses_han() || langs.second.uses_han() { Jumps::CHINESE } else { Jumps::EUROPEAN }
}

/// The probability that a word is there with nothing to translate.
pub(super) fn from_none(frequency: f32) -> f32 {
    0.3 * frequency + 1e-4
}

pub fn link(word_models: &WordModels, first: &Sentence, second: &Sentence, evidence: &Evidence) -> Linking {
    let (rows, columns) = (first.len(), second.len());
    if rows == 0 || columns == 0 {
        return Linking::default();
    }
    let beyond_lexicon =
        |(meaning, spelling): (&f32, &f32)| BY_MEANING * meaning.powi(3) + BY_SPELLING * spelling.powi(2);
    let unlisted: Vec<f32> = evidence.meaning.iter().zip(&evidence.spelling).map(beyond_lexicon).collect();
    // A word that the lexicon hardly knows might translate anything.
    let doubt = |word: &Word| FLOOR * (4.0 - 3.0 * word.familiarity) * word.weight().max(0.05);
    let doubts = [first, second].map(|side| side.words.iter().map(doubt).collect::<Vec<_>>());
    let emissions = [(&evidence.backward, &evidence.forward), (&evidence.forward, &evidence.backward)].map(
        |(given, reverse)| {
            let cells = given.iter().zip(reverse).zip(&unlisted);
            cells
                .map(|((given, reverse), unlisted)| given + BY_REVERSE * reverse + unlisted)
                .collect::<Vec<f32>>()
        },
    );

    let jumps = jumps(word_models.langs);
    let mut linking = Linking::default();
    MODELS.with_borrow_mut(|models| {
        for (side, sentence) in [first, second].into_iter().enumerate() {
            let none: Vec<f32> = sentence.words.iter().map(|word| from_none(word.frequency)).collect();
            let states = [columns, rows][side];
            let (mut unordered, mut unrelated) = (0.0, 0.0);
            let likelihood = models[side].run(&jumps, states, &none, |word, row| {
                let frequency = sentence.words[word].frequency;
                let own = sentence.words[word].weight().max(0.05);
                match side {
                    0 => row.copy_from_slice(&emissions[0][word * columns..][..columns]),
                    _ => row
                        .iter_mut()
                        .zip(emissions[1].chunks_exact(columns))
                        .for_each(|(cell, from)| *cell = from[word]),
                }
                for (cell, doubt) in row.iter_mut().zip(&doubts[1 - side]) {
                    *cell += own * doubt + BY_FREQUENCY * frequency;
                }
                unordered += (row.iter().sum::<f32>() / states as f32 + none[word]).ln();
                unrelated += (frequency + 1e-3).ln();
            });
            linking.likelihood[side] = (likelihood - unrelated) / sentence.len() as f32;
            linking.order[side] = (likelihood - unordered) / sentence.len() as f32;
        }
        linking.links =
            symmetrise(rows, columns, |i, j| (models[0].posterior(i, j), models[1].posterior(j, i)));
    });
    linking
}

/// Grow-diag-final-and, on posteriors: start from the links that both directions believe, add the
/// neighbours that one believes if they cover a new word, and last those that cover two.
fn symmetrise(
    rows: usize,
    columns: usize,
    posteriors: impl Fn(usize, usize) -> (f32, f32),
) -> Vec<(u16, u16)> {
    let mut linked = (vec![false; rows], vec![false; columns]);
    let (mut links, mut doubtful) = (Vec::with_capacity(rows + columns), Vec::new());
    for i in 0..rows {
        for j in 0..columns {
            let (one, other) = posteriors(i, j);
            if one * other >= AGREED {
                links.push((i as u16, j as u16));
                (linked.0[i], linked.1[j]) = (true, true);
            } else if one + other >= BESIDE {
                doubtful.push((one + other, i, j));
            }
        }
    }
    doubtful.sort_by(|a, b| b.0.total_cmp(&a.0));
    for last in [false, false, true] {
        for &(belief, i, j) in &doubtful {
            let touches = |&(p, q): &(u16, u16)| i.abs_diff(p.into()) <= 1 && j.abs_diff(q.into()) <= 1;
            let wanted = match (linked.0[i], linked.1[j]) {
                (true, true) => false,
                (false, false) if last && belief >= ALONE => true,
                _ => links.iter().any(touches),
            };
            if wanted {
                links.push((i as u16, j as u16));
                (linked.0[i], linked.1[j]) = (true, true);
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
        link(&word_models, &first, &second, &Evidence::between(&word_models, &first, &second)).links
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
