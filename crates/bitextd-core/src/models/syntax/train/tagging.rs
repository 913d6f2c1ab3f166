//! Trains the tagger, as a logistic regression that sees its own earlier guesses.

use fastrand::Rng;
use hashbrown::HashMap;

use super::learner::{AdaGrad, StepSettings, softmax};
use super::training_sentence::{TrainingSentence, shuffled_epoch};
use super::treebank::TreebankSentence;
use crate::models::syntax::shift_reduce::clues::{self, PADDING};
use crate::models::syntax::shift_reduce::features::Atom;
use crate::models::syntax::shift_reduce::linear_model::LinearModel;
use crate::models::syntax::shift_reduce::table::WeightTable;
use crate::models::syntax::shift_reduce::tagger;
use crate::models::syntax::tag::{TAG_COUNT, Tag};
use crate::models::syntax::tag_guess::TagGuess;

const STEP_SETTINGS: StepSettings = StepSettings { rate: 0.3, damping: 0.5, least_squared_gradient: 0.04 };
/// Leaving features out at random trains those that must stand in for an unknown word.
const KEPT_SHARE: f32 = 0.65;
/// A word whose tag is this probable has nothing left to teach.
const LEARNT_PROBABILITY: f32 = 0.98;

pub fn train(sentences: &[&[TrainingSentence; 2]], epochs: usize, rng: &mut Rng) -> WeightTable<TAG_COUNT> {
    let words: usize = sentences.iter().map(|[given, _]| given.gold.tags.len()).sum();
    let mut learner = AdaGrad::new((16 * words).clamp(1 << 12, 1 << 19), STEP_SETTINGS);
    for _ in 0..epochs {
        for (index, cut) in shuffled_epoch(sentences.len(), rng) {
            learn(&sentences[index][cut], &mut learner, rng);
            learner.finish_example();
        }
    }
    learner.pack((30 * words).clamp(8_000, 630_000))
}

fn learn(sentence: &TrainingSentence, learner: &mut AdaGrad<TAG_COUNT>, rng: &mut Rng) {
    let mut guesses = Vec::new();
    let mut kept_features = Vec::new();
    for (word, &tag) in sentence.clues[PADDING..].iter().zip(&sentence.gold.tags) {
        if let Some(tag) = word.only_tag {
            guesses.push(TagGuess::certain(tag));
            continue;
        }
        let features = tagger::next_features(&sentence.clues, &guesses);
        kept_features.clear();
        kept_features.extend(features.into_iter().filter(|_| rng.f32() < KEPT_SHARE));
        let mut scores = learner.scores(&kept_features).map(|score| score / KEPT_SHARE);
        guesses.push(TagGuess::from_scores(&scores));
        softmax(&mut scores);
        if scores[tag as usize] < LEARNT_PROBABILITY {
            let mut gradient = scores.map(|probability| -probability);
            gradient[tag as usize] += 1.0;
            for &feature in &kept_features {
                learner.ascend(feature, &gradient);
            }
        }
    }
}

/// The common words that all but never have a second tag, in either cut. The tagger skips them.
pub fn only_tags(examples: &[TreebankSentence]) -> HashMap<Atom, Tag> {
    let mut counts: HashMap<Atom, [u32; TAG_COUNT]> = HashMap::new();
    for gold in examples.iter().flat_map(|example| [&example.given, &example.recut]) {
        let words = gold.words();
        for (index, &tag) in gold.tags.iter().enumerate() {
            counts.entry(clues::identity(&words, index)).or_default()[tag as usize] += 1;
        }
    }
    let only_tag = |counts: [u32; TAG_COUNT]| {
        let total: u32 = counts.iter().sum();
        Tag::ALL.iter().copied().find(|&tag| total >= 100 && counts[tag as usize] >= total - total / 200)
    };
    counts.into_iter().filter_map(|(word, counts)| Some((word, only_tag(counts)?))).collect()
}
