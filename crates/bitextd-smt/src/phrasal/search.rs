//! Beam search, with a stack for each number of source words covered.
//!
//! Asking the language models is the costly part. So each way to extend a hypothesis waits in its
//! stack's queue under an estimate, and only the most promising are scored in full. One that is taken
//! makes room for the next best option for its span.

use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;

use super::coverage::REORDERING_WINDOW;
use super::features::DISTORTION;
use super::lattice::{Hypothesis, HypothesisId, Lattice};
use super::lm_cache::LmCache;
use super::options::{OptionId, TranslationOption, TranslationOptions};
use crate::features::{self, FeatureVector};
use crate::lm::{LanguageModel, LmState};
use crate::phrase::MAX_PHRASE_WORDS;
use crate::ranked::Ranked;
use crate::reordering::Orientation;
use crate::vocabulary::END;

/// An extension reaches at most a phrase's length ahead, so this many queues can be used in a ring.
const QUEUES: usize = MAX_PHRASE_WORDS + 1;

/// How much work is done for each stack.
#[derive(Clone, Copy)]
pub struct Beam {
    /// How many extensions are taken from the queue and scored in full.
    pub pop_limit: usize,
    /// How many hypotheses are extended further.
    pub stack_size: usize,
}

impl Default for Beam {
    fn default() -> Self {
        Beam { pop_limit: 300, stack_size: 40 }
    }
}

pub fn beam_search(
    options: &TranslationOptions,
    language_models: &[&LanguageModel],
    weights: &FeatureVector,
    beam: Beam,
) -> Lattice {
    let start_states = std::array::from_fn(|index| {
        language_models.get(index).map_or(LmState::NO_CONTEXT, |model| model.start_state())
    });
    let mut search = BeamSearch {
        options,
        language_models,
        weights,
        beam,
        lattice: Lattice::new(start_states),
        queues: Default::default(),
        lm_cache: LmCache::new(language_models),
    };
    let mut stack = vec![HypothesisId::default()];
    for covered_words in 0..options.sentence_length() {
        for hypothesis in stack {
            search.queue_extensions(hypothesis, covered_words);
        }
        stack = search.fill_stack(covered_words + 1);
    }
    search.lattice.best = stack[0];
    search.lattice
}

/// A hypothesis and an option to go on with, before the language models have been asked.
#[derive(Clone, Copy)]
struct Extension {
    previous: HypothesisId,
    option: OptionId,
    /// The previous score, with the distortion and the previous phrase's orientation toward this span.
    /// It is the same for every option of the span.
    base_score: f32,
    future_cost: f32,
}

struct BeamSearch<'a> {
    options: &'a TranslationOptions<'a>,
    language_models: &'a [&'a LanguageModel],
    weights: &'a FeatureVector,
    beam: Beam,
    lattice: Lattice,
    queues: [Vec<Ranked<Extension>>; QUEUES],
    lm_cache: LmCache<'a>,
}

impl<'a> BeamSearch<'a> {
    fn last_option(&self, hypothesis: HypothesisId) -> Option<&'a TranslationOption<'a>> {
        self.lattice[hypothesis].last_option.map(|option| &self.options[option])
    }

    /// The empty hypothesis counts as having translated an empty span at the start.
    fn last_span(&self, hypothesis: HypothesisId) -> Range<usize> {
        self.last_option(hypothesis).map_or(0..0, |option| option.span.clone())
    }

    /// Queues the best option of every span that the hypothesis may translate next.
    fn queue_extensions(&mut self, previous: HypothesisId, covered_words: usize) {
        let options = self.options;
        let Hypothesis { coverage, score, .. } = self.lattice[previous];
        let last_span = self.last_span(previous);
        let last_orientation_scores =
            self.last_option(previous).map(|option| option.orientation_scores).unwrap_or_default();
        let distortion_weight = self.weights[DISTORTION];
        let gaps = || coverage.gaps(options.sentence_length());
        let cost_of_all_gaps: f32 = gaps().map(|gap| options.future_cost(gap)).sum();

        for gap in gaps() {
            let cost_of_other_gaps = cost_of_all_gaps - options.future_cost(gap.clone());
            for start in gap.start..gap.end.min(coverage.first_uncovered() + REORDERING_WINDOW) {
                let last_end = gap.end.min(start + MAX_PHRASE_WORDS).min(coverage.furthest_end(start));
                for end in start + 1..=last_end {
                    let span = start..end;
                    let Some(option) = options.best_for(&span) else { continue };
                    let orientation = Orientation::between(&last_span, &span);
                    let base_score = score
                        + distortion_weight * last_span.end.abs_diff(start) as f32
                        + last_orientation_scores[orientation.toward_next()];
                    // A jump over a gap will have to be made back (Moore and Quirk, 2007).
                    let jump_back = end.abs_diff(coverage.with(&span).first_uncovered());
                    let future_cost = cost_of_other_gaps
                        + options.future_cost(gap.start..start)
                        + options.future_cost(end..gap.end)
                        + distortion_weight * jump_back as f32;
                    let ranked =
                        self.rank(Extension { previous, option, base_score, future_cost }, orientation);
                    self.queues[(covered_words + span.len()) % QUEUES].push(ranked);
                }
            }
        }
    }

