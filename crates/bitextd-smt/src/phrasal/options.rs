//! The rules that fit one sentence, scored by the current weights, and the future cost of its spans.

use std::ops::Range;

use super::coverage::WINDOW;
use super::rules::{Rule, Rules};
use crate::features::{self, LANGUAGE, REORDERING, Vector};
use crate::table::LONGEST;
use crate::vocabulary::WordId;

/// A rule at a place in the sentence.
pub struct Choice<'a> {
    pub rule: &'a Rule,
    pub span: Range<usize>,
    /// Of the features that do not depend on the neighbours.
    pub score: f32,
    /// With the language models' guess added.
    pub estimate: f32,
    /// The rule's, times their weights.
    pub reordering: [[f32; 3]; 2],
}

pub struct Options<'a> {
    /// Those of one span stand together, with the best estimate first.
    pub choices: Vec<Choice<'a>>,
    /// By start and length, the first choice of each span.
    firsts: Vec<[Option<u32>; LONGEST]>,
    /// By start and length, the best estimate for a gap that is followed by a covered word.
    short_gaps: Vec<[f32; WINDOW + 1]>,
    /// By start, the same for the rest of the sentence.
    last_gaps: Vec<f32>,
}

impl<'a> Options<'a> {
    pub fn new(sentence: &[WordId], rules: &'a Rules, weights: &Vector) -> Self {
        let words = sentence.len();
        let mut options = Options {
            choices: Vec::new(),
            firsts: vec![[None; LONGEST]; words],
            short_gaps: vec![[0.0; WINDOW + 1]; words + 1],
            last_gaps: vec![0.0; words + 1],
        };
        for start in (0..words).rev() {
            let (mut short, mut last) = ([f32::NEG_INFINITY; WINDOW + 1], f32::NEG_INFINITY);
            short[0] = 0.0;
            for end in start + 1..=words.min(start + LONGEST) {
                let first = options.choices.len();
                let found = rules.of(&sentence[start..end]).iter();
                options.choices.extend(found.map(|rule| Choice::new(rule, start..end, weights)));
                options.choices[first..].sort_by(|a, b| b.estimate.total_cmp(&a.estimate));
                let Some(best) = options.choices.get(first) else { continue };
                options.firsts[start][end - start - 1] = Some(first as u32);
                last = last.max(best.estimate + options.last_gaps[end]);
                for (gap, rest) in short.iter_mut().skip(end - start).zip(options.short_gaps[end]) {
                    *gap = gap.max(best.estimate + rest);
                }
            }
            (options.short_gaps[start], options.last_gaps[start]) = (short, last);
        }
        options
    }

    pub fn words(&self) -> usize {
        self.firsts.len()
    }

    pub fn first(&self, span: &Range<usize>) -> Option<u32> {
        self.firsts[span.start][span.len() - 1]
    }

    /// The next best choice for the same span.
    pub fn after(&self, choice: u32) -> Option<u32> {
        let next = self.choices.get(choice as usize + 1)?;
        (next.span == self.choices[choice as usize].span).then_some(choice + 1)
    }

    /// The best that translating a gap may add to a score, reordering aside.
    pub fn future(&self, gap: Range<usize>) -> f32 {
        if gap.end == self.words() {
            self.last_gaps[gap.start]
        } else {
            self.short_gaps[gap.start][gap.len()]
        }
    }
}

impl<'a> Choice<'a> {
    fn new(rule: &'a Rule, span: Range<usize>, weights: &Vector) -> Self {
        let score = features::score(&rule.features, weights);
        let language: f32 =
            rule.estimates.iter().zip(&weights[LANGUAGE..]).map(|(own, weight)| own * weight).sum();
        let weighted = |side: usize| {
            std::array::from_fn(|n| rule.reordering[side][n] * weights[REORDERING + 3 * side + n])
        };
        Choice { rule, span, score, estimate: score + language, reordering: [0, 1].map(weighted) }
    }
}
