//! Trains the generic classifier on what it will meet: languages with all their models, and languages that
//! the models know partly or not at all, at every stage of learning a lexicon. That is what keeps one score
//! calibrated for them all.
//!
//! The kinds of bad example are in [`super::train_classifier`].

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use fastrand::Rng;

use super::filter::classifier::Classifier;
use super::filter::{Judge, TextMeasures};
use super::models::Models;
use super::train_classifier::{Examples, Recipe, TextPair};
use super::training_pair::training_pair_of;
use crate::language::LangPair;
use crate::learn::{Learner, TrainingPair};
use crate::models::lexicon::{Lexicon, WordModels};
use crate::text::Words;

/// Examples are made when this many pairs have been offered to the learner, as far as the text lasts.
const CHECKPOINTS: [usize; 7] = [0, 300, 1200, 3000, 7000, 18_000, 45_000];

/// Files are cut into runs of this many pairs. While a lexicon is learnt, every fourth run is kept for the
/// examples.
const RUN_LENGTH: usize = 40;

/// Where a language pair has a lexicon, these shares of its examples are made with all its models, and with
/// the lexicon but less of the rest. The others are made while a lexicon is learnt.
const SHARE_WITH_ALL_MODELS: f32 = 0.68;
const SHARE_WITH_LEXICON: f32 = 0.1;

/// How much the models other than the lexicon know of the first language.
#[derive(Clone, Copy, PartialEq)]
enum Acquaintance {
    Full,
    /// It has no word order, and this percentage of its vectors.
    Partial(u64),
    /// Neither language has vectors or word order.
    None,
}

/// The language pairs take these in turn.
const ACQUAINTANCES: [Acquaintance; 7] = [
    Acquaintance::Partial(0),
    Acquaintance::Partial(40),
    Acquaintance::Full,
    Acquaintance::Partial(0),
    Acquaintance::None,
    Acquaintance::Partial(70),
    Acquaintance::Partial(15),
];

/// `corpora` has the pairs of each file, which should be new to `models`. Also returns the accuracy on
/// examples that were kept aside.
pub fn train(
    corpora: &BTreeMap<LangPair, Vec<Vec<TextPair>>>,
    models: &Models,
    recipe: &Recipe,
) -> Result<(Classifier, f32)> {
    let mut maker = ExampleMaker { models, recipe, examples: Examples::default(), random: Rng::with_seed(1) };
    let examples_per_lang_pair = recipe.examples as f32 / corpora.len() as f32;
    for ((&langs, files), &acquaintance) in corpora.iter().zip(ACQUAINTANCES.iter().cycle()) {
        match models.lexicon(langs) {
            Some(lexicon) => {
                for (acquaintance, share) in
                    [(Acquaintance::Full, SHARE_WITH_ALL_MODELS), (acquaintance, SHARE_WITH_LEXICON)]
                {
                    let judge = maker.judge(langs, Some(lexicon.clone()), acquaintance);
                    maker.add(&judge, files, share * examples_per_lang_pair);
                }
                let share = 1.0 - SHARE_WITH_ALL_MODELS - SHARE_WITH_LEXICON;
                maker.add_while_learning(langs, files, acquaintance, share * examples_per_lang_pair);
            }
            None => maker.add_while_learning(langs, files, Acquaintance::Full, 0.5 * examples_per_lang_pair),
        }
    }
    let mut classifier = Classifier::untrained();
    let accuracy = maker.examples.fit(&mut classifier, recipe, &mut maker.random)?;
    Ok((classifier, accuracy))
}

struct ExampleMaker<'a> {
    models: &'a Models,
    recipe: &'a Recipe,
    examples: Examples,
    random: Rng,
}

impl ExampleMaker<'_> {
    /// A judge with no parsers, since the classifier must serve the languages that have none.
    fn judge(&self, langs: LangPair, lexicon: Option<Lexicon>, acquaintance: Acquaintance) -> Judge {
        let mut word_orders = [langs.first, langs.second].map(|lang| self.models.word_order(lang));
        let word_models = match acquaintance {
            Acquaintance::Full => self.models.word_models(langs, lexicon),
            Acquaintance::Partial(percentage) => {
                word_orders[0] = None;
                let [first, second] =
                    [langs.first, langs.second].map(|lang| self.models.language_vectors(lang));
                let first = first.map(|table| Arc::new(table.filtered(|key| key.0 % 100 < percentage)));
                WordModels::new(langs, lexicon, Some(self.models.vectors()))
                    .with_language_vectors([first, second])
            }
            Acquaintance::None => {
                word_orders = [None, None];
                WordModels::new(langs, lexicon, None)
            }
        };
        Judge { word_models, word_orders, parsers: None, classifier: Classifier::untrained() }
    }

    /// Makes about `count` clean examples and as many spoilt ones, to which the files give equally.
    fn add(&mut self, judge: &Judge, files: &[Vec<TextPair>], count: f32) {
        let count_per_file = (count / files.len() as f32).ceil() as usize;
        for pairs in files {
            self.examples.add_from(judge, pairs, count_per_file, self.recipe.looseness, &mut self.random);
        }
    }

    fn add_while_learning(
        &mut self,
        langs: LangPair,
        files: &[Vec<TextPair>],
        acquaintance: Acquaintance,
        count: f32,
    ) {
        let held_out: Vec<Vec<TextPair>> = files
            .iter()
            .map(|pairs| pairs.chunks(RUN_LENGTH).step_by(4).flatten().cloned().collect())
            .collect();
        let stream = learning_stream(files, &mut self.random);
        let checkpoint_count = CHECKPOINTS.iter().filter(|checkpoint| **checkpoint <= stream.len()).count();
        let mut learner = Learner::new(langs);
        let mut judge = self.judge(langs, None, acquaintance);
        let mut offered = 0;
        for &checkpoint in &CHECKPOINTS[..checkpoint_count] {
            for training_pair in
                stream[offered..checkpoint].iter().filter_map(|pair| training_pair(&judge, pair))
            {
                learner.learn(&training_pair, "");
            }
            offered = checkpoint;
            judge = self.judge(langs, learner.counts().lexicon(None), acquaintance);
            self.add(&judge, &held_out, count / checkpoint_count as f32);
        }
    }
}

/// Returns the pairs of the runs that are not kept for examples, with the runs shuffled.
fn learning_stream<'a>(files: &'a [Vec<TextPair>], random: &mut Rng) -> Vec<&'a TextPair> {
    let all_runs = files.iter().flat_map(|pairs| pairs.chunks(RUN_LENGTH).enumerate());
    let mut runs: Vec<&[TextPair]> =
        all_runs.filter(|(place, _)| place % 4 > 0).map(|(_, run)| run).collect();
    random.shuffle(&mut runs);
    runs.into_iter().flatten().collect()
}

fn training_pair(judge: &Judge, pair: &TextPair) -> Option<TrainingPair> {
    let langs = judge.word_models.langs;
    let words = [Words::new(&pair[0], langs.first), Words::new(&pair[1], langs.second)];
    let sides = Some(words.each_ref()).filter(|sides| sides.iter().all(|side| side.len() <= 100))?;
    training_pair_of(
        &TextMeasures::of(&judge.word_models, sides),
        &judge.analyse(sides, judge.look_up(sides)),
    )
}