    /// Estimates the score of the best complete translation that an extension leads to.
    fn rank(&self, extension: Extension, orientation: Orientation) -> Ranked<Extension> {
        let option = &self.options[extension.option];
        let score = extension.base_score
            + option.orientation_scores[orientation.toward_previous()]
            + option.estimated_score
            + extension.future_cost;
        Ranked { score, item: extension }
    }

    /// Scores the most promising extensions in a stack's queue. Returns the hypotheses to go on from,
    /// with the best first.
    fn fill_stack(&mut self, covered_words: usize) -> Vec<HypothesisId> {
        let is_complete = covered_words == self.options.sentence_length();
        let mut queue = BinaryHeap::from(std::mem::take(&mut self.queues[covered_words % QUEUES]));
        let mut scored = Vec::new();
        while scored.len() < self.beam.pop_limit
            && let Some(Ranked { item: extension, .. }) = queue.pop()
        {
            let span = &self.options[extension.option].span;
            let orientation = Orientation::between(&self.last_span(extension.previous), span);
            let hypothesis = self.extend(extension, orientation, is_complete);
            let score_with_future_cost =
                if is_complete { hypothesis.score } else { hypothesis.score + extension.future_cost };
            // The sign makes the best sort first.
            scored.push(Ranked { score: -score_with_future_cost, item: self.lattice.push(hypothesis) });
            if let Some(option) = self.options.next_option_of_span(extension.option) {
                queue.push(self.rank(Extension { option, ..extension }, orientation));
            }
        }
        // A later stack uses the queue's memory again.
        queue.clear();
        self.queues[covered_words % QUEUES] = queue.into_vec();

        scored.sort_unstable();
        self.recombine(&scored, is_complete)
    }

    /// Of the hypotheses that go on alike, only the best enters the stack. The others are chained behind
    /// it, for the k-best list.
    fn recombine(&mut self, best_first: &[Ranked<HypothesisId>], is_complete: bool) -> Vec<HypothesisId> {
        let mut stack = Vec::new();
        let mut chain_ends = HashMap::with_capacity(self.beam.stack_size.min(best_first.len()));
        for &Ranked { item: id, .. } in best_first {
            let Hypothesis { coverage, last_option, lm_states, .. } = self.lattice[id];
            // The last option belongs to the state because it decides the next orientation's score.
            // Complete hypotheses do not go on, so they all share one state.
            let state = (!is_complete).then_some((coverage, last_option, lm_states));
            if let Some(chain_end) = chain_ends.get_mut(&state) {
                self.lattice[*chain_end].next_recombined = Some(id);
                *chain_end = id;
            } else if stack.len() < self.beam.stack_size {
                chain_ends.insert(state, id);
                stack.push(id);
            }
        }
        stack
    }

    /// Scores an extension in full. A complete hypothesis is also scored for the end of the sentence.
    fn extend(&mut self, extension: Extension, orientation: Orientation, is_complete: bool) -> Hypothesis {
        let previous = self.lattice[extension.previous];
        let option = &self.options[extension.option];
        let mut lm = self.lm_cache.score(previous.lm_states, extension.option, &option.rule.target);
        let mut score =
            extension.base_score + option.score + option.orientation_scores[orientation.toward_previous()];
        if is_complete {
            let final_orientation =
                Orientation::at_sentence_end(&option.span, self.options.sentence_length());
            score += option.orientation_scores[final_orientation.toward_next()];
            for (index, model) in self.language_models.iter().enumerate() {
                lm.scores[index] += model.score(&mut lm.states[index], &[END]);
            }
        }
        score += features::language_model_score(&lm.scores, self.weights);
        Hypothesis {
            previous: extension.previous,
            last_option: Some(extension.option),
            next_recombined: None,
            score,
            lm_scores: lm.scores,
            lm_states: lm.states,
            coverage: previous.coverage.with(&option.span),
        }
    }
}
