//! chrF (Popović, 2015): the F-score of character n-grams, with recall counting twice.

use super::ngrams::ReferenceNgrams;

const MAX_ORDER: usize = 6;
const BETA_SQUARED: f64 = 4.0;

/// The numbers of n-grams of one order, over all sentences.
#[derive(Clone, Copy, Default)]
struct OrderCounts {
    matching: f64,
    in_hypotheses: f64,
    in_references: f64,
}

/// Scores hypotheses against their references, from 0 to 100. Case and white space do not count.
pub fn chrf<'a>(sentences: impl Iterator<Item = (&'a str, &'a str)>) -> f64 {
    let mut counts = [OrderCounts::default(); MAX_ORDER];
    for (hypothesis, reference) in sentences {
        let hypothesis = characters(hypothesis);
        let reference = ReferenceNgrams::<MAX_ORDER>::count(&characters(reference));
        let matches = reference.clipped_matches(&hypothesis);
        for (order_index, order) in counts.iter_mut().enumerate().take(reference.length) {
            order.matching += f64::from(matches[order_index]);
            order.in_hypotheses += hypothesis.len().saturating_sub(order_index) as f64;
            order.in_references += (reference.length - order_index) as f64;
        }
    }
    let orders: Vec<_> = counts.iter().filter(|order| order.in_hypotheses > 0.0).collect();
    let mean = |ratio: fn(&OrderCounts) -> f64| {
        orders.iter().map(|order| ratio(order)).sum::<f64>() / orders.len() as f64
    };
    let precision = mean(|order| order.matching / order.in_hypotheses);
    let recall = mean(|order| order.matching / order.in_references);
    if precision > 0.0 {
        100.0 * (1.0 + BETA_SQUARED) * precision * recall / (BETA_SQUARED * precision + recall)
    } else {
        0.0
    }
}

fn characters(text: &str) -> Vec<u64> {
    text.to_lowercase().chars().filter(|character| !character.is_whitespace()).map(u64::from).collect()
}
