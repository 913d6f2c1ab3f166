//! Estimates a model by interpolated modified Kneser-Ney smoothing (Chen and Goodman, 1998).

use super::ngrams::{EMPTY_NGRAM, Ngram, NgramId, NgramList, UNLIKELY};
use crate::vocabulary::{END, START, UNKNOWN, WordId};

pub fn estimate<'a>(sentences: impl Iterator<Item = &'a [WordId]>, order: usize) -> NgramList {
    let CountedNgrams { mut list, counts } = CountedNgrams::count(sentences, order);
    let ngrams = &mut list.ngrams;

    let mut counts_of_counts = vec![[0.0; 5]; order + 1];
    for (ngram, count) in ngrams.iter().zip(&counts) {
        if *count <= 4 {
            counts_of_counts[usize::from(ngram.order)][*count as usize] += 1.0;
        }
    }
    let discounts_by_order: Vec<Discounts> = counts_of_counts.into_iter().map(Discounts::estimate).collect();
    let discount = |ngram: &Ngram, count: u32| discounts_by_order[usize::from(ngram.order)].for_count(count);

    let mut context_totals = vec![ContextTotal::default(); counts.len()];
    for (ngram, count) in ngrams.iter().zip(&counts) {
        let total = &mut context_totals[ngram.context as usize];
        total.count += count;
        total.discounted += f64::from(discount(ngram, *count));
    }

    // To save memory, `log_probability` holds the plain probability until all are known. The empty n-gram
    // has that of the uniform distribution over every word but `<s>`, with `<unk>` among them.
    let predictable_words = ngrams.iter().filter(|ngram| ngram.order == 1).count() - 1;
    ngrams[EMPTY_NGRAM as usize].log_probability = 1.0 / predictable_words as f32;
    for id in 1..ngrams.len() {
        let ngram = ngrams[id];
        let total = context_totals[ngram.context as usize];
        let own_mass = counts[id] as f32 - discount(&ngram, counts[id]);
        let lower_order_mass = total.discounted as f32 * ngrams[ngram.suffix as usize].log_probability;
        ngrams[id].log_probability = (own_mass + lower_order_mass) / total.count as f32;
    }
    for (ngram, total) in ngrams.iter_mut().zip(context_totals) {
        ngram.log_probability = if ngram.last_word == START { UNLIKELY } else { ngram.log_probability.ln() };
        ngram.log_backoff =
            if total.count == 0 { 0.0 } else { (total.discounted as f32 / total.count as f32).ln() };
    }
    list
}

/// The count of all that follows one context, and how much of that was discounted.
#[derive(Clone, Copy, Default)]
struct ContextTotal {
    count: u32,
    discounted: f64,
}

/// What is taken from a count of 1, of 2, and of more.
struct Discounts([f32; 3]);

impl Discounts {
    /// These serve where a text is too small or too regular to give its own.
    const FALLBACK: Discounts = Discounts([0.5, 1.0, 1.5]);

    /// The letters are the paper's: `n[k]` is the number of n-grams with the count k.
    fn estimate(n: [f32; 5]) -> Self {
        let y = n[1] / (n[1] + 2.0 * n[2]);
        let discounts = [1, 2, 3].map(|k| k as f32 - (k + 1) as f32 * y * n[k + 1] / n[k]);
        let are_sound = discounts
            .iter()
            .zip([1.0, 2.0, 3.0])
            .all(|(discount, count)| *discount > 0.0 && *discount < count);
        if are_sound { Discounts(discounts) } else { Discounts::FALLBACK }
    }

    fn for_count(&self, count: u32) -> f32 {
        if count == 0 { 0.0 } else { self.0[count.min(3) as usize - 1] }
    }
}

struct CountedNgrams {
    list: NgramList,
    /// The longest n-grams, and those that start a sentence, count their occurrences. The others count
    /// the different words that they follow.
    counts: Vec<u32>,
}

impl CountedNgrams {
    fn count<'a>(sentences: impl Iterator<Item = &'a [WordId]>, order: usize) -> Self {
        let mut counted = CountedNgrams { list: NgramList::new(), counts: vec![0] };
        counted.find_or_add(EMPTY_NGRAM, UNKNOWN, EMPTY_NGRAM, 1);
        let sentence_start = counted.find_or_add(EMPTY_NGRAM, START, EMPTY_NGRAM, 1);
        // Both lists run from the empty n-gram to the longest.
        let mut ending_before = Vec::new();
        let mut ending_here = Vec::new();
        for sentence in sentences {
            ending_before.clear();
            ending_before.extend([EMPTY_NGRAM, sentence_start]);
            for word in sentence.iter().chain(&[END]) {
                let mut longest = EMPTY_NGRAM;
                ending_here.clear();
                ending_here.push(longest);
                for (context_length, context) in ending_before.iter().take(order).enumerate() {
                    longest = counted.find_or_add(*context, *word, longest, context_length + 1);
                    ending_here.push(longest);
                }
                counted.counts[longest as usize] += 1;
                std::mem::swap(&mut ending_before, &mut ending_here);
            }
        }
        counted
    }

    /// A new n-gram shows one more word that its suffix follows, and so adds to the suffix's count.
    fn find_or_add(&mut self, context: NgramId, last_word: WordId, suffix: NgramId, order: usize) -> NgramId {
        *self.list.ids.entry((context, last_word)).or_insert_with(|| {
            self.counts[suffix as usize] += u32::from(suffix != EMPTY_NGRAM);
            self.counts.push(0);
            self.list.ngrams.push(Ngram {
                context,
                last_word,
                suffix,
                order: order as u8,
                ..Ngram::default()
            });
            self.list.ngrams.len() as NgramId - 1
        })
    }
}
