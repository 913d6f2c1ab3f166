//! The rules that fit one sentence, scored by the current weights, and the future cost of its spans.

use std::ops::{Index, Range};

use super::coverage::REORDERING_WINDOW;
use super::features::REORDERING;
use crate::features::{self, FeatureVector};
use crate::phrase::MAX_PHRASE_WORDS;
use crate::reordering::PerOrientation;
use crate::rules::{Rule, RuleTable};
use crate::vocabulary::WordId;

/// The position of an option among those of its sentence.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct OptionId(pub u32);

/// A rule at a place in the sentence.
pub struct TranslationOption<'a> {
    pub rule: &'a Rule,
    pub span: Range<usize>,
    /// The score of the features that do not depend on the neighbouring phrases.
    pub score: f32,
    /// That score, with the language models' estimate for the target added.
    pub estimated_score: f32,
    /// The rule's log-probabilities of the orientations, times their weights.
    pub orientation_scores: PerOrientation<f32>,
}

impl<'a> TranslationOption<'a> {
    fn new(rule: &'a Rule, span: Range<usize>, weights: &FeatureVector) -> Self {
        let score = features::score(&rule.features, weights);
        let estimated_score = score + features::language_model_score(&rule.lm_estimates, weights);
        let orientation_scores = std::array::from_fn(|index| {
            rule.orientation_log_probabilities[index] * weights[REORDERING + index]
        });
        TranslationOption { rule, span, score, estimated_score, orientation_scores }
    }
}

pub struct TranslationOptions<'a> {
    /// The options of one span stand together, with the best estimate first.
    options: Vec<TranslationOption<'a>>,
    /// The best option of each span, by its start and its length less one.
    best_by_span: Vec<[Option<OptionId>; MAX_PHRASE_WORDS]>,
    /// The future cost of each gap that a covered word follows, by its start and its length.
    inner_gap_costs: Vec<[f32; REORDERING_WINDOW + 1]>,
    /// The future cost of the rest of the sentence, from each start.
    final_gap_costs: Vec<f32>,
}

impl<'a> TranslationOptions<'a> {
    pub fn new(sentence: &[WordId], rules: &'a RuleTable, weights: &FeatureVector) -> Self {
        let length = sentence.len();
        let mut options = Vec::new();
        let mut best_by_span = vec![[None; MAX_PHRASE_WORDS]; length];
        let mut inner_gap_costs = vec![[0.0; REORDERING_WINDOW + 1]; length + 1];
        let mut final_gap_costs = vec![0.0; length + 1];
        // A gap costs what its first phrase and its rest do, so the sentence is taken from its end.
        for start in (0..length).rev() {
            let mut inner_costs = [f32::NEG_INFINITY; REORDERING_WINDOW + 1];
            inner_costs[0] = 0.0;
            let mut final_cost = f32::NEG_INFINITY;
            for end in start + 1..=length.min(start + MAX_PHRASE_WORDS) {
                let first_of_span = options.len();
                for rule in rules.rules_for(&sentence[start..end]) {
                    options.push(TranslationOption::new(rule, start..end, weights));
                }
                options[first_of_span..]
                    .sort_by(|one, other| other.estimated_score.total_cmp(&one.estimated_score));
                let Some(best) = options.get(first_of_span) else { continue };
                best_by_span[start][end - start - 1] = Some(OptionId(first_of_span as u32));
                final_cost = final_cost.max(best.estimated_score + final_gap_costs[end]);
                for (cost, cost_of_rest) in inner_costs.iter_mut().skip(end - start).zip(inner_gap_costs[end])
                {
                    *cost = cost.max(best.estimated_score + cost_of_rest);
                }
            }
            inner_gap_costs[start] = inner_costs;
            final_gap_costs[start] = final_cost;
        }
        TranslationOptions { options, best_by_span, inner_gap_costs, final_gap_costs }
    }

    pub fn sentence_length(&self) -> usize {
        self.best_by_span.len()
    }

    pub fn best_for(&self, span: &Range<usize>) -> Option<OptionId> {
        self.best_by_span[span.start][span.len() - 1]
    }

    /// The next best option for the same span.
    pub fn next_option_of_span(&self, option: OptionId) -> Option<OptionId> {
        let next = self.options.get(option.0 as usize + 1)?;
        (next.span == self[option].span).then_some(OptionId(option.0 + 1))
    }

    /// The best that translating a gap may add to a score, reordering aside. Despite the usual name, it
    /// is a score: the higher, the better.
    pub fn future_cost(&self, gap: Range<usize>) -> f32 {
        if gap.end == self.sentence_length() {
            self.final_gap_costs[gap.start]
        } else {
            self.inner_gap_costs[gap.start][gap.len()]
        }
    }
}

impl<'a> Index<OptionId> for TranslationOptions<'a> {
    type Output = TranslationOption<'a>;

    fn index(&self, option: OptionId) -> &TranslationOption<'a> {
        &self.options[option.0 as usize]
    }
}
