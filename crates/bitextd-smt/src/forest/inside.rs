//! The inside sums of Eisner's chart, over the trees without crossing arcs that some given arcs allow.
//!
//! A head takes its dependents on the left and on the right independently. So the chart has a sum for each
//! half: a head, and how far its descendants reach on one side.

use std::ops::Range;

use bitextd_core::models::syntax::ScoredArc;

/// A way to end a half of a head's span: with its outermost dependent, and that one's descendants.
pub struct OutermostDependent {
    pub word: usize,
    pub span: Range<usize>,
    /// The probability of this way, given the half.
    pub probability: f64,
}

pub struct InsideSums {
    word_count: usize,
    /// For each head, the words that may depend on it, with the odds of their arcs.
    dependents: Vec<Vec<(usize, f64)>>,
    /// The words that may be the root, with the odds of that.
    roots: Vec<(usize, f64)>,
    /// This has a row for each head, and in it a sum for each word at which a half may end.
    halves: Vec<f64>,
}

impl InsideSums {
    /// The odds of each arc are raised to the power `sharpness`.
    pub fn new(word_count: usize, arcs: &[ScoredArc], sharpness: f32) -> Self {
        let mut sums = InsideSums {
            word_count,
            dependents: vec![Vec::new(); word_count],
            roots: Vec::new(),
            halves: vec![0.0; word_count * word_count],
        };
        for arc in arcs {
            let list = arc.head.map_or(&mut sums.roots, |head| &mut sums.dependents[head]);
            list.push((arc.dependent, f64::from(sharpness * arc.log_odds).exp()));
        }
        // An arc's sum covers the words between its ends. They stand in the order of the dependents.
        let mut arc_sums: Vec<Vec<f64>> = sums.dependents.iter().map(|list| vec![0.0; list.len()]).collect();
        for word in 0..word_count {
            sums.halves[word * word_count + word] = 1.0;
        }
        for distance in 1..word_count {
            for (head, arc_sums) in arc_sums.iter_mut().enumerate() {
                for (&(word, odds), arc_sum) in sums.dependents[head].iter().zip(arc_sums) {
                    if word.abs_diff(head) == distance {
                        let (first, last) = (word.min(head), word.max(head));
                        let between =
                            (first..last).map(|end| sums.half(first, end) * sums.half(last, end + 1));
                        *arc_sum = odds * between.sum::<f64>();
                    }
                    let end = if word < head { head.wrapping_sub(distance) } else { head + distance };
                    if *arc_sum > 0.0 && end < word_count {
                        sums.halves[head * word_count + end] += *arc_sum * sums.half(word, end);
                    }
                }
            }
        }
        sums
    }

    /// The sum over the ways in which all words from `head` to `end`, on either side, descend from `head`.
    fn half(&self, head: usize, end: usize) -> f64 {
        self.halves[head * self.word_count + end]
    }

    /// Gives each word that is the root of some tree, with the probability that it is.
    pub fn roots(&self) -> impl Iterator<Item = (usize, f64)> {
        let sum_under =
            |&(word, odds): &(usize, f64)| odds * self.half(word, 0) * self.half(word, self.word_count - 1);
        let total: f64 = self.roots.iter().map(sum_under).sum();
        self.roots
            .iter()
            .map(move |root| (root.0, sum_under(root) / total))
            .filter(|(_, probability)| *probability > 0.0)
    }

    /// Lists the ways to end the half from `head` to `end`. One that has only the head has none.
    pub fn outermost_dependents(&self, head: usize, end: usize, found: &mut Vec<OutermostDependent>) {
        found.clear();
        for &(word, odds) in &self.dependents[head] {
            if !(head.min(end)..=head.max(end)).contains(&word) || self.half(word, end) == 0.0 {
                continue;
            }
            let outer_share = odds * self.half(word, end) / self.half(head, end);
            let (first, last) = (word.min(head), word.max(head));
            for border in first + 1..=last {
                let probability = outer_share * self.half(first, border - 1) * self.half(last, border);
                if probability > 0.0 {
                    let span = if word < head { end..border } else { border..end + 1 };
                    found.push(OutermostDependent { word, span, probability });
                }
            }
        }
    }
}
