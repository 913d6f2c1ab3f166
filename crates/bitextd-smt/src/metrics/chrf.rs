//! chrF (Popović, 2015): the F-score of character n-grams, with recall counting twice.

use super::grams::Grams;

const ORDER: usize = 6;
const BETA_SQUARED: f64 = 4.0;

/// From 0 to 100, over hypotheses and their references. Case and white space do not count.
pub fn chrf<'a>(sentences: impl Iterator<Item = (&'a str, &'a str)>) -> f64 {
    let letters = |text: &str| -> Vec<u64> {
        text.to_lowercase().chars().filter(|c| !c.is_whitespace()).map(u64::from).collect()
    };
    // By order: the n-grams that match, those of the hypotheses, and those of the references.
    let mut sums = [[0.0; 3]; ORDER];
    for (hypothesis, reference) in sentences {
        let (hypothesis, reference) = (letters(hypothesis), Grams::<ORDER>::of(&letters(reference)));
        for (n, matches) in reference.matches(&hypothesis).into_iter().enumerate().take(reference.length) {
            let counts = [matches as usize, hypothesis.len().saturating_sub(n), reference.length - n];
            sums[n].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count as f64);
        }
    }
    let orders: Vec<_> = sums.iter().filter(|sums| sums[1] > 0.0).collect();
    let [precision, recall] =
        [1, 2].map(|of| orders.iter().map(|sums| sums[0] / sums[of]).sum::<f64>() / orders.len() as f64);
    if precision > 0.0 {
        100.0 * (1.0 + BETA_SQUARED) * precision * recall / (BETA_SQUARED * precision + recall)
    } else {
        0.0
    }
}
