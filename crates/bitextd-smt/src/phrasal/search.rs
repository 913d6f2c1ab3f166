//! Beam search, with a stack for each number of source words covered.
//!
//! Asking the language models is the costly part. So each way to extend a hypothesis waits in its
//! stack's queue under an estimate, and only the most promising are scored in full. One that is taken
//! makes room for the next best choice for its span.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;

use super::coverage::{Coverage, WINDOW, orientation};
use super::options::{Choice, Options};
use super::{Decoder, MODELS};
use crate::features::{DISTORTION, LANGUAGE, Vector};
use crate::lm::State;
use crate::table::LONGEST;
use crate::vocabulary::END;

const CACHE_SLOTS: usize = 1 << 12;

/// The start of a translation. The first of a lattice is empty, and has no last choice.
#[derive(Clone, Copy, Default)]
pub struct Hypothesis {
    pub previous: u32,
    pub choice: Option<u32>,
    /// The next best hypothesis that was recombined with this one, as they go on alike.
    pub rival: Option<u32>,
    pub score: f32,
    /// What each language model gave the last choice.
    pub language: [f32; MODELS],
    coverage: Coverage,
    states: [State; MODELS],
    /// The score with the future cost.
    outlook: f32,
}

pub struct Lattice {
    pub hypotheses: Vec<Hypothesis>,
    /// The best complete one. All others are its rivals.
    pub best: u32,
}

/// Orders by a score alone.
#[derive(Clone, Copy)]
pub struct Ranked<T>(pub f32, pub T);

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}

#[derive(Clone, Copy)]
struct Extension {
    previous: u32,
    choice: u32,
    /// The previous score, with all that the jump adds but the choice's own reordering score.
    base: f32,
    future: f32,
}

/// The language models' scores and next states, for their states and a choice.
type Remembered = (([State; MODELS], u32), ([f32; MODELS], [State; MODELS]));

struct Search<'a> {
    decoder: &'a Decoder<'a>,
    options: &'a Options<'a>,
    weights: &'a Vector,
    hypotheses: Vec<Hypothesis>,
    /// The queues of the next stacks, in a ring.
    queues: [Vec<Ranked<Extension>>; LONGEST + 1],
    cache: Vec<Option<Remembered>>,
}

pub fn search(decoder: &Decoder, options: &Options, weights: &Vector) -> Lattice {
    let states = std::array::from_fn(|n| decoder.models.get(n).map_or(0, |model| model.start()));
    let hypotheses = vec![Hypothesis { states, ..Hypothesis::default() }];
    let cache = vec![None; CACHE_SLOTS];
    let mut search = Search { decoder, options, weights, hypotheses, queues: Default::default(), cache };
    let mut stack = vec![0];
    for covered in 0..options.words() {
        stack.iter().for_each(|hypothesis| search.offer_extensions(*hypothesis, covered));
        stack = search.fill_stack(covered + 1);
    }
    Lattice { hypotheses: search.hypotheses, best: stack[0] }
}

impl<'a> Search<'a> {
    fn last_choice(&self, hypothesis: u32) -> Option<&'a Choice<'a>> {
        self.hypotheses[hypothesis as usize].choice.map(|choice| &self.options.choices[choice as usize])
    }

    fn offer_extensions(&mut self, previous: u32, covered: usize) {
        let (Hypothesis { coverage, score, .. }, options) =
            (self.hypotheses[previous as usize], self.options);
        let (last, ahead) = self
            .last_choice(previous)
            .map_or((0..0, [0.0; 3]), |last| (last.span.clone(), last.reordering[1]));
        let all_gaps: f32 = coverage.gaps(options.words()).map(|gap| options.future(gap)).sum();
        for gap in coverage.gaps(options.words()) {
            let other_gaps = all_gaps - options.future(gap.clone());
            for start in gap.start..gap.end.min(coverage.first_gap() + WINDOW) {
                for end in start + 1..=gap.end.min(start + LONGEST).min(coverage.furthest_end(start)) {
                    let span = start..end;
                    let Some(choice) = options.first(&span) else { continue };
                    let jump = self.weights[DISTORTION] * last.end.abs_diff(start) as f32;
                    // A jump over a gap will have to be made back (Moore and Quirk, 2007).
                    let back = end.abs_diff(coverage.with(&span).first_gap());
                    let future = other_gaps
                        + options.future(gap.start..start)
                        + options.future(end..gap.end)
                        + self.weights[DISTORTION] * back as f32;
                    let extension = Extension {
                        previous,
                        choice,
                        base: score + jump + ahead[orientation(&last, &span)],
                        future,
                    };
                    let ranked = self.ranked(extension, &last);
                    self.queues[(covered + span.len()) % (LONGEST + 1)].push(ranked);
                }
            }
        }
    }

