//! Trains the generic classifier on what it will meet: languages that the word vectors know well,
//! partly or not at all, each at every stage of learning its lexicon. That is what keeps the score
//! calibrated while a lexicon grows.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use fastrand::Rng;
use hashbrown::HashSet;

use super::filter::classifier::Classifier;
use super::filter::{Judge, TextMeasures};
use super::train_classifier::{Examples, TextPair};
use super::training_pair::training_pair_of;
use crate::language::LangPair;
use crate::learn::{Learner, TrainingPair};
use crate::models::lexicon::WordModels;
use crate::models::vectors::Vectors;
use crate::text::{WordKey, Words};

/// Examples are made when this many pairs have been offered to the learner.
const CHECKPOINTS: [usize; 7] = [0, 200, 800, 2500, 7000, 18_000, 45_000];

/// Each entry says what percentage of the word vectors of either language is hidden.
const HIDDEN_PERCENTAGES: [[u64; 2]; 5] = [[0, 0], [0, 0], [60, 0], [100, 0], [100, 100]];

/// Files are cut into runs of this many pairs, and every fourth run is kept for the examples.
const RUN_LENGTH: usize = 40;

/// At most this share of an example's words is reworded.
const LOOSENESS: f32 = 0.3;

/// `corpora` has the pairs of each file. Also returns the accuracy on examples that were kept aside.
pub fn train(
    corpora: &BTreeMap<LangPair, Vec<Vec<TextPair>>>,
    vectors: Arc<Vectors>,
    example_count: usize,
) -> Result<(Classifier, f32)> {
    let mut random = Rng::with_seed(1);
    let mut examples = Examples::default();
    for (&langs, files) in corpora {
        let held_out: Vec<Vec<TextPair>> = files
            .iter()
            .map(|pairs| pairs.chunks(RUN_LENGTH).step_by(4).flatten().cloned().collect())
            .collect();
        let examples_per_file =
            example_count / (corpora.len() * HIDDEN_PERCENTAGES.len() * CHECKPOINTS.len() * files.len());
        for hidden_percentage in HIDDEN_PERCENTAGES {
            let vectors = hide_vectors(vectors.clone(), hidden_percentage, langs, files);
            let judge_from = |learner: &Learner| Judge {
                word_models: WordModels::new(langs, learner.counts().lexicon(None), Some(vectors.clone())),
                parsers: None,
                classifier: Classifier::untrained(),
            };
            let mut learner = Learner::new(langs);
            let mut judge = judge_from(&learner);
            let mut stream = learning_stream(files, &mut random);
            let mut offered = 0;
            for checkpoint in CHECKPOINTS {
                for pair in stream.by_ref().take(checkpoint - offered) {
                    if let Some(training_pair) = training_pair(&judge, pair) {
                        learner.learn(&training_pair, "");
                    }
                }
                offered = checkpoint;
                judge = judge_from(&learner);
                for pairs in &held_out {
                    examples.add_from(&judge, pairs, examples_per_file, LOOSENESS, &mut random);
                }
            }
        }
    }
    let mut classifier = Classifier::untrained();
    let accuracy = examples.fit(&mut classifier, &[], &mut random)?;
    Ok((classifier, accuracy))
}

/// Yields the runs that are not kept for examples, shuffled, with the files in about equal shares while
/// they last. Some files are left out, so that text from another field is met too.
fn learning_stream<'a>(
    files: &'a [Vec<TextPair>],
    random: &mut Rng,
) -> impl Iterator<Item = &'a TextPair> + use<'a> {
    let always_included = random.usize(..files.len());
    let mut runs = Vec::new();
    for (n, pairs) in files.iter().enumerate() {
        if n == always_included || random.f32() < 0.7 {
            let for_learning = pairs.chunks(RUN_LENGTH).enumerate().filter(|(place, _)| place % 4 > 0);
            runs.extend(for_learning.map(|(_, run)| (random.usize(..pairs.len()), run)));
        }
    }
    runs.sort_by_key(|(place, _)| *place);
    runs.into_iter().flat_map(|(_, run)| run)
}

/// Returns the vectors without a percentage of each language's words, which are picked by their hashes.
fn hide_vectors(
    vectors: Arc<Vectors>,
    hidden_percentage: [u64; 2],
    langs: LangPair,
    files: &[Vec<TextPair>],
) -> Arc<Vectors> {
    if hidden_percentage == [0, 0] {
        return vectors;
    }
    let mut second_language_words = HashSet::<WordKey>::new();
    for pair in files.iter().flatten() {
        second_language_words
            .extend(Words::new(&pair[1], langs.second).tokens().iter().map(|token| token.key));
    }
    Arc::new(
        vectors.filtered(|key| {
            key.0 % 100 >= hidden_percentage[usize::from(second_language_words.contains(&key))]
        }),
    )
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
