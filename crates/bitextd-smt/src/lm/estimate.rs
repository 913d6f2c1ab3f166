//! Interpolated modified Kneser-Ney smoothing (Chen and Goodman, 1998).

use super::{Gram, Grams, NO_CONTEXT, State, UNLIKELY};
use crate::vocabulary::{END, START, UNKNOWN, WordId};

/// For counts of 1, 2 and more, where a text is too small or too regular to give its own.
const USUAL_DISCOUNTS: [f32; 3] = [0.5, 1.0, 1.5];

pub fn estimate<'a>(sentences: impl Iterator<Item = &'a [WordId]>, order: usize) -> Grams {
    let (mut grams, counts) = count(sentences, order);
    let mut counts_of_counts = vec![[0.0; 5]; order + 1];
    for (gram, count) in grams.list.iter().zip(&counts).filter(|(_, count)| **count <= 4) {
        counts_of_counts[usize::from(gram.order)][*count as usize] += 1.0;
    }
    let discounts: Vec<[f32; 3]> = counts_of_counts.into_iter().map(discounts).collect();
    let discount = |gram: &Gram, count: u32| match count {
        0 => 0.0,
        _ => discounts[usize::from(gram.order)][count.min(3) as usize - 1],
    };

    // For each context: the count of all that follows it, and how much of that was discounted.
    let mut totals = vec![(0u32, 0.0f64); counts.len()];
    for (gram, count) in grams.list.iter().zip(&counts) {
        let total = &mut totals[gram.context as usize];
        *total = (total.0 + count, total.1 + f64::from(discount(gram, *count)));
    }
    let list = &mut grams.list;
    // Every word but `<s>` can be predicted, `<unk>` too.
    list[0].probability = 1.0 / (list.iter().filter(|gram| gram.order == 1).count() - 1) as f32;
    for n in 1..list.len() {
        let gram = list[n];
        let (total, freed) = totals[gram.context as usize];
        let lower = freed as f32 * list[gram.suffix as usize].probability;
        list[n].probability = (counts[n] as f32 - discount(&gram, counts[n]) + lower) / total as f32;
    }
    for (gram, (total, freed)) in list.iter_mut().zip(totals) {
        gram.probability = if gram.word == START { UNLIKELY } else { gram.probability.ln() };
        gram.backoff = if total == 0 { 0.0 } else { (freed as f32 / total as f32).ln() };
    }
    grams
}

/// The longest n-grams, and those that start a sentence, count their occurrences. The others count
/// the different words that they follow.
fn count<'a>(sentences: impl Iterator<Item = &'a [WordId]>, order: usize) -> (Grams, Vec<u32>) {
    let (mut grams, mut counts) = (Grams::new(), vec![0]);
    let mut number = |context: State, word: WordId, suffix: State, order: usize, counts: &mut Vec<u32>| {
        *grams.numbers.entry((context, word)).or_insert_with(|| {
            counts[suffix as usize] += u32::from(suffix != NO_CONTEXT);
            counts.push(0);
            grams.list.push(Gram { context, word, suffix, order: order as u8, ..Gram::default() });
            grams.list.len() as State - 1
        })
    };
    let [_, start] = [UNKNOWN, START].map(|word| number(NO_CONTEXT, word, NO_CONTEXT, 1, &mut counts));
    // The n-grams that end at the word before, and at this one, from the shortest on.
    let (mut before, mut here) = (Vec::new(), Vec::new());
    for sentence in sentences {
        before.splice(.., [NO_CONTEXT, start]);
        for word in sentence.iter().chain(&[END]) {
            here.splice(.., [NO_CONTEXT]);
            for (n, context) in before.iter().take(order).enumerate() {
                here.push(number(*context, *word, here[n], n + 1, &mut counts));
            }
            counts[here[here.len() - 1] as usize] += 1;
            std::mem::swap(&mut before, &mut here);
        }
    }
    (grams, counts)
}

/// `n[k]` is the number of n-grams with the count k.
fn discounts(n: [f32; 5]) -> [f32; 3] {
    let y = n[1] / (n[1] + 2.0 * n[2]);
    let found = [1, 2, 3].map(|k| k as f32 - (k + 1) as f32 * y * n[k + 1] / n[k]);
    let are_sound = found.iter().zip([1.0, 2.0, 3.0]).all(|(found, count)| *found > 0.0 && *found < count);
    if are_sound { found } else { USUAL_DISCOUNTS }
}