    fn ranked(&self, extension: Extension, last: &Range<usize>) -> Ranked<Extension> {
        let choice = &self.options.choices[extension.choice as usize];
        let reordering = choice.reordering[0][orientation(last, &choice.span)];
        Ranked(extension.base + reordering + choice.estimate + extension.future, extension)
    }

    /// Returns the hypotheses to go on from, best first.
    fn fill_stack(&mut self, covered: usize) -> Vec<u32> {
        let mut queue = BinaryHeap::from(std::mem::take(&mut self.queues[covered % (LONGEST + 1)]));
        let (is_last, beam) = (covered == self.options.words(), self.decoder.beam);
        let mut tried = Vec::new();
        while let Some(Ranked(_, extension)) = queue.pop().filter(|_| tried.len() < beam.tries) {
            let last = self.last_choice(extension.previous).map_or(0..0, |last| last.span.clone());
            let hypothesis = self.extend(extension, &last, is_last);
            tried.push(Ranked(-hypothesis.outlook, self.hypotheses.len() as u32));
            self.hypotheses.push(hypothesis);
            if let Some(choice) = self.options.after(extension.choice) {
                queue.push(self.ranked(Extension { choice, ..extension }, &last));
            }
        }
        queue.clear();
        self.queues[covered % (LONGEST + 1)] = queue.into_vec();

        tried.sort_unstable();
        // For each state in the stack, the last of its chain of rivals.
        let (mut stack, mut lasts) = (Vec::new(), HashMap::with_capacity(beam.width.min(tried.len())));
        for Ranked(_, number) in tried {
            let Hypothesis { coverage, choice, states, .. } = self.hypotheses[number as usize];
            // The last choice decides the next orientation's score.
            let state = (!is_last).then_some((coverage, choice, states));
            if let Some(last) = lasts.get_mut(&state) {
                self.hypotheses[std::mem::replace(last, number) as usize].rival = Some(number);
            } else if stack.len() < beam.width {
                lasts.insert(state, number);
                stack.push(number);
            }
        }
        stack
    }

    fn extend(&mut self, extension: Extension, last: &Range<usize>, is_last: bool) -> Hypothesis {
        let Extension { previous, base, future, .. } = extension;
        let (before, choice) =
            (self.hypotheses[previous as usize], &self.options.choices[extension.choice as usize]);
        let (mut language, mut states) = self.ask_models(before.states, extension.choice);
        let mut score = base + choice.score + choice.reordering[0][orientation(last, &choice.span)];
        if is_last {
            let words = self.options.words();
            score += choice.reordering[1][orientation(&choice.span, &(words..words + 1))];
            for (n, model) in self.decoder.models.iter().enumerate() {
                language[n] += model.score(&mut states[n], &[END]);
            }
        }
        score +=
            language.iter().zip(&self.weights[LANGUAGE..]).map(|(own, weight)| own * weight).sum::<f32>();
        let (coverage, outlook) =
            (before.coverage.with(&choice.span), if is_last { score } else { score + future });
        Hypothesis {
            previous,
            choice: Some(extension.choice),
            rival: None,
            score,
            language,
            coverage,
            states,
            outlook,
        }
    }

    fn ask_models(&mut self, before: [State; MODELS], choice: u32) -> ([f32; MODELS], [State; MODELS]) {
        let hash = before
            .iter()
            .fold(choice, |hash, state| (hash.rotate_left(13) ^ state).wrapping_mul(0x9e37_79b1));
        let slot = &mut self.cache[(hash >> 16) as usize % CACHE_SLOTS];
        slot.take_if(|(key, _)| *key != (before, choice));
        let ask = || {
            let (target, mut states) = (&self.options.choices[choice as usize].rule.target, before);
            let scores = std::array::from_fn(|n| {
                self.decoder.models.get(n).map_or(0.0, |model| model.score(&mut states[n], target))
            });
            ((before, choice), (scores, states))
        };
        slot.get_or_insert_with(ask).1
    }
}
