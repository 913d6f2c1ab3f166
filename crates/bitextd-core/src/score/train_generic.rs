//! Trains the generic classifier on what it will meet: languages with all their models, and languages that
//! the models know partly or not at all, at every stage of learning a lexicon. That is what keeps one score
//! calibrated for them all.
//!
//! The kinds of bad example are in [`super::train_classifier`].

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use fastrand::Rng;

use super::filter::classifier::{Classifier, PairNetwork, Schedule};
use super::filter::{Judge, TextMeasures};
use super::models::Models;
use super::train_classifier::{CleanFile, Corpus, Examples, OtherLanguages, Recipe, TextPair, WordExamples};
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
    /// It has no word order, and this percentage of its vectors. With less than half, it has no word list.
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

/// For each example of a pair, so many pairs give examples of words.
const WORD_EXAMPLE_RATE: f32 = 0.5;

/// Pairs that were judged good are spoilt like clean ones, and give this much where all clean text gives 1.
const SHARE_OF_JUDGED_TEXT: f32 = 0.15;

const SCHEDULE: Schedule = Schedule { epochs: 18, learning_rate: 4e-3, input_noise: 0.5, weight_decay: 0.15 };

/// The corpora should be new to `models`. Also returns the accuracy on examples that were kept aside.
pub fn train(
    corpora: &BTreeMap<LangPair, Corpus>,
    models: &Models,
    recipe: &Recipe,
) -> Result<(Classifier, f32)> {
    let mut random = Rng::with_seed(1);
    let mut plan = Plan { models, situations: Vec::new() };
    for ((&langs, corpus), &acquaintance) in corpora.iter().zip(ACQUAINTANCES.iter().cycle()) {
        plan.add_corpus(langs, corpus, acquaintance, &mut random);
    }
    let total_share: f32 = plan.situations.iter().map(|situation| situation.share).sum();
    let examples_per_share = recipe.examples as f32 / total_share;
    let other_languages = other_languages(corpora);

    let mut word_examples = WordExamples::default();
    for situation in &plan.situations {
        for (file, count) in situation.files(WORD_EXAMPLE_RATE * examples_per_share, &other_languages) {
            word_examples.add_from(&situation.judge, &file, count, &mut random);
        }
    }
    let mut classifier =
        Classifier { word_network: word_examples.fit(&mut random), ..Classifier::untrained() };

    let mut examples = Examples::new(recipe);
    for mut situation in plan.situations {
        situation.judge.classifier = classifier.clone();
        for (file, count) in situation.files(examples_per_share, &other_languages) {
            examples.add_from(&situation.judge, &file, count, &mut random);
        }
    }
    for (&langs, corpus) in corpora {
        let judge = Judge { classifier: classifier.clone(), parsers: None, ..models.generic_judge(langs) };
        examples.add_judged(&judge, corpus, &mut random);
    }
    classifier.pair_network = PairNetwork::random(&mut random);
    let accuracy = examples.fit(&mut classifier.pair_network, &SCHEDULE, &mut random)?;
    Ok((classifier, accuracy))
}

fn other_languages(corpora: &BTreeMap<LangPair, Corpus>) -> OtherLanguages<'_> {
    let mut translations = OtherLanguages::new();
    for (langs, corpus) in corpora {
        for [first, second] in corpus.clean_files.iter().flatten() {
            translations.entry(second).or_default().push((langs.first, first));
        }
    }
    translations
}

/// Some text, as it is seen with one set of models.
struct Situation<'a> {
    judge: Judge,
    texts: Cow<'a, [Vec<TextPair>]>,
    /// How much of the examples it gives, where all the clean text of a language pair gives 1.
    share: f32,
}

impl Situation<'_> {
    /// Each file, with how many examples it is to give.
    fn files<'f>(
        &'f self,
        examples_per_share: f32,
        other_languages: &'f OtherLanguages,
    ) -> impl Iterator<Item = (CleanFile<'f>, usize)> {
        let count = (self.share * examples_per_share / self.texts.len() as f32).ceil() as usize;
        let langs = self.judge.word_models.langs;
        self.texts.iter().map(move |pairs| (CleanFile::new(pairs, langs, other_languages), count))
    }
}

/// The situations that the classifier is to learn from.
struct Plan<'a> {
    models: &'a Models,
    situations: Vec<Situation<'a>>,
}

impl<'a> Plan<'a> {
    fn add_corpus(
        &mut self,
        langs: LangPair,
        corpus: &'a Corpus,
        acquaintance: Acquaintance,
        random: &mut Rng,
    ) {
        let lexicon = self.models.lexicon(langs);
        if !corpus.judged_good.is_empty() {
            let judge = self.judge(langs, lexicon.clone(), Acquaintance::Full);
            let texts = std::slice::from_ref(&corpus.judged_good).into();
            self.situations.push(Situation { judge, texts, share: SHARE_OF_JUDGED_TEXT });
        }
        let files = corpus.clean_files.as_slice();
        if files.is_empty() {
            return;
        }
        if lexicon.is_none() {
            return self.add_while_learning(langs, files, Acquaintance::Full, 0.5, random);
        }
        for (acquaintance, share) in
            [(Acquaintance::Full, SHARE_WITH_ALL_MODELS), (acquaintance, SHARE_WITH_LEXICON)]
        {
            let judge = self.judge(langs, lexicon.clone(), acquaintance);
            self.situations.push(Situation { judge, texts: files.into(), share });
        }
        let share = 1.0 - SHARE_WITH_ALL_MODELS - SHARE_WITH_LEXICON;
        self.add_while_learning(langs, files, acquaintance, share, random);
    }

    /// A judge with no parsers, since the classifier must serve the languages that have none.
    fn judge(&self, langs: LangPair, lexicon: Option<Lexicon>, acquaintance: Acquaintance) -> Judge {
        let mut word_orders = [langs.first, langs.second].map(|lang| self.models.word_order(lang));
        let mut word_lists = [langs.first, langs.second].map(|lang| self.models.word_list(lang));
        let word_models = match acquaintance {
            Acquaintance::Full => self.models.word_models(langs, lexicon),
            Acquaintance::Partial(percentage) => {
                word_orders[0] = None;
                word_lists[0].take_if(|_| percentage < 50);
                let [first, second] =
                    [langs.first, langs.second].map(|lang| self.models.language_vectors(lang));
                let first = first.map(|table| Arc::new(table.filtered(|key| key.0 % 100 < percentage)));
                WordModels::new(langs, lexicon, Some(self.models.vectors()))
                    .with_language_vectors([first, second])
            }
            Acquaintance::None => {
                word_orders = [None, None];
                word_lists = [None, None];
                WordModels::new(langs, lexicon, None)
            }
        };
        Judge { word_models, word_orders, word_lists, parsers: None, classifier: Classifier::untrained() }
    }

    fn add_while_learning(
        &mut self,
        langs: LangPair,
        files: &[Vec<TextPair>],
        acquaintance: Acquaintance,
        share: f32,
        random: &mut Rng,
    ) {
        let held_out: Vec<Vec<TextPair>> = files
            .iter()
            .map(|pairs| pairs.chunks(RUN_LENGTH).step_by(4).flatten().cloned().collect())
            .collect();
        let stream = learning_stream(files, random);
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
            self.situations.push(Situation {
                judge: self.judge(langs, judge.word_models.lexicon.clone(), acquaintance),
                texts: held_out.clone().into(),
                share: share / checkpoint_count as f32,
            });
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
