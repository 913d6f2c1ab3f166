//! Word classes from plain text, by the exchange algorithm: each word in turn moves to the class that
//! makes a class bigram model fit best. They tell the models about words that no treebank has.

use std::cmp::Reverse;

use hashbrown::HashMap;

use crate::models::syntax::clues::{self, Classes};
use crate::models::syntax::table::Atom;
use crate::models::syntax::tag::Tag;
use crate::text::Words;

const COARSE_CLASSES: usize = 32;
const FINE_CLASSES: usize = 120;
const ROUNDS: usize = 6;
const MAX_WORDS: usize = 30_000;
const MIN_COUNT: u32 = 3;
const TABLE_BYTES: usize = 200_000;

/// Stands before and after each sentence.
const BOUNDARY: Atom = 0;

/// How often each word follows each other.
#[derive(Default)]
pub struct Bigrams(HashMap<(Atom, Atom), u32>);

#[derive(Clone, Default)]
struct Neighbours {
    before: Vec<(usize, u32)>,
    after: Vec<(usize, u32)>,
}

impl Bigrams {
    pub fn add(&mut self, words: &Words) {
        let mut last = BOUNDARY;
        for word in (0..words.len()).map(|n| clues::identity(words, n)).chain([BOUNDARY]) {
            *self.0.entry((last, word)).or_default() += 1;
            last = word;
        }
    }

    pub(super) fn classes(&self, only_tags: &HashMap<Atom, Tag>) -> Classes {
        let mut counts: HashMap<Atom, u32> = HashMap::new();
        for (&(word, _), count) in &self.0 {
            *counts.entry(word).or_default() += count;
        }
        let mut words: Vec<Atom> = counts.keys().copied().filter(|word| counts[word] >= MIN_COUNT).collect();
        words.sort_unstable_by_key(|word| (Reverse(counts[word]), *word));
        words.truncate(MAX_WORDS);

        // All rare words count as one, which comes last.
        let ranks: HashMap<Atom, usize> = words.iter().copied().zip(0..).collect();
        let rank = |word| ranks.get(word).copied().unwrap_or(words.len());
        let mut neighbours = vec![Neighbours::default(); words.len() + 1];
        for ((first, second), &count) in &self.0 {
            let (first, second) = (rank(first), rank(second));
            if first != second {
                // Full counts would let the stock phrases of one source decide.
                neighbours[first].after.push((second, count.isqrt()));
                neighbours[second].before.push((first, count.isqrt()));
            }
        }
        let coarse = exchange(&neighbours, COARSE_CLASSES);
        let fine = exchange(&neighbours, FINE_CLASSES);
        let only_tag = |n: usize| only_tags.get(&words[n]).map_or(0, |&tag| tag as i8 + 1);
        let row = |n: usize| (words[n], [coarse[n] as i8 + 1, fine[n] as i8 + 1, only_tag(n)]);
        Classes::pack(&(0..words.len()).map(row).collect::<Vec<_>>(), 1.0, TABLE_BYTES)
    }
}

/// The class of each word, out of `size`.
fn exchange(words: &[Neighbours], size: usize) -> Vec<usize> {
    let n_log_n = |n: u32| f64::from(n) * f64::from(n.max(1)).ln();
    let known: Vec<f64> = (0..1 << 16).map(n_log_n).collect();
    let n_log_n = |n: u32| known.get(n as usize).copied().unwrap_or_else(|| n_log_n(n));
    let growth = |count: u32, added: u32| n_log_n(count + added) - n_log_n(count);

    let mut classes: Vec<usize> = (0..words.len()).map(|rank| rank % size).collect();
    let mut pairs = vec![vec![0; size]; size];
    let (mut as_first, mut as_second) = (vec![0; size], vec![0; size]);
    for (word, neighbours) in words.iter().enumerate() {
        for &(next, count) in &neighbours.after {
            pairs[classes[word]][classes[next]] += count;
            as_first[classes[word]] += count;
            as_second[classes[next]] += count;
        }
    }
    for word in (0..ROUNDS).flat_map(|_| 0..words.len()) {
        let (before, preceded) = by_class(&words[word].before, &classes, size);
        let (after, followed) = by_class(&words[word].after, &classes, size);
        let old = classes[word];
        before.iter().for_each(|&(other, count)| pairs[other][old] -= count);
        after.iter().for_each(|&(other, count)| pairs[old][other] -= count);
        as_first[old] -= followed;
        as_second[old] -= preceded;

        let gain = |class: usize| {
            before.iter().map(|&(other, count)| growth(pairs[other][class], count)).sum::<f64>()
                + after.iter().map(|&(other, count)| growth(pairs[class][other], count)).sum::<f64>()
                - growth(as_first[class], followed)
                - growth(as_second[class], preceded)
        };
        let best = (0..size).map(|class| (gain(class), class)).max_by(|a, b| a.0.total_cmp(&b.0));
        let new = best.map_or(old, |(_, class)| class);

        classes[word] = new;
        before.iter().for_each(|&(other, count)| pairs[other][new] += count);
        after.iter().for_each(|&(other, count)| pairs[new][other] += count);
        as_first[new] += followed;
        as_second[new] += preceded;
    }
    classes
}

/// The counts of neighbours summed by class, and their total.
fn by_class(neighbours: &[(usize, u32)], classes: &[usize], size: usize) -> (Vec<(usize, u32)>, u32) {
    let mut counts = vec![0; size];
    for &(word, count) in neighbours {
        counts[classes[word]] += count;
    }
    let total = counts.iter().sum();
    (counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect(), total)
}
