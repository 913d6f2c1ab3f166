//! Word classes from plain text, by the exchange algorithm: each word in turn moves to the class that
//! makes a class bigram model fit best. They tell the models about words that no treebank has.

use std::cmp::Reverse;

use hashbrown::HashMap;

use crate::models::syntax::shift_reduce::clues::{self, WordClasses};
use crate::models::syntax::shift_reduce::features::Atom;
use crate::models::syntax::tag::Tag;
use crate::text::Words;

const COARSE_CLASSES: usize = 32;
const FINE_CLASSES: usize = 120;
const ROUNDS: usize = 6;
const MAX_WORDS: usize = 30_000;
const MIN_COUNT: u32 = 3;
const TABLE_BYTES: usize = 200_000;

/// This stands before and after each sentence.
const BOUNDARY: Atom = 0;

/// How often each word follows each other.
#[derive(Default)]
pub struct Bigrams(HashMap<(Atom, Atom), u32>);

/// The words on either side of one word, each as its rank and its count.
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

    pub(super) fn classes(&self, only_tags: &HashMap<Atom, Tag>) -> WordClasses {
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
            let first = rank(first);
            let second = rank(second);
            if first != second {
                // Full counts would let the stock phrases of one source decide.
                neighbours[first].after.push((second, count.isqrt()));
                neighbours[second].before.push((first, count.isqrt()));
            }
        }
        let coarse_class = exchange(&neighbours, COARSE_CLASSES);
        let fine_class = exchange(&neighbours, FINE_CLASSES);
        let only_tag = |n: usize| only_tags.get(&words[n]).map_or(0, |&tag| tag as i8 + 1);
        let row = |n: usize| (words[n], [coarse_class[n] as i8 + 1, fine_class[n] as i8 + 1, only_tag(n)]);
        WordClasses::pack(&(0..words.len()).map(row).collect::<Vec<_>>(), 1.0, TABLE_BYTES)
    }
}

/// The class of each word, out of `class_count`.
fn exchange(words: &[Neighbours], class_count: usize) -> Vec<usize> {
    let n_log_n = |n: u32| f64::from(n) * f64::from(n.max(1)).ln();
    let n_log_n_table: Vec<f64> = (0..1 << 16).map(n_log_n).collect();
    let n_log_n = |n: u32| n_log_n_table.get(n as usize).copied().unwrap_or_else(|| n_log_n(n));
    let growth = |count: u32, added: u32| n_log_n(count + added) - n_log_n(count);

    let mut classes: Vec<usize> = (0..words.len()).map(|rank| rank % class_count).collect();
    // These count the bigrams of classes, and how often each class comes first and second in one.
    let mut class_bigrams = vec![vec![0; class_count]; class_count];
    let mut as_first = vec![0; class_count];
    let mut as_second = vec![0; class_count];
    for (word, neighbours) in words.iter().enumerate() {
        for &(next, count) in &neighbours.after {
            class_bigrams[classes[word]][classes[next]] += count;
            as_first[classes[word]] += count;
            as_second[classes[next]] += count;
        }
    }
    for word in (0..ROUNDS).flat_map(|_| 0..words.len()) {
        let (before, total_before) = counts_by_class(&words[word].before, &classes, class_count);
        let (after, total_after) = counts_by_class(&words[word].after, &classes, class_count);
        let old_class = classes[word];
        for &(other, count) in &before {
            class_bigrams[other][old_class] -= count;
        }
        for &(other, count) in &after {
            class_bigrams[old_class][other] -= count;
        }
        as_first[old_class] -= total_after;
        as_second[old_class] -= total_before;

        // The word is now in no class. This is how much the log likelihood grows if it joins one.
        let gain = |class: usize| {
            before.iter().map(|&(other, count)| growth(class_bigrams[other][class], count)).sum::<f64>()
                + after.iter().map(|&(other, count)| growth(class_bigrams[class][other], count)).sum::<f64>()
                - growth(as_first[class], total_after)
                - growth(as_second[class], total_before)
        };
        let best = (0..class_count).map(|class| (gain(class), class)).max_by(|a, b| a.0.total_cmp(&b.0));
        let new = best.map_or(old_class, |(_, class)| class);

        classes[word] = new;
        for &(other, count) in &before {
            class_bigrams[other][new] += count;
        }
        for &(other, count) in &after {
            class_bigrams[new][other] += count;
        }
        as_first[new] += total_after;
        as_second[new] += total_before;
    }
    classes
}

/// The counts of neighbours summed by class, and their total.
fn counts_by_class(
    neighbours: &[(usize, u32)],
    classes: &[usize],
    class_count: usize,
) -> (Vec<(usize, u32)>, u32) {
    let mut counts = vec![0; class_count];
    for &(word, count) in neighbours {
        counts[classes[word]] += count;
    }
    let total = counts.iter().sum();
    (counts.into_iter().enumerate().filter(|&(_, count)| count > 0).collect(), total)
}
